"""The network from invented tables of waypoints and airways, and the paths that flights take through it."""

import pytest
import xlsxwriter

from crmspec.data import airways, waypoints
from crmspec.data.tables import TableOptions
from crmspec.data.waypoints import written_position
from crmspec.inputs import InputFile
from tests.support import assess, close, refusal, values, write
from tests.traffic.samples import SETTINGS, factors
from tests.traffic.sky import LONG, PLACES, flight, network, paths, read

POINTS = "name,lat,lon\nALPHA,10,-30\nBRAVO,7,-29\nCARGO,4,-30\n"
AIRWAY = "route,waypoint\nA1,ALPHA\nA1,BRAVO\nA1,CARGO\n"
ROWS = [LONG, *flight("A", ALPHA=0, CARGO=48), *flight("B", 360, CARGO=5, ALPHA=53)]
# Twice 188.6 NM, in 48 minutes.
SPEED = 471.9


def scenario(folder, points=POINTS, table=AIRWAY, rows=ROWS):
    for name, text in {"points.csv": points, "airways.csv": table, "sample.csv": "\n".join(rows)}.items():
        write(folder, text or "", name)
    airspace = f"airspace: {{{'waypoints: points.csv, ' * bool(points)}airways: airways.csv}}\n"
    return write(folder, SETTINGS + airspace + "traffic: {reports: {sample: {table: sample.csv}}}")


@pytest.mark.parametrize(
    ("points", "table"),
    [
        (POINTS, AIRWAY),
        (POINTS, "Airway,Seq,Fix\nA1,30,CARGO\nA1,10,ALPHA\nA1,20,BRAVO\nA1,20,BRAVO"),
        (POINTS, "Route designator,Significant point\nA-1,▲ ALPHA\n,∆ BRAVO\n,CARGO (FIR boundary)"),
        (POINTS, "route,from,to\nA1,BRAVO,CARGO\nA1,BRAVO,ALPHA\nA1,ALPHA,BRAVO"),
        (POINTS, "Airway,From fix,To fix\nA1,ALPHA,BRAVO\nA1,BRAVO,CARGO"),
        (None, "route,waypoint,latitude,longitude\nA1,ALPHA,10,-30\nA1,BRAVO,7,-29\nA1,CARGO,4,-30"),
        (None, "route,fix,lat,lon\n,,deg,deg\nA1,ALPHA,10,-30\nA1,BRAVO,7,-29\nA1,CARGO,4,-30"),
        (None, "route,fix,lat,lon\nA1,ALPHA,10,-30\nA1,BRAVO,7,-29\nA1,CARGO,4,-30\nTotal,,21,-89"),
        (POINTS, AIRWAY + "Total,3"),
        (POINTS, "route,from,to,NM\nA1,ALPHA,BRAVO,189\nA1,BRAVO,CARGO,189\nTOTAL:,,2 segments,378"),
        (None, "route,fix,coordinates\nA1,ALPHA,10N\n,,030W\n,BRAVO,07N\n,,029W\n,CARGO,04N\n,,030W"),
        (POINTS.replace("BRAVO", "OTHER"), AIRWAY.replace("BRAVO", "N07W029")),
        (POINTS.replace("BRAVO", "OTHER"), AIRWAY.replace("BRAVO", "7.0N029.0W")),
        (POINTS.replace("BRAVO", "OTHER"), AIRWAY.replace("BRAVO", "07N029W")),
        (POINTS + "DELTA,40,10\nDELTA,-30,140\nWRONG,100,x\nEMPTY,,\n,1,2\n", AIRWAY),
        ("name,lat,lon\nBRAVO,50,9\nCARGO,-33,150\nALPHA,60,9\n" + POINTS.partition("\n")[2], AIRWAY),
        ("Name-code designator,Coordinates\nALPHA,100000N 0300000W\nBRAVO,0700N02900W\nCARGO,N04°00' W030°00'", AIRWAY),
        ("name,coordinates\nALPHA,0300000W 100000N\nBRAVO,W029 N07\nCARGO,POINT (-30 4)", AIRWAY),
        ('ident;position\nALPHA;10.0, -30.0\nBRAVO;7,0 -29,0\nCARGO;"04 00 00N\n030 00 00W"', AIRWAY),
    ],
)
def test_each_way_to_write_a_network_gives_the_same(tmp_path, points, table):
    terms = values(assess(scenario(tmp_path, points, table)))
    assert (terms["vertical.opposite.passings"], terms["aircraft.speed"]) == (1, close(SPEED, 1e-3))


