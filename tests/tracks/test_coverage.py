"""What the tracks do not show, on a few invented flights whose lost time is known."""

import numpy as np
import polars as pl
import pytest

from crmspec.data.tracks.airspace import ring_of
from crmspec.data.tracks.recording import hours_shared_by_files, hours_shared_by_sources, recording_of
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.data.tracks.unseen import Cause
from crmspec.model.polygon import Polygons
from crmspec.model.trajectories import HOUR, MINUTE
from tests.support import assess, close, refusal, values, write
from tests.tracks.invented import GEOD, NOON, contents, count, flight, save
from tests.tracks.test_scenarios import SCENARIO, TRAFFIC, risk, warnings

SECONDS = pl.col("timestamp") - NOON
# On the equator, a flight at 480 kt is within this box from an hour before noon to an hour after.
EDGE = GEOD.fwd(0, 0, 90, 480 * 1852)[0]
BOX = Polygons(((ring_of([(-5, -EDGE), (-5, EDGE), (5, EDGE), (5, -EDGE)]),),))


def across(address="a", span=(-4200, 4200), **settings):
    return flight(address, at=(0.001, 0), span=span, step=30, **settings)


def without(track, start, end):
    return track.filter(~SECONDS.is_between(start, end, closed="none"))


def during(start, end, **changes):
    return [
        pl.when(SECONDS.is_between(start, end)).then(new).otherwise(name).alias(name) for name, new in changes.items()
    ]


# It shows that the recording goes on.
WITNESS = flight("f", speed=20, at=(3, 0), span=(-12_000, 12_000), step=60)
ONE = across()
DESCENT = ((SECONDS.abs() - 1800).clip(upper_bound=0) * 30).alias("descent")
LOSSES = {
    "a short gap": (without(ONE, 0, 120), None, {Cause.GAPS: 120}),
    "a gap of two hours": (without(ONE, -3600, 3600), None, {Cause.GAPS: 7200}),
    "a gap over the border": (without(ONE, 1800, 4020), BOX, {Cause.GAPS: 1800}),
    "a gap over the whole airspace": (without(ONE, -3900, 3900), BOX, {Cause.GAPS: 7200}),
    "a position each five minutes": (ONE.gather_every(10), None, {Cause.GAPS: 8400}),
    "both ends inside": (across(span=(-600, 1200)), BOX, {Cause.ENDS: 5400}),
    "no position": (ONE.with_columns(latitude=None), None, {Cause.NO_POSITION: 8460}),
    "no altitude": (ONE.with_columns(altitude=None), BOX, {Cause.NO_POSITION: 7200}),
    "no position in a gap": (ONE.with_columns(during(30, 570, latitude=None)), BOX, {Cause.GAPS: 600}),
    "no position after an end": (
        across(span=(-4200, 1200)).with_columns(during(0, 1200, latitude=None)),
        BOX,
        {Cause.NO_POSITION: 1200, Cause.ENDS: 2430},
    ),
    "rejected in a gap": (ONE.with_columns(during(30, 570, altitude=99_000)), BOX, {Cause.GAPS: 600}),
    "feet read as metres": (ONE.with_columns(pl.col("altitude") / 0.3048), BOX, {Cause.REJECTED: 7200}),
    "flight levels": (ONE.with_columns(pl.col("altitude") / 100), BOX, {Cause.WRONG_UNIT: 7200}),
    "metres after feet": (ONE.with_columns(during(0, 9000, altitude=10_668)), None, {Cause.WRONG_UNIT: 4200}),
}
SOUND = {
    "right across": (ONE, BOX),
    "cut at the border": (across(span=(-3570, 3570)), BOX),
    "ends with no boundary": (across(span=(-600, 1200)), None),
    "a gap outside": (without(ONE, 3700, 4100), BOX),
    "no position outside": (ONE.with_columns(during(3700, 4200, latitude=None)), BOX),
    "some rows without a position": (ONE.with_columns(pl.when(SECONDS % 60 == 0).then("latitude")), BOX),
    "also in metres": (pl.concat([ONE, ONE.with_columns(altitude=10_668.0)]), BOX),
    "under the band and back": (ONE.with_columns(pl.col("altitude") + DESCENT.clip(-15_000)), BOX),
    "the same, with only the band recorded": (
        ONE.with_columns(pl.col("altitude") + DESCENT).filter(pl.col("altitude") >= 29_000),
        BOX,
    ),
    "out and back in eight minutes": (
        pl.concat([across(span=(-3570, 3570)), across(heading=270, when=7620, beside=20, span=(4050, 11_190))]),
        BOX,
    ),
    "lands and flies back": (
        pl.concat([across(span=(-3000, 0)), across(heading=270, when=5000, span=(5000, 8000))]),
        None,
    ),
    "lands and flies on": (pl.concat([across(span=(-3000, 0)), across(when=3600, span=(6000, 8000))]), None),
    "low and fast": (across(level=110, speed=370), BOX),
    "low, in part without an altitude": (across(level=50, speed=200).with_columns(during(0, 900, altitude=None)), BOX),
}


def unseen_seconds(tmp_path, track, region):
    found = count(tmp_path, track, WITNESS, region=region, slice_length=12 * HOUR)
    return {cause: time / 1000 for cause, time in found.totals.unseen.items() if time}


@pytest.mark.parametrize("name", LOSSES)
def test_each_loss_is_found_and_counted_once(tmp_path, name):
    track, region, expected = LOSSES[name]
    assert unseen_seconds(tmp_path, track, region) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("name", SOUND)
def test_sound_tracks_have_no_loss(tmp_path, name):
    assert unseen_seconds(tmp_path, *SOUND[name]) == {}


