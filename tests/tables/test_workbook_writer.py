"""The workbooks that crmspec writes."""

import datetime
import io
import zipfile

import fastexcel

from crmspec.data.tables.workbook_writer import Sheet, workbook_bytes

TEXTS = ["=1+1", "{=1+1}", "+A1", "@SUM(A1)", "mailto:someone", "0030", "<r><t>x</r>", "a\x01b"]


def test_text_stays_text_and_numbers_stay_numbers():
    content = workbook_bytes([Sheet("One", ["text", "number"], [[text, 2.5e-9] for text in TEXTS])])
    xml = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in xml
    assert b"hyperlink" not in xml
    frame = fastexcel.read_excel(content).load_sheet(0).to_polars()
    assert frame["text"].str.strip_chars().to_list()[:-1] == TEXTS[:-1]
    assert frame["number"].to_list() == [2.5e-9] * len(TEXTS)


def test_any_name_gives_a_sheet_and_no_clock_time_is_kept():
    names = ["a/b" * 20, "A/B" * 20, "'", "History"]
    content = workbook_bytes([Sheet(name, ["day"], [[datetime.date(2024, 3, 1)]], ["A note"]) for name in names])
    assert len({name.lower() for name in fastexcel.read_excel(content).sheet_names}) == 4
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert {member.date_time[0] for member in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b"2000-01-01T00:00:00Z") == 2
