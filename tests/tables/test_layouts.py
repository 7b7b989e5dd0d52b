"""Sheets, blocks, marks and rows that are no data. All the tables are invented."""

import io
import zipfile
from pathlib import Path

import pytest

from crmspec.data.tables import Column, TableOptions, read_batches
from crmspec.data.traffic.headings import COLUMNS as TRAFFIC
from crmspec.errors import InputError
from crmspec.inputs import InputFile
from tests.tables.layouts import HEADER, ROWS, Styled, delimited, events, read, topics, workbook

RETURNS = [Column("month", required=True), Column("location"), Column("return"), Column("flight_time", unit="h")]
FLEET = [Column("type", required=True), Column("flights")]
MARKED = [Column("reference"), Column("date"), Column("location"), Column("duration", unit="h"), Column("share")]
STRUCK = {"font_strikeout": True}


def column(tables, name):
    return [cell for table in tables for cell in table.text(name)]


def test_a_sheet_that_looks_like_data_is_a_caveat_until_it_is_ignored(file):
    sheets = {"a": [HEADER, *ROWS], "b": ROWS, "Codes": [["E", "Coordination"], ["D", "Loop"]], "Mar": [["NIL"]]}
    book = [file(workbook(sheets), "in.xlsx")]
    account = read(book)[1]
    assert topics(account) == ["unread-sheet-in-xlsx-b"]
    assert [line.name for line in account.read] == [f"in.xlsx[{name}]" for name in sheets]
    assert topics(read(book, ignore_sheets=("B",))[1]) == []
    tables, account = read(book, sheet="*")
    assert events(tables) == sorted(ROWS * 2)
    assert "has no header" in account.warnings[0]


def test_a_form_with_its_headings_down_the_side_is_a_caveat(file):
    form = [["Date", "2024-12-30"], ["FIR", "South"], ["Category", "E"]]
    assert topics(read([file(workbook({"a": [HEADER, *ROWS], "b": form}), "x")])[1]) == ["unread-sheet-x-b"]


def test_a_hidden_copy_and_a_chart_are_named(file, capfd):
    def finish(book):
        book.worksheets()[1].hide()
        (chart := book.add_chart({"type": "bar"})).add_series({"values": "=a!$E$2:$E$5"})
        book.add_chartsheet("c").set_chart(chart)

    tables, account = read([file(workbook({"a": [HEADER, *ROWS], "b": [HEADER, *ROWS]}, finish), "x")])
    assert events(tables) == ROWS
    assert topics(account) == ["unread-sheet-x-b"]
    assert ("x[c]", ("all of it: a chart",)) in [(line.name, line.not_read) for line in account.read]
    assert capfd.readouterr() == ("", "")


def test_an_archive_is_read_file_by_file(file):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", delimited([HEADER, *ROWS[:2]]))
        archive.writestr("b/b.xlsx", workbook({"s": [HEADER, *ROWS[2:]]}))
        for name, text in {"c.csv": "NIL", "readme.txt": "Hello", "form.pdf": "%PDF", "__MACOSX/._a.csv": "\0"}.items():
            archive.writestr(name, text)
    tables, account = read(files := [file(buffer.getvalue(), "in.zip")])
    assert events(tables) == ROWS
    assert topics(account) == ["unread-file-in-zip-form-pdf"]
    assert topics(read(files, ignore_files=("*.pdf",))[1]) == []


@pytest.mark.parametrize(
    ("name", "sheet", "date"),
    [
        ("tds_20250312.xlsx", "a", None),
        ("x.xlsx", "12 Mar 2025", None),
        ("13-03-2025 x.xlsx", "12MAR25", None),
        ("x.xlsx", "March 2025", 12),
        ("2025.xlsx", "Marzo", 12),
    ],
)
def test_a_date_may_be_in_a_name(file, name, sheet, date):
    rows = [["callsign", "time", "date" if date else None], ["TST1", "08:15", date]]
    tables, account = read([file(workbook({sheet: rows}), name)], TRAFFIC)
    assert column(tables, "date") == ["2025-03-12"]
    assert "name" in account.warnings[0]


