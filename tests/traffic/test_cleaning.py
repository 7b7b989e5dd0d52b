"""From rows to flights: the layouts, and each rule for a typing error."""

import random

import pytest

from crmspec.data.traffic.findings import REJECTED
from crmspec.errors import InputError
from tests.traffic.sky import LONG, ROUTES, WIDE, at, flight, found, network, passings, paths, read, southbound

SOUTH = [("ALPHA", 0), ("BRAVO", 23), ("CARGO", 46), ("DELTA", 69)]
ODD, EVEN = frozenset(range(10, 700, 20)), frozenset(range(0, 700, 20))


def later(stops, minutes):
    return [(name, time + minutes) for name, time in stops]


def names(stops):
    return [name for name, _ in stops]


@pytest.mark.parametrize(
    "lines",
    [
        [LONG, *flight("A", ALPHA=-30, DELTA=39)],
        [LONG, *flight("A", route="", ALPHA=-30, DELTA=39)],
        [WIDE, "30/12/2024,A,B738,A1,ALPHA,2330,350,DELTA,0039,"],
        [
            "DATA;CHAMADA;TIPO;ORIGEM;DESTINO;FIXO ENT;HORA ENT;NIVEL ENT;AEROVIA;FIXO SAI;HORA SAI;NIVEL SAI",
            "30/12/2024;a;B738;GVAC;SBRF;alpha ;23:30;F350;a-1;DELTA;39;35000",
        ],
        [
            "Fecha,Indicativo,Tipo de aeronave,Punto de entrada,Hora de entrada,Nivel de entrada,Punto de salida,"
            "Hora de salida,Punto 1,Hora 1,Nivel 1,Punto 2,Hora 2,Nivel 2",
            "30/12/2024,A,B738,ALPHA,2330,350,DELTA,0039,CARGO,0016,350,,,",
        ],
        [
            "Date;Indicatif;Type d'aéronef;Point d'entrée;Heure d'entrée;Niveau;Point de sortie;Heure de sortie",
            "30/12/2024;A;B738;ALPHA;23h30;FL350;DELTA;00h39",
        ],
        ["date,callsign,type,fix,time,fl,fix,time,fl", "30/12/2024,A,B738,ALPHA,2330,350,DELTA,0039,350"],
        ["date,flight,type,route,direction,entry time,entry level,exit time", "30/12/2024,A,B738,A1,S,2330,350,0039"],
        ["date,callsign,type,fix,time,level", "30/12/2024,A,B738,ALPHA,2330,350", "31/12/2024,A,B738,DELTA,0039,350"],
        # Every report has the date on which the flight began.
        ["dof,callsign,type,fix,time,level"]
        + [f"30/12/2024,A,B738,{fix},350" for fix in ("ALPHA,2330", "BRAVO,2353", "CARGO,0016", "DELTA,0039")],
    ],
)
def test_layouts_of_a_flight_across_midnight(tmp_path, lines):
    sample = read(tmp_path, lines)
    assert paths(sample) == [later(SOUTH, -30)]
    assert found(sample) == []


def test_a_daily_flight_across_midnight_with_true_dates(tmp_path):
    rows = [f"{day}/12/2024,A,B738,{fix},350" for day in (28, 29) for fix in ("DELTA,0039", "ALPHA,2330")][1:]
    sample = read(tmp_path, ["date,callsign,type,fix,time,level", *rows, "30/12/2024,A,B738,DELTA,0039,350"])
    assert paths(sample) == [later(SOUTH, -30 - 1440 * days) for days in (2, 1)]


def test_the_shortest_way_may_change_route(tmp_path):
    sample = read(tmp_path, [LONG, *flight("A", route="Q7", ALPHA=0, EASTY=70)])
    assert names(paths(sample)[0]) == ["ALPHA", "BRAVO", "CARGO", "EASTY"]
    assert found(sample) == [(2, "off_route", "corrected")]


def test_the_route_filed_goes_before_the_shortest(tmp_path):
    net = network(ROUTES | {"Z1": ("ALPHA", "FOXES", "CARGO")})
    sample = read(
        tmp_path,
        [LONG, *flight("A", route="Z1/A1", ALPHA=0, FOXES=24), *flight("B", route="Z1", ALPHA=5, CARGO=55)],
        net=net,
    )
    assert names(paths(sample)[1]) == ["ALPHA", "FOXES", "CARGO"]


