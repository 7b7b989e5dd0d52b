"""Fits as a scenario asks for them."""

import math
import shutil

import numpy as np
import pytest
from scipy import stats

from crmspec.report.chapters import fits
from crmspec.report.theme import Theme
from tests.support import EXAMPLES, assess, cli, close, refusal, values, write

EXAMPLE = EXAMPLES / "invented-monitoring"
SCENARIO = """\
format: 1
aircraft: {length: 200 ft, wingspan: 160 ft, height: 50 ft, speed: 480 kt}
height_keeping:
  ase: {family: groups, fit: {table: ase.csv, families: gaussian}}
  aad: {family: gaussian, sd: 60 ft}
vertical:
  track_keeping: {family: fitted, fit: {table: xte.csv, families: gaussian}}
  relative_speed: {across: 16 kt, vertical: 1.5 kt}
  opposite: {frequency: 0.5 /h}
lateral:
  deviation:
    family: mixture
    parts:
      core: {family: laplace, rnp: 10 NM}
      tail: {family: laplace, scale: 50 NM, weight: {fit: gross.csv, out_of: 23001, confidence: 95 %}}
  relative_speed: {along: 20 kt, across: 42 kt, vertical: 1.5 kt}
  route_pairs: {A/B: {spacing: 50 NM, same: {frequency: 0.01 /h}}}
"""
RANDOM = np.random.default_rng(5)
ASE = RANDOM.normal(25, 50, 400)
CROSS_TRACK = RANDOM.normal(0, 0.08, 1000) + np.repeat([0, 1, 2], [600, 300, 100])
WEIGHT = "lateral.deviation.parts.tail.weight"


def table(header, rows):
    return "\n".join([header, *map(str, rows)]) + "\n"


def ase_table(*more):
    return table("group,ASE (ft)", [*(f"A320,{x}" for x in ASE), *more])


@pytest.fixture
def path(tmp_path):
    write(tmp_path, ase_table(), "ase.csv")
    write(tmp_path, table("XTE (NM)", CROSS_TRACK), "xte.csv")
    write(tmp_path, "FIR,Deviation\nCanaries,80 NM\nDakar,70 NM\nDakar,9 NM\nDakar,N/K\n-,30 NM\n", "gross.csv")
    return write(tmp_path, SCENARIO)


def warnings(results):
    return str(results["warnings"])


def caveats(results):
    return str([caveat["message"] for caveat in results["caveats"]])


def gaussian_window(separation, size, sd):
    return stats.norm.sf(abs(separation) - size, scale=sd) - stats.norm.sf(abs(separation) + size, scale=sd)


def test_fitted_heights_give_pz(path):
    results = assess(path)
    expected = gaussian_window(1000, 50, math.sqrt(2 * (ASE.var() + 60**2)))
    assert values(results)["height_keeping.pz_adjacent"] == close(expected, 1e-4)
    assert results["locations"]["all"]["terms"]["height_keeping.ase.groups.A320.mean"]["origin"] == "data"
    assert "unused" not in warnings(results)


def test_fitted_offsets_give_py_in_each_direction(path):
    found = values(assess(path))
    sd = math.sqrt(np.mean((CROSS_TRACK - np.rint(CROSS_TRACK)) ** 2))
    alike = gaussian_window(0, 160 * 0.3048 / 1852, sd * math.sqrt(2))
    assert found["vertical.opposite.py"] == close(0.6**2 * alike, 1e-3)
    assert found["vertical.py_same"] == close((0.6**2 + 0.3**2 + 0.1**2) * alike, 1e-3)


def test_given_offsets_replace_the_fitted_ones(path):
    change = "vertical.track_keeping.offsets.one_nm={}"
    fitted, given = (values(assess(path, *changes)) for changes in ([], [change.format("60 %")]))
    assert given["vertical.opposite.py"] == close(fitted["vertical.opposite.py"] / 4, 1e-3)
    assert "more than 1" in refusal(path, change.format("95 %"))


