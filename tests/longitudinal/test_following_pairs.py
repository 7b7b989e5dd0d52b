"""Longitudinal risk from the following pairs of invented traffic samples."""

import json
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

from crmspec.model import links
from tests.sky.sky import EARTH, Sky, invented_sky
from tests.sky.streams import spaced_sky, true_pairs
from tests.support import assess, cli, close, refusal, values, write

SETTINGS = """\
format: 1
traffic: {reports: {sample: {table: sample.csv}}}
height_keeping: {pz_same: 0.5}
longitudinal: {py_same: 0.2, relative_speed: {across: 1 kt, vertical: 1.5 kt}}
"""
STATED_LOSS = "longitudinal.loss={family: laplace, scale: 30 s}"
SKY = spaced_sky(1)


def scenario(folder, sky=SKY, table=None):
    (sky.reports() if table is None else table).write_csv(folder / "sample.csv")
    return write(folder, SETTINGS + sky.write_airspace(folder))


def following(results):
    return results.resolution.base["all"].counted["following"].details.following


def caveat(results, name):
    return next(each for each in results.data["caveats"] if each["id"] == name)


@pytest.mark.parametrize("layout", ["reports", "entries_and_exits"])
@pytest.mark.parametrize("sky", [SKY, invented_sky(2, 900, days=4)], ids=["spaced", "overtaking"])
def test_the_sky_gives_back_its_gaps_and_losses(tmp_path, sky, layout):
    results, truth = assess(scenario(tmp_path, sky, getattr(sky, layout)()), STATED_LOSS), true_pairs(sky)
    pairs, found = following(results).pairs, values(results)
    assert sorted(zip(pairs.entry_gap, pairs.loss, strict=True)) == sorted(map(tuple, truth[:, :2]))
    period = truth[:, 2].mean() / 3600
    assert found["longitudinal.period"] == close(period)
    by_pair = np.exp(-truth[:, 0] / 30).sum() / 2 / len(sky.flights) / period
    assert found["longitudinal.frequency"] == close(by_pair, 0.01)


def on_other_paths(sky, kinds):
    """The flights of A1 take turns at flying it, flying direct along it, and flying a route that is laid over it."""
    ends, middle = sky.routes["A1"][::2], sky.waypoints["AAAMM"]
    west = sky.waypoints[ends[0]]
    waypoints = sky.waypoints | {"EXTRA": EARTH.npts(*west[::-1], *middle[::-1], 2)[0][::-1]}
    waypoints |= {f"{name}X": (waypoints[name][0] + 0.004, waypoints[name][1]) for name in sky.routes["A1"]}
    paths = {"A1": sky.routes["A1"], "DCT": ends, "X1": ("AAAWWX", "EXTRA", "AAAMMX", "AAAEEX")}

    def moved(flight):
        route = kinds[flight.number % len(kinds)]
        fixes = paths[route][:: 1 if flight.fixes[0] == ends[0] else -1]
        return replace(flight, route=route, fixes=fixes, points=tuple(map(waypoints.get, fixes)))

    flights = tuple(moved(flight) if flight.route == "A1" else flight for flight in sky.flights)
    return Sky(waypoints, sky.routes | {"X1": paths["X1"]}, flights)


@pytest.mark.parametrize("few_segments", [3000, 0])
@pytest.mark.parametrize("kinds", [("A1", "DCT"), ("A1", "X1"), ("A1", "X1", "DCT", "DCT")], ids="-".join)
def test_flights_follow_each_other_wherever_their_paths_coincide(tmp_path, monkeypatch, kinds, few_segments):
    monkeypatch.setattr(links, "_FEW_SEGMENTS", few_segments)
    results, truth = assess(scenario(tmp_path, on_other_paths(SKY, kinds)), STATED_LOSS), true_pairs(SKY)
    by_pair = np.exp(-truth[:, 0] / 30).sum() / 2 / len(SKY.flights) / (truth[:, 2].mean() / 3600)
    assert values(results)["longitudinal.frequency"] == close(by_pair, 0.03)
    # Only pairs that are two gaps apart can have a flight between them.
    pairs, closest = following(results).pairs, truth[truth[:, 0] < 1195]
    found = np.argsort(pairs.entry_gap)[: len(closest)]
    for column, seconds in ((0, pairs.entry_gap), (1, pairs.loss), (2, pairs.duration), (3, pairs.least_gap)):
        assert np.sort(seconds[found]) == pytest.approx(np.sort(closest[:, column]), abs=3)
    assert set(following(results).table(found)["exit"].str.head(5)) == {"AAAWW", "AAAEE", "BBBWW", "BBBEE"}


