"""The results of an assessment."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from crmspec.resolve.resolution import Resolution
from crmspec.results.contract import ResultsRecord


@dataclass(frozen=True, eq=False)
class Results:
    """What `assess` gives. `data` is results.json as a dict; it and the methods are public, `resolution` is not."""

    data: ResultsRecord = field(repr=False)
    resolution: Resolution = field(repr=False)

    def __getitem__(self, key: str) -> Any:
        return cast(Mapping[str, Any], self.data)[key]

    def to_json(self) -> str:
        """The text of results.json."""
        return json_text(self.data)


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def json_text(data: Mapping[str, object]) -> str:
    """JSON with a line for each term and each list entry, which reads and diffs well."""
    return _text(data, "") + "\n"


def _text(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and value and not isinstance(value.get("origin"), str):
        entries = (f"{inner}{_encode(key)}: {_text(entry, inner)}" for key, entry in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _encode(entry) for entry in value) + f"\n{indent}]"
    return _encode(value)
