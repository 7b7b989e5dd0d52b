import numpy as np
import pytest

from tests.support import assess, close, refusal, write
from tests.tls.invented import DERIVATION, changes, derivation, figures

HALVING = "year,flight hours,incidents\n2010,1000,800\n2011,2000,800\n2012,1000,200\n2013,1000,100\n"
FLIGHTS = "year,flights\n" + "".join(f"{year},200000\n" for year in range(2008, 2017))


@pytest.fixture
def derive(tmp_path):
    return lambda *texts: assess(derivation(tmp_path), *changes(*texts))


def test_every_factor_enters_once(derive):
    found = figures(
        derive(
            "traffic_growth=4 %",
            "uncertainty_allowance=0.5",
            "categories.collision={yearly_reduction: 10 %, regional_factor: 0.8, accidents_per_fatal: 3}",
            "categories.collision.atm_share=20 %",
            "categories.terrain.uncertainty_allowance=25 %",
        )
    )
    baseline = 2e-6 * 0.9**3 * 0.8 / 2
    assert found["collision.cruise.baseline"] == close(baseline)
    assert found["collision.cruise.target"] == close(baseline / 1.04**10 * 0.5)
    assert found["collision.cruise.accident_target"] == close(baseline / 1.04**10 * 0.5 * 3)
    assert found["collision.cruise.atm_target"] == close(baseline / 1.04**10 * 0.5 * 3 * 0.2)
    assert found["terrain.visual.target"] == close(8e-6 / 1.04**10 * 0.25)


def test_a_cell_without_evidence_has_no_target(derive):
    found = figures(derive("categories.terrain.observed.climb=0", "categories.collision.spread={climb: 0, cruise: 1}"))
    assert not {"terrain.cruise.target", "terrain.climb.target", "collision.climb.baseline"} & found.keys()
    assert all(value > 0 for name, value in found.items() if name.endswith(("target", "baseline")))


def test_a_spread_divides_a_group_by_exposure_and_keeps_the_total(derive):
    results = derive("categories.collision.spread={cruise: 60 %, final: 40 %}")
    found = figures(results)
    assert [found[f"collision.{row}.count"] for row in ("cruise", "ils", "visual", "total")] == close(
        [1.8, 0.9, 0.3, 3]
    )
    assert found["collision.ils.target"] == close(found["collision.visual.target"])
    assert "collision.climb has accidents, but the spread gives it no share" in results["warnings"][0]


def test_an_estimate_stands_beside_a_spread_and_nothing_counts_twice(derive):
    results = derive("categories.collision={spread: {cruise: 50 %, final: 50 %}, estimated: {climb: 0.3}}")
    assert figures(results)["collision.total.count"] == close(2.3)
    assert "its estimate replaces them" in results["warnings"][0]


def test_estimates_alone_need_no_table(derive):
    results = derive(
        "accidents=null",
        "categories.collision={estimated: {total: 0.5}, spread: {climb: 20 %, cruise: 80 %}}",
        "categories.terrain.estimated.final=0.4",
    )
    found = figures(results)
    assert [found["collision.cruise.target"], found["terrain.visual.target"]] == close([0.2e-6, 0.4e-6])
    assert results["warnings"] == []


def test_a_missing_share_leaves_the_total_not_assessed(derive):
    results = derive("categories.collision={accidents_per_fatal: 1, atm_share: 50 %}")
    assert figures(results)["collision.total.atm_target"] == close(1.5e-6)
    assert "atm_total" not in figures(results)
    assert "tls_derivation.categories.terrain.atm_share" in str(results["locations"]["all"]["not_assessed"])


def test_a_category_without_evidence_is_left_out_of_the_total_with_a_warning(derive):
    shares = (f"categories.{name}={{accidents_per_fatal: 2, atm_share: 50 %}}" for name in ("collision", "terrain"))
    results = derive(*shares, "categories.fire={}")
    assert figures(results)["atm_total"] == close(5e-6)
    assert "fire has no accident and no estimate" in results["warnings"][0]


def test_a_regional_factor_from_shares_given_or_counted(derive):
    found = figures(
        derive(
            "categories.terrain.regional_factor=3",
            "categories.terrain.region={accident_share: 21 %, exposure_share: 29 %}",
            "categories.collision.region={where: {region: north}, exposure_share: 50 %}",
        )
    )
    assert found["terrain.regional_factor"] == close(21 / 29)
    assert found["collision.cruise.baseline"] == close(1e-6 * (2 / 3) / 0.5)


def test_a_trend_from_precursors(tmp_path, derive):
    write(tmp_path, HALVING, "airprox.csv")
    results = derive("trends.airprox.table=airprox.csv", "categories.collision.trend=airprox")
    found = figures(results)
    assert found["collision.yearly_reduction"] == close(0.5)
    assert found["collision.cruise.baseline"] == close(1e-6 / 8)
    assert found["trends.airprox.significant"] is True
    assert results["warnings"] == []


def test_a_trend_from_accidents_uses_the_period_alone(tmp_path):
    rows = "".join(f"{year},terrain,ils,{count}\n" for year, count in ((2010, 1), (2012, 2), (2014, 1)))
    path = derivation(tmp_path, f"year,category,phase,count\n{rows}2010,collision,climb,9\n")
    write(tmp_path, FLIGHTS, "flights.csv")
    trends = "trends={own: {table: flights.csv, categories: terrain}, overall: {table: flights.csv, categories: all}}"
    results = assess(path, *changes(trends, "categories.terrain.trend=own"))
    found = figures(results)
    # Events that lie evenly about the middle year have no slope, and its variance is 1 / (4 events × 2 years²).
    assert abs(found["trends.own.yearly_reduction"]) < 1e-12
    assert found["trends.own.reduction_high"] == close(1 - np.exp(-1.6448536269514722 / 8**0.5))
    assert (found["trends.own.significant"], found["trends.overall.events.2010"]) == (False, 10)
    assert any("not significant" in warning for warning in results["warnings"])