def test_a_group_with_too_few_data_takes_the_default_and_says_so(path):
    write(path.parent, ase_table("glf 5,10", "GLF5,-20", "GLF5,N/K", "F900,"), "ase.csv")
    results = assess(path)
    group = {name.rpartition(".")[2]: value for name, value in values(results).items() if ".groups.GLF5." in name}
    assert group == {"weight": close(2 / 402), "mean": 0, "laplace_weight": 0, "gaussian_sd": 81.7}
    assert "default Gaussian of sd 81.7 ft: F900 and GLF5" in warnings(results)
    assert "no measurement are left out: 2" in warnings(results)
    fewer = values(assess(path, "height_keeping.ase.fit.min_measurements=401"))
    assert fewer["height_keeping.ase.groups.A320.gaussian_sd"] == 81.7


def test_a_tail_too_light_for_its_data_is_a_caveat(path):
    write(path.parent, ase_table("A320,600"), "ase.csv")
    assert "the tails for A320 are too light" in caveats(assess(path))
    assert "too light" not in caveats(assess(path, "height_keeping.ase.fit.families=[gaussian, mixture]"))


def test_a_side_column_and_other_units_give_the_same(path):
    expected = values(assess(path))["vertical.opposite.py"]
    rows = (f"{abs(x) * 1852};{'Left' if x < 0 else 'R'}" for x in CROSS_TRACK)
    write(path.parent, table("Cross-track error (m);Side", rows), "xte.csv")
    assert values(assess(path))["vertical.opposite.py"] == close(expected)


@pytest.mark.parametrize(
    ("settings", "events"),
    [("", 5), (", threshold: 30 NM", 4), (", locations: canaries", 2), (", locations: [Dakar], threshold: 50 NM", 2)],
)
def test_the_gross_error_weight_counts_reports(path, settings, events):
    found = values(assess(path, f"{WEIGHT}.fit={{table: gross.csv{settings}}}"))
    assert found[WEIGHT] == close(stats.beta.ppf(0.95, events + 1, 23001 - events))


def test_no_reports_still_leave_a_weight(path):
    write(path.parent, "date,deviation (NM)\n", "gross.csv")
    assert values(assess(path))[WEIGHT] == close(1 - 0.05 ** (1 / 23001))


def test_reports_that_no_location_counts_are_a_caveat(path):
    here = "{lateral: {deviation: {parts: {tail: {weight: {fit: {table: gross.csv, locations: %s}}}}}}}"
    north = f"{SCENARIO}locations:\n  North: {here % 'Canaries'}\n"
    alone = assess(write(path.parent, north))
    assert "no location counts the reports from Dakar" in caveats(alone)
    (upper,) = (each["effects"][0]["upper"] for each in alone["caveats"] if each["id"].startswith("unclaimed"))
    assert upper == close(assess(write(path.parent, SCENARIO))["assessments"]["lateral"]["risk"])
    both = assess(write(path.parent, f"{north}  South: {here % 'Dakar'}\n"))
    assert "no location counts" not in caveats(both)
    assert [values(both, name)[f"{WEIGHT}.events"] for name in ("North", "South")] == [2, 4]


def test_a_later_layer_replaces_a_fit_and_the_reverse(path):
    assert values(assess(path, f"{WEIGHT}.events=1"))[f"{WEIGHT}.events"] == 1
    assert values(assess(path, f"{WEIGHT}.events=1", f"{WEIGHT}.fit=gross.csv"))[f"{WEIGHT}.events"] == 5
    write(path.parent, "group,weight,mean (ft),gaussian sd (ft)\nA320,1,0,33\n", "groups.csv")
    tabled = values(assess(path, "height_keeping.ase.table=groups.csv"))
    assert tabled["height_keeping.ase.groups.A320.gaussian_sd"] == 33