@pytest.mark.parametrize(
    ("points", "table", "message"),
    [
        (POINTS, AIRWAY.replace("BRAVO", "BRAVA"), 'airways.csv:3  A1: "BRAVA" is not in the table of waypoints. Did'),
        (POINTS.replace("7,-29", "97,-29"), AIRWAY, "points.csv:3"),
        (POINTS.replace("7,-29", ","), AIRWAY, "points.csv:3  BRAVO has no position"),
        (POINTS, "route,from,to\nA1,ALPHA,BRAVO\nA1,CARGO,10N020W", "airways.csv:3  A1 is broken"),
        (POINTS, "route,from,to\nA1,ALPHA,BRAVO\nA1,BRAVO,CARGO\nA1,BRAVO,1020N", "airways.csv:4  A1 branches"),
        (POINTS, "route,seq,fix\nA1,1,ALPHA\nA1,2,BRAVO\nA1,2,CARGO", "airways.csv:4  A1 has both BRAVO and CARGO"),
        (POINTS, AIRWAY + "B2,ALPHA\n", "airways.csv:5  B2: must have at least two waypoints"),
        (POINTS, AIRWAY + "A1,ALPHA\n", "airways.csv:5  A1: must have at least two waypoints, each of them once"),
        (POINTS, "route,remark\nA1,x", "has no column for waypoint"),
        ("name,lat\nALPHA,1", AIRWAY, "has no column for longitude"),
    ],
)
def test_a_fault_gets_its_row_and_its_fix(tmp_path, points, table, message):
    assert message in refusal(scenario(tmp_path, points, table))


@pytest.mark.parametrize("module", [airways, waypoints])
def test_tables_past_the_limit_are_refused(tmp_path, monkeypatch, module):
    monkeypatch.setattr(module, "MOST_ROWS", 2)
    assert "has over 2 " in refusal(scenario(tmp_path))


def test_the_scenario_overrides_an_airway_and_adds_to_it(tmp_path):
    path = scenario(tmp_path, table=AIRWAY.replace("BRAVO", "WRONG"))
    assert values(assess(path, "airspace.routes.A1.waypoints=[ALPHA, CARGO]"))["aircraft.speed"] == close(447.9, 1e-3)
    path, levels = scenario(tmp_path), "airspace.routes.A1.levels={forward: even, reverse: odd}"
    assert "2 of 2 flights" in refusal(path, levels, "traffic.cleaning.against_allocation=reject")
    assert values(assess(path, "traffic.gate={A1: BRAVO}"))["vertical.opposite.pairs"] == 1
    assert 'Did you mean "A1"?' in refusal(path, "traffic.gate={A11: BRAVO}")


@pytest.mark.parametrize(
    "points",
    [
        "name,Latitude,,,,Longitude,,,\nALPHA,10,30,36,S,20,15,0,W",
        'name;Latitude;\';"""";;Longitude;\';"""";\nALPHA;10;30;36,0;S;20;15;;W',
        "name,Latitude,',″,N/S,Longitude,',″,E/W\nALPHA,10,30,36,S,20,15,0,W",
        "name,Latitude,,,,Longitude,,,\nALPHA,S,10°,30',36″,W,20°,15',0″",
        "name,Latitude,,Longitude,\nALPHA,-10,30.6,-20,15",
        "name,lat,lon,\nALPHA,-10.51,-20.25,12",
        "name,lat,,lon,\nALPHA,-10.51,,-20.25,12",
        "name,lat (DDMMSS),lon (DDDMMSS)\nALPHA,103036S*,0201500W (1)",
        "Name-code designator,Coordinates,ATS route\nALPHA,103036S,A1\n,0201500W*,B2\nBRAVO,070000N,A1\n,0290000W,",
        "name,coordinates\nALPHA,103036S*\nALPHA,0201500W*",
    ],
)
def test_a_position_over_several_cells_is_read_whole(tmp_path, points):
    assert alpha(write(tmp_path, points, "points.csv")) == [pytest.approx((-10.51, -20.25))]


def alpha(path):
    return waypoints.read_waypoints([InputFile(path.name, path)], TableOptions()).find(["ALPHA"])["ALPHA"]


SPLIT = [["Name", "Latitude", None, None, None, "Longitude"], ["ALPHA", 10, 30, 36, "S", 20, 15, 0, "W"]]
PASTED = [["Name", "Coordinates", "Route"], ["ALPHA", "103036S", "A1"], [None, "0201500W*"]]


@pytest.mark.parametrize(
    ("rows", "merged"), [(SPLIT, []), (SPLIT, ["B1:E1", "F1:I1"]), (PASTED, []), (PASTED, ["A2:A3", "C2:C3"])]
)
def test_a_position_over_several_cells_of_a_sheet_is_read_whole(tmp_path, rows, merged):
    with xlsxwriter.Workbook(tmp_path / "points.xlsx") as book:
        sheet = book.add_worksheet()
        for cells in merged:
            sheet.merge_range(cells, "")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert alpha(tmp_path / "points.xlsx") == [pytest.approx((-10.51, -20.25))]


def test_a_longitude_is_not_taken_from_another_waypoint(tmp_path):
    points = "name,coordinates\nALPHA,100000N\nOTHER,0300000W\nBRAVO,07N 029W\nCARGO,04N 030W"
    assert "points.csv:2" in refusal(scenario(tmp_path, points))


