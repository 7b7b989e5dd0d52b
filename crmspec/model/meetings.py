"""Flights that meet on different segments: where their paths coincide, cross, merge or part.

As for tracks, a meeting is one unbroken spell within a distance. `legs_nearby` finds the legs on which one may lie, and
`meetings` follows each spell to both its ends, so that it counts once. A leg is known by the point that starts it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crmspec.model.arcs import PARALLEL, RADIUS, Stretches
from crmspec.model.counting import Found, Points
from crmspec.model.junctions import SHARP
from crmspec.model.links import Links
from crmspec.model.pairing import Ints, Mask, Pairs, joined, rows_of, run_starts
from crmspec.model.trajectories import Floats, dot, expand, norm

SLICE = 600  # s: for this long, two aircraft move in straight lines relative to each other
_PIECE = 15.0  # NM
_MOST_PIECES = 40_000
_TOGETHER = 0.02  # NM
_IN_LINE = np.cos(np.radians(0.5))
_LEAST_MOTION = 2 / 3600  # NM a second


class Watched(NamedTuple):
    """By link, the shares of its length between which it is near another segment. `low` > `high` where it is not."""

    low: Floats
    high: Floats


def watched_stretches(links: Links, within: float) -> Watched:
    """Where flights may meet, apart from those that share a segment or cross at a waypoint of both."""
    flown, count = links.flown, np.ceil(links.length[links.flown] / _PIECE).astype(np.int64)
    if count.sum() > _MOST_PIECES:
        return Watched(np.zeros(len(links.start)), np.ones(len(links.start)))
    whose, number = expand(np.zeros_like(count), count - 1)
    pieces = Stretches(flown[whose], number / count[whose], (number + 1) / count[whose])
    near = np.zeros(len(whose), bool)
    for i, j in links.arcs.nearby(pieces, within):
        one, other = pieces.arc[i], pieces.arc[j]
        shared = links.shared_waypoint(one, other)
        outward = np.where((links.start[one] == shared) == (links.start[other] == shared), 1, -1)
        keep = (one != other) & ((shared < 0) | (outward * links.arcs.cosine(one, other) > np.cos(np.radians(SHARP))))
        near[i[keep]] = near[j[keep]] = True
    low, high = np.ones(2 * links.segment.max(initial=0) + 2), np.zeros(2 * links.segment.max(initial=0) + 2)
    course, start, end = links.course[pieces.arc[near]], pieces.low[near], pieces.high[near]
    np.minimum.at(low, np.append(course, course ^ 1), np.append(start, 1 - end))
    np.maximum.at(high, np.append(course, course ^ 1), np.append(end, 1 - start))
    return Watched(low[links.course], high[links.course])


class Candidates(NamedTuple):
    """Pairs of legs a < b, and the start of a slice of time in which they may be close."""

    a: Ints
    b: Ints
    since: Ints


def legs_nearby(
    points: Points, links: Links, watched: Watched, within: float, reach: int, seconds: int
) -> Iterator[Candidates]:
    """Legs on different segments, at the same or adjacent levels, that are `within` NM at times `seconds` apart."""
    legs = np.flatnonzero(np.append(watched.low < watched.high, False)[points.link])
    if not len(legs):
        return
    link, enter = points.link[legs], points.time[legs]
    duration, slack = np.maximum(points.time[legs + 1] - enter, 1e-3), seconds / 2
    low, high, step = watched.low[link], watched.high[link], max(SLICE, seconds)
    first, last = enter + low * duration - slack, enter + high * duration + slack
    whose, number = expand(np.floor(first / step).astype(np.int64), np.floor(last / step).astype(np.int64))
    since, duration, leg, link = number * step - enter[whose], duration[whose], legs[whose], link[whose]
    visits = Stretches(
        link,
        np.maximum((since - slack) / duration, low[whose]),
        np.minimum((since + step + slack) / duration, high[whose]),
    )
    levels = points.before[leg], points.after[leg + 1]
    for i, j in links.arcs.nearby(visits, within, number - number.min(), levels, range(reach + 1)):
        keep = np.flatnonzero(links.segment[link[i]] != links.segment[link[j]])
        yield Candidates(leg[i[keep]], leg[j[keep]], number[i[keep]] * step)


def legs_at_waypoints(points: Points, links: Links, i: Ints, j: Ints) -> Candidates:
    """The legs to and from pairs of points."""
    a, b = np.concatenate([i - 1, i - 1, i, i]), np.concatenate([j - 1, j, j - 1, j])
    one, other = points.link[a], points.link[b]
    keep = np.flatnonzero((one >= 0) & (other >= 0) & (links.segment[one] != links.segment[other]))
    return Candidates(a[keep], b[keep], np.tile((points.time[i] + points.time[j] - SLICE) // 2, 4)[keep])


def follow_one_bend(points: Points, links: Links, a: Ints, b: Ints) -> Mask:
    """Whether two legs are at an angle only because they lie on either side of a bend in one path."""

    def cosine(one: Ints, other: Ints) -> Floats:
        one, other = points.link[one], points.link[other]
        return links.arcs.cosine(one, other) * ((one >= 0) & (other >= 0))

    mine, theirs = [cosine(a + step, b) for step in (-1, 1)], [cosine(a, b + step) for step in (-1, 1)]
    same, opposite = np.minimum(mine, theirs[::-1]) >= PARALLEL, np.maximum(mine, theirs) <= -PARALLEL
    return np.asarray((same | opposite).any(axis=0))


class Passed:
    """The passings that are counted on shared segments, so that none is counted again as something else."""

    def __init__(self, points: Points, found: list[Found]) -> None:
        i, j = joined((each.i, each.j) for each in found)
        self._flight = points.flight
        self._keys = np.sort((points.flight[j] << 32) | i)

    def between(self, first: Ints, last: Ints, other: Ints) -> Mask:
        """Whether a flight, on its legs from `first` to `last`, passes the flight of the point `other`."""
        flight = self._flight[other] << 32
        return np.searchsorted(self._keys, flight + first) < np.searchsorted(self._keys, flight + last, side="right")


class Meetings(NamedTuple):
    """The legs and the time of each closest approach, and the angle between the tracks."""

    a: Ints
    b: Ints
    time: Floats
    angle: Floats


class _Pieces(NamedTuple):
    """Times in which two flights each keep to one leg. `lead` has how far b is ahead of a at the start and the end."""

    spell: Ints
    a: Ints
    b: Ints
    times: Floats
    lead: Floats
    closest: Floats
    distance: Floats
    levels_off: Mask  # whether the distance has a least value of its own there, and not only at a turn or an end
    cut_off: Mask  # whether the two are still closing where one of them starts or ends


def meetings(
    points: Points, links: Links, candidates: Candidates, within: float, passed: Passed
) -> tuple[Meetings, ...]:
    """The passings on paths that coincide, the crossing proximities, and those cut off by the end of a flight."""
    a, b, time = _closest_moments(points, links, candidates, within)
    pair = (points.flight[a] << 32) | points.flight[b]
    order = np.argsort(pair, kind="stable")
    a, b, time, pair = a[order], b[order], time[order], pair[order]
    found = []
    while True:
        opens = run_starts(pair)
        pieces = _follow(points, links, a[opens], b[opens], time[opens], within)
        found.append(_judge(points, links, pieces, passed))
        # Two flights may meet again after they have parted.
        first, spell = np.flatnonzero(run_starts(pieces.spell)), np.cumsum(opens) - 1
        start, end = pieces.times[0, first], np.maximum.reduceat(pieces.times[1], first)
        again = ~opens & ((time < start[spell] - 1) | (time > end[spell] + 1))
        if not again.any():
            return tuple(Meetings(*joined(kind)) for kind in zip(*found, strict=True))
        a, b, time, pair = a[again], b[again], time[again], pair[again]


def _positions(points: Points, links: Links, legs: Ints, time: Floats) -> Floats:
    enter = points.time[legs]
    return links.arcs.at(points.link[legs], (time - enter) / np.maximum(points.time[legs + 1] - enter, 1e-3))


def _solve(one: list[Floats], other: list[Floats]) -> tuple[Floats, Floats, Floats, Floats]:
    """From both positions at two times: the share of that time, of any size, at which the two are closest; their least
    distance within that time; their last distance; and how far they move relative to each other."""
    start, end = ((theirs - mine) * RADIUS for mine, theirs in zip(one, other, strict=True))
    motion = end - start
    moved = dot(motion, motion)
    share = -dot(start, motion) / np.maximum(moved, 1e-18)
    return share, norm(start + motion * np.clip(share, 0, 1)), norm(end), np.sqrt(moved)


def _closest_moments(points: Points, links: Links, candidates: Candidates, within: float) -> tuple[Ints, Ints, Floats]:
    a, b, since = candidates
    shift = points.dither(a, b) / 2
    start = np.maximum(np.maximum(points.time[a] + shift, points.time[b] - shift), since)
    end = np.minimum(np.minimum(points.time[a + 1] + shift, points.time[b + 1] - shift), since + SLICE)
    a, b, shift, start, end = rows_of((a, b, shift, start, end), np.flatnonzero(start <= end))
    one, other = (
        [_positions(points, links, leg, time + by) for time in (start, end)] for leg, by in ((a, -shift), (b, shift))
    )
    share, distance, _, _ = _solve(one, other)
    close = np.flatnonzero(distance <= within)
    return a[close], b[close], (start + np.clip(share, 0, 1) * (end - start))[close]


def _follow(points: Points, links: Links, a: Ints, b: Ints, time: Floats, within: float) -> _Pieces:
    """The spells that hold these moments, in order of spell and time."""
    back, onward = (list(_walk(points, links, (a, b), time, step, within)) for step in (-1, 1))
    pieces = [np.concatenate(column, axis=-1) for column in zip(*back[::-1], *onward, strict=True)]
    order = np.argsort(pieces[0], kind="stable")
    return _Pieces(*(column.take(order, axis=-1) for column in pieces))


def _walk(points: Points, links: Links, legs: Pairs, time: Floats, step: int, within: float) -> Iterator[_Pieces]:
    """A piece of each spell at a time, backwards or onwards, until the two are out of range or one is no more seen."""
    (a, b), spell, shift = legs, np.arange(len(time)), points.dither(*legs) / 2
    while True:
        turn_a, turn_b = points.time[a + (step > 0)] + shift, points.time[b + (step > 0)] - shift
        until = step * np.minimum(np.minimum(step * turn_a, step * turn_b), step * time + SLICE)
        one, other = (
            [_positions(points, links, leg, each + by) for each in (time, until)]
            for leg, by in ((a, -shift), (b, shift))
        )
        share, distance, last_distance, moved = _solve(one, other)
        pole, seconds = links.arcs.pole.take(points.link[a], axis=1), np.abs(until - time)
        lead = [RADIUS * dot(np.cross(pole, mine, axis=0), theirs) for mine, theirs in zip(one, other, strict=True)]
        next_a, next_b = a + step * (turn_a == until), b + step * (turn_b == until)
        seen = (points.link[next_a] >= 0) & (points.link[next_b] >= 0)
        levels_off = ((np.abs(share - 0.5) - 0.5) * seconds <= 0.5) & (moved > _LEAST_MOTION * seconds + 1e-6)
        cut_off = ~seen & (last_distance <= distance + 1e-6) & (distance > _TOGETHER)
        closest = time + np.clip(share, 0, 1) * (until - time)
        yield _Pieces(
            spell, a, b, np.stack([time, until][::step]), np.stack(lead[::step]), closest, distance, levels_off, cut_off
        )
        going = np.flatnonzero(seen & (last_distance <= within))
        if not len(going):
            return
        spell, a, b, time, shift = rows_of((spell, next_a, next_b, until, shift), going)


def _judge(points: Points, links: Links, pieces: _Pieces, passed: Passed) -> tuple[Meetings, ...]:
    """A spell is a passing if the two change order where their paths coincide, or else a proximity if they cross."""
    spell, one, other = pieces.spell, points.link[pieces.a], points.link[pieces.b]
    first, cosine = np.flatnonzero(run_starts(spell)), links.arcs.cosine(one, other)
    is_new = ~passed.between(pieces.a[first], np.maximum.reduceat(pieces.a, first), pieces.b[first])

    def any_in_spell(found: Mask) -> Mask:
        return np.logical_or.reduceat(found, first)

    def closest_of(among: Ints) -> Ints:
        among = among[np.lexsort((~pieces.cut_off[among], pieces.distance[among].round(4), spell[among]))]
        return among[run_starts(spell[among])]

    def as_meetings(at: Ints) -> Meetings:
        return Meetings(pieces.a[at], pieces.b[at], pieces.closest[at], np.degrees(np.arccos(cosine[at].clip(-1, 1))))

    coincide = np.abs(cosine) >= PARALLEL
    along = np.flatnonzero(coincide)
    opening, closing = along[run_starts(spell[along])], along[::-1][run_starts(spell[along[::-1]])][::-1]
    before, after = (lead * (np.abs(lead) > _TOGETHER) for lead in (pieces.lead[0, opening], pieces.lead[1, closing]))
    passes = np.zeros(len(first), bool)
    passes[spell[opening]] = before * after <= 0
    overlaid = coincide & (links.segment[one] != links.segment[other])
    # Two segments end to end are in line, but have no stretch in common.
    overlaid[overlaid.copy()] = links.arcs.common_length(one[overlaid], other[overlaid], RADIUS) > _TOGETHER
    # Paths that cross within 5° make a passing even if the order stays, as tracks do. It is in no other count.
    passes = (passes & any_in_spell(overlaid)) | any_in_spell(
        overlaid & pieces.levels_off & (np.abs(cosine) < _IN_LINE)
    )
    crossing: Ints = np.flatnonzero(~coincide & (is_new & ~passes)[spell])
    bent = crossing[np.diff(first, append=len(spell))[spell[crossing]] > 2]
    crossing = closest_of(np.setdiff1d(crossing, bent[follow_one_bend(points, links, pieces.a[bent], pieces.b[bent])]))
    passing, cut_off = closest_of(along[(is_new & passes)[spell[along]]]), pieces.cut_off[crossing]
    return as_meetings(passing), as_meetings(crossing[~cut_off]), as_meetings(crossing[cut_off])
