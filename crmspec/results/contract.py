"""The content of results.json, as types. The reader and the published JSON Schema are both made from them.

Keys are added and never renamed. A key that release 0.1 did not write is `NotRequired`, so that its files still pass.
"""

from typing import Literal, NotRequired, TypeAlias

# pydantic reads the standard library's TypedDict only from Python 3.12.
from typing_extensions import TypedDict

from crmspec.results.regional_rows import Tables

Plain: TypeAlias = bool | int | float | str
Value: TypeAlias = Plain | list[Plain] | list[list[Plain]]
Origin: TypeAlias = Literal["given", "default", "data", "derived"]
Status: TypeAlias = Literal["met", "not shown", "not met", "not assessed"]
MET: dict[Status, bool | None] = {"met": True, "not shown": None, "not met": False, "not assessed": None}


class SpreadRecord(TypedDict):
    """The uncertainty that the scenario states for a value."""

    family: str
    low: float | None
    high: float | None
    sd: float | None


class TermRecord(TypedDict):
    """A term. A given one has its file and line, a derived one its equation, and a counted one its data source.

    `basis` marks a value that is not the airspace's own, and `preset` names the preset that it is borrowed from.
    """

    value: Value
    unit: str
    origin: Origin
    inputs: list[str]
    file: NotRequired[str]
    line: NotRequired[int | None]
    source: NotRequired[str]
    basis: NotRequired[Literal["borrowed", "invented"]]
    preset: NotRequired[str]
    spread: NotRequired[SpreadRecord]
    equation: NotRequired[str]
    counted_by: NotRequired[str]


class EvidenceRecord(TypedDict):
    """A finding on the adequacy of some data. `adequate` is null where there is no criterion."""

    text: str
    adequate: bool | None


class WorstRecord(TypedDict):
    """A term at a caveat's worst: set to `choice` or raised to `at_least`, and then multiplied by `times`."""

    term: str
    times: float
    at_least: float | None
    choice: str | None


class CountedCaveat(TypedDict):
    """A caveat as its data source gave it. With no `worst`, it has no factor."""

    id: str
    reason: str
    remedy: str
    worst: list[WorstRecord]
    touches: list[str]


class TableRecord(TypedDict):
    """What was read of one table, and what was not. A sheet or file that gave no table has no `columns`."""

    name: str
    header_row: int | None
    rows: int
    columns: list[str]
    not_read: list[str]


class SourceRecord(TypedDict):
    """What a data source read, which terms it could not give, and its notes."""

    inputs: list[str]
    unknown: list[str]
    warnings: list[str]
    assumptions: list[str]
    evidence: list[EvidenceRecord]
    caveats: NotRequired[list[CountedCaveat]]
    tables: NotRequired[list[TableRecord]]


class LocationRecord(TypedDict):
    """The terms of one location. `not_assessed` gives, for each term that has no value, the inputs that it lacks."""

    terms: dict[str, TermRecord]
    not_assessed: dict[str, list[str]]
    data: NotRequired[dict[str, SourceRecord]]


class LocalVerdict(TypedDict):
    """A risk against its TLS, in fatal accidents per flight hour. `risk`, `met` and `status` are for the base year.

    `upper` is the risk with every open caveat at its worst, or null where one has no factor.
    """

    risk: float | None
    tls: float | None
    met: bool | None
    status: NotRequired[Status]
    upper: NotRequired[float | None]
    by_year: dict[str, float]
    first_year_over: int | None
    first_year_not_shown: NotRequired[int | None]
    missing: list[str]


class WorstOfYear(TypedDict):
    """The location that is highest against its own TLS in one year."""

    risk: float
    tls: float
    location: str


class RegionWeight(TypedDict):
    """A location's flight time in hours, the term that holds it, and its share of the region's."""

    flight_time: float
    term: str
    share: float


class RegionVerdict(LocalVerdict):
    """The mean risk of the locations in `weights`, against the strictest of their targets.

    `basis` says whether the hours are those of the period assessed, or of the traffic samples.
    """

    basis: Literal["period", "sample"]
    flight_time: float
    weights: dict[str, RegionWeight]
    sent_nothing: list[str]


