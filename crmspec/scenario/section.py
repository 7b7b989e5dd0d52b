"""How a section of the language declares its keys, and what the rest of the program can ask of that declaration."""

import types
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from crmspec.errors import Problem
from crmspec.scenario.kinds import Numeric
from crmspec.scenario.tree import Branch


def key(title: str, symbol: str = "", *, default: str | None = None, name: str | None = None) -> Any:
    """Declare a key. `symbol` is LaTeX, `default` is written as in a scenario, `name` is for Python's keywords."""
    return Field(None, description=title, alias=name, json_schema_extra={"symbol": symbol, "default": default})


class Section(BaseModel):
    """A mapping with fixed keys. Every key is optional, since a layer may be incomplete by itself."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, protected_namespaces=())

    # Rival ways to state one input. "a b" is one form of two keys.
    forms: ClassVar[tuple[str, ...]] = ()
    # A location or a case, which exists even if all it does is remove keys.
    is_layer: ClassVar[bool] = False

    @classmethod
    def key_for(cls, written: str) -> str | None:
        """Where a key takes a value or this section: the key of the section that a plain value is short for, if any."""
        return None

    @classmethod
    @cache
    def rivals(cls, name: str) -> list[str]:
        forms = [form.split() for form in cls.forms]
        if not any(name in form for form in forms):
            return []
        return [rival for form in forms if name not in form for rival in form]

    @classmethod
    def displaced_by(cls, layer: Branch) -> list[str]:
        """The keys of earlier layers that `layer` replaces without naming them."""
        return [rival for name, entry in layer.entries.items() if entry is not None for rival in cls.rivals(name)]

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterable[Problem]:
        """Faults between keys, once all layers are merged into `whole`. A value that is invalid reads as None."""
        return ()


@dataclass(frozen=True, eq=False)
class Slot:
    """What may stand under a key: a value (`kind`), a section, either of them, or a collection of `item`s."""

    kind: Any = None
    section: type[Section] | None = None
    item: "Slot | None" = None
    title: str = ""
    symbol: str = ""
    default: str | None = field(default=None)

    @cached_property
    def numeric(self) -> Numeric | None:
        return next((mark for mark in getattr(self.kind, "__metadata__", ()) if isinstance(mark, Numeric)), None)

    @cached_property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def adapter(self) -> TypeAdapter[Any]:
        return _adapter(self.kind)

    def child(self, name: str) -> "Slot | None":
        return slots(self.section).get(name) if self.section else self.item


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


@cache
def slots(section: type[Section]) -> dict[str, Slot]:
    found = {}
    for name, info in section.model_fields.items():
        annotation = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
        extra: Any = info.json_schema_extra
        found[info.alias or name] = _slot(annotation, info.description or "", extra["symbol"], extra["default"])
    return found


def _slot(annotation: Any, title: str, symbol: str, default: str | None) -> Slot:
    if get_origin(annotation) is dict:
        return Slot(item=_slot(get_args(annotation)[1], title, symbol, None), title=title)
    options = get_args(annotation) if get_origin(annotation) in (Union, types.UnionType) else (annotation,)
    section = next((o for o in options if isinstance(o, type) and issubclass(o, Section)), None)
    kind = next((o for o in options if o is not section), None)
    return Slot(kind, section, None, title, symbol, default)


def required(branch: Branch, at: str, *names: str) -> list[Problem]:
    """For `Section.check`: a problem for each of `names` that the merged section lacks."""
    assert branch.section
    assert issubclass(branch.section, Section)
    return [
        Problem(f'lacks "{name}" ({slots(branch.section)[name].title.rstrip(".")}). Add it.', branch.position, at)
        for name in names
        if name not in branch.entries
    ]
