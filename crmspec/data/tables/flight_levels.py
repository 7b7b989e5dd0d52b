"""Flight levels, in feet or in metres. A bad cell raises ValueError."""

import math
import re
from collections.abc import Iterable, Set
from typing import Literal

from crmspec import units
from crmspec.data.tables import ranges
from crmspec.data.tables.numbers import FEET_LEVEL, grouped, split_number

# China's flight level allocation scheme. Its RVSM levels are 300 m apart, and are flown 1000 ft apart.
_RVSM_FEET = {8900 + 300 * step: 29_100 + 1000 * step for step in range(13)}
_OTHER_LEVELS = (*range(600, 8401, 300), *range(13_100, 15_501, 600))
METRIC_LEVELS = _RVSM_FEET | {metres: round(metres / 30.48) * 100 for metres in _OTHER_LEVELS}
HIGHEST_METRES = max(METRIC_LEVELS)
_HIGHEST_HUNDREDS = ranges.LEVEL.high / 100
# A flight plan may put the speed first, as in K0850S1130.
_FLIGHT_PLAN = re.compile(r"(?i)(?:[KN][0-9]{4}|M[0-9]{3})?(?:[SM] ?([0-9]{4}|[6-9][0-9]0)|[FA]([0-9]{3}))")
_PREFIX = re.compile(r"(?i)^FL?\s*(?=[0-9]{4,5}\s*m$|1[0-9]{2}0{1,2}$)")

# What a table's bare numbers from 701 to 15,500 are. In a "mixed" table only the metric RVSM levels are metres.
Scale = Literal["feet", "metres", "mixed", "unclear"]


def level(text: str, heading_unit: str | None, scale: Scale = "feet") -> float:
    """Feet. A bare number under 1000 is a flight level, and in 35,000 or 35.000 the mark can only group thousands."""
    if found := _FLIGHT_PLAN.fullmatch(text):
        feet = from_metres(int(found[1]) * 10) if found[1] else int(found[2]) * 100.0
    elif found := FEET_LEVEL.fullmatch(text):
        feet = int(found[1]) * 100.0
    else:
        value, rest = split_number(_PREFIX.sub("", text), grouped)
        unit = units.find_unit(rest) if rest else heading_unit
        if not rest and _is_metric(value, unit, scale):
            feet = from_metres(_as_metres(value))
        elif not rest and _PREFIX.match(text):
            feet = math.nan
        elif rest.upper() == "FL" or (not rest and unit in (None, "ft") and value < 1000):
            feet = value * 100 if value.is_integer() else math.nan
        elif unit == "m":
            feet = from_metres(value)
        else:
            feet = value * units.factor(unit or "ft", "ft") if unit or not rest else math.nan
    if not ranges.LEVEL.holds(feet):
        raise ValueError(text)
    return feet


def from_metres(metres: float) -> float:
    """A round height near a metric RVSM level keeps its distance from that level."""
    if metres in METRIC_LEVELS:
        return float(METRIC_LEVELS[int(metres)])
    nearest = min(_RVSM_FEET, key=lambda rvsm_level: abs(rvsm_level - metres))
    if metres % 50 == 0 and abs(metres - nearest) <= 150:
        return _RVSM_FEET[nearest] + (metres - nearest) * units.factor("m", "ft")
    return metres * units.factor("m", "ft")


def _as_metres(number: float) -> float:
    return number * 10 if number <= HIGHEST_METRES / 10 else number


def _is_metric(number: float, unit: str | None, scale: Scale) -> bool:
    if unit or not may_be_metric(number):
        return unit == "m" and is_rvsm_number(number)
    return scale == "metres" or (scale == "mixed" and is_rvsm_number(number))


def is_rvsm_number(number: float) -> bool:
    """Whether it is a metric RVSM level, in metres or in tens of them."""
    return _as_metres(number) in _RVSM_FEET


def may_be_metric(number: float) -> bool:
    return _HIGHEST_HUNDREDS < number <= HIGHEST_METRES


def bare_numbers(cells: Iterable[str]) -> dict[float, str]:
    """The cells that are a number and no more, by their value."""
    found = {}
    for text in cells:
        try:
            value, rest = split_number(_PREFIX.sub("", text[:40]), grouped)
        except ValueError:
            continue
        if not rest:
            found[value] = text
    return found


def is_written_metric(text: str) -> bool:
    return bool(re.search(r"(?i)[SM] ?[0-9]{3,4}$|[0-9] ?(m|m[eè]t\w+|米)$", text))


def scale_of(numbers: Set[float], beside_metric: bool) -> Scale:
    """11300 and 1130 are levels only in metres. 9500, 11000 and 12500 are levels in both, and follow the others.

    `beside_metric` says that other cells are metric by their own unit.
    """
    low = {number for number in numbers if may_be_metric(number)}
    rvsm = {number for number in low if is_rvsm_number(number)}
    telling = beside_metric or any(number % 500 for number in rvsm)
    listed = {number for number in low if _as_metres(number) in METRIC_LEVELS}
    if any(number > HIGHEST_METRES for number in numbers):
        # Altitudes in feet pass through the metric levels' numbers too, but through the others as often.
        near = {number for number in low if min(_RVSM_FEET) <= _as_metres(number) <= max(_RVSM_FEET)}
        return "mixed" if rvsm and telling and len(rvsm) >= 0.75 * len(near) else "feet"
    if rvsm and telling and len(listed) >= len(low) / 2:
        return "metres"
    if low and low == numbers and all(map(_is_converted_level, low)):
        return "metres"
    return "unclear" if rvsm and (telling or low == numbers) else "feet"


def _is_converted_level(metres: float) -> bool:
    """Such as 10668, which is FL350."""
    return metres > 6000 and metres % 100 != 0 and abs(math.remainder(metres, 304.8)) <= 5
