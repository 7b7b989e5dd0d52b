"""One table, saved in many ways, reads the same."""

import csv
import datetime
import gzip
import io
import zipfile

import polars as pl
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from crmspec.data.tables import Column, TableOptions, csv_bytes, read_batches, read_tables
from crmspec.errors import InputError

COLUMNS = [
    Column("callsign", "chamada", required=True),
    Column("date", "data"),
    Column("time", "hora ent, entry time", required=True),
    Column("level", "nivel ent, entry fl"),
    Column("length", "comprimento", unit="m"),
]
CLEAN = "callsign,date,time,level,length (m)\nTÉS1,2024-12-13,00:30,350,39.5\nTST2,2024-12-02,08:15,410,63.75\n"
EXPECTED = [("TÉS1", 1734049800.0, 35000.0, 39.5), ("TST2", 1733127300.0, 41000.0, 63.75)]


def values(files, **options):
    rows = []
    for table in read_tables(files, COLUMNS, TableOptions(**options)):
        instants, _ = table.timestamps("time", table.dates("date").checked())
        parsed = (instants, table.levels("level"), table.quantities("length"))
        rows += zip(table.codes("callsign"), *(column.checked() for column in parsed), strict=True)
    return rows


def xlsx(**sheets):
    """Rows from cell B2 on; a pair is a value and its number format."""
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows, 1):
                for c, cell in enumerate(row, 1):
                    if isinstance(cell, tuple):
                        sheet.write(r, c, cell[0], book.add_format({"num_format": cell[1]}))
                    elif cell == "#DIV/0!":
                        sheet.write_formula(r, c, "=1/0", None, cell)
                    else:
                        sheet.write(r, c, cell)
    return buffer.getvalue()


