"""Losing data never improves a verdict in silence, and sound data has no caveat."""

from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
import pytest

from crmspec.report.chapters import traffic
from crmspec.report.theme import Theme
from tests.sky import truth
from tests.sky.sky import DAY, ROUTES, WAYPOINTS, invented_sky
from tests.support import close, values
from tests.traffic.samples import GATE, LAYOUTS, PARALLEL, factors, hour_of, run, technical


def north(flight):
    return flight.route == "A1"


def south(flight):
    return flight.route != "A1"


@cache
def uneven_sky(seed):
    """A busy route and a quiet one."""
    sky = invented_sky(seed, 2400, 6, routes=PARALLEL, semicircular=False, levels=(340, 350, 360))
    return sky.only(lambda flight: north(flight) or flight.number % 4 == 0)


SKY, UNEVEN = invented_sky(11, 1200, 4), uneven_sky(12)


def states(sky, keep=lambda flight: True):
    return {"north": sky.only(north).only(keep), "south": sky.only(south)}


def declared(sky, name="sample"):
    return f"traffic.reports.{name}.declared_flight_time={sky.hours} h"


def unreadable(table, sky, keep):
    lost = [flight.callsign for flight in sky.flights if not keep(flight)]
    return table.with_columns(pl.when(~pl.col("callsign").is_in(lost)).then(pl.col("^.*level$")).name.keep())


def by_day(sky):
    return [sky.only(lambda flight, day=day: flight.day == day) for day in sorted({f.day for f in sky.flights})]


# Each gives the samples, and any changes to the scenario, for a sky and the method that writes it as a table.
LOSSES = {
    "flights short of the declared time": lambda sky, _: ({"sample": sky.only(lambda f: f.number % 3)}, declared(sky)),
    "one State's flights": lambda sky, _: (states(sky, lambda f: f.number % 2), declared(sky.only(north), "north")),
    "rejected flights": lambda sky, write: (
        {"sample": unreadable(write(sky), sky, lambda f: f.number % 3)},
        "traffic.cleaning.max_rejected=50 %",
    ),
    "one State's last days": lambda sky, _: (states(sky, lambda f: f.day < 2),),
    "one State's days in the middle": lambda sky, _: (states(sky, lambda f: f.day in (0, 5)),),
    "one State's hours": lambda sky, _: (states(sky, lambda f: hour_of(f) < 8),),
    "one file's days": lambda sky, _: ({"sample": list(states(sky, lambda f: f.day < 2).values())},),
    "one State's daily files": lambda sky, _: (
        {"north": by_day(sky.only(north))[:2], "south": by_day(sky.only(south))},
    ),
    "one route's days in one file": lambda sky, _: ({"sample": sky.only(lambda f: south(f) or f.day < 2)},),
    "one direction's days": lambda sky, _: ({"sample": sky.only(lambda f: f.fixes[0].endswith("WW") or f.day < 2)},),
    "one operator's days": lambda sky, _: (
        {"one": sky.only(lambda f: f.number % 3 == 0), "other": sky.only(lambda f: f.number % 3 and f.day < 2)},
    ),
    "most of some days": lambda sky, _: ({"sample": sky.only(lambda f: f.day < 2 or f.number % 7 == 0)},),
}


@pytest.fixture(scope="module")
def true_risks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return {seed: technical(run(folder, uneven_sky(seed)))["risk"] for seed in (12, 13)}


@pytest.mark.parametrize(("seed", "layout"), list(zip((12, 13), LAYOUTS, strict=True)))
@pytest.mark.parametrize("loss", LOSSES)
def test_a_loss_that_the_data_shows_never_turns_not_met_into_met(tmp_path, true_risks, loss, seed, layout):
    sky, risk = uneven_sky(seed), true_risks[seed]
    samples, *changes = LOSSES[loss](sky, lambda sky: getattr(sky, layout)())
    found = technical(run(tmp_path, sky, *changes, f"tls.vertical_technical={0.85 * risk}", layout=layout, **samples))
    assert found["risk"] < 0.85 * risk
    assert found["status"] == "not shown"
    assert 0.85 * risk < found["upper"] < 1.3 * risk


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_flight_less_never_moves_the_risk_by_a_jump(tmp_path, layout):
    sky = invented_sky(14, 500, 2)
    whole = run(tmp_path, sky, layout=layout)
    overtaking = [each.first for each in truth.encounters(sky, 2) if each.kind == "same"]
    for number in (0, 499, overtaking[0], *np.random.default_rng(0).integers(500, size=2)):
        less = run(tmp_path, sky.only(lambda flight, number=number: flight.number != number), layout=layout)
        assert not less["caveats"]
        for name in ("technical_risk", "density", "speed_difference"):
            assert values(less)[f"vertical.{name}"] == close(values(whole)[f"vertical.{name}"], 0.03)


def tapering(flight):
    return flight.number * 0.618 % 1 < np.sin(np.pi * flight.entry / DAY) ** 4


