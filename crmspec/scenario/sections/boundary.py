"""The airspace's outline."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import PlainValidator, WithJsonSchema

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.tree import Branch

_EXAMPLE = "[[47.8, 5.9], [47.8, 10.5], [45.8, 8.2]]"


def _corners(value: object) -> tuple[tuple[str, str], ...]:
    if not isinstance(value, list):
        raise ValueError(f"takes a list of corners, each a latitude and a longitude. Write one such as {_EXAMPLE}.")
    corners = [corner.split() if isinstance(corner, str) else corner for corner in value]
    for number, corner in enumerate(corners, 1):
        if not isinstance(corner, list) or len(corner) != 2 or not all(isinstance(part, str) for part in corner):
            raise ValueError(f"corner {number} is not a latitude and a longitude. Write a list such as {_EXAMPLE}.")
    return tuple((latitude, longitude) for latitude, longitude in corners)


_PAIR = {"type": ["array", "string"], "items": {"type": ["number", "string"]}, "minItems": 2, "maxItems": 2}
Corners = Annotated[object, PlainValidator(_corners), WithJsonSchema({"type": "array", "items": _PAIR})]


class Boundary(Section):
    forms = ("file feature", "corners")

    file: kinds.File = key("A GeoJSON file")
    feature: kinds.Text = key("The id or a property, such as the name, of the features to take from the file")
    corners: Corners = key("The corners in order, each a latitude and then a longitude")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if "corners" not in branch.entries:
            yield from required(branch, at, "file")
