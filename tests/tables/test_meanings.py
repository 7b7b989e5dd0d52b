"""Metric levels, time zones, other calendars and approvals that end. All data is invented."""

import datetime

import pytest

from crmspec.data.lhd.reports import read_reports
from crmspec.data.lhd.returns import read_returns
from crmspec.data.names import fold, identifier, term_segment
from crmspec.data.tables import Column, TableOptions, read_tables
from crmspec.data.traffic.approval_list import read_approvals

NONE = TableOptions()
DAY = datetime.date(2024, 12, 13)


@pytest.fixture
def column(file):
    def make(*cells, heading="x"):
        text = "\n".join([f"n|{heading}", *(f"{n}|{cell}" for n, cell in enumerate(cells))])
        return read_tables([file(text)], [Column("n"), Column("x")], TableOptions(columns={"x": heading}))[0]

    return make


def topics(notes):
    return [" ".join(note.split()[:2]) for note in notes]


# The feet are those of China's published flight level allocation scheme.
@pytest.mark.parametrize(
    ("cells", "feet", "said"),
    [
        (["11300 m", "S1130", "M1130", "K0850S1130", "11300米", "FL11300m"], [37100] * 6, []),
        (["8400", "8900", "11000", "12500", "13100"], [27600, 29100, 36100, 41100, 43000], []),
        (["840", "890", "1100", "1130", "350"], [27600, 29100, 36100, 37100, 35000], []),
        (["S0920", "11000"], [30100, 36100], []),
        (["10668", "11278"], [35000, 37001], []),
        (["35000", "11300"], [35000, 37100], ["caveat metric-levels"]),
        (["11000"], [11000], ["caveat metric-levels"]),
        (["350", "11000"], [35000, 11000], []),
        (["35000", "11300", "11200", "9900", "1100"], [35000, 11300, 11200, 9900, 1100], []),
    ],
)
def test_metric_levels(column, notes, cells, feet, said):
    assert column(*cells).levels("x").checked().round().to_list() == feet
    assert topics(notes) == said


def test_a_unit_in_the_heading_settles_the_levels(column, notes):
    column("113", heading="x (x100 m)").levels("x")
    assert topics(notes) == ["caveat unknown-unit"]
    assert column("11000", "1130", heading="x (m)").levels("x").checked().to_list() == [36100, 37100]
    assert column("11300", heading="x (ft)").levels("x").checked().to_list() == [11300]


@pytest.mark.parametrize(
    ("row", "deviation", "said"),
    [
        ("11000,11300,300", 1000, []),
        ("11000,11300,1000", 1000, []),
        ("8900,11000,2100 m", 7000, []),
        ("8900,9000,100", 328, []),
        ("35,37,", None, ["caveat impossible-level"] * 2),
        ("353,370,", None, ["caveat impossible-level"]),
        ("350,3700,", None, ["caveat impossible-level"]),
        ("350,100,", None, []),
    ],
)
def test_the_heights_of_a_report(file, notes, row, deviation, said):
    (report,) = read_reports([file(f"cleared level,observed level,deviation\n{row}")], NONE).reports
    assert (report.deviation and round(report.deviation), topics(notes)) == (deviation, said)


@pytest.mark.parametrize(
    ("cells", "minutes", "said"),
    [
        (["0.14", "8.15", "8.1", "9", "23.59"], [14, 495, 490, 540, 1439], []),
        (["0,14", "0,30"], [14, 30], []),
        (["8;15", "0;05", "8时15分", "08.15 hrs", "16:15 BJT", "16:15 UTC+8"], [495, 5, 495, 495, 495, 495], []),
        (["2024-12-13 0.14", "2024-12-13 8.15", "2024年12月13日8时15分"], [14, 495, 495], []),
        (["0.34375", "0.75"], [495, 1080], []),
        (["8.25", "8.75", "9"], [495, 525, 540], ["caveat decimal-hours"]),
    ],
)
def test_times_are_judged_by_their_column(column, notes, cells, minutes, said):
    assert (column(*cells).times("x").checked() / 60).to_list() == minutes
    assert topics(notes) == said


