"""Fitted distributions against their data, on a log scale, where the tails can be seen."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from crmspec.model.convolution.components import Array
from crmspec.model.distributions import Distribution
from crmspec.model.fitting.aad import share_beyond
from crmspec.model.overlap import density
from crmspec.report import charts
from crmspec.report.theme import Theme
from crmspec.resolve.sources.fits import GroupFit

_COLUMNS, _ROWS = 4, 6


def _histogram(sample: GroupFit, bins: int) -> tuple[Array, Array]:
    """The middles and densities of the bins that hold something. Each bin spans whole steps of any rounding."""
    values, step = sample.values, sample.choice.step if sample.choice else 0.0
    width = float(np.ptp(values)) / bins or 25.0
    width = math.ceil(width / step) * step if step else width
    start = values.min() - step / 2
    filled, counts = np.unique(np.floor((values - start) / width), return_counts=True)
    return start + (filled + 0.5) * width, counts / (len(values) * width)


def _paint_sample(theme: Theme, axes: Axes, sample: GroupFit, bins: int, points: int) -> None:
    middles, heights = _histogram(sample, bins)
    margin = 0.08 * np.ptp(middles)
    low, high = middles[0] - margin, middles[-1] + margin
    x = np.linspace(low, high, points) if sample.choice else np.linspace(min(low, -250), max(high, 250), points)
    curve, floor = density(sample.distribution, x), heights.min() / 5
    axes.plot(
        x, np.maximum(curve, floor / 1e3), "-" if sample.choice else "--", linewidth=1, label=theme.words("fitted")
    )
    axes.plot(middles, heights, "o", markersize=2, label=theme.words("measured"))
    charts.log_axis(axes, "y", min(floor, curve.max() / 100), 2 * max(heights.max(), curve.max()))


def group_panels(theme: Theme, samples: Sequence[GroupFit]) -> list[str]:
    """One panel for each group, in figures of a page or less."""

    def paint(shown: Sequence[GroupFit], panels: list[Axes]) -> None:
        for axes, sample in zip(panels, shown, strict=False):
            _paint_sample(theme, axes, sample, min(35, math.ceil(2 * math.sqrt(len(sample.values)))), 121)
            name = charts.label(sample.name, 14)
            axes.set_title(name if sample.choice else theme.words("default_group", name))
            axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.yaxis.set_major_locator(LogLocator(numticks=4))
            axes.tick_params(labelsize=6.5)
        for axes in panels[len(shown) :]:
            axes.set_axis_off()

    pages = (samples[start : start + _COLUMNS * _ROWS] for start in range(0, len(samples), _COLUMNS * _ROWS))
    rows_of = ((page, math.ceil(len(page) / _COLUMNS)) for page in pages)
    return [
        charts.draw_panels(theme, partial(paint, page), rows, _COLUMNS, 1.4 * rows, name="ase by group")
        for page, rows in rows_of
    ]


def cross_track_chart(theme: Theme, sample: GroupFit) -> str:
    def paint(axes: Axes) -> None:
        _paint_sample(theme, axes, sample, min(200, math.ceil(3 * math.sqrt(len(sample.values)))), 1201)
        axes.set(xlabel=theme.words("cross_track_axis"), ylabel=theme.words("density_axis", "NM"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.4, name="cross-track errors")


def gross_error_chart(
    theme: Theme, mixture: Distribution, sizes: Sequence[float], flights: float, dimension: str
) -> str:
    reported = np.sort(sizes)
    shares = np.arange(len(reported), 0, -1) / flights
    x = np.linspace(0, 1.5 * reported[-1], 151)
    curve = share_beyond(mixture, x)

    def paint(axes: Axes) -> None:
        axes.plot(x, curve, label=theme.words("model"))
        axes.plot(reported, shares, "o", label=theme.words("reported"))
        charts.log_axis(axes, "y", max(min(shares[-1], curve[-1]), shares[-1] / 1e4) / 3, 1.5)
        axes.set(xlim=(0, x[-1]), xlabel=theme.words(f"{dimension}_deviation_axis"))
        axes.set_ylabel(theme.words("share_beyond_axis"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.1, name=f"gross {dimension} errors")
