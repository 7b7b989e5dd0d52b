"""Which heading of a table is which column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from crmspec import units
from crmspec.data.names import fold
from crmspec.errors import suggestion

DateOrder = Literal["dmy", "mdy", "ymd"]
Decimal = Literal["point", "comma"]

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?[^\s_,])[\s_,]+(?:(?:in|en|em)[\s_]+)?([^\s_,]+)", re.IGNORECASE | re.DOTALL)
_NOTES = frozenset({"utc", "z", "gmt", "zulu", "%"})
_LONGEST_HEADING = 200
# Full-width digits, letters and signs, as East Asian keyboards type them.
NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@dataclass(frozen=True)
class Column:
    """A column that a reader wants.

    `usual` lists its headings beside `name`, with commas between them. Case, accents, spaces, punctuation and small
    words (of, de, da) do not count. `vague` lists headings that serve only where no usual one is there.
    `unit` is what `Table.quantities` converts to; a heading with a unit of another dimension is not this column,
    and nor is one with any unit if the column is `unitless`: "Time (min)" is no time of day.
    A `numbered` column comes many times, as "Fix 1", "Fix 2" or one heading repeated: see `Table.numbered`.
    """

    name: str
    usual: str = ""
    required: bool = False
    unit: str | None = None
    vague: str = ""
    numbered: bool = False
    unitless: bool = False

    @cached_property
    def spellings(self) -> tuple[frozenset[str], frozenset[str]]:
        usual, vague = ({fold(name) for name in names.split(",")} - {""} for names in (self.usual, self.vague))
        return frozenset(usual | ({fold(self.name)} - vague)), frozenset(vague)


@dataclass(frozen=True)
class ColumnHeading:
    """A heading as written, its place from 0, and what it says in brackets or as a closing unit."""

    text: str
    index: int
    stem: str
    note: str

    @property
    def unit(self) -> str | None:
        return units.find_unit(self.note)


def read_heading(text: str, index: int) -> ColumnHeading:
    text = " ".join(text[:_LONGEST_HEADING].translate(NARROW).split())
    if notes := [note.strip() for note in _BRACKETS.findall(text)]:
        note = next((note for note in notes if units.find_unit(note)), notes[-1])
        return ColumnHeading(text, index, fold(_BRACKETS.sub(" ", text)), re.sub(r"(?i)^(in|en|em) ", "", note))
    if (split := _LAST_WORD.fullmatch(text)) and (units.find_unit(split[2]) or split[2].lower() in _NOTES):
        return ColumnHeading(text, index, fold(split[1]), split[2])
    return ColumnHeading(text, index, fold(text), "")


@dataclass(frozen=True)
class Header:
    """A row taken as the header: its headings, the columns found among them, and what is wrong with it."""

    headings: tuple[ColumnHeading, ...]
    found: Mapping[str, ColumnHeading]
    missing: tuple[str, ...]
    clashes: tuple[str, ...]

    @property
    def score(self) -> tuple[bool, int]:
        return bool(self.found) and not self.missing, len(self.found)


def match_header(cells: Sequence[str | None], columns: Sequence[Column], mapped: Mapping[str, str]) -> Header:
    headings = tuple(read_heading(cell or "", index) for index, cell in enumerate(cells))
    free = [heading for heading in headings if heading.text]
    found: dict[str, ColumnHeading] = {}
    clashes: list[str] = []

    def take(name: str, candidates: list[ColumnHeading]) -> None:
        if len(candidates) > 1:
            clashes.append(_clash(name, candidates))
        if candidates:
            found[name] = candidates[0]
            free.remove(candidates[0])

    for name, text in mapped.items():
        take(name, named(text, free))
    for column in columns:
        if column.numbered:
            for name, heading in _numbered(column, free).items():
                if name not in found:
                    take(name, [heading])
    for rank, whole in ((0, True), (0, False), (1, True), (1, False)):
        for column in columns:
            if not column.numbered and column.name not in found:
                take(column.name, _candidates(column, free, rank, whole))
    required = [column.name for column in columns if column.required and not column.numbered]
    return Header(headings, found, tuple(name for name in required if name not in found), tuple(clashes))


def named(text: str, headings: Sequence[ColumnHeading]) -> list[ColumnHeading]:
    """The headings that a user means by `text`: those written just so, else those that are alike."""
    return (
        [heading for heading in headings if heading.text == " ".join(text.split())]
        or [heading for heading in headings if fold(heading.text) == fold(text) != ""]
        or [heading for heading in headings if heading.stem == fold(text) != ""]
    )


def _candidates(column: Column, headings: Sequence[ColumnHeading], rank: int, whole: bool) -> list[ColumnHeading]:
    """Whole headings go first, so that "Level (entry)" can be the entry level before it is taken for the level."""
    names = column.spellings[rank]
    fitting = [heading for heading in headings if _unit_fits(column, heading)]
    if whole and not any(fold(heading.text) in names for heading in fitting):
        return []
    return [
        heading
        for heading in fitting
        if fold(heading.text) in names or (heading.stem in names and (heading.unit or not whole))
    ]


def _unit_fits(column: Column, heading: ColumnHeading) -> bool:
    if column.unitless:
        return not heading.unit
    return not (column.unit and heading.unit) or units.dimension(heading.unit) == units.dimension(column.unit)


def _numbered(column: Column, headings: Sequence[ColumnHeading]) -> dict[str, ColumnHeading]:
    names = column.spellings[0]
    by_number: dict[str, ColumnHeading] = {}
    for heading in headings:
        for form in (fold(heading.text), heading.stem):
            if (split := re.fullmatch(r"(\D*)([0-9]{1,3})(\D*)", form)) and split[1] + split[3] in names:
                by_number.setdefault(f"{column.name} {int(split[2])}", heading)
    if by_number:
        return by_number
    counts = Counter(heading.stem for heading in headings)
    repeated = [heading for heading in headings if heading.stem in names and counts[heading.stem] > 1]
    return {f"{column.name} {number}": heading for number, heading in enumerate(repeated, 1)}


def _clash(name: str, candidates: Sequence[ColumnHeading]) -> str:
    listed = " and ".join(f'"{heading.text}" (column {heading.index + 1})' for heading in candidates[:5])
    if len({heading.text for heading in candidates}) == 1:
        return f"the headings {listed} are the same. Rename or remove all but the one that holds the {name}."
    return f'{listed} could each be the {name}. Choose one, as in `columns: {{{name}: "{candidates[0].text}"}}`.'


def unknown_names(columns: Sequence[Column], mapped: Mapping[str, str]) -> list[str]:
    """Messages for the keys of `columns` that name no column of this kind of table."""
    numbered = {column.name for column in columns if column.numbered}
    plain = [column.name for column in columns if not column.numbered]
    known = ", ".join(plain + [f"{name} 1" for name in sorted(numbered)])
    return [
        f'`columns` names "{name}", which this kind of table does not have.{suggestion(name, plain)} It has: {known}.'
        for name in mapped
        if name not in plain and not ((split := re.fullmatch(r"(.*) [0-9]+", name)) and split[1] in numbered)
    ]