@pytest.mark.parametrize(
    ("points", "doubted"),
    [
        (POINTS.replace("lat", "lat (DDMM)").replace(",7,", ",7.05,"), True),
        ("name,lat (DDMM),lon\nALPHA,1000N,-30\nBRAVO,07 00.5N,-29\nCARGO,0400.0N,-30", False),
        ("name,Latitude,,,Longitude,,\nALPHA,10,0,N,30,0,W\nBRAVO,7,0,N,29,0,W\nCARGO,4,0,N,30,0,W", False),
    ],
)
def test_bare_degrees_under_a_heading_with_minutes_are_a_caveat(tmp_path, points, doubted):
    found = [caveat["id"] for caveat in assess(scenario(tmp_path, points))["caveats"] if "points.csv" in str(caveat)]
    assert ["bare-degrees" in name for name in found] == [True] * doubted


@pytest.mark.parametrize("fix", ["10.25N020.25W", "n10.25w20.25", "N1015W02015"])
def test_the_fraction_of_a_fix_is_not_taken_for_minutes(tmp_path, fix):
    def speed(name):
        rows = [
            LONG,
            *flight("A", route=f"DCT {name} DCT", ALPHA=0, **{"00N015W": 170}),
            *flight("B", 360, "DCT", **{name: 0}, ALPHA=75),
        ]
        terms = values(assess(scenario(tmp_path, rows=rows)))
        return terms["vertical.flights"], terms["aircraft.speed"]

    assert speed(fix) == (2, close(speed("1015N02015W")[1], 1e-9))


def test_a_name_that_occurs_twice_is_settled_by_the_flight(tmp_path):
    points = POINTS + "DELTA,50,9\nDELTA,4,-30.001\nECHOS,50,19\n"
    rows = [LONG, *flight("A", route="DCT", ALPHA=0, DELTA=45), *flight("B", 360, "DCT", DELTA=0, ECHOS=48)]
    terms = values(assess(scenario(tmp_path, points, rows=rows)))
    assert (terms["vertical.flights"], terms["traffic.rejected_share"]) == (2, 0)


@pytest.mark.parametrize(
    ("name", "position"),
    [
        *{"10N020W": (10, -20), "1030N02015W": (10.5, -20.25), "103000S1201500E": (-10.5, 120.25)}.items(),
        *{"1020N": (10, -20), "1020E": (10, 20), "1020S": (-10, 20), "1020W": (-10, -20)}.items(),
        *{"10N20": (10, -120), "H5250": (52.5, -50), "1070N02000W": None, "95N020W": None, "ALPHA": None}.items(),
    ],
)
def test_coordinates_as_flight_plans_and_arinc_424_write_them(name, position):
    assert written_position(name) == position


@pytest.mark.parametrize(
    ("route", "ends", "flown", "guessed"),
    [
        ("DCT", {"ALPHA": 0, "EASTY": 45}, "ALPHA EASTY", False),
        ("", {"ALPHA": 0, "0730N02800W": 25}, "ALPHA 0730N02800W", False),
        (
            "N0470F350 ALPHA A1 CARGO DCT 0428N DCT EASTY",
            {"ALPHA": 0, "EASTY": 72},
            "ALPHA BRAVO CARGO 0428N EASTY",
            False,
        ),
        ("A1", {"09N030W": 0, "DELTA": 61}, "09N030W BRAVO CARGO DELTA", False),
        ("A1", {"09N031W": 0, "DELTA": 61}, "09N031W DELTA", True),
        ("A1 DCT X9", {"ALPHA": 0, "HOTEL": 70}, "", False),
        ("", {"ALPHA": 0, "HOTEL": 70}, "ALPHA HOTEL", True),
    ],
)
def test_the_path_between_two_reports(tmp_path, route, ends, flown, guessed):
    sample = read(tmp_path, [LONG, *flight("A", route=route, **ends)], net=network(places=PLACES))
    assert " ".join(name for stops in paths(sample) for name, _ in stops) == flown
    assert sample.flights["guess"].any() == guessed


@pytest.mark.parametrize(("other_way", "guessed"), [("BRAVO", False), ("07N032W", True)])
def test_with_no_route_given_a_choice_between_two_airways_is_a_guess(tmp_path, other_way, guessed):
    rows = [LONG, *flight("A", route="", ALPHA=0, CARGO=48), *flight("B", 360, CARGO=5, ALPHA=53)]
    results = assess(scenario(tmp_path, table=f"{AIRWAY}B2,ALPHA\nB2,{other_way}\nB2,CARGO\n", rows=rows))
    assert ("sample-guessed-paths" in factors(results)) == guessed


def test_a_callsign_is_not_flown_direct_from_one_row_to_the_next(tmp_path):
    header = "callsign,route,entry fix,entry time,entry level,exit fix,exit time"
    rows = ["A,DCT,10N030W,2025-01-01 10:00,350,07N030W,10:23", "A,DCT,04N030W,2025-01-01 10:46,350,01N030W,11:09"]
    results = assess(scenario(tmp_path, rows=[header, *rows]))
    assert values(results)["vertical.flight_time"] == close(46 / 60)
    assert "sample-guessed-paths" not in factors(results)


def test_named_waypoints_need_their_table(tmp_path):
    write(tmp_path, "\n".join(ROWS), "sample.csv")
    path = write(tmp_path, SETTINGS + "traffic: {reports: {sample: {table: sample.csv}}}")
    assert "airspace.waypoints: is needed" in refusal(path)
