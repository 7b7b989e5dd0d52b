"""Which heading of a table is which column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from crmspec import units
from crmspec.data.names import fold
from crmspec.data.tables.split_columns import PIECES, piece_named
from crmspec.data.tables.wording import NEUTRAL, heading_words, unit_within
from crmspec.data.tables.zones import named_zone, without_zone
from crmspec.errors import suggestion

DateOrder = Literal["dmy", "mdy", "ymd"]
Decimal = Literal["point", "comma"]

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?[^\s_,])[\s_,]+(?:(?:in|en|em)[\s_]+)?([^\s_,]+)", re.IGNORECASE | re.DOTALL)
_NOTES = frozenset({"utc", "z", "gmt", "zulu", "%"})
_LONGEST_HEADING = 200
# Full-width digits, letters and signs, as East Asian keyboards type them.
NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Arabic, Persian and Thai digits.
NARROW |= {zero + digit: ord("0") + digit for zero in (0x660, 0x6F0, 0xE50) for digit in range(10)}
_FORMAT = re.compile(r"(?i)fl|%|[ymdhsaj]{1,4}(?:[ :/.-]?[ymdhsaj]{2,4})+|y(?:es)? ?/ ?no?")


@dataclass(frozen=True)
class Column:
    """A column that a reader wants.

    `usual` lists its headings beside `name`, with commas between them. Case, accents, spaces, punctuation and small
    words (of, de, da) do not count. `vague` lists headings that serve only where no usual one is there.
    `unit` is what `Table.quantities` converts to; a heading with a unit of another dimension is not this column,
    and nor is one with any unit if the column is `unitless`: "Time (min)" is no time of day.
    A `numbered` column comes many times, as "Fix 1", "Fix 2" or one heading repeated: see `Table.numbered`.

    A column that is required, or has `worded` or `about`, is also found by its words, in any order and language: a
    heading must have all the words of a usual or `worded` heading, and no others but neutral ones and those of `about`.
    """

    name: str
    usual: str = ""
    required: bool = False
    unit: str | None = None
    vague: str = ""
    numbered: bool = False
    unitless: bool = False
    worded: str = ""
    about: str = ""
    # The name of a column that makes a required one needless.
    unless: str = ""

    @cached_property
    def wordings(self) -> frozenset[frozenset[str]]:
        if self.numbered or not (self.required or self.worded or self.about):
            return frozenset()
        names = f"{self.name},{self.usual},{self.worded}".split(",")
        wordings = frozenset(heading_words(name) for name in names if fold(name) not in self.spellings[1])
        # "Flight (h)" is a time by its unit alone, and "Total flights" is none.
        return wordings - {frozenset(), frozenset({"flight"} if self.unit else ())}

    @property
    def kind(self) -> str | None:
        """The kind of value, if it is one that can be spread over several columns."""
        if self.unit:
            return "duration" if units.dimension(self.unit) == "time" else None
        last_word = self.name.rpartition("_")[2]
        return {"date": "date", "time": "time", "timestamp": "time", "latitude": "angle", "longitude": "angle"}.get(
            last_word
        )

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

    @cached_property
    def words(self) -> frozenset[str]:
        """Those that say what the column holds, and so not its unit, its format or its time zone."""
        text = self.text
        if self.unit or _FORMAT.fullmatch(self.note):
            text = " ".join(text.rsplit(self.note, 1))
        words = heading_words(without_zone(text))
        if words and self.unit and units.dimension(self.unit) == "time":
            words |= {"time"}
        # In hours it could as well be a time of day.
        spans = self.unit in ("min", "s") or fold(self.note) == "mmss"
        return words | {"duration"} if words and spans else words


def read_heading(text: str, index: int) -> ColumnHeading:
    text = " ".join(text[:_LONGEST_HEADING].translate(NARROW).split())
    if notes := [note.strip() for note in _BRACKETS.findall(text)]:
        note = next((note for note in notes if units.find_unit(note)), notes[-1])
        return ColumnHeading(text, index, fold(_BRACKETS.sub(" ", text)), re.sub(r"(?i)^(in|en|em) ", "", note))
    if (split := _LAST_WORD.fullmatch(text)) and (units.find_unit(split[2]) or split[2].lower() in _NOTES):
        return ColumnHeading(text, index, fold(split[1]), split[2])
    return ColumnHeading(text, index, fold(text), unit_within(text))


@dataclass(frozen=True)
class Header:
    """A row taken as the header: its headings, the columns found among them, and what is wrong with it.

    `found` has the further pieces of a split column under names such as "duration: s". `by_words` names the columns
    that only their words matched.
    """

    headings: tuple[ColumnHeading, ...]
    found: Mapping[str, ColumnHeading]
    missing: tuple[str, ...]
    clashes: tuple[str, ...]
    by_words: frozenset[str] = frozenset()

    @property
    def score(self) -> tuple[bool, int]:
        return bool(self.found) and not self.missing, len(self.found)


def match_header(cells: Sequence[str | None], columns: Sequence[Column], mapped: Mapping[str, str]) -> Header:
    return _match_header(tuple(cells), tuple(columns), tuple(mapped.items()))


# Every State's copy of a form has the same headings and the same sheet of instructions.
@lru_cache(maxsize=256)
def _match_header(
    cells: tuple[str | None, ...], columns: tuple[Column, ...], mapped: tuple[tuple[str, str], ...]
) -> Header:
    headings = tuple(read_heading(cell or "", index) for index, cell in enumerate(cells))
    free = [heading for heading in headings if heading.text]
    found: dict[str, ColumnHeading] = {}
    clashes: list[str] = []

    kinds = {column.name: column.kind for column in columns if not column.numbered}

    def take(name: str, candidates: list[ColumnHeading]) -> None:
        if not candidates:
            return
        first, *rivals = _in_utc(candidates)
        pieces = _further_pieces(kinds.get(name), first, free)
        if rivals := [rival for rival in rivals if rival not in pieces.values()]:
            clashes.append(_clash(name, [first, *rivals]))
        for key, heading in ({name: first} | {f"{name}: {piece}": each for piece, each in pieces.items()}).items():
            found[key] = heading
            free.remove(heading)

    for name, text in mapped:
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
    exact = set(found)
    for column in columns:
        if column.name not in found and free:
            candidates = _worded(column, columns, free) or _first_piece(column, free)
            pieces = _further_pieces(column.kind, candidates[0], free) if candidates else {}
            # Where two headings fit, neither is taken: the table then says that they are not read.
            if set(candidates[1:]) <= set(pieces.values()):
                take(column.name, candidates)
    missing = tuple(c.name for c in columns if c.required and not c.numbered and not found.keys() & {c.name, c.unless})
    return Header(headings, found, missing, tuple(clashes), frozenset(found.keys() - exact))


def _worded(column: Column, columns: Sequence[Column], headings: Sequence[ColumnHeading]) -> list[ColumnHeading]:
    """The headings whose words fit this column, and fit no other as well."""
    fits = {heading: fit for heading in headings if (fit := _fit(column, heading))}
    rivals = [other for other in columns if other is not column]
    return _in_utc([each for each, fit in fits.items() if all(_fit(rival, each) < fit for rival in rivals)])


def _fit(column: Column, heading: ColumnHeading) -> int:
    """The number of words in the longest of the column's wordings that the heading has."""
    if not any(map(str.isalpha, heading.text[:2])) or not _unit_fits(column, heading):
        return 0
    neutral = NEUTRAL - {"total"} if column.kind == "time" else NEUTRAL
    needed = heading.words - neutral - heading_words(column.about)
    return max((len(wording) for wording in column.wordings if needed <= wording <= heading.words), default=0)


