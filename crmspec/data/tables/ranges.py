"""The plausible range of every quantity that a table can hold: wide enough for all that is real, and narrow enough to
catch most wrong units."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Range:
    """A value outside is never used in silence. Its cell is refused, or, if not `refuses`, gets a caveat.

    Where `either_sign`, the limits are for the size of the value, and 0 stands for none.
    """

    low: float
    high: float
    unit: str = ""
    either_sign: bool = False
    refuses: bool = True

    def holds(self, value: float) -> bool:
        return self.low <= (abs(value) if self.either_sign else value) <= self.high

    def excludes(self, values: pl.Series) -> pl.Series:
        sizes = values.abs() if self.either_sign else values
        return (~sizes.is_between(self.low, self.high) & ~((sizes == 0) & self.either_sign)).fill_null(False)

    @property
    def fault(self) -> str:
        limits = f"outside {self.low:.10g} to" if self.low else "over" if self.either_sign else "negative or over"
        return f"is {limits} {self.high:.10g} {self.unit}".rstrip()


LEVEL = Range(0, 70_000, "ft")
HEIGHT_DEVIATION = Range(50, 45_000, "ft", either_sign=True)
DURATION = Range(0, 24, "h")
LEVELS_CROSSED = Range(0, 45)
# From 50 to 30,000 ft/min.
VERTICAL_RATE = Range(0.49, 300, "kt", either_sign=True, refuses=False)
EVENTS_IN_A_REPORT = Range(0, 1000, refuses=False)
# Some 7,000 aircraft in the air at all times.
MONTHLY_FLIGHT_TIME = Range(0, 5_000_000, "h", refuses=False)
ALTIMETRY_ERROR = Range(0, 2000, "ft", either_sign=True)
CROSS_TRACK = Range(0, 500, "NM", either_sign=True)
AIRCRAFT = {
    "length": Range(8, 300, "ft"),
    "wingspan": Range(8, 400, "ft"),
    "height": Range(3, 100, "ft"),
    "speed": Range(40, 1300, "kt"),
}