def test_tracks_cut_by_the_start_and_end_of_the_recording_have_no_loss(tmp_path):
    assert not any(count(tmp_path, across(span=(-600, 600)), region=BOX).totals.unseen.values())


def test_the_losses_do_not_depend_on_the_split(tmp_path):
    tracks = [track for track, *_ in (*LOSSES.values(), *SOUND.values())] + [ONE.with_columns(altitude=10_668.0)]
    named = [track.with_columns(icao24=pl.lit(f"b{number:x}")) for number, track in enumerate(tracks)]
    rows = pl.concat([*named, WITNESS], how="diagonal_relaxed").sample(fraction=1, shuffle=True, seed=1)
    whole = count(tmp_path, rows, region=BOX, slice_length=24 * HOUR)
    files = [save(tmp_path, rows[start::2], name=f"{start}.parquet") for start in (0, 1)]
    assert all(whole.totals.unseen.values())
    assert whole.converted_flights == 1
    split = survey(files, TrackSettings(region=BOX, slice_length=37 * MINUTE))
    assert contents(split) | {"findings": None} == contents(whole) | {"findings": None}


def recorded(hours, aloft=2):
    minutes = np.array([60 * hour + minute for hour in hours for minute in range(60)])
    return recording_of(pl.DataFrame({"minute": minutes, "weight": aloft * MINUTE}), aloft * len(hours))


def test_an_outage_is_told_from_quiet_nights_and_from_sample_days():
    assert recorded([hour for hour in range(72) if hour % 24 > 7]).missed == 0
    assert recorded([hour for hour in range(72) if not 30 <= hour < 40]).missed == 20 * HOUR
    assert recorded([*range(5), *range(7, 12)], aloft=20).missed == 40 * HOUR
    monthly = recorded([720 * month + hour for month in range(3) for hour in range(24)], aloft=20)
    assert (monthly.missed, monthly.periods) == (0, 3)


def test_feeds_that_follow_each_other_share_nothing():
    days = [range(24 * day, 24 * day + 26) for day in range(3)]
    assert hours_shared_by_files(days) is hours_shared_by_sources(days) is None
    assert hours_shared_by_files([range(72), range(24, 48)]) == set(range(24, 48))
    assert hours_shared_by_sources([range(24), range(5, 14)]) == set(range(5, 14))
    assert hours_shared_by_sources([range(24), [*range(8), *range(14, 24)]]) == {*range(8), *range(14, 24)}


def caveats(tmp_path, positions, *changes):
    save(tmp_path, positions, name="tracks.csv")
    results = assess(write(tmp_path, SCENARIO), *changes)
    return {caveat["id"]: caveat["factor"] for caveat in results["caveats"]}


def test_factors_have_their_closed_forms(tmp_path):
    declared = "traffic.tracks.adsb.declared_flight_time"
    assert caveats(tmp_path, TRAFFIC, f"{declared}=8.05 h") == {}
    assert caveats(tmp_path, TRAFFIC, f"{declared}=12 h") == {"tracks-short-of-declared": close(1.5)}
    assert caveats(tmp_path, TRAFFIC, "vertical.flight_time=16 h") == {"tracks-stated-flight-time": close(2)}
    assert caveats(tmp_path, without(TRAFFIC, 200, 300), f"{declared}=8 h") == {"tracks-gaps": close(12 / 11)}
    assert caveats(tmp_path, without(TRAFFIC, 200, 400)) == {"tracks-gaps": None}
    spoiled = pl.concat([TRAFFIC, flight("4.00E+08", step=20)])
    assert caveats(tmp_path, spoiled) == {"tracks-rejected-rows": close(1 + 31 / TRAFFIC.height)}


def test_a_source_that_declares_nothing_does_not_fill_the_shortfall_of_another(tmp_path):
    save(tmp_path, flight("c", at=(40, 8), span=(-3600, 3600)), name="more.csv")
    changes = ("traffic.tracks.adsb.declared_flight_time=10 h", "traffic.tracks.more.table=more.csv")
    assert caveats(tmp_path, TRAFFIC, *changes)["tracks-short-of-declared"] == close(12 / 10)


def test_a_stated_overtaking_speed_is_a_caveat_where_it_lowers_the_risk(tmp_path):
    assert caveats(tmp_path, TRAFFIC, "vertical.relative_speed.along=20 kt") == {}
    results = assess(tmp_path / "scenario.yaml", "vertical.relative_speed.along=200 kt")
    assert results["assessments"]["vertical_technical"]["upper"] == close(risk(0.1, 0.1), 1e-3)


def two_feeds(late):
    return TRAFFIC.with_columns(pl.col("timestamp") + late * (SECONDS % 40 == 0))


@pytest.mark.parametrize(("late", "is_caveat"), [(4, False), (-7, False), (23, True), (-24, True)])
def test_clocks_that_disagree_are_named(tmp_path, late, is_caveat):
    assert ("tracks-clocks" in caveats(tmp_path, two_feeds(late), "traffic.cleaning.max_rejected=100 %")) == is_caveat
    assert "clocks" in warnings(assess(tmp_path / "scenario.yaml", "traffic.cleaning.max_rejected=100 %"))


def test_a_clock_offset_gives_the_true_result_from_separate_files(tmp_path):
    save(tmp_path, TRAFFIC, name="tracks.csv")
    save(tmp_path, TRAFFIC.with_columns(pl.col("timestamp") + 20), name="late.csv")
    scenario, second = write(tmp_path, SCENARIO), "traffic.tracks.late.table=late.csv"
    assert "clocks disagree by about 20 s" in refusal(scenario, second)
    results = assess(scenario, second, "traffic.tracks.late.clock_offset=20 s")
    assert values(results)["vertical.technical_risk"] == close(risk(0.1, 0.1), 1e-4)
    assert warnings(results) == ""
