import itertools
import json
import math
import random

import pytest

from crmspec.analysis.diff.compare import compare
from tests.analysis.cases import EVENTS, EXPOSURE, REPORTS, TWO_PLACES, answer, refused, reports
from tests.stored.release import RELEASE
from tests.support import EXAMPLES, SIMPLE, assess, cli, close, write


def changed(path, *changes):
    return compare(assess(path, "uncertainty=null").data, assess(path, "uncertainty=null", *changes).data)


def parts(diff, name="vertical_technical"):
    """They must add up, and the inputs must account for all of it."""
    assessment = diff["assessments"][name]
    found = {part["input"]: part["change"] for part in assessment["parts"]}
    assert math.fsum(found.values()) == pytest.approx(
        assessment["new"]["risk"] - assessment["old"]["risk"], rel=1e-9, abs=1e-12 * assessment["old"]["risk"]
    )
    assert "the method" not in found
    return found


def by_every_order(path, changes, name):
    """Shapley values from whole runs, one for each set of changes."""
    subsets = (subset for size in range(len(changes) + 1) for subset in itertools.combinations(changes, size))
    risks = {frozenset(subset): assess(path, *subset)["assessments"][name]["risk"] for subset in subsets}
    orders = list(itertools.permutations(changes))

    def effect(order, change):
        before = frozenset(order[: order.index(change)])
        return risks[before | {change}] - risks[before]

    return [sum(effect(order, change) for order in orders) / len(orders) for change in changes]


def test_two_factors_share_their_product(tmp_path):
    diff = changed(write(tmp_path, SIMPLE), "height_keeping.pz_adjacent=2e-8", "vertical.py_same=0.3")
    risk = 1e-8 * EXPOSURE
    assert parts(diff) == close({"height_keeping.pz_adjacent": 2 * risk, "vertical.py_same": 3 * risk})
    verdict = diff["assessments"]["vertical_technical"]
    assert (verdict["old"]["met"], verdict["new"]["met"]) == (True, False)
    assert [(entry["term"], entry["old"]["value"], entry["new"]["value"]) for entry in diff["inputs"]] == [
        ("height_keeping.pz_adjacent", 1e-8, 2e-8),
        ("vertical.py_same", 0.1, 0.3),
    ]


def test_the_worst_location_and_a_model_choice_change(tmp_path):
    path = write(tmp_path, TWO_PLACES)
    changes = ["locations.South.vertical.opposite.frequency=0.9 /h", "vertical.body=cylinder", "vertical.py_same=0.05"]
    diff = changed(path, *changes)
    assert diff["assessments"]["vertical_technical"]["new"]["location"] == "South"
    names = ["vertical.opposite.frequency", "vertical.body", "vertical.py_same"]
    assert parts(diff) == close(dict(zip(names, by_every_order(path, changes, "vertical_technical"), strict=True)))
    assert parts(changed(path, *reversed(changes))) == parts(diff)


@pytest.mark.parametrize(
    ("change", "label"),
    [
        ("operational.wrong_level.early={duration: 1 h}", "operational.wrong_level.early"),
        ("operational.levels_crossed.drift={}", "operational.levels_crossed.drift"),
        ("vertical.same={frequency: 0.01 /h}", "vertical.same"),
        (
            "operational={model: conditional, separation_loss: {horizontal: 80 NM, vertical: 2000 ft}, "
            "levels_crossed: {one: {count: 1}}}",
            None,
        ),
        (
            "vertical={flights: 100, opposite: {pairs: 5}}",
            "vertical.flights, vertical.opposite.frequency and vertical.opposite.pairs",
        ),
        (
            "height_keeping={pz_adjacent: null, ase: {family: laplace, sd: 80 ft}, aad: {family: gaussian, sd: 30 ft}}",
            "height_keeping.aad, height_keeping.ase and height_keeping.pz_adjacent",
        ),
    ],
)
def test_a_change_of_structure_is_one_step_either_way(tmp_path, change, label):
    path, changes = write(tmp_path, EVENTS), [change, "vertical.py_same=0.2"]
    old, new = assess(path).data, assess(path, *changes).data
    found = parts(compare(old, new), "vertical_total")
    structure, py = by_every_order(path, changes, "vertical_total")
    assert found["vertical.py_same"] == close(py)
    if label:
        assert found == close({label: structure, "vertical.py_same": py})
    assert parts(compare(new, old), "vertical_total") == close({name: -part for name, part in found.items()})


def test_weights_that_must_add_up_change_together(tmp_path):
    mixture = "{a: {family: gaussian, sd: 0.3 NM, weight: 0.5}, b: {family: gaussian, sd: 0.1 NM, weight: 0.5}}"
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", f"track_keeping: {{family: mixture, parts: {mixture}}}"))
    assert len(parts(changed(path, "vertical.track_keeping.parts={a: {weight: 0.2}, b: {weight: 0.8}}"))) == 1