@pytest.mark.parametrize(
    ("heading", "cell", "allocation", "first"),
    [
        ("direction", "northbound", (), "DELTA"),
        ("direction", "175", (), "ALPHA"),
        ("origin", "GVAC", (), "ALPHA"),
        ("exit fix", "ALPHA", (), "BRAVO"),
        ("remark", "", (ODD, EVEN), "ALPHA"),
        ("remark", "", (EVEN, ODD), "DELTA"),
        ("remark", "", (None, frozenset()), "ALPHA"),
        ("remark", "", (), "DELTA"),  # odd levels are for tracks from 0° to 179°
    ],
)
def test_one_report_is_flown_along_its_route(tmp_path, heading, cell, allocation, first):
    lines = [f"{LONG},{heading}", flight("A", kind="XXXX", BRAVO=100)[0] + f",{cell}"]
    (stops,) = paths(read(tmp_path, lines, net=network(A1=allocation), default_speed=430))
    assert stops[0][0] == first
    # 179.2 NM at 430 kt take 25 minutes.
    assert [time - 100 for _, time in stops] == [25 * (k - names(stops).index("BRAVO")) for k in range(len(stops))]


def test_one_report_takes_the_speed_of_its_type(tmp_path):
    slow, fast = paths(read(tmp_path, [LONG, *flight("A", kind="E190", ALPHA=0), *flight("B", kind="B744", ALPHA=1)]))
    assert 60 < fast[-1][1] - 1 < slow[-1][1] < 80


@pytest.mark.parametrize(
    "again",
    [
        later(SOUTH, 1440),
        later(SOUTH, 140),  # soon enough to have flown back to ALPHA
        [("DELTA", 110), ("CARGO", 133), ("BRAVO", 156), ("ALPHA", 179)],
        [("CARGO", 120), ("BRAVO", 143)],
    ],
)
def test_a_callsign_used_again_is_another_flight(tmp_path, again):
    sample = read(tmp_path, [LONG, *southbound("A"), *flight("A", **dict(again))])
    assert (paths(sample), found(sample)) == ([SOUTH, again], [])


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_two_flights_with_one_callsign_at_once(tmp_path, layout):
    lines = [LONG, *southbound("A"), *flight("A", route="A2", ECHOS=10, FOXES=33, GOLFS=56, HOTEL=79)]
    if layout == "wide":
        lines = [
            WIDE,
            "31/12/2024,A,B738,A1,ALPHA,0000,350,DELTA,0109,350",
            "31/12/2024,A,B738,A2,ECHOS,0010,350,HOTEL,0119,350",
        ]
    sample = read(tmp_path, lines)
    assert [names(stops) for stops in paths(sample)] == [list(ROUTES["A1"]), list(ROUTES["A2"])]
    assert {rule for _, rule, _ in found(sample)} == {"shared_callsign"}


@pytest.mark.parametrize("clock", ["0044", "0046", "0049"])
def test_a_flight_that_two_states_report_is_one(tmp_path, clock):
    north = [
        WIDE,
        "31/12/2024,A,B738,A1,ALPHA,0000,330,CARGO,0046,330",
        "31/12/2024,B,B738,A1,CARGO,0010,360,ALPHA,0056,360",
    ]
    south = [WIDE, f"31/12/2024,A,B738,A1,CARGO,{clock},350,DELTA,0109,350"]
    sample = read(tmp_path, north, south)
    assert paths(sample)[0] == SOUTH
    assert (sample.total.used, [tally.used for tally in sample.by_source]) == (2, [2, 1])
    assert passings(sample) == (0, 0)  # A meets B while still at FL330


def test_one_report_from_each_of_two_states(tmp_path):
    assert paths(read(tmp_path, [LONG, *flight("A", BRAVO=23)], [LONG, *flight("A", CARGO=46)]))[0][1:3] == SOUTH[1:3]
    assert names(paths(read(tmp_path, [LONG, *flight("A", BRAVO=23)], [LONG, *flight("A", CARGO=46)]))[0]) == names(
        SOUTH
    )


def test_a_single_report_at_a_boundary_carries_the_flight_on(tmp_path):
    sample = read(tmp_path, [LONG, *flight("A", ALPHA=0, BRAVO=23, CARGO=46)], [LONG, *flight("A", CARGO=47)])
    assert (names(paths(sample)[0]), found(sample)) == (names(SOUTH), [])
    assert [tally.one_report_a_flight for tally in sample.by_source] == [False, True]


