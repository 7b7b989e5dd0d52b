"""From a scenario with tracks to its risk, its warnings and its report."""

import csv
import json
import math
import shutil

import polars as pl
import pytest
from scipy.stats import beta

from crmspec.report.document import report_html
from tests.support import EXAMPLES, assess, cli, close, pdf_text, refusal, values, write
from tests.tracks.invented import NOON, flight, save

SCENARIO = """\
format: 1
traffic:
  tracks: {adsb: {table: tracks.csv}}
aircraft: {length: 200 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1e-8}
vertical:
  py_same: 0.1
  relative_speed: {across: 16 kt, vertical: 1.5 kt}
"""
MEASURED = ("traffic.surveillance.py_same=measured", "vertical.py_same=null")


def pair(number, heading, beside=0.0, speeds=(480, 480)):
    """Twenty minutes each, on their own parallel of latitude."""
    where = {"at": (number, 8), "span": (-600, 600), "step": 20}
    return [
        flight(f"a{number}", speed=speeds[0], **where),
        flight(f"b{number}", heading, 360, speed=speeds[1], beside=beside, **where),
    ]


# Ten opposite passings of which two overlap, one overtaking that does not, and one crossing at 90°, in 8 hours.
TRAFFIC = pl.concat(
    [track for number in range(10) for track in pair(number, 270, 0.01 if number < 2 else 0.5)]
    + pair(10, 90, 1, (460, 500))
    + pair(11, 180)
)


@pytest.fixture
def scenario(tmp_path):
    save(tmp_path, TRAFFIC, name="tracks.csv")
    return write(tmp_path, SCENARIO)


def warnings(results):
    """With the caveats."""
    return "\n".join([*results["warnings"], *(caveat["message"] for caveat in results["caveats"])])


def risk(py_same, py_opposite):
    same = 2 * py_same / 8 * (1 + 200 / 160 * 16 / 40 + 200 / 50 * 1.5 / 40)
    opposite = 2 * py_opposite * 10 / 8 * (1 + 200 / 160 * 16 / 960 + 200 / 50 * 1.5 / 960)
    crossing = 2 / 8 * (200 * 0.3048 / 1852 / 5) * (1 + math.pi / 4 * 200 / 50 * 1.5 / (480 * math.sqrt(2)))
    return 1e-8 * (same + opposite + crossing)


def test_the_risk_follows_from_the_known_encounters(scenario):
    results = assess(scenario)
    terms = values(results)
    counts = ("flights", "flight_time", "same.passings", "opposite.passings", "crossing.proximities")
    assert [terms[f"vertical.{name}"] for name in counts] == [24, 8, 1, 10, 1]
    assert terms["vertical.crossing.flows.085-095.angle"] == close(90, 1e-5)
    assert terms["vertical.technical_risk"] == close(risk(0.1, 0.1), 1e-4)
    assert results["locations"]["all"]["terms"]["vertical.flight_time"]["origin"] == "data"
    assert results["warnings"] == []


def test_a_measured_py_is_the_upper_bound_of_each_direction(scenario):
    terms = values(assess(scenario, *MEASURED, "traffic.surveillance.confidence=90 %"))
    same, opposite = 0.95, beta.ppf(0.95, 3, 8)
    assert (terms["vertical.py_same"], terms["vertical.opposite.py"]) == close((same, opposite))
    assert terms["vertical.technical_risk"] == close(risk(same, opposite), 1e-4)


def test_no_overlap_seen_is_not_no_risk(scenario, tmp_path):
    save(tmp_path, *(track for number in range(12) for track in pair(number, 270, 2)), name="tracks.csv")
    terms = values(assess(scenario, *MEASURED))
    assert terms["vertical.py_same"] == terms["vertical.opposite.py"] == close(1 - 0.025 ** (1 / 12))
    assert terms["vertical.technical_risk"] > 0


def test_a_measured_py_is_refused_with_passings_from_elsewhere(scenario):
    assert "could understate" in refusal(scenario, *MEASURED, "vertical.opposite.frequency=0.3 /h")


