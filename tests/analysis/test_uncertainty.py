import hashlib
import math

import numpy as np
import pytest
from scipy import stats

from crmspec.analysis.uncertainty import propagate, quantiles
from crmspec.analysis.uncertainty.points import uniform
from crmspec.analysis.uncertainty.wording import chance
from crmspec.report import analysis_charts, charts
from crmspec.report.document import report_html
from crmspec.report.theme import Theme
from crmspec.scenario.kinds import Numeric
from crmspec.scenario.spread import Spread
from tests.analysis.cases import EXPOSURE, REPORTS, reports
from tests.support import EXAMPLES, SIMPLE, assess, cli, cli_process, close, refusal, write

ASKED = "uncertainty: {}\n"
SHARES = [0.05, 0.5, 0.95]
U = np.array([1e-4, 0.01, 0.05, 0.3, 0.5, 0.7, 0.95, 0.99, 1 - 1e-6])
# The technical risk of one passing in 100 h, and the total risk of one event of 6 minutes.
PER_PASSING = 1e-8 * EXPOSURE / 0.5 / 100
PER_EVENT = 0.5 * 0.1 / 1e6 * EXPOSURE


def counted(passings):
    return SIMPLE.replace("frequency: 0.5 /h}", f"passings: {passings}}}\n  flight_time: 100 h") + ASKED


def sampled(path, name="vertical_technical", *changes):
    return assess(path, *changes)["uncertainty"]["assessments"][name]


def interval(summary):
    return [summary[key] for key in ("p05", "p50", "p95")]


@pytest.mark.parametrize("count", [0, 1, 7, 110])
def test_a_single_poisson_count_has_its_exact_quantiles(tmp_path, count):
    found = sampled(write(tmp_path, counted(count)), "vertical_technical", "uncertainty.samples=65536")
    assert interval(found) == close(list(stats.gamma(count + 1).ppf(SHARES) * PER_PASSING), rel=2e-3)


def test_the_chance_by_year_and_the_verdict_on_the_point_estimate(tmp_path):
    results = assess(write(tmp_path, counted(110) + "growth: {base_year: 2020, rate: 2 %, until: 2024}\n"))
    assert results["assessments"]["vertical_technical"]["risk"] == close(110 * PER_PASSING)
    for year, in_year in results["uncertainty"]["assessments"]["vertical_technical"]["by_year"].items():
        growth = 1.02 ** (int(year) - 2020)
        exact = stats.gamma(111).sf(2.5e-9 / PER_PASSING / growth)
        assert abs(in_year["chance_over"] - exact) < 4 * in_year["chance_error"] < 0.005
        assert in_year["p95"] == close(stats.gamma(111).ppf(0.95) * PER_PASSING * growth, rel=2e-3)


def test_the_sampling_error_of_the_chance_is_honest(tmp_path):
    """A product of lognormals is lognormal, so the true chance is known."""
    text = SIMPLE.replace("1e-8", "{value: 1e-8, range: [2.5e-9, 4e-8], distribution: lognormal}")
    path = write(tmp_path, text.replace("0.5 /h", "{value: 0.5 /h, range: [0.25 /h, 1 /h], distribution: lognormal}"))
    sd = math.hypot(math.log(4), math.log(2)) / stats.norm.ppf(0.95)
    exact = stats.norm.sf(math.log(2.5e-9 / (1e-8 * EXPOSURE)) / sd)
    runs = [sampled(path, "vertical_technical", f"uncertainty={{seed: {seed}}}") for seed in range(40)]
    scores = np.array([(run["chance_over"] - exact) / run["chance_error"] for run in runs])
    assert 0.6 < math.sqrt(np.mean(scores**2)) < 1.6
    # And it is well below that of plain random numbers.
    assert np.mean([run["chance_error"] for run in runs]) < 0.5 * math.sqrt(exact * (1 - exact) / 4096)


@pytest.mark.parametrize("flights", ["5000", "{value: 5000, range: [4999.99, 5000.01]}"])
@pytest.mark.parametrize("events", [0, 3])
def test_an_estimated_weight_follows_its_beta(tmp_path, events, flights):
    lateral = f"""\
lateral:
  deviation:
    family: mixture
    parts:
      core: {{family: laplace, scale: 1 NM}}
      tail: {{family: laplace, scale: 50 NM, weight: {{events: {events}, out_of: {flights}, confidence: 95 %}}}}
  relative_speed: {{along: 20 kt, across: 40 kt, vertical: 1.5 kt}}
  route_pairs: {{A/B: {{spacing: 50 NM, same: {{occupancy: 0.1}}}}}}
"""
    path, weight = write(tmp_path, SIMPLE + lateral + ASKED), "lateral.deviation.parts.tail.weight"
    at_quantiles = [assess(path, f"{weight}={w:.12g}") for w in stats.beta(events + 1, 5000 - events).ppf(SHARES)]
    expected = [results["assessments"]["lateral"]["risk"] for results in at_quantiles]
    assert interval(sampled(path, "lateral")) == close(expected, rel=0.02)


