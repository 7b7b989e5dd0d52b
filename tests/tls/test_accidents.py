import datetime

import polars as pl
import pytest

from tests.support import assess, refusal
from tests.tls.invented import ACCIDENTS, changes, derivation, figures

ALL = {"collision.observed.climb": 1, "collision.observed.cruise": 2, "terrain.observed.visual": 2}


def observed(results):
    return {name: value for name, value in figures(results).items() if ".observed." in name}


def table(settings):
    return changes(f"accidents={{table: accidents.csv, {settings}}}")


@pytest.mark.parametrize(
    "text",
    [
        ACCIDENTS,
        "Category,Flight phase,Count\ncollision,climb,1\nCOLLISION,Cruise,2\nterrain,ils,0\n"
        "terrain,visual,2\nTotal,,5\n",
        "Fecha;Categoría;Fase;Involvements\n13/01/2010;collision;climb;1\n2011;collision;cruise;2\n"
        "14-Feb-2012;terrain;visual;2\n",
        "date,category,phase,accidents\n2010,collision,climb,1\n2011,collision,cruise,2\n2014,terrain,visual,2\n",
    ],
)
def test_the_layouts_give_the_same_counts(tmp_path, text):
    assert observed(assess(derivation(tmp_path, text))) == ALL


def test_a_workbook_and_parquet_with_typed_cells(tmp_path):
    path = derivation(tmp_path)
    frame = pl.read_csv(tmp_path / "accidents.csv", try_parse_dates=True).with_columns(fatal=True, engines=2.0)
    frame.write_excel(tmp_path / "a.xlsx")
    frame.with_columns(date=datetime.datetime(2014, 12, 31, 23, 59)).write_parquet(tmp_path / "a.parquet")
    for name in ("a.xlsx", "a.parquet"):
        assert (
            observed(assess(path, *changes(f"accidents={{table: {name}, where: {{fatal: true, engines: 2}}}}"))) == ALL
        )


@pytest.mark.parametrize(
    ("settings", "total"),
    [
        ("where: {region: north}", 3),
        ("where: {Region: [North, South], engine: jet}", 3),
        ("where: {region: North, engine: jet}", 1),
        ("where_not: {region: South, engine: prop}", 1),
        ("where: {category: terrain}", 2),
    ],
)
def test_filters(tmp_path, settings, total):
    assert sum(observed(assess(derivation(tmp_path), *table(settings))).values()) == total


def test_a_row_that_is_left_out_need_not_be_known(tmp_path):
    path = derivation(tmp_path, ACCIDENTS + "2012-01-01,fire,parked,North,jet\n2009-12-31,hail,parked,North,jet\n")
    assert observed(assess(path, *table("where_not: {category: fire}, outside_period: leave_out"))) == ALL


def test_what_may_be_a_slip_is_reported(tmp_path):
    path = derivation(tmp_path, "category,phase,State,Number\nterrain,ils,A+,4\nterrain,ils,A-,1\nterrain,ils,,1\n")
    results = assess(path, *table("where: {state: [A+, Bee]}"))
    assert observed(results) == {"terrain.observed.ils": 1}
    for text in ('If "Number" counts them', '"state" is empty in 1 of', 'has "Bee" under "state"'):
        assert any(text in warning for warning in results["warnings"])


def test_every_bad_row_is_named_at_once(tmp_path):
    rows = "2012-01-01,colision,cruise\n2012-01-01,terrain,final\n2015-01-01,terrain,ils\nsoon,terrain,ils\n,terrain,\n"
    message = refusal(derivation(tmp_path, f"date,category,phase\n{rows}"))
    for text in (
        'accidents.csv:2  category: "colision" is an unknown category. Did you mean "collision"?',
        'accidents.csv:3  phase: "final" is a phase group. Write one of its phases',
        'accidents.csv:4  date: "2015-01-01" is outside the period 2010 to 2014',
        'accidents.csv:5  date: "soon" is not a date',
        "accidents.csv:6  date has no value",
        "accidents.csv:6  phase has no value",
    ):
        assert text in message


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (ACCIDENTS, "where: {regoin: North}", 'no column "regoin" to filter by. Did you mean "Region"?'),
        (ACCIDENTS, "where: {region: East}", "leave none of its rows"),
        ("category,phase\nterrain,ils\n", "outside_period: leave_out", "cannot be filtered by period"),
        ("category,phase,count\nterrain,ils,-1\n", "", 'accidents.csv:2  count: "-1" is not a count'),
        ("category,phase,count\nterrain,ils,\n", "", "accidents.csv:2  count has no value"),
        ("category,phase,year\nterrain,ils,12\n", "outside_period: leave_out", '"12" is not a year'),
        ("date,category,phase\n", "", "no accident and no estimate"),
    ],
)
def test_refusals(tmp_path, text, settings, message):
    assert message in refusal(derivation(tmp_path, text), *table(settings))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("category,phase,Fatalities\nterrain,ils,0\nterrain,ils,10\n", "where_not: {fatalities: 0}", "no death in 1"),
        ("category,phase,Fatal?\nterrain,ils,No\nterrain,ils,Yes\n", "where: {fatal: Yes}", "no death in 1"),
        ("category,phase,Accidents,Fatal\nterrain,ils,9,1\n", "columns: {count: Fatal}", 'If "Fatal" does'),
        ("category,phase,Local date\nterrain,ils,2011-01-01\n", "columns: {date: Local date}", "not checked against"),
    ],
)
def test_rows_that_may_not_belong_are_reported_until_they_are_dealt_with(tmp_path, text, settings, message):
    path = derivation(tmp_path, text)
    doubted = assess(path)
    # With no verdict to keep open, a caveat is shown as a warning.
    assert any(message in warning for warning in doubted["warnings"])
    assert len(doubted["locations"]["all"]["data"]["accidents"]["caveats"]) == 1
    results = assess(path, *table(settings))
    assert not any(message in warning for warning in results["warnings"])
    assert observed(results) == {"terrain.observed.ils": 1}


def test_a_given_count_that_replaces_the_table_s_is_reported(tmp_path):
    def warnings(count):
        return assess(derivation(tmp_path), *changes(f"categories.terrain.observed.visual={count}"))["warnings"]

    assert any("replaces the 2 counted from the accident table" in warning for warning in warnings(1))
    assert warnings(2) == []


def test_a_year_of_two_digits_may_lie_in_the_last_century(tmp_path):
    path = derivation(tmp_path, "date,category,phase\n18/01/90,terrain,ils\n18/01/11,terrain,ils\n")
    results = assess(path, *changes("period.from=1990"), *table("outside_period: leave_out"))
    assert observed(results) == {"terrain.observed.ils": 2}
