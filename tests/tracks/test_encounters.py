"""Encounters whose geometry is known, and crowds against a brute-force count."""

import math

import polars as pl
import pytest

from crmspec.data.tracks import measures
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.data.tracks.unseen import Cause
from crmspec.model import encounters
from tests.tracks.invented import NOON, brute_force, contents, count, counted, crowd, flight, listed, save


@pytest.mark.parametrize(
    ("heading", "kind"),
    [(90, "same"), (94.9, "same"), (95.1, "crossing"), (180, "crossing"), (264.9, "crossing"), (265.1, "opposite")],
)
def test_the_angle_between_tracks_gives_the_kind(tmp_path, heading, kind):
    (row,) = counted(count(tmp_path, flight("a"), flight("b", heading, 360, speed=440))).rows(named=True)
    assert row["kind"] == kind
    assert row["angle"] == pytest.approx(heading - 90, abs=0.01)
    assert (row["speed_a"], row["speed_b"]) == pytest.approx((480, 440), abs=0.01)


@pytest.mark.parametrize("at", [(47, 8), (-17, 180), (0, 0.01), (89.99, 30)])
def test_the_closest_approach_is_found_between_samples_on_different_clocks(tmp_path, at):
    # At every sample the two are over 5 NM apart.
    one = flight("a", at=at, when=3, span=(-267, 300), step=60)
    other = flight("b", 270, 340, at=at, when=3, beside=0.02, span=(-274.5, 300), step=60)
    (row,) = counted(count(tmp_path, one, other)).rows(named=True)
    assert row["time"] == pytest.approx((NOON + 3) * 1000, abs=5)
    assert row["miss_distance"] == pytest.approx(0.02, abs=1e-4)
    assert row["duration"] == pytest.approx(10 / 960 * 3600e3, abs=10)
    assert row["latitude"] == pytest.approx(at[0], abs=1e-3)


def test_the_miss_distance_of_a_crossing_follows_the_closed_form(tmp_path):
    found = count(tmp_path, flight("a", 0), flight("b", 90, 360, speed=400, when=30))
    expected = 480 * 400 * (30 / 3600) / math.hypot(480, 400)
    assert counted(found)["miss_distance"].to_list() == pytest.approx([expected], rel=1e-4)


@pytest.mark.parametrize(
    ("levels", "beside", "number"),
    [
        ((350, 360), 4.99, 1),
        ((350, 360), 5.01, 0),
        ((348, 362), 0, 1),
        ((352, 358), 0, 1),
        ((350, 362.1), 0, 0),
        ((355, 365), 0, 0),
        ((350, 370), 0, 0),
        ((280, 290), 0, 0),
        ((288, 300), 0, 1),
        ((410, 420), 0, 0),
    ],
)
def test_only_adjacent_levels_of_the_band_within_range_count(tmp_path, levels, beside, number):
    found = count(tmp_path, flight("a", 90, levels[0]), flight("b", 270, levels[1], beside=beside))
    assert counted(found).height == number


def test_levels_within_a_wider_separation_are_adjacent(tmp_path):
    found = count(tmp_path, flight("a", 90, 330), flight("b", 270, 350), flight("c", 0, 380), reach=2)
    assert counted(found)["kind"].to_list() == ["opposite"]


def test_a_meeting_at_one_level_is_listed_and_not_counted(tmp_path):
    found = count(tmp_path, flight("a"), flight("b", 180))
    assert listed(found)["status"].to_list() == ["same level"]


def test_levels_are_taken_at_the_closest_approach_of_the_whole_spell(tmp_path):
    # Adjacent for the first minutes of the spell, in an earlier part, but two levels apart when they pass.
    climb = ((pl.col("timestamp") - NOON + 200) * 10).clip(0, 1000)
    slow = flight("a", speed=450, when=200, span=(-900, 900))
    fast = flight("b", 90, 360, when=200, span=(-900, 900))
    assert counted(count(tmp_path, slow, fast.with_columns(pl.col("altitude") + climb))).is_empty()
    assert counted(count(tmp_path, slow, fast.with_columns(pl.col("altitude") + 1000 - climb))).height == 1


def test_an_approach_at_an_end_of_the_data_is_not_counted(tmp_path):
    found = count(tmp_path, flight("a"), flight("b", 270, 360, span=(-300, -10)))
    assert listed(found)["status"].to_list() == ["at an end of the data"]


