"""The conclusions: each change that they state is made, and must then give "met". All scenarios are invented."""

import re

import pytest

from crmspec.analysis.needed_changes import Shortfall
from crmspec.resolve import weighing
from crmspec.resolve.caveat import Caveat, Worst
from tests.region.invented import FOLLOW
from tests.report.reading import EVENT, GROWTH, assessed, chapter
from tests.support import close

FREQUENCY = "vertical.opposite.frequency"
# Two parallel routes, and aircraft that follow each other.
ROUTES = """\
lateral:
  deviation:
    family: mixture
    parts: {core: {family: laplace, rnp: 10 NM}, tail: {family: laplace, scale: 50 NM, weight: 5e-4}}
  relative_speed: {along: 20 kt, across: 40 kt, vertical: 1.5 kt}
  route_pairs: {A/B: {spacing: 50 NM, same: {frequency: 0.006 /h}}}
longitudinal:
  separations: {a: {distance: 40 NM, share: 0.05}}
  loss: {family: laplace, scale: 3.2 NM}
  period: 30 min
  relative_speed: {across: 1 kt, vertical: 1.5 kt}
"""
# What a user would change in the scenario, for an amount of each lever.
MADE = {
    "lateral": {
        "gross_errors": lambda f: f"lateral.deviation.parts.tail.weight={5e-4 * f}",
        "track_keeping": lambda f: f"lateral.deviation.parts.core.rnp={10 * f} NM",
        "route_spacing": lambda f: f"lateral.route_pairs.A/B.spacing={50 * f} NM",
        "traffic": lambda f: f"lateral.route_pairs.A/B.same.frequency={0.006 * f} /h",
    },
    "longitudinal": {
        "separation": lambda miles: f"longitudinal.shift={miles} NM",
        "offsets": lambda f: f"vertical.py_same={0.1 * f}",
        "traffic": lambda f: f"longitudinal.separations.a.share={0.05 * f}",
    },
    "vertical_total": {
        "wrong_level_time": lambda f: f"operational.wrong_level.a.duration={f} h",
        "deviations": lambda f: f"operational.flight_time={1e6 / f} h",
        "height_keeping": lambda f: f"height_keeping.pz_adjacent={1e-8 * f}",
        "offsets": lambda f: f"vertical.py_same={0.1 * f}",
        "traffic": lambda f: f"{FREQUENCY}={0.5 * f} /h",
    },
}


@pytest.fixture
def plant(monkeypatch):
    def planted(*worst, touches=()):
        monkeypatch.setattr(weighing, "CAVEATS", [lambda t: [Caveat("gaps", "Gaps.", "Fill them.", worst, touches)]])

    return planted


def needed(results, name, year=None):
    return {change.lever: change for change in Shortfall(name, results.resolution.base).needed_changes(year)}


@pytest.mark.parametrize("year", [2020, 2030])
@pytest.mark.parametrize("name", MADE)
def test_each_change_gives_met_and_a_clearly_smaller_one_does_not(tmp_path, plant, name, year):
    plant(Worst("height_keeping.pz_same", 1.2))
    more = ROUTES + "locations: {low: {aircraft: {length: 100 ft}}, high: {}, strict: {tls: {vertical_total: 4.9e-9}}}"

    def is_met(*changes):
        verdict = assessed(tmp_path, GROWTH, EVENT, *changes, more=more)["assessments"][name]
        first_doubt = min(filter(None, (verdict["first_year_over"], verdict["first_year_not_shown"], 9999)))
        return verdict["status"] == "met" and first_doubt > year

    changes = needed(assessed(tmp_path, GROWTH, EVENT, more=more), name, year)
    assert changes.keys() == MADE[name].keys()
    assert sum(not change.left for change in changes.values()) >= 2
    for lever, change in changes.items():
        assert is_met(MADE[name][lever](change.amount)) == (change.left is None), lever
        if not change.left:
            smaller = change.amount * (0.89 if lever in ("route_spacing", "separation") else 1.11)
            assert not is_met(MADE[name][lever](smaller)), lever


def test_the_figures_of_a_tls_that_is_not_met(tmp_path):
    # X = 0.1027, so the risk is 1e-8 X + 0.5 X t / 1e6 h, which is 5e-9 at t = 0.0774 h.
    text = chapter(assessed(tmp_path, EVENT), "conclusions")
    assert "The TLS is not met: the risk is 5.24 × 10⁻⁸, against 5 × 10⁻⁹." in text
    assert "Time at a wrong level 92.3 % less: from 60 to 4.62 minutes" in text
    assert "Pz Not enough alone. Even with almost none, the risk could be 5.14 × 10⁻⁸." in text
    assert "Traffic 90.5 % less" in text


def test_the_location_that_needs_most_may_not_be_the_worst(tmp_path):
    more = """\
locations:
  worst: {}
  technical: {height_keeping: {pz_adjacent: 4.5e-8}, operational: {flight_time: 2e6 h}}
  quiet: {operational: {flight_time: 1e9 h}}
"""
    results = assessed(tmp_path, more=f"{EVENT.replace('=', ': ')}\n{more}")
    change = needed(results, "vertical_total")["wrong_level_time"]
    # (5e-9 - 4.5e-8 X) / (0.5 X / 2e6) = 0.0147
    assert (results["assessments"]["vertical_total"]["location"], change.location) == ("worst", "technical")
    assert change.amount == close(0.014)
    assert "could be over the TLS: worst and technical." in chapter(results, "conclusions")


