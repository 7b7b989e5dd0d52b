"""A clean table, dressed in any mixture of people's habits, gives the clean result or a message that names the cause.

A habit is a function in HABITS. It changes a Draft, and adds to `causes` a word that a message must then hold.
Habits are applied in the order of the list: cells, then columns, then rows, then sheets and files.
"""

import copy
import csv
import io
import random
import zipfile
from dataclasses import dataclass, field

import pytest

from crmspec.data.lhd.reports import read_reports
from tests.tables.layouts import HEADER, Styled, delimited, events, read, read_with, workbook

REFERENCE, DATE, PLACE, LEVEL, DURATION, CATEGORY = range(6)
METRES = {"FL291": 8900, "FL301": 9200, "FL331": 10100, "FL341": 10400, "FL371": 11300}


@dataclass
class Block:
    header: list
    rows: list
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)


@dataclass
class Draft:
    chance: random.Random
    blocks: list
    is_workbook: bool
    sheets: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    dialect: dict = field(default_factory=dict)
    encoding: str = "utf-8"
    zipped: bool = False
    one_sheet_each: bool = False
    causes: list = field(default_factory=list)


HABITS = []


def habit(function):
    HABITS.append(function)
    return function


@habit
def second_header_in_minutes(draft):
    first = draft.blocks[0]
    rest = [[*row[:DURATION], row[DURATION] / 60, *row[CATEGORY:]] for row in first.rows[4:]]
    header = [heading.replace("(s)", "(min)") for heading in first.header]
    draft.blocks = [Block(first.header, first.rows[:4]), Block(header, rest, draft.chance.choice([[], [[]]]))]


@habit
def totals(draft):
    label = draft.chance.choice(["Total", "TOTAL 2024", "Yhteensä 2024", "合计", "Итого:", ""])
    for block in draft.blocks:
        block.below.append([label, "", "", "", sum(row[DURATION] for row in block.rows), ""])


@habit
def typed_as_minutes_and_seconds(draft):
    block = draft.blocks[0]
    if draft.is_workbook and not block.below:
        block.header[DURATION] = "duration (mm:ss)"
        for row in block.rows:
            row[DURATION] = Styled(row[DURATION] / 1440, {"num_format": "h:mm"})


@habit
def metric_levels(draft):
    write = draft.chance.choice([str, "{} m".format, lambda metres: f"S{metres // 10:04}"])
    for row in draft.blocks[-1].rows:
        row[LEVEL] = write(METRES[row[LEVEL]])


@habit
def other_calendar(draft):
    form = draft.chance.choice(["{year}年{month}月{day}日", "{day}/{month}/2567", "令和6年{month}月{day}日"])
    for row in draft.chance.choice(draft.blocks).rows:
        year, month, day = map(int, row[DATE].split("-"))
        row[DATE] = form.format(year=year, month=month, day=day)


@habit
def longer_headings(draft):
    header = draft.chance.choice(draft.blocks).header
    header[DATE] = draft.chance.choice(["Date of deviation", "Fecha del evento"])
    header[LEVEL] = draft.chance.choice(["Last cleared flight level", "Nivel de vuelo autorizado"])
    wording = draft.chance.choice(["Total time of deviation", "Duration at incorrect level", "Durée de l'écart"])
    header[DURATION] = header[DURATION].replace("duration", wording)


@habit
def minutes_and_seconds_in_words(draft):
    block = draft.blocks[0]
    if not block.below and not isinstance(block.rows[0][DURATION], Styled):
        for row in block.rows:
            row[DURATION] = "{} min {} s".format(*divmod(row[DURATION], 60))


@habit
def ditto_marks(draft):
    mark = draft.chance.choice(['"', "idem", "〃", "-do-"])
    for block in draft.blocks:
        for above, row in reversed(list(zip(block.rows, block.rows[1:], strict=False))):
            row[PLACE] = mark if row[PLACE] == above[PLACE] else row[PLACE]


@habit
def merged_dates(draft):
    for block in draft.blocks if draft.is_workbook else ():
        block.rows[0][DATE], block.rows[1][DATE] = Styled(block.rows[0][DATE], down=1), None


@habit
def struck_row(draft):
    if draft.is_workbook:
        row = draft.blocks[-1].rows[-1]
        row[REFERENCE] = Styled(row[REFERENCE], {"font_strikeout": True})
        draft.causes.append("struck")