HEADER, *CELLS = csv.reader(io.StringIO(CLEAN))
SAVED = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "gzip": gzip.compress(CLEAN.encode()),
    "titles and gaps": "Sample; December, 2024\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "trailing separators": CLEAN.replace("5\n", "5,,\n"),
    "spaces round quotes": "\n".join(", ".join(f'"{cell}" ' for cell in row) for row in [HEADER, *CELLS]),
    "header repeated": CLEAN.replace("TST2", ",".join(HEADER) + "\nTST2"),
    "units row": CLEAN.replace(" (m)\n", "\n,,UTC,,[m]\n"),
    "two-row header": "callsign,date,Entry,,length (m)\n,,Time,FL,\n" + CLEAN.partition("\n")[2],
    "portuguese": (
        "CHAMADA;Data;HORA DE ENT.;Nível Ent;Comprimento (metros)\n tés 1;13/12/2024;30;F350;39,5\n"
        "tst2\u00a0;2/12/24;815;41000;63,75"
    ),
    "workbook": xlsx(
        notes=[["Read me"]],
        data=[
            ["Title"],
            HEADER,
            ["TÉS1", (datetime.date(2024, 12, 13), "dd/mm/yy"), (0.5 / 24, "hh:mm"), 350, 39.5],
            [],
            ["TST2", 45628, 815, "FL410", "63,75"],
        ],
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_is_saved(file, how):
    assert values([file(SAVED[how])]) == EXPECTED


def test_parquet_with_typed_columns(file):
    frame = pl.read_csv(CLEAN.encode(), try_parse_dates=True).with_columns(nested=[1], time=pl.Series([1800, 29700]))
    frame.with_columns((pl.col("time") * 10**9).cast(pl.Time), pl.col("callsign").cast(pl.Categorical)).write_parquet(
        buffer := io.BytesIO()
    )
    assert values([file(buffer.getvalue(), "a[1].parquet")]) == EXPECTED


def test_opendocument(file):
    def text(cell):
        return f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'

    def typed(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    rows = ["".join(map(text, HEADER))] + [
        text(callsign)
        + typed("date", "date-value", date)
        + typed("time", "time-value", f"PT{time[:2]}H{time[3:]}M00S")
        + typed("float", "value", level)
        + typed("float", "value", length)
        for callsign, date, time, level, length in CELLS
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml", f'<office:document><table:table table:name="a">{body}</table:table></office:document>'
        )
    assert values([file(buffer.getvalue(), "a.ods")]) == EXPECTED


def test_each_file_has_its_own_layout_and_a_mapping_may_suit_only_some(file):
    files = [file(SAVED["portuguese"], "a.csv"), file(CLEAN.replace("callsign", "Who"), "b.csv")]
    assert values(files, columns={"callsign": "who"}) == EXPECTED * 2


@pytest.mark.parametrize(("how", "rows"), [("clean", [2, 3]), ("titles and gaps", [6, 9]), ("workbook", [4, 6])])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(file, how, rows):
    (table,) = read_tables([file(SAVED[how])], COLUMNS)
    assert table.rows.to_list() == rows


def test_several_sheets_are_read_only_on_request(file):
    book = [file(xlsx(Jan=[HEADER, CELLS[0]], Feb=[HEADER, CELLS[1]], Mar=[HEADER]), "a.xlsx")]
    with pytest.raises(InputError, match=r"several sheets: Jan, Feb\."):
        values(book)
    assert values(book, sheet="feb") == EXPECTED[1:]
    assert values(book, sheet="*") == EXPECTED
    assert read_tables(book, COLUMNS, TableOptions(sheet="*"))[1].name == "a.xlsx[Feb]"


def test_a_tiny_number_in_a_workbook_is_not_rounded_to_zero(file):
    (table,) = read_tables([file(xlsx(a=[["weight"], [1.25e-12]]))], [Column("weight")])
    assert table.numbers("weight").checked().to_list() == [1.25e-12]


def test_a_workbooks_true_numbers_are_never_taken_for_thousands(file):
    book = [file(xlsx(a=[["x"], [1.234], [-1.234], ["2.000"]]))]
    (table,) = read_tables(book, [Column("x")], TableOptions(decimal="comma"))
    assert table.numbers("x").checked().to_list() == [1.234, -1.234, 2000]
    with pytest.raises(InputError, match=r':5  x: "2\.000" could have'):
        read_tables(book, [Column("x")])[0].numbers("x")


SWAPPED = [HEADER, ["A", (datetime.date(2024, 2, 12), "mm/dd/yy"), "0815"], ["B", "13/12/2024", "0815"]]
REFUSED = {
    "is empty": ("", {}),
    "has no column for time. Its headings are: callsign, date, when": (CLEAN.replace("time", "when"), {}),
    r'"time" \(column 3\) and "Entry time" \(column 4\) could each': (CLEAN.replace("level", "Entry time"), {}),
    "are the same. Rename": (CLEAN.replace("level", "time"), {}),
    ":2  has 6 cells, but the header has 5": (CLEAN.replace("39.5", "39,5"), {}),
    ":2  has a quote": (CLEAN.replace("TÉS1", '"TÉS1'), {}),
    ":2  has a quote .* that opens": (CLEAN.replace("TÉS1", '"TÉS1').replace("63.75", '63.75"'), {}),
    "is not text in UTF-8": (CLEAN.replace("TÉS1", "АЭРОФЛОТ").encode("cp1251"), {}),
    "incomplete gzip": (gzip.compress(CLEAN.encode())[:-12], {}),
    "cannot be opened as a workbook": (SAVED["workbook"][:900], {}),
    "incomplete Parquet": (b"PAR1 and no more", {}),
    "web page": ("<html><table>", {}),
    "longer than the limit": ("callsign,time\n" + "x" * 2**21, {}),
    "is JSON": ('[\n  {"callsign": "A", "time": "0815"}]', {}),
    '"#DIV/0!" is not a flight level': (xlsx(a=[HEADER, [*CELLS[0][:3], "#DIV/0!"]]), {}),
    ":3  date: .* day and month exchanged": (xlsx(a=SWAPPED), {}),
    'has no sheet "dta". Did you mean "data"': (SAVED["workbook"], {"sheet": "dta"}),
    "is not a workbook": (CLEAN, {"sheet": "a"}),
    'names "levl".* Did you mean "level"': (CLEAN, {"columns": {"levl": "level"}}),
    'has no heading "lvl"': (CLEAN, {"columns": {"level": "lvl"}}),
    "gives no known unit": (CLEAN.replace(" (m)", ""), {}),
    r'"length \(cm\)" gives no known unit': (CLEAN.replace("(m)", "(cm)"), {}),
    "local time": (CLEAN.replace("time", "time (local)"), {}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(file, message):
    content, options = REFUSED[message]
    with pytest.raises(InputError, match=message):
        values([file(content)], **options)


def test_numbered_and_undeclared_columns(file):
    columns = [Column("callsign"), Column("fix", "fixo", numbered=True)]
    for header in ("callsign,Fix 1,FIXO2,Remark", "callsign,Fixo,Fixo,Remark"):
        (table,) = read_tables([file(f"{header}\nA,B,C,D\n")], columns)
        assert {number: table.text(name)[0] for number, name in table.numbered("fix").items()} == {1: "B", 2: "C"}
        assert [heading.text for heading in table.others] == ["Remark"]
        assert table.text(table.find("remark"))[0] == "D"


def test_batches_hold_every_row_once_and_settle_dates_over_the_whole_file(file):
    rows = [f'x{n},01/02/2024,0815,"a\nb"' if n % 7 else f"x{n},01/02/2024,0815," for n in range(30_000)]
    content = "\r\n".join(["callsign,date,time,note", *rows, "last,13/02/2024,0815,"])
    batches = list(read_batches([file(content.encode("utf-16"))], COLUMNS, batch_bytes=1))
    assert len(batches) > 5
    assert pl.concat(batch.rows for batch in batches).to_list() == list(range(2, 30_003))
    assert pl.concat(batch.text("callsign") for batch in batches).to_list()[:-1] == [f"x{n}" for n in range(30_000)]
    assert batches[0].dates("date").values[0] == datetime.date(2024, 2, 1)


CELL = st.text('ab1é°",;\t|\n ', max_size=3).map(lambda text: f"x{text}x")


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(CELL, CELL, CELL, CELL), max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_whatever_the_csv_module_writes_comes_back(file, rows, separator, encoding):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(["abcd", *rows])
    (table,) = read_tables([file(text.getvalue().encode(encoding))], [Column(name) for name in "abcd"])
    assert list(zip(*map(table.text, "abcd"), strict=True)) == rows


def test_no_written_cell_can_run_as_a_formula():
    texts = ["=1+1", "+A1", "-2+3", "@SUM(1)", " =1", "\t=1", "a;=1", "a\n=1", "-5", "plain, é"]
    written = csv_bytes({"=title": texts, "n": [-1.5] * len(texts)}).decode("utf-8-sig")
    for separator in ",;":
        cells = [cell.strip() for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row]
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-5", "-1.5", "-5,-1.5"}
    assert list(csv.reader(io.StringIO(written)))[-1] == ["plain, é", "-1.5"]
