"""Tracks over a whole invented network give its true exposure."""

from functools import cache

import numpy as np
import pytest

from tests.sky import truth
from tests.sky.sky import invented_sky
from tests.support import assess, close, values, write
from tests.tracks.owners_files import so6_lines, so6_text
from tests.tracks.test_formats import SCENARIO


@cache
def sky_and_truth():
    """300 routes between 16 points, so that they overlie, merge and cross at no waypoint. One in five is direct."""
    random = np.random.default_rng(15)
    points = {f"W{n}": tuple(random.uniform((44, 4), (50, 13))) for n in range(16)}
    chosen = (sorted(random.choice(list(points), 3 if n % 5 else 2, replace=False), key=points.get) for n in range(300))
    routes = {f"R{n}": tuple(fixes) for n, fixes in enumerate(chosen)}
    sky = invented_sky(15, 400, 0.2, waypoints=points, routes=routes, levels=range(340, 380, 10), semicircular=False)
    in_conflict = {encounter.second for encounter in truth.encounters(sky, levels_apart=0)}
    sky = sky.only(lambda flight: flight.number not in in_conflict)
    return sky, truth.counts(sky)


@pytest.mark.parametrize("form", ["positions", "so6"])
def test_passings_and_crossings_are_the_true_ones(tmp_path, form):
    sky, true = sky_and_truth()
    if form == "so6":
        (tmp_path / "data.so6").write_text(so6_text(so6_lines(sky)))
    else:
        sky.tracks(10).write_parquet(tmp_path / "data.parquet")
    terms = values(assess(write(tmp_path, SCENARIO)))
    passings = terms["vertical.opposite.passings"] + terms.get("vertical.same.passings", 0)
    assert min(true["opposite"], true["crossing"]) > 30
    assert passings == close(true["same"] + true["opposite"], 0.03)
    assert terms["vertical.crossing.proximities"] == close(true["crossing"], 0.15)
    by_place = [count for name, count in terms.items() if name.startswith("traffic.places.")]
    assert sum(by_place) == terms["vertical.crossing.proximities"]
