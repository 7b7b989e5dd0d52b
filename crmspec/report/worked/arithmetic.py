"""A declared equation with numbers in place of its symbols, as a reader would type it into a calculator."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from crmspec.formatting import number


class Binding(IntEnum):
    """How tightly an expression holds together, which decides where it needs brackets."""

    SUM, QUOTIENT, PRODUCT, SINGLE = range(4)


@dataclass(frozen=True)
class Expression:
    """`value` is what `text` comes to."""

    text: str
    value: float
    binding: Binding = Binding.SINGLE

    def bracketed_below(self, binding: Binding) -> str:
        return f"({self.text})" if self.binding < binding else self.text

    def __add__(self, other: "Expression") -> "Expression":
        return Expression(f"{self.text} + {other.text}", self.value + other.value, Binding.SUM)

    def __sub__(self, other: "Expression") -> "Expression":
        text = f"{self.text} − {other.bracketed_below(Binding.QUOTIENT)}"
        return Expression(text, self.value - other.value, Binding.SUM)

    def __mul__(self, other: "Expression") -> "Expression":
        text = f"{self.bracketed_below(Binding.PRODUCT)} × {other.bracketed_below(Binding.PRODUCT)}"
        return Expression(text, self.value * other.value, Binding.PRODUCT)

    def __truediv__(self, other: "Expression") -> "Expression":
        text = f"{self.bracketed_below(Binding.PRODUCT)} / {other.bracketed_below(Binding.SINGLE)}"
        return Expression(text, self.value / other.value if other.value else math.nan, Binding.QUOTIENT)


def rounded(value: float, digits: int) -> Expression:
    value = round(value) if 10**digits <= abs(value) < 1e9 else float(f"{value:.{digits - 1}e}")
    text = number(value, digits)
    return Expression(text, value, Binding.SUM if value < 0 else Binding.PRODUCT if "×" in text else Binding.SINGLE)


class _NotArithmetic(Exception):
    """The equation has more than arithmetic in it, such as an integral, or a symbol with no value."""


def substituted(equation: str, values: Mapping[str, Expression]) -> Expression | None:
    """The right side of `equation`, which is LaTeX. `values` is by symbol. None where it is not plain arithmetic."""
    right_side = equation.partition(" = ")[2].partition(r", \text")[0]
    right_side = re.sub(r"\\(?:left|right|text\{ kt\})", "", right_side)
    symbols = [re.escape(symbol) for symbol in sorted(values, key=len, reverse=True)]
    tokens = re.findall("|".join([*symbols, r"\\[a-z]+", r"[0-9.]+", r"\S"]), right_side)
    try:
        return _Reader(tokens, values).sum_up_to("")
    except _NotArithmetic:
        return None


_EXTREMES: dict[str, Callable[[float, float], float]] = {r"\max": max, r"\min": min}


class _Reader:
    def __init__(self, tokens: list[str], values: Mapping[str, Expression]) -> None:
        self._waiting, self._values = ["", *reversed(tokens)], values

    def _take(self, token: str) -> bool:
        if found := self._waiting[-1] == token:
            self._waiting.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise _NotArithmetic

    def sum_up_to(self, end: str) -> Expression:
        total = self._product()
        while self._waiting[-1] in ("+", "-"):
            total = total + self._product() if self._waiting.pop() == "+" else total - self._product()
        self._expect(end)
        return total

    def _product(self) -> Expression:
        product = self._power()
        while self._waiting[-1] not in ("+", "-", ")", "}", ",", ""):
            product = product / self._power() if self._take("/") else product * self._power()
        return product

    def _power(self) -> Expression:
        base = self._factor()
        if not self._take("^"):
            return base
        self._expect("2")
        return Expression(f"{base.bracketed_below(Binding.SINGLE)}²", base.value**2)

    def _group(self) -> Expression:
        self._expect("{")
        return self.sum_up_to("}")

    def _factor(self) -> Expression:
        token = self._waiting.pop()
        if token in self._values:
            return self._values[token]
        if token[:1].isdigit():
            return Expression(token, float(token))
        if token in _EXTREMES:
            self._expect("(")
            first, second = self.sum_up_to(","), self.sum_up_to(")")
            return Expression(f"{token[1:]}({first.text}; {second.text})", _EXTREMES[token](first.value, second.value))
        match token:
            case "(":
                return self.sum_up_to(")")
            case r"\pi":
                return Expression("π", math.pi)
            case r"\frac":
                return self._group() / self._group()
            case r"\sqrt":
                square = self._group()
                return Expression(f"√({square.text})", math.sqrt(max(square.value, 0)))
            case r"\cos":
                degrees = self._factor()
                return Expression(f"cos({degrees.text}°)", math.cos(math.radians(degrees.value)))
        raise _NotArithmetic