def test_the_day_on_which_reports_were_sent_is_not_their_date(file):
    (table,), _ = read([file("time,duration (s)\n08:15,90\n", "lhd-2025-01-15.csv")])
    assert not table.has("date")
    assert column(read([file("location,return\nNorth,nil\n", "2024-07.csv")], RETURNS)[0], "month") == ["2024-07"]


def test_tables_side_by_side_are_both_read(file):
    rows = [[*left, "", *right] for left, right in zip([HEADER, *ROWS[:2]], [HEADER, *ROWS[2:]], strict=True)]
    tables, account = read([file(delimited(rows))])
    assert (events(tables), account.caveats) == (ROWS, [])


def test_a_later_header_may_name_more_columns_than_the_first(file):
    rows = [HEADER[:5], *(row[:5] for row in ROWS[:2]), [], HEADER, *ROWS[2:]]
    assert column(read([file(delimited(rows))])[0], "reference") == ["N1", "N2", "S1", "S2"]


def test_a_new_header_is_found_deep_in_a_long_file(file):
    rows = "2024-08-14,60\n" * 30_000
    path = file(f"date,duration (s)\n{rows}date,duration (s)\n{rows}duration (min),date\n1,2024-08-14\n")
    batches = list(read_batches([path], MARKED, TableOptions(), 2**19))
    assert sum(batch.quantities("duration").checked().sum() for batch in batches) == pytest.approx(60_001 / 60)


@pytest.mark.parametrize(
    ("rows", "topic"),
    [
        ([*ROWS[:2], HEADER, *ROWS[2:]], "rows-above-header"),
        ([HEADER, *ROWS[:2], [], ["Nr.", "Tag", "Gebiet", "Höhe", "Dauer", "Art"], *ROWS[2:]], "unknown-header"),
        ([HEADER, *ROWS, ["Also one flight at FL350 for 5 min"]], "note-row"),
        ([[*HEADER, ""], *([*row, 15] for row in ROWS)], "unheaded-columns"),
    ],
)
def test_what_may_be_data_and_is_not_read_is_a_caveat(file, rows, topic):
    assert topics(read([file(delimited(rows), "x")])[1]) == [f"{topic}-x"]


@pytest.mark.parametrize("header", ["date,Duration,\n,min,sec", ",Duration,\ndate,min,sec"])
def test_a_heading_over_two_units(file, header):
    (table,), account = read([file(f"{header}\n2024-08-14,1,30\n")])
    assert (table.quantities("duration").checked() * 3600).to_list() == [pytest.approx(90)]
    assert topics(account) == []


def test_a_heading_over_two_columns(file):
    (table,), _ = read([file("date,Level,\n,Cleared,Actual\n2024-08-14,FL350,FL360\n")])
    assert [table.levels(name).checked()[0] for name in ("cleared_level", "observed_level")] == [35000, 36000]


def test_an_ignored_column_is_absent_and_accounted_for(file):
    (table,), account = read([file("date,FIR,Pilot\n2024-08-14,North,x\n")], ignore_columns=("fir",))
    assert not table.has("location")
    assert account.read[0].not_read == (
        'column B ("FIR"): ignored, as the scenario says',
        'column C ("Pilot"): not a known heading',
    )
    table.find("pilot")
    assert (table.source.account.columns, len(table.source.account.not_read())) == (["date", "Pilot"], 1)


def check_marks(files):
    (table,), account = read(files, MARKED)
    assert column([table], "date") == ["2024-08-14"] * 4
    assert table.quantities("duration").values[0] == 5940
    assert table.text("duration")[1] == "#DIV/0!"
    assert table.shares("share").values[0] == 0.05
    assert [caveat.reason.partition(", ")[2][:21] for caveat in account.caveats] == [
        "row 4: Rows are struc",
        "row 5: Rows are hidde",
    ]
    tables, account = read(files, MARKED, struck_rows="ignore", hidden_rows="read")
    assert (column(tables, "reference"), account.caveats) == (["N1", "N2", "N4"], [])


