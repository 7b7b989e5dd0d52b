"""The counters against published windows, cases worked by hand, and a counter that tries every pair."""

import math
import random
from collections import Counter
from itertools import combinations, groupby, pairwise, product

import numpy as np
import pytest
from pyproj import Geod

from crmspec.data.traffic import exposure, sample
from crmspec.data.traffic.exposure import Exposure, count_exposure
from crmspec.data.traffic.settings import CountingSettings, SpacingChange
from crmspec.data.traffic.whatif import closer_entries
from crmspec.model import pairing
from crmspec.model.counting import crossing_window
from tests.traffic.sky import LONG, PLACES, ROUTES, flight, network, passings, read, southbound

# EUR/SAM Corridor 2016: the two speeds, then the window in minutes by angle.
WINDOWS = {
    "Table 43": [(473.44, 492.71, {102: 16, 78: 13})],
    "Table 48": [
        (460.42, 460.96, {95: 16, 85: 15}),
        (460.42, 444.74, {90: 15}),
        (460.42, 486.13, {105: 17, 75: 13}),
        (460.42, 449.53, {110: 19, 70: 13}),
        (460.42, 454.99, {97: 16, 83: 14}),
        (460.42, 463.65, {105: 17, 75: 13}),
        (460.42, 475.51, {120: 21, 60: 12}),
        (456.91, 469.80, {96: 16, 84: 14}),
        (457.34, 461.46, {133: 27, 47: 12}),
        (463.47, 461.46, {133: 26, 47: 12}),
        (456.92, 424.12, {132: 27, 48: 12}),
        (457.34, 444.73, {126: 24, 54: 12}),
        (457.34, 470.57, {144: 35, 36: 12}),
        (463.47, 454.34, {155: 47, 25: 11}),
        (456.91, 511.96, {156: 48, 24: 11}),
        (463.47, 483.92, {136: 27, 44: 11}),
        (463.47, 477.85, {146: 35, 34: 11}),
    ],
    "Table 69": [
        (447.57, 494.72, {152: 43, 28: 11}),
        (447.57, 480.21, {160: 60, 20: 11}),
        (447.57, 460.47, {169: 111, 11: 11}),
        (447.57, 421.73, {162: 71, 18: 12}),
        (454.03, 467.83, {154: 47, 26: 11}),
        (476.85, 484.19, {138: 28, 42: 11}),
    ],
}


@pytest.mark.parametrize("table", WINDOWS)
def test_crossing_windows_match_eur_sam(table):
    for speed, other, printed in WINDOWS[table]:
        for angle, minutes in printed.items():
            assert crossing_window(80, speed, other, angle) * 60 == pytest.approx(minutes, abs=1.6)


def northbound(callsign, start, level=360):
    return flight(callsign, level, DELTA=start, CARGO=start + 23, BRAVO=start + 46, ALPHA=start + 69)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (northbound("B", 10), (0, 1)),
        (northbound("B", 23), (0, 1)),  # exactly at CARGO
        (northbound("B", 69), (0, 1)),  # exactly at the end of the route
        (northbound("B", 70), (0, 0)),
        (northbound("B", 10, level=350), (0, 0)),
        (northbound("B", 10, level=370), (0, 0)),
        (flight("B", 360, ALPHA=2, BRAVO=22, CARGO=42, DELTA=62), (1, 0)),
        (flight("B", 360, ALPHA=2, BRAVO=23, CARGO=44, DELTA=65), (1, 0)),  # exactly at BRAVO
        (flight("B", 360, ALPHA=2, BRAVO=23, CARGO=46, DELTA=67), (1, 0)),  # abreast for a whole segment
        (flight("B", 360, ALPHA=2, BRAVO=23, CARGO=48, DELTA=71), (0, 0)),  # draws level and falls back
        (flight("B", 360, ALPHA=2, BRAVO=22, CARGO=48, DELTA=71), (2, 0)),
        (flight("B", DELTA=(10, 340), ALPHA=(79, 360)), (0, 1)),  # adjacent at both its levels, and counted once
        (flight("B", DELTA=(10, 380), ALPHA=(79, 360)), (0, 1)),
    ],
)
def test_passings(tmp_path, other, expected):
    assert passings(read(tmp_path, [LONG, *southbound("A"), *other])) == expected


@pytest.mark.parametrize(("seconds", "pairs"), [(600, 1), (601, 0)])
def test_the_bound_of_the_window_is_included(tmp_path, seconds, pairs):
    flights = read(tmp_path, [LONG, *southbound("A", -28), *southbound("B", -28 + seconds / 60, 360)])
    assert passings(flights, gate=(("A1", "BRAVO"),)) == (pairs, 0)


