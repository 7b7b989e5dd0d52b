"""Bad input: what is wrong, where, and how to fix it."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Position:
    """A place in an input. `file` is relative to the scenario's folder; for a table, `line` is the row."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)


@dataclass(frozen=True)
class Problem:
    """One fault in the input. The message ends with the fix."""

    message: str
    position: Position | None = None
    term: str | None = None

    def __str__(self) -> str:
        where = f"{self.position}  " if self.position else ""
        what = f"{self.term}: " if self.term else ""
        return f"{where}{what}{self.message}"


class InputError(Exception):
    """Input that cannot be used, with every problem found in it."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(dict.fromkeys(Problem(p) if isinstance(p, str) else p for p in problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class OutOfRange(ValueError):
    """A model cannot be computed for the values that it was given. The message is for the user."""


class UnknownTerm(LookupError):
    """A name that neither the scenario language nor a rule declares. From a rule, it is a programming error."""


def suggestion(word: str, candidates: Iterable[str], most: int = 1) -> str:
    """' Did you mean "x"?' for the nearest candidates, or nothing where none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    near = difflib.get_close_matches(word[:200].casefold(), by_folded, n=most, cutoff=0.6)
    return " Did you mean " + " or ".join(f'"{by_folded[name]}"' for name in near) + "?" if near else ""
