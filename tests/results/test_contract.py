"""results.json against its types and its published schema, and names that nothing declares."""

import json

import jsonschema
import pytest

from crmspec.errors import InputError, UnknownTerm
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules import distributions
from crmspec.results.reader import read_results, results_schema
from tests.stored.release import NAMES, RELEASE, stored_results
from tests.support import ROOT, SIMPLE, assess, cli, close, write

SCHEMA = json.loads((ROOT / "schemas/results.schema.json").read_text(encoding="utf-8"))


def closed(schema):
    """The schema with unknown keys forbidden, so that a key which is written and not declared is found."""
    if not isinstance(schema, dict):
        return schema
    shut = {"additionalProperties": False} if "required" in schema and "properties" in schema else {}
    return {key: closed(value) for key, value in schema.items()} | shut


def test_the_schema_is_not_stale():
    assert cli("schema", "--results").stdout == results_schema()
    assert json.loads(results_schema()) == SCHEMA, "run `make generated`"


@pytest.mark.parametrize("name", NAMES)
def test_the_files_of_release_0_1_are_read_whole(name):
    stored = stored_results(name)
    assert read_results(json.dumps(stored).encode(), name) == stored
    # The two largest would take the validator many seconds, and hold no other keys.
    if name not in ("eur-sam", "afi"):
        jsonschema.validate(stored, SCHEMA)


@pytest.mark.parametrize("name", ["uncertainty", "monitoring", "not-assessed", "own-targets"])
def test_every_key_that_is_written_is_declared_and_none_of_0_1_is_lost(name):
    written, stored = json.loads(assess(RELEASE / name / "inputs/scenario.yaml").to_json()), stored_results(name)
    jsonschema.validate(written, closed(SCHEMA))
    assert written.keys() >= stored.keys()
    for assessment, verdict in stored["assessments"].items():
        assert written["assessments"][assessment].keys() >= verdict.keys()


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"met": true', '"met": 1', "assessments.vertical_technical.met"),
        ('"origin": "given"', '"origin": "guessed"', "origin is missing or malformed"),
        ('"tls": 2.5e-09', '"tls": NaN', "not a finite number"),
        ('"tls": 2.5e-09', '"tls": 1e999', "not a finite number"),
        ('"format": 1', '"format": 2', "Upgrade crmspec"),
    ],
)
def test_the_reader_says_where_a_file_breaks_the_contract(tmp_path, old, new, reason):
    text = assess(write(tmp_path, SIMPLE)).to_json()
    with pytest.raises(InputError, match=reason):
        read_results(text.replace(old, new, 1).encode(), "results.json")


@pytest.mark.parametrize(
    "ask",
    [
        lambda t: t.get("height_keeping.ase.maen", 0.0),
        lambda t: t["vertical.py_sam"],
        lambda t: t.has("vertical.oposite"),
        lambda t: t.states("operationl"),
        lambda t: t.names("operational.wrong_levels"),
        lambda t: t.graph.value("lateral.route_pairs.A/B.same.rsk"),
    ],
)
def test_a_mistyped_term_is_never_absent_or_zero(tmp_path, ask):
    with pytest.raises(UnknownTerm):
        ask(Terms(assess(write(tmp_path, SIMPLE)).resolution.base["all"].graph))


def test_a_programming_error_in_a_rule_is_not_called_the_users(tmp_path, monkeypatch):
    monkeypatch.setattr(distributions.model, "Gaussian", lambda *parameters: int("a planted fault"))
    with pytest.raises(ValueError, match="a planted fault"):
        assess(write(tmp_path, SIMPLE), "vertical.py_same=null", "vertical.track_keeping={family: gaussian, sd: 1 NM}")


def test_each_years_risk_comes_with_its_own_target_and_location():
    from crmspec.report.summary.headlines import headline_sentences

    results = assess(RELEASE / "own-targets/inputs/scenario.yaml")
    years = results["assessments"]["lateral"]["worst_by_year"]
    assert years["2020"] == {"risk": 4e-9, "tls": 5e-9, "location": "A"}
    assert years["2030"] == {"risk": close(7e-9 * 1.1**10), "tls": 2e-8, "location": "B"}
    said = " ".join(headline_sentences(results.data)).replace("\u00a0", " ")
    assert "when it is 1.82 × 10⁻⁸ at B, against a TLS of 2 × 10⁻⁸." in said
