"""Rows, columns and titles that must not be lost in silence. All the tables are invented."""

import pytest

from crmspec.data.aircraft_types import aircraft_types
from crmspec.data.fleet import read_fleet
from crmspec.data.groups import read_groups
from crmspec.data.lateral_reports import read_lateral_reports
from crmspec.data.lhd.reports import read_reports
from crmspec.data.lhd.returns import read_returns
from crmspec.data.measurements import read_ase, read_cross_track
from crmspec.data.tables import Column
from crmspec.data.traffic.approval_list import read_approvals
from crmspec.data.waypoints import read_waypoints
from crmspec.errors import InputError
from tests.support import assess, write
from tests.tables.layouts import HEADER, ROWS, delimited, events, read, read_with, topics, workbook
from tests.tables.test_account import SCENARIO

TWO_REPORTS = delimited([HEADER, *ROWS[:2]])
RETURNS = "month,FIR,return,flight time (h)\n"


@pytest.fixture
def reading(file):
    """What a reader gives for a file, and the account of it."""
    return lambda reader, content: read_with(reader, [file(content, "x")])


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_reports, TWO_REPORTS + ",,,,150,E"),
        (read_reports, TWO_REPORTS + "Total loss of contact,,,,600,E"),
        (read_reports, TWO_REPORTS + "S1,2024-08-16,Somme,FL340,600,E"),
        (read_lateral_reports, "date,deviation (NM)\n2024-01-13,10\n2024-01-13,12\n14 Jan 2024,"),
        (read_groups, "group,mean (ft),gaussian sd (ft)\nA320,0,50\nB737,0,60\nGLEX,0,110"),
        (aircraft_types, "type,speed (kt)\nC550,240\nC560,250\nGLEX,490"),
        (read_waypoints, "name,lat,lon\nSUM,50,50\nALPHA,10,60\nDITTO,60,110"),
    ],
)
def test_a_real_row_is_no_total_note_or_ditto(reading, reader, text):
    (line,) = reading(reader, text)[1].read
    assert (line.rows, line.not_read) == (3, ())


def test_a_row_that_only_its_sum_shows_to_be_a_total_gets_a_message(reading):
    fleet, account = reading(read_fleet, "type,flights\nA320,100\nB738,200\nA332,70\nKaikki,370")
    assert (sum(fleet.flights.values()), account.caveats) == (370, [])
    assert "row 5: A row has the sum of other rows" in account.warnings[0]


def test_totals_of_rounded_hours_and_statistics_are_no_data(reading):
    hours = {"2024-01": (100.4, 200.4, 301), "2024-02": (100.3, 150.3, 251)}
    rows = [
        [month, fir, "nil", each]
        for month in hours
        for fir, each in zip(("N", "S", "Kaikki"), hours[month], strict=True)
    ]
    assert {entry.location for entry in reading(read_returns, RETURNS + delimited(rows))[0]} == {"N", "S"}
    assert len(reading(read_reports, TWO_REPORTS + "Average,,,,75,")[0].reports) == 2


