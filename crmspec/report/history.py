"""The assessments that `history` names, each cut down to what the trend shows."""

import re
from collections import Counter
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, Problem
from crmspec.local_risk import LocalRisk
from crmspec.report.earlier import from_file
from crmspec.results.contract import ResultsRecord, Status, status_of
from crmspec.results.verdicts import deciding_risk
from crmspec.scenario.scenario import Scenario
from crmspec.scenario.tree import Given

_MONTH_TERM = re.compile(r"(?:operational\.reports\.[^.]+|traffic)\.months\.([0-9]{4})-")


@dataclass(frozen=True)
class TrendPoint:
    """One assessment in one year. `file` is None for the present results."""

    year: int | None
    file: str | None
    assessment: str
    status: Status
    deciding: LocalRisk | None
    region_risk: float | None
    region_tls: float | None
    reports: int | None
    method_revision: int


def trend_of(scenario: Scenario, present: ResultsRecord) -> list[TrendPoint]:
    """In order of year, and empty with no earlier results. Results that stand in two files count once."""
    given = scenario.settings.at("history")
    if not isinstance(given, Given):
        return []
    years = {_figures(now := _points(present, None)): now}
    for file in given.value.files:
        try:
            points = _points(from_file(file.path, file.name).data, file.name)
        except InputError as error:
            message = "cannot be read, for the reason below. Correct it, or leave that file out."
            raise InputError(Problem(message, given.position, "history"), *error.problems) from None
        years.setdefault(_figures(points), points)
    every = [point for points in years.values() for point in points] if len(years) > 1 else []
    return sorted(every, key=lambda point: (point.year or (0 if point.file else 9999), point.file is None))


def history_warnings(scenario: Scenario) -> list[str]:
    given = scenario.settings.at("history")
    if not isinstance(given, Given):
        return []
    empty = (pattern for pattern, found in given.value.matches if not found)
    return [
        str(Problem(f'"{each}" matches no file, so it adds no year to the trend.', given.position, "history"))
        for each in empty
    ]


def _figures(points: list[TrendPoint]) -> tuple[object, ...]:
    return tuple((point.year, point.assessment, point.status, point.deciding, point.region_risk) for point in points)


def _points(results: ResultsRecord, file: str | None) -> list[TrendPoint]:
    year, months = year_of(results, file or ""), results.get("tables", {}).get("deviations_by_month")
    return [
        TrendPoint(
            year,
            file,
            name,
            status_of(verdict),
            deciding_risk(verdict),
            verdict["region"]["risk"] if "region" in verdict else None,
            verdict["region"]["tls"] if "region" in verdict else None,
            sum(row["reports"] for row in months) if months else None,
            results["method_revision"],
        )
        for name, verdict in results["assessments"].items()
        if name in ASSESSMENTS and (verdict["requested"] or verdict["risk"] is not None)
    ]


def year_of(results: ResultsRecord, file: str) -> int | None:
    """The base year, else the year with most months of data, else one in the file's path or the title."""
    locations = [location["terms"] for location in results["locations"].values()]
    stated = (terms["growth.base_year"]["value"] for terms in locations if "growth.base_year" in terms)
    if isinstance(base_year := next(stated, None), int):
        return base_year
    months = Counter(int(found[1]) for terms in locations for name in terms if (found := _MONTH_TERM.match(name)))
    if months:
        return max(months, key=lambda year: (months[year], year))
    path = re.sub(r"^external/\w+/", "", file)
    named = re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", f"{results['title']} {path}")
    return int(named[-1]) if named else None
