"""Numbers as people read them: 2.93 × 10⁻⁹ on a page, 2.93e-9 in a terminal."""

import math
from collections.abc import Callable, Iterable

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 17


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def _split(value: float, digits: int, trim: bool) -> tuple[str, int]:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return (mantissa.rstrip("0").rstrip(".") if trim and "." in mantissa else mantissa), int(exponent)


def scientific(value: float, digits: int = 3, *, trim: bool = False) -> str:
    """With no-break spaces. `trim` drops the trailing zeros of an exact value, such as a target."""
    mantissa, exponent = _split(value, digits, trim)
    return f"{mantissa.replace('-', '−')}\u00a0×\u00a010{superscript(exponent)}" if value else "0"


def e_notation(value: float, digits: int = 3, *, trim: bool = False) -> str:
    mantissa, exponent = _split(value, digits, trim)
    return f"{mantissa}e{exponent}" if value else "0"


def number(value: float, digits: int = 4, small: Callable[..., str] = scientific) -> str:
    """Plain digits for an everyday size, and otherwise `small`'s powers of ten. Whole parts are never rounded off."""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e9:
        return small(value, digits, trim=True)
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}" if small is scientific and abs(value) >= 1e4 else f"{value:.{decimals}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return text.replace("-", "−") if small is scientific else text


def percent(share: float, digits: int = 3) -> str:
    return f"{number(share * 100, digits)}\u00a0%"


def digits_apart(value: float, limit: float, digits: int = 3) -> int:
    """The fewest digits, from `digits` on, at which `value` prints on its true side of `limit` and unlike it."""
    while value != limit and digits < _MOST_DIGITS:
        shown = float(f"{value:.{digits - 1}e}")
        if shown != float(f"{limit:.{digits - 1}e}") and (shown > limit) == (value > limit):
            break
        digits += 1
    return digits


def against(value: float, limit: float, style: Callable[..., str] = scientific) -> tuple[str, str]:
    """A value and its limit, with digits enough that they never print as equal unless they are."""
    digits = digits_apart(value, limit)
    return style(value, digits), style(limit, digits, trim=True)


def margin(risk: float, tls: float) -> str:
    """How far a risk is from its target, in words that hold on either side of it."""
    if risk in (0, tls):
        return "at the TLS" if risk else "no risk counted"
    ratio = max(risk / tls, tls / risk)
    side = "over" if risk > tls else "under"
    if ratio >= 2:
        return f"{number(float(f'{ratio:.3g}'), 3)} times {side}"
    return f"{number(abs(risk - tls) / tls * 100, 2)} % {side}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """A, B and C."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
