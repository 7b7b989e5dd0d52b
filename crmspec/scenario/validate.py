"""From YAML nodes to a typed layer. A faulty value is kept as a blank, so that every fault is found in one pass."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.scenario import spread
from crmspec.scenario.files import Folder
from crmspec.scenario.section import Section, Slot, slots
from crmspec.scenario.tree import Basis, Branch, Given, marked
from crmspec.scenario.yaml_reader import Node

MAX_NAME = 100
_BASIS = Slot(Basis)

_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
# The entries of a list under `compare` are keyed by their position, so that the lists of several files add up.
_LISTED_COMPARISON = re.compile(r"^compare\..*:[0-9]+#[0-9]+")

# The entries of these collections are no part of any term's name, so their names may hold a dot.
_FREELY_NAMED = ("locations", "cases", "compare", "signatories", "sections", "hazards", "columns")


@dataclass
class Validator:
    """Reads the layers of one file."""

    folder: Folder
    problems: list[Problem]
    warnings: list[Problem] = field(default_factory=list)

    def layer(self, node: Node, section: type[Section]) -> Branch:
        layer = self._branch(node, Slot(section=section), "", None)
        return marked(layer, basis) if (basis := layer.value("basis")) else layer

    def _entry(self, node: Node, slot: Slot, name: str, source: str | None) -> Given | Branch | None:
        content = node.content
        if content is None:
            return None
        if content == "":
            empty = (
                "a value" if slot.kind is not None else "{}" if slot.section and slot.section.is_layer else "its keys"
            )
            return self._fault(f"is empty. Write {empty}, or null to remove it.", node.key_at, name)
        if slot.kind is not None and slot.section:
            written = content["value"].content if isinstance(content, dict) and "value" in content else content
            if isinstance(written, str) and (key := slot.section.key_for(written)):
                return self._branch(replace(node, content={key: node}), slot, name, source, whole=True)
        if isinstance(content, dict) and self._is_sourced(content, slot):
            entry = self._sourced(node, content, slot, name, source)
            stated = "basis" in content and content["basis"].content is not None
            basis = self._value(content["basis"], _BASIS, f"{name}.basis", None).value if stated else None
            return marked(entry, basis) if basis else entry
        if isinstance(content, list) and name == "compare":
            node = Node({f"{item.position}#{n}": item for n, item in enumerate(content)}, node.position)
        if slot.kind is None or (slot.section and isinstance(content, dict)):
            return self._branch(node, slot, name, source)
        return self._value(node, slot, name, source)

    @staticmethod
    def _is_sourced(content: dict[str, Node], slot: Slot) -> bool:
        if slot.section:
            return "value" in content and "value" not in slots(slot.section)
        return {"value"} < set(content) <= {"value", "source", "basis"} if slot.item else True

    def _branch(self, node: Node, slot: Slot, name: str, source: str | None, whole: bool = False) -> Branch:
        if not isinstance(node.content, dict):
            keys = ", ".join(list(slots(slot.section))[:4]) if slot.section else ""
            fix = f"Write its keys, such as {keys}." if keys else 'Give each entry a name: "name: ...".'
            self._fault(f"must be a mapping of keys to values. {fix}", node.position, name)
            return Branch({}, node.key_at)
        entries: dict[str, Given | Branch | None] = {}
        nodes = {_key_for(key, child, slot): child for key, child in node.content.items()}
        for key, child in nodes.items():
            path = f"{name}.{key}" if name else key
            if (child_slot := slot.child(key)) is None:
                assert slot.section
                self._fault(_unknown_key(key, list(slots(slot.section))), child.key_at, path)
            elif not 0 < len(key) <= MAX_NAME or ("." in key and name.rpartition(".")[2] not in _FREELY_NAMED):
                self._fault(f"a name has 1 to {MAX_NAME} characters and no dot. Rename it.", child.key_at, path)
            else:
                entries[key] = self._entry(child, child_slot, path, source)
        if slot.section:
            self._check_forms(slot.section, nodes, entries, name)
        return Branch(entries, node.key_at, slot.section, whole)

    def _check_forms(self, section: type[Section], nodes: dict[str, Node], entries: dict[str, Any], name: str) -> None:
        stated = [key for key, entry in entries.items() if entry is not None]
        for index, key in enumerate(stated):
            if rival := next((r for r in section.rivals(key) if r in stated[:index]), None):
                self._fault(f'"{rival}" and "{key}" are two forms of one input. Keep one.', nodes[key].key_at, name)

    def _sourced(
        self, node: Node, content: dict[str, Node], slot: Slot, name: str, source: str | None
    ) -> Given | Branch:
        allowed = ["value", "source", "basis", *spread.KEYS]
        for key in [key for key in content if key not in allowed]:
            self._fault(_unknown_key(key, allowed), content[key].key_at, f"{name}.{key}")
        if "value" not in content or content["value"].content in (None, ""):
            return self._fault(
                'has no value. Write it plainly, or as "{value: ..., source: ...}".', node.position, name
            )
        if "source" in content:
            if not isinstance(content["source"].content, str | None):
                return self._fault("its source must be text. Put it in quotes.", content["source"].position, name)
            source = content["source"].content
        inner = content["value"]
        uncertainty = {key: content[key].plain() for key in spread.KEYS if key in content}
        if slot.kind is None or (slot.section and isinstance(inner.content, dict)):
            if uncertainty:
                self._fault("only a number can be uncertain. Move the range to one.", node.position, name)
            return self._branch(inner, slot, name, source, whole=True)
        given = self._value(inner, slot, name, source)
        if not uncertainty or given.value is None:
            return given
        try:
            stated = spread.read_spread(uncertainty, given.value, slot.numeric)
        except ValueError as error:
            return self._fault(str(error), node.position, name)
        return Given(given.value, given.position, given.written, source, stated)

    def _value(self, node: Node, slot: Slot, name: str, source: str | None) -> Given:
        written = node.plain()
        try:
            value = typed_value(slot, written, self.folder)
        except ValueError as error:
            return self._fault(str(error), node.position, name)
        except InputError as error:
            self.problems += error.problems
            return Given(None, node.position)
        numeric = slot.numeric
        if numeric and numeric.usual and not numeric.usual[0] <= value <= numeric.usual[1]:
            usual = f"{numeric.usual[0]:g} to {numeric.usual[1]:g} {numeric.unit}".strip()
            self.warnings.append(Problem(f"{written} is outside the usual {usual}. Check it.", node.position, name))
        if numeric and numeric.tally and _THOUSANDS.fullmatch(written):
            message = f"{written} is read as a fraction. If the dot marks thousands, write {written.replace('.', '')}."
            self.warnings.append(Problem(message, node.position, name))
        return Given(value, node.position, written if isinstance(written, str) else "", source)

    def _fault(self, message: str, position: Position, name: str) -> Given:
        self.problems.append(Problem(message, position, name_as_written(name) or None))
        return Given(None, position)


def name_as_written(name: str) -> str:
    return _LISTED_COMPARISON.sub("compare", name)


def _key_for(key: str, node: Node, slot: Slot) -> str:
    """A word in place of a number says where it comes from: `flight_time: sample` is `flight_time_from: sample`."""
    origin = slots(slot.section).get(f"{key}_from") if slot.section else None
    word = node.content.get("value", node).content if isinstance(node.content, dict) else node.content
    return f"{key}_from" if origin and isinstance(word, str) and word.strip().lower() in origin.choices else key


def typed_value(slot: Slot, written: Any, folder: Folder | None = None) -> Any:
    """The value that `written` stands for under `slot`. Raises ValueError with the fix."""
    if slot.choices:
        spelled = "_".join(str(written).lower().replace("-", " ").replace("ized", "ised").split())
        for choice in slot.choices:
            if spelled == choice.lower().replace("-", "_"):
                return choice
        options = ", ".join(slot.choices)
        raise ValueError(f'"{str(written)[:60]}" is not one of {options}.{suggestion(spelled, slot.choices)}')
    try:
        return slot.adapter.validate_python(written, context=folder)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "value_error":
            raise first["ctx"]["error"] from None
        fix = "Write true or false." if slot.kind is bool else f"{first['msg']}."
        raise ValueError(f'"{str(written)[:60]}" does not fit here. {fix}') from None


def _unknown_key(key: str, known: list[str]) -> str:
    if "." in key and key.split(".")[0] in known:
        head, rest = key.split(".", 1)
        return f'unknown key. In a file, nest the parts of a name: "{head}: {{{rest}: ...}}".'
    if key[:1].isdigit():
        return "unknown key. Inside { } a comma starts a new key: write numbers without commas, and quote text."
    return "unknown key." + (suggestion(key, known) or f" The keys that can be given here are {', '.join(known)}.")
