"""Headings as people word them, values over several columns, and columns that are not recognised. All invented."""

import datetime

import pytest

from crmspec.data.aircraft_types import aircraft_types
from crmspec.data.fleet import read_fleet
from crmspec.data.groups import read_groups
from crmspec.data.lateral_reports import read_lateral_reports
from crmspec.data.lhd import headings as lhd
from crmspec.data.lhd.reports import read_reports
from crmspec.data.lhd.returns import read_returns
from crmspec.data.measurements import read_cross_track
from crmspec.data.tables import TableOptions, read_tables
from crmspec.data.tables.columns import match_header
from crmspec.data.traffic import headings as traffic
from crmspec.data.traffic.approval_list import read_approvals
from crmspec.data.waypoints import read_waypoints

NONE = TableOptions()


def column_of(heading, columns):
    return next(iter(match_header([heading], columns, {}).found), None)


LHD_HEADINGS = {
    "duration": "Total time of deviation; Duration at incorrect level (seconds); Duration of deviation; LHD duration "
    "(min); Time spent at incorrect FL (s); Minutes at wrong level; Durée de l'écart (secondes); Duración de la "
    "desviación (seg); Tempo no nível incorreto (segundos); Time of deviation (min); DurationOfEvent_sec",
    "deviation": "Total height deviation; Vertical deviation (ft); Size of deviation in metres; Desviación vertical",
    "cleared_level": "Assigned flight level; FL assigned; ATC cleared level; Nivel de vuelo autorizado",
    "observed_level": "Flight level observed; Actual altitude (ft); Niveau de vol observé",
    "levels_crossed": "No. of FLs crossed; Number of flight levels crossed without clearance",
    "rate": "Rate of climb or descent (ft/min); Estimated vertical speed (fpm)",
    "date": "Date and time of measurement; Date of incident",
    "cause": "Cause of deviation",
    "route": "Air route",
    "callsign": "Flight identification",
    "geographical_position": "Geographical location",
    None: "Time of deviation; Flight duration limit; Lateral deviation (NM); Duration of delay; "
    "Requested flight level; State of registry; Date of report; Time to report (min); Ground speed (kt); "
    "Event No; Incident; Entry; Level",
}
TRAFFIC_HEADINGS = {
    "registration": "Registration No; A/C Reg.; Aircraft registration marks; Nº de matrícula",
    "type": "ICAO aircraft type designator; Aircraft type and series; A/C type",
    "time": "Time at waypoint passing; Actual time over fix (UTC); Time UTC+8; Beijing time",
    "entry_time": "Time of entry into FIR; Hora de entrada; RVSM entry time (UTC)",
    "exit_level": "Flight level at FIR exit point; Nivel de vuelo de salida",
    "entry_fix": "FIR entry point name",
    None: "Nav equipment; State of operator; Flight time; Departure time; Flight type; Requested level; "
    "Serial number; Total time",
}


@pytest.mark.parametrize(("columns", "headings"), [(lhd.COLUMNS, LHD_HEADINGS), (traffic.COLUMNS, TRAFFIC_HEADINGS)])
def test_a_heading_is_known_by_its_words_and_never_taken_for_another_quantity(columns, headings):
    expected = {heading: name for name, listed in headings.items() for heading in listed.split("; ")}
    assert {heading: column_of(heading, columns) for heading in expected} == expected


def reports(file, text, **options):
    return read_reports([file(text)], TableOptions(**options)).reports


def test_the_fields_of_the_afi_form_for_height_deviations(file, notes):
    text = (
        "State of registry,Flight identification,Operator,State of operator,Aircraft type and series,Registration,"
        "Serial number,Mode S address,Total height deviation,Total time of deviation,Cause of deviation,"
        "Date and time of measurement,Assigned flight level,Observed flight level,Air route,Geographical location,"
        "Description of incident\nZZ,XAA1,XAA,ZZ,B744,ZZ-A,27,4001,2000 ft,90 s,Crew,2024-03-13 08:15,350,370,UZ1,"
        "10N 020W,Climbed for 2 min\n"
    )
    (report,) = reports(file, text)
    assert (report.deviation, report.cleared_level, report.observed_level) == (2000, 35000, 37000)
    assert (report.duration, report.date, report.location) == (pytest.approx(0.025), datetime.date(2024, 3, 13), None)
    assert notes == []


