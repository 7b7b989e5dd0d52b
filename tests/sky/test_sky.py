"""The invented sky against closed forms, and each way of writing it against its truth."""

import pytest

from tests.sky import truth
from tests.sky.sky import ROUTES, invented_sky
from tests.support import assess, close, values, write

MODEL = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1.7e-8, pz_same: 0.42}
vertical: {py_same: 0.1, relative_speed: {across: 20 kt, vertical: 1.5 kt}}
"""


def test_two_steady_streams_pass_as_often_as_their_rates_say():
    sky = invented_sky(1, flights=1200, days=4, routes={"A1": ROUTES["A1"]}, levels=(350, 360))
    rate, hours = 600 / 96, sky.hours / 1200
    assert truth.counts(sky) == {"same": 0, "opposite": close(600 * rate * 2 * hours, 0.06), "crossing": 0}
    assert truth.density(sky) == close(rate / 470, 0.06)


@pytest.fixture(scope="module")
def mixed():
    sky = invented_sky(2, flights=700, days=1, semicircular=False)
    return sky, truth.counts(sky)


@pytest.mark.parametrize(
    ("source", "form"), [("reports", "reports"), ("reports", "entries_and_exits"), ("tracks", "tracks")]
)
def test_each_form_gives_the_true_passings(tmp_path, mixed, source, form):
    sky, true = mixed
    getattr(sky, form)().write_csv(tmp_path / "sky.csv")
    airspace = sky.write_airspace(tmp_path) if source == "reports" else ""
    found = values(assess(write(tmp_path, f"{MODEL}{airspace}traffic: {{{source}: {{sky: {{table: sky.csv}}}}}}")))
    assert found["vertical.flight_time"] == close(sky.hours, 0.01)
    assert found["vertical.opposite.passings"] == close(true["opposite"], 0.02)
    assert abs(found["vertical.same.passings"] - true["same"]) <= 2
