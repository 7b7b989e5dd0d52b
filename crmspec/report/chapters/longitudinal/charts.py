"""The two distributions of the longitudinal model, each against its data."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from crmspec.model.distributions import Distribution, mean_of, sd_of
from crmspec.model.longitudinal import chance_of_losing
from crmspec.report import charts
from crmspec.report.theme import MUTED, Theme
from crmspec.resolve.graph import Graph
from crmspec.resolve.rules.longitudinal import MEASURED

if TYPE_CHECKING:
    from crmspec.data.following import Following

_MOST_DOTS = 120
_LEAST_CHANCE = 1e-20


def separation_chart(
    theme: Theme, graph: Graph, shares: Sequence[tuple[float, float]], counted: "Following | None"
) -> str:
    """Cumulative, since the classes differ in width."""
    separations, cumulative = np.array([k for k, _ in shares]), np.cumsum([share for _, share in shares])

    def paint(axes: Axes) -> None:
        axes.step(
            [0, *separations, 1.05 * separations[-1]],
            [0, *cumulative, cumulative[-1]],
            where="post",
            label=theme.words("model"),
        )
        if counted:
            gaps = np.sort(counted.pairs.entry_gap)
            shown = np.unique(gaps[np.linspace(0, len(gaps) - 1, _MOST_DOTS).astype(int)])
            at_most = np.searchsorted(gaps, shown, side="right") / graph.value("longitudinal.flights")
            axes.plot(
                shown / 3600 * graph.value("aircraft.speed"), at_most, "o", markersize=2, label=theme.words("measured")
            )
        axes.set(xlim=0, ylim=0, xlabel=theme.words("separation_axis"), ylabel=theme.words("pairs_up_to_axis"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.3, name="longitudinal separations")


def loss_chart(theme: Theme, graph: Graph, loss: Distribution, least: float, measured: "Following | None") -> str:
    """Out to the least separation, to show how far beyond the data the risk lies."""
    speed = graph.value("aircraft.speed")
    losses = np.sort(measured.losses)[::-1] * speed if measured else np.zeros(1)
    x = np.linspace(min(mean_of(loss) - 2 * sd_of(loss), 0), 1.15 * max(least, losses[0]), 241)
    curves = {"model": chance_of_losing(loss, x)}
    if graph.has(MEASURED / "limit"):
        at_limit = graph.with_values({MEASURED / "in_use": "limit"}).value("longitudinal.loss")
        curves["upper_limit"] = chance_of_losing(at_limit, x)
    floor = min(max(float(np.min(curves["model"])), _LEAST_CHANCE), 0.1 / len(losses))

    def paint(axes: Axes) -> None:
        for (name, chances), style in zip(curves.items(), ("-", "--"), strict=False):
            axes.plot(x, chances, style, label=theme.words(name))
        if measured:
            shown = np.unique(losses[np.geomspace(1, len(losses), _MOST_DOTS).astype(int) - 1])
            at_least = np.searchsorted(-losses, -shown, side="right") / len(losses)
            axes.plot(shown, at_least, "o", markersize=2, label=theme.words("measured"))
        axes.axvline(least, color=MUTED, linewidth=0.7, label=theme.words("least_separation"))
        charts.log_axis(axes, "y", floor, 2)
        axes.set(xlim=(x[0], x[-1]), xlabel=theme.words("loss_axis"), ylabel=theme.words("loss_chance_axis"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.4, name="longitudinal loss")