@pytest.mark.parametrize(
    ("name", "text", "messages"),
    [
        ("ase.csv", "group,ASE (ft)\nA,x\n,3\nA,9999\n", ["ase.csv:2", "ase.csv:3", "ase.csv:4", "over 2000 ft"]),
        ("ase.csv", "group,ASE\nA,3\n", ["no known unit"]),
        ("ase.csv", "group,ASE (ft)\n", ["has no measurements"]),
        ("ase.csv", table("group,ASE (ft)", ["B,0"] * 200), ["ase.csv", "group B does not converge"]),
        ("ase.csv", table("group,ASE (ft)", (f"N{n},0" for n in range(501))), ["limit of 500"]),
        ("xte.csv", table("XTE (NM)", np.abs(CROSS_TRACK)), ["no error to the left"]),
        ("xte.csv", table("XTE (NM)", -CROSS_TRACK), ["1 NM to the left"]),
        ("xte.csv", table("XTE (NM)", CROSS_TRACK[:20]), ["has 20 measurements, and needs 100"]),
        ("xte.csv", "XTE (NM)\n", ["has 0 measurements"]),
        ("xte.csv", "XTE (NM),side\n0.1,\n-0.1,right\n0.2,up\n", ["xte.csv:2", "xte.csv:3", "xte.csv:4"]),
        ("gross.csv", "deviation (NM)\nfar\n9000\n", ["gross.csv:2", "gross.csv:3"]),
    ],
    ids=lambda value: "" if len(str(value)) > 12 else None,
)
def test_bad_tables_are_refused(path, name, text, messages):
    write(path.parent, text, name)
    said = refusal(path)
    assert [message for message in messages if message not in said] == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("height_keeping.ase.fit.families=gausian", 'Did you mean "gaussian"'),
        ("height_keeping.ase.fit.families=[]", "is empty"),
        ("height_keeping.ase.family=fitted", "family: groups"),
        ("height_keeping.ase={table: ase.csv, fit: ase.csv}", "two forms"),
        ("height_keeping.aad.fit=ase.csv", "not a parameter of gaussian"),
        ("vertical.track_keeping.family=null", "no family"),
        (f"{WEIGHT}={{events: 1, fit: gross.csv}}", "two forms"),
        (f"{WEIGHT}.out_of=3", "number of events"),
    ],
)
def test_bad_settings_are_refused(path, change, message):
    assert message in refusal(path, change)


def test_the_example_recovers_its_offsets_and_shows_each_fit(tmp_path):
    results = assess(EXAMPLE / "scenario.yaml")
    shares = [values(results)[f"vertical.track_keeping.offsets.{name}"] for name in ("one_nm", "two_nm")]
    assert shares == pytest.approx([0.2, 0.1], abs=0.015)
    chapter = fits.context(results, Theme.of(results.resolution.scenario))
    (heights,), (lateral,), (weight,) = (chapter[name] for name in ("heights", "laterals", "weights"))
    assert (len(heights["rows"]), heights["defaulted"], len(heights["figures"])) == (7, ["GLF5"], 1)
    assert lateral["terms"] == ["lateral.deviation.parts.core", "vertical.track_keeping"]
    assert [row[3] for row in weight["rows"]] == ["Counted", "Below the threshold", "Counted", "Counted"]
    (accepted,) = (each for each in results["caveats"] if each["accepted"] and each["id"].startswith("fit-"))
    factor = next(figures[2] for name, _, figures in heights["limits"] if name == "height_keeping.pz_adjacent")
    assert (accepted["id"], accepted["factor"]) == ("fit-height-keeping-ase", close(float(factor), 0.01))
    assert "vertical.track_keeping is fitted" in caveats(results)
    assert "vertical.track_keeping is fitted" not in caveats(results["cases"]["track-keeping-settled"])
    assert "5,112 height-monitoring" in cli("check", shutil.copytree(EXAMPLE, tmp_path / "é") / "scenario.yaml").output


def test_unsigned_errors_and_a_biased_small_group_are_questioned(tmp_path):
    def doubts(**groups):
        rows = "".join(f"{name},{value:.1f}\n" for name, errors in groups.items() for value in errors)
        write(tmp_path, "group,ASE (ft)\n" + rows, "ase.csv")
        text = SCENARIO.partition("vertical:\n")[0] + (
            "vertical: {py_same: 0.1, relative_speed: {across: 16 kt, vertical: 1 kt}, opposite: {frequency: 0.5 /h}}"
        )
        return caveats(assess(write(tmp_path, text)))

    assert "no measurement is negative" in doubts(A=abs(ASE))
    assert "30 measurements of B have a mean of 130 ft" in doubts(A=ASE, B=np.linspace(100, 160, 30))
    sound = doubts(A=ASE, B=np.linspace(-40, 80, 30))
    assert "negative" not in sound
    assert "have a mean" not in sound
