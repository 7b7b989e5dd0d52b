"""What `crmspec diff --json` prints, as types."""

from typing import Generic, Literal, NotRequired, TypedDict, TypeVar

from crmspec.results.contract import Origin, SpreadRecord, Status, Value

_Side = TypeVar("_Side")


class OldAndNew(TypedDict, Generic[_Side]):
    old: _Side
    new: _Side


class InputValue(TypedDict):
    value: Value
    origin: Origin
    file: NotRequired[str]
    line: NotRequired[int | None]
    counted_by: NotRequired[str]
    spread: NotRequired[SpreadRecord]


class ChangedInput(TypedDict):
    """A side is None where the term is not there at all."""

    term: str
    unit: str
    old: InputValue | None
    new: InputValue | None
    locations: list[str]
    everywhere: bool


class ComparedRegion(TypedDict):
    """One side's mean risk by flight time, and the locations that it leaves out."""

    risk: float
    status: Status
    sent_nothing: list[str]


class ComparedVerdict(TypedDict):
    """One side's risk at its worst location, with the TLS of that location. Some figures have no TLS."""

    risk: float | None
    tls: float | None
    met: bool | None
    status: Status | None
    upper: float | None
    location: str | None
    first_year_over: int | None
    region: NotRequired[ComparedRegion]


class InputEffect(TypedDict):
    """How much of a change in risk is due to one input, or to `terms` that can only change together."""

    input: str
    change: float
    terms: list[str]


class AssessmentDiff(TypedDict):
    """`exact` where the effects in `parts` are averaged over every order of the changes."""

    term: str
    changed: bool
    old: ComparedVerdict | None
    new: ComparedVerdict | None
    change: float | None
    parts: list[InputEffect]
    exact: bool


class AddedAndRemoved(TypedDict):
    added: list[str]
    removed: list[str]


class ChangedCaveat(TypedDict):
    """`old` and `new` are None where the caveat is not there."""

    id: str
    reason: str
    old: Literal["open", "accepted"] | None
    new: Literal["open", "accepted"] | None


class CaseDiff(TypedDict):
    """`compared_with` gives the new name of each old location that is compared under another name."""

    changed: bool
    inputs: list[ChangedInput]
    locations: AddedAndRemoved
    compared_with: dict[str, str]
    assessments: dict[str, AssessmentDiff]
    caveats: list[ChangedCaveat]


class Fact(TypedDict):
    """A figure before and after. `name` is a term's, or that of a count, such as `reports` or `wrong_level_minutes`."""

    name: str
    old: float
    new: float


class CauseEffect(TypedDict):
    """What one cause did to a risk at one location, with the figures that show it."""

    cause: str
    change: float
    facts: list[Fact]


class LocalChange(TypedDict):
    """A risk or verdict that changed at one location. `causes` is None where they were not worked out."""

    location: str
    old: float | None
    new: float | None
    old_status: Status | None
    new_status: Status | None
    causes: list[CauseEffect] | None


class Summary(TypedDict):
    """The base case for a meeting. `facts_cover` are the locations whose counts are added up in `facts`."""

    facts: list[Fact]
    facts_cover: list[str]
    facts_by_location: dict[str, list[Fact]]
    risks: dict[str, list[LocalChange]]
    changed: list[str]


class Diff(CaseDiff):
    summary: Summary
    cases: dict[str, CaseDiff]
    cases_added: list[str]
    cases_removed: list[str]
    files: list[str]
    version: OldAndNew[str]
    method_revision: OldAndNew[int]
