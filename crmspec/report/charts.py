"""The frame of every chart: one style, and the same SVG for the same data."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from numpy.typing import ArrayLike

from crmspec.formatting import number, superscript
from crmspec.report import chart_output
from crmspec.report.theme import ALARM, INK, MUTED, RULE, Theme
from crmspec.text import printable

# The width of the text, in inches, on A4 and on Letter.
WIDTH = 6.7

_STYLE: dict[Any, Any] = {
    "svg.hashsalt": "crmspec",
    "svg.fonttype": "none",
    # So that text has the same width in the PNG as in the SVG, for which it is laid out.
    "text.hinting": "no_hinting",
    # A fixed place spares a search for one on each drawing.
    "axes.titley": 1.0,
    "font.size": 8,
    # Users' names may hold dollar signs.
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "axes.formatter.useoffset": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
}


def draw(
    theme: Theme, paint: Callable[[Axes], object], height: float = 2.7, width: float = WIDTH, *, name: str = ""
) -> str:
    """The data URI of what `paint` draws. Sizes are in inches.

    `name` is that of its files in `figures/`. Without one, they are named after the function that holds `paint`.
    """
    return draw_panels(theme, lambda axes: paint(axes[0]), 1, 1, height, width, name=name or _holder_of(paint))


def draw_panels(
    theme: Theme,
    paint: Callable[[list[Axes]], object],
    rows: int,
    columns: int,
    height: float,
    width: float = WIDTH,
    *,
    name: str = "",
) -> str:
    fonts: list[str] = []
    with _style(theme, fonts):
        figure = Figure(figsize=(width, height), dpi=72, layout="constrained")
        FigureCanvasSVG(figure)
        paint(list(figure.subplots(rows, columns, squeeze=False).flat))
    # Left to itself, matplotlib would lay the figure out again, and draw it twice over, for each file.
    layout = figure.get_layout_engine()
    figure.set_layout_engine(None)

    def laid_out() -> tuple[bytes, set[int]]:
        with _style(theme, fonts) as complaints:
            if layout:
                layout.execute(figure)
            return chart_output.svg(figure).encode(), chart_output.missing_characters(complaints)

    # These two take most of the time. They need only the figure, so they can run later, in another process.
    @cache
    def svg() -> bytes:
        content, missing = laid_out()
        fonts.extend(chart_output.fonts_with(missing))
        if not fonts:
            return content
        for text in figure.findobj(Text):
            text.set_fontfamily([chart_output.FONT, *fonts])
        return laid_out()[0]

    def png() -> bytes:
        svg()
        with _style(theme, fonts):
            return chart_output.png(figure)

    return theme.figures.add(name or _holder_of(paint), (figure.get_figwidth(), figure.get_figheight()), svg, png)


def _holder_of(paint: object) -> str:
    return str(getattr(paint, "__qualname__", "chart")).partition(".")[0]


@contextmanager
def _style(theme: Theme, fonts: list[str]) -> Iterator[list[warnings.WarningMessage]]:
    """Gives the warnings of missing characters. They are not shown, because the PDF step reports them once."""
    style: Any = {**matplotlib.rcParamsDefault, **_STYLE, "axes.prop_cycle": cycler(color=theme.series)}
    style["font.family"] = [chart_output.FONT, *fonts]
    del style["backend"]
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as complaints:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield complaints


def label(text: str, most: int = 32) -> str:
    """A user's name, made fit for a chart. Matplotlib hides a label that starts with an underscore."""
    text = " ".join(printable(text).split())
    text = text if len(text) <= most else text[: most - 1] + "…"
    return f" {text}" if text.startswith("_") else text


def markers() -> Iterator[str]:
    return itertools.cycle("osD^vPX*")


def hatches() -> Iterator[str]:
    # Straight lines only: dots are slow to write to a PDF.
    return itertools.cycle(["", "///", "\\\\\\", "xxx", "---", "|||", "+++"])


def power_label(value: float, position: object = None) -> str:
    if value <= 0 or 0.01 <= value < 10_000:
        return number(value, 3)
    mantissa, exponent = f"{value:.2e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{factor}10{superscript(int(exponent))}"


def log_axis(axes: Axes, which: Literal["x", "y"], low: float, high: float, most_ticks: int = 9) -> None:
    """A log scale from `low` to `high`, labelled in plain text."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    decades = math.log10(high / low)
    steps: tuple[float, ...] = (1, 1.5, 2, 3, 4, 5, 7) if decades < 1.2 else (1, 2, 5) if decades < 2.8 else (1,)
    if most_ticks < 9 and decades * len(steps) > most_ticks:
        steps = (1, 3) if 2 * decades <= most_ticks else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=max(most_ticks, 3)))
    axis.set_major_formatter(FuncFormatter(power_label))
    axis.set_minor_locator(NullLocator())
    axis.grid(True)


def target_line(axes: Axes, tls: float, which: Literal["x", "y"] = "y", words: str = "TLS") -> None:
    line = axes.axhline if which == "y" else axes.axvline
    line(tls, color=ALARM, linestyle="--", linewidth=1.1, label=words)


def target_lines(theme: Theme, axes: Axes, targets: list[tuple[float | None, Any]]) -> None:
    """From each curve's TLS and colour. Where they differ, each TLS takes the colour of its curve."""
    known = [(tls, colour) for tls, colour in targets if tls is not None]
    if len(known) == len(targets) and len({tls for tls, _ in known}) == 1:
        target_line(axes, known[0][0], words=theme.words("tls"))
    elif known:
        for index, (tls, colour) in enumerate(known):
            # Staggered, so that locations with one TLS do not hide each other.
            axes.axhline(tls, color=colour, linestyle=(3 * index, (3, 3 * len(known) - 1)), linewidth=1.4)
        axes.plot([], [], color="grey", linestyle="--", label=theme.words("tls_by_location"))


def legend_beside(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)


def legend_below(panels: list[Axes], columns: int) -> None:
    """One legend for all the panels."""
    entries = {words: mark for axes in panels for mark, words in zip(*axes.get_legend_handles_labels(), strict=True)}
    panels[0].figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def tint(colour: str, strength: float) -> str:
    """Between white at 0 and the colour at 1."""
    red, green, blue = (1 - strength * (1 - channel) for channel in to_rgb(colour))
    return to_hex((red, green, blue))


def bars(
    axes: Axes, at: ArrayLike, sizes: ArrayLike, width: float, colour: str, words: str = "", *, level: bool = False
) -> None:
    """Upright bars, or `level` ones, as a single shape: an element for each bar is slow to draw and to put in a PDF."""
    across = np.asarray(at, float)[:, None] + np.array([-1, -1, 1, 1]) * width / 2
    along = np.asarray(sizes, float)[:, None] * np.array([0, 1, 1, 0])
    corners = np.stack([along, across] if level else [across, along], axis=-1)
    shape = PathPatch(Path.make_compound_path_from_polys(corners), facecolor=colour, linewidth=0, label=words)
    (shape.sticky_edges.x if level else shape.sticky_edges.y).append(0)
    axes.add_artist(shape)
    axes.update_datalim(corners.reshape(-1, 2))
    axes.autoscale_view()


def month_number(month: str) -> int:
    """From a month written as 2025-03."""
    return int(month[:4]) * 12 + int(month[5:]) - 1


def month_axis(axes: Axes, first: int, last: int, most_ticks: int) -> None:
    ticks = range(first, last + 1, math.ceil((last - first + 1) / most_ticks))
    axes.set_xticks(ticks, [f"{month // 12}-{month % 12 + 1:02}" for month in ticks])
    axes.set_xlim(first - 0.6, last + 0.6)