class Verdict(LocalVerdict):
    """The verdict of the worst location, or of the region where it `follows` that. `location` is then "the region".

    Hold a year's risk against the TLS in `worst_by_year`, which may differ from year to year.
    """

    location: str | None
    upper_location: NotRequired[str | None]
    worst_by_year: NotRequired[dict[str, WorstOfYear]]
    requested: bool
    by_location: dict[str, LocalVerdict]
    region: NotRequired[RegionVerdict]
    follows: NotRequired[Literal["region"]]


class CaveatEffect(TypedDict):
    """What one caveat alone could make of one risk. A risk of zero has an `upper` and no `factor`."""

    assessment: str
    location: str
    factor: float | None
    upper: float | None


class CaveatRecord(TypedDict):
    """Why the true risk may be higher. `factor` is its largest effect, and `accepted` the analyst's reason, if any."""

    id: str
    message: str
    reason: str
    remedy: str
    assessments: list[str]
    locations: list[str]
    factor: float | None
    accepted: str | None
    effects: list[CaveatEffect]


class CaseRecord(TypedDict):
    """The verdicts and terms of the base case, or of another."""

    assessments: dict[str, Verdict]
    caveats: NotRequired[list[CaveatRecord]]
    locations: dict[str, LocationRecord]


class InputRecord(TypedDict):
    sha256: str


class ComparisonRecord(TypedDict):
    """A figure from elsewhere (`value`) beside the computed one. `difference` and `tolerance` are relative."""

    name: str | None
    term: str
    location: str | None
    case: str | None
    year: int | None
    source: str
    set: list[str]
    unit: str
    value: float
    computed: float | None
    difference: float | None
    tolerance: float
    agrees: bool | None


class DefaultRecord(TypedDict):
    term: str
    value: Value
    unit: str


class UnusedRecord(TypedDict):
    term: str
    file: str
    line: int | None


class Quantiles(TypedDict):
    p05: float
    p50: float
    p95: float


class SampledRisk(Quantiles):
    """`chance_error` is a standard error. `times_tls` is there where the locations have different targets."""

    times_tls: NotRequired[Quantiles]
    chance_over: NotRequired[float]
    chance_error: NotRequired[float]


class FixedContribution(TypedDict):
    """A large share of the risk at `location` that has no uncertainty: `wholly`, or else in its events."""

    title: str
    location: str
    share: float
    wholly: bool


class SampledAssessment(SampledRisk):
    by_year: dict[str, SampledRisk]
    by_location: dict[str, SampledRisk]
    not_assessed_at: NotRequired[list[str]]
    held_fixed: NotRequired[list[FixedContribution]]


class DrawnInput(TypedDict):
    """An uncertain input. Inputs with the same `draw` take the same random numbers."""

    term: str
    kind: str
    distribution: str
    draw: int
    locations: list[str]


class SampledCase(TypedDict):
    assessments: dict[str, SampledAssessment]


class UncertaintyRecord(SampledCase):
    samples: int
    seed: int
    counts: bool
    inputs: list[DrawnInput]
    cases: dict[str, SampledCase]


class ResultsRecord(CaseRecord):
    """The results of a crmspec assessment. Later releases may add keys."""

    format: int
    version: str
    method_revision: int
    title: str
    scenario: str
    set: list[str]
    inputs: dict[str, InputRecord]
    cases: dict[str, CaseRecord]
    compare: list[ComparisonRecord]
    defaults: list[DefaultRecord]
    unused: list[UnusedRecord]
    assumptions: list[str]
    warnings: list[str]
    uncertainty: NotRequired[UncertaintyRecord]
    tables: NotRequired[Tables]


def status_of(verdict: LocalVerdict) -> Status:
    """From the keys that every release wrote."""
    if verdict["met"] is None:
        return "not assessed" if verdict["risk"] is None else "not shown"
    return "met" if verdict["met"] else "not met"


def every_case(results: ResultsRecord) -> dict[str | None, CaseRecord]:
    """By name. The base case comes first, under None."""
    base: dict[str | None, CaseRecord] = {None: results}
    return base | results["cases"]


def number_in(terms: dict[str, TermRecord], name: str) -> float:
    """The value of a term that must be there, and must be a number."""
    value = terms[name]["value"]
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError(f"the term {name} is not a number")
    return value
