"""The JSON Schema of a scenario file, for editors. Every key is optional, since a file may be a partial layer."""

import json
from typing import Any, get_args

from crmspec.scenario import spread
from crmspec.scenario.section import Section, Slot, slots
from crmspec.scenario.sections.root import Root
from crmspec.scenario.tree import Basis

Schema = dict[str, Any]

_NULL = {"type": "null"}


def json_schema() -> str:
    definitions: Schema = {}
    _section(Root, definitions)
    root = definitions.pop(_name(Root))
    compare = root["properties"]["compare"]["anyOf"]
    compare.append({"type": "array", "items": compare[0]["additionalProperties"]})
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "crmspec scenario"}
    return json.dumps(head | root | {"definitions": definitions}, indent=1, ensure_ascii=False) + "\n"


def _name(section: type[Section]) -> str:
    """Two modules may each have a section of one name."""
    return f"{section.__module__.rpartition('.')[2]}.{section.__name__}"


def _section(section: type[Section], definitions: Schema) -> Schema:
    name = _name(section)
    if name not in definitions:
        definitions[name] = schema = {"type": "object", "additionalProperties": False}
        schema["properties"] = {key: _key(slot, definitions) for key, slot in slots(section).items()}
    return {"$ref": f"#/definitions/{name}"}


def _key(slot: Slot, definitions: Schema) -> Schema:
    options = []
    if slot.item:
        options.append({"type": "object", "additionalProperties": _key(slot.item, definitions)})
    if slot.section:
        options.append(reference := _section(slot.section, definitions))
        options.append(_sourced(reference, uncertain=False))
    if slot.kind is not None:
        options.append(_value(slot, definitions))
    default = f" Default: {slot.default}." if slot.default else ""
    return {"description": f"{slot.title}.{default}", "anyOf": [*options, _NULL]}


def _value(slot: Slot, definitions: Schema) -> Schema:
    """Kinds recur, so each is defined once."""
    plain = slot.adapter.json_schema()
    schema = {"anyOf": [plain, _sourced(plain, uncertain=slot.numeric is not None)]}
    name = next((name for name, known in definitions.items() if known == schema), None)
    name = name or f"value{sum(name.startswith('value') for name in definitions) + 1}"
    definitions[name] = schema
    return {"$ref": f"#/definitions/{name}"}


def _sourced(value: Schema, uncertain: bool) -> Schema:
    properties: Schema = {"value": value, "source": {"type": ["string", "number"]}}
    properties["basis"] = {"enum": list(get_args(Basis))}
    if uncertain:
        ends = {"type": "array", "items": value, "minItems": 2, "maxItems": 2}
        properties |= {"range": ends, "sd": value, "distribution": {"enum": list(spread.FAMILIES)}}
    return {"type": "object", "properties": properties, "required": ["value"], "additionalProperties": False}