def test_measured_aad(scenario):
    changes = ("height_keeping.pz_adjacent=null", "height_keeping.ase.family=gaussian", "height_keeping.ase.sd=80 ft")
    terms = values(assess(scenario, *changes, "traffic.surveillance.aad=measured"))
    assert terms["height_keeping.aad.sd"] == close(100 / math.sqrt(12))
    assert "height_keeping.aad" in refusal(scenario, *changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["vertical.py_same=0.02"], "2 of 10 opposite-direction passings in the tracks overlap"),
        (["traffic.surveillance.py_same=measured"], "the measured Py(0) is not used"),
        (["vertical.flight_time=800 h"], "counted in 8 h of tracks"),
        (["vertical.crossing.proximity=0.1 NM"], "fewer than 10 passings and crossings"),
    ],
)
def test_settings_that_could_understate_are_warned_of(scenario, changes, words):
    assert words in warnings(assess(scenario, *changes))


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        (TRAFFIC.filter(~(pl.col("timestamp") - NOON).is_between(200, 300)), "which is 11.7"),
        (pl.concat([TRAFFIC, flight("c", level=352.5)]), "cruising over 200 ft from any whole thousand"),
        (
            pl.concat(
                [TRAFFIC, TRAFFIC.with_columns(icao24=pl.col("icao24") + "0", lastposupdate=NOON - 3600)],
                how="diagonal",
            ),
            "only a stale position",
        ),
        (
            pl.concat([TRAFFIC, TRAFFIC.with_columns(pl.col("altitude") * None, pl.col("icao24") + "0")]),
            "have no position or altitude",
        ),
        (
            TRAFFIC.with_columns(
                pl.when(pl.col("latitude") > 0.5).then(35_000).otherwise("altitude").alias("altitude")
            ),
            "11 approaches within 5 NM at one level",
        ),
        (TRAFFIC.with_columns(pl.col("latitude") + pl.int_range(pl.len()).sin() / 1000), "scatter by about"),
    ],
)
def test_poor_data_is_warned_of(scenario, tmp_path, positions, words):
    save(tmp_path, positions, name="tracks.csv")
    assert words in warnings(assess(scenario, *MEASURED))


def test_no_encounter_is_a_caveat_and_fails_the_check_on_the_data(scenario, tmp_path):
    save(tmp_path, flight("a"), name="tracks.csv")
    results = assess(scenario)
    assert ([caveat["id"] for caveat in results["caveats"]], results["warnings"]) == (["few-passings-vertical"], [])
    assert False in [entry["adequate"] for entry in results["locations"]["all"]["data"]["tracks"]["evidence"]]


@pytest.mark.parametrize("above", [210, 250, 500, -225])
def test_much_cruising_between_levels_gives_no_verdict(scenario, tmp_path, above):
    wavering = 25 * (pl.col("timestamp") / 20 % 2)
    shift = pl.when(pl.col("latitude") < 2.5).then(above + wavering).otherwise(0)
    save(tmp_path, TRAFFIC.with_columns(pl.col("altitude") + shift), name="tracks.csv")
    assert "Too much of the traffic is between flight levels" in refusal(scenario)


def test_chinese_metric_levels_count_and_a_climb_is_not_between_levels(scenario, tmp_path):
    metres = pl.when(altitude=35_000).then(10_700).otherwise(11_000)
    climb = flight("c", at=(40, 8)).with_columns(altitude=10_000 + (pl.col("timestamp") - NOON) * 2.5)
    save(tmp_path, TRAFFIC.with_columns(altitude=metres), climb, name="tracks.csv")
    results = assess(scenario, "traffic.tracks.adsb.altitude_unit=m")
    assert values(results)["vertical.opposite.passings"] == 10
    assert results["warnings"] == []


def test_the_word_ground_is_no_unreadable_altitude(scenario, tmp_path):
    save(tmp_path, TRAFFIC, flight("c", step=1).with_columns(altitude=pl.lit("ground")), name="tracks.csv")
    assert "601 on the ground" in cli("check", scenario).stdout


def test_metres_taken_for_feet_are_converted_where_certain_and_else_give_no_verdict(scenario, tmp_path):
    save(tmp_path, TRAFFIC.with_columns(pl.col("altitude") * 0.3048), name="tracks.csv")
    results = assess(scenario)
    assert values(results)["vertical.technical_risk"] == close(risk(0.1, 0.1), 1e-4)
    assert "24 flights in the tracks are in metres" in warnings(results)
    assert warnings(assess(scenario, "traffic.tracks.adsb.altitude_unit=m")) == ""
    save(tmp_path, flight("a", speed=250).with_columns(pl.col("altitude") * 0.3048), name="tracks.csv")
    assert "altitude_unit: m" in refusal(scenario)


def test_a_file_with_nothing_near_the_band_is_warned_of(scenario, tmp_path):
    save(tmp_path, flight("c", level=110, speed=300), name="more.csv")
    results = assess(scenario, "traffic.tracks.adsb.table='*.csv'")
    assert "No position near the band comes from more.csv" in warnings(results)
    assert results["caveats"] == []


