"""Exposure, speeds and typical AAD from ADS-B and radar tracks."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import polars as pl

from crmspec.data.tracks import measures, outputs
from crmspec.data.tracks.encounters import KINDS, SAME_LEVEL
from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.reasons import REJECTED, Reason
from crmspec.data.tracks.registry import read_types
from crmspec.data.tracks.settings import LEVEL_TOLERANCE, TrackSettings
from crmspec.data.tracks.survey import Survey
from crmspec.errors import Position, Problem
from crmspec.formatting import listing, number, percent
from crmspec.model.trajectories import HOUR
from crmspec.resolve.counting import Counted, DataError, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.sources.tracks.survey import SETTINGS, surveyed

# Below this many, the 90 % range of a count is wider than the count itself.
FEW_ENCOUNTERS = 10
MOST_LOST = 0.02
MOST_EMPTY = 0.25
LEAST_LEVEL = 0.5
# Shares of the flight time between levels: the first brings a warning, and the second withholds the verdict.
MUCH_BETWEEN, MOST_BETWEEN = 0.01, 0.1
_AAD = "height_keeping.aad"
_EXPOSURE = ["vertical.flights", "vertical.flight_time", "vertical.opposite.passings", "aircraft.speed"]


@dataclass(frozen=True)
class TrackDetails:
    survey: Survey
    rules: TrackSettings
    encounters_table: str
    findings_table: str


def count(t: Terms, run: Run) -> Counted:
    found, rules = surveyed(t, run)
    totals = found.totals
    details = TrackDetails(found, rules, _table("encounters", run), _table("track-findings", run))
    counted = Counted(details=details, findings=list(_accounts(found)))
    counted.tables = {
        details.encounters_table: partial(outputs.write_encounters, totals.encounters),
        details.findings_table: partial(outputs.write_findings, found.findings),
    }
    _check_rejected(t, details, counted)
    if not measures.flight_time(totals):
        counted.unknown = [*_EXPOSURE]
        t.warn(_why_nothing(found))
        return counted
    counted.terms = _exposure(t, totals) | _types(t, run, found)
    _take_aad(t, totals, counted)
    _withhold(t, totals, counted)
    for holds, text, advice in _checks(totals):
        counted.evidence.append(Evidence(text, holds))
        if not holds:
            t.warn(f"{text} {advice}")
    _warn(t, details)
    t.assume("Aircraft that the tracks do not show are taken to meet others as often as those that they do.")
    return counted


def _table(stem: str, run: Run) -> str:
    if len(run.locations) == 1:
        return f"{stem}.csv"
    plain = re.sub(r"[^A-Za-z0-9]+", "-", run.location).strip("-")
    distinct = plain == run.location and sum(name.lower() == plain.lower() for name in run.locations) == 1
    return f"{stem}-{plain}{'' if distinct else '-' + hashlib.sha256(run.location.encode()).hexdigest()[:6]}.csv"


def _accounts(found: Survey) -> Iterator[str]:
    yield f"Tracks: {sum(found.rows.values()):,} rows"
    yield from (f"  {rows:,} {reason}" for reason, rows in found.rows.items() if rows)


def _check_rejected(t: Terms, details: TrackDetails, counted: Counted) -> None:
    rows = details.survey.rows
    rejected = sum(rows[reason] for reason in REJECTED)
    share, limit = (
        rejected / max(rejected + rows[Reason.USED] + rows[Reason.OUTSIDE], 1),
        t["traffic.cleaning.max_rejected"],
    )
    text = f"{percent(share)} of the positions in the tracks were rejected, against a limit of {percent(limit)}."
    counted.evidence.append(Evidence(text, share <= limit))
    if share > limit:
        commonest = max(REJECTED, key=rows.__getitem__)
        fix = f"Raise {SETTINGS}.max_gap if positions are further apart." if commonest is Reason.ISOLATED else ""
        message = f'{text} Most are "{commonest}". Correct the rows in the table of findings. {fix}'
        first = details.survey.findings.filter(rule=commonest.value).row(0, named=True)
        problems = [Problem(message.strip(), t.graph.position("traffic.tracks"), "traffic.tracks")]
        problems += [Problem(first["detail"], Position(first["file"], first["row"]))] if first["file"] else []
        raise DataError(*problems, tables={details.findings_table: counted.tables[details.findings_table]})


def _why_nothing(found: Survey) -> str:
    commonest = max(found.rows, key=found.rows.__getitem__)
    hints = {
        Reason.LOW: "If the altitudes are in metres, add `altitude_unit: m`. If they are flight levels, head the "
        'column "flight level".',
        Reason.OUTSIDE: "Check the band, and the order of latitude and longitude in airspace.boundary.",
    }
    why = f'Most rows are "{commonest}". {hints.get(commonest, "")}' if found.rows[commonest] else "They have no rows."
    return f"The tracks hold no flight in the airspace. {why}".strip()


def _exposure(t: Terms, totals: Totals) -> dict[str, float]:
    terms: dict[str, float] = {
        "vertical.flights": int(totals.aircraft["flights"].sum()),
        "vertical.flight_time": measures.flight_time(totals),
        "vertical.opposite.passings": measures.count(totals, "opposite"),
        "aircraft.speed": measures.mean_speed(totals),
    }
    along = "vertical.relative_speed.along"
    if (overtaking := measures.overtaking_speed(totals)) is not None:
        terms[along] = overtaking
    # No passings give no speed for them, and the risk should not wait for a speed that would multiply zero.
    if overtaking is not None or t.has(along):
        terms["vertical.same.passings"] = measures.count(totals, "same")
    flows = measures.crossing_flows(totals)
    for flow in flows:
        at = f"vertical.crossing.flows.{flow.low:03}-{flow.high:03}"
        terms |= {f"{at}.angle": flow.angle, f"{at}.speed": flow.speed, f"{at}.proximities": flow.proximities}
    return terms if flows or t.has("vertical.crossing.flows") else terms | {"vertical.crossing.proximities": 0}


def _take_aad(t: Terms, totals: Totals, counted: Counted) -> None:
    if t[SETTINGS / "aad"] != "measured":
        return
    if t.states(_AAD):
        t.warn(f"{_AAD} is given, so the measured AAD is not used. To use it, remove that or write `aad: null`.")
    elif aad := measures.typical_aad(totals):
        counted.terms |= {f"{_AAD}.family": "laplace", f"{_AAD}.sd": aad.sd}
    else:
        counted.unknown.append(_AAD)
        t.warn("The tracks hold no level flight, so typical AAD cannot be measured.")


def _withhold(t: Terms, totals: Totals, counted: Counted) -> None:
    """Counts that cannot stand for the traffic give no frequency, so that no target is met because data is missing."""
    if measures.between_levels(totals) > MOST_BETWEEN:
        counted.unknown.append("vertical.opposite.frequency")
        t.warn(
            "Too much of the traffic is between flight levels, so the tracks give no passing frequency. "
            "To see what they hold, use `crmspec check --out DIR`."
        )


def _checks(totals: Totals) -> Iterator[tuple[bool, str, str]]:
    """Whether the data is fit for use, what was found, and what to do if not."""
    hours, aad = measures.flight_time(totals), measures.typical_aad(totals)
    encounters = sum(measures.count(totals, kind) for kind in KINDS)
    yield (
        encounters >= FEW_ENCOUNTERS,
        f"The tracks hold {encounters:,} encounter{'s' * (encounters != 1)} in {number(hours)} flight hours.",
        "That is too few to rely on, and the risk may be far higher than computed. Use a longer sample.",
    )
    lost = int(totals.aircraft["lost"].sum()) / HOUR
    yield (
        lost <= MOST_LOST * (hours + lost),
        f"Gaps in the tracks take {percent(lost / (hours + lost))} of the flights' time.",
        "An encounter needs both aircraft to be seen, so exposure may be understated by about that share.",
    )
    if between := measures.between_levels(totals):
        commonest = totals.between_levels.sort("weight", "feet")["feet"][-1]
        yield (
            between <= MUCH_BETWEEN,
            f"{percent(between)} of the flight time in the tracks is spent cruising over {LEVEL_TOLERANCE} ft from "
            f"any whole thousand of feet, most of all at {commonest:,} ft.",
            "Encounters there are not counted, so the risk is understated. Check that altitudes are pressure "
            "altitudes, in the right unit. Metric levels that lie so far off cannot be assessed from tracks.",
        )
    level = aad.hours / hours if aad else 0
    yield (
        level >= LEAST_LEVEL,
        f"{percent(level)} of the flight time in the tracks is steady flight at a flight level.",
        "Only encounters at flight levels count. Check that altitudes are pressure altitudes, in the right unit.",
    )


def _warn(t: Terms, details: TrackDetails) -> None:
    found = details.survey
    if level := sum(measures.count(found.totals, kind, SAME_LEVEL) for kind in KINDS):
        t.warn(
            f"The tracks show {level:,} approach{'es' * (level != 1)} within {number(details.rules.proximity)} NM at "
            f"one level, which no risk here includes. Review them in {details.encounters_table}."
        )
    if unreadable := found.rows[Reason.UNREADABLE]:
        t.warn(f"{unreadable:,} of the tracks' rows could not be read. See {details.findings_table}.")
    if (empty := found.rows[Reason.NO_POSITION] / sum(found.rows.values())) > MOST_EMPTY:
        t.warn(f"{percent(empty)} of the tracks' rows have no position or altitude. Check that no traffic is missing.")
    near_band = sum(found.rows[reason] for reason in (Reason.STALE, Reason.OUTSIDE, Reason.USED))
    if (stale := found.rows[Reason.STALE] / max(near_band, 1)) > MOST_EMPTY:
        t.warn(f"{percent(stale)} of the tracks' positions are stale, and left out. Check that no traffic is missing.")
    if idle := found.files_without_positions:
        t.warn(f"No position near the band comes from {listing(idle)}. Check the content, and the unit of altitudes.")
    if t.states("vertical.flight_time"):
        t.warn(
            "vertical.flight_time is given, and divides encounters that were counted in "
            f"{number(measures.flight_time(found.totals))} h of tracks. A longer time understates the risk."
        )


def _types(t: Terms, run: Run, found: Survey) -> dict[str, float]:
    """Flights and hours by type. Aircraft that no table lists have the type UNKNOWN."""
    sources = [source / "types" for source in t.names("traffic.tracks") if t.has(source / "types")]
    tables = tuple(dict.fromkeys(table_at(t, source) for source in sources))
    aircraft = found.totals.aircraft

    def work() -> dict[str, float]:
        typed = aircraft.join(read_types(tables, aircraft["icao24"]), on="icao24", how="left")
        name = pl.col("type").fill_null("UNKNOWN").str.replace_all(".", "_", literal=True).str.head(20)
        terms: dict[str, float] = {}
        for kind, flights, time in typed.group_by(name).agg(pl.col("flights", "time").sum()).sort("type").rows():
            terms |= {f"traffic.types.{kind}.flights": flights, f"traffic.types.{kind}.flight_time": time / HOUR}
        return terms

    return run.once(("track types", tables, id(found)), work) if tables else {}
