"""Which flights were by aircraft approved for RVSM."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from crmspec.data.tables import Column, Table, TableOptions, fold, raise_problems, read_tables
from crmspec.data.traffic.headings import COLUMNS
from crmspec.data.traffic.reports import DAY, EPOCH
from crmspec.data.traffic.sample import Sample
from crmspec.errors import InputError
from crmspec.inputs import InputFile

_NAMES = ("registration", "operator", "type")
_COLUMNS = (
    *(column for column in COLUMNS if column.name in _NAMES),
    Column(
        "approved",
        "rvsm, rvsm approved, rvsm approval, rvsm status, aprobado, aprovado, approuve",
        vague="status, estado, statut",
    ),
    Column(
        "from",
        "approval date, date approved, rvsm approval date, valid from, fecha aprobacion, data aprovacao, "
        "date approbation",
    ),
    Column(
        "until",
        "expiry, expires, expiry date, expiration date, rvsm expiry date, valid until, valid to, withdrawn, "
        "withdrawal date, vencimiento, fecha vencimiento, validade, data validade, date expiration",
    ),
)
_YES = "yes y true 1 w approved full valid si sim s oui aprobado aprovado approuve"
_NO = "no n false 0 notapproved withdrawn expired suspended revoked pending nao non"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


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


def read_approvals(files: Sequence[InputFile], options: TableOptions) -> pl.DataFrame:
    return pl.concat(_approvals(table) for table in read_tables(files, _COLUMNS, options))


def _approvals(table: Table) -> pl.DataFrame:
    if not table.has("registration") and not table.has("operator"):
        message = 'has no column for registration or operator. Name one with `columns: {registration: "its heading"}`.'
        raise InputError(table.problem(message))
    answer = table.parse("approved", lambda text: _ANSWERS.get(fold(text)), "yes or no. Write one of those", pl.Boolean)
    start, end = table.dates("from"), table.dates("until")
    raise_problems(answer.problems() + start.problems() + end.problems())
    names = {name: _plain(table.known(name)) for name in _NAMES}
    approved = answer.values.fill_null(not table.has("approved"))
    return pl.DataFrame(names | {"approved": approved, "from": start.values, "until": end.values})


def _plain(names: pl.Series) -> pl.Series:
    return names.str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0").replace("", None)


def check_approvals(sample: Sample, approvals: pl.DataFrame) -> Approved:
    """By registration where both sides give one, else by operator and type. An unknown aircraft is unapproved."""
    flown = _flown(sample, approvals["registration"]).with_row_index()
    valid = approvals.filter("approved")
    registered = pl.col("registration").is_not_null() & approvals["registration"].is_not_null().any()
    fleets = valid.filter(pl.col("registration").is_null())
    same_type = pl.col("type_right").is_null() | (pl.col("type_right") == pl.col("type"))
    in_force = (pl.col("day") >= pl.col("from")).fill_null(True) & (pl.col("day") <= pl.col("until")).fill_null(True)
    by_registration = flown.filter(registered).join(valid, on="registration").filter(in_force)["index"]
    # A row for a whole operator does not cover an aircraft that has a row of its own.
    unlisted = flown.filter(registered).join(approvals, on="registration", how="anti")
    by_operator = pl.concat(
        own.join(listed.unique(["operator", "type", "from", "until"]), on="operator").filter(in_force & same_type)[
            "index"
        ]
        for own, listed in ((flown.filter(~registered), valid), (unlisted, fleets))
    )
    rest = flown.join(pl.concat([by_registration, by_operator]).to_frame(), on="index", how="anti")
    unapproved = rest.group_by(_NAMES).agg(pl.col("flights").sum(), first=pl.col("day").min(), last=pl.col("day").max())
    return Approved(
        sample.total.used,
        sample.total.used - int(rest["flights"].sum()),
        int(flown["flights"].gather(by_operator.unique()).sum()),
        unapproved.sort("flights", *_NAMES, descending=[True, False, False, False], nulls_last=True),
    )


def _flown(sample: Sample, listed: pl.Series) -> pl.DataFrame:
    """Flights by day, registration, operator and type. A callsign gives the operator, or is itself the registration."""

    def label(name: str) -> pl.Series:
        numbers = sample.flights[name] if name in sample.flights else np.zeros(sample.total.used, np.int64)
        return sample.labels.decode(numbers).replace("", None)

    callsign = label("callsign")
    operator = callsign.str.extract(r"^([A-Z]{3})[0-9]")
    own = callsign.set(operator.is_not_null() & ~callsign.is_in(listed.drop_nulls().to_list()), None)
    frame = pl.DataFrame(
        {
            "registration": label("registration").fill_null(own),
            "operator": label("operator").fill_null(operator),
            "type": pl.Series([*sample.types, None], dtype=pl.String).gather(sample.flights["type"]),
            "day": pl.Series(sample.flights["start"] // DAY + EPOCH // DAY).cast(pl.Int32).cast(pl.Date),
        }
    )
    return frame.group_by(frame.columns).len("flights")
