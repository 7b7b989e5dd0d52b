"""YAML as text with positions. Nothing is typed here, so `5e-9`, `010` and `NO` stay as they were written."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import yaml

from crmspec.errors import InputError, Position, Problem

MAX_BYTES = 2**20
MAX_DEPTH = 32
MAX_NODES = 100_000

_TOO_DEEP = f"is nested deeper than the limit of {MAX_DEPTH} levels. Flatten it."
_STARTS_WITH_SIGN = 'has text that starts with * or &, which YAML reserves. Put quotes around it, as in "**Draft**".'
_NULLS = ("null", "Null", "NULL", "~")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True)
class Node:
    """A value as written. `size` and `depth` are those it has once aliases are expanded."""

    content: "str | list[Node] | dict[str, Node] | None"
    position: Position
    key_position: Position | None = None
    size: int = 1
    depth: int = 0

    @property
    def key_at(self) -> Position:
        return self.key_position or self.position

    def plain(self) -> Any:
        if isinstance(self.content, dict):
            return {key: node.plain() for key, node in self.content.items()}
        if isinstance(self.content, list):
            return [node.plain() for node in self.content]
        return self.content


def read_yaml(text: str, file: str, problems: list[Problem], at: Position | None = None) -> Node:
    """Faults that leave the text readable are added to `problems`. With `at`, every node takes that position."""
    try:
        return _Composer(yaml.parse(_with_plain_spaces(text), Loader=_LOADER), file, problems, at).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        position = at or (Position(file, mark.line + 1, mark.column + 1) if mark else Position(file))
        raise InputError(Problem(_syntax_message(error, text), position)) from None
    except yaml.reader.ReaderError as error:
        found = text.find(chr(error.character))
        position = at or Position(file, text.count("\n", 0, found) + 1, found - text.rfind("\n", 0, found))
        raise InputError(Problem("holds a control character, which YAML forbids. Remove it.", position)) from None


def _with_plain_spaces(text: str) -> str:
    """Word processors and web pages paste no-break spaces, and DOS editors end a file with Ctrl-Z."""
    return text.replace("\u00a0", " ").replace("\u202f", " ").rstrip("\x1a")


def _syntax_message(error: yaml.MarkedYAMLError, text: str) -> str:
    if "nesting depth" in str(error.problem):
        return _TOO_DEEP
    lines = text.split("\n")
    line = lines[error.problem_mark.line] if error.problem_mark and error.problem_mark.line < len(lines) else ""
    if "\t" in line[: len(line) - len(line.lstrip())]:
        return "is indented with a tab, which YAML forbids. Indent with spaces."
    if "alias" in str(error.context) or "anchor" in str(error.context):
        return _STARTS_WITH_SIGN
    if "cannot start any token" in str(error.problem):
        return "has text that starts with a sign that YAML reserves, such as @, % or `. Put quotes around the text."
    start = f" in what starts on line {error.context_mark.line + 1}" if error.context_mark else ""
    return (
        f"is not valid YAML: {error.problem}{start}. Check the indentation and the brackets, "
        "and put quotes around text that holds a colon."
    )


class _Composer:
    """Builds nodes from the parser's events, so that each limit is checked before the work that it limits."""

    def __init__(self, events: Iterator[Any], file: str, problems: list[Problem], at: Position | None) -> None:
        self._events, self._file, self._problems, self._at = events, file, problems, at
        self._anchors: dict[str, Node] = {}
        self._nodes = 0
        # The keys that lead to the node being read.
        self._keys: list[str] = []

    def document(self) -> Node:
        documents = [
            self._node(next(self._events), 0) for event in self._events if isinstance(event, yaml.DocumentStartEvent)
        ]
        filled = [node for node in documents if node.content != ""]
        if len(filled) > 1:
            raise InputError(Problem('a second document starts here. Remove the "---" line.', filled[1].position))
        return filled[0] if filled else Node("", self._at or Position(self._file, 1, 1))

    def _node(self, event: Any, depth: int) -> Node:
        position = self._at or Position(self._file, event.start_mark.line + 1, event.start_mark.column + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                message = f"*{event.anchor} has no complete &{event.anchor} above it. If it is text, put it in quotes."
                raise InputError(Problem(message, position))
            node = self._anchors[event.anchor]
            self._count(node.size, depth + node.depth, position)
            return node
        self._count(1, depth, position)
        if event.tag is not None:
            self._problems.append(Problem(f"the tag {event.tag} is not supported. Remove it.", position))
        before = self._nodes
        if isinstance(event, yaml.ScalarEvent):
            node = Node(None if not event.style and event.value in _NULLS else event.value, position)
        else:
            children: list[Node] = []
            while not isinstance(following := next(self._events), yaml.CollectionEndEvent):
                is_value = isinstance(event, yaml.MappingStartEvent) and len(children) % 2
                self._keys[depth:] = [str(children[-1].content) if is_value else ""]
                children.append(self._node(following, depth + 1))
            del self._keys[depth:]
            content = self._mapping(children) if isinstance(event, yaml.MappingStartEvent) else children
            height = 1 + max((child.depth for child in children), default=0)
            node = Node(content, position, size=self._nodes - before + 1, depth=height)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _count(self, nodes: int, depth: int, position: Position) -> None:
        self._nodes += nodes
        if self._nodes > MAX_NODES:
            message = f"the file exceeds the limit of {MAX_NODES:,} keys and values, aliases expanded. Make it smaller."
            raise InputError(Problem(message, position))
        if depth > MAX_DEPTH:
            raise InputError(Problem(_TOO_DEEP, position))

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.content, str):
                self._problems.append(Problem("a key must be a name. Write one, in quotes if necessary.", key.position))
            elif key.content == "<<":
                inherited = self._merged(value) | inherited
            elif (name := key.content.strip()) in entries:
                message = f"is a duplicate key, first on line {entries[name].key_at.line}. Keep one of them."
                self._problems.append(Problem(message, key.position, ".".join(filter(None, [*self._keys, name]))))
            else:
                entries[name] = replace(value, key_position=key.position)
        return inherited | entries

    def _merged(self, value: Node) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        for node in value.content if isinstance(value.content, list) else [value]:
            if isinstance(node.content, dict):
                merged = node.content | merged
            else:
                self._problems.append(Problem('"<<" merges mappings only. Write "<<: *anchor".', node.position))
        return merged
