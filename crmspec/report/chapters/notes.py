"""The appendix of warnings, assumptions, defaults and unused inputs."""

from collections import defaultdict

from crmspec.analysis.terms import is_number
from crmspec.errors import Position
from crmspec.formatting import number
from crmspec.report.theme import Theme
from crmspec.resolve.meanings import meaning, pattern_of
from crmspec.results.contract import DefaultRecord
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object]:
    alike = defaultdict(list)
    for default in results.data["defaults"]:
        alike[pattern_of(default["term"])].append(default)
    return {
        "has_verdicts": bool(results.data["assessments"]),
        "warnings": results.data["warnings"],
        "assumptions": results.data["assumptions"],
        "defaults": [_default(pattern, found) for pattern, found in alike.items()],
        "unused": [(entry["term"], str(Position(entry["file"], entry["line"]))) for entry in results.data["unused"]],
    }


def _default(pattern: str, found: list[DefaultRecord]) -> dict[str, object]:
    first = found[0]
    value = number(first["value"]) if is_number(first["value"]) else str(first["value"]).lower()
    return {
        "term": first["term"] if len(found) == 1 else pattern,
        "count": len(found),
        "title": meaning(first["term"]).title,
        "value": f"{value} {first['unit']}",
    }
