"""The distributions that were fitted to measurements, each against its data."""

from typing import TYPE_CHECKING, TypeAlias

from crmspec.formatting import number, percent
from crmspec.report.location_order import MOST_ROWS, in_detail, riskiest_first
from crmspec.report.theme import Theme
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.groups import DEFAULT_SD
from crmspec.results.caveats import factor_in_words
from crmspec.results.results import Results

if TYPE_CHECKING:
    from crmspec.model.fitting.measurements import Fit
    from crmspec.resolve.sources.fits import Fitted, GroupFit
    from crmspec.resolve.sources.gross_errors import GrossErrors

FitDetails: TypeAlias = "Fitted | GrossErrors"


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    # Locations that share a table and its settings share one fit, which is shown once.
    uses: dict[FitDetails, list[tuple[str, ResolvedLocation]]] = {}
    rank = {resolved.location: index for index, resolved in enumerate(riskiest_first(results))}
    for resolved in sorted(
        results.resolution.everywhere(), key=lambda at: (at.case is not None, rank.get(at.location, len(rank)))
    ):
        if (counted := resolved.counted.get("fits")) and counted.details:
            for term, details in counted.details.items():
                uses.setdefault(details, []).append((term, resolved))
    if not uses:
        return None
    from crmspec.resolve.sources.fits import Fitted

    fits = [
        (fit, _use(results, users) | _measured(fit) | _limits(results, users))
        for fit, users in uses.items()
        if isinstance(fit, Fitted)
    ]
    heights, laterals = ([(fit, shown) for fit, shown in fits if fit.unit == unit] for unit in ("ft", "NM"))
    weights = [
        (fit, users[0], _use(results, users) | _gross_errors(fit, users[0][1]))
        for fit, users in uses.items()
        if not isinstance(fit, Fitted)
    ]
    return {
        "all_fits": [shown for _, shown in fits],
        "heights": [shown | _groups(fit, theme) for fit, shown in in_detail(heights)],
        "laterals": [shown | _cross_track(fit, theme) for fit, shown in in_detail(laterals)],
        "all_weights": [shown for *_, shown in weights],
        "weights": [shown | {"figure": _tail_figure(fit, theme, *user)} for fit, user, shown in in_detail(weights)],
        "most_rows": MOST_ROWS,
        "default_sd": DEFAULT_SD,
        "several": len(results.resolution.base) > 1,
    }


def _use(results: Results, users: list[tuple[str, ResolvedLocation]]) -> dict[str, object]:
    """The terms that a fit gives; the locations, unless it serves all; and the cases, unless it serves the base."""
    locations = list(dict.fromkeys(resolved.location for _, resolved in users))
    cases = list(dict.fromkeys(resolved.case for _, resolved in users))
    return {
        "terms": list(dict.fromkeys(term for term, _ in users)),
        "locations": locations if len(locations) < len(results.resolution.base) else [],
        "cases": [] if None in cases else cases,
    }


def _limits(results: Results, users: list[tuple[str, ResolvedLocation]]) -> dict[str, object]:
    """Each overlap that a fit gives, against its upper limit, in the first case that uses the fit."""
    rows: dict[tuple[str, ...], list[str]] = {}
    remedies: dict[str, None] = {}
    for term, resolved in users:
        limits = (resolved.counted["fit_limits"].details or {}).get(term)
        if limits and resolved.case == users[0][1].case:
            remedies[limits.remedy] = None
            for name, (fitted, limit) in limits.overlaps.items():
                row = (name, number(fitted, 3), number(limit, 3), factor_in_words(limit / fitted))
                rows.setdefault(row, []).append(resolved.location)
    everywhere = len(results.resolution.base)
    return {
        "limits": [(name, [] if len(at) == everywhere else at, figures) for (name, *figures), at in rows.items()],
        "remedy": next(iter(remedies)) if len(remedies) == 1 else None,
    }


def _measured(fitted: "Fitted") -> dict[str, object]:
    return {
        "files": list(fitted.files),
        "count": f"{fitted.count:,}",
        "unmeasured": fitted.unmeasured,
        "least": f"{fitted.least:,}",
        "families": list(fitted.families),
        "doubtful": [sample.name for sample in fitted.samples if sample.excess],
    }


def _curve(fit: "Fit") -> dict[str, object]:
    return {"family": fit.family, **vars(fit.curve)}


def _group_row(sample: "GroupFit") -> dict[str, object]:
    """`curve` is None for a group that takes the default."""
    row: dict[str, object] = {
        "name": sample.name,
        "size": f"{len(sample.values):,}",
        "curve": None,
        "mean": "0",
        "gaps": {},
    }
    if not sample.choice:
        return row
    best = sample.choice.best
    gaps = {fit.family: f"{fit.aic - best.aic:,.1f}" for fit in sample.choice.fits}
    return {**row, "curve": _curve(best), "mean": f"{best.mean:.1f}".replace("-", "−"), "gaps": gaps}


def _groups(fitted: "Fitted", theme: Theme) -> dict[str, object]:
    from crmspec.report.chapters.fits.charts import group_panels

    return {
        "rows": [_group_row(sample) for sample in fitted.samples],
        "defaulted": [sample.name for sample in fitted.samples if not sample.choice],
        "figures": group_panels(theme, [sample for sample in fitted.samples if len(sample.values)]),
    }


def _cross_track(fitted: "Fitted", theme: Theme) -> dict[str, object]:
    from crmspec.report.chapters.fits.charts import cross_track_chart

    sample = fitted.samples[0]
    assert sample.choice
    best = sample.choice.best
    rows = [
        (_curve(fit), list(map(percent, (*fit.shares, 0, 0)[:3])), f"{fit.aic - best.aic:,.1f}")
        for fit in sample.choice.fits
    ]
    return {"rows": rows, "figure": cross_track_chart(theme, sample)}


def _gross_errors(found: "GrossErrors", resolved: ResolvedLocation) -> dict[str, object]:
    rows = [
        [
            str(report.position),
            report.date or "–",
            report.location or "–",
            outcome,
            "–" if report.size is None else number(report.size),
        ]
        for report, outcome in zip(found.reports, found.outcomes, strict=True)
    ]
    return {
        "location": resolved.location,
        "dimension": found.kind.dimension,
        "events": len(found.counted),
        "reports": len(rows),
        "threshold": found.threshold,
        "rows": rows[:MOST_ROWS],
    }


def _tail_figure(found: "GrossErrors", theme: Theme, term: str, resolved: ResolvedLocation) -> str | None:
    from crmspec.report.chapters.fits.charts import gross_error_chart

    # The weight belongs to a part, and the part to a mixture's `parts`.
    mixture, flights = resolved.graph.value(term.rsplit(".", 3)[0]), resolved.graph.value(f"{term}.out_of")
    sizes = [report.size for report in found.counted if report.size]
    return (
        gross_error_chart(theme, mixture, sizes, flights, found.kind.dimension)
        if sizes and mixture and flights
        else None
    )
