"""The reports of some callsigns, few enough to work on at once, and what is found in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crmspec.data.aircraft_types import AircraftType
from crmspec.data.names import identifier
from crmspec.data.traffic.findings import RULES, Action, CleaningRule
from crmspec.data.traffic.locating import locate
from crmspec.data.traffic.navigation import Navigator, Via, Way
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.reports import Columns, PositionReports
from crmspec.data.traffic.settings import CleaningSettings, Corrections, SampleSource
from crmspec.data.waypoints import Coordinates
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, factorise, joined

_SHOWN = ("file", "row", "callsign", "time", "fix", "via", "level", "type")
NO_WAY = Way((), (), 0.0, 0.0, 0.0, as_filed=False, detour=False, guessed=False)


@dataclass(frozen=True)
class Context:
    """What every batch shares. A table by a name's number has a last entry for BLANK."""

    network: Network
    navigator: Navigator
    rules: CleaningSettings
    vias: list[Via]
    fix_meant: Ints
    type_meant: Ints
    type_speed: Floats
    type_known: Mask
    airports: dict[int, Coordinates]  # the origins and destinations whose positions are known, by their number
    file_source: Ints
    file_row_a_flight: Mask
    extents: list[frozenset[int] | None]

    @classmethod
    def of(
        cls,
        reports: PositionReports,
        sources: Sequence[SampleSource],
        network: Network,
        rules: CleaningSettings,
        types: Mapping[str, AircraftType],
    ) -> "Context":
        def meant(numbers: dict[str, int], number: Callable[[str], int], corrections: Corrections) -> Ints:
            changes = {
                numbers[identifier(wrong)]: number(right)
                for wrong, right in corrections
                if identifier(wrong) in numbers
            }
            return np.array([*(changes.get(n, n) for n in range(len(numbers))), -1], np.int32)

        network, vias = locate(reports, network, rules.fix_corrections)
        fix_meant = meant(reports.fixes.numbers, reports.fixes.number, rules.fix_corrections)
        type_meant = meant(reports.types.numbers, reports.types.number, rules.type_corrections)
        known = [*map(types.get, reports.types.names), None]
        return cls(
            network,
            Navigator(network),
            rules,
            [*vias, Via()],
            fix_meant,
            type_meant,
            np.array([min((kind and kind.speed) or rules.default_speed, rules.speed_cap) for kind in known]),
            np.array([kind is not None for kind in known]),
            _airports(reports, network),
            np.array([file.source for file in reports.files]),
            np.array([file.row_a_flight for file in reports.files]),
            [frozenset(network.numbers(source.waypoints)) or None for source in sources],
        )


def _airports(reports: PositionReports, network: Network) -> dict[int, Coordinates]:
    if not {"origin", "destination"} & reports.columns.keys():
        return {}
    found, numbers = network.table.find(reports.fixes.names[len(network.names) :]), reports.fixes.numbers
    others = {numbers[name]: points[0] for name, points in found.items() if len(points) == 1}
    return dict(enumerate(network.coordinates.values())) | others