@habit
def remarks(draft):
    for block in draft.blocks:
        block.header.append("Observações")
        for row in block.rows:
            row.append(draft.chance.choice(["", "Total loss of contact", "late, wrong, busy, no call,\nthen, a, b, c"]))


@habit
def column_that_is_not_understood(draft):
    for block in draft.blocks if draft.chance.random() < 0.4 else ():
        block.header.append("FLs passed")
        for row in block.rows:
            row.append(draft.chance.randrange(3))
        draft.causes.append("FLs passed")


@habit
def columns_in_another_order(draft):
    block = draft.blocks[-1]
    for row in (block.header, *block.rows, *block.below):
        row[DATE], row[LEVEL] = row[LEVEL], row[DATE]


@habit
def units_under_the_headings(draft):
    block = draft.chance.choice(draft.blocks)
    block.header[DURATION], _, unit = block.header[DURATION].rpartition(" ")
    block.rows.insert(0, [""] * DURATION + [unit])


@habit
def titles(draft):
    for block in draft.blocks:
        block.above += [["Large height deviations of 2024"], []]


@habit
def notes(draft):
    note = draft.chance.choice(["* to be confirmed", "Note: see the letter", "Prepared by the safety office", "NIL"])
    draft.chance.choice(draft.blocks).below += [[], [note]]


@habit
def summary_below(draft):
    draft.blocks[-1].below += [[], ["Quarter", "Flights", "Share"], ["Q3", 1200, 0.4], ["Q4", 1800, 0.6]]
    draft.causes.append("second table")


@habit
def a_sheet_for_each_block(draft):
    if draft.is_workbook:
        draft.one_sheet_each, draft.options["sheet"] = True, "*"


@habit
def sheets_with_no_data(draft):
    draft.sheets |= {"March": [["NIL"]], "Read me": [["Fill in one row for each event."], ["Date", "the day in UTC"]]}


@habit
def sheet_with_other_headings(draft):
    if draft.is_workbook:
        draft.sheets["Late"] = [["when", "how far", "how long"], ["2024-12-30", 1000, 45]]
        draft.causes.append("[Late]")


@habit
def apostrophes(draft):
    draft.dialect |= {"quotechar": "'", "quoting": csv.QUOTE_ALL} if not draft.blocks[0].above else {}


@habit
def semicolons(draft):
    draft.dialect["delimiter"] = ";"


@habit
def chinese_code_page(draft):
    draft.encoding, draft.options["encoding"] = "gb18030", "gbk"


@habit
def zipped(draft):
    draft.zipped = True


def saved(draft):
    blocks = [[*block.above, block.header, *block.rows, *block.below] for block in draft.blocks]
    rows = [row for block in blocks for row in block]
    if draft.is_workbook:
        sheets = {f"Part {n}": block for n, block in enumerate(blocks if draft.one_sheet_each else [rows])}
        content, name = workbook(sheets | draft.sheets), "reports.xlsx"
    else:
        content, name = delimited(rows, **draft.dialect).encode(draft.encoding), "reports.csv"
    if not draft.zipped:
        return content, name
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue(), "reports.zip"


def invented_reports(chance):
    """Each two share a date."""
    return [
        [
            f"R{n}",
            f"2024-{n // 2 + 3:02}-17",
            chance.choice(["North", "South"]),
            chance.choice(list(METRES)),
            chance.randrange(30, 900, 30),
            chance.choice("DE"),
        ]
        for n in range(8)
    ]


@pytest.mark.parametrize("seed", range(80))
def test_a_dressed_table_gives_the_clean_result(file, seed):
    chance = random.Random(seed)
    clean = invented_reports(chance)
    draft = Draft(chance, [Block(list(HEADER), copy.deepcopy(clean))], is_workbook=bool(seed % 2))
    worn = [each for each in HABITS if chance.random() < 0.35]
    for each in worn:
        each(draft)
    files = [file(*saved(draft))]
    tables, account = read(files, **draft.options)[0], read_with(read_reports, files, **draft.options)[1]
    names = [each.__name__ for each in worn]
    assert events(tables) == clean, names
    said = " ".join([*account.warnings, *(caveat.reason for caveat in account.caveats)])
    assert [cause for cause in draft.causes if cause not in said] == [], names
    assert draft.causes or not account.caveats, names