def test_routes_within_five_degrees_are_one_track(tmp_path):
    net = network({"A1": ("ALPHA", "BRAVO"), "F3": ("ALPHA", "FORKS")}, PLACES | {"FORKS": (4, -29.8)})
    rows = [LONG, *flight("A", ALPHA=0, BRAVO=23), *flight("B", 360, "F3", FORKS=-20, ALPHA=26)]
    rows += flight("C", 340, "F3", FORKS=1, ALPHA=47)  # abeam BRAVO only after A has left
    counted = count_exposure(flights := read(tmp_path, rows, net=net), CountingSettings())
    assert (counted.total("opposite by link"), counted.total("pairs by degree")) == (1, 0)
    rows = [LONG, *flight("A", ALPHA=0, BRAVO=23), *flight("B", 360, "F3", ALPHA=5, FORKS=51)]
    flights = read(tmp_path, rows, net=net)
    assert passings(flights, gate=(("A1", "BRAVO"),), crossings=("ALPHA",)) == (1, 0)


def test_a_route_listed_the_other_way_round_has_the_same_lateral_directions(tmp_path):
    net = network(ROUTES | {"A2": ROUTES["A2"][::-1]})
    flights = read(tmp_path, [LONG, *southbound("A"), *flight("B", 350, "A2", ECHOS=3, HOTEL=72)], net=net)
    counted = count_exposure(flights, CountingSettings(gate=(("A1", "BRAVO"), ("A2", "GOLFS"))))
    # GOLFS is three degrees further along track, which is no part of the spacing: a degree of longitude at 7° N.
    assert counted.gate.spacing[0, 1] == pytest.approx(60.11 * math.cos(math.radians(7)), rel=2e-3)
    counted = count_exposure(flights, CountingSettings(gate=(("A1", "BRAVO"), ("A2", "FOXES"))))
    assert (counted.total("lateral same"), counted.total("lateral opposite")) == (1, 0)


def test_closer_entries_shorten_the_gaps_of_a_queue(tmp_path):
    starts = {"A": 0, "B": 10, "C": 25, "D": 33, "E": 38, "F": 200, "G": 210}
    rows = [row for name, start in starts.items() for row in southbound(name, start)]
    rows += [
        *southbound("H", 12, 370),
        *flight("J", 350, "A2", ECHOS=0, HOTEL=69),
        *flight("K", 350, "A2", ECHOS=10, HOTEL=79),
    ]
    flights = read(tmp_path, [LONG, *rows])
    shift = closer_entries(flights, SpacingChange(("A1",), current=600, proposed=420, queue_gap=3600))
    moved = dict(zip(flights.labels.decode(flights.flights["callsign"]), shift / 60, strict=True))
    assert moved == {"A": 0, "B": -3, "C": -6, "D": -7, "E": -7, "F": 0, "G": -3, "H": 0, "J": 0, "K": 0}


def course(a, b):
    (north, east), (to_north, to_east) = PLACES[a], PLACES[b]
    out, back, metres = Geod(ellps="WGS84").inv(east, north, to_east, to_north)
    return out, back + 180, metres / 1852


class Flown:
    """A random flight on a five-minute grid about midnight, so that ties are common. Some reports are left out.

    It is written half a minute late, since whole minutes would be taken as rounded.
    """

    def __init__(self, rng):
        self.route = rng.choice(list(ROUTES))
        stops = ROUTES[self.route][:: rng.choice([1, -1])]
        low = rng.randrange(len(stops) - 1)
        self.stops = stops[low : rng.randrange(low + 2, len(stops) + 1)]
        lengths = [course(a, b)[2] for a, b in pairwise(self.stops)]
        time, level, self.reports = rng.randrange(-90, 90, 5), rng.choice([290, 300, 310, 320]), {}
        for k, stop in enumerate(self.stops):
            if k in (0, len(self.stops) - 1) or rng.random() < 0.8:
                self.reports[stop] = time, level
            time += rng.choice([20, 25, 30])
            level = rng.choice([280, 290, 300, 310, 320]) if rng.random() < 0.2 and level > 280 else max(level, 290)
        self.time = {stop: minutes * 60 for stop, (minutes, _) in self.reports.items()}
        self.levels = {stop: {flown_level} - {280} for stop, (_, flown_level) in self.reports.items()}
        self.legs = {}
        for a, b in pairwise(self.reports):
            i, j = self.stops.index(a), self.stops.index(b)
            for k in range(i, j):
                self.legs[self.stops[k], self.stops[k + 1]] = either = self.levels[a] | self.levels[b]
                if k > i:
                    share = sum(lengths[i:k]) / sum(lengths[i:j])
                    self.time[self.stops[k]] = self.time[a] + round(share * (self.time[b] - self.time[a]))
                    self.levels[self.stops[k]] = either
        self.seconds = self.time[self.stops[-1]] - self.time[self.stops[0]]
        self.speed = min(sum(lengths) * 3600 / self.seconds, 575)
        self.south = stops == ROUTES[self.route]

    def heading(self, stop):
        k = self.stops.index(stop)
        return course(self.stops[k - 1], stop)[1] if k else course(stop, self.stops[1])[0]


def apart(one, other, *steps):
    return any(abs(a - b) in steps for a, b in product(one, other))


