"""Each way of writing a value, and the typing errors that must not pass for one."""

import datetime
import random

import pytest

from crmspec.data.tables import Column, TableOptions, read_tables
from crmspec.errors import InputError


@pytest.fixture
def column(file):
    def make(*cells, heading="x", **options):
        text = "\n".join([f"n;{heading}", *(f"{n};{cell}" for n, cell in enumerate(cells))])
        return read_tables([file(text)], [Column("n"), Column("x")], TableOptions(**options))[0]

    return make


def check(parsed, expected):
    """None stands for a cell that fails."""
    assert parsed.values.to_list() == pytest.approx(list(expected))
    assert parsed.failed.to_list() == [value is None for value in expected]


def test_levels(column):
    cases = dict.fromkeys(["FL350", "F350", "fl 350", "350", "350.0", "35000", "35,000", "35.000", "35 000 ft"], 35000)
    cases |= {"10668 m": 35000, "F090": 9000, "FL3500": None, "350.5": None, "-350": None, "350/370": None, "999": None}
    check(column(*cases).levels("x"), cases.values())


def test_times(column):
    cases = dict.fromkeys(["0815", "815", "08:15", "8:15", "8h15", "08.15", "0815Z", "081500", "8:15 AM"], 29700)
    cases |= dict.fromkeys(["2024-12-13T08:15:00Z", "13/12/2024 0815", "09:15+01:00", "0.34375"], 29700)
    cases |= {"08:15:30": 29730, "30": 1800, "12:05 am": 300, "8:15 p.m.": 72900, "2400": 0}
    cases |= dict.fromkeys(["0875", "2515", "08:15:61", "0.25", "8.5", "13:00 PM", "2024-12-13", "noon"])
    check(column(*cases).times("x"), cases.values())


def test_six_digit_times_that_lost_their_zeros(column):
    check(column("81500", "235959", "1500").times("x"), [29700, 86399, 900])


@pytest.mark.parametrize(
    "cell",
    [
        "2024-12-13",
        "2024/12/13",
        "20241213",
        "13122024",
        "13/12/2024",
        "12/13/24",
        "13.12.2024",
        "13-Dec-24",
        "13DEC2024",
        "Dec 13, 2024",
        "45639",
        "Friday, 13th December 2024",
        "13 de diciembre de 2024",
        "13-dez-2024",
        "13 déc. 2024",
        "2024-12-13 23:59:59",
    ],
)
def test_dates(column, cell):
    assert column(cell).dates("x").checked()[0] == datetime.date(2024, 12, 13)


@pytest.mark.parametrize("cell", ["31/02/2024", "2024-13-13", "13 jui 2024", "12/2024", "0024-01-01 10:00:00", "7"])
def test_what_is_not_a_date(column, cell):
    assert column(cell).dates("x").failed.to_list() == [True]


def test_day_and_month_are_settled_from_the_whole_column(column):
    assert column("01/02/2024", "13/02/2024").dates("x").values[0] == datetime.date(2024, 2, 1)
    assert column("01/02/2024", "01/13/2024").dates("x").values[0] == datetime.date(2024, 1, 2)
    assert column("01/01/2024").dates("x").values[0] == datetime.date(2024, 1, 1)
    assert column("170216", date_order="dmy").dates("x").values[0] == datetime.date(2016, 2, 17)
    for cells in (["01/01/2024", "01/02/2024"], ["170216"], ["13/02/2024", "02/13/2024"]):
        with pytest.raises(InputError, match="date_order"):
            column(*cells).dates("x")
    assert column("13/02/2024", "02/13/2024", date_order="dmy").dates("x").failed.to_list() == [False, True]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+00:00", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%Y%m%d%H%M%S"],
)
def test_timestamps_agree_with_the_standard_library(column, form):
    seconds = random.Random(1).sample(range(10**9, 2 * 10**9), 200)
    cells = [datetime.datetime.fromtimestamp(second, datetime.UTC).strftime(form) for second in seconds]
    parsed, dated = column(*cells).timestamps("x")
    assert parsed.checked().to_list() == seconds
    assert dated.all()


