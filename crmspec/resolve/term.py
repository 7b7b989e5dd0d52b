"""A term: a named quantity that knows where it came from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from crmspec.scenario.tree import Given

Origin = Literal["given", "default", "data", "derived"]


class Name(str):
    """A dotted term name that can be walked like a path: `at / "pairs"`, `at.parent`, `at.last`."""

    __slots__ = ()

    def __truediv__(self, below: str) -> "Name":
        return _joined(self, below)

    @property
    def parent(self) -> "Name":
        return Name(self.rpartition(".")[0])

    @property
    def last(self) -> str:
        return self.rpartition(".")[2]


@lru_cache(maxsize=2**16)
def _joined(above: str, below: str) -> Name:
    """Every location and case asks for the same names, and a name that is kept is hashed only once."""
    return Name(f"{above}.{below}")


@dataclass(frozen=True, eq=False)
class Rule:
    """One way to derive a term. `equation` is LaTeX, or words where the rule only passes a value on.

    `reference` is a publication with its equation or section number, or else says why there is none (see
    `rules/references.py`). A rule that runs a model's whole equation has its lines, in LaTeX, in `source_form`.
    """

    patterns: tuple[str, ...]
    compute: Callable[..., Any]
    equation: str
    reference: str
    when: Callable[..., bool] | None
    source_form: tuple[str, ...] = ()

    @property
    def is_formula(self) -> bool:
        return "=" in self.equation


@dataclass(slots=True, eq=False)
class Term:
    name: str
    value: Any
    origin: Origin
    inputs: tuple[str, ...] = ()
    given: Given | None = None
    rule: Rule | None = None
    # The data source that counted it.
    counted_by: str | None = None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Absent:
    """A term that has no value, because the terms in `missing` have none."""

    name: str
    missing: tuple[str, ...]
    inputs: tuple[str, ...] = ()


class Missing(Exception):
    """Raised within a rule that lacks inputs. The graph turns it into an Absent."""

    def __init__(self, *names: str) -> None:
        self.names = tuple(dict.fromkeys(map(str, names)))
        super().__init__(*self.names)