def test_too_many_rejected_rows_fail_the_run_and_are_listed(scenario, tmp_path):
    save(tmp_path, TRAFFIC.with_columns(pl.when(pl.col("latitude") > 3).then("timestamp")), name="tracks.csv")
    result = cli("run", scenario, "--no-pdf", "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert "tracks.csv:2" in result.stderr
    assert "timestamp has no value" in (tmp_path / "out/failed-track-findings.csv").read_text()


def test_each_location_counts_within_its_own_boundary(scenario, tmp_path):
    ring = [[0, 4.5], [20, 4.5], [20, 20], [0, 20]]
    (tmp_path / "north.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    places = """\
locations:
  north: {airspace: {boundary: north.json}}
  south: {airspace: {boundary: {corners: [[-1, 0], [-1, 20], 043000N 0200000E, [4.5, 0]]}}}
"""
    results = assess(write(tmp_path, SCENARIO + places))
    assert [values(results, name)["vertical.flights"] for name in ("north", "south")] == [14, 10]
    assert {"encounters-north.csv", "encounters-south.csv"} <= set(results.resolution.tables())


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ("[[1, 2], [3]]", "corner 2 is not"),
        ("[[1, 2], [170, 3], [4, 4]]", "corner 2,"),
        ("[[1, 2]]", "encloses nothing"),
    ],
)
def test_bad_corners_are_refused_at_their_line(scenario, tmp_path, corners, words):
    message = refusal(write(tmp_path, SCENARIO + f"airspace: {{boundary: {{corners: {corners}}}}}\n"))
    assert words in message
    assert "scenario.yaml:9:" in message


def test_types_give_the_dimensions(scenario, tmp_path):
    write(tmp_path, "icao24,typecode\n" + "".join(f"a{n},A320\nb{n},A320\n" for n in range(11)), "types.csv")
    results = assess(scenario, "aircraft=null", "traffic.tracks.adsb.types=types.csv", *MEASURED)
    assert values(results)["aircraft.length"] == close(37.57 / 0.3048, 2e-3)
    assert "UNKNOWN (8.3" in warnings(results)


def test_results_depend_on_neither_the_cache_nor_a_tls(scenario, tmp_path):
    def run(*more):
        result = cli("run", scenario, "--no-pdf", "--json", "--out", tmp_path / "out", *more)
        return result.stdout, {path: path.stat().st_mtime_ns for path in tmp_path.glob(".crmspec-cache/*/[cp]*/*")}

    first, kept = run()
    assert kept
    assert run() == (first, kept)
    assert run("--set", "tls.vertical_technical=1e-9")[1] == kept


def test_a_callsign_cannot_run_in_a_spreadsheet(scenario, tmp_path):
    save(tmp_path, TRAFFIC.with_columns(callsign=pl.lit("=1+1")), name="tracks.csv")
    assess(scenario).resolution.tables()["encounters.csv"](tmp_path / "encounters.csv")
    rows = list(csv.DictReader((tmp_path / "encounters.csv").read_text("utf-8-sig").splitlines()))
    assert [row["callsign_a"] for row in rows] == ["'=1+1"] * 12
    assert {row["time"][:16] for row in rows} <= {"2024-06-01T12:00", "2024-06-01T11:59"}


def test_the_example_goes_to_a_pdf(tmp_path):
    folder = shutil.copytree(EXAMPLES / "invented-tracks", tmp_path / "example")
    assert cli("run", folder / "scenario.yaml", "--out", tmp_path / "out").exit_code == 0
    text = " ".join(pdf_text(tmp_path / "out/report.pdf").split())
    positions = pl.read_csv(folder / "states.csv.gz", infer_schema=False)
    assert f"{positions.height:,} rows were read from states.csv.gz" in text
    assert "Where the risk lies" in text
    assert "179°W" in text
    counted = pl.read_csv(tmp_path / "out/encounters.csv").filter(status="counted", kind="opposite").height
    terms = json.loads((tmp_path / "out/results.json").read_text())["locations"]["all"]["terms"]
    assert terms["vertical.opposite.passings"]["value"] == counted > 0


def test_a_report_can_be_made_of_no_encounter_and_of_no_flight(tmp_path):
    save(tmp_path, flight("a", 0, span=(0, 30)), name="tracks.csv")
    places = "locations: {single: {}, empty: {airspace: {boundary: {corners: [[0, 0], [0, 1], [1, 1]]}}}}\n"
    case = "cases: {given: {vertical: {opposite: {frequency: 0.1 /h}}}}\n"
    results = assess(write(tmp_path, SCENARIO + places + case))
    assert results["assessments"]["vertical_technical"]["met"] is None
    assert values(results, "single")["vertical.opposite.passings"] == 0
    page = report_html(results)
    assert "The tracks hold no flight in the airspace" in page
    assert "fewer than 10 passings and crossings" in page


def test_a_band_may_start_at_the_ground(tmp_path):
    where = {"at": (30, 8), "span": (-600, 600), "step": 20}
    save(
        tmp_path, pl.concat([TRAFFIC, flight("c1", 90, 10, **where), flight("c2", 270, 20, **where)]), name="tracks.csv"
    )
    terms = values(assess(write(tmp_path, SCENARIO + "airspace: {band: {lowest: 0 ft, highest: FL200}}\n")))
    assert (terms["vertical.flights"], terms["vertical.opposite.passings"]) == (2, 1)
    assert terms["vertical.flight_time"] == close(2 * 20 / 60)
