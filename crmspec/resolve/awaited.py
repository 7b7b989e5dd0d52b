"""The forms that a location has yet to send."""

from collections.abc import Iterator, Mapping

from crmspec.errors import InputError, Problem
from crmspec.formatting import listing
from crmspec.resolve.graph import Graph
from crmspec.scenario.files import FileRef
from crmspec.scenario.location_paths import form_of

_TITLES = {
    "deviations": "height deviations (Form 1)",
    "movements": "monthly movements (Form 2)",
    "traffic": "traffic sample (Form 4)",
    "tracks": "tracks",
}


def location_tables(graph: Graph) -> dict[str, FileRef]:
    """By key, the tables that the location's State sends."""
    values = ((key, getattr(leaf, "value", None)) for key, leaf in graph.leaves.items())
    return {key: value for key, value in values if isinstance(value, FileRef) and value.is_sent}


def awaited_tables(graph: Graph, section: str) -> tuple[str, ...]:
    tables = location_tables(graph) if section else {}
    return tuple(key for key, files in tables.items() if files.awaited and key.startswith(f"{section}."))


def form_title(key: str) -> str:
    return _TITLES.get(form_of(key) or "", key)


def awaited_warning(key: str, files: FileRef, inputs: frozenset[str]) -> str:
    """`inputs` are the names of the files that the scenario reads."""
    unread = [name for name in files.missed if name not in inputs]
    hint = f" If it is {listing(unread)}, move it there." if unread else ""
    return f"Awaited: {form_title(key)}, in {files.name.removesuffix('/*').removesuffix('/**')}.{hint}"


def still_awaited(graphs: Mapping[str, Graph], inputs: frozenset[str]) -> Iterator[Problem | str]:
    """What to tell someone whose folders are too empty for any risk. Many locations that lack one form share a line."""
    yield "Nothing can be assessed yet. Put each State's forms in its folders, and run again."
    lacking: dict[str, dict[str, FileRef]] = {}
    for location, graph in graphs.items():
        for key, files in location_tables(graph).items():
            if files.awaited:
                lacking.setdefault(key, {})[location] = files
    for key, by_location in lacking.items():
        (_, first), *others = by_location.items()
        likewise = f" Likewise for {listing([name for name, _ in others], most=100)}." if others else ""
        yield awaited_warning(key, first, inputs) + likewise
    yield from _network_faults(next(iter(graphs.values())))


def _network_faults(graph: Graph) -> Iterator[Problem]:
    """The agency's own two forms may be blank as well."""
    from crmspec.data.airways import read_airways
    from crmspec.data.tables import TableOptions
    from crmspec.data.waypoints import read_waypoints

    for key, read in (("airspace.waypoints", read_waypoints), ("airspace.airways", read_airways)):
        try:
            if (table := graph.value(key)) and table.files:
                read(table.files, TableOptions())
        except InputError as error:
            yield from error.problems