def test_duplicates(tmp_path):
    sample = read(tmp_path, [LONG, *southbound("A"), *southbound("a ", 1)])
    assert paths(sample) == [SOUTH]
    assert found(sample) == [(row, "duplicate", "rejected") for row in (6, 7, 8, 9)]
    assert sample.total.rejected_share == 0
    row = "31/12/2024,A,B738,A1,ALPHA,0000,350,DELTA,0109,350"
    assert found(read(tmp_path, [WIDE, row, row])) == [(3, "duplicate", "rejected")]


@pytest.mark.parametrize(
    ("mistyped", "rule"),
    [
        (f"BRAVO,{at(3)},350", "impossible_speed"),
        (f"BRAVO,{at(53)},350", "impossible_speed"),
        (f"BRAVO,{at(563)},350", "stray_report"),
        (f"BRAV0,{at(23)},350", "unknown_fix"),
        ("BRAVO,25:61,350", "no_time"),
        (f"BRAVO,{at(23)},F3S0", "no_level"),
        (f"BRAVO,{at(23)},348", "between_levels"),
    ],
)
def test_a_typing_error_between_sound_reports_is_corrected(tmp_path, mistyped, rule):
    rows = southbound("A")
    rows[1] = f"A,B738,A1,{mistyped}"
    sample = read(tmp_path, [LONG, *rows])
    assert (paths(sample), found(sample)) == ([SOUTH], [(3, rule, "corrected")])
    assert sample.total.rejected_share == 0


def test_a_flight_that_loses_an_end_counts_as_rejected(tmp_path):
    sample = read(tmp_path, [LONG, *flight("A", ALFA=0, BRAVO=23, CARGO=46, DELTA=69), *southbound("B", 100)])
    assert (paths(sample)[0], found(sample)) == (SOUTH[1:], [(2, "unknown_fix", "rejected")])
    assert sample.total.rejected_share == 0.5


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        ("31/12/2024,A,B738,A1,ALPHA,0300,350,DELTA,0310,350", "impossible_speed"),
        ("30/12/2024,A,B738,A1,ALPHA,0130,350,DELTA,0030,350", "impossible_speed"),
        ("31/12/2024,A,B738,A1,ALPHA,0300,350,NOWAY,0409,350", "unknown_fix"),
        ("31/12/2024,A,B738,A1,NOONE,0300,350,NOWAY,0409,350", "unknown_fix"),
        ("31/12/2024,A,B738,A1,ALPHA,0300,350,HOTEL,0409,350", "no_route"),
        ("31/12/2024,A,B738,A1,ALPHA,0300,,DELTA,0409,", "no_level"),
        ("31/12/2024,A,B738,A1,ALPHA,0300,350,DELTA,,350", "no_time"),
        ("32/12/2024,A,B738,A1,ALPHA,0300,350,DELTA,0409,350", "no_time"),
    ],
)
def test_a_row_that_cannot_be_mended_is_one_rejected_flight(tmp_path, row, rule):
    sample = read(tmp_path, [WIDE, "31/12/2024,A,B738,A1,ALPHA,0000,350,DELTA,0109,350", row])
    assert (paths(sample), found(sample)) == ([SOUTH], [(3, rule, "rejected")])
    assert (sample.total.lost, sample.total.rejected_share) == (1, 0.5)


def test_the_rules_can_be_set(tmp_path):
    hasty, astray = (
        [LONG, *flight("A", ALPHA=0, **mistyped, CARGO=46, DELTA=69)] for mistyped in ({"BRAVO": 3}, {"FIR": 23})
    )
    assert read(tmp_path, hasty, impossible_speed="reject").total.lost == 1
    assert paths(read(tmp_path, hasty, impossible_speed="keep"))[0][1] == ("BRAVO", 3)
    assert read(tmp_path, astray, unknown_fix="reject").total[:4] == (0, 0, 0, 1)
    sample = read(tmp_path, astray, fix_corrections=(("fir", "BRAVO"),), type_corrections=(("B738", "B38M"),))
    assert set(sample.findings.table()["action"]) == {"Replaced by BRAVO", "Replaced by B38M"}
    assert sample.types[sample.flights["type"][0]] == "B38M"


def test_speed_is_capped(tmp_path):
    assert read(tmp_path, [LONG, *flight("A", ALPHA=0, DELTA=50)]).flights["speed"].tolist() == [575]


def test_flights_outside_the_band_are_no_loss(tmp_path):
    climbing = flight("C", ALPHA=(0, 200), BRAVO=(23, 280), CARGO=(46, 300), DELTA=(69, 300))
    sample = read(tmp_path, [LONG, *southbound("A", level=280), *southbound("B", level=430), *climbing])
    assert (sample.total.outside_band, sample.total.rejected_share, sample.hours) == (2, 0, 46 / 60)
    assert read(tmp_path, [LONG, *southbound("A", level=280)], lowest=280).total.used == 1


