"""The airspace as a diagram of route spacing, and in section."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from matplotlib.axes import Axes

from crmspec.formatting import number
from crmspec.report import charts
from crmspec.report.theme import INK, MUTED, Theme

_BOTH_WAYS = {"arrowstyle": "<->", "color": INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}


def spacing_diagram(theme: Theme, offsets: Mapping[str, float]) -> str:
    ordered = sorted(offsets.items(), key=lambda route: route[1])

    def paint(axes: Axes) -> None:
        for route, offset in ordered:
            axes.plot([offset, offset], [0, 1], color=theme.primary, linewidth=2)
            axes.annotate(charts.label(route, 16), (offset, 1.04), ha="center", rotation=90 if len(ordered) > 8 else 0)
        for (_, left), (_, right) in pairwise(ordered):
            axes.annotate("", (left, 0.45), (right, 0.45), arrowprops=_BOTH_WAYS)
            axes.annotate(theme.words("distance", number(right - left), "NM"), ((left + right) / 2, 0.52), ha="center")
        axes.set_ylim(0, 1.2)
        axes.margins(x=0.12)
        axes.set_axis_off()

    return charts.draw(theme, paint, height=1.4, name="route spacing")


def level_diagram(theme: Theme, separation: float, flows: Sequence[str]) -> str:
    """An aircraft on one level, and each kind of traffic that it meets on the next."""
    signs = {"same": ">", "opposite": "<", "crossing": "X"}

    def paint(axes: Axes) -> None:
        axes.hlines([0, 1], 0, 10, color=MUTED, linewidth=0.7)
        axes.annotate("", (0.5, 0), (0.5, 1), arrowprops=_BOTH_WAYS)
        axes.annotate(theme.words("distance", number(separation), "ft"), (0.65, 0.5), va="center")
        axes.plot(3, 0, ">", color=theme.primary, markersize=11)
        axes.annotate(theme.words("an_aircraft"), (3, -0.42), ha="center")
        for index, flow in enumerate(flows):
            axes.plot(3 + 2.7 * index, 1, signs[flow], color=theme.accent, markersize=11)
            axes.annotate(theme.words(f"{flow}_flow"), (3 + 2.7 * index, 1.25), ha="center")
        axes.set_ylim(-0.55, 1.55)
        axes.set_axis_off()

    return charts.draw(theme, paint, height=1.15, name="adjacent levels")
