"""results.xlsx: the verdicts, the caveats, the whole regional tables, every table of the report and every term."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

from crmspec.assessments import ASSESSMENTS
from crmspec.data.tables.workbook_writer import LONGEST_NAME, Cell, Sheet, workbook_bytes
from crmspec.local_risk import REGION
from crmspec.report.document import for_print
from crmspec.report.html_tables import printed_tables, with_numbers
from crmspec.results.contract import LocalVerdict, ResultsRecord, every_case, status_of

# Excel allows 1,048,576 rows with the headings and notes, and 32,767 characters in a cell.
MOST_ROWS, _LONGEST_TEXT = 1_000_000, 32_000
_BASE = "base case"
_UNITS = {"flight_time": "h", "speed": "kt", "speed_sd": "kt", "frequency": "/h"}
_REGIONAL = {
    "deviations": "Large height deviations by location, month and category. A row of zeros is a nil return.",
    "deviations_by_location": "Large height deviations by location. Minutes are at a wrong level.",
    "deviations_by_month": "Large height deviations by month, with what they add to the region's risk.",
    "deviations_by_category": "Large height deviations by category, with what they add to the region's risk.",
    "hot_spots": "Positions, boundaries and routes, ranked by what their reports add to the region's risk.",
    "passing_frequency": "Passing frequency by location, month, centre and cluster. Each passing counts once.",
    "by_year": "Occupancy and risk by location and year.",
    "traffic": "Traffic by route, level, direction and weekday, and speeds by direction.",
}


def results_workbook(results: ResultsRecord, html: str) -> bytes:
    """`html` is the report."""
    sheets = [_verdicts(results), _caveats(results), *_regional(results), _terms(results), *_printed(html)]
    sheets = list(map(_within_limits, sheets))
    contents = Sheet(
        "Contents",
        ["Sheet", "Holds", "Rows"],
        [[sheet.name, " ".join(sheet.notes), len(sheet.rows)] for sheet in sheets],
        [
            results["title"],
            "Risks are fatal accidents per flight hour.",
            "The report's tables have the digits that it prints. The sheets before them have full precision.",
        ],
    )
    return workbook_bytes([sheets[0], contents, *sheets[1:]])


def _within_limits(sheet: Sheet) -> Sheet:
    def is_long(cell: Cell) -> bool:
        return isinstance(cell, str) and len(cell) > _LONGEST_TEXT

    rows, notes = sheet.rows[:MOST_ROWS], list(sheet.notes)
    if len(rows) < len(sheet.rows):
        notes.append(f"CUT to fit a sheet: {len(rows):,} of {len(sheet.rows):,} rows. See results.json for the rest.")
    if any(is_long(cell) for row in rows for cell in row):
        rows = [[f"{str(cell)[:_LONGEST_TEXT]}…" if is_long(cell) else cell for cell in row] for row in rows]
        notes.append(f"Texts that end in … are CUT at {_LONGEST_TEXT:,} characters. See results.json for the rest.")
    return replace(sheet, rows=rows, notes=notes)


def _cell(value: object) -> Cell:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return cast(Cell, value)


def _verdicts(results: ResultsRecord) -> Sheet:
    def cells(local: LocalVerdict) -> list[Cell]:
        figures = [local["risk"], local["tls"], local.get("upper"), local["first_year_over"]]
        return [status_of(local), *figures, _cell(local["missing"])]

    deciding, details = [], []
    for case, record in every_case(results).items():
        for name, verdict in record["assessments"].items():
            head: list[Cell] = [case or _BASE, ASSESSMENTS[name].title]
            deciding.append([*head, "verdict", verdict["location"], *cells(verdict)])
            weights = verdict["region"]["weights"] if "region" in verdict else {}
            if region := verdict.get("region"):
                details.append([*head, "region", REGION, *cells(region), region["flight_time"]])
            for at, local in verdict["by_location"].items():
                details.append(
                    [*head, "location", at, *cells(local), weights[at]["flight_time"] if at in weights else None]
                )
    headings = ["Case", "Assessment", "Row", "Location", "Status", "Risk", "TLS", "Upper", "First year over", "Missing"]
    note = "The verdicts, then the region and each location. Upper is the risk with the open caveats at their worst."
    return Sheet("Verdicts", [*headings, "Flight time (h)"], [[*row, None] for row in deciding] + details, [note])


def _caveats(results: ResultsRecord) -> Sheet:
    keys = ("id", "assessments", "locations", "factor", "reason", "remedy", "accepted")
    rows = [
        [case or _BASE, *(_cell(cast(Mapping[str, object], caveat)[key]) for key in keys)]
        for case, record in every_case(results).items()
        for caveat in record.get("caveats", [])
    ]
    note = "The caveats. An empty factor means that none can be given."
    return Sheet("Caveats", ["Case", *map(_heading, keys)], rows, [note])


def _heading(key: str) -> str:
    unit = _UNITS.get(key) or _UNITS.get(key.rpartition("_")[2])
    return ("TLS" if key == "tls" else key.replace("_", " ").capitalize()) + (f" ({unit})" if unit else "")


def _regional(results: ResultsRecord) -> Iterator[Sheet]:
    tables = results.get("tables", {})
    for name, note in _REGIONAL.items():
        if rows := cast(Mapping[str, Sequence[Mapping[str, object]]], tables).get(name):
            cut = tables.get("left_out", {}).get(name)
            notes = [note, *([f"CUT: {cut:,} more rows passed the limit of results.json."] if cut else [])]
            yield Sheet(
                name.replace("_", " ").capitalize(),
                list(map(_heading, rows[0])),
                [list(map(_cell, row.values())) for row in rows],
                notes,
            )


def _terms(results: ResultsRecord) -> Sheet:
    rows = [
        [
            case or _BASE,
            at,
            name,
            _cell(term["value"]),
            term["unit"],
            term["origin"],
            term.get("source") or term.get("counted_by") or term.get("file"),
        ]
        for case, record in every_case(results).items()
        for at, location in record["locations"].items()
        for name, term in location["terms"].items()
    ]
    headings = ["Case", "Location", "Term", "Value", "Unit", "Origin", "Source"]
    return Sheet("Terms", headings, rows, ["Every term, at each location and in each case."])


def _printed(html: str) -> Iterable[Sheet]:
    for index, table in enumerate(printed_tables(for_print(html)), 1):
        numbered = re.match(r"[^\W\d]{1,20} [0-9]{1,6}(?=\.)", table.caption)
        notes = [text for text in (table.caption, table.chapter and f"Chapter: {table.chapter}") if text]
        name = table.caption if numbered else f"Unnumbered {index}. {table.caption or table.chapter}"
        yield Sheet(_first_words(name), *with_numbers(table), notes)


def _first_words(caption: str) -> str:
    """As many whole words as the name of a sheet holds, without the signs that it may not have."""
    words = re.sub(r"[\[\]:*?/\\']", " ", caption.replace("'s ", "’s "))
    return textwrap.shorten(words, LONGEST_NAME, placeholder="", break_on_hyphens=False).rstrip(".,;")