def test_what_xlsx_knows(file):
    first = [Styled("2024-08-14", down=3), "North", Styled(247.5, {"num_format": "[h]:mm"})]
    rows = [
        ["reference", "date", "location", "duration (h)", "share (%)"],
        ["N1", *first, Styled(0.05, {"num_format": "0%"})],
        ["N2", None, "North"],
        [Styled("N3", STRUCK), None, "North", 1],
        ["N4", None, "North", 7],
    ]

    def finish(book):
        book.worksheets()[0].write_formula("E3", "=1/0", None, "#DIV/0!")
        book.worksheets()[0].set_row(4, options={"hidden": True})

    check_marks([file(workbook({"a": [[None, *row] for row in rows]}, finish))])


def test_what_xls_knows():
    check_marks([InputFile("x", Path(__file__).with_name("invented.xls"))])


def test_what_ods_knows(file):
    def text(cell, more=""):
        return f'<table:table-cell {more} office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'

    covered = "<table:covered-table-cell/>" + text("North")
    rows = [
        "".join(map(text, ["reference", "date", "location", "duration (h)", "share (%)"])),
        text("N1")
        + text("2024-08-14", 'table:number-rows-spanned="4"')
        + text("North")
        + '<table:table-cell office:value-type="time" office:time-value="PT5940H00M00S"/>'
        + '<table:table-cell office:value-type="percentage" office:value="0.05"/>',
        text("N2") + covered + text("#DIV/0!"),
        text("N3", 'table:style-name="x"') + covered + text(1),
        text("N4") + covered + text(7),
    ]
    states = ["visible"] * 4 + ["collapse"]
    body = "".join(
        f'<table:table-row table:visibility="{s}">{r}</table:table-row>' for s, r in zip(states, rows, strict=True)
    )
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style"))
    style = '<style:style style:name="x"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="a">{body}</table:table>'
        book.writestr("content.xml", f"<office:document {spaces}>{style}{table}</office:document>")
    check_marks([file(buffer.getvalue())])


def test_text_that_is_partly_struck_is_a_caveat(file):
    def finish(book):
        book.worksheets()[0].write_rich_string("C3", book.add_format(STRUCK), "South", " North")

    assert topics(read([file(workbook({"a": [HEADER, *ROWS]}, finish), "x")])[1]) == ["struck-cells-x-a"]