def test_a_new_location_is_a_step(tmp_path):
    old = assess(write(tmp_path, TWO_PLACES)).data
    new = assess(write(tmp_path, TWO_PLACES + "  West: {vertical: {opposite: {frequency: 2 /h}}}\n")).data
    diff = compare(old, new)
    assert diff["locations"] == {"added": ["West"], "removed": []}
    assert parts(diff) == close({"locations.West": 3e-8 * EXPOSURE})


def test_many_changes_at_once_add_up_whatever_their_order():
    path, rng = EXAMPLES / "eur-sam-2016/scenario.yaml", random.Random(1)
    old = assess(path, "uncertainty=null", "cases=null", "compare=null").data
    changes = [
        f"locations.{location}.{name}={term['value'] * rng.uniform(0.9, 1.1):.6g} {term['unit']}"
        for location, place in old["locations"].items()
        for name, term in place["terms"].items()
        if term["origin"] == "given" and name.endswith(("pairs", "flights", "speed", "occupancy", "length", "_time"))
    ]
    assert len(changes) > 100
    runs = [
        assess(path, "uncertainty=null", "cases=null", "compare=null", *ordered) for ordered in (changes, changes[::-1])
    ]
    forwards, backwards = (compare(old, run.data) for run in runs)
    assert not forwards["assessments"]["vertical_total"]["exact"]
    for name in ("lateral", "vertical_technical", "vertical_total"):
        assert parts(forwards, name) == parts(backwards, name)


def test_a_sample_of_orders_is_exact_for_sums_and_pairs(tmp_path):
    events = [f"operational.wrong_level.e{n}={{duration: 1 h}}" for n in range(20)]
    longer = [f"operational.wrong_level.e{n}.duration={n + 2} h" for n in range(20)]
    path = write(tmp_path, EVENTS)
    diff = compare(assess(path, *events).data, assess(path, *events, *longer, "height_keeping.pz_same=1").data)
    found = parts(diff, "vertical_total")
    for n in range(20):
        assert found[f"operational.wrong_level.e{n}.duration"] == close((n + 1) * 0.75 / 1e6 * EXPOSURE)


def test_units_and_layout_alone_are_no_change(tmp_path):
    write(tmp_path, "aircraft: {speed: 888.96 km/h, height: 15.24 m, wingspan: 160 feet, length: 60.96 m}", "base.yaml")
    other = """\
        extends: base.yaml
        format: 1
        title: Another title
        airspace: {vertical_separation: 304.8 m}
        locations:
          Whole:
            operational: {wrong_level: {renamed: {duration: 360 s, count: 2}}, flight_time: 1000000 h}
            vertical: {opposite: {frequency: 0.5 /h}, py_same: {value: 10 %, source: a note}}
        vertical: {body: box, relative_speed: {vertical: 1.5 kts, across: 16 kt, along: 20 kt}}
        height_keeping: {pz_same: 0.5, pz_adjacent: 0.00000001}
        """
    sides = write(tmp_path, EVENTS), write(tmp_path, other, "other.yaml")
    diff = answer("diff", *sides)
    assert (diff["changed"], diff["inputs"], diff["assessments"]["vertical_total"]["parts"]) == (False, [], [])
    assert cli("diff", *sides).stdout.startswith("No change")


def test_a_sorted_table_is_no_change_and_a_new_row_is_one(tmp_path):
    def run(*minutes):
        write(tmp_path, reports(*minutes), "lhd.csv")
        return assess(write(tmp_path, REPORTS)).data

    old = run(6, 12, 30)
    resorted = compare(old, run(30, 6, 12))
    assert (resorted["changed"], resorted["files"]) == (False, ["lhd.csv"])
    assert list(parts(compare(old, run(60, 6, 12, 30)), "vertical_total").values()) == close([0.5 / 1e6 * EXPOSURE])
    assert list(parts(compare(old, run(*range(31, 60))), "vertical_total")) == ["operational.wrong_level"]


def test_a_change_in_a_case_or_a_target_is_shown(tmp_path):
    path = write(tmp_path, SIMPLE + "cases: {busy: {vertical: {py_same: 0.2}}}\n")
    diff = changed(path, "cases.busy.vertical.py_same=0.4")
    assert (diff["changed"], diff["inputs"]) == (True, [])
    assert parts(diff["cases"]["busy"]) == close({"vertical.py_same": 2e-8 * EXPOSURE})
    stricter = changed(path, "tls.vertical_technical=1e-9")["assessments"]["vertical_technical"]
    assert (stricter["change"], stricter["parts"], stricter["new"]["met"]) == (0, [], False)


