"""Each format gives what its clean twin gives, and loses no row in silence."""

import gzip
import json
import zipfile
from dataclasses import replace

import polars as pl
import pytest

from crmspec.data.tracks import measures
from crmspec.data.tracks.formats import reading
from crmspec.data.tracks.reasons import Reason
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.errors import InputError
from crmspec.model.trajectories import HOUR
from tests.sky import truth
from tests.sky.sky import DAY, START, Flight, Sky, invented_sky
from tests.support import assess, close, values, write
from tests.tracks.invented import counted, source
from tests.tracks.owners_files import flight_points, flightradar, packed, so6_lines, so6_text, trace

SCENARIO = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1e-9}
vertical: {py_same: 0.1, relative_speed: {across: 20 kt, vertical: 1.5 kt}}
traffic: {tracks: {sky: {table: "data*"}}}
"""
_SKY = invented_sky(3, flights=24, days=0.1)
# From 22:00 until after midnight. Legs take half an hour.
SKY = replace(_SKY, flights=tuple(replace(flight, entry=flight.entry + 22 * 3600) for flight in _SKY.flights))
TRACKS = SKY.tracks(30)
FLIGHTS = TRACKS.partition_by("icao24")
SECONDS = pl.col("timestamp") - START
RULES = TrackSettings(slice_length=96 * HOUR)


def surveyed(folder, **settings):
    return survey([source(path, **settings) for path in sorted(folder.glob("data*"))], RULES)


def exposure(found):
    kinds = {kind: measures.count(found.totals, kind) for kind in ("same", "opposite", "crossing")}
    return kinds, found.totals.aircraft["flights"].sum(), measures.flight_time(found.totals)


def lost(results):
    return {caveat["id"] for caveat in results["caveats"] if "few-passings" not in caveat["id"]}


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    TRACKS.write_csv((folder := tmp_path_factory.mktemp("twin")) / "data.csv")
    found = exposure(surveyed(folder))
    assert found[0] == truth.counts(SKY)
    assert found[0]["opposite"] > 5
    return found


def traces_in_a_zip(folder):
    with zipfile.ZipFile(folder / "data.zip", "w") as archive:
        for number, track in enumerate(FLIGHTS):
            archive.writestr(f"traces/trace_full_{number}.json", packed(trace(track)))


def flightradar_files(folder, callsign="callsign"):
    for number, track in enumerate(FLIGHTS):
        late = pl.when(pl.int_range(pl.len()) > 3).then(callsign)
        flightradar(track.with_columns(callsign=late)).write_csv(folder / f"data{number}.csv")


def columns_as_json(folder):
    columns = {name: dict(enumerate(cells)) for name, cells in TRACKS.to_dict(as_series=False).items()}
    (folder / "data.json").write_text(json.dumps(columns))


def with_last_position(folder):
    late = TRACKS.with_columns(
        last_position=pl.col("timestamp") * 1000, timestamp=(SECONDS % 7 + pl.col("timestamp")) * 1000
    )
    (folder / "data.json.gz").write_bytes(packed(late.to_dicts()))


def seconds(folder, value, *, name="data_2025-03-01.csv", order="timestamp", **more):
    TRACKS.sort(order, maintain_order=True).with_columns(timestamp=value, **more).write_csv(folder / name)


DATE = pl.from_epoch("timestamp").dt.date()
POSITIONS = {
    "traces": lambda folder: [(folder / f"data{n}.json").write_bytes(packed(trace(t))) for n, t in enumerate(FLIGHTS)],
    "traces in a zip": traces_in_a_zip,
    "flightradar": flightradar_files,
    "flightradar, blocked": lambda folder: flightradar_files(folder, pl.lit("BLOCKED")),
    "flightradar, no callsign": lambda folder: flightradar_files(folder, pl.lit(None, pl.String)),
    "milliseconds": lambda folder: seconds(folder, SECONDS % DAY * 1000),
    "milliseconds that run on": lambda folder: seconds(folder, SECONDS * 1000),
    "flightradar, joined": lambda folder: flightradar(TRACKS).write_csv(folder / "data.csv"),
    "records": lambda folder: TRACKS.write_json(folder / "data.txt"),
    "a record a line": lambda folder: TRACKS.write_ndjson(folder / "data.jsonl"),
    "columns": columns_as_json,
    "last position": with_last_position,
    "seconds that run on": lambda folder: seconds(folder, SECONDS),
    "seconds that start again": lambda folder: seconds(folder, SECONDS % DAY + 0.0),
    "seconds with dates": lambda folder: seconds(folder, SECONDS % DAY, name="data.csv", order="latitude", date=DATE),
    "seconds with the flight's date": lambda folder: seconds(
        folder, SECONDS % DAY, order="icao24", date=DATE.min().over("icao24")
    ),
    "clock times": lambda folder: seconds(folder, pl.from_epoch("timestamp").dt.strftime("%H:%M:%S")),
    "HHMMSS": lambda folder: seconds(folder, pl.from_epoch("timestamp").dt.strftime("%H%M%S"), date=DATE),
    "day numbers": lambda folder: seconds(folder, pl.col("timestamp") / DAY + 25_569 + 1e-9),
}


@pytest.mark.parametrize("name", POSITIONS)
def test_positions_give_the_result_of_their_twin(tmp_path, twin, name):
    POSITIONS[name](tmp_path)
    found = surveyed(tmp_path)
    assert exposure(found)[:2] == twin[:2]
    assert exposure(found)[2] == close(twin[2], 1e-6)
    assert found.rows[Reason.USED] == TRACKS.height
    assert found.totals.span["start"].item() == pytest.approx(TRACKS["timestamp"].min() * 1000, abs=2, rel=0)


@pytest.mark.parametrize("callsign", ["BLOCKED", None])
def test_a_flight_in_two_files_is_one_aircraft(tmp_path, twin, callsign):
    flightradar_files(tmp_path, pl.lit(callsign, pl.String))
    for number, track in enumerate(FLIGHTS[:6]):
        copy = track.slice(number * 3).with_columns(callsign=pl.lit(callsign, pl.String))
        flightradar(copy).write_csv(tmp_path / f"data_copy{number}.csv")
    found = surveyed(tmp_path)
    assert (exposure(found)[:2], found.rows[Reason.USED]) == (twin[:2], TRACKS.height)


@pytest.mark.parametrize("heading", ["time", "Time (ms)", "ms since midnight"])
def test_milliseconds_may_start_at_midnight(tmp_path, twin, heading):
    rows = TRACKS.sort("timestamp").with_columns((pl.col("timestamp") - pl.col("timestamp").min()) * 1000)
    rows.rename({"timestamp": heading}).write_csv(tmp_path / "data.csv")
    assert exposure(surveyed(tmp_path, date="2025-03-01")) == twin


def test_so6_may_have_semicolons_and_decimal_commas(tmp_path):
    text = so6_text(so6_lines(SKY))
    write(tmp_path, text, "data.so6")
    expected = exposure(surveyed(tmp_path))
    write(tmp_path, text.replace(" ", ";").replace(".", ","), "data.so6")
    assert exposure(surveyed(tmp_path)) == expected


def test_midnight_is_passed_between_batches(tmp_path, twin, monkeypatch):
    monkeypatch.setattr(reading.TrackReader.tables, "__defaults__", (8 * 6 * 500,))
    TRACKS.sort("timestamp").with_columns(timestamp=SECONDS % DAY).write_parquet(tmp_path / "data.parquet")
    assert exposure(surveyed(tmp_path, date="2025-03-01")) == twin


def test_seconds_need_a_day_which_the_scenario_may_give(tmp_path, twin):
    seconds(tmp_path, SECONDS, name="data.csv")
    with pytest.raises(InputError, match=r"data\.csv:2 .*since midnight, and no day"):
        surveyed(tmp_path)
    results = assess(write(tmp_path, SCENARIO), "traffic.tracks.sky.date=2025-03-01")
    assert values(results)["vertical.opposite.passings"] == twin[0]["opposite"]


@pytest.mark.parametrize("order", ["icao24", "latitude"])
def test_a_day_that_the_order_cannot_show_is_a_caveat(tmp_path, order):
    seconds(tmp_path, SECONDS % DAY, order=order)
    assert any("past-midnight" in caveat for caveat in lost(assess(write(tmp_path, SCENARIO))))


def test_files_of_equal_content_keep_the_days_of_their_names(tmp_path, twin):
    for day in (1, 3):
        seconds(tmp_path, SECONDS, name=f"data_2025-03-0{day}.csv")
    assert exposure(surveyed(tmp_path))[1] == 2 * twin[1]


def misdated(rule):
    """The dates of the segments that cross midnight, and of those after them in the flight."""
    lines, crossed = list(so6_lines(SKY)), set()
    for line in lines:
        crosses = line[10] != line[11]
        line[10:12] = rule(line[10:12], crosses, line[16] in crossed, line[17])
        crossed |= {line[16]} if crosses else set()
    return so6_text(lines)


def so6_in_a_zip(folder):
    with zipfile.ZipFile(folder / "data.zip", "w") as archive:
        archive.writestr("m3.so6", so6_text(so6_lines(SKY)).replace("\n", "\r\n"))


OLD, NEW = "250301", "250302"
TURNING_POINTS = {
    "so6": lambda folder: (folder / "data.txt").write_text(so6_text(so6_lines(SKY))),
    "gzipped, reversed": lambda folder: (folder / "data.gz").write_bytes(
        gzip.compress(so6_text(list(so6_lines(SKY))[::-1]).encode())
    ),
    "zipped": so6_in_a_zip,
    "end not advanced": lambda folder: (folder / "data.so6").write_text(
        misdated(lambda dates, crosses, after, _: [OLD, OLD] if crosses else dates)
    ),
    "never advanced": lambda folder: (folder / "data.so6").write_text(
        misdated(lambda dates, crosses, after, _: [OLD, OLD] if crosses or after else dates)
    ),
    "start advanced": lambda folder: (folder / "data.so6").write_text(
        misdated(lambda dates, crosses, after, sequence: [NEW, NEW] if crosses and sequence > 1 else dates)
    ),
    "every start advanced": lambda folder: (folder / "data.so6").write_text(misdated(lambda dates, *_: [dates[1]] * 2)),
    "flight points": lambda folder: flight_points(SKY).sort("Latitude").write_csv(folder / "data.csv"),
}


@pytest.mark.parametrize("name", TURNING_POINTS)
def test_turning_points_give_the_truth_and_no_caveat(tmp_path, twin, name):
    TURNING_POINTS[name](tmp_path)
    results = assess(write(tmp_path, SCENARIO))
    terms = values(results)
    assert terms["vertical.flights"] == len(SKY.flights)
    assert terms["vertical.flight_time"] == close(SKY.hours, 1e-4)
    assert terms["vertical.opposite.passings"] == twin[0]["opposite"]
    assert terms["vertical.crossing.proximities"] == twin[0]["crossing"]
    assert not lost(results)
    assert any("one day away" in warning for warning in results["warnings"]) == ("advanced" in name)


def test_a_long_leg_follows_the_great_circle(tmp_path):
    """Its middle lies 170 NM north of the parallel of its ends."""
    long = Flight(0, "", ("A", "B"), ((55.0, -50.0), (55.0, -10.0)), 0, 480, 350)
    (north,), (east,) = long.at(middle := long.times[-1:] / 2)
    across = Flight(1, "", ("C", "D"), ((north - 0.5, east), (north + 0.5, east)), middle[0] - 225, 480, 360)
    (tmp_path / "data.so6").write_text(so6_text(so6_lines(Sky({}, {}, (long, across)))))
    (met,) = counted(surveyed(tmp_path)).rows(named=True)
    assert (met["latitude"], met["angle"]) == pytest.approx((north, 90), abs=0.05)


@pytest.mark.parametrize(
    ("field", "text", "sequence", "caveat"),
    [
        (None, None, 2, "tracks-gaps"),
        (14, "x", 3, "tracks-rejected-rows"),
        (5, "2x", 3, "tracks-rejected-rows"),
        (9, "", 3, "tracks-rejected-rows"),
    ],
)
def test_a_lost_segment_is_a_caveat(tmp_path, field, text, sequence, caveat):
    lines = list(so6_lines(SKY))
    for line in [
        line
        for line in lines
        if (line[17] == sequence and "CCC" in line[0]) or (field is None and line[0] == "AAAMM_BBBMM")
    ][: 2 if field else None]:
        if field:
            line[field] = text
        elif line[0] == "AAAMM_BBBMM":
            lines.remove(line)
    (tmp_path / "data.so6").write_text(so6_text(lines))
    assert caveat in lost(assess(write(tmp_path, SCENARIO)))
    assert surveyed(tmp_path).findings.filter(rule="unreadable").height == (2 if field else 0)


def test_a_missing_flight_point_is_not_bridged(tmp_path):
    points = flight_points(SKY.only(lambda flight: flight.route == "C3"))
    later = points.with_columns(pl.col("Sequence Number") + (pl.col("Sequence Number") > 1))
    later.write_csv(tmp_path / "data.csv")
    assert "tracks-gaps" in lost(assess(write(tmp_path, SCENARIO)))


def test_turning_points_measure_no_height_keeping(tmp_path):
    TURNING_POINTS["so6"](tmp_path)
    changes = (
        "traffic.surveillance.aad=measured",
        "height_keeping={pz_adjacent: null, ase: {family: laplace, sd: 50 ft}}",
    )
    assert "tracks-measured-from-turning-points" in lost(assess(write(tmp_path, SCENARIO), *changes))


def test_each_entry_of_a_trace_is_accounted_for(tmp_path):
    document = trace(FLIGHTS[0])
    entries = document["trace"]
    entries[0][3], entries[10][3], entries[20][6], entries[30][6], entries[40] = "ground", None, 8, 1, "x"
    entries[1][3], entries[1][6] = 2000, 8
    (tmp_path / "data.json").write_bytes(packed(document))
    found = surveyed(tmp_path)
    assert {reason: rows for reason, rows in found.rows.items() if rows} == {
        Reason.ON_GROUND: 1,
        Reason.LOW: 1,
        Reason.NO_POSITION: 2,
        Reason.UNREADABLE: 1,
        Reason.USED: len(entries) - 5,
    }
    assert found.findings.select("file", "row").rows() == [("data.json", 41)]
    assert found.types == {document["icao"]: "B738"}


def test_the_account_lists_each_file_of_an_archive(tmp_path):
    traces_in_a_zip(tmp_path)
    with zipfile.ZipFile(tmp_path / "data.zip", "a") as archive:
        archive.writestr("cut.json", packed(trace(FLIGHTS[0]))[:-30])
    results = assess(write(tmp_path, SCENARIO))
    assert sum(table["rows"] for table in results["locations"]["all"]["data"]["tracks"]["tables"]) == TRACKS.height
    assert any("unread-file" in caveat for caveat in lost(results))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a,b,c\n1,2,3\n", r"data:1 +is in no known format.*Rename a heading.*SO6"),
        (b'{"now": 1, "aircraft": []}', "data:1 +is JSON of no known format"),
        (b'{"icao": "a", "timestamp": 5,\n"trace": [[', "data:2.*incomplete JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b"7z\xbc\xaf\x27\x1c", "packed as 7z.*Unpack it"),
    ],
    ids=range(5),
)
def test_an_unknown_file_gets_its_row_and_the_fix(tmp_path, content, message):
    (tmp_path / "data").write_bytes(content)
    with pytest.raises(InputError, match=message):
        surveyed(tmp_path)
