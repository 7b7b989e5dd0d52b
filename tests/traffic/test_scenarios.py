"""Traffic samples from a scenario to its results, findings and report."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from tests.support import EXAMPLES, assess, cli, close, pdf_text, refusal, values, write
from tests.traffic.sky import LONG, PLACES, flight, southbound

INVENTED = Path(__file__).parent / "invented"
AIRSPACE = """\
format: 1
airspace:
  waypoints: waypoints.csv
  routes:
    A1: {waypoints: [ALPHA, BRAVO, CARGO, DELTA]}
    A2: {waypoints: [ECHOS, FOXES, GOLFS, HOTEL]}
    X9: {waypoints: [WESTY, CARGO, EASTY]}
height_keeping: {pz_adjacent: 1e-8, pz_same: 0.4}
vertical:
  py_same: 0.1
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
traffic:
  reports:
    sample: {table: sample.csv}
"""
MEETING = [*southbound("AAA1"), *flight("BBB2", 360, DELTA=0, ALPHA=69)]


def scenario(folder, rows=MEETING, more="", header=LONG):
    write(folder, "\n".join(["name,lat,lon", *(f"{name},{a},{b}" for name, (a, b) in PLACES.items())]), "waypoints.csv")
    write(folder, "\n".join([header, *rows]), "sample.csv")
    return write(folder, AIRSPACE + more)


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_the_invented_sample_gives_the_brute_force_counts(layout):
    results = assess(INVENTED / f"{layout}.yaml")
    for key, expected in json.loads((INVENTED / "expected.json").read_text()).items():
        location, name = key.split("/", 1)
        exact = layout == "long" and "crossing" not in name
        assert values(results, location)[name] == pytest.approx(
            expected, abs=5e-4 if exact else max(0.015 * expected, 1)
        )
    assert results["assessments"]["lateral"]["met"] is not None
    assert results["warnings"] == []


def test_terms_worked_by_hand(tmp_path):
    """Three degrees of latitude near the equator are 179.2 NM."""
    rows = [*MEETING, *flight("CCC3", 340, kind="A332", ALPHA=5, DELTA=65)]
    terms = values(assess(scenario(tmp_path, rows)))
    slow, fast = 537.5 * 60 / 69, 537.5
    assert terms["vertical.opposite.frequency"] == terms["vertical.same.frequency"] == close(60 / (69 + 69 + 60))
    assert terms["aircraft.speed"] == close((2 * slow + fast) / 3, rel=1e-3)
    assert terms["vertical.relative_speed.along"] == close(fast - slow, rel=1e-3)
    assert (terms["traffic.types.A332.flight_time"], terms["traffic.types.B738.flights"]) == (1, 2)
    assert (terms["vertical.crossing.pairs"], terms["traffic.rows.used"]) == (0, 8)


@pytest.mark.parametrize("count", ["pairs", "proximities"])
def test_crossing_flows_by_angle(tmp_path, count):
    """X9 runs 18.3° north of east, and so 108° from a southbound track."""
    rows = [*southbound("A"), *flight("B", 360, "X9", WESTY=22, EASTY=70), *flight("C", 340, "X9", WESTY=32, EASTY=80)]
    terms = values(assess(scenario(tmp_path, rows), f"traffic.crossing_count={count}"))
    assert (terms["vertical.crossing.pairs"], terms["vertical.crossing.proximities"]) == (2, 1)
    assert terms[f"vertical.crossing.flows.108deg.{count}"] == terms[f"vertical.crossing.{count}"]
    assert terms["vertical.technical_risk"] > 0


def test_spacing_is_measured_unless_offsets_are_given(tmp_path):
    more = "  gate: {A1: BRAVO, A2: FOXES}\nlateral:\n  deviation: {family: laplace, rnp: 10 NM}\n"
    more += "  relative_speed: {across: 42 kt, vertical: 1.5 kt}\n  route_pairs: {A2/A1: {side: left}}\n"
    path = scenario(tmp_path, [*MEETING, *flight("C", 350, "A2", ECHOS=4, HOTEL=70)], more)
    terms = values(assess(path))
    assert terms["lateral.route_pairs.A2/A1.spacing"] == close(59.66, rel=1e-3)
    assert (terms["lateral.route_pairs.A2/A1.same.pairs"], terms["lateral.flights"]) == (1, 3)
    offsets = values(assess(path, "airspace.routes.A1.offset=0 NM", "airspace.routes.A2.offset=50 NM"))
    assert offsets["lateral.route_pairs.A2/A1.spacing"] == 50


def test_the_separation_sets_which_levels_are_adjacent(tmp_path):
    path = scenario(tmp_path, [*southbound("A", level=330), *flight("B", 350, DELTA=0, ALPHA=69)])
    assert "no two adjacent levels" in " ".join(assess(path)["warnings"])
    assert values(assess(path, "airspace.vertical_separation=2000 ft"))["vertical.opposite.passings"] == 1


def test_each_centre_of_a_cluster_is_counted_from_its_own_sample(tmp_path):
    path = scenario(tmp_path, more="    quiet: {table: quiet.csv, centre: East}\n")
    write(tmp_path, "\n".join([LONG, *flight("E", 350, "A2", ECHOS=0, HOTEL=62)]), "quiet.csv")
    terms = values(assess(path, "vertical.clusters.both.centres=[sample, East]"))
    assert [terms[f"vertical.centres.{name}.opposite.passings"] for name in ("sample", "East")] == [1, 0]
    assert terms["vertical.clusters.both.equivalent_frequency"] == close(60 / (69 + 69 + 62))
    assert '"Est" is an unknown centre. Did you mean "East"?' in refusal(path, "vertical.clusters.c.centres=[Est]")


def test_a_single_report_stays_within_its_samples_waypoints(tmp_path):
    path = scenario(tmp_path, flight("A", kind="XXXX", BRAVO=0) + flight("B", BRAVO=0, CARGO=27))
    terms = values(
        assess(path, "traffic.reports.sample.waypoints=[BRAVO, CARGO]", "traffic.cleaning.default_speed=430 kt")
    )
    assert terms["vertical.flight_time"] == close((25 + 27) / 60, rel=1e-3)


def test_the_what_if_brings_a_flight_into_the_window(tmp_path):
    rows = [*southbound("A"), *southbound("B", 12), *southbound("C", -0.5, 360)]
    path = scenario(
        tmp_path,
        rows,
        "  gate: {A1: BRAVO}\ncases: {closer: {traffic: {entry_spacing: {current: 10 min, proposed: 7 min}}}}",
    )
    results = assess(path)
    assert [values(results, case=case)["vertical.same.pairs"] for case in (None, "closer")] == [1, 2]


def test_past_the_limit_the_run_fails_and_leaves_the_findings(tmp_path):
    rows = [row for k in range(9) for row in southbound(f"T{k}", 30 * k)] + flight("BAD", ALPHA=0, DELTA=5)
    assert values(assess(scenario(tmp_path, rows)))["traffic.rejected_share"] == 0.1
    path = scenario(tmp_path, rows[4:])
    outcome = cli("run", path, "--no-pdf", "--out", tmp_path / "out")
    assert outcome.exit_code == 2
    assert "1 of 9 flights" in outcome.stderr
    assert "sample.csv:34  impossible_speed" in outcome.stderr
    assert [row["row"] for row in table(tmp_path / "out/failed-traffic-findings.csv")] == ["34", "35"]
    assert values(assess(path, "traffic.cleaning.max_rejected=12 %"))["vertical.flights"] == 8


def test_check_gives_findings_in_which_no_cell_is_a_formula(tmp_path):
    rows = [*MEETING, *flight("CCC3", route="=1+1", ALPHA=200, DELTA=269), "AAA1,B738,A1,BRAVO,=NOW(),350"]
    outcome = cli("check", scenario(tmp_path, rows), "--out", tmp_path / "out")
    assert "9 rows; 7 used, 2 corrected, 0 rejected" in outcome.stdout
    first, second = table(tmp_path / "out/traffic-findings.csv")
    assert (first["file"], first["row"], first["rule"], first["route"]) == ("sample.csv", "8", "off_route", "'=1+1")
    assert second["finding"].endswith('unreadable: "=NOW()"')


@pytest.mark.parametrize("rows", [[], southbound("A", level=250)])
def test_a_sample_with_no_usable_flight_is_not_assessed(tmp_path, rows):
    assert "no usable flight" in refusal(scenario(tmp_path, rows))


def test_a_gate_that_no_flight_passes_is_not_assessed(tmp_path):
    results = assess(scenario(tmp_path, more="locations: {whole: {}, gate: {traffic: {gate: {A2: FOXES}}}}"))
    assert results["assessments"]["vertical_technical"]["met"] is None


@pytest.mark.parametrize(("declared", "warned"), [("2.4 h", False), ("3 h", True)])
def test_flight_time_is_checked_against_the_declared(tmp_path, declared, warned):
    results = assess(scenario(tmp_path), f"traffic.reports.sample.declared_flight_time={declared}")
    assert any("of the declared time" in warning for warning in results["warnings"]) == warned


@pytest.mark.parametrize(
    ("approvals", "share", "unapproved"),
    [
        ("Matrícula\nZZ-A\nzzb\nN123AB", 0.75, ["ZZC"]),
        ("registration,RVSM,expiry\nZZA,yes,2024-12-30\nZZB,no,\nZZC,yes,2024-12-31", 0.25, ["N123AB", "ZZA", "ZZB"]),
        ("operator,type\nAAA,B738\nBBB,A320\nCCC,", 0.5, ["N123AB", "ZZB"]),
        ("registration,operator,approved\n,AAA,yes\n,BBB,yes\nZZB,BBB,no", 0.25, ["N123AB", "ZZB", "ZZC"]),
        (
            "Matrícula;Aprobación RVSM;Fecha de caducidad\nZZA;no;\nZZB;sí;2020-01-01\nZZC;sí;\nN123AB;sí;",
            0.5,
            ["ZZA", "ZZB"],
        ),
        ("operator,type,approved\nAAA,,yes\nAAA,B738,no\nBBB,,yes\nBBB,A320,no\nCCC,,", 0.25, ["N123AB", "ZZA", "ZZC"]),
        (
            "registration,approved,from\nZZA,yes,2020-01-01\nZZA,withdrawn,2023-01-01\nZZB,no,2020-01-01\n"
            "ZZB,yes,2023-01-01\nZZC,yes,2020-01-01\nZZC,withdrawn,2025-06-01",
            0.5,
            ["N123AB", "ZZA"],
        ),
    ],
)
def test_approvals(tmp_path, approvals, share, unapproved):
    aircraft = {"AAA1": "ZZA", "BBB2": "ZZ-B", "CCC3": "ZZC", "N123AB": ""}
    rows = [f"{row},{mark}" for k, (name, mark) in enumerate(aircraft.items()) for row in southbound(name, 30 * k)]
    path = scenario(tmp_path, rows, "  approvals: approvals.csv", header=f"{LONG},registration")
    write(tmp_path, approvals, "approvals.csv")
    assert values(assess(path))["traffic.approved_share"] == share
    assert "It is not met." in cli("check", path, "--out", tmp_path / "out").stderr
    assert [row["registration"] for row in table(tmp_path / "out/traffic-unapproved.csv")] == unapproved


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "airspace.routes.A1.waypoints=[ALPHA, BRAVA]",
            '"BRAVA" is not in the table of waypoints. Did you mean "BRAVO"?',
        ),
        ("airspace.routes.A1.levels={forward: odd}", 'lacks "reverse"'),
        ("airspace.routes.A1.levels={forward: high, reverse: even}", "is not a set of levels"),
        ("airspace.band.lowest=FL420", "lowest level is above its highest"),
        ("airspace.waypoints=null", "airspace.waypoints: is needed"),
        ("traffic.gate={A1: FOXES}", '"FOXES" is not on A1'),
        ("traffic.gate={A3: FOXES}", '"A3" is an unknown route'),
        ("traffic={gate: {A1: BRAVO}, crossings: [BRAVO]}", '"BRAVO" is not on two routes'),
        ("traffic.entry_spacing={current: 7 min, proposed: 10 min}", "can only shorten"),
    ],
)
def test_bad_settings_are_named(tmp_path, change, message):
    assert message in refusal(scenario(tmp_path), change)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_the_example_goes_from_messy_samples_to_a_pdf(tmp_path):
    assert cli("run", EXAMPLES / "invented-traffic/scenario.yaml", "--out", tmp_path).exit_code == 0
    text = " ".join(pdf_text(tmp_path / "report.pdf").split())
    for phrase in (
        "All data in this example is invented",
        "One waypoint for each flight",
        "Passings on each segment",
        "approved for RVSM",
    ):
        assert phrase in text
    by = [row for row in table(tmp_path / "traffic-counts.csv") if row["by"] == "month"]
    terms = json.loads((tmp_path / "results.json").read_text())["locations"]["Network"]["terms"]
    assert sum(int(row["opposite-direction passings"]) for row in by) == terms["vertical.opposite.passings"]["value"]


def test_check_names_the_columns_that_it_did_not_read(tmp_path):
    path = scenario(tmp_path, [f"{row},370" for row in MEETING], header=f"{LONG},Last FL")
    assert "Columns of sample.csv not read: Last FL." in cli("check", path, "--out", tmp_path / "out").stdout


@pytest.mark.parametrize(("gate", "form"), [("", "passings"), ("  gate: {A1: CARGO, A2: GOLFS}", "pairs")])
def test_counts_by_route_and_month_are_terms(tmp_path, gate, form):
    """Two flights meet on A1 on 31 December, and two on A2 the next day."""
    rows = [*southbound("A"), *flight("B", 360, DELTA=20, ALPHA=89)]
    rows += [*flight("C", 350, "A2", ECHOS=1500, HOTEL=1560), *flight("D", 360, "A2", HOTEL=1520, ECHOS=1580)]
    terms = values(assess(scenario(tmp_path, rows, gate)))
    for at, minutes in {"routes.A1": 138, "months.2024-12": 138, "routes.A2": 120, "months.2025-01": 120}.items():
        names = "flights", "flight_time", f"opposite.{form}", f"same.{form}", "crossing.pairs"
        assert [terms[f"traffic.{at}.{name}"] for name in names] == [2, close(minutes / 60), 1, 0, 0]


def test_a_band_may_start_at_the_ground(tmp_path):
    low = [*southbound("LOW1", level=10), *flight("LOW2", 20, DELTA=0, ALPHA=69)]
    terms = values(assess(scenario(tmp_path, [*MEETING, *low]), "airspace.band={lowest: 0 ft, highest: FL200}"))
    assert (terms["vertical.flights"], terms["vertical.opposite.passings"]) == (2, 1)
    assert terms["vertical.flight_time"] == close(2 * 69 / 60)


def test_level_zero_is_doubtful_even_in_a_band_from_the_ground(tmp_path):
    """A 0 usually stands for a level that is not known, so the flight must not be lost in silence."""
    path = scenario(tmp_path, [*MEETING, *southbound("ZERO", level=0)])
    assert "1 of 3 flights" in refusal(path, "airspace.band.lowest=0 ft")


@pytest.mark.parametrize(
    ("band", "inverted"),
    [("{highest: 0 ft}", True), ("{lowest: FL420}", True), ("{lowest: low, highest: FL200}", False)],
)
def test_a_band_is_called_inverted_only_when_it_is(tmp_path, band, inverted):
    assert ("lowest level is above" in refusal(scenario(tmp_path), f"airspace.band={band}")) == inverted


@pytest.mark.parametrize("columns", ["{a.b: time}", "{a.family: groups, a.fit: time}", "{family: groups, fit: time}"])
def test_any_name_under_columns_is_refused_as_a_column(tmp_path, columns):
    path = scenario(tmp_path)
    write(tmp_path, AIRSPACE.replace("sample.csv", f"sample.csv, columns: {columns}"))
    message = refusal(path)
    assert columns[1:].partition(":")[0] in message
    assert "is missing" not in message