@pytest.mark.parametrize(
    ("headings", "rows", "seconds"),
    [
        ("Duration (min),Duration (sec)", ["1,55", ",30", "2,", ","], [115, 30, 120, None]),
        ("Duration (sec),Duration (min)", ["55,1"], [115]),
        ("Duration (h),min,s", ["1,2,3"], [3723]),
        ("Total time of deviation (min),Total time of deviation (s)", ["1,55"], [115]),
        ("Duration (hh),Duration (mm)", ["1,5"], [3900]),
        ("Minutes,Seconds", ["1,55"], [115]),
        ("Duration (min),Duration (s)", ["2,115", "1,45"], [115, 45]),
        ("Duration (min),Duration (s)", ["0.5,30"], [30]),
        ("Duration (mm:ss),Remarks", ["1.55,", "1;30,", "2.1,"], [115, 90, 130]),
        ("Duration,Remarks", ["2 minutos y 30 segundos,", "1 hr 5 mins,", "45 seg,"], [150, 3900, 45]),
    ],
)
def test_durations(file, notes, headings, rows, seconds):
    read = reports(file, "\n".join([f"{headings},category", *(f"{row},B" for row in rows)]))
    assert [report.duration and round(report.duration * 3600) for report in read] == seconds
    assert notes == []


def test_dates_times_and_positions_over_several_columns(file):
    text = "Callsign,Year,Month,Day,Hour,Minute,Fix,FL\nA,2024,2,1,8,5,P,350\nA,24,Feb,3,0,0,P,350\n"
    (table,) = read_tables([file(text)], traffic.COLUMNS)
    assert table.dates("date").checked().to_list() == [datetime.date(2024, 2, 1), datetime.date(2024, 2, 3)]
    assert (table.times("time").checked().to_list(), table.others) == ([29100, 0], [])
    for text in (
        "name,Lat deg,Lat min,Lat sec,N/S,Lon deg,Lon min,E/W\nA,22,30,36,S,30,15,W",
        "name,Latitude,N/S,Longitude,E/W\nA,22.51,S,-30.25,W",
        "name,Latitude,,Longitude,\nA,22.51,S,30.25,W",
        "name,lat,lat sign,lon,lon sign\nA,22.51,S,30.25,W",
        "name,LAT_DEG,LAT_MIN,LAT_SEC,LAT_HEMIS,LONG_DEG,LONG_MIN,LONG_HEMIS\nA,22,30,36,S,30,15,W",
        "name,Latitude,Longitude,Direction\nA,-22.51,-30.25,E",
    ):
        (point,) = read_waypoints([file(text)], NONE).find(["A"])["A"]
        assert point == pytest.approx((-22.51, -30.25))


