"""What the tests of pictures share."""

import itertools

import pytest

from crmspec.report import chart_output


@pytest.fixture
def figures(monkeypatch):
    """The matplotlib figure of each chart, as it was laid out."""
    found, svg = [], chart_output.svg
    monkeypatch.setattr(chart_output, "svg", lambda figure: found.append(figure) or svg(figure))
    return found


def collisions(figure):
    """The pairs of texts on a map whose boxes overlap in the PNG."""
    (axes,) = figure.axes
    texts = [*axes.texts, *axes.get_xticklabels(), *axes.get_yticklabels()]
    boxes = [(text.get_text(), text.get_window_extent(figure.canvas.get_renderer())) for text in texts]
    return [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)]
