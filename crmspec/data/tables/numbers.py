"""Numbers, quantities and coordinates, one cell at a time. Each raises ValueError for a bad cell."""

import math
import re
from collections.abc import Callable

import polars as pl

from crmspec import units
from crmspec.data.tables.columns import Decimal

# Says which mark is the decimal one, for a cell such as 1,234 that does not show it.
Settle = Callable[[str], Decimal]

EITHER_WAY = r"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_NUMBER = re.compile(r"([-+]?)\s*([0-9.,](?:[0-9.,]|[ '’](?=[0-9]{3}))*)((?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)
_SIGNS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
FEET_LEVEL = re.compile(r"(?:FL|F|NV|N)[\s.-]*([0-9]{2,3})", re.IGNORECASE)
# As an AIP marks a coordinate. Between two numbers, a star is a sign for degrees.
FOOTNOTE = re.compile(r"(?:(?<=[NSEWOL])|(?=\D*$))\s*(?:[*†‡¹²³]+|\([0-9*]\))")
_PARTS = re.compile(r"([0-9]{1,3})[°º˚d:\s-]+([0-9]{1,2}(?:\.[0-9]+)?)(?:['′’´:\s-]+([0-9]{1,2}(?:\.[0-9]+)?))?")


def decimal_marks(cells: pl.Series) -> set[Decimal]:
    """The decimal marks that some cell shows beyond doubt."""
    numbers = cells.str.extract(r"^[-+−]?([0-9][0-9.,]*)(?:\s*[^0-9.,:/\s-][^0-9]*)?$").drop_nulls()
    numbers = numbers.filter(~numbers.str.contains(EITHER_WAY))
    shown: dict[Decimal, str] = {
        "point": r"^[0-9,]*\.[0-9]+$|^[0-9]{1,3}(,[0-9]{3}){2,}$",
        "comma": r"^[0-9.]*,[0-9]+$|^[0-9]{1,3}(\.[0-9]{3}){2,}$",
    }
    return {mark for mark, pattern in shown.items() if numbers.str.contains(pattern).any()}


def split_number(text: str, settle: Settle) -> tuple[float, str]:
    """The number that a cell starts with, and what follows it."""
    found = _NUMBER.fullmatch(text.translate(_SIGNS).removeprefix("'"))
    if not found:
        raise ValueError(text)
    sign, digits, exponent, rest = found.groups()
    marks = re.findall("[.,]", digits)
    decimal = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    if not exponent and re.match(EITHER_WAY, digits) and decimal != {"point": ".", "comma": ","}[settle(text)]:
        decimal = None
    whole, _, fraction = digits.rpartition(decimal) if decimal else (digits, "", "")
    if not re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}([., '’])[0-9]{3}(\1[0-9]{3})*", whole):
        raise ValueError(text)
    number = float(f"{sign}{re.sub('[^0-9]', '', whole)}.{fraction}{exponent}")
    if not math.isfinite(number):
        raise ValueError(text)
    return number, rest


def grouped(text: str) -> Decimal:
    """The decimal mark of a table in which this cell is a whole number of thousands."""
    return "point" if "," in text else "comma"


def number(text: str, settle: Settle) -> float:
    value, rest = split_number(text, settle)
    if rest:
        raise ValueError(text)
    return value


def share(text: str, settle: Settle, in_percent: bool) -> float:
    value, rest = split_number(text, settle)
    if rest not in ("", "%"):
        raise ValueError(text)
    return value / 100 if rest or in_percent else value


def quantity(text: str, settle: Settle, target: str, bare_unit: Callable[[str], str]) -> float:
    if units.dimension(target) == "length" and (found := FEET_LEVEL.fullmatch(text)):
        return int(found[1]) * 100 * units.factor("ft", target)
    value, rest = split_number(text, settle)
    # A prime is feet after a length and minutes after a time.
    primes = {"'": "min", "′": "min", '"': "s", "''": "s", "″": "s"} if units.dimension(target) == "time" else {}
    unit = primes.get(rest) or units.find_unit(rest) if rest else bare_unit(text)
    if unit is None:
        raise ValueError(text)
    return value * units.factor(unit, target)


def coordinate(text: str, limit: int) -> float:
    """Degrees north (limit 90) or east (limit 180), from decimal degrees or as an AIP writes them."""
    text = FOOTNOTE.sub("", text.translate(_SIGNS).upper()).replace(",", ".").removeprefix("'")
    # O is west in Spanish, Portuguese and French, and L is east in Portuguese.
    ahead, behind = ("N", "S") if limit == 90 else ("EL", "WO")
    found = re.fullmatch(rf"([-+{ahead}{behind}]?)\s*([0-9.].*?)[\s°º˚'′’´\"″”]*([{ahead}{behind}]?)", text)
    if not found or (found[1] and found[3]):
        raise ValueError(text)
    side = found[1] or found[3]
    degrees = _degrees(found[2].lower(), 2 if limit == 90 else 3, lettered=side.isalpha())
    if not 0 <= degrees <= limit:
        raise ValueError(text)
    return -degrees if side and side in "-" + behind else degrees


def _degrees(text: str, width: int, lettered: bool) -> float:
    if parts := _PARTS.fullmatch(text):
        pieces = [part for part in parts.groups() if part]
    else:
        whole, point, fraction = text.partition(".")
        if len(whole) <= width or not lettered:
            return float(text)
        # A longitude that has lost its leading zero, as 301500W for 0301500W.
        whole = whole.zfill(7) if width == 3 and len(whole) == 6 else whole
        if not whole.isdigit() or len(whole) not in (width + 2, width + 4):
            raise ValueError(text)
        pieces = [whole[:width], *re.findall("..", whole[width:])]
        pieces[-1] += point + fraction
    if any(float(piece) >= 60 for piece in pieces[1:]) or any("." in piece for piece in pieces[:-1]):
        raise ValueError(text)
    return sum(float(piece) / 60.0**power for power, piece in enumerate(pieces))
