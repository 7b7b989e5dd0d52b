"""Terms laid out as tables: one column a location, or one row an entry of a long collection."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, digits_apart, listing, number, scientific
from crmspec.resolve.meanings import meaning, pattern_of
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.terms import plain_value
from crmspec.scenario.tree import Given

_MOST_LOCATIONS, _MOST_FIELDS, _FEWEST_RECORDS = 6, 9, 4
_MOST_CHARACTERS = 44
_TARGETS = {assessment.risk: assessment.tls for assessment in ASSESSMENTS.values()}
_OWNERS = {
    "same": "Same direction",
    "opposite": "Opposite direction",
    "crossing": "Crossing",
    "ase": "ASE",
    "aad": "AAD",
    "deviation": "Deviation",
    "track_keeping": "Track keeping",
}
_Item = TypeVar("_Item")

# Terms by location and name.
Found = dict[str, dict[str, Term]]


@dataclass(frozen=True)
class Line:
    """A term across the locations, or a field across the records. A single cell stands for all."""

    name: str
    title: str
    symbol: str
    unit: str
    cells: list[str]
    origin: str
    source: str


@dataclass(frozen=True)
class Matrix:
    locations: list[str]
    lines: list[Line]


@dataclass(frozen=True)
class Records:
    """`entries` are (location, name); the location is empty for an entry that is alike everywhere."""

    collection: str
    entries: list[tuple[str, str]]
    fields: list[Line]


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
    if resolved and term.name in _TARGETS and (tls := resolved.graph.value(_TARGETS[term.name])):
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


def _qualified(name: str, title: str) -> str:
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


def _source(given: Given) -> str:
    mark = {"borrowed": "Taken from elsewhere", "invented": "Invented"}.get(given.basis or "", "")
    return ": ".join(filter(None, [mark + (f" (preset {given.preset})" if given.preset else ""), given.source]))


def _line(name: str, terms: list[Term | None], cells: list[str]) -> Line:
    present = [term for term in terms if term]
    origins = list(dict.fromkeys(map(_origin, present)))
    if len(origins) > 1:
        marks = {"given": "ᵍ", "default": "ᶠ", "data": "ᶜ", "derived": "ᵈ", "borrowed": "ᵇ", "invented": "ⁱ"}
        cells = [cell + (f" {marks[_origin(term)]}" if term else "") for term, cell in zip(terms, cells, strict=True)]
    givens = [term.given for term in present if term.given]
    sources = listing(dict.fromkeys(filter(None, map(_source, givens))), 6)
    positions = list(
        dict.fromkeys(f"{given.position.file}:{given.position.line or ''}".rstrip(":") for given in givens)
    )
    files = positions if len(positions) == 1 else list(dict.fromkeys(given.position.file for given in givens))
    means = meaning(present[0].name)
    return Line(
        name,
        _qualified(name, means.title) if name == present[0].name else means.title,
        means.symbol,
        means.unit,
        cells,
        " or ".join(origins),
        sources or listing(files, 2),
    )


def matrices(names: Sequence[str], found: Found, resolved_at: dict[str, ResolvedLocation]) -> list[Matrix]:
    tables = []
    for locations in _chunks([location for location in found if found[location]], _MOST_LOCATIONS):
        lines = []
        for name in names:
            terms = [found[location].get(name) for location in locations]
            cells = [shown(term, resolved_at[at]) if term else "–" for at, term in zip(locations, terms, strict=True)]
            if any(terms):
                alike = len({(cell, term and _origin(term)) for cell, term in zip(cells, terms, strict=True)}) == 1
                lines.append(_line(name, terms, cells[:1] if alike else cells))
        if lines:
            tables.append(Matrix(locations, lines))
    return tables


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
    for (entry, _), where in alike.items():
        kept["" if len(where) == locations else ", ".join(where), entry] = rows[where[0], entry]
    # Inputs before what is derived from them.
    firsts = {field: term for terms in kept.values() for field, term in terms.items()}
    for fields in _chunks(sorted(firsts, key=lambda field: firsts[field].origin == "derived"), _MOST_FIELDS):
        filled = {entry: terms for entry, terms in kept.items() if not terms.keys().isdisjoint(fields)}
        columns = {field: [terms.get(field) for terms in filled.values()] for field in fields}
        lines = [_line(field, terms, [shown(t) if t else "–" for t in terms]) for field, terms in columns.items()]
        yield Records(collection, list(filled), lines)
