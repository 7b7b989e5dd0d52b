"""The caveats on fitted distributions, as a scenario meets them. All measurements are invented."""

import math
import re

import numpy as np
import pytest
from scipy import stats

from crmspec.errors import InputError
from crmspec.resolve.sources import fit_limits
from tests.support import assess, write

SCENARIO = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft, speed: 470 kt}
height_keeping:
  ase: {family: groups, fit: ase.csv}
  aad: {family: laplace, sd: 39.8 ft}
vertical:
  py_same: 0.1
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
  opposite: {frequency: 0.5 /h}
"""
LATERAL = """\
lateral:
  deviation: {family: fitted, fit: {table: xte.csv, families: gaussian}}
  relative_speed: {along: 20 kt, across: 42 kt, vertical: 1.5 kt}
  route_pairs: {A/B: {spacing: 3 NM, same: {frequency: 0.01 /h}}}
"""
FIT = "fit-height-keeping-ase"


def heavy(seed, size=100):
    """Its true risk is six times the TLS."""
    random = np.random.default_rng(seed)
    return np.where(random.random(size) < 0.2, random.laplace(0, 90 / math.sqrt(2), size), random.normal(0, 55, size))


def gaussian(seed, size=100, sd=45.0):
    return np.random.default_rng(seed).normal(0, sd, size)


@pytest.fixture
def measured(tmp_path):
    def assessed(errors, *changes, more=""):
        write(tmp_path, "group,ASE (ft)\n" + "".join(f"B738,{error}\n" for error in errors), "ase.csv")
        write(tmp_path, "XTE (NM)\n" + "".join(f"{error}\n" for error in gaussian(0, 200, 0.2)), "xte.csv")
        return assess(write(tmp_path, SCENARIO + more), *changes)

    return assessed


def by_id(results):
    return {caveat["id"]: caveat for caveat in results["caveats"]}


def status(results):
    return results["assessments"]["vertical_technical"]["status"]


def test_few_measurements_seldom_pass_an_unsafe_fleet_and_mostly_pass_a_safe_one(measured):
    assert [status(measured(heavy(seed))) for seed in range(8)].count("met") <= 1
    assert [status(measured(gaussian(seed))) for seed in range(8)].count("met") >= 6


def test_as_many_measurements_as_the_caveat_asks_for_settle_it(measured):
    def ideal(size):
        return stats.norm.ppf((np.arange(size) + 0.5) / size, scale=56)

    few = measured(ideal(100))
    needed = int(re.search(r"About ([\d,]+) measurements", by_id(few)[FIT]["remedy"])[1].replace(",", ""))
    assert [status(each) for each in (few, measured(ideal(needed // 4)), measured(ideal(needed)))] == [
        "not shown",
        "not shown",
        "met",
    ]


@pytest.mark.parametrize(
    "events",
    ["wrong_level: {a: {duration: 10 s}}", "large_deviations: {aad: {family: laplace, sd: 45 ft}}"],
)
def test_the_limit_reaches_the_total_risk(measured, events):
    results = measured(gaussian(0, sd=55), more=f"operational: {{flight_time: 100000 h, {events}}}\n")
    technical, total = (results["assessments"][name] for name in ("vertical_technical", "vertical_total"))
    assert technical["upper"] > 2 * technical["risk"]
    assert total["upper"] - technical["upper"] > 1.01 * (total["risk"] - technical["risk"])


def test_a_stated_overlap_and_the_default_gaussian_have_no_limit(measured):
    assert not measured(heavy(0), "height_keeping.pz_adjacent=1e-9")["caveats"]
    assert not measured(gaussian(0, 50))["caveats"]


def test_track_keeping_is_worst_when_narrow_and_deviation_when_wide(measured):
    keeping = "vertical.track_keeping={family: fitted, fit: {table: xte.csv, families: gaussian}}"
    found = by_id(measured(gaussian(0), keeping, "vertical.py_same=null", more=LATERAL))
    # Py(0) goes as 1 / sd, and the sd of 200 Gaussian measurements has a standard error of 5 %.
    assert math.exp(1.645 * 0.05) * 0.99 < found["fit-vertical-track-keeping"]["factor"] < 1.2
    assert found["fit-lateral-deviation"]["factor"] > 1000
    assert found["no-gross-errors-lateral-deviation"]["assessments"] == ["lateral"]


@pytest.mark.parametrize(("empty", "expected"), [(5, "met"), (50, "not shown")])
def test_many_rows_with_no_measurement_hold_back_the_verdict(measured, empty, expected):
    assert status(measured([*gaussian(0, 300), *["N/K"] * empty])) == expected


def test_a_fit_inside_a_mixture_has_its_share_of_the_limit(measured):
    alone = by_id(measured(gaussian(0)))[FIT]["effects"][0]["upper"]
    parts = "{a: {family: groups, fit: ase.csv, weight: 0.5}, b: {family: gaussian, sd: 45 ft}}"
    mixed = measured(gaussian(0), "height_keeping.ase=null", f"height_keeping.ase={{family: mixture, parts: {parts}}}")
    assert alone / 4 < by_id(mixed)[f"{FIT}-parts-a"]["effects"][0]["upper"] < alone / 2 * 1.05


def test_a_limit_that_cannot_be_computed_holds_back_the_verdict(measured, monkeypatch):
    def fails(*arguments):
        raise InputError("too inexact")

    monkeypatch.setattr(fit_limits, "upper_limit", fails)
    results = measured(gaussian(0))
    assert (status(results), by_id(results)[FIT]["factor"]) == ("not shown", None)