def test_a_far_cell_is_named_and_the_table_is_read(file):
    book = workbook({"a": [HEADER, *ROWS]}, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    tables, account = read([file(book)])
    assert events(tables) == ROWS
    assert "XFD1048576" in account.warnings[0]


@pytest.mark.parametrize("label", ["Total", "Ambos", "All FIRs", ""])
@pytest.mark.parametrize("order", [lambda row: row[0], lambda row: row[1] in ("N", "S"), lambda row: (row[0], -row[3])])
def test_the_totals_of_each_month_are_found_wherever_they_stand(file, label, order):
    hours = {"2024-07": (5940, 4030), "2024-08": (5820, 3950), "2024-09": (5710, 3880)}
    rows = [
        [month, place, "nil", value]
        for month, (north, south) in hours.items()
        for place, value in (("N", north), ("S", south), (label, north + south))
    ]
    tables, account = read(
        [file(delimited([["month", "location", "return", "flight time (h)"], *sorted(rows, key=order)]))], RETURNS
    )
    assert (sorted(column(tables, "location")), account.caveats) == (["N"] * 3 + ["S"] * 3, [])


def test_subtotals_and_a_grand_total_with_no_label(file):
    def total(seconds):
        return ["", "", "", "", seconds]

    tables, account = read([file(delimited([HEADER, *ROWS[:2], total(150), *ROWS[2:], total(900), total(1050)]))])
    assert events(tables) == ROWS
    assert account.read[0].not_read == ("rows 4 and 7 to 8: totals",)


def test_a_real_row_that_equals_a_sum_is_kept(file):
    last = ["S3", "2024-12-20", "South", "FL370", 1050, "D"]
    tables, account = read([file(delimited([HEADER, *ROWS, last]))])
    assert events(tables) == [*ROWS, last]
    assert "row 6: A row is read as data, but could be a total" in account.warnings[0]
    undated = ["", "", "", "", 360]
    tables, account = read([file(delimited([HEADER, *ROWS[:3], undated, ROWS[3]]))])
    assert (len(tables[0]), "row 5: A row is read as data" in account.warnings[0]) == (5, True)
    tables, account = read([file("type,flights\nA320,100\nB738,200\nA332,300\n", "x")], FLEET)
    assert (len(tables[0]), topics(account)) == (3, ["possible-total-x"])
    assert len(read([file("type,flights\nA320,100\nB738,200\nKaikki,300\n")], FLEET)[0][0]) == 2
    assert len(read([file("name,latitude\nTOTAL,1\nSOMME,2\n")], [Column("name"), Column("latitude")])[0][0]) == 2


@pytest.mark.parametrize(
    ("encoding", "place"),
    [
        ("gbk", "北京"),
        ("gbk", "上海 广州"),
        ("shift-jis", "福岡"),
        ("windows-1251", "Москва"),
        ("windows-1256", "القاهرة"),
    ],
)
def test_a_code_page_is_read_with_its_key_and_named_without_it(file, encoding, place):
    files = [file(f"date,FIR\n2024-08-14,{place}\n".encode(encoding))]
    assert column(read(files, encoding=encoding)[0], "location") == [place]
    try:
        said = read(files)[1].caveats[0].remedy
    except InputError as error:
        said = str(error)
    assert f"`encoding: {encoding}`" in said


def test_western_accents_are_no_cause_for_doubt(file):
    text = "date,FIR\n2024-08-14,São Tomé – “Conceição” à 5° nº 1 ± ½\n"
    assert read([file(text.encode("cp1252"))])[1].caveats == []


@pytest.mark.parametrize(
    ("shown", "seconds"), [('0 "min"', 300), (r"0\ \m\i\n", 300), ('General" h"', 18_000), ('0 "sec"', 5), ("0.0", 5)]
)
def test_a_duration_has_the_unit_that_its_format_shows(file, shown, seconds):
    rows = [HEADER, ["N1", "2024-08-14", "North", "FL350", Styled(5, {"num_format": shown}), "E"]]
    tables, _ = read([file(workbook({"Reports": rows}), "reports.xlsx")])
    assert events(tables)[0][4] == seconds


def test_a_formula_that_was_stored_as_zero_is_a_caveat(file):
    content = workbook(
        {"Reports": [HEADER, *ROWS]}, lambda book: book.get_worksheet_by_name("Reports").write_formula(2, 4, "=5*60")
    )
    (caveat,) = read([file(content, "x")])[1].caveats
    assert caveat.id.startswith("uncalculated-formula-")
    assert "row 3" in caveat.reason


@pytest.mark.parametrize(
    ("above", "ids"), [("2025-03-14", ["date-rows"]), ("Friday 14/03/2025", ["date-rows"]), ("2025-03-13", [])]
)
def test_a_row_with_another_day_than_the_name_is_a_caveat(file, above, ids):
    rows = f"callsign,waypoint,time,level\n{above},,,\nA1,ALPHA,08:00,350\nA1,BRAVO,08:30,350\n"
    _, account = read([file(rows, "20250313.csv")], TRAFFIC)
    assert topics(account) == [f"{topic}-20250313-csv" for topic in ids]
