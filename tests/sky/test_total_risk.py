"""Properties of the total vertical risk, on an invented sky in each form that it can be written."""

from dataclasses import replace

import numpy as np
import pytest

from tests.sky.sky import ROUTES, invented_sky
from tests.support import assess, close, write
from tests.traffic.samples import SETTINGS

FORMS = ("reports", "entries_and_exits", "tracks")
# Semicircular, so that no flight overtakes another at an adjacent level.
SKY = invented_sky(11, 300, 1, routes={"A1": ROUTES["A1"]})
EVENT = "operational={flight_time: 50000 h, wrong_level: {first: {duration: 10 min}}}"


def written(folder, sky, form):
    if form == "tracks":
        sky.tracks(60).write_parquet(folder / "sky.parquet")
        traffic = "traffic: {tracks: {sky: {table: sky.parquet}}, surveillance: {part: 96 h}}\n"
    else:
        getattr(sky, form)().write_csv(folder / "sky.csv")
        traffic = "traffic: {reports: {sky: {table: sky.csv}}}\n"
    return write(folder, SETTINGS + sky.write_airspace(folder) + traffic)


def total(path, *changes):
    return assess(path, EVENT, *changes)["assessments"]["vertical_total"]


def with_an_overtaking(faster):
    """The added flight is one level higher, and draws level halfway along the route."""
    flight = SKY.flights[100]
    late = flight.hours * 1800 * faster / (flight.speed + faster)
    added = replace(flight, number=999, level=flight.level + 10, speed=flight.speed + faster, entry=flight.entry + late)
    return replace(SKY, flights=(*SKY.flights, added))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("direction", ["same", "null"])
def test_one_flight_more_or_less_never_moves_it_by_a_jump(tmp_path, form, direction):
    skies = (SKY, with_an_overtaking(15), with_an_overtaking(1), SKY.only(lambda flight: flight.number != 7))
    change = f"operational.wrong_level.first.direction={direction}"
    before, *after = (total(written(tmp_path, sky, form), change)["risk"] for sky in skies)
    assert after == close([before] * 3, 0.05)


@pytest.mark.parametrize("form", FORMS)
def test_adding_an_event_always_raises_it(tmp_path, form):
    path, random = written(tmp_path, with_an_overtaking(15), form), np.random.default_rng(FORMS.index(form))
    kinds = ("wrong_level.a={duration: 20 s", "levels_crossed.b={count: 1", "part_level.c={size: 600 ft, duration: 9 s")
    added = [f"operational.{kind}, direction: {random.choice(['same', 'opposite'])}}}" for kind in kinds]
    found = [total(path, *added[:count]) for count in range(len(added) + 1)]
    for key in ("risk", "upper"):
        assert all(np.diff([each[key] for each in found]) > 0)
