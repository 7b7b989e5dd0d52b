"""Which flights were by aircraft approved for RVSM."""

import datetime
from dataclasses import dataclass

import numpy as np
import polars as pl

from crmspec.data.traffic.approval_list import NAMES
from crmspec.data.traffic.reports import DAY, EPOCH
from crmspec.data.traffic.sample import TrafficSample


@dataclass(frozen=True)
class Approved:
    """`unapproved` has the registration, operator, type and flights of each aircraft not shown to be approved."""

    flights: int
    approved: int
    by_operator: int
    unapproved: pl.DataFrame

    @property
    def share(self) -> float:
        return self.approved / self.flights

    def meets(self, minimum: float) -> bool:
        return self.share >= minimum * (1 - 1e-12)


def check_approvals(sample: TrafficSample, approvals: pl.DataFrame) -> Approved:
    """By registration where both sides give one, else by operator and type. An unknown aircraft is unapproved."""
    flown = _flown(sample, approvals["registration"]).with_row_index()
    stated = approvals.drop_nulls("approved")
    registered = pl.col("registration").is_not_null() & approvals["registration"].is_not_null().any()
    whole_fleet = pl.col("registration").is_null()
    same_type = pl.col("type_right").is_null() | (pl.col("type_right") == pl.col("type"))
    in_force = (pl.col("day") >= pl.col("from")).fill_null(True) & (pl.col("day") <= pl.col("until")).fill_null(True)
    by_registration = _standing(flown.filter(registered).join(stated, on="registration").filter(in_force))
    # A row for a whole operator does not cover an aircraft that has a row of its own.
    unlisted = flown.filter(registered).join(approvals, on="registration", how="anti")
    by_operator = pl.concat(
        _standing(
            aircraft_flown.join(stated.filter(rows).drop("registration").unique(), on="operator").filter(
                in_force & same_type
            )
        )
        for aircraft_flown, rows in (
            (flown.filter(~registered), whole_fleet | pl.col("approved")),
            (unlisted, whole_fleet),
        )
    )
    rest = flown.join(pl.concat([by_registration, by_operator]).to_frame(), on="index", how="anti")
    unapproved = rest.group_by(NAMES).agg(pl.col("flights").sum(), first=pl.col("day").min(), last=pl.col("day").max())
    return Approved(
        sample.total.used,
        sample.total.used - int(rest["flights"].sum()),
        int(flown["flights"].gather(by_operator.unique()).sum()),
        unapproved.sort("flights", *NAMES, descending=[True, False, False, False], nulls_last=True),
    )


def _standing(matches: pl.DataFrame) -> pl.Series:
    """The flights that are approved. Where rows disagree, a yes stands only if it is dated later than every no."""
    since, approved = pl.col("from"), pl.col("approved")
    latest = matches.group_by("index").agg(
        yes=since.fill_null(datetime.date.min).filter(approved).max(),
        no=since.fill_null(datetime.date.max).filter(~approved).max(),
    )
    return latest.filter(pl.col("no").is_null() | (pl.col("yes") > pl.col("no")))["index"]


def _flown(sample: TrafficSample, listed: pl.Series) -> pl.DataFrame:
    """Flights by day, registration, operator and type. A callsign gives the operator, or is itself the registration."""

    def label(name: str) -> pl.Series:
        numbers = sample.flights[name] if name in sample.flights else np.zeros(sample.total.used, np.int64)
        return sample.labels.decode(numbers).replace("", None)

    callsign = label("callsign")
    operator = callsign.str.extract(r"^([A-Z]{3})[0-9]")
    callsign_as_registration = callsign.set(
        operator.is_not_null() & ~callsign.is_in(listed.drop_nulls().to_list()), None
    )
    frame = pl.DataFrame(
        {
            "registration": label("registration").fill_null(callsign_as_registration),
            "operator": label("operator").fill_null(operator),
            "type": pl.Series([*sample.types, None], dtype=pl.String).gather(sample.flights["type"]),
            "day": pl.Series(sample.flights["start"] // DAY + EPOCH // DAY).cast(pl.Int32).cast(pl.Date),
        }
    )
    return frame.group_by(frame.columns).len("flights")
