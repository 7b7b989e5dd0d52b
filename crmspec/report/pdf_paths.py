"""The paths of charts and equations, written to the PDF as they are. WeasyPrint would parse each number as a length."""

import re
from collections.abc import Callable
from typing import Any

# What matplotlib and ziamath write: absolute commands, each with its own letter, and plain numbers between spaces.
_NUMBER = r"\s+-?[0-9]{1,6}(?:\.[0-9]+)?"
_SIMPLE = re.compile(
    rf"(?=\s*M)(?:\s*(?:[ML](?:{_NUMBER}){{2}}|Q(?:{_NUMBER}){{4}}|C(?:{_NUMBER}){{6}}|[zZ](?=\s*(?:M|$))))+\s*"
)
_COMMAND = re.compile(r"([MLQCzZ])([^MLQCzZ]*)")
_MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
_OPERATORS = {"M": "m", "L": "l", "C": "c", "z": "h", "Z": "h"}


def drawing_simple_paths(draw_path: Callable[[Any, Any, float], None]) -> Callable[[Any, Any, float], None]:
    def draw(svg: Any, node: Any, font_size: float) -> None:
        if any(map(node.get, _MARKERS)) or not _SIMPLE.fullmatch(path := node.get("d", "")):
            draw_path(svg, node, font_size)
        else:
            svg.stream.stream.append(_operators(path).encode())

    return draw


def _operators(path: str) -> str:
    lines: list[str] = []
    end: list[str] = []
    for letter, text in _COMMAND.findall(path):
        numbers = text.split()
        if letter == "Q":
            # A PDF has only cubic curves.
            x0, y0, x1, y1, x2, y2 = map(float, end + numbers)
            controls = ((x0 + 2 * x1) / 3, (y0 + 2 * y1) / 3, (x2 + 2 * x1) / 3, (y2 + 2 * y1) / 3)
            lines.append("{:.4f} {:.4f} {:.4f} {:.4f} {} {} c".format(*controls, *numbers[2:]))
        else:
            lines.append(" ".join([*numbers, _OPERATORS[letter]]))
        end = numbers[-2:]
    return "\n".join(lines)
