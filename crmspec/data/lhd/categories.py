"""The schemes by which reports are classed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from crmspec.data.names import fold


@dataclass(frozen=True)
class LhdCategory:
    title: str
    bears_risk: bool = True
    coordination: bool = False


SCHEMES: Mapping[str, Mapping[str, LhdCategory]] = {
    "icao": {
        "A": LhdCategory("Clearance to climb or descend not followed"),
        "B": LhdCategory("Climb or descent with no clearance"),
        "C": LhdCategory("Airborne equipment misused or misread"),
        "D": LhdCategory("ATC loop error"),
        "E": LhdCategory("Coordination error, human", coordination=True),
        "F": LhdCategory("Coordination error, technical", coordination=True),
        "G": LhdCategory("Contingency: level could not be kept"),
        "H": LhdCategory("Airborne equipment failure"),
        "I": LhdCategory("Turbulence or other weather"),
        "J": LhdCategory("TCAS advisory, followed correctly", bears_risk=False),
        "K": LhdCategory("TCAS advisory, followed wrongly"),
        "L": LhdCategory("RVSM separation given to an unapproved aircraft"),
        "M": LhdCategory("Other"),
    },
    "nam": {
        "A": LhdCategory("Contingency: engine"),
        "B": LhdCategory("Contingency: pressurisation"),
        "C": LhdCategory("Contingency: other"),
        "D": LhdCategory("Clearance to climb or descend not followed"),
        "E": LhdCategory("Climb or descent with no clearance"),
        "F": LhdCategory("Non-RVSM aircraft"),
        "G": LhdCategory("New level cleared without separation"),
        "H": LhdCategory("TCAS"),
        "I": LhdCategory("Level could not be kept"),
        "J": LhdCategory("Clearance not recorded, coordinated or followed up by ATC", coordination=True),
        "K": LhdCategory("Crew left the cleared level"),
        "L": LhdCategory("Wrong read-back or callsign missed by ATC"),
        "M": LhdCategory("Mechanical or equipment failure"),
        "O": LhdCategory("Other"),
        "W": LhdCategory("Weather"),
    },
    "own": {},
}
# A letter with what agencies put round it: NAM's final level (1J), a subclass (E2), or its title (E - coordination).
_LETTER = re.compile(r"(?:CAT(?:EGOR[A-ZÍ]+)?\.?\s*)?[0-9]?[ -]?([A-Z])[0-9]?(?:\s*[-–:.(]\s*[^\W\d]{3}.*)?")
# Where a further letter starts, bare or with its own title, after a title.
_NEXT_LETTER = re.compile(
    r"(?:[,;/+&]|\b(?i:and|y|et)\b)\s*(?=(?i:cat\w*\.?\s*)?[0-9]?[A-Za-z][0-9]?\s*(?:[-–:.(,;/+&]|$))"
)


def category_codes(cell: str, scheme: Mapping[str, LhdCategory]) -> tuple[str, ...] | None:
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