class Ways:
    """The ways used in a batch, by number, with the fields of `Way` as columns. Way 0 leads nowhere."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._numbers: dict[tuple[int, int, Via], int] = {}
        self._columns: list[tuple[NDArray[Any], ...]] = []
        self._add([NO_WAY])

    def between(self, start: Ints, end: Ints, via_start: Ints, via_end: Ints) -> Ints:
        """The way between each two reports, given the routes that they name."""
        vias, network = self._context.vias, self._context.network
        size = len(network.names)
        stops, stop = factorise(
            (np.concatenate([via_start, via_end]) + 1).astype(np.int64) * size + np.concatenate([start, end])
        )
        hops, hop = factorise(stop[: len(start)] * len(stops) + stop[len(start) :])
        (via_a, a), (via_b, b) = (np.divmod(stops[each], size) for each in np.divmod(hops, max(len(stops), 1)))
        cells, cell = factorise(via_a * len(vias) + via_b)
        filed = [vias[key // len(vias) - 1] | vias[key % len(vias) - 1] for key in cells.tolist()]
        # Nearly every direct flight may have a way of its own, so those that need no search are made all at once.
        direct = np.array([via.direct and not via.routes and not via.points for via in filed], bool)[cell]
        direct |= np.array([not via.named for via in filed], bool)[cell] & (np.maximum(a, b) >= network.on_routes)
        direct &= a != b
        searched = zip(a[~direct].tolist(), b[~direct].tolist(), cell[~direct].tolist(), strict=True)
        numbers = np.empty(len(hops), np.intp)
        numbers[~direct] = self.numbers([(here, there, filed[key]) for here, there, key in searched])
        numbers[direct] = self._add_direct(a[direct], b[direct])
        return numbers[hop]

    def numbers(self, wanted: list[tuple[int, int, Via] | None]) -> Ints:
        real = [way if way and way[0] != way[1] else None for way in wanted]
        if new := [way for way in dict.fromkeys(real) if way and way not in self._numbers]:
            self._numbers |= zip(new, count(len(self.length)))
            self._add([self._context.navigator.way(*way) for way in new])
        return np.array([self._numbers[way] if way else 0 for way in real], np.intp)

    def _add(self, ways: list[Way]) -> None:
        links, lengths, *columns = zip(*ways, strict=True)
        self._tabulate(
            np.array([len(of_way) or 1 for of_way in links]),
            np.array([link for of_way in links for link in of_way or (-1,)]),
            np.array([length for of_way in lengths for length in of_way or (0.0,)]),
            *map(np.array, columns),
        )

    def _add_direct(self, start: Ints, end: Ints) -> Ints:
        first, network, yes = len(self.length), self._context.network, np.ones(len(start), bool)
        if len(start):
            length, *headings = network.measure(start, end)
            self._tabulate(yes.astype(int), network.direct_link(start, end), length, length, *headings, yes, yes, ~yes)
        return first + np.arange(len(start))

    def _tabulate(self, *added: NDArray[Any]) -> None:
        self._columns.append(added)
        self.count, self.link, self.link_length, self.length, *rest = joined(self._columns)
        self.heading_out, self.heading_in, self.as_filed, self.detour, self.guessed = rest
        self.offset = np.cumsum(self.count) - self.count
        self.first, self.last = self.link[self.offset], self.link[self.offset + self.count - 1]
        self.leads = self.first >= 0

    def shares(self) -> Floats:
        """The share of its way that is flown at the start of each link."""
        # In whole millionths of a mile, so that the sum is the same wherever the way stands in the table.
        length = np.rint(self.link_length * 1e6).astype(np.int64)
        flown = np.cumsum(length) - length
        return np.asarray(
            (flown - flown[self.offset].repeat(self.count)) / np.maximum(self.length * 1e6, 1).repeat(self.count)
        )


class Batch:
    """A report is known by its index in the batch's columns, which keep the order of the files."""

    def __init__(self, context: Context, columns: Columns) -> None:
        self.context, self.columns = context, columns
        self.rules, self.network = context.rules, context.network
        self.ways = Ways(context)
        self.callsign, self.time, self.via = columns["callsign"], columns["time"], columns["via"]
        self.file, self.row = columns["file"], columns["row"]
        self.fix, self.type, self.level = columns["fix"].astype(np.int32), columns["type"], columns["level"].copy()
        self.row_a_flight: Mask = context.file_row_a_flight.take(self.file)
        self.kept = np.zeros(len(self), bool)
        # Reports merged into another State's, and the report that stands for each.
        self.merged: Pairs = np.empty(0, np.intp), np.empty(0, np.intp)
        self._notes: list[tuple[CleaningRule, Action, Ints, Ints | int]] = []

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def record(self) -> Ints:
        """The row, where a row is a flight, and otherwise the file: what vouches that two reports belong together."""
        return (self.file.astype(np.int64) << 32) | (self.row * self.row_a_flight)

    @cached_property
    def source(self) -> Ints:
        return self.context.file_source.take(self.file)

    def in_band(self, level: Ints) -> Mask:
        return (level >= self.rules.lowest) & (level <= self.rules.highest)

    def optional(self, name: str, reports: Ints) -> Ints:
        return (
            self.columns[name][reports]
            if name in self.columns
            else np.full(len(reports), PositionReports.OPTIONAL[name])
        )

    def note(self, rule: CleaningRule, action: Action, reports: Ints, new: Ints | int = 0) -> None:
        if len(reports):
            self._notes.append((rule, action, reports, new))

    def noted(self, action: Action) -> Ints:
        """The reports about which this was done."""
        return np.concatenate([np.empty(0, np.intp), *(note[2] for note in self._notes if note[1] is action)])

    def forget_duplicates(self) -> None:
        self._notes = [note for note in self._notes if note[0] is not CleaningRule.duplicate]
        self.merged = np.empty(0, np.intp), np.empty(0, np.intp)

    def findings(self) -> Columns:
        merged = self.merged[0][~self.kept[self.merged[0]]]
        if len(merged):
            self.note(
                CleaningRule.duplicate,
                Action.report_dropped,
                np.setdiff1d(merged, np.concatenate([noted[2] for noted in self._notes])),
            )
        notes = self._notes or [(CleaningRule.duplicate, Action.noted, np.empty(0, np.intp), 0)]
        reports = np.concatenate([note[2] for note in notes])
        counts = [len(note[2]) for note in notes]
        rule = np.repeat(np.array([RULES.index(note[0]) for note in notes], np.int8), counts)
        action = np.repeat(np.array([note[1].value for note in notes], np.int8), counts)
        kept = self.kept[reports]
        if len(wide := np.flatnonzero(self.row_a_flight[reports] & ~kept)):
            kept[wide] = np.isin(self.record[reports[wide]], self.record[self.kept])
        # What was assumed in order to fly a report is of no interest once its flight is left out.
        assumed = np.isin(action, [Action.direction_assumed.value, Action.shortest_way.value])
        action[kept & (rule == RULES.index(CleaningRule.duplicate)) & (action == Action.report_dropped.value)] = (
            Action.joined.value
        )
        new = np.concatenate([np.broadcast_to(note[3], len(note[2])) for note in notes]).astype(np.int32)
        found = {name: self.columns[name][reports] for name in _SHOWN}
        found |= {"rule": rule, "action": action, "new": new, "kept": kept.view(np.int8)}
        return {name: column[kept | ~assumed] for name, column in found.items()}
