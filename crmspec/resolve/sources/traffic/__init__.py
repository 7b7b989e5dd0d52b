"""Exposure, speeds and the fleet, from samples of flight progress reports."""

import re
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import polars as pl

from crmspec.data.names import without_accents
from crmspec.data.tables import csv_bytes
from crmspec.data.traffic import summary
from crmspec.data.traffic.approval_list import read_approvals
from crmspec.data.traffic.approvals import Approved, check_approvals
from crmspec.data.traffic.exposure import Exposure, count_exposure
from crmspec.data.traffic.periods import SampleCoverage, find_coverage
from crmspec.data.traffic.profile import profile_terms
from crmspec.data.traffic.sample import TrafficSample, read_sample
from crmspec.data.traffic.settings import SpacingChange
from crmspec.data.traffic.uncounted import cut_off_crossings, uncounted_crossings
from crmspec.data.traffic.whatif import closer_entries
from crmspec.formatting import listing, percent
from crmspec.model.pairing import Ints
from crmspec.resolve.counting import Counted, DataError, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.flows import clustered_centres
from crmspec.resolve.sources.fleet import known_types
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.sources.traffic import not_counted, quality, settings, unseen
from crmspec.resolve.sources.traffic.counted_sample import CountedSample
from crmspec.resolve.sources.traffic.speeds import speed_caveats
from crmspec.resolve.sources.traffic.terms import (
    DIRECTIONS,
    breakdown_terms,
    density_terms,
    form,
    lateral_terms,
    relative_speed,
    vertical_terms,
)
from crmspec.resolve.term import Missing, Name

_VERTICAL = Name("vertical")


@dataclass
class TrafficDetails:
    sources: list[str]
    sample: TrafficSample
    exposure: Exposure
    limit: float
    # By sample: the hours declared and counted, and whether they agree.
    declared: dict[str, tuple[float, float, bool]] = field(default_factory=dict)
    coverage: SampleCoverage | None = None
    approved: Approved | None = None
    minimum_approved: float = 0
    # The names of the side tables, by what they hold.
    tables: dict[str, str] = field(default_factory=dict)


def count(t: Terms, run: Run) -> Counted:
    if not t.names("traffic.reports"):
        raise t.error(
            "traffic.reports", "has no sample. Add one, as in `sample: {table: reports.csv}`, or remove this."
        )
    return _TrafficCounter(t, run).count()


