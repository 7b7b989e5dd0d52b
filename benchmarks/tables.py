"""The table reader against a bare read of the same CSV by polars, or workbook by fastexcel, each as a whole process."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter
from measure import best_of, judge, run

ROWS = 1_000_000
BARE = "import sys, polars; polars.read_csv(sys.argv[1], infer_schema=False)"
WORKBOOK_ROWS = 100_000
BARE_WORKBOOK = "import sys, fastexcel; fastexcel.read_excel(sys.argv[1]).load_sheet(0).to_polars()"
READER = """
import pathlib, sys
from crmspec.data.tables import Column, read_batches
from crmspec.inputs import InputFile
columns = [Column(name) for name in ("callsign", "waypoint", "date", "time", "level", "load")]
for table in read_batches([InputFile("sample", pathlib.Path(sys.argv[1]))], columns):
    table.timestamps("time", table.dates("date").checked())[0].checked()
    table.levels("level").checked()
    table.codes("waypoint")
    if table.has("load"):
        table.shares("load").checked()
"""


def invented_reports(rows):
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "callsign": random.integers(0, 9000, rows),
            "waypoint": random.integers(0, 200, rows),
            "time": random.integers(0, 31 * 86_400, rows) + 1_733_011_200,
            "level": random.integers(29, 42, rows) * 10,
        }
    ).with_columns(
        callsign=pl.format("TST{}", "callsign"), waypoint=pl.format("FIX{}", "waypoint"), time=pl.from_epoch("time")
    )


def write_workbook(path, reports, *, stray=False):
    """With what people add: formats for dates, times and a per cent, a merged title, and struck and hidden rows."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        date, time, percent = (book.add_format({"num_format": code}) for code in ("dd/mm/yyyy", "hh:mm", "0.0%"))
        struck = book.add_format({"font_strikeout": True})
        sheet.merge_range("A1:F1", "Invented reports")
        sheet.write_row(1, 0, ["callsign", "waypoint", "date", "time", "level", "load (%)"])
        for row, (callsign, waypoint, instant, level) in enumerate(reports.iter_rows(), 2):
            sheet.write_row(row, 0, [callsign, waypoint], struck if row % 1000 == 0 else None)
            sheet.write_datetime(row, 2, instant.date(), date)
            sheet.write_datetime(row, 3, instant.time(), time)
            sheet.write_number(row, 4, level)
            sheet.write_number(row, 5, row % 100 / 100, percent)
        sheet.set_row(5, options={"hidden": True})
        if stray:
            sheet.write("ZZ65536", "x")


def large_workbook(folder):
    path = Path(folder, "reports.xlsx")
    write_workbook(path, invented_reports(WORKBOOK_ROWS))
    bare, reader = best_of(3, [sys.executable, "-c", BARE_WORKBOOK, path], [sys.executable, "-c", READER, path])
    what = f"A workbook of {WORKBOOK_ROWS:,} rows with formats, over a bare read"
    return judge(what, reader.seconds / bare.seconds, at_most=3)


def far_cell():
    with tempfile.TemporaryDirectory() as folder:
        write_workbook(path := Path(folder, "stray.xlsx"), invented_reports(10), stray=True)
        cost = run([sys.executable, "-c", READER, path])
    return judge("MB for a workbook with one far cell", cost.megabytes, at_most=300)


def main():
    # First, because a child's peak memory starts from what this process holds.
    verdicts = [far_cell()]
    reports, time = invented_reports(ROWS), pl.col("time").dt
    forms = {
        "ISO timestamps": reports.with_columns(time.strftime("%Y-%m-%dT%H:%M:%SZ")),
        "day-first timestamps": reports.with_columns(time.strftime("%d/%m/%Y %H:%M:%S")),
        "a date and a time": reports.with_columns(time.strftime("%H:%M:%S"), date=time.strftime("%d/%m/%Y")),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reports.csv")
        for name, frame in forms.items():
            frame.write_csv(path)
            bare, reader = best_of(3, [sys.executable, "-c", BARE, path], [sys.executable, "-c", READER, path])
            verdicts.append(
                judge(f"{ROWS:,} rows with {name}, over a bare read", reader.seconds / bare.seconds, at_most=4)
            )
        verdicts.append(large_workbook(folder))
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
