"""The faults of the tables that a source had not yet come to when it stopped at another."""

import contextlib
import re
from collections.abc import Callable, Sequence
from functools import partial

from crmspec.data.aircraft_types import aircraft_types
from crmspec.data.airways import read_airways
from crmspec.data.fleet import read_fleet
from crmspec.data.groups import read_groups
from crmspec.data.lhd.reports import read_reports
from crmspec.data.lhd.returns import only_year, read_returns
from crmspec.data.tables import Column, TableOptions, raise_problems, read_batches
from crmspec.data.tracks.formats.reading import TrackReader
from crmspec.data.tracks.settings import TrackFile, TrackSettings
from crmspec.data.traffic import headings
from crmspec.data.traffic.approval_list import read_approvals
from crmspec.data.traffic.corrections import read_corrections
from crmspec.data.waypoints import read_waypoints
from crmspec.errors import InputError, Problem
from crmspec.inputs import InputFile
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.scenario.files import FileRef, Withheld

_Read = Callable[[Sequence[InputFile], TableOptions], object]


def _opening(columns: Sequence[Column]) -> _Read:
    """Traffic may be vast, and a bad row of it is no fault, so only its headers and first rows are tried."""
    return lambda files, options: next(read_batches(files, columns, options, 2**17), None)


def _open_tracks(files: Sequence[InputFile], options: TableOptions) -> None:
    problems: list[Problem] = []
    for file in files:
        try:
            next(TrackReader(TrackFile(file, options), TrackSettings()).tables(2**17), None)
        except InputError as error:
            problems += error.problems
    raise_problems(problems)


_READERS: dict[str, _Read] = {
    r"airspace\.waypoints": read_waypoints,
    r"airspace\.airways": read_airways,
    r"aircraft\.types": aircraft_types,
    r"aircraft\.fleet": read_fleet,
    r"height_keeping\.ase": read_groups,
    r"traffic\.approvals": read_approvals,
    r"traffic\..*\.(type|fix)_corrections": read_corrections,
    r"traffic\.reports\.[^.]+": _opening(headings.COLUMNS),
    r"traffic\.tracks\.[^.]+": _open_tracks,
    r"operational\.reports\.[^.]+": read_reports,
    r"operational\.reports\.[^.]+\.returns": read_returns,
}


def table_faults(graph: Graph) -> list[Problem]:
    problems: list[Problem] = []
    for leaf in graph.leaves:
        name = leaf.removesuffix(".table")
        read = next((read for pattern, read in _READERS.items() if re.fullmatch(pattern, name)), None)
        if read and isinstance(files := getattr(graph.leaves[leaf], "value", None), FileRef) and not files.awaited:
            try:
                with contextlib.suppress(Withheld):
                    if read is read_returns:
                        source = name.removesuffix(".returns")
                        ends = [graph.value(f"{source}.period.{end}") for end in ("from", "to")]
                        read = partial(read_returns, year=only_year(filter(None, ends)))
                    read(*table_at(Terms(graph), name))
            except InputError as error:
                problems += error.problems
    return problems
