"""The events behind an estimated weight, counted from a table of reported errors of navigation."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from importlib import import_module

from crmspec.data.error_reports import ErrorReport
from crmspec.data.names import fold
from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name
from crmspec.scenario.sections.distributions import EstimatedWeight
from crmspec.scenario.sections.root import slot_at

COUNTED, ELSEWHERE, SMALL = "Counted", "At another location", "Below the threshold"


@dataclass(frozen=True)
class GrossErrors:
    """Each report, with what became of it. Sizes are in NM."""

    kind: type[EstimatedWeight]
    reports: tuple[ErrorReport, ...]
    outcomes: tuple[str, ...]
    threshold: float | None

    @property
    def counted(self) -> list[ErrorReport]:
        return [report for report, outcome in zip(self.reports, self.outcomes, strict=True) if outcome == COUNTED]


def count_gross_errors(t: Terms, run: Run, at: Name, counted: Counted) -> GrossErrors:
    """A report whose size or location is unknown counts, since leaving it out could understate the risk."""
    kind = _kind(at)
    reports = _reports(t, run, at, kind.dimension)
    threshold, here = t.get(at / "fit" / "threshold"), {fold(name) for name in t.get(at / "fit" / "locations", ())}
    found = GrossErrors(kind, reports, tuple(_outcome(report, here, threshold) for report in reports), threshold)
    counted.terms[at / "events"] = events = len(found.counted)
    if threshold and (unsized := sum(report.size is None for report in found.counted)):
        counted.assumptions.append(f"{at}: reports of unknown size count as gross errors: {unsized}.")
    if here and (unplaced := sum(report.location is None for report in found.counted)):
        counted.assumptions.append(f"{at}: reports with no location count at every location: {unplaced}.")
    strays = _unclaimed(run, at, reports)
    if gross := [
        report for report in reports if report.location in strays and _outcome(report, (), threshold) == COUNTED
    ]:
        names = listing(sorted({str(report.location) for report in gross}))
        counted.caveats.append(
            Caveat(
                caveat_id("unclaimed-reports", at),
                f"{at}: no location counts the reports from {names}. Gross errors among them: {len(gross)}.",
                "If they belong to this airspace, add the names to `fit.locations`.",
                (Worst(at / "events", at_least=events + len(gross)),),
            )
        )
    text = f"Reported {kind.dimension} deviations that count as gross errors in {at}: {events} of {len(reports)}."
    counted.evidence.append(Evidence(text))
    counted.findings.append(text)
    return found


def _kind(weight: Name) -> type[EstimatedWeight]:
    slot = slot_at(weight)
    assert slot
    assert slot.section
    assert issubclass(slot.section, EstimatedWeight)
    return slot.section


def _reports(t: Terms, run: Run, at: Name, dimension: str) -> tuple[ErrorReport, ...]:
    """An error that is reported as a time is a distance at the mean speed."""
    table = table_at(t, at / "fit")
    read = getattr(import_module(f"crmspec.data.{dimension}_reports"), f"read_{dimension}_reports")
    reports: tuple[ErrorReport, ...] = run.once((f"{dimension} reports", table), lambda: read(*table))
    return tuple(
        replace(each, size=each.size * t["aircraft.speed"], unit="NM") if each.size and each.unit == "h" else each
        for each in reports
    )


def _outcome(report: ErrorReport, here: Collection[str], threshold: float | None) -> str:
    if here and report.location and fold(report.location) not in here:
        return ELSEWHERE
    # The allowance keeps a report that equals the threshold in another unit.
    return SMALL if threshold and report.size is not None and report.size < threshold * (1 - 1e-9) else COUNTED


def _unclaimed(run: Run, at: Name, reports: tuple[ErrorReport, ...]) -> list[str]:
    """The table's locations that none of the scenario's takes, as a misspelt one would be."""
    selections = [tree.value(at / "fit" / "locations", ()) for tree in run.trees.values() if tree.at(at / "fit")]
    if not selections or not all(selections):
        return []
    claimed = {fold(name) for names in selections for name in names}
    return sorted({report.location for report in reports if report.location and fold(report.location) not in claimed})