def test_a_risk_that_is_no_longer_assessed(tmp_path):
    total = changed(write(tmp_path, EVENTS), "height_keeping.pz_same=null")["assessments"]["vertical_total"]
    assert (total["changed"], total["new"]["met"], total["change"], total["parts"]) == (True, None, None, [])


def test_what_the_inputs_do_not_explain_is_put_down_to_the_method(tmp_path):
    path = write(tmp_path, SIMPLE)
    old = assess(path).data
    old["assessments"]["vertical_technical"]["risk"] *= 0.9
    found = compare(old, assess(path, "vertical.py_same=0.2").data)["assessments"]["vertical_technical"]["parts"]
    risk = 1e-8 * EXPOSURE
    assert {effect["input"]: effect["change"] for effect in found} == close(
        {"vertical.py_same": risk, "the method": risk / 10}
    )


def test_a_change_of_method_is_named_where_it_shows_only_as_changed_inputs():
    stored = RELEASE / "partial-deviations"
    said = " ".join(cli("diff", stored / "report.pdf", stored / "inputs/scenario.yaml", "--terms").stdout.split())
    assert "operational.part_level.lhd-A" in said
    assert "The method changed between crmspec 0.1.0 (method revision 1) and" in said


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/scenario.yaml")))
def test_every_example_can_be_recomputed_from_its_results(example):
    new = assess(EXAMPLES / example / "scenario.yaml", "uncertainty=null", "cases=null", "compare=null").data
    old = json.loads(json.dumps(new))
    assert not compare(old, new)["changed"]
    dimension = "longitudinal" if example == "invented-longitudinal" else "vertical"
    change = f"{dimension}.relative_speed.across=33 kt"
    change = "tls_derivation.traffic_growth=1 %" if example.startswith("ecac") else change
    diff = compare(old, assess(EXAMPLES / example / "scenario.yaml", "cases=null", "compare=null", change).data)
    moved = [name for name, assessment in diff["assessments"].items() if assessment["change"]]
    assert moved
    for name in moved:
        assert list(parts(diff, name)) == [change.partition("=")[0]]


def test_a_choice_of_weighting_and_a_value_that_is_now_derived():
    diff = changed(
        EXAMPLES / "afi-2005/scenario.yaml", "height_keeping.ase.weighting=table", "height_keeping.pz_same=null"
    )
    assert set(parts(diff, "vertical_total")) == {"height_keeping.ase.weighting", "height_keeping.pz_same"}


def test_markdown_keeps_names_as_text(tmp_path):
    name = "a|b <img> @all [x](y) *z*"
    new = write(tmp_path, EVENTS + f'    "{name}": {{duration: 1 h}}\n', "new.yaml")
    text = cli("diff", write(tmp_path, EVENTS), new, "--markdown", "--terms").stdout
    assert r"a\|b \<img\> @&#8203;all \[x\](y) \*z\*" in text
    assert "| Assessment | Old | New | Change in the base year |" in text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("results.json", "{not json", "is not JSON"),
        ("results.json", "[]", "does not hold crmspec's results"),
        ("results.json", '{"format": 99, "assessments": {}}', "Upgrade"),
        ("results.json", '{"format": 1, "assessments": {"lateral": {"risk": "x"}}}', "assessments.lateral.risk"),
        ("report.pdf", "plain text", "is not a crmspec report"),
        ("report.html", "<p>", "Name the report.pdf"),
        ("old.yaml", "format: 1\nvertikal: {}", "old.yaml:2:1"),
    ],
)
def test_a_side_that_cannot_be_read(tmp_path, name, content, message):
    assert message in refused("diff", write(tmp_path, content, name), write(tmp_path, SIMPLE))


def test_splitting_an_airspace_does_not_hide_the_changed_inputs(tmp_path):
    old, new = write(tmp_path, SIMPLE), write(tmp_path, TWO_PLACES.replace("py_same: 0.1", "py_same: 0.3"), "new.yaml")
    diff = answer("diff", old, new)
    assert (diff["compared_with"], diff["locations"]) == ({"all": "North"}, {"added": ["South"], "removed": []})
    assert [(entry["term"], entry["everywhere"]) for entry in diff["inputs"]] == [("vertical.py_same", False)]
    # South alone would raise the risk by half, and after the other change it adds nothing.
    risk = 1e-8 * EXPOSURE
    assert parts(diff) == close({"vertical.py_same": 1.75 * risk, "locations.South": 0.25 * risk})
    text = cli("diff", old, new).stdout
    assert '"all" with "North"' in text
    assert " at all" not in text