@pytest.mark.parametrize(
    ("locations", "power"),
    [
        ("{A: {}, B: {}, C: {}}", 1),
        ("{A: &same {vertical: {opposite: {passings: 3}}}, B: *same}", 1),
        ("{A: {vertical: {opposite: {passings: 3}}}, B: {vertical: {opposite: {passings: 3}}}}", 2),
    ],
)
def test_what_locations_share_is_drawn_once(tmp_path, locations, power):
    """The largest of n independent draws has the distribution F to the n."""
    found = sampled(write(tmp_path, counted(3) + f"locations: {locations}\n"))
    assert interval(found) == close(list(stats.gamma(4).ppf(np.power(SHARES, 1 / power)) * PER_PASSING), rel=0.02)


def test_each_location_is_held_against_its_own_target(tmp_path):
    path = write(tmp_path, counted(3) + "locations: {A: {}, B: {tls: {vertical_technical: 1e-10}}}\n")
    assert sampled(path)["chance_over"] == close(stats.gamma(4).sf(1e-10 / PER_PASSING), rel=0.01)


WITHOUT_OTHERS = ("height_keeping.pz_adjacent=1e-30", "operational.levels_crossed_risk=0")


def test_the_rows_of_a_table_are_one_count_even_for_two_locations(tmp_path):
    write(tmp_path, reports(6, 6, 6, 6, 6, location="Both"), "lhd.csv")
    text = REPORTS.replace("lhd.csv", "lhd.csv, areas: {Both: [A, B]}") + "locations: {A: {}, B: {}}\n" + ASKED
    found = sampled(write(tmp_path, text), "vertical_total", *WITHOUT_OTHERS)
    assert interval(found) == close(list(stats.gamma(6).ppf(SHARES) * PER_EVENT), rel=0.03)


def test_the_levels_that_one_flight_crosses_are_one_event(tmp_path):
    write(tmp_path, "deviation (ft),duration (min),levels crossed\n4000,0,3\n", "lhd.csv")
    results = assess(write(tmp_path, REPORTS + ASKED), WITHOUT_OTHERS[0], "operational.wrong_level_risk=0")
    point = results["assessments"]["vertical_total"]["risk"]
    found = results["uncertainty"]["assessments"]
    assert list(found) == ["vertical_technical", "vertical_total"]
    assert interval(found["vertical_total"]) == close(list(stats.gamma(2).ppf(SHARES) * point), rel=0.01)


def test_reports_with_no_event_are_a_count_of_zero(tmp_path):
    write(tmp_path, "deviation (ft),duration (min),category\n1000,6,J\n", "lhd.csv")
    path = write(tmp_path, REPORTS.replace("lhd.csv", "lhd.csv, entry_duration: 6 min") + ASKED)
    found = sampled(path, "vertical_total", *WITHOUT_OTHERS)
    assert interval(found) == close(list(stats.expon.ppf(SHARES) * PER_EVENT), rel=0.01)


def test_counts_can_be_left_out_and_a_range_replaces_a_sampling_error(tmp_path):
    results = assess(write(tmp_path, counted(7)), "uncertainty.counts=false")
    assert interval(results["uncertainty"]["assessments"]["vertical_technical"]) == close([7 * PER_PASSING] * 3)
    assert any("nothing is uncertain" in warning for warning in results["warnings"])
    ranged = sampled(write(tmp_path, counted("{value: 7, range: [0, 10]}")))
    assert interval(ranged) == close([10 * share * PER_PASSING for share in SHARES], rel=0.01)


def test_the_seed_decides_the_samples_and_a_case_does_not_disturb_them(tmp_path):
    path = write(tmp_path, counted(7))
    first = assess(path)
    assert (first["uncertainty"]["seed"], first.to_json()) == (1, assess(path).to_json())
    assert sampled(path, "vertical_technical", "uncertainty.seed=2") != sampled(path)
    with_case = assess(write(tmp_path, counted(7) + "cases: {twice: {vertical: {py_same: 0.2}}}\n"))["uncertainty"]
    base, twice = (case["assessments"]["vertical_technical"] for case in (with_case, with_case["cases"]["twice"]))
    assert base == first["uncertainty"]["assessments"]["vertical_technical"]
    assert interval(twice) == close([2 * risk for risk in interval(base)])
    assert assess(path, "uncertainty.cases=false")["uncertainty"] == first["uncertainty"]


