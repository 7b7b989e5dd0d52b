"""What is said of a sample's quality: the findings, the warnings, and the limit on rejected flights."""

from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from crmspec.data.traffic import summary
from crmspec.data.traffic.approvals import Approved
from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.findings import REJECTED, CleaningRule
from crmspec.data.traffic.sample import FlightTally, TrafficSample
from crmspec.errors import Position, Problem
from crmspec.formatting import listing, percent
from crmspec.resolve.graph import Terms

LIMIT = "traffic.cleaning.max_rejected"
_EXAMPLES = 20
_LONGEST_LULL = 31  # days without a flight, beyond which a date is more likely mistyped


def _examples(rows: pl.DataFrame) -> Iterator[Problem]:
    for row in rows.iter_rows(named=True):
        about = " ".join(row[name] for name in ("callsign", "waypoint") if row[name])
        yield Problem(f"{row['rule']} ({about}): {row['finding']}. {row['action']}.", Position(row["file"], row["row"]))


def findings(sample: TrafficSample) -> list[str]:
    lines = [
        f"{file_rows.file} ({file_rows.layout}): {file_rows.rows:,} rows; "
        f"{file_rows.used:,} used, {file_rows.corrected:,} corrected, {file_rows.rejected:,} rejected."
        for file_rows in summary.rows_by_file(sample)
    ]
    lines += [f"  Columns of {file.name} not read: {', '.join(file.ignored)}." for file in sample.files if file.ignored]
    lines += [
        f"  {rule.name} in {rows:,} row{'s' * (rows > 1)}: {rule.value}. {action}."
        for rule, action, rows in sample.findings.summary()
    ]
    lines += map(str, _examples(sample.findings.table(most=_EXAMPLES)))
    if len(sample.findings) > _EXAMPLES:
        lines.append(f"The findings table has these and {len(sample.findings) - _EXAMPLES:,} more.")
    return [*lines, f"{sample.total.used:,} flights, {sample.hours:,.1f} h. {rejected(sample.total)}."]


def unapproved(approved: Approved) -> list[str]:
    return [
        f"  Not approved: {' '.join(filter(None, names)) or 'unidentified'}, in {flights:,} of the flights."
        for *names, flights, _, _ in approved.unapproved.head(_EXAMPLES).iter_rows()
    ]


def rejected(tally: FlightTally) -> str:
    count, share = tally.lost + tally.cut_short, percent(tally.rejected_share)
    return f"{count:,} of {tally.used + tally.lost:,} flights ({share}) are rejected, wholly or in part"


def past_the_limit(t: Terms, sample: TrafficSample, names: list[str]) -> list[Problem]:
    if sample.total.rejected_share <= t[LIMIT] * (1 + 1e-12):
        return []
    message = (
        f"in {listing(names)}, {rejected(sample.total)}. That is over the limit of {percent(t[LIMIT])}, and "
        "the rest would understate the risk. Correct the rows or the routes, or raise the limit. Some rows follow."
    )
    harmless = [CleaningRule.duplicate, CleaningRule.outside_band, CleaningRule.not_a_report]
    rows = sample.findings.table((pl.col("status") == REJECTED) & ~sample.findings.has_rule(*harmless), _EXAMPLES)
    return [Problem(message, t.graph.position(LIMIT), LIMIT), *_examples(rows)]


def sample_warnings(t: Terms, sample: TrafficSample, names: list[str]) -> Iterator[str]:
    for number, (name, tally) in enumerate(zip(names, sample.by_source, strict=True)):
        if not tally.used:
            continue
        if tally.rejected_share > t[LIMIT]:
            yield f"In the sample {name} by itself, {rejected(tally)}. That may understate its part of the risk."
        elif tally.lost + tally.cut_short:
            yield f"In the sample {name}, {rejected(tally)}. See `crmspec check`."
        if tally.outside_band > tally.used:
            yield f"Most flights of the sample {name} ({tally.outside_band:,}) are outside the band. Check its levels."
        if tally.one_report_a_flight:
            t.assume(f"The sample {name} has one report a flight, so each flies its whole route at its type's speed.")
            unread = list(
                dict.fromkeys(text for file in sample.files if file.source == number for text in file.ignored)
            )
            if unread:
                yield (
                    f"The sample {name} is read as one waypoint a flight, without the columns {listing(unread)}. "
                    "If those hold further reports, map them with `columns`."
                )
    if guessed := sum(rows for rule, _, rows in sample.findings.summary() if rule is CleaningRule.no_direction):
        yield f"The direction of {guessed:,} flights is assumed. Add a `direction` column or the routes' `levels`."


def exposure_warnings(t: Terms, sample: TrafficSample, exposure: Exposure, reach: int) -> Iterator[str]:
    levels = sorted(exposure["seconds by level"])
    if not exposure.total("same by link") + exposure.total("opposite by link") and t.states("vertical"):
        adjacent = any(level + step in levels for level in levels for step in range(1, reach + 1))
        cause = "It may be too small." if adjacent else "It uses no two adjacent levels, as before RVSM."
        yield f"The sample has no same- or opposite-direction traffic at adjacent levels, so they add no risk. {cause}"
    days = sorted(exposure["seconds by day"])
    for day, following in pairwise(days):
        if following - day > _LONGEST_LULL:
            lull = f"between {summary.date_of(day)} and {summary.date_of(following)}"
            yield f"The sample has no flight {lull}. Check its dates."
            break
    if exposure.gate:
        return
    if t.states("lateral") and not t.has("lateral.route_pairs"):
        yield "Lateral pairs are counted only at a gate. Add traffic.gate, with a waypoint for each route."