@pytest.mark.parametrize(
    ("read", "text", "said"),
    [
        (read_reports, "category,Time of deviation\nB,5", '{duration: "Time of deviation"}'),
        (read_reports, "category,持续时间\nB,90", '{duration: "持续时间"}'),
        (read_reports, "category,Delay (min)\nB,5", '{duration: "Delay (min)"}'),
        (read_reports, "category,Time\nB,5 min", '{duration: "Time"}'),
        (
            read_reports,
            "category,Duration of event,Duration of deviation\nB,,5 s",
            '{duration: "Duration of deviation"}',
        ),
        (read_reports, "category,Duration of deviation\nB,5", "gives no known unit"),
        (
            read_reports,
            "category,Duration of deviation\nB,5 s\nB,a while",
            "unread-cells 3: Duration of deviation: the cell",
        ),
        (read_reports, "category,Duration of deviation (h)\nB,90", "implausible 2"),
        (read_reports, "duration (s),Event category\n5,Serious", "is not a category"),
        (read_reports, "duration (min),category,levels crosed\n5,B,2", "looks like levels_crossed"),
        (read_reports, "duration (min),Duration (s),category\n5,90,B", "split-duration 2"),
        (read_reports, "duration (s),rate (kt)\n5,1500", "is outside 0.49 to 300 kt"),
        (read_returns, "month,return,Hours logged by ATC\n2024-01,nil,900", "{flight_time:"),
        (read_approvals, "operator,Remark\nAAA,no\nBBB,", '{approved: "Remark"}'),
        (read_approvals, "operator,Remark\nAAA,31/12/2020\nBBB,", '{until: "Remark"}'),
        (read_approvals, "operator,Remark\nAAA,31DEC20\nBBB,", '{until: "Remark"}'),
        (read_approvals, "operator,rvsm,Remark\nAAA,yes,\nBBB,yes,Revoked in May", "unread-approved 3"),
        (read_approvals, "operator,Kennzeichen\nAAA,ZZ-ABC", '{registration: "Kennzeichen"}'),
        (read_reports, "category,Time in sector at wrong level\nB,90", "looks like duration"),
        (read_reports, "duration (s),Co-ordination failures\n60,3", "looks like events"),
        (read_returns, "month,return,movements,average time (min)\n2024-01,nil,,30", "gives no flight time"),
        (read_groups, "group,weight,mean (ft),sd (ft),tail (ft)\nB737NX,1,0,40,60", "read as Gaussian"),
        (read_fleet, "type,flights,Total flight time\nA320,3,\nB738,1,2", "flight_time is not read"),
        (aircraft_types, "type,length (m),Wing width (m)\nA320,37,36", '{wingspan: "Wing width (m)"}'),
        (read_cross_track, "xte (NM),Offset to\n0.1,left", '{side: "Offset to"}'),
        (read_lateral_reports, "deviation (NM),Number of events\n20,3", "may count events"),
    ],
)
def test_no_default_stands_in_silence_for_a_column_that_is_there(file, notes, read, text, said):
    read([file(text)], NONE)
    (note,) = notes
    assert note.startswith("caveat")
    assert said in note


def test_an_unknown_unit_is_not_taken_for_the_usual_one(file, notes):
    reports(file, "category,Off by yards\nB,300", columns={"deviation": "Off by yards"})
    assert '"yard", which is no known unit' in notes[0]


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_reports, "S/N,category,Remarks,Flight No,Squawk,Aircraft type,Empty\n1,B,Held 5 min,12,4000,A320,"),
        (read_reports, "#,category\n1,B\n2,B\n3,B"),
        (read_approvals, "operator,Remark,Last updated,Serial No\nAAA,Oslo,2024-01-13,0\nB,Not expired,2024-01-13,7"),
    ],
)
def test_harmless_columns_raise_no_doubt(file, notes, read, text):
    read([file(text)], NONE)
    assert notes == []


def test_the_fields_of_the_afi_form_for_monthly_movements(file, notes):
    average = "Average time per movement in level band FL290 – FL410"
    text = (
        "Month,Return,Total IFR movements for the month,Total monthly IFR movements in the band FL290 – FL410,"
        f"{average}: level flight (min),{average}: climbing and descending (min)\n2024-01,nil,900,600,25,5\n"
    )
    assert (read_returns([file(text)], NONE)[0].hours, notes) == (pytest.approx(300), [])


def test_the_fields_of_the_afi_form_for_traffic():
    fields = "Date,Route,Callsign,Aircraft type,Operator,Departure aerodrome,Destination aerodrome,Nav equipment,"
    found = match_header(f"{fields}Waypoint,Time at waypoint passing,FL".split(","), traffic.COLUMNS, {}).found
    names = "date route callsign type operator origin destination waypoint time level"
    assert sorted(found, key=lambda name: found[name].index) == names.split()


def test_flights_are_not_taken_for_flight_time(file):
    fleet = read_fleet([file("type,Total flights,Total flight hours\nA320,3,7")], NONE)
    assert (fleet.flights, fleet.flight_time) == ({"A320": 3}, {"A320": 7})
