"""ADS-B and radar tracks."""

from collections.abc import Iterator
from typing import Annotated, Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.tables import DataTable
from crmspec.scenario.tree import Branch

Choice = Literal["modelled", "measured"]


class Tracks(DataTable):
    altitude_unit: Literal["ft", "m"] = key("The unit of altitudes whose heading gives none")
    date: kinds.Date = key("The day of times that have none, such as seconds since midnight")
    types: kinds.DataFile | DataTable = key("The table of aircraft types by address")
    clock_offset: Annotated[float, kinds.Numeric("h", low=-24, high=24)] = key(
        "How much later than the true time this source's times are. It is subtracted from each"
    )
    declared_flight_time: kinds.Time = key(
        "The flight time in the airspace and band that these tracks should hold, from another record"
    )

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")


class Surveillance(Section):
    """How all the sources of tracks are counted, and what is taken from them."""

    py_same: Choice = key("Whether Py(0) is measured from the passings", default="modelled")
    aad: Choice = key("Whether typical AAD is measured from level flight", default="modelled")
    confidence: kinds.Confidence = key("Two-sided confidence of the range of a measured Py(0)", default="95 %")
    max_gap: Annotated[float, kinds.Numeric("h", low=1 / 3600, high=1 / 6)] = key(
        "The longest gap in a track that is interpolated", default="60 s"
    )
    part: Annotated[float, kinds.Numeric("h", low=1 / 60, high=24 * 7)] = key(
        "The length of time that is counted at once. It sets the memory used, and changes no count. "
        "A small sample takes 12 h",
        default="1 h",
    )