def test_scatter_beyond_poisson_is_reported(tmp_path, derive):
    write(tmp_path, "year,flights,events\n2010,1,100\n2011,1,300\n2012,1,90\n", "years.csv")
    assert "its limits are too narrow" in derive("trends.wild.table=years.csv")["warnings"][0]


@pytest.mark.parametrize(
    ("table", "setting", "message"),
    [
        (FLIGHTS, "", "years.csv:1  has no column of events"),
        (HALVING, ", categories: all", "has no exposure for 2014"),
        (HALVING + "2011,5,5\n", "", "years.csv:6  2011 appears twice"),
        (HALVING + "2014,0,5\n", "", 'years.csv:6  flight hours: "0" is not above 0'),
        (HALVING + "2014,10,\n", "", "years.csv:6  incidents has no value"),
        ("year,flights,events\n2010,1,3\n2011,1,0\n2012,1,0\n", "", "all lie at one end"),
    ],
)
def test_a_bad_series_is_refused(tmp_path, table, setting, message):
    write(tmp_path, table, "years.csv")
    assert message in refusal(derivation(tmp_path), *changes(f"trends.a={{table: years.csv{setting}}}"))


def test_the_rules_take_arrays(tmp_path, derive):
    write(tmp_path, HALVING, "airprox.csv")
    results = derive("trends.airprox.table=airprox.csv", "categories.collision={trend: airprox, estimated: {final: 1}}")
    samples = {
        "period.flights": [1e6, 2e6],
        "traffic_growth": [0, 1],
        "categories.collision.estimated.final": [1, 3],
        "trends.airprox.exposure.2010": [1000, 1000],
    }
    graph = results.resolution.base["all"].graph.with_values(
        {f"tls_derivation.{name}": np.array(pair, float) for name, pair in samples.items()}
    )
    assert graph.value("tls_derivation.categories.collision.ils.target") == close([1e-6 / 8, 1.5e-6 / 8 / 1024])


def test_each_location_and_case_has_its_own_derivation(tmp_path):
    derivation(tmp_path)
    layers = """\
locations:
  North: {tls_derivation: {accidents: {table: accidents.csv, where: {region: North}}, period: {flights: 2.5e5}}}
  World: {}
cases:
  wary: {tls_derivation: {uncertainty_allowance: 0.5}}
"""
    results = assess(write(tmp_path, DERIVATION + layers))
    places = [("North", None), ("World", None), ("North", "wary")]
    assert [figures(results, *place)["collision.cruise.target"] for place in places] == close([2e-6, 1e-6, 1e-6])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("horizon_year: 2025", "horizon_year: 2014", "6:17  tls_derivation.horizon_year: is before the baseline year"),
        ("baseline_year: 2015", "baseline_year: 2005", "is before the period starts. Write 2010"),
        ("to: 2014", "to: 2004", "4:28  tls_derivation.period.to: the period ends before it starts"),
        (", flights: 1e6", "", 'lacks "flights"'),
        ("growth: 0 %", "growth: 5.3", "probably a mistake"),
        ("terrain: {}", "terrain: {spread: {climb: 50 %, final: 49 %}}", "17:15  tls_derivation.categories.terrain"),
        ("terrain: {}", "terrain: {spread: {climb: 50 %, final: 49 %}}", "sum to 99 %. Make them sum to 100 %"),
        ("terrain: {}", "terrain: {spread: {clim: 100 %}}", 'unknown phase. Did you mean "climb"?'),
        ("terrain: {}", "terrain: {spread: {final: 100 %}, estimated: {ils: 1}}", "has a share of the spread too"),
        ("terrain: {}", "terrain: {estimated: {total: 1}}", "Add a spread"),
        ("terrain: {}", "terrain: {estimated: {ils: 0}}", "out of range"),
        ("terrain: {}", "terrain: {observed: {final: 1}}", "is a phase group"),
        ("terrain: {}", "terrain: {trend: cfit}", '"cfit" is an unknown trend'),
        ("terrain: {}", "terrain: {trend: a, yearly_reduction: 1 %}", "two forms of one input"),
        ("terrain: {}", "terrain: {uncertainty_allowance: 2}", "out of range"),
        ("terrain: {}", "terrain: {region: {where: {region: East}, exposure_share: 0.1}}", "zero is no evidence"),
        ("[ils, visual]", "[ils, visuel]", 'Did you mean "visual"?'),
        ("[ils, visual]", "[ils, ils]", "none twice"),
        ("    final:", "    climb:", "already has a meaning"),
        ("    climb:", "    total:", "already has a meaning"),
        ("departure, per_flight: 1", "departure, per_flight: 15 min", 'is a time, but "per" is departure'),
        ("  accidents: accidents.csv\n", "", "no accident and no estimate to derive a target from"),
        ("    terrain: {}\n", "".join(f"    c{n}: {{}}\n" for n in range(50)), "the limit of 50"),
    ],
)
def test_bad_input_is_refused_with_the_fix(tmp_path, old, new, message):
    derivation(tmp_path)
    assert message in refusal(write(tmp_path, DERIVATION.replace(old, new)))