@pytest.mark.parametrize(
    ("action", "status", "level"), [("keep", "used", [34]), ("correct", "corrected", [35]), ("reject", "rejected", [])]
)
def test_levels_against_the_allocation(tmp_path, action, status, level):
    lines = [LONG, *flight("A", 340, ALPHA=0, DELTA=69)]
    sample = read(tmp_path, lines, net=network(A1=(ODD, EVEN)), against_allocation=action)
    assert found(sample) == [(row, "against_allocation", status) for row in (2, 3)]
    assert sample.points["before"][sample.flights["first"]].tolist() == level


@pytest.mark.parametrize(
    ("lines", "missing"),
    [
        (["callsign,waypoint,time,level", "A,ALPHA,0815,350"], "date"),
        (["callsign,waypoint,time,FLVL", f"A,ALPHA,{at(0)},350"], "level"),
        (["date,callsign,entry fix,entry time,level,exit time", "31/12/2024,A,ALPHA,0815,350,0915"], "exit_fix"),
    ],
)
def test_a_missing_column_is_named(tmp_path, lines, missing):
    with pytest.raises(InputError, match=f"state0.csv:1  has no column for {missing}.*`columns:"):
        read(tmp_path, lines)


@pytest.mark.parametrize("seed", range(30))
def test_every_row_is_accounted_for(tmp_path, seed):
    """Whatever the typing errors, each row that has no finding is in a flight, at its own time."""
    rng = random.Random(seed)
    long, wide = [LONG], [WIDE]
    for _ in range(rng.choice([0, 1, 3, 40])):
        route = rng.choice(list(ROUTES))
        stops, start, callsign = ROUTES[route][:: rng.choice([1, -1])], rng.randrange(1300), f"T{rng.randrange(25)}"
        if rng.random() < 0.5:
            long += flight(callsign, 350, route, **{stop: start + 23 * k for k, stop in enumerate(stops)})
        else:
            wide.append(
                f"31/12/2024,{callsign},B738,{route},{stops[0]},{at(start)[11:]},350,"
                f"{stops[-1]},{at(start + 60)[11:]},350"
            )
    for lines in (long, wide):
        for k in rng.sample(range(1, len(lines)), len(lines) // 3):
            cells = lines[k].split(",")
            place = rng.randrange(len(cells))
            cells[place] = rng.choice(["", "?!", "250", rng.choice(lines[1:]).split(",")[place]])
            lines[k] = ",".join(cells)
        lines += rng.sample(lines[1:], len(lines) // 8)
    sample = read(
        tmp_path, long, wide, net=network(A2=(ODD, EVEN)), against_allocation=rng.choice(["keep", "correct", "reject"])
    )
    table = sample.findings.table()
    flown = {(name, at(time)) for stops in paths(sample) for name, time in stops}
    noted = set(table.filter(table["status"] != "used").select("file", "row").rows())
    noted |= set(table.filter(table["rule"] == "duplicate").select("file", "row").rows())
    for row, line in enumerate(long[1:], 2):
        assert ("state0.csv", row) in noted or tuple(line.split(",")[3:5]) in flown
    for row, line in enumerate(wide[1:], 2):
        assert ("state1.csv", row) in noted or any(name == line.split(",")[4] for name, _ in flown)
    assert set(table.filter(table["action"] == "Flight left out")["status"]) <= {REJECTED}
    assert (sample.flights["seconds"] >= 0).all()


@pytest.mark.parametrize(
    ("levels", "rule"),
    [
        *(((level, level), "doubtful_level") for level in (0, 35, 3500, 8839, 10668, 11887)),
        ((35, ""), "doubtful_level"),
        *((levels, "outside_band") for levels in ((0, 250), (35, 90), (100, 110), (10500, 10500), (430, 430))),
    ],
)
def test_a_mistyped_level_is_a_loss_and_a_low_flight_is_none(tmp_path, levels, rule):
    sample = read(tmp_path, [LONG, *southbound("A"), *flight("B", DELTA=(0, levels[0]), ALPHA=(69, levels[1]))])
    assert {(broken_rule, status) for _, broken_rule, status in found(sample) if broken_rule != "no_level"} == {
        (rule, REJECTED)
    }
    assert sample.total.rejected_share == (0.5 if rule == "doubtful_level" else 0)