SOUND = {
    "whole": lambda sky: {"sample": sky},
    "sparse": lambda sky: {"sample": sky.only(lambda f: f.number % 6 == 0)},
    "a sparse State": lambda sky: states(sky, lambda f: f.number % 25 == 0),
    "no flights at night": lambda sky: {"sample": sky.only(lambda f: 6 <= hour_of(f) < 20)},
    "one State has no flights at night": lambda sky: states(sky, lambda f: 6 <= hour_of(f) < 22),
    "one State's traffic dies down": lambda sky: states(sky, tapering),
    "a quiet weekend": lambda sky: states(sky, lambda f: f.day < 2 or f.number % 2),
    "flights past midnight": lambda sky: states(sky.only(lambda f: f.entry < 3 * DAY + 3600 * north(f))),
    "a file a day": lambda sky: {name: by_day(state) for name, state in states(sky).items()},
    "a sample for each half": lambda sky: {"a": sky.only(lambda f: f.day < 2), "b": sky.only(lambda f: f.day >= 2)},
    "files for mornings and evenings": lambda sky: {
        "north": [sky.only(north).only(lambda f, half=half: hour_of(f) // 12 == half) for half in (0, 1)],
        "south": sky.only(south),
    },
    "one file and then two": lambda sky: {
        "sample": [sky.only(lambda f: f.day < 2), *states(sky.only(lambda f: f.day >= 2)).values()]
    },
    "a second copy of one day": lambda sky: {"copy": sky.only(lambda f: f.day == 1), "sample": sky},
}


@pytest.mark.parametrize(
    ("sky", "layout"), list(zip((SKY, invented_sky(21, 1000, 4)), LAYOUTS, strict=True)), ids=LAYOUTS
)
@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_sky_is_met_with_no_caveat_that_matters(tmp_path, kind, sky, layout):
    found = technical(run(tmp_path, sky, "tls.vertical_technical=1e-8", layout=layout, **SOUND[kind](sky)))
    assert found["status"] == "met"
    assert found["upper"] == close(found["risk"], 0.03)


def test_rejected_flights_are_not_counted_again_as_hours_short(tmp_path):
    table = unreadable(SKY.reports(), SKY, lambda flight: flight.number % 12)
    assert factors(run(tmp_path, SKY, declared(SKY), sample=table)) == {"sample-rejected-sample": close(12 / 11)}


def test_flights_cut_short_count_as_lost(tmp_path):
    cut = (
        pl.col("callsign").is_in([flight.callsign for flight in SKY.flights[::12]])
        & pl.col("callsign").is_last_distinct()
    )
    table = SKY.reports().with_columns(waypoint=pl.when(cut).then(pl.lit("OOPS")).otherwise("waypoint"))
    assert factors(run(tmp_path, SKY, sample=table)) == {"sample-rejected-sample": close(12 / 11)}


def test_a_missing_day_is_not_counted_again_as_hours_short(tmp_path):
    found = factors(run(tmp_path, SKY.only(lambda flight: flight.day != 1), declared(SKY)))
    assert 1 < np.prod(list(found.values())) < 1.1
    assert "sample-missing-time" in found


@pytest.mark.parametrize(
    "lost", [lambda f: 30 <= f.entry / 3600 < 36, lambda f: 9 <= hour_of(f) < 14], ids=["once", "every day"]
)
def test_hours_missing_inside_a_sample_have_a_caveat(tmp_path, lost):
    assert list(factors(run(tmp_path, SKY.only(lambda flight: not lost(flight))))) == ["sample-missing-time"]


def test_a_missing_busy_day_is_made_up_for_by_the_busiest_that_is_left(tmp_path):
    sky = invented_sky(15, 2000, 5).only(lambda flight: flight.day in (1, 3) or flight.number % 3 == 0)
    whole, short = (technical(run(tmp_path, each)) for each in (sky, sky.only(lambda flight: flight.day != 1)))
    assert short["risk"] < 0.95 * whole["risk"]
    assert short["upper"] == close(whole["risk"], 0.1)


def test_lateral_pairs_are_restored_where_one_route_has_fewer_days(tmp_path):
    whole = run(tmp_path, UNEVEN, *GATE)["assessments"]["lateral"]
    short = run(tmp_path, UNEVEN, *GATE, **states(UNEVEN, lambda flight: flight.day < 2))["assessments"]["lateral"]
    assert short["risk"] < 0.9 * whole["risk"]
    # Pairs were seen for a third of the time, and flights are (4 / 3 + 1) / 5 of the true ones.
    assert short["upper"] / short["risk"] == close(3 * 7 / 15, 0.05)
    assert short["upper"] > 0.85 * whole["risk"]


def test_flows_that_were_never_seen_together_have_no_factor(tmp_path):
    samples = {
        "north": UNEVEN.only(lambda f: north(f) and f.day < 3),
        "south": UNEVEN.only(lambda f: south(f) and f.day > 2),
    }
    results = run(tmp_path, UNEVEN, *GATE, **samples)
    # No lateral pair was counted, and a count of 0 has a limit but no ratio.
    assert factors(results) == {"sample-unequal-periods": None, "few-passings-lateral": None}
    assert results["assessments"]["lateral"]["status"] == "not shown"


@pytest.mark.parametrize("loss", ["one State's last days", "one State's flights"])
def test_a_centre_with_a_loss_gets_its_weight_in_the_cluster_back(tmp_path, true_risks, loss):
    samples, *changes = LOSSES[loss](UNEVEN, None)
    found = technical(run(tmp_path, UNEVEN, "vertical.clusters.both.centres=[north, south]", *changes, **samples))
    assert found["risk"] < 0.85 * true_risks[12]
    assert found["upper"] == close(true_risks[12], 0.15)


def test_a_sample_with_no_usable_flight_has_no_factor(tmp_path):
    low = SKY.only(north).reports().with_columns(level=pl.lit(150))
    assert factors(run(tmp_path, SKY, north=low, south=SKY.only(south))) == {"sample-empty-north": None}


def test_a_sample_mostly_outside_the_band_has_a_caveat(tmp_path):
    sky = replace(SKY, flights=tuple(replace(f, level=150) if f.number % 3 else f for f in SKY.flights))
    assert factors(run(tmp_path, sky)) == {"sample-outside-band-sample": close(3)}


def test_flights_moved_onto_the_routes_have_a_caveat(tmp_path):
    fixes = ("AAAWW", "BBBEE")
    direct = {"route": "Q7", "fixes": fixes, "points": tuple(map(WAYPOINTS.get, fixes))}
    sky = replace(SKY, flights=tuple(f if f.number % 5 else replace(f, **direct) for f in SKY.flights))
    for table in (sky.entries_and_exits(), sky.entries_and_exits().drop("route")):
        assert factors(run(tmp_path, sky, sample=table)) == {"sample-guessed-paths": close(5 / 4)}


def test_guessed_directions_have_a_caveat(tmp_path):
    sky = invented_sky(16, 600, 2, routes=PARALLEL)
    single = sky.reports().filter(pl.col("waypoint").str.ends_with("MM"))
    assert factors(run(tmp_path, sky, sample=single))["sample-guessed-directions"] is None
    some = pl.concat([single[:60], sky.only(lambda flight: flight.number >= 60).reports()])
    assert factors(run(tmp_path, sky, sample=some))["sample-guessed-directions"] == close(10 / 9)


@pytest.mark.parametrize(
    "routes", [ROUTES | {"C3": ("CCCSS", "CCCNN")}, ROUTES], ids=["between waypoints", "not listed"]
)
def test_crossings_that_a_gate_does_not_count_have_a_caveat_near_their_true_number(tmp_path, routes):
    sky = invented_sky(17, 500, 1, routes=routes, levels=(350, 360))
    results = run(tmp_path, sky, *GATE)
    assert list(factors(results)) == ["sample-uncounted-crossings"]
    (caveat,) = results["locations"]["all"]["data"]["traffic"]["caveats"]
    assert caveat["worst"][0]["at_least"] == close(
        truth.counts(sky)["crossing"] + truth.counts(sky, 0)["crossing"], 0.2
    )


def test_a_gate_route_without_flights_has_no_factor(tmp_path):
    assert factors(run(tmp_path, UNEVEN.only(north), *GATE))["gate-no-flights-b2"] is None


def test_a_passing_that_closer_entries_break_comes_back_in_the_upper_risk(tmp_path):
    one = next(flight for flight in SKY.flights if north(flight))
    back = replace(one, number=3, fixes=one.fixes[::-1], points=one.points[::-1], level=one.level + 10)
    flights = (
        replace(one, number=1, entry=0),
        replace(one, number=2, entry=1200),
        replace(back, entry=1140 + one.hours * 3600),
    )
    sky = replace(SKY, flights=flights)
    after = run(tmp_path, sky, "traffic.entry_spacing={current: 10 min, proposed: 7 min}")
    assert values(after)["vertical.opposite.passings"] == 0
    assert values(run(tmp_path, sky))["vertical.opposite.passings"] == 1
    assert "what-if-lowers-counts" in factors(after)


def test_a_sample_of_nights_alone_has_no_factor(tmp_path):
    assert factors(run(tmp_path, SKY.only(lambda flight: hour_of(flight) < 7))) == {"sample-missing-time": None}


def test_a_mistyped_year_is_no_gap(tmp_path):
    sky = replace(SKY, flights=(replace(SKY.flights[0], entry=-3650.0 * DAY), *SKY.flights[1:]))
    assert not run(tmp_path, sky, **states(sky))["caveats"]


def test_the_report_shows_the_coverage(tmp_path):
    results = run(
        tmp_path, UNEVEN, **states(UNEVEN.only(lambda flight: flight.day != 4), lambda flight: flight.day < 2)
    )
    (sample,) = traffic.context(results, Theme.of(results.resolution.scenario))["samples"]
    assert sample["coverage"]["missing"] == "24"
    assert [(row[0], row[1], row[2]) for row in sample["coverage"]["series"]] == [
        ("north", "2025-03-01", "2025-03-02"),
        ("south", "2025-03-01", "2025-03-06"),
    ]
