"""The flight time in the airspace that the tracks do not show, from each aircraft's sightings in order of time.

The time between one track of an aircraft and its next is a break. Each break is counted once: as a gap if its ends fit
unbroken flight, and otherwise by the rows heard in it and by the way from each end to the boundary.
"""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum

import numpy as np
import polars as pl

from crmspec.data.tracks.altitude_units import IN_METRES, flights_in_metres, judge_units
from crmspec.data.tracks.cleaning import FASTEST
from crmspec.data.tracks.recording import Recording
from crmspec.data.tracks.settings import LEVEL_TOLERANCE, LONGEST_ABSENCE, TrackSettings
from crmspec.data.tracks.sightings import VELOCITY, Sighting
from crmspec.model.paths import distance_to_border, great_circle_distance, points_between
from crmspec.model.trajectories import HOUR, MINUTE, Flags, Floats, Integers, norm, to_degrees, to_space

# A track that is this near to the boundary in time is taken to cross it.
WELL_INSIDE = 2 * MINUTE
# In a break up to this long an aircraft may turn or hold. After a longer one it must be on its way.
_SHORT_BREAK = 10 * MINUTE
# The straight line across a right-angled turn is 0.71 of the way flown.
_LEAST_PROGRESS = 0.65
_CRUISE = 460  # kt, where a track gives no speed
# OpenSky repeats the last position for this long after an aircraft has left its coverage.
_REPEATED = 5 * MINUTE
_POINTS_A_GAP = 32
_NEVER = 2**60


class Cause(StrEnum):
    GAPS = "gaps"
    ENDS = "ends"
    NO_POSITION = "no position"
    REJECTED = "rejected"
    WRONG_UNIT = "wrong unit"


_KIND, _TIME = pl.col("kind"), pl.col("time")
_IS_FIX = _KIND.le(Sighting.END)
_HEARD_AS = {
    Cause.NO_POSITION: (Sighting.NO_POSITION, Sighting.STALE),
    Cause.REJECTED: (Sighting.REJECTED,),
    Cause.WRONG_UNIT: (Sighting.LOW,),
}


def unseen_time(
    groups: Iterable[pl.DataFrame], recording: Recording, rules: TrackSettings
) -> tuple[dict[Cause, int], pl.DataFrame]:
    """The time in ms, and the flights that are unseen only because they are in metres.

    Each frame holds all the sightings of some aircraft.
    """
    total, in_metres = Counter[Cause](), [IN_METRES.to_frame()]
    for sightings in groups:
        if sightings.height:
            ordered = sightings.sort("icao24", "time", "kind", "latitude", "longitude", "altitude")
            judged = _with_heard_time(_located(ordered, rules))
            total.update(_in_breaks(judged, recording, rules))
            in_metres.append(flights_in_metres(judged))
    return {cause: total[cause] for cause in Cause}, pl.concat(in_metres).sort("icao24", "since")


def _column(sightings: pl.DataFrame, name: str) -> Floats:
    return sightings[name].to_numpy()


def _points(sightings: pl.DataFrame) -> Floats:
    return to_space(_column(sightings, "latitude"), _column(sightings, "longitude"))


def _located(sightings: pl.DataFrame, rules: TrackSettings) -> pl.DataFrame:
    """Adds what is known of `in_band` and `in_region`, and `to_border`: the time onward from an end, or back from a
    start, to the boundary."""
    points, altitude, kind = _points(sightings), _column(sightings, "altitude"), sightings["kind"].to_numpy()
    placed = np.isfinite(points[0]) & np.isfinite(points[2])
    in_region = np.ones(len(kind), bool)
    in_region[placed] = rules.in_region(*to_degrees(points[:, placed]))
    velocity = sightings.select(VELOCITY).to_numpy().T * np.where(kind == Sighting.START, -1, 1)
    speed, to_border = norm(velocity), np.full(len(kind), np.inf)
    if rules.region:
        at = in_region & (speed > 1)
        to_border[at] = distance_to_border(rules.region, points[:, at], velocity[:, at]) / speed[at] * HOUR
    wrong_unit, in_metres = judge_units(sightings, points, rules)
    climb = _column(sightings, "climb") * np.where(kind == Sighting.START, -1, 1)
    return sightings.with_columns(
        speed=speed,
        in_metres=in_metres,
        to_border=to_border,
        in_band=pl.when(_KIND == Sighting.ON_GROUND)
        .then(False)
        .when(pl.col("altitude").is_not_null())
        .then(pl.Series(rules.in_band(altitude) | wrong_unit)),
        in_region=pl.when(pl.Series(placed)).then(pl.Series(in_region)),
        at_border=to_border <= WELL_INSIDE,
        at_band_edge=rules.in_band(altitude) & (np.abs(climb) > LEVEL_TOLERANCE) & ~rules.in_band(altitude + 2 * climb),
    )


def _with_heard_time(sightings: pl.DataFrame) -> pl.DataFrame:
    """Adds `heard`: the time in the airspace that a row without a track stands for.

    What a row does not say of its place is taken from the rows before and after it, in one `contact`.
    """
    new_contact = (pl.col("icao24") != pl.col("icao24").shift()) | (_TIME.diff() > LONGEST_ABSENCE)
    contact = pl.col("contact")

    def nearest(known: pl.Expr) -> list[pl.Expr]:
        of_known = pl.when(known.is_not_null()).then(contact)
        return [
            pl.when(of_known.fill_null(strategy=way) == contact).then(known.fill_null(strategy=way))
            for way in ("forward", "backward")
        ]

    def possibly(known: pl.Expr) -> pl.Expr:
        before, after = nearest(known)
        return pl.coalesce(before | after, before, after, True)

    inside = possibly(pl.col("in_band") & ~pl.col("at_band_edge")) & possibly(
        pl.col("in_region") & ~pl.col("at_border")
    )
    repeated = (_KIND == Sighting.STALE) & (_TIME - nearest(pl.when(_IS_FIX).then(_TIME))[0] <= _REPEATED)
    until_next = pl.when(contact.shift(-1) == contact).then(_TIME.shift(-1) - _TIME).otherwise(MINUTE)
    return sightings.with_columns(contact=new_contact.fill_null(True).cum_sum()).with_columns(
        heard=pl.when(~_IS_FIX & inside & ~repeated.fill_null(False)).then(until_next).otherwise(0)
    )


