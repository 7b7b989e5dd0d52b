"""A cleaned sample: its flights, and the account of how its rows became them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from crmspec.data.aircraft_types import AircraftType
from crmspec.data.traffic.batch import Batch, Context
from crmspec.data.traffic.codes import Labels
from crmspec.data.traffic.findings import CleaningRule, Findings, with_status
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.parallel import in_threads
from crmspec.data.traffic.reading import read_reports
from crmspec.data.traffic.rebuild import Rebuilt, rebuild
from crmspec.data.traffic.reports import Columns, PositionReports, SampleFile, concatenate
from crmspec.data.traffic.settings import CleaningSettings, SampleSource
from crmspec.model.pairing import Ints, ranges, sort_keys
from crmspec.progress import Progress

REPORTS_AT_ONCE = 100_000
_SHARED_OUT_AT_ONCE = 1 << 17


class FlightTally(NamedTuple):
    """Flights. `single` and `cut_short` are among the `used`."""

    used: int
    single: int
    cut_short: int
    lost: int
    outside_band: int

    @property
    def rejected_share(self) -> float:
        """Flights in the band that were left out, wholly or in part."""
        return (self.lost + self.cut_short) / max(self.used + self.lost, 1)

    @property
    def one_report_a_flight(self) -> bool:
        return self.single > self.used / 2


@dataclass(frozen=True)
class TrafficSample:
    """`points` has the time, link and levels of `counting.Points`, flight after flight.

    `flights` has each one's first point, count of points, start, seconds and speed in the band, type and callsign,
    and its registration and operator where the files give them. It also has the file of its first report, a bit for
    each of the `sources` that report it, whether it has a `single` report, whether its times are `whole_minutes`, and
    its `guess`. `network` has the sample's own waypoints and direct links too.
    """

    network: Network
    level_step: int
    points: Columns
    flights: dict[str, NDArray[Any]]
    types: list[str]
    labels: Labels
    files: list[SampleFile]
    findings: Findings
    by_source: list[FlightTally]
    total: FlightTally

    @property
    def hours(self) -> float:
        return int(self.flights["seconds"].sum(dtype=np.int64)) / 3600


def read_sample(
    sources: Sequence[SampleSource], network: Network, rules: CleaningSettings, types: Mapping[str, AircraftType]
) -> TrafficSample:
    reports = read_reports(sources, network)
    context = Context.of(reports, sources, network, rules, types)
    progress, size, done = Progress("Rebuilding flights"), len(reports), 0
    batches: list[Rebuilt] = []
    for batch in in_threads(lambda columns: rebuild(Batch(context, columns())), _batches(reports)):
        batch.flights["first"] = batch.flights["first"] + done
        done += len(batch.points["time"])
        batches.append(batch)
        progress.update(f"{min(len(batches) * REPORTS_AT_ONCE / max(size, 1), 1):.0%}")
    reports.columns.clear()
    *by_source, total = (FlightTally(*row) for row in np.sum([batch.tally for batch in batches], axis=0).tolist())
    return TrafficSample(
        _as_flown(context.network, [batch.points for batch in batches]),
        rules.level_step,
        concatenate([batch.points for batch in batches]),
        concatenate([batch.flights for batch in batches]),
        reports.types.names,
        reports.labels,
        reports.files,
        _findings(reports, pl.DataFrame(concatenate([batch.findings for batch in batches])), by_source),
        by_source,
        total,
    )


def _as_flown(network: Network, batches: list[Columns]) -> Network:
    """The network with the direct legs of these points, which get their final numbers."""
    size = network.route_links
    direct = np.unique(np.concatenate([points["link"][points["link"] >= size] for points in batches]))
    legs = np.zeros(size + len(direct) + 1, np.intp)
    for points in batches:
        link = points["link"]
        link[link >= size] = size + np.searchsorted(direct, link[link >= size])
        points["link"] = link.astype(np.int32, copy=False)
        counts = np.bincount(link + 1)
        legs[: len(counts)] += counts
    return network.as_flown(direct, legs[1:])


def _batches(reports: PositionReports) -> Iterator[Callable[[], Columns]]:
    """Ways to fetch the reports a batch at a time. A callsign's reports are all in one batch, in the files' order."""
    count = len(reports) // REPORTS_AT_ONCE + 1

    def share_out(low: int) -> Ints:
        """Sort a stretch of the columns by batch, in place and within the cache. Returns where each batch starts."""
        stretch = {name: column[low : low + _SHARED_OUT_AT_ONCE] for name, column in reports.columns.items()}
        mixed = (stretch["callsign"].view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)
        batch, order = sort_keys((mixed.view(np.int64) * count) >> 24)
        for column in stretch.values():
            column[:] = column.take(order)
        return low + np.searchsorted(batch, np.arange(count + 1))

    bounds = np.stack(list(in_threads(share_out, range(0, max(len(reports), 1), _SHARED_OUT_AT_ONCE))), axis=1)

    def fetch(number: int) -> Columns:
        at = ranges(bounds[number], bounds[number + 1] - bounds[number])
        return {name: column.take(at) for name, column in reports.columns.items()}

    return (partial(fetch, number) for number in range(count))


def _findings(reports: PositionReports, frame: pl.DataFrame, by_source: list[FlightTally]) -> Findings:
    # A single report is no fault in a sample that gives one for every flight.
    by_design = [number for number, file in enumerate(reports.files) if by_source[file.source].one_report_a_flight]
    frame = frame.filter(~Findings.has_rule(CleaningRule.single_report) | ~pl.col("file").is_in(by_design))
    names = [file.name for file in reports.files]
    return Findings(
        with_status(frame),
        names,
        reports.fixes.names,
        reports.vias.names,
        reports.types.names,
        reports.labels,
        reports.unreadable,
    )
