"""The invented sky as tracks: density against its truth, and no verdict that a loss of data improves."""

from functools import cache

import numpy as np
import polars as pl
import pytest

from crmspec.data.tracks import measures
from crmspec.model.trajectories import HOUR
from tests.sky import truth
from tests.sky.sky import DAY, ROUTES, START, invented_sky
from tests.support import assess, close, values, write
from tests.tracks.invented import count

SCENARIO = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1e-9, pz_same: 0.42}
vertical: {py_same: 1, relative_speed: {across: 20 kt, vertical: 1.5 kt}}
traffic: {tracks: {sky: {table: "*.parquet"}}, surveillance: {part: 96 h}}
"""
BOUNDARY = "airspace: {boundary: {corners: [[7.1, 16.1], [7.1, 23.9], [13.9, 23.9], [13.9, 16.1]]}}\n"
SECONDS = pl.col("timestamp") - START
NUMBER = pl.col("callsign").str.slice(3).cast(pl.Int64)
SAMPLING_ERROR = 0.15


@cache
def sky_of(seed):
    sky = invented_sky(seed, flights=900, days=3)
    return sky, sky.tracks(60)


def judged(folder, tracks, *changes, boundary=BOUNDARY):
    for number, frame in enumerate(tracks if isinstance(tracks, list) else [tracks]):
        frame.write_parquet(folder / f"{number}.parquet")
    return assess(write(folder, SCENARIO + boundary), *changes)


@pytest.fixture(scope="module", params=[1])
def whole(request, tmp_path_factory):
    tracks = sky_of(request.param)[1]
    results = judged(tmp_path_factory.mktemp("whole"), tracks)
    return request.param, tracks, results


def chosen(seed, share):
    return NUMBER.is_in(np.flatnonzero(np.random.default_rng(seed).random(900) < share).tolist())


def stretches(seed, period, seen):
    """Each aircraft is seen for `seen` minutes in each `period`, at its own times."""
    phase = pl.lit(pl.Series(np.random.default_rng(seed).uniform(0, period, 900))).gather(NUMBER)
    return (SECONDS / 60 + phase) % period < seen


LOSSES = {
    "short gaps": lambda tracks, seed: tracks.filter(stretches(seed, 12, 9)),
    "long gaps": lambda tracks, seed: tracks.filter(stretches(seed, 70, 38)),
    "no positions": lambda tracks, seed: tracks.with_columns(pl.when(~chosen(seed, 0.35)).then("latitude")),
    "a day of half the aircraft": lambda tracks, seed: [
        tracks.filter(chosen(seed, 0.5)),
        tracks.filter(~chosen(seed, 0.5), NUMBER < 600),
    ],
}


def test_sound_tracks_stay_met(whole, tmp_path):
    _, tracks, results = whole
    hours = f"traffic.tracks.sky.declared_flight_time={values(results)['vertical.flight_time'] * 1.005} h"
    daily = [day for _, day in tracks.group_by(SECONDS // DAY)]
    for each in (results, judged(tmp_path, daily, hours), judged(tmp_path, daily, boundary="")):
        assert each["assessments"]["vertical_technical"]["status"] == "met"
        assert each["caveats"] == []


@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_that_the_data_shows_never_gives_met(whole, tmp_path, name):
    seed, tracks, results = whole
    true = results["assessments"]["vertical_technical"]["risk"]
    tls = f"tls.vertical_technical={true * (1 - SAMPLING_ERROR)}"
    lossy = judged(tmp_path, LOSSES[name](tracks, seed), tls)["assessments"]["vertical_technical"]
    assert lossy["risk"] < 0.95 * true
    assert lossy["met"] is not True
    assert lossy["upper"] == close(true, 2 * SAMPLING_ERROR)


def test_long_gaps_with_no_boundary_have_no_factor(whole, tmp_path):
    seed, tracks, _ = whole
    lossy = judged(tmp_path, tracks.filter(stretches(seed, 45, 12)), boundary="")["assessments"]["vertical_technical"]
    assert (lossy["status"], lossy["upper"]) == ("not shown", None)


def test_dropped_aircraft_show_against_the_declared_time_with_each_loss_once(whole, tmp_path):
    seed, tracks, results = whole
    declared = values(results)["vertical.flight_time"]
    kept = tracks.filter(chosen(seed, 0.8), stretches(seed, 30, 24))
    lossy = judged(tmp_path, kept, f"traffic.tracks.sky.declared_flight_time={declared} h")
    found, true = (each["assessments"]["vertical_technical"] for each in (lossy, results))
    assert found["upper"] / found["risk"] == close(declared / values(lossy)["vertical.flight_time"], 1e-6)
    assert found["upper"] == close(true["risk"], 2 * SAMPLING_ERROR)


def test_a_missing_day_is_a_caveat(whole, tmp_path):
    (caveat, *_) = sorted(judged(tmp_path, whole[1].filter(SECONDS // DAY != 1))["caveats"], key=lambda c: -c["factor"])
    assert (caveat["id"], caveat["factor"]) == ("tracks-hours-without-data", close(1.5, 0.05))


def test_aircraft_in_metres_give_the_true_result(whole, tmp_path):
    seed, tracks, results = whole
    mixed = tracks.with_columns((pl.col("altitude") * pl.when(chosen(seed, 0.3)).then(0.3048).otherwise(1)).round())
    found = judged(tmp_path, mixed)
    assert found["caveats"] == []
    assert values(found)["vertical.technical_risk"] == close(values(results)["vertical.technical_risk"])


@pytest.mark.parametrize("semicircular", [True, False])
def test_density_and_speed_difference_against_the_truth(tmp_path, semicircular):
    sky = invented_sky(3, flights=900, days=1, routes={"A1": ROUTES["A1"]}, semicircular=semicircular)
    totals = count(tmp_path, sky.tracks(60), slice_length=48 * HOUR).totals
    # Of six levels, five have one above them. Two Gaussian speeds differ by 2 sd / √π on average.
    assert measures.density(totals) == close(truth.density(sky) * 5 / 6, 0.12)
    assert measures.speed_difference(totals) == close(2 * 20 / np.sqrt(np.pi), 0.08)


def test_density_where_only_every_second_level_is_flown(tmp_path):
    sky = invented_sky(4, flights=800, days=1, routes={"A1": ROUTES["A1"]}, levels=(310, 330, 350, 370))
    totals = count(tmp_path, sky.tracks(60), slice_length=48 * HOUR).totals
    assert measures.density(totals) == close(truth.density(sky) * 3 / 4, 0.2)


def test_one_flight_less_never_moves_the_risk_or_the_density_by_a_jump(whole, tmp_path):
    seed, tracks, results = whole
    overtakings = [each.first for each in truth.encounters(sky_of(seed)[0], 2) if each.kind == "same"]
    for number in overtakings[:2]:
        fewer = values(judged(tmp_path, tracks.filter(number != NUMBER)))
        for name, step in (("technical_risk", 0.02), ("speed_difference", 0.02), ("density", 0.1)):
            assert fewer[f"vertical.{name}"] == close(values(results)[f"vertical.{name}"], step)
    assert overtakings


def test_a_busy_route_that_one_file_holds_for_one_day_only(tmp_path):
    sky = invented_sky(12, 800, 4, routes={name: ROUTES[name] for name in ("A1", "B2")})
    sky = sky.only(lambda flight: flight.route == "A1" or flight.number % 5 == 0)
    short = sky.only(lambda flight: flight.route == "B2" or flight.day == 1)
    whole, lossy = (judged(tmp_path, each.tracks(60), boundary="") for each in (sky, short))
    assert not whole["caveats"]
    true, found = (each["assessments"]["vertical_technical"] for each in (whole, lossy))
    assert found["risk"] < 0.8 * true["risk"]
    that_day = judged(tmp_path, sky.only(lambda flight: flight.day == 1).tracks(60), boundary="")
    assert found["upper"] == close(that_day["assessments"]["vertical_technical"]["risk"], 0.05)


@pytest.mark.parametrize(("sd", "expected"), [(0, []), (0.05, ["tracks-py-opposite"])])
def test_only_measured_positions_are_a_check_on_a_stated_py(tmp_path, sd, expected):
    tracks = invented_sky(5, 100, 1, routes={"A1": ROUTES["A1"]}).tracks(60)
    beside = pl.lit(pl.Series(np.random.default_rng(5).normal(0, sd / 60, 100))).gather(NUMBER)
    results = judged(tmp_path, tracks.with_columns(pl.col("latitude") + beside), "vertical.py_same=0.1")
    assert [caveat["id"] for caveat in results["caveats"]] == expected