def test_the_regional_verdict_changes_only_the_locations_that_are_over(tmp_path):
    def region(hours=1.0, frequency=0.5):
        north = f"operational: {{flight_time: 1e6 h, wrong_level: {{a: {{duration: {hours} h}}}}}}"
        south = "operational: {flight_time: 3e6 h, wrong_level: {a: {duration: 0.1 h}}}"
        traffic = f"vertical: {{opposite: {{frequency: {frequency} /h}}}}"
        return assessed(tmp_path, FOLLOW, more=f"locations: {{North: {{{north}, {traffic}}}, South: {{{south}}}}}")

    def status(**changes):
        return region(**changes)["assessments"]["vertical_total"]["status"]

    changes = needed(region(), "vertical_total")
    time, traffic = changes["wrong_level_time"].amount, changes["traffic"].amount
    assert [status(hours=time), status(hours=time * 1.1)] == ["met", "not met"]
    assert [status(frequency=0.5 * traffic), status(frequency=0.55 * traffic)] == ["met", "not met"]
    text = chapter(region(), "conclusions")
    assert "the risk is 1.51 × 10⁻⁸ over the region" in text
    assert "could be over the TLS: North." in text
    assert "North adds most to the mean: about 86 % of it." in chapter(region(), "summary")


def test_the_margin_of_a_met_tls_allows_for_caveats_and_growth(tmp_path, plant):
    text = chapter(assessed(tmp_path, GROWTH), "conclusions")
    assert "The TLS is met in 2020. The risk could be 2.43 times as high before it reaches the TLS." in text
    assert "it first exceeds the TLS in 2030" in text
    assert re.search(r"For 2030, with the projected growth .* Traffic 7 % less", text)
    plant(Worst(FREQUENCY, 2))
    text = chapter(assessed(tmp_path, GROWTH), "conclusions")
    assert "could rise by 21 % before it reaches the TLS, even with the open caveats at their worst." in text
    assert "the open caveats could take it over the TLS from 2023" in text
    assert "caveat" not in chapter(assessed(tmp_path, "accept.gaps=Harmless"), "conclusions")


def test_not_shown_says_what_would_settle_it(tmp_path, plant):
    plant(Worst(FREQUENCY, 3))
    text = chapter(assessed(tmp_path), "conclusions")
    assert "the TLS is not shown to be met. With the open caveats at their worst it could be 3.08 × 10⁻⁹" in text
    assert "Traffic 19 % less" in text
    assert "gaps (up to 3 times the risk). Fill them." in text


def test_no_change_is_said_to_meet_a_tls_while_a_caveat_has_no_factor(tmp_path, plant):
    plant(touches=(FREQUENCY,))
    text = chapter(assessed(tmp_path, EVENT), "conclusions")
    assert "What would meet" not in text
    assert "no change can show that the TLS is met until that caveat is settled or accepted" in text
    assert text.count("gaps (no factor can be given). Fill them.") == 2


def test_a_lever_that_would_hide_a_caveat_is_left_out(tmp_path, plant):
    derived = ["vertical.py_same=null", "vertical.track_keeping={family: gaussian, sd: 0.06 NM}"]
    assert "offsets" in needed(assessed(tmp_path, *derived), "vertical_technical")
    plant(Worst("vertical.track_keeping.sd", 0.5))
    assert "offsets" not in needed(assessed(tmp_path, *derived), "vertical_technical")


def test_missing_inputs_are_named_with_their_locations(tmp_path):
    more = "locations: {a: {}, b: {vertical: {py_same: null}}}\n"
    text = chapter(assessed(tmp_path, more=more), "conclusions")
    assert "would settle it: Probability of lateral overlap on the same track (vertical.py_same), at b." in text
    assert "Operational data: the reports of large height deviations" in text
    assert "is met" not in text
    text = chapter(assessed(tmp_path, EVENT, more=more), "conclusions")
    assert "What would meet" not in text
    assert "At some locations the risk is not assessed, and may be higher." in text


def test_a_stated_risk_has_no_lever(tmp_path):
    results = assessed(tmp_path, "lateral.risk=2e-8", "operational.risk=1e-7")
    text = chapter(results, "conclusions")
    assert "cannot tell what would lower it. The risk must fall from 2.00 × 10⁻⁸ to 5 × 10⁻⁹." in text
    assert "None of these changes is enough alone. The risk must fall from 1.01 × 10⁻⁷" in text
    assert "The scenario states this figure: crmspec did not compute it." in chapter(results, "summary")


def test_a_caveat_that_bends_the_line_does_not_make_the_change_larger_than_needed(tmp_path, plant):
    """The ceiling is 0.1027 Pz, with Pz at least 2e-8. So 1e-7 must fall to 2.43e-8, as it would with no caveat."""
    plant(Worst("height_keeping.pz_adjacent", at_least=2e-8))
    changes = needed(assessed(tmp_path, "height_keeping.pz_adjacent=1e-7"), "vertical_technical")
    assert changes["height_keeping"].amount == close(0.24)