def test_batches_give_the_same_answer(tmp_path, monkeypatch):
    path = write(tmp_path, counted(7))
    whole = sampled(path)
    monkeypatch.setattr(propagate, "_MOST_NUMBERS", 1000)
    assert sampled(path) == whole


def test_uncertain_weights_never_pass_one(tmp_path):
    part = "{family: gaussian, sd: 0.1 NM, weight: {value: 0.4, sd: 0.4}}"
    mixture = f"{{family: mixture, parts: {{a: {part}, b: {part}, rest: {{family: gaussian, sd: 0.1 NM}}}}}}"
    results = assess(write(tmp_path, SIMPLE.replace("py_same: 0.1", f"track_keeping: {mixture}") + ASKED))
    point = results["assessments"]["vertical_technical"]["risk"]
    assert interval(results["uncertainty"]["assessments"]["vertical_technical"]) == close([point] * 3, rel=1e-6)


def test_a_range_is_never_ignored_in_silence(tmp_path):
    ranged = SIMPLE.replace("pz_same: 0.5", "pz_same: {value: 0.5, range: [0.4, 0.6]}")
    assert any('add "uncertainty: {}"' in text for text in assess(write(tmp_path, ranged))["warnings"])
    assert any("reaches no risk" in text for text in assess(write(tmp_path, ranged + ASKED))["warnings"])
    write(tmp_path, reports(6), "lhd.csv")
    separation = "airspace.vertical_separation={value: 1000 ft, sd: 10 ft}"
    assert any("not counted again" in text for text in assess(write(tmp_path, REPORTS + ASKED), separation)["warnings"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("uncertainty.samples=1e9", "out of range"),
        ("vertical.py_same={value: 0.1, range: [0.2, 0.3]}", "hold the value"),
        ("vertical.py_same={value: 0.1, range: [0.05, 3]}", "out of range"),
        ("vertical.py_same={value: 0.1, sd: 0.1, distribution: cauchy}", "is one of"),
        ("vertical.body={value: box, sd: 1}", "cannot be uncertain"),
    ],
)
def test_bad_settings(tmp_path, change, message):
    assert message in refusal(write(tmp_path, counted(1)), change)


def test_the_eur_sam_example_reports_its_chance_in_each_year(tmp_path):
    path = EXAMPLES / "eur-sam-2016/scenario.yaml"
    by_year = sampled(path, "lateral")["by_year"]
    assert list(by_year) == [str(year) for year in range(2016, 2027)]
    chances = [in_year["chance_over"] for in_year in by_year.values()]
    assert chances == sorted(chances)
    # The point estimate has the weight at its 95 % bound and is just under the TLS in 2026. The counts add to that 5 %.
    assert 0 < chances[0] < 0.05 < chances[-1] < 0.15
    printed = cli_process("run", path, "--no-pdf", "--out", tmp_path).stdout
    assert all(f"\n{year} " in printed for year in by_year)


@pytest.mark.parametrize("shape", [1, 1.05, 2, 30, 1e6])
def test_gamma_quantiles(shape):
    assert list(quantiles.gamma(U, shape)) == close(list(stats.gamma(shape).ppf(U)), rel=2e-4)


@pytest.mark.parametrize(("a", "b"), [(1, 1), (1, 14795), (2, 3), (40, 1e8), (9, 1)])
def test_beta_quantiles(a, b):
    assert list(quantiles.beta(U, a, b)) == close(list(stats.beta(a, b).ppf(U)), rel=2e-4)


Z = stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("spread", "exact"),
    [
        (Spread("uniform", 0.1, 0.5), stats.uniform(0.1, 0.4)),
        (Spread("log_uniform", 0.01, 0.5), stats.loguniform(0.01, 0.5)),
        (Spread("triangular", 0.1, 0.5), stats.triang(0.25, 0.1, 0.4)),
        (Spread("normal", sd=0.4), stats.truncnorm(-0.5, 2, 0.2, 0.4)),
        (Spread("normal", 0.19, 0.23), stats.norm(0.21, 0.02 / Z)),
        (Spread("lognormal", 0.16, 0.25), stats.lognorm(math.log(1.25) / Z, scale=0.2)),
        (Spread("lognormal", sd=0.02), stats.lognorm(math.sqrt(math.log(1.01)), scale=0.2 / math.sqrt(1.01))),
    ],
)
def test_stated_distributions_are_cut_off_at_their_bounds(spread, exact):
    bounds = Numeric(low=0, high=1, open_low=True)
    assert list(quantiles.stated(U, spread, 0.2, bounds)) == close(list(exact.ppf(U)), rel=2e-4)
    assert all(map(bounds.allows, quantiles.stated(np.array([0.0, 1.0]), spread, 0.2, bounds)))


