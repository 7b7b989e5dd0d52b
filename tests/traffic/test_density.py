"""The density of traffic and the differences in speed, against an invented sky's truth."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import polars as pl
import pytest

from crmspec.data.traffic import density
from tests.sky import truth
from tests.sky.sky import invented_sky
from tests.support import close, values
from tests.traffic.samples import GATE, LAYOUTS, PARALLEL, factors, hour_of, run, technical

SKY = invented_sky(1, 1500, 3)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("semicircular", [True, False])
def test_density_is_the_true_one(tmp_path, layout, semicircular):
    sky = invented_sky(2, 1500, 2, semicircular=semicircular)
    assert values(run(tmp_path, sky, layout=layout))["vertical.density"] == close(truth.density(sky), 0.04)


def test_density_at_a_gate_is_that_of_its_flights(tmp_path):
    sky = SKY.only(lambda flight: flight.route != "C3" or flight.number % 4 == 0)
    through = sky.only(lambda flight: flight.route != "C3")
    assert values(run(tmp_path, sky, *GATE))["vertical.density"] == close(truth.density(through), 0.05)


def test_density_follows_the_peaks_of_the_day(tmp_path):
    sky = invented_sky(3, 4000, 3).only(lambda flight: 9 <= hour_of(flight) < 15 or flight.number % 8 == 0)
    assert values(run(tmp_path, sky))["vertical.density"] == close(truth.density(sky), 0.07)


def test_flights_that_are_kept_apart_still_have_a_density(tmp_path):
    """One every two hours is 0.5 / V to a NM, though no two are ever on the route together."""
    first = SKY.flights[0]
    flights = tuple(replace(first, number=n, entry=600.0 + 7200 * n, speed=480) for n in range(48))
    found = values(run(tmp_path, replace(SKY, flights=flights)))["vertical.density"]
    assert found == close(11 / 24 / 480, 1e-3)


def test_a_large_sample_is_measured_on_some_of_its_days(tmp_path, monkeypatch):
    sky = invented_sky(4, 9000, 48).only(lambda flight: flight.day % 7 < 5 or flight.number % 2)
    monkeypatch.setattr(density, "POINTS_MEASURED", 1000)
    assert values(run(tmp_path, sky, layout="entries_and_exits"))["vertical.density"] == close(truth.density(sky), 0.1)


def test_the_speed_difference_is_between_all_flights_on_a_path(tmp_path):
    sky = invented_sky(5, 200, 1, routes={"A1": PARALLEL["A1"]})
    ways = [[flight for flight in sky.flights if flight.fixes[0] == fix] for fix in ("AAAWW", "AAAEE")]
    means = [np.mean([abs(a.speed - b.speed) for a, b in combinations(way, 2)]) for way in ways]
    expected = np.average(means, weights=[sum(flight.hours for flight in way) for way in ways])
    assert values(run(tmp_path, sky))["vertical.speed_difference"] == close(expected, 2e-3)


ONE_WAY = invented_sky(6, 1600, 3, routes=PARALLEL, semicircular=False, levels=(340, 350, 360)).only(
    lambda flight: flight.fixes[0].endswith("WW")
)
SINGLE = ONE_WAY.reports().filter(pl.col("waypoint").str.ends_with("MM")).with_columns(direction=pl.lit("east"))


@pytest.mark.parametrize("stated", [True, False])
def test_overtakings_at_the_types_speeds_have_a_caveat_that_restores_them(tmp_path, stated):
    changes = ["vertical.relative_speed.along=22.6 kt"] * stated  # 2 sd / √π
    whole, single = run(tmp_path, ONE_WAY, *changes), run(tmp_path, ONE_WAY, *changes, sample=SINGLE)
    assert "vertical.speed_difference" not in values(single)
    assert values(single)["vertical.same.passings"] == 0
    assert technical(single)["upper"] == close(technical(whole)["risk"], 0.25)
    assert ("sample-stated-speed" if stated else "sample-speeds-alike") in factors(single)
    assert not whole["caveats"]


def test_a_stated_speed_above_the_measured_one_has_a_caveat(tmp_path):
    results = run(tmp_path, ONE_WAY, "vertical.relative_speed.along=45 kt")
    assert factors(results) == {"sample-stated-speed": close(2, 0.2)}


def test_the_types_speeds_at_a_gate_have_a_caveat_for_both_risks(tmp_path):
    whole, single = run(tmp_path, ONE_WAY, *GATE), run(tmp_path, ONE_WAY, *GATE, sample=SINGLE)
    for name in ("lateral", "vertical_technical"):
        assert single["assessments"][name]["risk"] < 0.75 * whole["assessments"][name]["risk"]
        assert single["assessments"][name]["upper"] == close(whole["assessments"][name]["risk"], 0.1)


@pytest.mark.parametrize(("section", "name"), [("lateral", "lateral"), ("vertical", "vertical_technical")])
def test_a_stated_speed_below_the_measured_one_at_a_gate_has_a_caveat(tmp_path, section, name):
    stated = run(tmp_path, ONE_WAY, *GATE, f"{section}.relative_speed.along=5 kt")
    assert list(factors(stated)) == [f"gate-stated-speed-{section}"]
    assert stated["assessments"][name]["upper"] == close(run(tmp_path, ONE_WAY, *GATE)["assessments"][name]["risk"])


@pytest.mark.parametrize("speed", [300, 540])
def test_pairs_at_a_gate_give_the_true_frequency_at_any_speed(tmp_path, speed):
    """Flows of m and m' an hour in opposite directions pass 2 m m' / V times an hour in each NM."""
    sky = invented_sky(7, 2400, 2, routes=PARALLEL, semicircular=False, levels=(350, 360), speed=speed, speed_sd=5)
    terms, rate = values(run(tmp_path, sky, *GATE)), 2400 / 48 / 8
    for flow in ("vertical", "lateral.route_pairs.A1/B2"):
        assert terms[f"{flow}.opposite.frequency"] == close(4 * 2 * rate**2 / (8 * rate), 0.07)
        same = 4 * rate**2 / speed * terms[f"{flow.partition('.')[0]}.relative_speed.along"] / (8 * rate)
        assert terms[f"{flow}.same.frequency"] == close(same, 0.07)
