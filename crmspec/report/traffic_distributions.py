"""How fast the sampled flights are, and how closely they follow one another on entry."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crmspec.data.traffic.profile import flies_east
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Floats
from crmspec.report import charts
from crmspec.report.theme import Theme

LONGEST_SPACING = 60  # minutes
_SPEED_STEP = 10  # kt


def speeds(theme: Theme, samples: Sequence[TrafficSample]) -> str | None:
    """A flight with one report is left out, because its speed is only that of its type."""
    found: dict[str, list[Floats]] = {"eastbound": [], "westbound": []}
    for sample in samples:
        flights = np.flatnonzero(~sample.flights["single"] & (sample.flights["seconds"] > 0))
        if len(flights):
            east, speed = flies_east(sample, flights), sample.flights["speed"][flights]
            found["eastbound"].append(speed[east])
            found["westbound"].append(speed[~east])
    if not found["eastbound"]:
        return None
    by_direction = {direction: np.concatenate(values) for direction, values in found.items()}
    every = np.concatenate(list(by_direction.values())) // _SPEED_STEP
    edges = np.arange(every.min() - 1, every.max() + 3) * _SPEED_STEP

    def paint(axes: Axes) -> None:
        for (direction, values), colour, dashes in zip(by_direction.items(), theme.series, ("-", "--"), strict=False):
            if len(values):
                counts, words = np.histogram(values, edges)[0], theme.words(direction, f"{np.median(values):.0f}")
                axes.stairs(counts, edges, fill=True, color=colour, alpha=0.15, linewidth=0)
                axes.stairs(counts, edges, color=colour, linestyle=dashes, linewidth=1.2, label=words)
        axes.set(xlabel=theme.words("speed_axis"), ylabel=theme.words("flights"), xlim=(edges[0], edges[-1]))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=1.9, name="speeds")


def entry_gaps(sample: TrafficSample) -> Floats:
    """Minutes from each flight to the next that enters at the same waypoint and level, on the same leg."""
    first = sample.flights["first"][sample.flights["count"] > 0]
    time, link, before, after = (sample.points[name][first] for name in ("time", "link", "before", "after"))
    level, flown = np.where(before == 0, after, before), link >= 0
    time, level, course = time[flown], level[flown], sample.network.links.course[link[flown]]
    order = np.lexsort((time, level, course))
    follows = (np.diff(course[order]) == 0) & (np.diff(level[order]) == 0)
    return np.asarray(np.diff(time[order])[follows] / 60)


def entry_spacing(theme: Theme, samples: Sequence[TrafficSample]) -> str | None:
    """As Figure 1-3 of the Kabul assessment."""
    minutes = np.floor(np.concatenate([[], *map(entry_gaps, samples)]) + 0.5).astype(int)
    counts = np.bincount(minutes[minutes <= LONGEST_SPACING], minlength=LONGEST_SPACING + 1)
    if not counts.any():
        return None

    def paint(axes: Axes) -> None:
        charts.bars(axes, np.arange(len(counts)), counts, 0.8, theme.primary)
        axes.set(xlabel=theme.words("spacing_axis"), ylabel=theme.words("pairs"), xlim=(-0.8, LONGEST_SPACING + 0.8))
        axes.set_xticks(range(0, LONGEST_SPACING + 1, 5))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))

    return charts.draw(theme, paint, height=1.8, name="entry spacing")
