"""Exposure, speeds and typical AAD from ADS-B and radar tracks."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import polars as pl

from crmspec.data.names import without_accents
from crmspec.data.tracks import measures, outputs
from crmspec.data.tracks.encounters import KINDS, SAME_LEVEL
from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.reasons import REJECTED, Reason
from crmspec.data.tracks.registry import read_types
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import Survey
from crmspec.errors import Position, Problem
from crmspec.formatting import listing, number, percent
from crmspec.model.trajectories import HOUR
from crmspec.resolve.counting import Counted, DataError, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.crossing_places import place_terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.sources.tracks import doubts
from crmspec.resolve.sources.tracks.coverage import TrackCoverage, coverage_of
from crmspec.resolve.sources.tracks.survey import SETTINGS, surveyed

# Below this many, the 90 % range of a count is wider than the count itself.
FEW_ENCOUNTERS = 10
LEAST_LEVEL = 0.5
# With more of the flight time than this between levels, the tracks give no frequency.
MOST_BETWEEN = 0.1
_AAD = "height_keeping.aad"
_EXPOSURE = ["vertical.flights", "vertical.flight_time", "vertical.opposite.passings", "aircraft.speed"]


@dataclass(frozen=True)
class TrackDetails:
    survey: Survey
    rules: TrackSettings
    coverage: TrackCoverage
    encounters_table: str
    findings_table: str


def count(t: Terms, run: Run) -> Counted:
    found, rules = surveyed(t, run)
    totals, coverage = found.totals, coverage_of(t, run)
    details = TrackDetails(found, rules, coverage, _table("encounters", run), _table("track-findings", run))
    counted = Counted(details=details, findings=list(_accounts(found, coverage)))
    counted.tables = {
        details.encounters_table: partial(outputs.write_encounters, totals.encounters),
        details.findings_table: partial(outputs.write_findings, found.findings),
    }
    _check_rejected(t, details, counted)
    if not measures.flight_time(totals):
        counted.unknown = [*_EXPOSURE]
        t.warn(_why_nothing(found))
        return counted
    counted.terms = _exposure(t, totals) | _places(totals) | _types(t, run, found)
    _take_aad(t, totals, counted)
    _withhold(t, totals, counted)
    for holds, text, advice in _checks(totals):
        counted.evidence.append(Evidence(text, holds))
        if advice and not holds:
            t.warn(f"{text} {advice}")
    _warn(t, details)
    counted.evidence.append(coverage.evidence())
    counted.caveats = [*coverage.caveats(counted.terms), *doubts.caveats(t, totals, counted.terms)]
    counted.caveats += doubts.of_turning_points(t, found, counted.terms)
    return counted


def _table(stem: str, run: Run) -> str:
    if len(run.locations) == 1:
        return f"{stem}.csv"
    plain = re.sub(r"[^A-Za-z0-9]+", "-", without_accents(run.location)).strip("-")
    distinct = plain == run.location and sum(name.lower() == plain.lower() for name in run.locations) == 1
    return f"{stem}-{plain}{'' if distinct else '-' + hashlib.sha256(run.location.encode()).hexdigest()[:6]}.csv"


def _accounts(found: Survey, coverage: TrackCoverage) -> Iterator[str]:
    filled = f", with the positions filled in between {found.turning_points:,} turning points"
    yield f"Tracks: {sum(found.rows.values()):,} rows{filled if found.turning_points else ''}"
    yield from (f"  {rows:,} {reason}" for reason, rows in found.rows.items() if rows)
    yield f"Tracks: {number(coverage.seen)} flight hours seen"
    yield from (f"  {number(loss.hours, 3)} not seen. {loss.title}" for loss in coverage.losses)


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
        if clock_fault := doubts.clock_fault(details.survey.totals):
            fix = f"{clock_fault} {doubts.CLOCK_REMEDY}"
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
    if measures.between_levels(totals) <= MOST_BETWEEN:
        terms["vertical.density"] = measures.density(totals)
    if (difference := measures.speed_difference(totals)) is not None:
        terms["vertical.speed_difference"] = difference
    if (overtaking := measures.overtaking_speed(totals)) is not None:
        terms[doubts.ALONG] = overtaking
    # No passings give no speed for them, and the risk should not wait for a speed that would multiply zero.
    if overtaking is not None or t.has(doubts.ALONG):
        terms["vertical.same.passings"] = measures.count(totals, "same")
    flows = measures.crossing_flows(totals)
    for flow in flows:
        at = f"vertical.crossing.flows.{flow.low:03}-{flow.high:03}"
        terms |= {f"{at}.angle": flow.angle, f"{at}.speed": flow.speed, f"{at}.proximities": flow.proximities}
    return terms if flows or t.has("vertical.crossing.flows") else terms | {"vertical.crossing.proximities": 0}


def _places(totals: Totals) -> dict[str, float]:
    busiest = totals.crossing_places.sort(-pl.col("weight"), "north", "east", "angle")
    rows = (
        (f"{abs(north):02}{'NS'[north < 0]}{abs(east):03}{'EW'[east < 0]}", angle, proximities)
        for north, east, angle, proximities in busiest.rows()
    )
    return place_terms("proximities", rows)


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
            "Too much of the traffic is between flight levels, so the tracks give no passing frequency. Check that "
            "altitudes are pressure altitudes, in the right unit. "
            "To see what they hold, use `crmspec check --out DIR`."
        )


def _checks(totals: Totals) -> Iterator[tuple[bool, str, str]]:
    """Whether the data is fit for use, what was found, and what to do if not."""
    hours, aad = measures.flight_time(totals), measures.typical_aad(totals)
    encounters = sum(measures.count(totals, kind) for kind in KINDS)
    yield (
        encounters >= FEW_ENCOUNTERS,
        f"The tracks hold {encounters:,} encounter{'s' * (encounters != 1)} in {number(hours)} flight hours.",
        "",  # The caveat on few passings says so.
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
    if converted := found.converted_flights:
        t.warn(
            f"The altitudes of {converted:,} flight{'s' * (converted != 1)} in the tracks are in metres among feet, "
            "as their speeds and levels show, and were converted. For a whole source, add `altitude_unit: m`."
        )
    doubts.warn_of_clocks(t, found.totals)
    if idle := found.files_without_positions:
        t.warn(f"No position near the band comes from {listing(idle)}. Check the content, and the unit of altitudes.")
    if (periods := found.totals.recording.periods) > 1:
        t.assume(f"The tracks lie in {periods} periods, which are taken to be a fair sample of the time between them.")


def _types(t: Terms, run: Run, found: Survey) -> dict[str, float]:
    """Flights and hours by type. A table of types goes before the tracks' own. Other aircraft are UNKNOWN."""
    sources = [source / "types" for source in t.names("traffic.tracks") if t.has(source / "types")]
    tables = tuple(dict.fromkeys(table_at(t, source) for source in sources))
    aircraft = found.totals.aircraft

    def work() -> dict[str, float]:
        in_tracks = pl.DataFrame(list(found.types.items()), {"icao24": pl.String, "type": pl.String}, orient="row")
        types = pl.concat([read_types(tables, aircraft["icao24"]), in_tracks]).unique("icao24", keep="first")
        typed = aircraft.join(types, on="icao24", how="left")
        name = pl.col("type").fill_null("UNKNOWN").str.replace_all(".", "_", literal=True).str.head(20)
        terms: dict[str, float] = {}
        for kind, flights, time in typed.group_by(name).agg(pl.col("flights", "time").sum()).sort("type").rows():
            terms |= {f"traffic.types.{kind}.flights": flights, f"traffic.types.{kind}.flight_time": time / HOUR}
        return terms

    return (
        run.once(("track types", tables, id(found)), work)
        if tables or (found.types and not t.has("aircraft.fleet"))
        else {}
    )