def _in_utc(candidates: list[ColumnHeading]) -> list[ColumnHeading]:
    """Of one time given in several zones, only that in UTC."""
    zones = [named_zone(heading.text) for heading in candidates] if len(candidates) > 1 else [None]
    utc = [heading for heading, zone in zip(candidates, zones, strict=False) if zone and zone.offset == 0]
    return utc if utc and all(zones) else candidates


def piece_of(kind: str, heading: ColumnHeading) -> str | None:
    """Which piece of a split value a heading names: in its bracket, as its last word or as its only one."""
    return piece_named(kind, heading.note) or piece_named(kind, re.split("[ _]", heading.text)[-1])


def _first_piece(column: Column, headings: Sequence[ColumnHeading]) -> list[ColumnHeading]:
    """A heading such as "Day" or "Hour", where those beside it complete the value."""
    if (kind := column.kind) is None or column.name not in ("date", "time", "duration") or column.unitless:
        return []
    # Bare hours and minutes could as well be a time of day.
    if kind == "duration" and any(piece_named(kind, heading.text) == "h" for heading in headings):
        return []
    largest = "min" if kind == "duration" else next(iter(PIECES[kind]))
    starts = (heading for heading in headings if piece_named(kind, heading.text) == largest)
    return [heading for heading in starts if _further_pieces(kind, heading, headings)][:1]


def _further_pieces(kind: str | None, first: ColumnHeading, free: Sequence[ColumnHeading]) -> dict[str, ColumnHeading]:
    """The other columns of a value: "Duration (s)" after "Duration (min)", or a bare "Seconds" right beside it."""
    if kind is None:
        return {}
    given = piece_of(kind, first) or ("deg" if kind == "angle" else None)
    pieces: dict[str, ColumnHeading] = {}
    for heading in free if given else ():
        if not (piece := piece_of(kind, heading)) or piece == given or piece in pieces:
            continue
        bare = piece_named(kind, heading.text) and (kind == "date" or heading.index == first.index + len(pieces) + 1)
        # By itself, "Direction" is that of the flight.
        if (bare and not heading.stem.startswith("dir")) or _without_piece(heading) == _without_piece(first) != "":
            pieces[piece] = heading
    whole = {"date": {"day", "month", "year"}, "time": {"h", "min"}}.get(kind, set())
    return pieces if whole <= {given, *pieces} else {}


def _without_piece(heading: ColumnHeading) -> str:
    return heading.stem if heading.note else fold(heading.text.replace("_", " ").rpartition(" ")[0]) or heading.stem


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
