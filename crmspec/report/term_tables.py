"""Terms laid out as tables: one column a location, or one row an entry of a long collection."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, digits_apart, number, scientific
from crmspec.report.derivation_links import TermText
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning, pattern_of
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.terms import plain_value

_FEW_LOCATIONS, MOST_COLUMNS, _MOST_FIELDS, _FEWEST_RECORDS = 2, 6, 9, 4
_MOST_CHARACTERS, _ROWS_OF_A_PAGE = 44, 70
_TARGETS = {assessment.risk: assessment.tls for assessment in ASSESSMENTS.values()}
_OWNERS = {
    "same": "Same direction",
    "opposite": "Opposite direction",
    "crossing": "Crossing",
    "ase": "ASE",
    "aad": "AAD",
    "deviation": "Deviation",
    "track_keeping": "Track keeping",
    "loss": "Loss",
}
_MARKS = {"given": "ᵍ", "default": "ᶠ", "data": "ᶜ", "derived": "ᵈ", "borrowed": "ᵇ", "invented": "ⁱ"}
_Item = TypeVar("_Item")

# Terms by location and name.
Found = dict[str, dict[str, Term]]


@dataclass(frozen=True)
class Source:
    """What the scenario says of a given value. `basis` is borrowed, invented or empty."""

    text: str
    basis: str
    preset: str
    file: str
    line: int


@dataclass(frozen=True)
class Line:
    """A term across the locations, or a field across the records. A single cell stands for all."""

    name: str
    title: str
    symbol: str
    unit: str
    cells: list[str]
    origins: list[str]
    sources: list[Source]


@dataclass(frozen=True)
class Matrix:
    """With no `locations`, each line holds for all. One that `is_turned` has a row for each location."""

    locations: list[str]
    lines: list[Line]
    is_turned: bool = False


@dataclass(frozen=True)
class Records:
    """`entries` are (location, name); the location is empty for an entry that is alike everywhere."""

    collection: str
    entries: list[tuple[str, str]]
    fields: list[Line]

    @property
    def fits_a_page(self) -> bool:
        return len(self.entries) <= _ROWS_OF_A_PAGE


def too_long(tables: Iterable[Records]) -> list[str]:
    """The collections that only the list of every term shows."""
    return list(dict.fromkeys(table.collection for table in tables if not table.fits_a_page))


def target_of(name: str, graph: Graph) -> float | None:
    """The TLS, where `name` is an assessed risk."""
    return graph.value(_TARGETS[name]) if name in _TARGETS else None


def shown(term: Term, resolved: ResolvedLocation | None = None) -> str:
    """What was given keeps its digits. What is computed has three, which is as many as any input supports."""
    value = plain_value(term.value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if not isinstance(value, int | float):
        # The chapters print long texts in full.
        return text if len(text := str(value)) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
    if resolved and (tls := target_of(term.name, resolved.graph)):
        return against(value, tls)[0]
    if term.origin == "derived" and 0 < abs(value) < 1e-3:
        return scientific(value)
    if term.origin == "derived" and 0.999 < value < 1:
        return number(value, min(digits_apart(value, 1.0) + 1, 12))
    if term.given and term.given.written and len(f"{value:.12g}") > len(term.given.written) + 2:
        # A change of unit adds no precision.
        return number(value, max(3, sum(map(str.isdigit, term.given.written)) + 1))
    return number(value, {"derived": 3, "data": 4, "default": 4}.get(term.origin, 7))


def _chunks(items: Sequence[_Item], most: int) -> Iterator[list[_Item]]:
    size = -(-len(items) // -(-len(items) // most)) if items else 1
    return (list(items[start : start + size]) for start in range(0, len(items), size))


def qualified_title(name: str, title: str) -> str:
    """A title such as "Scale" says little without what it is the scale of."""
    segments, pattern = name.split("."), pattern_of(name).split(".")
    entries = [segment for segment, shape in zip(segments, pattern, strict=True) if shape == "*"]
    owners = [
        word
        for segment, shape in zip(segments[:-1], pattern, strict=False)
        if (word := _OWNERS.get(shape)) and word.split()[0].lower() not in title.lower() and segment == shape
    ]
    return ": ".join(filter(None, [", ".join([*owners, *entries]), title]))


def _origin(term: Term) -> str:
    basis = term.given.basis if term.given else None
    return basis if basis and basis != "own" else term.origin


def source_of(term: Term) -> Source | None:
    if not (given := term.given):
        return None
    basis = given.basis if given.basis in ("borrowed", "invented") else ""
    return Source(given.source or "", basis, given.preset or "", given.position.file, given.position.line or 0)


def _sources(terms: list[Term]) -> list[Source]:
    """A file and line only where nothing more is said, and a line only where there is one."""
    sources = list(dict.fromkeys(filter(None, map(source_of, terms))))
    cited = [replace(source, file="", line=0) for source in sources if source.text or source.basis]
    return list(dict.fromkeys(cited or (sources if len(sources) == 1 else (replace(s, line=0) for s in sources))))


def line_of(name: str, terms: list[Term | None], cells: list[str], locations: Sequence[str]) -> Line:
    """`locations` are those of the `terms`."""
    present = [term for term in terms if term]
    origins = list(dict.fromkeys(map(_origin, present)))
    if len(origins) > 1 and cells:
        cells = [cell + (f" {_MARKS[_origin(term)]}" if term else "") for term, cell in zip(terms, cells, strict=True)]
    cells = [
        TermText.of(cell, term.name, at) if term else cell
        for cell, term, at in zip(cells, terms, locations, strict=False)
    ]
    means = meaning(present[0].name)
    title = qualified_title(name, means.title) if name == present[0].name else means.title
    return Line(str(name), title, means.symbol, means.unit, cells, origins, _sources(present))


def matrices(
    names: Sequence[str], found: Found, resolved_at: dict[str, ResolvedLocation], *, compact: bool = False
) -> list[Matrix]:
    """Several tables where the locations are too many for one table's columns.

    A `compact` layout instead has the shared lines apart, and a row for each location if they are too many.
    """
    locations = [location for location in found if found[location]]
    if compact and len(locations) > _FEW_LOCATIONS:
        lines = _lines(names, locations, found, resolved_at)
        varying, is_turned = [line for line in lines if len(line.cells) > 1], len(locations) > MOST_COLUMNS
        tables = [Matrix([], [line for line in lines if len(line.cells) == 1])]
        tables += [
            Matrix(locations, some, is_turned) for some in (_chunks(varying, _MOST_FIELDS) if is_turned else [varying])
        ]
    else:
        tables = [Matrix(some, _lines(names, some, found, resolved_at)) for some in _chunks(locations, MOST_COLUMNS)]
    return [table for table in tables if table.lines]


def _lines(
    names: Sequence[str], locations: list[str], found: Found, resolved_at: dict[str, ResolvedLocation]
) -> list[Line]:
    lines = []
    for name in names:
        terms = [found[location].get(name) for location in locations]
        cells = [shown(term, resolved_at[at]) if term else "–" for at, term in zip(locations, terms, strict=True)]
        if any(terms):
            alike = len({(cell, term and _origin(term)) for cell, term in zip(cells, terms, strict=True)}) == 1
            lines.append(line_of(name, terms, cells[:1] if alike else cells, locations))
    return lines


def _split(name: str) -> tuple[str, str, str] | None:
    """The collection, the entry and the field of a term that belongs to a named entry."""
    pattern, segments = pattern_of(name).split("."), name.split(".")
    wild = [index for index, segment in enumerate(pattern) if segment == "*"]
    if not wild:
        return None
    end = wild[-1] + 1
    collection, entry, field = (
        ".".join(pattern[: wild[-1]]),
        ", ".join(segments[index] for index in wild),
        segments[end:],
    )
    if len(field) > 1 and field[0] in ("same", "opposite"):
        return f"{collection}, by direction", f"{entry}, {field[0]}", ".".join(field[1:])
    return collection, entry, ".".join(field)


def arrange(found: Found, order: Iterable[str]) -> tuple[list[str], list[Records]]:
    """The names that go in a matrix, and the collections that are long enough for tables of their own."""
    splits = {name: _split(name) for name in order}
    collections: dict[str, dict[tuple[str, str], dict[str, Term]]] = defaultdict(lambda: defaultdict(dict))
    for location, terms in found.items():
        for name, term in terms.items():
            if split := splits[name]:
                collections[split[0]][location, split[1]][split[2]] = term
    long = {name: rows for name, rows in collections.items() if _is_long(rows)}
    plain = [name for name, split in splits.items() if not split or split[0] not in long]
    return plain, [table for name, rows in long.items() for table in _records(name, rows, len(found))]


def _is_long(rows: dict[tuple[str, str], dict[str, Term]]) -> bool:
    """Whether a row for each entry and location is shorter than a line for each term."""
    lines = {(entry, field) for (_, entry), terms in rows.items() for field in terms}
    return len({entry for entry, _ in lines}) >= _FEWEST_RECORDS and len(lines) > max(
        2 * _FEWEST_RECORDS, len(rows) - 1
    )


def _records(collection: str, rows: dict[tuple[str, str], dict[str, Term]], locations: int) -> Iterator[Records]:
    alike: dict[tuple[str, tuple[tuple[str, str], ...]], list[str]] = defaultdict(list)
    for (location, entry), terms in rows.items():
        alike[entry, tuple((field, shown(term)) for field, term in terms.items())].append(location)
    kept: dict[tuple[str, str], dict[str, Term]] = {}
    shown_at: dict[tuple[str, str], str] = {}
    for (entry, _), where in alike.items():
        row = "" if len(where) == locations else ", ".join(where), entry
        kept[row], shown_at[row] = rows[where[0], entry], where[0]
    # Inputs before what is derived from them.
    firsts = {field: term for terms in kept.values() for field, term in terms.items()}
    for fields in _chunks(sorted(firsts, key=lambda field: firsts[field].origin == "derived"), _MOST_FIELDS):
        filled = {entry: terms for entry, terms in kept.items() if not terms.keys().isdisjoint(fields)}
        columns = {field: [terms.get(field) for terms in filled.values()] for field in fields}
        where = [shown_at[row] for row in filled]
        lines = [line_of(f, terms, [shown(t) if t else "–" for t in terms], where) for f, terms in columns.items()]
        yield Records(collection, list(filled), lines)
