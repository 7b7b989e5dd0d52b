"""Files as they come, and the cleaning rules."""

import gzip

import polars as pl
import pytest

from crmspec.data.tables import TableOptions
from crmspec.data.tracks import measures
from crmspec.data.tracks.reasons import Reason
from crmspec.data.tracks.registry import read_types
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.errors import InputError
from crmspec.inputs import InputFile
from tests.tracks.invented import NOON, contents, count, counted, flight, save, source

# As numbers, these addresses would be 4e123, 400 and 400 again.
PAIR = pl.concat([flight("04e123"), flight("000400", 270, 360), flight("0004e2", 0, 340)])
SECONDS = pl.col("timestamp") - NOON
DATETIME = (pl.col("timestamp") * 1000).cast(pl.Int64).cast(pl.Datetime("ms", "UTC"))
OPENSKY = PAIR.select(
    pl.col("timestamp").cast(pl.Int64).alias("time"),
    "icao24",
    lat="latitude",
    lon="longitude",
    callsign=pl.col("callsign").str.pad_end(8),
    onground=pl.lit("False"),
    baroaltitude=(pl.col("altitude") * 0.3048).round(2),
    geoaltitude=pl.col("altitude") * 0.3048 + 400,
    lastposupdate="timestamp",
)
LAYOUTS = {
    "traffic.parquet": PAIR.with_columns(DATETIME, geoaltitude=pl.col("altitude") + 1300),
    "zoned.parquet": PAIR.with_columns(DATETIME.dt.convert_time_zone("Europe/Zurich")),
    "traffic.csv": PAIR.with_columns(DATETIME.dt.strftime("%Y-%m-%d %H:%M:%S+00:00")),
    "milliseconds.csv": PAIR.with_columns((pl.col("timestamp") * 1000).cast(pl.Int64)),
    "opensky.csv": OPENSKY,
    "opensky.parquet": OPENSKY,
    "late.csv": OPENSKY.with_columns(pl.col("time") + pl.int_range(pl.len()) % 7),
    "radar.csv": PAIR.with_columns(pl.col("altitude") / 100).rename({"altitude": "Flight level"}),
    "metres.csv": PAIR.with_columns(pl.col("altitude") * 0.3048).rename({"altitude": "Altitude (m)"}),
    "respelled.csv": PAIR.with_columns(pl.col("icao24").str.to_uppercase().str.strip_chars_start("0")),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_counts(tmp_path, name):
    expected = count(tmp_path, PAIR)
    assert expected.totals.aircraft["icao24"].to_list() == ["000400", "0004e2", "04e123"]
    assert counted(expected).height == 2
    assert contents(survey([save(tmp_path, LAYOUTS[name], name=name)], TrackSettings())) == contents(expected)


def test_gzipped_csv_and_a_stated_unit(tmp_path):
    path = tmp_path / "states.csv.gz"
    path.write_bytes(gzip.compress(OPENSKY.rename({"baroaltitude": "altitude"}).write_csv().encode()))
    assert contents(survey([source(path, altitude_unit="m")], TrackSettings())) == contents(count(tmp_path, PAIR))


def test_geometric_altitude_is_never_taken_for_pressure_altitude(tmp_path):
    with pytest.raises(InputError, match="no column for altitude"):
        count(tmp_path, OPENSKY.drop("baroaltitude"))


def changed(column, value, seconds):
    return pl.when(SECONDS.is_in([float(second) for second in seconds])).then(value).otherwise(column).alias(column)


FAULTS = {
    "altitude spike": ([changed("altitude", 37_000, [0])], Reason.ALTITUDE_JUMP, 1),
    "small altitude spike": ([changed("altitude", 35_300, [0])], Reason.ALTITUDE_JUMP, 1),
    "altitude burst": ([changed("altitude", 31_000, [-10, 0, 10])], Reason.ALTITUDE_JUMP, 3),
    "position spike": ([changed("latitude", 47.5, [0])], Reason.POSITION_JUMP, 1),
    "position burst": ([changed("latitude", 12, [0, 10])], Reason.POSITION_JUMP, 2),
    "stale": ([changed(c, None, [0, 10]).forward_fill() for c in ("latitude", "longitude")], Reason.STALE, 2),
    "no position": ([changed("latitude", None, [0])], Reason.NO_POSITION, 1),
    "no altitude": ([changed("altitude", float("nan"), [0])], Reason.NO_POSITION, 1),
    "zeros": ([changed(c, 0, [0]) for c in ("latitude", "longitude")], Reason.NO_POSITION, 1),
    "off the Earth": ([changed("latitude", 147, [0])], Reason.UNREADABLE, 1),
    "in space": ([changed("altitude", 126_000, [0])], Reason.UNREADABLE, 1),
    "no time": ([changed("timestamp", None, [0])], Reason.UNREADABLE, 1),
    "address through a spreadsheet": ([changed("icao24", pl.lit("4.00E+08"), [0])], Reason.UNREADABLE, 1),
    "low": ([changed("altitude", 900, [0])], Reason.LOW, 1),
    "on the ground": ([(SECONDS == 0).alias("onground")], Reason.ON_GROUND, 1),
    "old": ([(pl.col("timestamp") - 20 * (SECONDS == 0)).alias("lastposupdate")], Reason.STALE, 1),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_at_the_passing_is_accounted_for_and_does_not_hide_it(tmp_path, name):
    changes, reason, number = FAULTS[name]
    found = count(tmp_path, flight("a").with_columns(changes), flight("b", 270, 360))
    assert {why: rows for why, rows in found.rows.items() if rows} == {reason: number, Reason.USED: 122 - number}
    assert counted(found).select("kind", "altitude_a").rows() == [("opposite", 35_000)]
    assert measures.flight_time(found.totals) == pytest.approx(1 / 3)


def test_duplicates_conflicts_and_isolated_positions(tmp_path):
    one = flight("a")
    found = count(tmp_path, one, one[:3], one[9].with_columns(latitude=10.0), flight("b", span=(0, 0)))
    expected = {Reason.DUPLICATE: 3, Reason.CONFLICT: 2, Reason.ISOLATED: 1, Reason.USED: 60}
    assert {why: rows for why, rows in found.rows.items() if rows} == expected
    assert found.findings["rule"].to_list() == ["two places at once", "two places at once", "isolated"]


def test_a_climb_is_no_jump_and_a_spike_in_it_is(tmp_path):
    climbing = flight("a").with_columns(pl.col("altitude") + (SECONDS * 60).clip(-4000, 4000))
    assert count(tmp_path, climbing).rows[Reason.USED] == 61
    found = count(tmp_path, climbing.with_columns(changed("altitude", 40_000, [0])))
    assert (found.rows[Reason.ALTITUDE_JUMP], found.rows[Reason.USED]) == (1, 60)


def test_a_track_that_shifts_for_good_is_broken_there(tmp_path):
    found = count(tmp_path, flight("a").with_columns(pl.col("latitude") + (SECONDS > 0)), flight("b", 0, 360, when=200))
    assert measures.flight_time(found.totals) * 3600 == pytest.approx(1190)


def test_an_unreadable_row_is_listed_with_its_file_and_row(tmp_path):
    broken = flight("a").with_columns(changed("altitude", pl.lit("high"), [-280]))
    (finding,) = survey([save(tmp_path, broken, name="day.csv")], TrackSettings()).findings.rows(named=True)
    assert (finding["file"], finding["row"]) == ("day.csv", 4)
    assert 'altitude: "high"' in finding["detail"]


def test_flights_follow_the_address_and_not_the_callsign(tmp_path):
    def named(callsign, *args, **settings):
        return flight(*args, **settings).with_columns(callsign=callsign)

    found = count(
        tmp_path,
        named(pl.lit("ONE"), "a"),
        named(pl.lit("ONE"), "b", 270, 360),
        named(pl.lit("ONE"), "a", span=(7000, 7300), when=7000),
        named(pl.lit("TWO"), "b", span=(900, 1200), when=900),
        named(pl.when(SECONDS < 0).then(pl.lit("TYPO")).when(SECONDS > 50).then(pl.lit("RIGHT")), "c", level=390),
    )
    assert found.totals.aircraft["flights"].to_list() == [2, 2, 1]
    assert counted(found).height == 1


def test_a_file_without_rows_counts_nothing(tmp_path):
    found = survey([save(tmp_path, PAIR.clear(), name="empty.csv")], TrackSettings())
    assert (measures.flight_time(found.totals), sum(found.rows.values())) == (0, 0)


def test_types_by_address(tmp_path):
    path = tmp_path / "aircraft.csv"
    seen = pl.Series(["04e123", "000400", "abcdef"])
    path.write_text("icao24,model,typecode\n4E123,Airbus,a320\n000400,,\n111111,Boeing,B738\n04e123,Airbus,A320\n")
    assert read_types([([InputFile(path.name, path)], TableOptions())], seen).rows() == [("04e123", "A320")]
    path.write_text("icao24,type\n04e123,A320\n04e123,B738\n")
    with pytest.raises(InputError, match=r"aircraft\.csv:3 .*listed again"):
        read_types([([InputFile(path.name, path)], TableOptions())], seen)