@pytest.mark.parametrize(("hole", "number", "seconds"), [((-25, 25), 1, 1200), ((-25, 35), 0, 1130)])
def test_gaps_are_bridged_up_to_a_minute(tmp_path, hole, number, seconds):
    other = flight("b", 270, 360).filter(~(pl.col("timestamp") - NOON).is_between(*hole))
    found = count(tmp_path, flight("a"), other)
    assert counted(found).height == number
    assert measures.flight_time(found.totals) * 3600 == pytest.approx(seconds)
    assert found.totals.unseen[Cause.GAPS] == (1200 - seconds) * 1000


def test_aircraft_that_keep_station_do_not_pass(tmp_path):
    pair = pl.concat([flight("a"), flight("b", 90, 360, when=20)])
    assert counted(count(tmp_path, pair.with_columns(pl.col("latitude", "longitude").round(5)))).is_empty()


@pytest.mark.parametrize("minutes", [7, 60, 1440])
def test_an_overtaking_that_lasts_hours_is_one_passing(tmp_path, minutes):
    span = (-9000, 9000)
    pair = flight("a", span=span, step=30), flight("b", 90, 360, speed=483, span=span, step=30)
    found = count(tmp_path, *pair, slice_length=minutes * 60_000)
    assert counted(found)["duration"].to_list() == pytest.approx([10 / 3 * 3600e3], rel=1e-3)
    assert measures.overtaking_speed(found.totals) == pytest.approx(3, rel=1e-3)
    assert found.totals.aircraft["flights"].to_list() == [1, 1]


def test_a_pair_that_meets_twice_counts_twice(tmp_path):
    later = {"when": 4000, "span": (3800, 4200)}
    found = count(tmp_path, flight("a"), flight("b", 270, 360), flight("a", **later), flight("b", 0, 340, **later))
    assert counted(found)["kind"].to_list() == ["opposite", "crossing"]


@pytest.mark.parametrize(("seed", "at"), [(1, (47, 8)), (2, (-30, 179.9)), (3, (62, -20)), (4, (0, 100))])
def test_a_crowd_agrees_with_brute_force(tmp_path, seed, at):
    positions = crowd(seed, at=at, seconds=700)
    expected = brute_force(positions)
    found = counted(count(tmp_path, positions)).sort("icao24_a", "icao24_b", "time")
    assert {row[2] for row in expected} == {"same", "opposite", "crossing"}
    assert found.select("icao24_a", "icao24_b", "kind").rows() == [row[:3] for row in expected]
    # The brute force looks once in 0.1 s, in which a pair closes by up to 0.03 NM.
    assert found["miss_distance"].to_list() == pytest.approx([row[4] for row in expected], abs=0.016)


@pytest.mark.parametrize("seed", range(3))
def test_nothing_depends_on_the_split_or_on_the_order_of_rows(tmp_path, seed, monkeypatch):
    clean = crowd(seed)
    faults = [clean.sample(120, seed=seed + n) for n in range(5)]
    positions = pl.concat(
        [
            clean,
            faults[0],
            faults[1].with_columns(pl.col("latitude") + 1),
            faults[2].with_columns(pl.col("timestamp") + 0.7),
            faults[3].with_columns(pl.col("timestamp") + 0.9, pl.col("latitude") + 1),
            faults[4].with_columns(pl.col("timestamp") + 1.1, pl.col("latitude") + 1e-4, pl.col("altitude") + 900),
        ]
    )
    whole = count(tmp_path, positions, slice_length=7 * 86_400_000)
    assert whole.work.slices == 1
    assert sum(whole.rows.values()) == positions.height
    assert sum(number > 0 for number in whole.rows.values()) >= 6
    monkeypatch.setattr("crmspec.data.tracks.merge._BYTES_A_STEP", 0)
    monkeypatch.setattr("crmspec.data.tracks.spool._BYTES_IN_MEMORY", 1)
    monkeypatch.setattr("crmspec.data.tracks.spool._ROWS_IN_MEMORY", 10)
    monkeypatch.setattr("crmspec.data.tracks.cache._FEW_ROWS", 500)
    monkeypatch.setattr(encounters, "_VISITS_A_TREE", 50)
    monkeypatch.setattr(encounters, "_LEGS_A_BLOCK", 200)
    files = [save(tmp_path, positions.reverse()[n::2], name=f"{n}.parquet") for n in range(2)]
    for minutes in (3, 13):
        assert contents(survey(files, TrackSettings(slice_length=minutes * 60_000))) == contents(whole)