def test_timestamps_of_mixed_forms(column):
    cells = ["2024-12-13T08:15:00Z", "2024-12-13T05:15:00-03:00", "1734077700", "1734077700000", "45639.34375"]
    for ordered in (cells, cells[2:] + cells[:2]):
        parsed, _ = column(*ordered, "08:15").timestamps("x")
        assert parsed.values.to_list() == [1734077700] * 5 + [None]
        assert parsed.failed.sum() == 1


def test_coordinates(column):
    north = 22 + 55 / 60
    cases = dict.fromkeys(["225500N", "N225500", "2255N", "22°55'00\"N", "22 55 00 N", "22º55,0'N", "22:55"], north)
    cases |= {"22,9167": 22.9167, "22.5S": -22.5, "-0°30'": -0.5, "225530.6S": -(north + 30.6 / 3600)}
    cases |= dict.fromkeys(["91", "226500N", "225500E", "-22S", "225500", "22550N", "1e400"])
    check(column(*cases).latitudes("x"), cases.values())
    cases = dict.fromkeys(["0301500W", "301500W", "03015W", "30°15'O", "-30.25"], -30.25) | {"1301500E": 130.25}
    cases |= dict.fromkeys(["181", "30N"])
    check(column(*cases).longitudes("x"), cases.values())


def test_numbers(column):
    cases = {"1 234,5": 1234.5, "1.234,5": 1234.5, "1,234.5": 1234.5, "−2,5e-3": -0.0025, "１２": 12, ",5": 0.5}
    cases |= dict.fromkeys(["inf", "1e999", "1,2,3", "12 34", "1_000", "about 3", "."])
    check(column(*cases).numbers("x"), cases.values())


def test_the_decimal_mark_is_settled_from_the_whole_column(column):
    check(column("1,234", "0,5").numbers("x"), [1.234, 0.5])
    check(column("1.234", "0,5").numbers("x"), [1234, 0.5])
    check(column("1,234", "0.5").numbers("x"), [1234, 0.5])
    check(column("1.234", decimal="comma").numbers("x"), [1234])
    check(column("5.399", "1,200", "7", "2.5", "-1").counts("x"), [5399, 1200, 7, None, None])
    for cell in ("1,234", "1.234"):
        with pytest.raises(InputError, match=r"table.csv:3 .*`decimal: point`"):
            column("7", cell).numbers("x")


def test_quantities_and_shares(column):
    cases = {"5": 5, "0.25 h": 15, "90 s": 1.5, "0:05:30": 5.5, "1h30": 90, "2'": 2, "5 ft": None, "5 weeks": None}
    check(column(*cases, heading="x (min)").quantities("x", "min"), cases.values())
    check(column("1:30", heading="x (mm:ss)").quantities("x", "s"), [90])
    check(column("1:30", heading="x (hh:mm)").quantities("x", "min"), [90])
    with pytest.raises(InputError, match="mm:ss"):
        column("1:30", heading="x (min)").quantities("x", "min")
    check(column("0.25", "25 %").shares("x"), [0.25, 0.25])
    check(column("25", "25%", heading="x (%)").shares("x"), [0.25, 0.25])


def test_unknown_is_neither_a_value_nor_a_failure(column):
    table = column("N/K", "-", "", "n/a", "NaN")
    for read in (table.numbers, table.levels, table.dates, table.times, table.latitudes):
        assert read("x").checked().null_count() == 5


def test_problems_name_rows_and_stay_few(column):
    problems = column("1", *["bad"] * 50).numbers("x").problems()
    assert str(problems[0]).startswith('table.csv:3  x: "bad" is not a number')
    assert len(problems) == 21
    assert "30 more" in problems[-1].message