@pytest.mark.parametrize(
    ("heading", "hour", "said"),
    [
        *((heading, 4, []) for heading in ("x (UTC+8)", "x GMT +08:00", "x (BJT)", "Beijing time", "x (local, UTC+8)")),
        ("x (UTC-3)", 15, []),
        ("x (GMT +05:30)", 6.5, []),
        *((heading, 12, []) for heading in ("x (UTC)", "x (hh:mm)", "x (ATO)", "x (yyyy-mm-dd hh:mm)", "x - 1")),
        *((heading, 12, ["caveat time-zone"]) for heading in ("x (CST)", "x IST", "Local time", "x (Lima)")),
    ],
)
def test_a_named_zone_is_never_taken_for_utc_in_silence(column, notes, heading, hour, said):
    seconds = column("2024-12-13 12:00", "2024-12-13T12:00Z", heading=heading).times("x").checked()
    assert ((seconds / 3600).to_list(), topics(notes)) == ([hour, 12], said)


def test_dates_of_other_calendars(column, notes):
    cells = "2024年12月13日|２０２４年１２月１３日（金）|二〇二四年十二月十三日|2024년 12월 13일"
    cells += "|令和6年12月13日|R6.12.13|民國113年12月13日|113/12/13"
    cells += "|13/12/2567|2567-12-13 00:00:00|25671213|13 ธ.ค. 2567|๑๓ ธันวาคม พ.ศ. ๒๕๖๗|2024年12月13日 08:15"
    assert set(column(*cells.split("|")).dates("x").checked()) == {DAY}
    assert column("29/02/2567").dates("x").checked()[0] == datetime.date(2024, 2, 29)
    assert notes == []


@pytest.mark.parametrize(
    ("cells", "years", "said"),
    [
        (["13/12/67", "13/12/70"], [2024, 2027], ["warning buddhist-year"]),
        (["13/12/67", "13/12/24"], [2067, 2024], ["caveat buddhist-year"]),
        (["13/12/75", "13/12/24"], [1975, 2024], []),
    ],
)
def test_buddhist_years_of_two_digits(column, notes, cells, years, said):
    assert (column(*cells).dates("x").checked().dt.year().to_list(), topics(notes)) == (years, said)


def test_the_months_of_returns(file):
    returns = read_returns([file("month,return\n2024年1月,nil\n2567-02,nil\nมี.ค. 67,nil\n")], NONE)
    assert [entry.month for entry in returns] == ["2024-01", "2024-02", "2024-03"]


def test_a_date_that_means_no_expiry_still_shows_the_order(file):
    listed = read_approvals([file("operator,expiry\nA,31/12/9999\nB,01/06/2026")], NONE)
    assert listed["until"].to_list() == [None, datetime.date(2026, 6, 1)]


def test_no_expiry(file, notes):
    forms = "31/12/9999|9999-12-31 00:00:00|31-Dec-2999|00/00/0000|Indefinite|No expiry|Does not expire|Unlimited|None|"
    forms += (
        "Until further notice|UFN|Valid until revoked|Permanent|Indefinido|Sin vencimiento|Indeterminada|Illimitée|长期"
    )
    listed = read_approvals([file("\n".join(["operator,expiry", *(f"A,{form}" for form in forms.split("|"))]))], NONE)
    assert (listed["approved"].all(), listed["until"].count(), notes) == (True, 0, [])


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("rvsm,Date of withdrawal\nA,yes,14/12/2024", [(True, DAY), (False, None)]),
        ("status,Fecha de revocación\nA,Revocado,14/12/2024", [(True, DAY), (False, None)]),
        ("rvsm,Date of withdrawal\nA,no,14/12/2024", [(False, DAY), (False, None)]),
        ("rvsm,Status\nA,yes,Suspended\nB,yes,Active\nC,yes,", [(False, None), (True, None), (True, None)]),
        ("Withdrawn\nA,yes\nB,no", [(False, None), (True, None)]),
        ("Expiry\nA,Expired", [(False, None)]),
    ],
)
def test_withdrawals(file, notes, text, rows):
    assert read_approvals([file(f"operator,{text}")], NONE).select("approved", "until").rows() == rows
    assert notes == []


def test_thai_marks_are_letters():
    assert term_segment("ที่ 12/2567") == "ที่-12-2567"
    assert fold("ปู") != fold("ปี")
    assert identifier("ปู") != identifier("ปี")
