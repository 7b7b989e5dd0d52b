"""The frame of every chart: one style, and the same SVG for the same data."""

import io
import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Literal

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from crmspec.formatting import number, superscript
from crmspec.report.images import svg_uri
from crmspec.report.theme import ALARM, INK, MUTED, RULE, Theme
from crmspec.text import printable

# The width of the text, in inches, on A4 and on Letter.
WIDTH = 6.7

_STYLE: dict[Any, Any] = {
    "svg.hashsalt": "crmspec",
    "svg.fonttype": "none",
    "font.family": "DejaVu Sans",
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


def draw(theme: Theme, paint: Callable[[Axes], object], height: float = 2.7, width: float = WIDTH) -> str:
    """The data URI of what `paint` draws. Sizes are in inches."""
    return draw_panels(theme, lambda axes: paint(axes[0]), 1, 1, height, width)


def draw_panels(
    theme: Theme, paint: Callable[[list[Axes]], object], rows: int, columns: int, height: float, width: float = WIDTH
) -> str:
    style: Any = {**matplotlib.rcParamsDefault, **_STYLE, "axes.prop_cycle": cycler(color=theme.series)}
    del style["backend"]
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # The PDF step reports a character that the font lacks, once.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        paint(list(figure.subplots(rows, columns, squeeze=False).flat))
        svg = io.StringIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return svg_uri(svg.getvalue()[svg.getvalue().index("<svg") :])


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


def log_axis(axes: Axes, which: Literal["x", "y"], low: float, high: float) -> None:
    """A log scale from `low` to `high`, labelled in plain text."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    decades = math.log10(high / low)
    steps = (1, 1.5, 2, 3, 4, 5, 7) if decades < 1.2 else (1, 2, 5) if decades < 2.8 else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_major_formatter(FuncFormatter(power_label))
    axis.set_minor_locator(NullLocator())
    axis.grid(True)


def target_line(axes: Axes, tls: float, which: Literal["x", "y"] = "y") -> None:
    line = axes.axhline if which == "y" else axes.axvline
    line(tls, color=ALARM, linestyle="--", linewidth=1.1, label="TLS")


def target_lines(axes: Axes, targets: list[tuple[float | None, Any]]) -> None:
    """From each curve's TLS and colour. Where they differ, each TLS takes the colour of its curve."""
    known = [(tls, colour) for tls, colour in targets if tls is not None]
    if len(known) == len(targets) and len({tls for tls, _ in known}) == 1:
        target_line(axes, known[0][0])
    elif known:
        for index, (tls, colour) in enumerate(known):
            # Staggered, so that locations with one TLS do not hide each other.
            axes.axhline(tls, color=colour, linestyle=(3 * index, (3, 3 * len(known) - 1)), linewidth=1.4)
        axes.plot([], [], color="grey", linestyle="--", label="TLS, in the colour\nof its location")


def legend_beside(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
