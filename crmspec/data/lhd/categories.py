"""The schemes by which reports are classed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from crmspec.data.tables import fold


@dataclass(frozen=True)
class Category:
    title: str
    bears_risk: bool = True
    coordination: bool = False


SCHEMES: Mapping[str, Mapping[str, Category]] = {
    "icao": {
        "A": Category("Clearance to climb or descend not followed"),
        "B": Category("Climb or descent with no clearance"),
        "C": Category("Airborne equipment misused or misread"),
        "D": Category("ATC loop error"),
        "E": Category("Coordination error, human", coordination=True),
        "F": Category("Coordination error, technical", coordination=True),
        "G": Category("Contingency: level could not be kept"),
        "H": Category("Airborne equipment failure"),
        "I": Category("Turbulence or other weather"),
        "J": Category("TCAS advisory, followed correctly", bears_risk=False),
        "K": Category("TCAS advisory, followed wrongly"),
        "L": Category("RVSM separation given to an unapproved aircraft"),
        "M": Category("Other"),
    },
    "nam": {
        "A": Category("Contingency: engine"),
        "B": Category("Contingency: pressurisation"),
        "C": Category("Contingency: other"),
        "D": Category("Clearance to climb or descend not followed"),
        "E": Category("Climb or descent with no clearance"),
        "F": Category("Non-RVSM aircraft"),
        "G": Category("New level cleared without separation"),
        "H": Category("TCAS"),
        "I": Category("Level could not be kept"),
        "J": Category("Clearance not recorded, coordinated or followed up by ATC", coordination=True),
        "K": Category("Crew left the cleared level"),
        "L": Category("Wrong read-back or callsign missed by ATC"),
        "M": Category("Mechanical or equipment failure"),
        "O": Category("Other"),
        "W": Category("Weather"),
    },
    "own": {},
}
# A letter with what agencies put round it: NAM's final level (1J), a subclass (E2), or its title (E - coordination).
_LETTER = re.compile(r"(?:CAT(?:EGOR[A-ZÍ]+)?\.?\s*)?[0-9]?[ -]?([A-Z])[0-9]?(?:\s*[-–:.(]\s*[^\W\d]{3}.*)?")
# Where a further letter starts, bare or with its own title, after a title.
_NEXT_LETTER = re.compile(
    r"(?:[,;/+&]|\b(?i:and|y|et)\b)\s*(?=(?i:cat\w*\.?\s*)?[0-9]?[A-Za-z][0-9]?\s*(?:[-–:.(,;/+&]|$))"
)


def category_codes(cell: str, scheme: Mapping[str, Category]) -> tuple[str, ...] | None:
    """The categories that a cell names, or None if any of them is not in the scheme."""
    by_folded = {fold(code): code for code in scheme}

    def one(text: str) -> str | None:
        letter = _LETTER.fullmatch(text.strip().upper())
        return by_folded.get(fold(text)) or (by_folded.get(fold(letter[1])) if letter else None)

    def named(text: str) -> list[str | None]:
        return [code] if (code := one(text)) else [one(part) for part in re.split(r"[,;/+&\s]+", text) if part]

    if fold(cell) in by_folded:
        return (by_folded[fold(cell)],)
    # A title must not swallow the categories after it: only the first might bear no risk.
    codes = [code for part in _NEXT_LETTER.split(cell) for code in named(part)]
    return tuple(dict.fromkeys(filter(None, codes))) if codes and all(codes) else None
