"""The events behind an estimated weight, counted from a table of reported lateral deviations."""

from collections.abc import Collection
from dataclasses import dataclass

from crmspec.data.lateral_reports import LateralReport, read_lateral_reports
from crmspec.data.names import fold
from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name

COUNTED, ELSEWHERE, SMALL = "Counted", "At another location", "Below the threshold"


@dataclass(frozen=True)
class GrossErrors:
    """Each report, with what became of it."""

    reports: tuple[LateralReport, ...]
    outcomes: tuple[str, ...]
    threshold: float | None

    @property
    def counted(self) -> list[LateralReport]:
        return [report for report, outcome in zip(self.reports, self.outcomes, strict=True) if outcome == COUNTED]


def count_gross_errors(t: Terms, run: Run, at: Name, counted: Counted) -> GrossErrors:
    """A report whose size or location is unknown counts, since leaving it out could understate the risk."""
    table = table_at(t, at / "fit")
    reports = run.once(("lateral reports", table), lambda: read_lateral_reports(*table))
    threshold, here = t.get(at / "fit" / "threshold"), {fold(name) for name in t.get(at / "fit" / "locations", ())}
    found = GrossErrors(reports, tuple(_outcome(report, here, threshold) for report in reports), threshold)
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
    text = f"Reported lateral deviations that count as gross errors in {at}: {events} of {len(reports)}."
    counted.evidence.append(Evidence(text))
    counted.findings.append(text)
    return found


def _outcome(report: LateralReport, here: Collection[str], threshold: float | None) -> str:
    if here and report.location and fold(report.location) not in here:
        return ELSEWHERE
    # The allowance keeps a report that equals the threshold in another unit.
    return SMALL if threshold and report.size is not None and report.size < threshold * (1 - 1e-9) else COUNTED


def _unclaimed(run: Run, at: Name, reports: tuple[LateralReport, ...]) -> list[str]:
    """The table's locations that none of the scenario's takes, as a misspelt one would be."""
    selections = [tree.value(at / "fit" / "locations", ()) for tree in run.trees.values() if tree.at(at / "fit")]
    if not selections or not all(selections):
        return []
    claimed = {fold(name) for names in selections for name in names}
    return sorted({report.location for report in reports if report.location and fold(report.location) not in claimed})
