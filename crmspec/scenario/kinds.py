"""The kinds of value that a key can take: how each is written, its unit, and its bounds."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema
from pydantic_core import CoreSchema, core_schema

from crmspec import units
from crmspec.scenario.files import FileRef

MAX_REASON = 600
MAX_TEXT = 5000


@dataclass(frozen=True)
class Numeric:
    """A number in `unit`, from `low` to `high`. Outside `usual` it is accepted with a warning."""

    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    # A count of things observed, which has a sampling error.
    tally: bool = False
    usual: tuple[float, float] | None = None
    reader: Callable[[str], float] | None = None

    def read(self, text: object) -> float:
        if not isinstance(text, str):
            raise ValueError(f"takes a single number{self.unit and ' with its unit'}. Write one.")
        if self.reader:
            return self.reader(text)
        return units.parse_quantity(text, self.unit) if self.unit else units.parse_number(text)

    def parse(self, text: object) -> float:
        value = self.read(text)
        if not self.allows(value):
            percent = f' For a percentage write "{text} %".' if self.high == 1 < value and "%" not in str(text) else ""
            hint = percent if self.reader is units.parse_share and value <= 100 else ""
            raise ValueError(f"{text} is out of range. Write a value {self.bounds()}.{hint}")
        if self.whole and value != int(value):
            raise ValueError(f"{text} is not a whole number. Write one.")
        return int(value) if self.whole else value + 0.0

    def allows(self, value: float) -> bool:
        above = value > self.low if self.open_low else value >= self.low
        return above and (value < self.high if self.open_high else value <= self.high) and math.isfinite(value)

    def bounds(self) -> str:
        limits = [(self.low, "above" if self.open_low else "at least")]
        limits.append((self.high, "below" if self.open_high else "at most"))
        return " and ".join(f"{word} {limit:g} {self.unit}".strip() for limit, word in limits if math.isfinite(limit))

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, object]:
        if self.unit and not self.reader:
            return {"type": "string", "pattern": r"[^0-9.\s]\.?\s*$|^\s*[Ff]", "examples": [f"1 {self.unit}"]}
        # Some YAML readers take 5e-9 for text, and "5 %" always is.
        return {"type": ["number", "string"]}


def positive(unit: str = "", usual: tuple[float, float] | None = None) -> Numeric:
    return Numeric(unit, low=0, open_low=True, usual=usual)


def _risk(text: str) -> float:
    number, unit = units.split_quantity(text)
    if unit and units.find_unit(unit) != "/h":
        raise ValueError(f'a risk is a bare number, per flight hour. Remove "{unit[:40]}".')
    return number


def _growth(text: str) -> float:
    rate = units.parse_share(text)
    if "%" not in text and abs(rate) > 0.5:
        raise ValueError(
            f'{text} means {rate * 100:g} % a year, probably a mistake. Write it with its sign: "{text} %".'
        )
    return rate


def _climb_rate(text: str) -> float:
    name = " ".join(text.lower().replace("_", " ").replace("-", " ").split())
    if name == "normal":
        raise ValueError('"normal" is 15 kt in a descent and 7.5 kt in a climb. Write "normal descent" or the speed.')
    for full, rate in NAMED_RATES.items():
        if name in (full, full.split()[0]):
            return rate
    return units.parse_quantity(text, "kt")


# The rates of the North American RVSM scrutiny group, in knots.
NAMED_RATES = {
    "drift descent": 10.0,
    "normal descent": 15.0,
    "rapid descent": 25.0,
    "minimum climb": 5.0,
    "normal climb": 7.5,
    "expedite climb": 12.5,
}
_SHARE = Numeric(low=0, high=1, reader=units.parse_share)
_RISK = Numeric("/h", low=0, high=1, reader=_risk)

Height = Annotated[float, positive("ft")]
SignedHeight = Annotated[float, Numeric("ft")]
Level = Annotated[float, Numeric("ft", low=0, high=100_000)]
Distance = Annotated[float, positive("NM")]
SignedDistance = Annotated[float, Numeric("NM")]
Speed = Annotated[float, positive("kt")]
GroundSpeed = Annotated[float, positive("kt", usual=(150, 700))]
SpeedOrZero = Annotated[float, Numeric("kt", low=0)]
ClimbRate = Annotated[float, replace(positive("kt"), reader=_climb_rate)]
Time = Annotated[float, positive("h")]
TimeOrZero = Annotated[float, Numeric("h", low=0)]
Frequency = Annotated[float, Numeric("/h", low=0)]
Angle = Annotated[float, Numeric("deg", low=0, high=180, open_low=True, open_high=True)]
Share = Annotated[float, _SHARE]
Probability = Annotated[float, replace(_SHARE, open_low=True)]
Confidence = Annotated[float, replace(_SHARE, open_low=True, open_high=True, usual=(0.5, 1))]
Ratio = Annotated[float, Numeric(low=0, reader=units.parse_share)]
Positive = Annotated[float, positive()]
Tally = Annotated[float, Numeric(low=0, tally=True)]
Whole = Annotated[int, Numeric(low=0, whole=True)]
Year = Annotated[int, Numeric(low=1900, high=2200, whole=True)]
Growth = Annotated[float, Numeric(low=-1, high=10, open_low=True, reader=_growth)]
Risk = Annotated[float, _RISK]
Target = Annotated[float, replace(_RISK, open_low=True, usual=(1e-12, 1e-6))]


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("takes text. Put quotes around text that holds a colon or starts with a bracket.")
    if len(value) > MAX_TEXT:
        raise ValueError(f"is longer than the limit of {MAX_TEXT:,} characters. Shorten it.")
    return value.strip()


def _reason(value: object) -> str:
    text = " ".join(_text(value).split())
    if not any(map(str.isalpha, text)) or text.lower() in ("true", "false", "yes", "no"):
        raise ValueError("needs a reason, which is printed on the summary page. Say in words why you accept it.")
    if len(text) > MAX_REASON:
        raise ValueError(f"is longer than the limit of {MAX_REASON} characters for the summary page. Shorten it.")
    return text


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _date(value: object) -> str:
    try:
        return datetime.date.fromisoformat(_text(value)).isoformat()
    except ValueError:
        raise ValueError(f'"{value}" is not a date. Write year, month and day, such as 2026-03-31.') from None


def _file_kind(confidential: bool) -> PlainValidator:
    def refer(value: object, info: ValidationInfo) -> FileRef:
        assert info.context is not None
        patterns = [_text(item) for item in (value if isinstance(value, list) and value else [value])]
        reference: FileRef = info.context.refer(patterns, confidential)
        return reference

    return PlainValidator(refer)


_ONE_OR_MORE = WithJsonSchema({"type": ["string", "number", "array"], "items": {"type": ["string", "number"]}})

Text = Annotated[str, PlainValidator(_text), WithJsonSchema({"type": ["string", "number"]})]
Reason = Annotated[str, PlainValidator(_reason), WithJsonSchema({"type": "string"})]
Names = Annotated[list[Text], BeforeValidator(_as_list), AfterValidator(tuple), _ONE_OR_MORE]
Date = Annotated[str, PlainValidator(_date), WithJsonSchema({"type": "string", "format": "date"})]
# A path, a glob or a list of them. A DataFile holds traffic or incidents, which may be confidential.
File = Annotated[FileRef, _file_kind(confidential=False), _ONE_OR_MORE]
DataFile = Annotated[FileRef, _file_kind(confidential=True), _ONE_OR_MORE]
