"""The distributions that were fitted to measurements, each against its data."""

from typing import TYPE_CHECKING, TypeAlias

from crmspec.formatting import listing, number, percent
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

_MOST_REPORTS = 60
_NAMES = {
    "gaussian": "Gaussian",
    "laplace": "Laplace",
    "mixture": "Gaussian and Laplace",
    "generalised_laplace": "Generalised Laplace",
}


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    # Locations that share a table and its settings share one fit, which is shown once.
    uses: dict[FitDetails, list[tuple[str, ResolvedLocation]]] = {}
    for resolved in results.resolution.everywhere():
        if (counted := resolved.counted.get("fits")) and counted.details:
            for term, details in counted.details.items():
                uses.setdefault(details, []).append((term, resolved))
    if not uses:
        return None
    from crmspec.resolve.sources.fits import Fitted

    fits = [
        (fit, {"use": _use(results, users)} | _limits(results, users))
        for fit, users in uses.items()
        if isinstance(fit, Fitted)
    ]
    return {
        "heights": [_measured(fit) | _groups(fit, theme) | use for fit, use in fits if fit.unit == "ft"],
        "laterals": [_measured(fit) | _cross_track(fit, theme) | use for fit, use in fits if fit.unit == "NM"],
        "weights": [
            _gross_errors(fit, theme, *users[0]) | {"use": _use(results, users)}
            for fit, users in uses.items()
            if not isinstance(fit, Fitted)
        ],
        "default_sd": DEFAULT_SD,
        "several": len(results.resolution.base) > 1,
    }


def _use(results: Results, users: list[tuple[str, ResolvedLocation]]) -> str:
    """The terms that a fit gives, and where, unless that is everywhere."""
    words = listing(dict.fromkeys(term for term, _ in users))
    locations = dict.fromkeys(resolved.location for _, resolved in users)
    if len(locations) < len(results.resolution.base):
        words += f" at {listing(locations)}"
    cases = dict.fromkeys(resolved.case for _, resolved in users)
    return words if None in cases else f"{words}, in the case {listing(map(str, cases))}"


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
        "limits": [
            [name if len(where) == everywhere else f"{name} at {listing(where)}", *figures]
            for (name, *figures), where in rows.items()
        ],
        "remedy": next(iter(remedies)) if len(remedies) == 1 else "The list of caveats says what would settle each.",
    }


def _measured(fitted: "Fitted") -> dict[str, object]:
    return {
        "files": listing(fitted.files),
        "count": f"{fitted.count:,}",
        "unmeasured": fitted.unmeasured,
        "least": f"{fitted.least:,}",
        "families": "; ".join(_NAMES[name] for name in fitted.families),
        "doubtful": [sample.name for sample in fitted.samples if sample.excess],
    }


def _parameters(fit: "Fit") -> str:
    curve = fit.curve
    if curve.sd and curve.shape:
        return f"sd {number(curve.sd, 3)}, shape {number(curve.shape, 3)}"
    if curve.gaussian_sd and curve.laplace_sd:
        share = percent(curve.laplace_weight or 0, 3)
        return f"sd {number(curve.gaussian_sd, 3)}; {share} of sd {number(curve.laplace_sd, 3)}"
    return f"sd {number(curve.gaussian_sd or curve.laplace_sd or 0, 3)}"


def _group_row(sample: "GroupFit") -> list[str]:
    size = f"{len(sample.values):,}"
    if not sample.choice:
        return [sample.name, "Default: too few data", f"sd {DEFAULT_SD}", "0", size, *["–"] * len(_NAMES)]
    best = sample.choice.best
    gaps = {fit.family: f"{fit.aic - best.aic:,.1f}" for fit in sample.choice.fits}
    mean = f"{best.mean:.1f}".replace("-", "−")
    return [sample.name, _NAMES[best.family], _parameters(best), mean, size, *(gaps.get(name, "–") for name in _NAMES)]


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
        [_NAMES[fit.family], _parameters(fit)]
        + ([percent(share) for share in fit.shares] if len(fit.shares) > 1 else ["All", "–", "–"])
        + [f"{fit.aic - best.aic:,.1f}"]
        for fit in sample.choice.fits
    ]
    return {"rows": rows, "figure": cross_track_chart(theme, sample)}


def _gross_errors(found: "GrossErrors", theme: Theme, term: str, resolved: ResolvedLocation) -> dict[str, object]:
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
        "population": found.kind.population,
        "events": len(found.counted),
        "reports": len(rows),
        "threshold": found.threshold,
        "rows": rows[:_MOST_REPORTS],
        "figure": _tail_figure(found, theme, term, resolved),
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
