"""The tables and charts of the tracks at one location."""

import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crmspec.data.tracks import measures
from crmspec.data.tracks.encounters import ANGLE_STEP, COUNTED, CUT_OFF, KINDS, SAME_LEVEL
from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.reasons import REJECTED
from crmspec.formatting import number, percent
from crmspec.model.trajectories import SECOND
from crmspec.report import charts
from crmspec.report.chapters.tracks.map import draw_map, risk_map
from crmspec.report.maps.sheet import latitude_label, longitude_label
from crmspec.report.theme import Theme
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.sources import tracks
from crmspec.resolve.sources.tracks import overlaps
from crmspec.resolve.sources.tracks.coverage import NEGLIGIBLE, TrackCoverage
from crmspec.units import FEET_PER_NM

_BUSIEST_SQUARES = 5


def overview_row(resolved: ResolvedLocation) -> list[str]:
    details: tracks.TrackDetails = resolved.counted["tracks"].details
    totals, coverage = details.survey.totals, details.coverage
    if not (hours := measures.flight_time(totals)):
        return [resolved.location, "0", *["–"] * (1 + len(KINDS))]
    counts = (f"{measures.count(totals, kind):,}" for kind in KINDS)
    return [resolved.location, number(hours), _share(coverage.seen / coverage.whole), *counts]


def location_context(resolved: ResolvedLocation, theme: Theme) -> dict[str, object]:
    details: tracks.TrackDetails = resolved.counted["tracks"].details
    found, rules = details.survey, details.rules
    total = sum(found.rows.values())
    shown: dict[str, object] = {
        "name": resolved.location,
        "files": found.files,
        "total": f"{total:,}",
        "rows": [
            (reason.name.lower(), reason in REJECTED, f"{rows:,}", _share(rows / total))
            for reason, rows in found.rows.items()
            if rows
        ],
        "band": [f"FL{feet / 100:.0f}" for feet in (rules.lowest, rules.highest)],
        "bounded": rules.region is not None,
        "proximity": number(rules.proximity),
        "gap": number(rules.max_gap / SECOND),
        "encounters_table": details.encounters_table,
        "findings_table": details.findings_table,
        "traffic": None,
    }
    if measures.flight_time(found.totals):
        shown |= _traffic(found.totals, rules.proximity, theme) | _where(resolved, details, theme)
        shown |= _coverage(details.coverage)
        shown |= {"py": _py(resolved), "aad": _aad(resolved, found.totals)}
    return shown


def _share(share: float) -> str:
    return f"{share * 100:.2f}\u00a0%" if share >= 1e-4 else "<\u00a00.01\u00a0%"


def _coverage(coverage: TrackCoverage) -> dict[str, object]:
    hours = [("seen", "", coverage.seen), *((loss.id, loss.title, loss.hours) for loss in coverage.losses)]
    rows = [(cause, title, number(time), _share(time / coverage.whole)) for cause, title, time in hours]
    factor = None if any(loss.why_no_factor for loss in coverage.losses) else number(coverage.whole / coverage.seen, 3)
    return {"coverage": {"rows": rows, "complete": coverage.complete, "factor": factor, "negligible": NEGLIGIBLE}}


def _traffic(totals: Totals, proximity: float, theme: Theme) -> dict[str, object]:
    hours, overtaking = measures.flight_time(totals), measures.overtaking_speed(totals)
    first, last = (datetime.datetime.fromtimestamp(time / SECOND, datetime.UTC) for time in totals.span.row(0))
    rows = []
    for kind in KINDS:
        counts = [measures.count(totals, kind, outcome) for outcome in (COUNTED, CUT_OFF, SAME_LEVEL)]
        rows.append((kind, f"{counts[0]:,}", number(counts[0] / hours, 3), f"{counts[1]:,}", f"{counts[2]:,}"))
    traffic = {
        "period": [f"{time:%Y-%m-%d %H:%M}" for time in (first, last)],
        "flights": f"{totals.aircraft['flights'].sum():,}",
        "aircraft": f"{totals.aircraft.height:,}",
        "hours": number(hours),
        "speed": number(measures.mean_speed(totals), 3),
        "overtaking": overtaking and number(overtaking, 3),
        "density": number(1000 * measures.density(totals), 3),
    }
    chart = charts.draw_panels(
        theme, lambda panels: _histograms(theme, panels, totals, proximity), 1, 3, 2.1, name="encounters"
    )
    return {"traffic": traffic, "encounters": rows, "histograms": chart}