class _TrafficCounter:
    def __init__(self, t: Terms, run: Run) -> None:
        self.t, self.run, self.counted = t, run, Counted()
        self.network = settings.read_network(t, run.once)
        self.sources = settings.sources(t, self.network)
        self.cleaning, self.counting = settings.cleaning(t, run), settings.counting(t, self.network)
        self.spacing = settings.entry_spacing(t, self.network)
        self.types = known_types(t, run)
        self.tables: dict[str, str] = {}

    def count(self) -> Counted:
        t, counted, names = self.t, self.counted, [at.last for at in self.sources]
        sample = self._within_limit(list(self.sources))
        exposure = self._exposure(sample, self.spacing)
        flights = summary.counted_flights(sample, exposure)
        details = counted.details = TrafficDetails(names, sample, exposure, t[quality.LIMIT], tables=self.tables)
        counted.findings += self.run.once(("traffic findings", id(sample)), lambda: quality.findings(sample))
        counted.warnings += quality.sample_warnings(t, sample, names)
        self._account(sample)
        self._check_declared(details)
        self._check_approvals(details)
        counted.caveats += unseen.empty_samples(sample, names)
        whole = None
        if self._vertical(_VERTICAL, exposure, flows=not t.has("vertical.clusters")):
            self._speeds_and_fleet(sample, exposure, flights)
            counted.terms |= density_terms(sample, exposure)
            whole = self._with_coverage(_VERTICAL, list(self.sources), exposure)
            details.coverage = whole.coverage
            counted.terms["traffic.days"] = whole.coverage.period.days
            counted.terms |= breakdown_terms(t, sample, exposure)
            counted.terms |= self.run.once(("traffic profile", id(exposure)), lambda: profile_terms(sample, flights))
            self._review(sample, exposure)
        else:
            counted.unknown += ["aircraft.speed", "lateral.flights"]
        centres = list(self._centres())
        if whole:
            self._add_caveats(details, whole, centres)
        if self.spacing:
            t.assume(_what_if(self.spacing))
        return counted

    def _sample(self, chosen: list[Name]) -> TrafficSample:
        sources = tuple(self.sources[at] for at in chosen)

        def read() -> TrafficSample:
            # The results need each file's hash, and it can be had meanwhile.
            with ThreadPoolExecutor(1) as pool:
                pool.submit(lambda: [file.sha256 for source in sources for file in source.files])
                return read_sample(sources, self.network, self.cleaning, self.types)

        return self.run.once(("traffic sample", sources, id(self.network), self.cleaning, id(self.types)), read)

    def _within_limit(self, chosen: list[Name]) -> TrafficSample:
        sample = self._sample(chosen)
        if not sample.network.names and not self.t.has("airspace.waypoints"):
            raise Missing("airspace.waypoints")
        problems = quality.past_the_limit(self.t, sample, [at.last for at in chosen])
        if problems or len(chosen) == len(self.sources):
            self._table("findings", id(sample), sample.findings.table)
        if problems:
            raise DataError(*problems, tables=self.counted.tables, sample=sample)
        return sample

    def _exposure(self, sample: TrafficSample, spacing: SpacingChange | None) -> Exposure:
        def work() -> Exposure:
            return count_exposure(sample, self.counting, closer_entries(sample, spacing) if spacing else None)

        return self.run.once(("traffic exposure", id(sample), self.counting, spacing), work)

    def _with_coverage(self, at: Name, chosen: list[Name], exposure: Exposure) -> CountedSample:
        """Call it before the terms of any centre are added, or for that centre."""
        sample = self._sample(chosen)
        coverage = self.run.once(("traffic coverage", id(sample)), lambda: find_coverage(sample))
        below = (f"{at}.", "lateral.") if at == _VERTICAL else f"{at}."
        terms = {name: value for name, value in self.counted.terms.items() if name.startswith(below)}
        return CountedSample(at, [source.last for source in chosen], sample, exposure, coverage, terms)

    def _with_uncounted_crossings(self, counted: CountedSample) -> CountedSample:
        lists_flows = counted.is_centre or not self.t.has("vertical.clusters")
        # Crossing traffic that the scenario states stands for what is not counted.
        gate = counted.exposure.gate
        if not lists_flows or self.t.names(counted.at / "crossing.flows"):
            return counted
        found = (
            uncounted_crossings(counted.sample, counted.coverage, gate, self.counting)
            if gate
            else cut_off_crossings(counted.sample, counted.exposure)
        )
        if not found.proximities:
            return counted
        flow, caveat = not_counted.uncounted_flow(counted, found)
        self.counted.terms |= flow
        self.counted.caveats.append(caveat)
        return replace(counted, terms={**counted.terms, **flow})

    def _add_caveats(self, details: TrafficDetails, whole: CountedSample, centres: list[CountedSample]) -> None:
        t, caveats = self.t, self.counted.caveats
        declared_share = {name: hours / declared for name, (declared, hours, _) in details.declared.items()}
        for counted in map(self._with_uncounted_crossings, (whole, *centres)):
            caveats += unseen.unseen_traffic(counted, declared_share)
            if self.spacing:
                unmoved = self._exposure(counted.sample, None)
                terms = vertical_terms(counted.at, unmoved, flows=False) | density_terms(counted.sample, unmoved)
                terms |= lateral_terms(t, unmoved.gate, unmoved) if unmoved.gate else {}
                caveats += not_counted.fallen_by_chance(counted, terms)
        caveats += unseen.unequal_centres(whole, centres)
        caveats += speed_caveats(t, whole, centres, self.counting.window)
        caveats += not_counted.gate_caveats(whole)

    def _table(self, what: str, content: Hashable, make: Callable[[], pl.DataFrame]) -> None:
        """The first table of a kind has the plain name. One that differs is named for its case and location."""
        names: dict[Hashable, str] = self.run.once(("traffic tables", what), dict)
        if content not in names:
            words = without_accents(f" {self.run.case or ''} {self.run.location}").lower()
            location_suffix = re.sub(r"[^a-z0-9]+", "-", words)[:60].rstrip("-")
            options = (
                f"traffic-{what}{suffix}.csv" for suffix in ("", location_suffix, f"{location_suffix}.{len(names)}")
            )
            names[content] = next(name for name in options if name not in names.values())
        self.tables[what] = names[content]
        self.counted.tables[names[content]] = lambda path: path.write_bytes(csv_bytes(make()))

    def _account(self, sample: TrafficSample) -> None:
        files = summary.rows_by_file(sample)
        rows = {
            status: sum(getattr(file_rows, status) for file_rows in files)
            for status in ("used", "corrected", "rejected")
        }
        self.counted.terms |= {f"traffic.rows.{status}": count for status, count in rows.items()}
        self.counted.terms["traffic.rejected_share"] = sample.total.rejected_share
        limit = self.t[quality.LIMIT]
        adequate = all(
            source_tally.used and source_tally.rejected_share <= limit * (1 + 1e-12)
            for source_tally in sample.by_source
        )
        text = f"In the traffic sample, {quality.rejected(sample.total)}. The limit is {percent(limit)}."
        self.counted.evidence.append(Evidence(text, adequate))

    def _check_declared(self, details: TrafficDetails) -> None:
        for at in self.sources:
            if declared := self.t.get(at / "declared_flight_time"):
                hours = self.counted.terms[at / "flight_time"] = self._sample([at]).hours
                agrees = abs(hours / declared - 1) <= self.t["traffic.cleaning.flight_time_tolerance"]
                details.declared[at.last] = declared, hours, agrees
                text = f"The sample {at.last} has {hours:,.1f} h, {percent(hours / declared)} of the declared time."
                self._judge(text, agrees, "Ask the State whether the sample is whole.")

    def _judge(self, text: str, adequate: bool, advice: str) -> None:
        self.counted.evidence.append(Evidence(text, adequate))
        self.counted.findings.append(text)
        if not adequate:
            self.counted.warnings.append(f"{text} {advice}")

    def _vertical(self, at: Name, exposure: Exposure, *, flows: bool) -> bool:
        if exposure.total("seconds by link") > 0:
            self.counted.terms |= vertical_terms(at, exposure, flows=flows)
            return True
        self.counted.unknown += [
            at / "flights",
            at / "flight_time",
            *(at / f"{way}.{form(exposure)}" for way in DIRECTIONS),
        ]
        where = "through the gate" if exposure.gate else "in the band"
        self.counted.warnings.append(f"The traffic sample has no usable flight {where}, so {at} has no exposure.")
        return False

    def _speeds_and_fleet(self, sample: TrafficSample, exposure: Exposure, flights: Ints) -> None:
        t, terms = self.t, self.counted.terms
        terms["aircraft.speed"] = float(sample.flights["speed"][flights].mean())
        terms |= relative_speed(t, "vertical", sample, exposure, flights)
        if exposure.gate and exposure.gate.spacing:
            terms |= lateral_terms(t, exposure.gate, exposure) | relative_speed(t, "lateral", sample, exposure, flights)
        for name, (flown, hours) in summary.by_type(sample, flights).items():
            terms |= {f"traffic.types.{name}.flights": flown, f"traffic.types.{name}.flight_time": hours}

    def _review(self, sample: TrafficSample, exposure: Exposure) -> None:
        self.counted.warnings += quality.exposure_warnings(self.t, sample, exposure, self.counting.reach)
        if self.run.case is None:
            self._table("counts", id(exposure), lambda: summary.counts_table(sample, exposure))
            if exposure.total("pairs by degree") + exposure.total("proximities by degree"):
                self._table("crossings", id(exposure), lambda: summary.crossings_table(sample, exposure))
        if not self.t.states("traffic.crossing_count"):
            self.counted.terms["traffic.crossing_count"] = self.counting.crossing_count
        if not sample.network.routes:
            self.t.assume("No route is given, so each flight follows the great circle from one report to the next.")
        if (
            exposure.gate
            and not self.counting.crossings
            and any(len(routes_here) > 1 for routes_here in self.network.routes_at)
        ):
            self.t.assume("No crossing traffic is counted at the gate, since traffic.crossings lists no waypoint.")
        if same_level := exposure.total("same level"):
            if self.run.case is None:
                self._table("same-level", id(exposure), lambda: summary.same_level_table(sample, exposure))
            text = (
                f"Crossing {self.counting.crossing_count} at the same level count as adjacent. "
                f"There are {same_level:,}, listed for review."
            )
            self.t.assume(text)
            self.counted.findings.append(text)

    def _check_approvals(self, details: TrafficDetails) -> None:
        if not self.t.has("traffic.approvals") or not details.sample.total.used:
            return
        table = table_at(self.t, "traffic.approvals")
        listed = self.run.once(("approvals", table), lambda: read_approvals(*table))
        key = "approved", id(details.sample), table
        approved = details.approved = self.run.once(key, lambda: check_approvals(details.sample, listed))
        minimum = details.minimum_approved = self.t["traffic.approvals.minimum"]
        self.counted.terms["traffic.approved_share"] = approved.share
        self._table("unapproved", key, lambda: approved.unapproved)
        text = (
            f"{approved.approved:,} of {approved.flights:,} flights ({percent(approved.share)}) are by aircraft "
            f"approved for RVSM. The criterion is {percent(minimum)}."
        )
        self._judge(text, approved.meets(minimum), "It is not met.")
        self.counted.findings += quality.unapproved(approved)

    def _centres(self) -> Iterator[CountedSample]:
        """Each centre of a cluster is counted from its own samples alone."""
        for centre in clustered_centres(self.t):
            if centre_sources := [at for at in self.sources if self.t.get(at / "centre", at.last) == centre.last]:
                exposure = self._exposure(self._within_limit(centre_sources), self.spacing)
                if self._vertical(centre, exposure, flows=True):
                    yield self._with_coverage(centre, centre_sources, exposure)


def _what_if(spacing: SpacingChange) -> str:
    routes = listing(spacing.routes) if spacing.routes else "every route"
    change = f"from {spacing.current / 60:g} min to {spacing.proposed / 60:g} min"
    return (
        f"Flights are moved in time as if the spacing of entries on {routes} went {change}. "
        "None is added, so a count can fall by chance."
    )
