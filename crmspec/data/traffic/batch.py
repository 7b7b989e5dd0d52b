"""The reports of some callsigns, few enough to work on at once, and what is found in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmspec.data.aircraft_types import AircraftType
from crmspec.data.names import identifier
from crmspec.data.traffic.findings import RULES, Action, CleaningRule
from crmspec.data.traffic.network import Network, Via, Way
from crmspec.data.traffic.reports import Columns, PositionReports
from crmspec.data.traffic.settings import CleaningSettings, Corrections, SampleSource
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, factorise

_SHOWN = ("file", "row", "callsign", "time", "fix", "via", "level", "type")
NO_WAY = Way((), (), 0.0, 0.0, 0.0, as_filed=False, detour=False)


@dataclass(frozen=True)
class Context:
    """What every batch shares. A table by a name's number has a last entry for BLANK."""

    network: Network
    rules: CleaningSettings
    vias: list[Via]
    fix_meant: Ints
    type_meant: Ints
    type_speed: Floats
    type_known: Mask
    fix_names: list[str]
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

        fix_meant = meant(reports.fixes.numbers, reports.fixes.number, rules.fix_corrections)
        type_meant = meant(reports.types.numbers, reports.types.number, rules.type_corrections)
        known = [*map(types.get, reports.types.names), None]
        return cls(
            network,
            rules,
            [*map(network.via, reports.vias.names), frozenset()],
            fix_meant,
            type_meant,
            np.array([min((kind and kind.speed) or rules.default_speed, rules.speed_cap) for kind in known]),
            np.array([kind is not None for kind in known]),
            reports.fixes.names,
            np.array([file.source for file in reports.files]),
            np.array([file.row_a_flight for file in reports.files]),
            [frozenset(network.number[identifier(name)] for name in source.waypoints) or None for source in sources],
        )


class Ways:
    """The ways used in a batch, by number. Way 0 leads nowhere."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._numbers: dict[tuple[int, int, Via], int] = {}
        self._ways = [NO_WAY]
        self._tabulate()

    def number(self, start: int, end: int, via: Via) -> int:
        number = self._numbers.setdefault((start, end, via), len(self._ways))
        if number == len(self._ways):
            self._ways.append(self._context.network.way(start, end, via))
        return number

    def between(self, start: Ints, end: Ints, via_start: Ints, via_end: Ints) -> Ints:
        """The way between each two reports, given the routes that they name."""
        vias, size = self._context.vias, len(self._context.network.names)
        stops, stop = factorise(
            (np.concatenate([via_start, via_end]) + 1).astype(np.int64) * size + np.concatenate([start, end])
        )
        hops, hop = factorise(stop[: len(start)] * len(stops) + stop[len(start) :])
        named = [(key % size, vias[key // size - 1]) for key in stops.tolist()]
        ends = ((named[key // len(named)], named[key % len(named)]) for key in hops.tolist())
        return self.numbers([(a, b, via_a | via_b) for (a, via_a), (b, via_b) in ends])[hop]

    def numbers(self, wanted: list[tuple[int, int, Via] | None]) -> Ints:
        numbers = np.array([self.number(*way) if way and way[0] != way[1] else 0 for way in wanted], np.intp)
        if len(self._ways) > len(self.length):
            self._tabulate()
        return numbers

    def _tabulate(self) -> None:
        links, shares, *columns = zip(*self._ways, strict=True)
        self.length, self.heading_out, self.heading_in, *flags = map(np.array, columns)
        self.as_filed, self.detour, self.bends, self.changes_route = flags
        self.count = np.array([len(of_way) or 1 for of_way in links])
        self.offset = np.cumsum(self.count) - self.count
        self.link = np.array([link for of_way in links for link in of_way or (-1,)], np.int32)
        self.share = np.array([share for of_way in shares for share in of_way or (0.0,)])
        self.first, self.last = self.link[self.offset], self.link[self.offset + self.count - 1]
        self.leads = self.first >= 0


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
