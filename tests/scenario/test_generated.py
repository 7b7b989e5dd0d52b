"""The JSON Schema and the reference are made from the declarations, and must keep up with them."""

import json
import runpy

import jsonschema
import pytest
import yaml

from tests.support import EXAMPLES, ROOT, cli

SCHEMA = ROOT / "schemas" / "scenario.schema.json"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_is_not_stale():
    assert cli("schema").stdout == SCHEMA.read_text(encoding="utf-8"), "run `make generated`"


def test_the_reference_is_not_stale():
    reference = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["reference"]()
    assert reference == (ROOT / "docs" / "reference.md").read_text(encoding="utf-8"), "run `make generated`"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_schema_accepts_every_example(validator, path):
    validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_bytes()), default=str)))


@pytest.mark.parametrize(
    ("layer", "valid"),
    [
        ("cases: {a: {lateral: {deviation: {parts: {tail: {weight: {events: 1}}}}}}}", True),
        ("locations: {a: {height_keeping: {pz_same: null}}}", True),
        ("aircraft: {length: {value: 60 m, source: A table}}", True),
        ("aircraft: {lenght: 60 m}", False),
        ("aircraft: {length: 60}", False),
        ("vertical: {body: sphere}", False),
    ],
)
def test_the_schema_takes_partial_layers_but_no_typing_errors(validator, layer, valid):
    assert validator.is_valid(yaml.safe_load(layer)) is valid