def test_tracks_alone_say_why_they_give_no_risk(tmp_path):
    path = scenario(tmp_path, table=spaced_sky(1, 8).tracks())
    path.write_text(path.read_text().replace("reports:", "tracks:"))
    assert "following pairs are counted from flight reports and not from tracks" in refusal(path)


def test_the_fit_and_its_limit(tmp_path):
    results, truth = assess(scenario(tmp_path)), true_pairs(SKY)
    found, gaps, losses = values(results), truth[:, 0], truth[:, 1]
    assert found["longitudinal.measured_loss.best.gaussian_sd"] * 3600 == close(losses.std(), 0.01)

    def mixture(point, method, x):
        parts = stats.norm(losses.mean(), point[0]), stats.laplace(losses.mean(), point[1] / math.sqrt(2))
        return (1 - point[2]) * getattr(parts[0], method)(x) + point[2] * getattr(parts[1], method)(x)

    def log_likelihood(point):
        return np.log(mixture(point, "pdf", losses)).sum()

    sd = losses.std()
    start, bounds = [sd, 1.3 * sd, 0.05], [(sd / 2, 1.6 * sd)] * 2 + [(1e-6, 1)]
    least = -optimize.minimize(lambda point: -log_likelihood(point), start, bounds=bounds).fun - 2.705543 / 2
    allowed = {"type": "ineq", "fun": lambda point: log_likelihood(point) - least}
    worst = optimize.minimize(
        lambda point: -np.log(mixture(point, "sf", gaps).sum()), start, bounds=bounds, constraints=allowed
    )
    frequency = math.exp(-worst.fun) / len(SKY.flights) / found["longitudinal.period"]
    factor = caveat(results, "fit-longitudinal-loss")["factor"]
    assert found["longitudinal.frequency"] * factor == close(frequency, 0.1)
    assert results.data["assessments"]["longitudinal"]["status"] == "not shown"


def test_the_limit_follows_the_shift_in_solve(tmp_path):
    path = scenario(tmp_path)
    done = cli("solve", path, "--for", "longitudinal.shift", "--target", "longitudinal", "--json")
    solution = json.loads(done.stdout)
    assert solution["value"] < 0 < solution["with_caveats"]["value"]
    opened = assess(path, f"longitudinal.shift={solution['with_caveats']['value']} NM")
    assert opened.data["assessments"]["longitudinal"]["upper"] == close(5e-9, 0.2)


def test_a_loss_far_beyond_the_fit_is_a_caveat_until_a_tail_allows_for_it(tmp_path):
    # The fit's wide part goes to the many slow flights, and cannot reach the very slow one too.
    slow = [replace(each, speed=460 - each.number % 17) if each.number % 6 == 0 else each for each in SKY.flights]
    path = scenario(tmp_path, replace(SKY, flights=(replace(slow[0], speed=250), *slow[1:])))
    tail = "{family: mixture, parts: {a: {family: fitted}, b: {family: laplace, scale: 20 min, weight: 0.005}}}"
    assert caveat(assess(path), "light-tails-longitudinal-loss")["factor"] is None
    assert "light-tails" not in assess(path, f"longitudinal.loss={tail}").to_json()


def test_whole_minutes_widen_the_loss_and_say_so(tmp_path):
    exact = values(assess(scenario(tmp_path)))
    results = assess(scenario(tmp_path, table=SKY.reports(60)))
    assert values(results)["longitudinal.risk"] > exact["longitudinal.risk"]
    assert any("whole minutes" in warning for warning in results.data["warnings"])


def test_lost_flights_are_a_caveat_that_covers_the_true_shares(tmp_path):
    kept = SKY.only(lambda flight: np.random.default_rng(flight.number).random() < 0.7)
    results = assess(
        scenario(tmp_path, kept), STATED_LOSS, f"traffic.reports.sample.declared_flight_time={SKY.hours} h"
    )
    assert caveat(results, "sample-short-of-declared-sample")["factor"] == close(SKY.hours / kept.hours, 0.03)


