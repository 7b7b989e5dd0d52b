"""`diff` against results of other releases, and against faults of this one."""

import gzip
import json

import pytest

from crmspec.analysis.diff.compare import METHOD, compare
from crmspec.analysis.diff.locations import RecordedLocation, same
from crmspec.errors import UnknownTerm
from crmspec.resolve.graph import Graph
from crmspec.results.reader import read_results
from tests.analysis.cases import EXPOSURE, answer, refused
from tests.support import ROOT, SIMPLE, assess, cli, close, write

STORED = sorted((ROOT / "tests/stored/0.1").glob("*/results.json.gz"))
GAUSSIAN = SIMPLE.replace("py_same: 0.1", "track_keeping: {family: gaussian, sd: 0.3 NM}")
# The cases whose total risk a correction moves: they have partial deviations, or events in counted traffic.
CORRECTED = {
    "afi": ["fitted-tail"],
    "monitoring": [None, "no-offsets"],
    "one-passing": [None],
    "partial-deviations": [None],
}
# The cases whose risks are all from a traffic sample: a gate's window follows the traffic's speed, and crossings
# without a gate come from proximities.
FROM_A_SAMPLE = {"traffic": [None, "seven-minutes"]}


def _has_moved(found):
    """Caveats may change a status and an upper limit, but no risk."""
    old, new = ([side[key] for key in ("risk", "tls", "first_year_over")] for side in (found["old"], found["new"]))
    return not same(old, new)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_stored_results_have_todays_risks(path):
    old = read_results(gzip.decompress(path.read_bytes()), path.name)
    diff = compare(old, assess(path.parent / "inputs" / old["scenario"], *old["set"], "uncertainty=null").data)
    moved = set()
    for title, case, record in [(None, diff, old), *((n, diff["cases"][n], each) for n, each in old["cases"].items())]:
        assert case["assessments"].keys() >= record["assessments"].keys()
        moved |= {(title, name) for name, found in case["assessments"].items() if _has_moved(found)}
    corrected = {
        "vertical_total": CORRECTED | FROM_A_SAMPLE,
        "vertical_technical": FROM_A_SAMPLE,
        "lateral": FROM_A_SAMPLE,
    }
    assert moved == {(case, name) for name, cases in corrected.items() for case in cases.get(path.parent.name, ())}
    assert all(RecordedLocation(record["terms"]).is_recomputable for record in old["locations"].values())
    assert diff["assessments"] or not old["assessments"]


@pytest.mark.parametrize("fault", [TypeError, ValueError, KeyError, AttributeError, UnknownTerm])
def test_a_programming_error_is_not_put_down_to_the_method(tmp_path, monkeypatch, fault):
    path = write(tmp_path, SIMPLE)
    old, new = assess(path).data, assess(path, "vertical.py_same=0.2").data

    def broken(graph, name):
        raise fault("planted")

    monkeypatch.setattr(Graph, "_derive", broken)
    with pytest.raises(fault, match="planted"):
        compare(old, new)


def later_results(folder, scenario, terms):
    """Results in which these terms have doubled the risk."""
    results = json.loads(assess(write(folder, scenario)).to_json())
    for name, value in terms.items():
        results["locations"]["all"]["terms"][name] = {"value": value, "unit": "", "origin": "given", "inputs": []}
    results["assessments"]["vertical_technical"]["risk"] *= 2
    results["assessments"]["wake"] = results["assessments"]["vertical_technical"]
    return write(folder, json.dumps(results), "later.json")


@pytest.mark.parametrize(
    "terms",
    [
        {"vertical.wake_factor": 2},
        {"wake.pairs.heavy.count": 3},
        {"vertical.crossing.flows.new.colour": "red"},
        {"vertical.track_keeping.family": "cauchy"},
        {"vertical.track_keeping.sd": "wide"},
        {"aircraft.length": [1, 2]},
        {"aircraft.height": -5},
    ],
    ids=str,
)
def test_terms_of_another_release_are_listed_and_left_to_the_method(tmp_path, terms):
    later, scenario = later_results(tmp_path, GAUSSIAN, terms), tmp_path / "scenario.yaml"
    for sides in ((scenario, later), (later, scenario)):
        diff = answer("diff", *sides)
        assert [entry["term"] for entry in diff["inputs"]] == list(terms)
        assert [effect["input"] for effect in diff["assessments"]["vertical_technical"]["parts"]] == [METHOD]
        assert "cannot compare: wake" in cli("diff", *sides).stderr


def test_known_inputs_keep_their_effects_beside_an_unknown_one(tmp_path):
    later = later_results(tmp_path, SIMPLE.replace("py_same: 0.1", "py_same: 0.2"), {"vertical.wake_factor": 2})
    effects = answer("diff", write(tmp_path, SIMPLE), later)["assessments"]["vertical_technical"]["parts"]
    expected = {"vertical.py_same": 1e-8 * EXPOSURE, METHOD: 2e-8 * EXPOSURE}
    assert {effect["input"]: effect["change"] for effect in effects} == close(expected)


@pytest.mark.parametrize(
    "name",
    [
        "vertical.maen",
        "vertical.py_same.sd",
        "nothing",
        "",
        "vertical..risk",
        "tls.wake",
        "lateral.route_pairs.x.spacing",
        "vertical.centres.x.weight",
    ],
)
def test_a_name_that_is_no_term_is_refused(tmp_path, name):
    path = write(tmp_path, SIMPLE)
    assert "term" in refused("explain", path, name)
    assert "term" in refused("solve", path, "--for", name, "--target", "vertical_technical")
    assert "term" in refused("sweep", path, "--for", name, "--out", tmp_path)
    assert "term" in refused(
        "check", path, "--set", f"compare.x={{term: '{name}', value: 1, tolerance: 1 %, source: invented}}"
    )
