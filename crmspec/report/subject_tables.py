"""Tables with a row for each route pair and direction, crossing flow, centre, cluster or event, the largest first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from crmspec.formatting import number, scientific
from crmspec.report.derivation_links import TermText
from crmspec.report.term_tables import MOST_COLUMNS, Found, Line, line_of, shown
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Name, Term

_MOST_ROWS_IN_ALL, _MOST_ROWS_OF_ONE = 60, 20
_MOST_REPORTED_EVENTS = 5
_COUNTS = "pairs passings"
_EVENT = "direction count size duration rate flight_time overlap collision_probability no_intervention exposure"
_CENTRE = "flights crossing.flights flight_time crossing.frequency weight equivalent_frequency"
_FLOW = "angle speed pairs proximities proximate_time occupancy ph relative_speed frequency"


@dataclass(frozen=True)
class _Subject:
    """`fields` are the columns, by their names below an entry. The last ranks the entries."""

    name: str
    pattern: str
    fields: str
    adds_up: bool = True


# An entry's pattern comes before that of the entry that holds it.
_SUBJECTS = (
    _Subject(
        "route_pairs", "lateral.route_pairs.*.same|opposite", f"spacing side py {_COUNTS} occupancy frequency risk"
    ),
    _Subject("centre_directions", "vertical.centres.*.same|opposite", f"{_COUNTS} occupancy frequency", False),
    _Subject("centre_flows", "vertical.centres.*.crossing.flows.*", _FLOW, False),
    _Subject("centres", "vertical.centres.*", _CENTRE, False),
    _Subject("clusters", "vertical.clusters.*", "centres equivalent_frequency", False),
    _Subject("flows", "vertical.crossing.flows.*", _FLOW),
    _Subject("wrong_level", "operational.wrong_level.*", f"{_EVENT} risk"),
    _Subject("levels_crossed", "operational.levels_crossed.*", f"{_EVENT} collisions_per_level risk"),
    _Subject("part_level", "operational.part_level.*", f"{_EVENT} risk"),
    _Subject("separations", "longitudinal.separations.*", "time distance shifted pairs share probability frequency"),
)


@dataclass(frozen=True)
class Row:
    """An entry, or else the `others` entries of a location that are left out, with their sum as the last cell."""

    location: str
    entry: str
    direction: str
    cells: list[str]
    others: int = 0


@dataclass(frozen=True)
class SubjectTable:
    subject: str
    fields: list[Line]
    rows: list[Row]
    # Whether other locations have such entries too.
    is_one_of_several: bool


@cache
def _subject_and_entry(name: str) -> tuple[_Subject, Name] | None:
    segments = name.split(".")
    for subject in _SUBJECTS:
        length = subject.pattern.count(".") + 1
        if len(segments) > length and matches(subject.pattern, entry := ".".join(segments[:length])):
            return subject, Name(entry)
    return None


def entry_of(name: str) -> Name | None:
    """The entry that a term belongs to. The terms that both directions share belong to their pair of routes."""
    if found := _subject_and_entry(name):
        return found[1]
    return Name(name).parent if matches("lateral.route_pairs.*.*", name) else None


def size_of(entry: Name, graph: Graph) -> float:
    """What ranks an entry. One that could not be computed comes last."""
    if (found := _subject_and_entry(entry / "any")) is None:
        return max(size_of(entry / direction, graph) for direction in ("same", "opposite"))
    return float(graph.value(entry / found[0].fields.split()[-1]) or 0.0)


def subject_tables(found: Found, locations: Mapping[str, ResolvedLocation], worst: str) -> Iterator[SubjectTable]:
    entries: dict[_Subject, dict[str, dict[Name, None]]] = {subject: {} for subject in _SUBJECTS}
    for location, terms in found.items():
        for subject, entry in filter(None, map(_subject_and_entry, terms)):
            entries[subject].setdefault(location, {})[entry] = None
    for subject, by_location in entries.items():
        # Events from reports have a chapter of their own.
        reported = any(e / "reports" in locations[at].graph.leaves for at, names in by_location.items() for e in names)
        kept = list(by_location)
        if reported or len(kept) > MOST_COLUMNS:
            kept = [worst] if worst in kept else kept[:1]
        if kept:
            most = _MOST_REPORTED_EVENTS if reported else _most_rows([len(by_location[at]) for at in kept])
            ranked = {at: sorted(by_location[at], key=lambda e: -size_of(e, locations[at].graph)) for at in kept}
            yield _table(subject, ranked, found, most, len(kept) < len(by_location))


def _most_rows(entries: list[int]) -> int:
    """The rows for each location, from how many entries each has."""
    if sum(entries) <= _MOST_ROWS_IN_ALL:
        return _MOST_ROWS_IN_ALL
    return min(_MOST_ROWS_OF_ONE, _MOST_ROWS_IN_ALL // len(entries))


def _field(entry: Name, field: str, terms: Mapping[str, Term]) -> Term | None:
    """A value that is only passed on from the pair of routes is shown as the pair's, which has its source."""
    term = terms.get(entry / field)
    if field in ("spacing", "side", "py") and (not term or (term.rule and not term.rule.is_formula)):
        return terms.get(entry.parent / field)
    return term


def _table(
    subject: _Subject, ranked: dict[str, list[Name]], found: Found, most: int, is_one_of_several: bool
) -> SubjectTable:
    # A line for the rest would save nothing where it stands for one entry.
    kept = {at: entries if len(entries) <= most + 1 else entries[:most] for at, entries in ranked.items()}
    last = subject.fields.split()[-1]
    columns = {
        field: [_field(entry, field, found[at]) for at, entries in kept.items() for entry in entries]
        for field in subject.fields.split()
    }
    columns = {field: terms for field, terms in columns.items() if any(terms)}
    rows = []
    for at, entries in kept.items():
        for entry in entries:
            terms = [_field(entry, field, found[at]) for field in columns]
            segments, shapes = entry.split("."), subject.pattern.split(".")
            name = ", ".join(segment for segment, shape in zip(segments, shapes, strict=True) if shape == "*")
            cells = [TermText.of(shown(term), term.name, at) if term else "–" for term in terms]
            rows.append(Row(at, name, entry.last if "|" in shapes[-1] else "", cells))
        if others := [found[at].get(entry / last) for entry in ranked[at][len(entries) :]]:
            cells = [""] * len(columns)
            if subject.adds_up and all(others) and last in columns:
                total = sum(term.value for term in others if term)
                cells[-1] = scientific(total) if total < 1e-3 else number(total, 3)
            rows.append(Row(at, "", "", cells, len(others)))
    return SubjectTable(
        subject.name, [line_of(field, terms, [], []) for field, terms in columns.items()], rows, is_one_of_several
    )
