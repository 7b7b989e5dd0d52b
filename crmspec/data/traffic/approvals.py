"""Which flights were by aircraft approved for RVSM."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, read_tables
from crmspec.data.traffic.headings import COLUMNS
from crmspec.data.traffic.reports import DAY, EPOCH
from crmspec.data.traffic.sample import TrafficSample
from crmspec.errors import InputError
from crmspec.inputs import InputFile

_NAMES = ("registration", "operator", "type")
_COLUMNS = (
    *(column for column in COLUMNS if column.name in _NAMES),
    Column(
        "approved",
        "rvsm, rvsm approved, rvsm approval, rvsm status, rvsm approval status, approval status, aprobado, aprovado, "
        "approuve, aprobado rvsm, aprovado rvsm, approuve rvsm, aprobacion rvsm, aprovacao rvsm, approbation rvsm, "
        "homologado, homologue",
        vague="status, estado, situacao, statut, approval, aprobacion, aprovacao, approbation",
    ),
    Column(
        "from",
        "approval date, date approved, rvsm approval date, valid from, fecha aprobacion, data aprovacao, "
        "date approbation",
    ),
    Column(
        "until",
        "expiry, expires, expiry date, expiration date, rvsm expiry date, valid until, valid to, withdrawn, "
        "withdrawal date, vencimiento, fecha vencimiento, validade, data validade, date expiration, "
        "date expiry, end date, caducidad, fecha caducidad, valido hasta, valido ate, vencimento, fin validite",
    ),
)
_YES = "yes y true 1 w approved full valid si sim s oui aprobado aprovado approuve"
_NO = "no n false 0 notapproved withdrawn expired suspended revoked pending nao non"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_DATE = r"^[0-9]{1,4}[-/. ]?[^\W\d]{3}[-/. ]?[0-9]{2}|^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2}"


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


def read_approvals(files: Sequence[InputFile], options: TableOptions) -> tuple[pl.DataFrame, list[str]]:
    """The approvals, and a warning for each column that is not read and may withhold some of them."""
    tables = read_tables(files, _COLUMNS, options)
    return pl.concat(map(_approvals, tables)), [doubt for table in tables for doubt in _doubts(table)]


def _doubts(table: Table) -> Iterator[str]:
    for heading in table.others:
        cells = table.known(heading).drop_nulls().unique()
        if not table.has("approved") and any(_ANSWERS.get(fold(cell)) is False for cell in cells):
            name, outcome = "approved", "every row counts as approved"
        elif not table.has("until") and cells.str.contains(_DATE).any():
            name, outcome = "until", "no approval expires"
        else:
            continue
        yield (
            f'The column "{heading.text}" of {table.name} is not read, so {outcome}. '
            f'If it says otherwise, add `columns: {{{name}: "{heading.text}"}}`.'
        )


def _approvals(table: Table) -> pl.DataFrame:
    if not table.has("registration") and not table.has("operator"):
        message = 'has no column for registration or operator. Name one with `columns: {registration: "its heading"}`.'
        raise InputError(table.problem(message))
    answer = table.parse("approved", lambda text: _ANSWERS.get(fold(text)), "yes or no. Write one of those", pl.Boolean)
    start, end = table.dates("from"), table.dates("until")
    raise_problems(answer.problems() + start.problems() + end.problems())
    names = {name: _plain(table.known(name)) for name in _NAMES}
    approved = answer.values if table.has("approved") else answer.values.fill_null(True)
    return pl.DataFrame(names | {"approved": approved, "from": start.values, "until": end.values})


def _plain(names: pl.Series) -> pl.Series:
    return names.str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0").replace("", None)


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
    unapproved = rest.group_by(_NAMES).agg(pl.col("flights").sum(), first=pl.col("day").min(), last=pl.col("day").max())
    return Approved(
        sample.total.used,
        sample.total.used - int(rest["flights"].sum()),
        int(flown["flights"].gather(by_operator.unique()).sum()),
        unapproved.sort("flights", *_NAMES, descending=[True, False, False, False], nulls_last=True),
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
