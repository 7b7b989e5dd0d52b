"""Names on a map: the most important first, and each only where it covers no other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from crmspec.model.trajectories import Floats
from crmspec.report.theme import INK

MOST_LABELS = 45
_MOST_TRIED = 300
_SIZE, _GAP = 6.5, 1.5  # points
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
WAYPOINT: dict[str, Any] = {"marker": "^", "ls": "", "color": "white", "mec": INK, "mew": 0.5, "ms": 3, "zorder": 5}
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}


@dataclass(frozen=True)
class Label:
    """`at` is on the map. `clearance` is the radius of the mark there, in points. A `dot` is drawn if the text is."""

    text: str
    at: Floats
    clearance: float = 2
    colour: str = INK
    bold: bool = False
    dot: bool = False


def write_labels(axes: Axes, labels: Sequence[Label], taken: Floats, ink: Floats, most: int) -> None:
    """`taken` has boxes to keep clear (left, bottom, right, top), and `ink` spots that are better not covered.

    Both are in points, which are the pixels of a figure while it is laid out.
    """
    frame, written = axes.bbox.extents, list[Label]()
    for label in labels[:_MOST_TRIED]:
        if len(written) == most:
            break
        font = FontProperties(size=_SIZE, weight="bold" if label.bold else "normal")
        width, height, _ = text_to_path.get_text_width_height_descent(label.text, font, ismath=False)
        half = np.array([width, max(height, 1.2 * _SIZE)]) / 2 + _GAP
        middles = axes.transData.transform(label.at) + _SIDES * (half + label.clearance + 0.1)
        low, high = middles - half, middles + half
        covers = ((low[:, None] < taken[:, 2:]) & (high[:, None] > taken[:, :2])).all(axis=2).any(axis=1)
        free = np.flatnonzero(~covers & (low > frame[:2]).all(axis=1) & (high < frame[2:]).all(axis=1))
        if len(free):
            best = min(free, key=lambda side: int(((ink > low[side]) & (ink < high[side])).all(axis=1).sum()))
            x, y = axes.transData.inverted().transform(middles[best])
            axes.text(
                x, y, label.text, font=font, color=label.colour, ha="center", va="center", bbox=_BACKING, zorder=9
            )
            taken = np.vstack([taken, [*low[best], *high[best]]])
            written.append(label)
    if dots := [label.at for label in written if label.dot]:
        axes.plot(*np.transpose(dots), **WAYPOINT)
