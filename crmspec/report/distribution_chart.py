"""Probability densities on a log scale, where the tails that make the risk can be seen."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from crmspec.model.distributions import Distribution
from crmspec.model.overlap import density
from crmspec.report import charts
from crmspec.report.theme import MUTED, Theme

_MOST_DECADES = 14


def densities(
    theme: Theme, curves: Mapping[str, Distribution], reach: float, unit: str, mark: tuple[str, float] | None
) -> str:
    """From -reach to reach. `mark` names a distance to show on both sides, such as the separation.

    The names are those of words in `templates/charts.html`.
    """
    x = np.linspace(-reach, reach, 241)
    values = {name: np.asarray(density(distribution, x)) for name, distribution in curves.items()}
    peak = max(float(y.max()) for y in values.values())
    floor = max(min(float(y.min()) for y in values.values()), peak / 10**_MOST_DECADES, 1e-300)

    def paint(axes: Axes) -> None:
        for (name, y), style in zip(values.items(), ("-", "--", ":", "-."), strict=False):
            axes.plot(x, np.maximum(y, floor / 1e3), style, label=theme.words(name))
        for side in (-1, 1) if mark else ():
            assert mark
            axes.axvline(side * mark[1], color=MUTED, linewidth=0.7, label=theme.words(mark[0]) if side > 0 else None)
        charts.log_axis(axes, "y", floor / 2, max(peak, floor) * 3)
        axes.set(
            xlim=(-reach, reach), xlabel=theme.words("deviation_axis", unit), ylabel=theme.words("density_axis", unit)
        )
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.2, name=f"density {' '.join(curves)}")