def test_an_unread_file_is_a_doubt_even_with_the_aircraft_stated(tmp_path):
    path = scenario(tmp_path)
    (tmp_path / "sample.csv").rename(tmp_path / "sample-1.csv")
    write(tmp_path, "callsign\n", "Sample 2.csv")
    aircraft = "aircraft={speed: 480 kt, length: 200 ft, wingspan: 160 ft, height: 50 ft}"
    changes = "traffic.reports.sample.table=sample-*.csv", aircraft, "longitudinal.loss={family: laplace, scale: 10 s}"
    verdict = assess(path, *changes).data["assessments"]["longitudinal"]
    assert (verdict["status"], verdict["upper"]) == ("not shown", None)


@pytest.mark.parametrize(("flights", "changes", "cause"), [(8, [STATED_LOSS], "at least 10"), (60, [], "needs 100")])
def test_too_few_pairs_give_no_risk(tmp_path, flights, changes, cause):
    assert cause in refusal(scenario(tmp_path, spaced_sky(1, flights)), *changes)


def test_single_reports_measure_no_loss(tmp_path):
    table = SKY.reports().filter(pl.col("waypoint").str.ends_with("MM")).with_columns(type=pl.lit("B738"))
    assert "it has 0 following pairs with two times" in refusal(scenario(tmp_path, table=table))


def test_a_flight_that_changes_level_changes_its_partners(tmp_path):
    flights = {
        "LOW1": (0, [350, 350, 350]),
        "HIGH1": (5, [370, 370, 370]),
        "CLIMB1": (12, [350, 370, 370]),
        "LOW2": (26, [350, 350, 350]),
        "LATE1": (41, [350, 350, 370]),
        **{f"FAR{n}": (200 + 20 * n, [390] * 3) for n in range(10)},
    }
    rows = [
        (name, "B738", "A1", fix, f"2025-03-01 {(entry + 30 * n) // 60:02}:{(entry + 30 * n) % 60:02}", levels[n])
        for name, (entry, levels) in flights.items()
        for n, fix in enumerate(SKY.routes["A1"])
    ]
    table = pl.DataFrame(rows, ["callsign", "type", "route", "waypoint", "time", "level"], orient="row")
    results = assess(scenario(tmp_path, table=table), STATED_LOSS)
    pairs = following(results).table(following(results).closer_than(1000))
    assert pairs.select("leader", "follower", "entry", "exit", "level", "entry gap (min)").rows() == [
        ("HIGH1", "CLIMB1", "AAAMM", "AAAEE", 370, 7),
        ("LOW1", "CLIMB1", "AAAWW", "AAAMM", 350, 12),
        ("CLIMB1", "LOW2", "AAAWW", "AAAMM", 350, 14),
        ("LOW2", "LATE1", "AAAWW", "AAAEE", 350, 15),
    ]
    assert caveat(results, "following-level-changes")["factor"] == close(1 + 2 / 15)


def test_pairs_below_the_minimum_are_named_only_in_the_side_table(tmp_path):
    results = assess(scenario(tmp_path), STATED_LOSS, "longitudinal.minimum=10 min")
    expected = np.sort([least for least in true_pairs(SKY)[:, 3] if least < 600])
    assert values(results)["longitudinal.pairs_below_minimum"] == len(expected) > 0
    results.resolution.tables()["following-below-minimum.csv"](tmp_path / "below.csv")
    table = pl.read_csv(tmp_path / "below.csv")
    assert table["least gap (min)"].to_list() == pytest.approx(expected / 60, abs=0.006)
    assert table["leader"].str.starts_with("SKY").all()
    assert "SKY" not in results.to_json()


def test_closer_entries_and_a_longer_period_show_in_the_result(tmp_path):
    path = scenario(tmp_path)
    closer = assess(path, STATED_LOSS, "traffic.entry_spacing={current: 10 min, proposed: 7 min}")
    assert following(closer).pairs.entry_gap.min() == true_pairs(SKY)[:, 0].min() - 180
    longer = assess(path, "longitudinal.period=3 h")
    assert caveat(longer, "following-stated-period")["factor"] == close(3 * 3600 / true_pairs(SKY)[:, 2].mean())


def test_a_new_sample_changes_the_separations_and_the_fit_as_wholes(tmp_path):
    for name, sky in (("old", SKY), ("new", spaced_sky(2))):
        (folder := tmp_path / name).mkdir()
        write(folder, assess(scenario(folder, sky), "longitudinal.shift=20 NM").to_json(), "results.json")
    said = cli("diff", tmp_path / "old/results.json", tmp_path / "new/results.json", "--json").stdout
    assert '"longitudinal.separations"' in said
    assert '"longitudinal.measured_loss"' in said
