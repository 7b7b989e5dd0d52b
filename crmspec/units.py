"""Numbers and units as engineers write them. Every function raises ValueError with the fix in its message."""

import math
import re

FEET_PER_NM = 1852 / 0.3048

# Unit: (dimension, size in metres, hours or degrees, other spellings).
_UNITS: dict[str, tuple[str, float, str]] = {
    "ft": ("length", 0.3048, "feet foot ' pie pies pé pés pes pied pieds 英尺"),
    "m": ("length", 1.0, "metre metres meter meters metro metros mètre mètres mts mtrs 米"),
    "km": (
        "length",
        1000.0,
        "kilometre kilometres kilometer kilometers kilómetros kilometros quilômetros quilómetros kilomètres kms",
    ),
    "NM": (
        "length",
        1852.0,
        "nmi nms nauticalmile nauticalmiles millasnáuticas millasnauticas milhasnáuticas milhasnauticas "
        "millesmarins millesnautiques",
    ),
    "kt": ("speed", 1852.0, "kts kn knot knots nm/h nudo nudos nó nós noeud noeuds nœud nœuds"),
    "km/h": ("speed", 1000.0, "kmh kph km/hr"),
    "m/s": ("speed", 3600.0, "mps m/sec"),
    "ft/min": (
        "speed",
        0.3048 * 60,
        "fpm feet/min feet/minute ft/minute ft/mn ftpermin feetperminute pies/min pés/min pieds/min "
        "piesporminuto pésporminuto piedsparminute",
    ),
    "h": ("time", 1.0, "hr hrs hour hours hora horas heure heures hs 小时"),
    "min": ("time", 1 / 60, "mins minute minutes minuto minutos 分 分钟"),
    "s": ("time", 1 / 3600, "sec secs second seconds seg segs segundo segundos seconde secondes 秒"),
    "/h": ("frequency", 1.0, "/hr /hour 1/h perhour /fh /flighthour perflighthour"),
    "deg": ("angle", 1.0, "° º degree degrees grado grados grau graus degré degrés"),
    "/NM": ("density", 1.0, "1/nm pernm /nmi"),
}
_SPELLINGS = {name: unit for unit, (_, _, others) in _UNITS.items() for name in (unit.lower(), *others.split())}
_NUMBER = r"[-+]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
_FLIGHT_LEVEL = re.compile(r"FL?\s*([0-9]{2,3})", re.IGNORECASE)


def find_unit(spelling: str) -> str | None:
    """The usual symbol of a unit, however it is spelled."""
    return _SPELLINGS.get("".join(spelling.lower().split()).rstrip("."))


def dimension(unit: str) -> str:
    return _UNITS[unit][0]


def factor(unit: str, target: str) -> float:
    """What to multiply by to turn `unit` into `target`."""
    if dimension(unit) != dimension(target):
        raise ValueError(f"{unit} is a unit of {dimension(unit)}, not of {dimension(target)}. {_choices(target)}")
    return _UNITS[unit][1] / _UNITS[target][1]


def _choices(target: str) -> str:
    return "Use " + ", ".join(unit for unit in _UNITS if dimension(unit) == dimension(target)) + "."


def split_quantity(text: str) -> tuple[float, str]:
    """The finite number that `text` starts with, and whatever follows it."""
    text = text.strip().replace("−", "-")
    found = _QUANTITY.fullmatch(text)
    if not found:
        raise ValueError(f'"{text[:60]}" is not a number. Write one such as 0.25 or 5e-9.')
    if re.match(r",?[0-9]", found[2]) and not find_unit(found[2]):
        raise ValueError(f'"{text[:60]}" is ambiguous. Write a decimal point and no thousands separator: 1234.5.')
    number = float(found[1])
    underflows = number == 0 and re.match(r"[^eE]*[1-9]", found[1])
    if not math.isfinite(number) or underflows:
        raise ValueError(f"{text[:60]} is too large or too small to compute with. Check its exponent.")
    return number, found[2]


def parse_number(text: str) -> float:
    number, rest = split_quantity(text)
    if rest:
        raise ValueError(f'"{text[:60]}" should be a plain number. Remove "{rest[:40]}".')
    return number


def parse_share(text: str) -> float:
    """`0.051` or `5.1 %`."""
    number, rest = split_quantity(text)
    if rest not in ("", "%"):
        raise ValueError(f'"{text[:60]}" is not a share. Write one such as 0.051 or "5.1 %".')
    return float(f"{number / 100:.15g}") if rest else number


def parse_quantity(text: str, target: str) -> float:
    """A number with its unit, in the unit `target`. A flight level is a length."""
    if dimension(target) == "length" and (level := _FLIGHT_LEVEL.fullmatch(text.strip())):
        return int(level[1]) * 100 * factor("ft", target)
    number, spelling = split_quantity(text)
    if not spelling:
        raise ValueError(f'{text} has no unit. Write the {dimension(target)} with one, such as "{text} {target}".')
    unit = find_unit(spelling)
    if unit is None:
        raise ValueError(f'"{spelling[:40]}" is not a known unit of {dimension(target)}. {_choices(target)}')
    return number * factor(unit, target)
