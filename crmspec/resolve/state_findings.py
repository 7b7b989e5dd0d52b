"""The workbook that goes back to a State: what came, what is awaited, and what was found in its own forms."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from crmspec.data.table_account import Ledger
from crmspec.errors import Problem
from crmspec.resolve.awaited import form_title, location_tables
from crmspec.resolve.counting import Counted, DataError, TableWriter
from crmspec.resolve.graph import Graph
from crmspec.scenario.tree import Branch, Given

if TYPE_CHECKING:
    from crmspec.data.tables.workbook_writer import Cell, Sheet

MOST_TRAFFIC_FINDINGS = 20_000
_SOURCES = ("traffic", "tracks", "deviations")
# From here on, a message offers ways out in the scenario, which the State does not have.
_FOR_THE_ANALYST = re.compile(r",? (?:or )?(?:amend or exclude|choose another|name its column|state `|write \"yes)")
_TRAFFIC_FIXES = {
    "no_callsign": "Fill in the callsign.",
    "no_time": "Fill in the date and the time, in UTC.",
    "no_level": "Fill in the flight level, such as 350.",
    "unknown_fix": "Check the spelling, or send us the waypoint's position and route.",
    "unknown_type": "Give the ICAO type designator, such as B738.",
    "duplicate": "Remove the row if it repeats another.",
    "impossible_speed": "Check the date, the time and the waypoint.",
    "stray_report": "Check the date and the time.",
    "no_route": "Give the route, or the waypoints in between.",
    "off_route": "Check the route and the waypoints.",
    "single_report": "Add a row for each other waypoint of the flight.",
    "no_direction": "Add a row for another waypoint of the flight.",
    "outside_band": "Nothing, if the level is right.",
}


def workbook_names(trees: Mapping[str, Branch]) -> dict[str, str]:
    """For each location that has files of its own, a file name that every system takes."""
    names: dict[str, str] = {}
    for location, tree in trees.items():
        if any(isinstance(entry, Given) and getattr(entry.value, "is_sent", False) for _, entry in tree.walk()):
            name = "findings-" + re.sub(r"\W+", "-", location).strip("-")[:50]
            taken = f"{name}.xlsx".casefold() in map(str.casefold, names.values())
            names[location] = f"{name}.{len(names)}.xlsx" if taken else f"{name}.xlsx"
    return names


def with_sheets(problems: Sequence[Problem], graph: Graph, ledger: Ledger) -> list[Problem]:
    """A fault in a location's workbook names its sheet and row in words, for someone who knows only Excel."""
    files = {file.name: file for table in location_tables(graph).values() for file in table.files}

    def placed(problem: Problem) -> Problem:
        at = problem.position
        if not at or not at.line or at.file not in files or len(sheets := ledger.sheets_read(files[at.file])) != 1:
            return problem
        return replace(problem, message=f'sheet "{sheets.pop()}", row {at.line}: {problem.message}')

    return list(map(placed, problems))


def findings_workbook(
    location: str, graph: Graph, counts: Mapping[str, Counted], failure: DataError | None = None
) -> TableWriter:
    """`failure` is what stopped the run. Rows of tables that locations share are left out."""

    def write(path: Path) -> None:
        from crmspec.data.tables.workbook_writer import workbook_bytes

        path.write_bytes(workbook_bytes(_Findings(location, graph, counts, failure or DataError()).sheets()))

    return write


class _Findings:
    def __init__(self, location: str, graph: Graph, counts: Mapping[str, Counted], failure: DataError) -> None:
        self.location, self.tables, self.failure = location, location_tables(graph), failure
        self.files = tuple(file.name for table in self.tables.values() for file in table.files)
        sent = {"deviations" if key.startswith("operational.") else "traffic" for key in self.tables}
        self.counts = {
            name: counts[name] for name in _SOURCES if name in counts and name.replace("tracks", "traffic") in sent
        }

    def sheets(self) -> Iterator["Sheet"]:
        from crmspec.data.tables.workbook_writer import Sheet

        corrections = list(self._corrections())
        advice = 'Please correct the rows on the sheet "To correct", and send those forms again.'
        notes = [f"Findings for {self.location}", advice if corrections else "No row needs to be corrected."]
        yield Sheet("Forms", ("Form", "Status", "Files"), list(self._forms()), notes)
        cut = [f"Only the first {MOST_TRAFFIC_FINDINGS:,} findings of the traffic sample are listed."]
        details = {
            "To correct": (("File", "Row", "Flight", "Finding", "What was done", "What to do"), corrections),
            "Questions": (("Finding", "What would settle it"), list(self._questions())),
            "Deviations": (("File", "Row", "Report", "Date", "Counts as", "Assumed"), list(self._deviations())),
            "Months": (("Month", "Area", "Return"), list(self._months())),
        }
        for name, (headings, rows) in details.items():
            if rows:
                yield Sheet(name, headings, rows, cut * (rows is corrections and len(rows) >= MOST_TRAFFIC_FINDINGS))

    def _forms(self) -> Iterator[Sequence["Cell"]]:
        for key, table in self.tables.items():
            names = ", ".join(_short(file.name) for file in table.files)
            title = form_title(key)
            yield [title[0].upper() + title[1:], "Awaited" if table.awaited else "Received", names]

    def _corrections(self) -> Iterator[Sequence["Cell"]]:
        traffic = self.counts.get("traffic")
        sample = traffic.details.sample if traffic and traffic.details else self.failure.sample
        findings = sample.findings.table(most=MOST_TRAFFIC_FINDINGS).to_dicts() if sample else []
        listed = {(row["file"], row["row"]) for row in findings}
        for fault in self.failure.problems:
            if (at := fault.position) and at.file.startswith(self.files) and (at.file, at.line) not in listed:
                finding, _, fix = _FOR_THE_ANALYST.split(fault.message)[0].rstrip(".").partition(". ")
                fix = f"{fix or 'Correct the cell, as the instructions in the form say'}."
                yield [_short(at.file), at.line, None, f"{finding}.", "The form could not be used", fix]
        for row in findings:
            if row["file"].startswith(self.files):
                flight = " ".join(filter(None, (row["callsign"], row["waypoint"])))
                fix = _TRAFFIC_FIXES.get(row["rule"], "Check the row.")
                yield [_short(row["file"]), row["row"], flight, row["finding"], row["action"], fix]

    def _questions(self) -> Iterator[Sequence["Cell"]]:
        for counted in self.counts.values():
            yield from ([caveat.reason, caveat.remedy] for caveat in counted.caveats)
            yield from ([warning, None] for warning in counted.warnings if not warning.startswith("Awaited:"))

    def _deviations(self) -> Iterator[Sequence["Cell"]]:
        from crmspec.resolve.sources.deviations.notes import counts_as, remarks

        counted = self.counts.get("deviations")
        for entry in (e for account in counted.details.accounts for e in account.entries) if counted else ():
            report, at = entry.report, entry.report.position
            if at.file.startswith(self.files):
                assumed = "; ".join(remarks(entry, several_locations=False))
                yield [_short(at.file), at.line, report.name, report.date, counts_as(entry.treatment), assumed]

    def _months(self) -> Iterator[Sequence["Cell"]]:
        counted = self.counts.get("deviations")
        for account in counted.details.accounts if counted else ():
            for area, states in account.coverage.grid.items() if account.coverage else ():
                yield from ([month, area or self.location, state] for month, state in states.items())


def _short(name: str) -> str:
    """The State knows the file's name, and not the agency's folders."""
    return PurePosixPath(name).name