@pytest.mark.parametrize(
    ("reader", "content", "topic"),
    [
        (read_fleet, "type,flights\nA320,100\nB738,200\nGLEX,300", "taken-for-total"),
        (read_lateral_reports, "date,deviation (NM)\n2024-01-13,10\n2024-01-14,15\n,25", "taken-for-total"),
        (read_returns, RETURNS + "2024-01,N,nil,100\n2024-01,S,nil,200\n2024-01,All FIRs,nil,320", "possible-total"),
        (read_reports, "date,duration (s),Additional duration (s)\n2024-08-14,10,600", "unread-duration"),
        (read_reports, "duration (s),levels crossed,Levels crossed (opposite)\n9,1,2", "unread-levels-crossed"),
        (read_ase, "group,ASE (ft),count\nA320,50,100\nA320,-250,3", "unread-events"),
        (read_cross_track, "xte (NM),Frequency\n0,500\n-5,3", "unread-events"),
        (read_lateral_reports, "deviation (NM),Occurrences\n10,4", "unread-events"),
        (lambda *given: read_waypoints(*given).find(["A"]), "name,lat,Side,lon\nA,1,S,2", "unread-hemisphere"),
        (read_approvals, "registration,Remarks\nZZ-AAA,not RVSM approved", "unread-approved"),
        (read_approvals, "registration,type\nZZ-AAA,B738\n\nWithdrawn approvals\nZZ-AAB,B738", "unread-approved"),
        (read_approvals, "Expired approvals\nregistration,type\nZZ-AAA,B738", "unread-approved"),
        (read_approvals, workbook({"Withdrawn": [["registration"], ["ZZ-AAA"]]}), "unread-approved"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_what_is_in_doubt_is_a_caveat(reading, reader, content, topic):
    assert [name.partition("-x")[0] for name in topics(reading(reader, content)[1])] == [topic]


@pytest.mark.parametrize(
    ("title", "doubted"),
    [("All times are local", True), ("Times in UTC+8", True), ("Times in UTC", False), ("Singapore FIR", False)],
)
def test_a_zone_in_a_title_is_a_caveat(reading, title, doubted):
    account = reading(read_reports, f"{title}\ndate,time,duration (s)\n2024-08-14,08:15,10")[1]
    assert topics(account) == ["time-zone-x"] * doubted


def test_a_quote_alone_in_a_cell_is_a_ditto_mark(file):
    text = delimited([HEADER, ROWS[0]]) + 'N2,",",FL340,60,"\n'
    assert events(read([file(text)])[0]) == ROWS[:2]
    (table,), _ = read([file('reference,cause,category\nN1,",",E\n')])
    assert table.text("cause").to_list() == [","]


@pytest.mark.parametrize("midnight", ["45718", "45718.0"])
def test_a_day_number_at_midnight(file, midnight):
    (table,), _ = read([file(f"time\n45717.75\n{midnight}\n45718.25\n")], [Column("time")])
    # 2 March 2025 is day 20,149 from 1970.
    assert (table.timestamps("time")[0].checked() / 86_400).to_list() == [20_148.75, 20_149, 20_149.25]


def test_a_zone_under_its_heading_is_converted(file):
    (table,), _ = read([file("date,time,duration\n,(UTC+8),(s)\n2024-08-14,09:00,10\n")])
    assert table.times("time").checked().to_list() == [3600]


def test_local_under_a_heading_of_times_is_a_caveat(reading):
    found, account = reading(read_reports, "date,time,duration (s)\n,(local),\n2024-08-14,09:00,10\n")
    assert (len(found.reports), topics(account)) == (1, ["time-zone-x"])


def test_a_row_of_dashes_is_no_event(reading):
    assert len(reading(read_lateral_reports, "date,deviation (NM)\n-,-\n2024-01-13,10")[0]) == 1
    assert len(reading(read_reports, TWO_REPORTS + "-,-,-,-,-,-")[0].reports) == 2


def test_mn_is_minutes_or_nautical_miles(reading):
    assert reading(read_reports, "date,Durée (mn)\n2024-08-14,30")[0].reports[0].duration == 0.5
    assert reading(read_lateral_reports, "Desviación (MN)\n12")[0][0].size == 12


def test_a_refusal_of_garbled_cells_names_the_encoding(reading):
    with pytest.raises(InputError, match="`encoding: gbk`"):
        reading(read_returns, "month,return\n2024-01,北京\n".encode("gbk"))


def test_a_table_of_which_every_file_is_ignored_is_refused(file):
    with pytest.raises(InputError, match="Check `ignore_files`"):
        read([file(TWO_REPORTS)], ignore_files=("*",))


def assessed(folder, rows, settings=""):
    (folder / "in.xlsx").write_bytes(workbook({"a": rows, "old": [["NIL"]]}))
    return assess(write(folder, SCENARIO.replace("in.xlsx", f"in.xlsx, {settings}")))


def test_a_name_to_ignore_that_matches_nothing_gets_a_warning(tmp_path):
    settings = "ignore_files: [draft.xlsx], ignore_sheets: [old, odl], ignore_columns: [fir, Pilto]"
    warnings = assessed(tmp_path, [HEADER, *ROWS], settings)["warnings"]
    assert [text.split('"')[1] for text in warnings if "matches nothing" in text] == ["draft.xlsx", "odl", "Pilto"]


@pytest.mark.parametrize(
    "rows",
    [
        [["cleared level", "Level reached", "deviation (ft)", "duration (s)"], [350, 370, 300, 20]],
        [["Estimated climb rate (ft/min)", "duration (s)"], [1500, 20]],
    ],
)
def test_a_column_found_by_its_words_stops_no_run_if_it_does_not_fit_the_others(tmp_path, rows):
    assert "unread-cells-in-xlsx-a" in [each["id"] for each in assessed(tmp_path, rows)["caveats"]]


@pytest.mark.parametrize("name", ["ที่ 1", "ท-1"])
def test_a_decision_may_name_a_thai_reference_without_its_marks(tmp_path, name):
    rows = [["reference", "duration (s)"], ["ที่ 1", 20], ["A2", 30]]
    results = assessed(tmp_path, rows, f"decisions: {{{name}: {{exclude: true, reason: Invented.}}}}")
    alone = assessed(tmp_path, [rows[0], rows[2]])
    risks = [each["assessments"]["vertical_total"]["risk"] for each in (results, alone)]
    assert risks[0] == risks[1]