def test_the_points_are_stratified_and_independent():
    points = np.array([uniform(1, dimension, range(16), 1024) for dimension in range(120)])
    assert (np.sort((points[:, :1024] * 1024).astype(int)) == np.arange(1024)).all()
    assert not np.allclose(points[:, :1024], points[:, 1024:2048])
    assert np.abs(np.corrcoef(points) - np.eye(120)).max() < 0.2
    # Any two of the first thirty dimensions put a quarter of a replicate in each quadrant.
    upper = np.array([uniform(1, dimension, range(1), 128) > 0.5 for dimension in range(30)], dtype=int)
    assert (upper @ upper.T == 32 + 32 * np.eye(30)).all()


def test_a_chance_claims_no_more_than_the_samples_show():
    spread = {"p05": 1, "p95": 2, "chance_error": 0.0012}
    assert chance(spread | {"p95": 1, "chance_over": 0}, 4096) == "no spread"
    words = [chance(spread | {"chance_over": p}, 4096) for p in (0, 0.0901, 1)]
    assert words == ["under 0.08 %", "9.0 ± 0.1 %", "over 99.92 %"]


def test_the_points_never_change():
    """Signed reports are verified by drawing them again. This pins the stream, and others test it."""
    drawn = b"".join(uniform(1, dimension, range(16), 100).astype("<f8").tobytes() for dimension in range(80))
    assert hashlib.sha256(drawn).hexdigest()[:16] == "ff8bcad1a742ce4a"


def printed(path):
    return cli("run", path, "--no-pdf", "--out", path.parent / "out").stdout


def test_a_rare_excess_behind_a_fixed_worst_location_is_printed(tmp_path):
    places = """\
locations:
  Fixed: {vertical: {opposite: {frequency: 1.1 /h}}}
  Thin: {vertical: {flight_time: 3 h, opposite: {passings: 0}}}
"""
    found = sampled(write(tmp_path, SIMPLE + ASKED + places))
    assert found["p05"] == found["p95"]
    exact = math.exp(-2.5e-9 / (PER_PASSING * 100 / 3))
    assert float(chance(found, 4096).split()[0]) == pytest.approx(100 * exact, abs=0.1)


def test_an_uncertain_target_alone_gives_a_chance(tmp_path):
    found = sampled(write(tmp_path, SIMPLE + ASKED + "tls: {vertical_technical: {value: 2e-9, range: [1e-9, 2e-9]}}"))
    assert float(chance(found, 4096).split()[0]) == pytest.approx(100 * (1e-8 * EXPOSURE / 1e-9 - 1), abs=0.1)


def test_a_location_that_is_not_assessed_is_named(tmp_path):
    path = write(tmp_path, counted(1) + "locations: {North: {}, South: {height_keeping: {pz_adjacent: null}}}")
    assert sampled(path)["not_assessed_at"] == ["South"]
    assert "leave out South" in printed(path)
    assert "leave out South" in report_html(assess(path))


def test_targets_that_differ_by_location_give_multiples(tmp_path, monkeypatch):
    more = "growth: {base_year: 2020, rate: 10 %, until: 2021}\n"
    path = write(tmp_path, counted(7) + more + "locations: {North: {}, South: {tls: {vertical_technical: 1e-10}}}")
    exact = stats.gamma(8).ppf(SHARES) * PER_PASSING / 1e-10
    assert interval(sampled(path)["by_year"]["2021"]["times_tls"]) == close(list(1.1 * exact), rel=5e-3)
    assert "times its TLS" in printed(path)
    drawn = []
    monkeypatch.setattr(
        charts, "target_line", lambda axes, tls, words: drawn.append((axes.lines[-1].get_ydata()[0], tls))
    )
    results = assess(path)
    analysis_charts.bands(
        Theme.of(results.resolution.scenario), results["uncertainty"]["assessments"], results["assessments"]
    )
    assert drawn == [(close(7 * PER_PASSING / 1e-10), 1)]


def test_check_tries_the_samples(tmp_path):
    path = write(tmp_path, counted(1).replace("along: 20 kt", "along: {value: 20 kt, sd: 2 kt}"))
    assert "its range reaches no risk" in cli("check", path).stderr