def brute_passings(a, b):
    """Walk the shared waypoints, and look at who is first at each."""
    shared = [stop for stop in a.stops if stop in b.stops]
    if a.route != b.route or len(shared) < 2:
        return 0
    lead = [np.sign(a.time[stop] - b.time[stop]) for stop in shared]
    adjacent = [apart(a.legs[p, q], b.legs.get((p, q)) or b.legs[q, p], 10) for p, q in pairwise(shared)]
    count = sum(near and x * y < 0 for near, (x, y) in zip(adjacent, pairwise(lead), strict=True))
    for abreast, places in groupby(range(len(lead)), key=lambda k: lead[k] == 0):
        places = list(places)
        before, after = max(places[0] - 1, 0), min(places[-1] + 1, len(lead) - 1)
        count += abreast and lead[before] * lead[after] <= 0 and any(adjacent[before:after])
    return count


def brute_force(flights):
    counts, gate = Counter(), {"A1": "BRAVO", "A2": "FOXES"}
    for a, b in combinations(flights, 2):
        way = "same" if a.south == b.south else "opposite"
        counts[f"{way} passings"] += brute_passings(a, b)
        p, q = gate.get(a.route), gate.get(b.route)
        if p in a.time and q in b.time and abs(a.time[p] - b.time[q]) <= 600:
            counts[f"{way} pairs"] += p == q and apart(a.levels[p], b.levels[q], 10)
            counts[f"lateral {way}"] += p != q and apart(a.levels[p], b.levels[q], 0)
        if (
            a.route != b.route
            and "CARGO" in a.time
            and "CARGO" in b.time
            and apart(a.levels["CARGO"], b.levels["CARGO"], 0, 10)
        ):
            # The least distance between two points that move in straight lines.
            va, vb = (f.speed / 3600 * np.exp(1j * math.radians(f.heading("CARGO"))) for f in (a, b))
            offset, relative = vb * b.time["CARGO"] - va * a.time["CARGO"], va - vb
            miss = abs(offset - relative * (offset * relative.conjugate()).real / abs(relative) ** 2)
            counts["crossing pairs"] += miss <= 80
            counts["proximities"] += miss <= 5
    counts["seconds"] = sum(f.seconds for f in flights)
    counts["gate flights"] = sum(bool(f.levels.get(gate.get(f.route))) for f in flights)
    return counts


@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_a_brute_force_counter(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    if seed % 2:
        monkeypatch.setattr(exposure, "POINTS_AT_ONCE", 4)
        monkeypatch.setattr(sample, "REPORTS_AT_ONCE", 90)
        monkeypatch.setattr(pairing, "PAIRS_AT_ONCE", 50)
    flights = [flown for flown in (Flown(rng) for _ in range(110)) if all(flown.legs.values())]
    late = [{stop: (time + 0.5, level) for stop, (time, level) in flown.reports.items()} for flown in flights]
    rows = [row for k, flown in enumerate(flights) for row in flight(f"TST{k}", route=flown.route, **late[k])]
    rng.shuffle(rows)
    cleaned = read(tmp_path, [LONG, *rows])
    whole, gate = (
        count_exposure(cleaned, CountingSettings(gate=gate)) for gate in ((), (("A1", "BRAVO"), ("A2", "FOXES")))
    )
    # The whole network also has the proximities of A2 with X9, which share no waypoint.
    listed = count_exposure(cleaned, CountingSettings(gate=(("A1", "BRAVO"),), crossings=("CARGO",)))
    assert brute_force(flights) == {
        "same passings": whole.total("same by link"),
        "opposite passings": whole.total("opposite by link"),
        "same pairs": gate.total("same by link"),
        "opposite pairs": gate.total("opposite by link"),
        "lateral same": gate.total("lateral same"),
        "lateral opposite": gate.total("lateral opposite"),
        "crossing pairs": whole.total("pairs by degree"),
        "proximities": listed.total("proximities by degree"),
        "seconds": whole.total("seconds by link"),
        "gate flights": sum(map(len, gate.counted)),
    }


@pytest.mark.parametrize("steps", [range(1), range(1, 2), range(3)])
def test_close_pairs_finds_each_pair_once(steps):
    rng = np.random.default_rng(len(steps))
    place, one, other, start, length = (rng.integers(0, top, 150) for top in (3, 5, 5, 40, 6))
    found = [
        pair
        for i, j in pairing.close_pairs(place, (one, other), start, start + length, steps)
        for pair in zip(i, j, strict=True)
    ]
    assert sorted(found) == [
        (i, j)
        for i, j in combinations(range(150), 2)
        if place[i] == place[j]
        and max(start[i], start[j]) <= min(start[i] + length[i], start[j] + length[j])
        and apart({one[i], other[i]} - {0}, {one[j], other[j]} - {0}, *steps)
    ]


def test_a_mistyped_sum_fails_and_an_empty_one_is_zero():
    exposure = Exposure(None)
    assert exposure.total("opposite by link") == 0
    for use in (exposure.total, exposure.mean, lambda name: exposure.add(name, np.empty(0, int))):
        with pytest.raises(KeyError):
            use("oposite by link")
