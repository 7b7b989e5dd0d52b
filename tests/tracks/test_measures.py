"""The statistics, against closed forms and against what was put into the tracks."""

import math

import numpy as np
import polars as pl
import pytest
from scipy.stats import binomtest

from crmspec.data.tracks import measures
from tests.tracks.invented import NOON, count, flight


@pytest.mark.parametrize(("overlaps", "passings"), [(0, 1), (0, 49), (3, 40), (40, 40), (700, 5000)])
def test_the_range_of_py_is_the_exact_binomial_one(overlaps, passings):
    misses = pl.DataFrame({"feet": [100, 101], "weight": [overlaps, passings - overlaps]})
    share = measures.overlap_share(misses, wingspan=100, confidence=0.95)
    assert (share.overlaps, share.passings) == (overlaps, passings)
    assert (share.low, share.high) == pytest.approx(tuple(binomtest(overlaps, passings).proportion_ci()), rel=1e-6)


def test_no_passings_bound_nothing():
    share = measures.overlap_share(pl.DataFrame(schema={"feet": pl.Int64, "weight": pl.Int64}), 100, 0.95)
    assert (share.low, share.high) == (0, 1)


def test_the_overtaking_speed_keeps_the_mean_of_its_inverse(tmp_path):
    flights = [
        flight(f"{name}{gain}", level=level, speed=speed, at=(gain, 8), span=(-2000, 2000), step=40)
        for gain in (10, 60)
        for name, level, speed in (("a", 350, 450), ("b", 360, 450 + gain))
    ]
    assert measures.overtaking_speed(count(tmp_path, *flights).totals) == pytest.approx(2 / (1 / 10 + 1 / 60), rel=1e-3)


def test_crossing_flows_keep_the_mean_of_the_inverse_relative_speed(tmp_path):
    pairs = [(flight(f"a{n}", 0, at=(n, 8)), flight(f"b{n}", n, 360, at=(n, 8))) for n in (6, 14, 70)]
    shallow, steep = measures.crossing_flows(count(tmp_path, *(track for pair in pairs for track in pair)).totals)
    assert (shallow.low, shallow.high, shallow.proximities, steep.low, steep.proximities) == (5, 15, 2, 65, 1)
    assert (steep.angle, steep.speed) == pytest.approx((70, 480), rel=1e-4)

    def inverse(angle):
        return 1 / math.sqrt(2 - 2 * math.cos(math.radians(angle)))

    assert inverse(shallow.angle) == pytest.approx((inverse(6) + inverse(14)) / 2, rel=1e-4)


def test_aad_comes_from_level_flight_only(tmp_path):
    seconds = pl.col("timestamp") - NOON
    weaving = flight("a", span=(-3000, 3000)).with_columns(pl.col("altitude") + 25 * (seconds / 10 % 3 - 1))
    climbing = flight("b", span=(-300, 300)).with_columns(pl.col("altitude") + seconds * 8)
    aad = measures.typical_aad(count(tmp_path, weaving, climbing).totals)
    assert aad.hours * 3600 == pytest.approx(6000 - 110)
    assert aad.sd == pytest.approx(25 * math.sqrt(2 / 3 + 1 / 12), rel=1e-3)
    assert measures.typical_aad(count(tmp_path, climbing).totals) is None


def test_altitudes_that_all_read_as_the_level_do_not_give_an_aad_of_zero(tmp_path):
    assert measures.typical_aad(count(tmp_path, flight("a")).totals).sd == pytest.approx(100 / math.sqrt(12))


def test_position_noise_is_recovered(tmp_path):
    track = flight("a", 90, at=(0, 8), span=(0, 28_000), step=4)
    noise = np.random.default_rng(1).normal(0, 200 * 0.3048 / 110_574, track.height)
    found = count(tmp_path, track.with_columns(pl.col("latitude") + noise))
    assert measures.position_noise(found.totals) == pytest.approx(200, rel=0.1)