def _histograms(theme: Theme, panels: list[Axes], totals: Totals, proximity: float) -> None:
    misses, angles, heights = panels
    steps, below = np.linspace(0, proximity, 26), np.zeros(25)
    for kind, colour in (("opposite", theme.primary), ("same", charts.tint(theme.accent, 0.7))):
        of_kind = totals.misses.filter(kind=kind)
        counts = np.histogram(of_kind["feet"].to_numpy() / FEET_PER_NM, steps, weights=of_kind["weight"].to_numpy())[0]
        misses.stairs(
            below + counts, steps, baseline=below, fill=True, color=colour, label=theme.words(f"{kind}_passings")
        )
        below = below + counts
    misses.set(xlabel=theme.words("miss_axis"), ylabel=theme.words("passings"))
    misses.legend(loc="upper right")
    flows = measures.crossing_flows(totals)
    charts.bars(
        angles,
        [flow.low + ANGLE_STEP / 2 for flow in flows],
        [flow.proximities for flow in flows],
        0.9 * ANGLE_STEP,
        theme.primary,
    )
    angles.set(
        xlabel=theme.words("angle_axis"), ylabel=theme.words("proximities"), xticks=range(0, 181, 45), xlim=(0, 180)
    )
    for axes in (misses, angles):
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set_ylim(0, max((1.45 if axes is misses else 1.1) * axes.get_ylim()[1], 1))
    feet, weight = (totals.deviations[name].to_numpy() for name in ("feet", "weight"))
    shares = np.histogram(feet, np.arange(-312.5, 313, 25), weights=100 * weight / max(weight.sum(), 1))[0]
    charts.bars(heights, range(-300, 301, 25), shares, 22, theme.primary)
    heights.set(xlabel=theme.words("height_axis"), ylabel=theme.words("level_flight_axis"), ylim=(0, None))


def _where(resolved: ResolvedLocation, details: tracks.TrackDetails, theme: Theme) -> dict[str, object]:
    """Each kind's exposure is shared equally among its encounters. Without exposures, the map is of encounters."""
    totals = details.survey.totals
    counts = {kind: measures.count(totals, kind) for kind in KINDS}
    exposures = {kind: resolved.graph.value(f"vertical.{kind}.exposure") if counts[kind] else 0 for kind in KINDS}
    of_risk = None not in exposures.values()
    shown = risk_map(totals, {kind: exposures[kind] / max(counts[kind], 1) if of_risk else 1 for kind in KINDS})
    squares = [
        (
            f"{latitude_label(row['latitude'])} {longitude_label(row['longitude'])}",
            *(f"{row[kind]:,}" for kind in KINDS),
            percent(row["share"], 2),
        )
        for row in shown.squares.head(_BUSIEST_SQUARES).rows(named=True)
    ]
    chart = draw_map(shown, details.rules.region, theme, resolved.location)
    return {"map": chart, "squares": squares, "square": number(shown.size), "of_risk": of_risk}


def _py(resolved: ResolvedLocation) -> dict[str, object] | None:
    details: overlaps.OverlapDetails | None = getattr(resolved.counted.get("track_overlaps"), "details", None)
    if details is None:
        return None
    rows = [
        (
            kind,
            f"{share.passings:,}",
            f"{share.overlaps:,}",
            number(share.overlaps / share.passings, 3) if share.passings else "–",
            f"{number(share.low, 3)} – {number(share.high, 3)}" if share.passings else "–",
            "–" if (used := resolved.graph.value(overlaps.TERMS[kind])) is None else number(used, 3),
        )
        for kind, share in details.shares.items()
    ]
    return {"rows": rows, "wingspan": details.wingspan, "confidence": details.confidence, "used": details.used}


def _aad(resolved: ResolvedLocation, totals: Totals) -> dict[str, object] | None:
    if (aad := measures.typical_aad(totals)) is None:
        return None
    return vars(aad) | {"sd": aad.sd, "used": "height_keeping.aad.sd" in resolved.counted["tracks"].terms}