def _in_breaks(sightings: pl.DataFrame, recording: Recording, rules: TrackSettings) -> dict[Cause, int]:
    # A row that shows the aircraft under the band ends a break, as a track does.
    shown_low = _KIND.is_in([Sighting.ON_GROUND, Sighting.LOW]) & ~pl.col("in_band")
    other_aircraft = (pl.col("icao24") != pl.col("icao24").shift()).fill_null(True)
    bounds = sightings.select(_IS_FIX | shown_low | other_aircraft).to_series().to_numpy()
    ends, number = sightings.filter(bounds), bounds.cumsum() - 1
    # Break i follows row i of `ends`.
    kind, time = ends["kind"].to_numpy(), ends["time"].to_numpy()
    same_aircraft = np.append(ends["icao24"].rle_id().diff().to_numpy()[1:] == 0, False)
    placed = ends.select(_IS_FIX | shown_low).to_series().to_numpy()
    next_time = np.where(same_aircraft, np.roll(time, -1), _NEVER)
    length = recording.clock(next_time) - recording.clock(time)

    between = np.flatnonzero(same_aircraft & np.isin(kind, [Sighting.END, Sighting.ISOLATED]))
    between = between[kind[between + 1] <= Sighting.ISOLATED]
    gaps = between[_fit_unbroken_flight(ends[between], ends[between + 1], rules)]
    found = {Cause.GAPS: int(np.rint(length[gaps] * _share_inside(ends[gaps], ends[gaps + 1], rules)).sum())}
    no_gap = np.ones(len(kind), bool)
    no_gap[gaps] = False

    heard = np.zeros(len(kind), np.int64)
    for cause, kinds in _HEARD_AS.items():
        weights = sightings["heard"].to_numpy() * np.isin(sightings["kind"].to_numpy(), kinds)
        in_break = np.bincount(number, weights, len(kind)).astype(np.int64) * no_gap
        found[cause], heard = int(in_break.sum()), heard + in_break

    reach = _unseen_to_border(ends, recording)
    onward, back = reach * (kind == Sighting.END), reach * (kind == Sighting.START)
    # Before the first row that places an aircraft, nothing limits how long it has flown.
    limit = np.where(placed, length, _NEVER)
    to_borders = np.minimum(onward + np.roll(back, -1) * same_aircraft, limit)
    found[Cause.ENDS] = int(np.maximum(to_borders - heard, 0)[no_gap].sum() + back[~np.roll(same_aircraft, 1)].sum())
    return found


def _fit_unbroken_flight(ends: pl.DataFrame, starts: pl.DataFrame, rules: TrackSettings) -> Flags:
    duration = starts["time"].to_numpy() - ends["time"].to_numpy()
    speed = great_circle_distance(_points(ends), _points(starts)) / np.maximum(duration, 1) * HOUR
    own_speed = np.fmin(np.fmin(_column(ends, "speed"), _column(starts, "speed")), _CRUISE)
    renamed = (ends["callsign"] != starts["callsign"]).fill_null(False).to_numpy()
    landed = (_column(ends, "climb") < -LEVEL_TOLERANCE) & (_column(starts, "climb") > LEVEL_TOLERANCE)
    on_its_way = (speed >= _LEAST_PROGRESS * own_speed) & ~((renamed | landed) & (duration > LONGEST_ABSENCE))
    returned = (ends["at_border"] & starts["at_border"]) | (ends["at_band_edge"] & starts["at_band_edge"])
    possible = (speed <= FASTEST) & (on_its_way | (duration <= _SHORT_BREAK)) & ~returned.to_numpy()
    fits: Flags = possible | (duration <= rules.max_gap)
    return fits


def _share_inside(ends: pl.DataFrame, starts: pl.DataFrame, rules: TrackSettings) -> Floats:
    """Of the straight way across each gap."""
    shares = (np.arange(_POINTS_A_GAP) + 0.5) / _POINTS_A_GAP
    before, after = _column(ends, "altitude")[:, None], _column(starts, "altitude")[:, None]
    inside = rules.in_band(before + shares * (after - before))
    if rules.region:
        inside &= rules.in_region(*points_between(_points(ends), _points(starts), shares)).reshape(inside.shape)
    share: Floats = inside.mean(axis=1)
    return share


def _unseen_to_border(ends: pl.DataFrame, recording: Recording) -> Integers:
    """The recorded time between the boundary and each end of a track that lies in cruise, well inside it."""
    cruising = pl.col("in_band") & (pl.col("climb").abs() <= LEVEL_TOLERANCE) & pl.col("to_border").is_finite()
    way = pl.when(cruising).then(pl.col("to_border").round()).otherwise(0).cast(pl.Int64)
    at_border = ends.select(_TIME + pl.when(_KIND == Sighting.START).then(-way).otherwise(way)).to_series()
    unseen = np.abs(recording.clock(at_border.to_numpy()) - recording.clock(ends["time"].to_numpy()))
    return np.where(unseen > WELL_INSIDE, unseen, 0)
