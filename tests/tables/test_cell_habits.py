"""Invented clean tables, dressed in random mixtures of the ways in which people word headings and write cells.

They are laid out by hand too, and assessed together.
"""

import datetime
import random
from functools import partial

import pytest

from tests.support import assess, close
from tests.tables.layouts import delimited, workbook

SCENARIO = """format: 1
airspace:
  waypoints: waypoints.csv
  routes: {UZ1: {waypoints: [ALPHA, BRAVO]}}
traffic:
  reports: {a: {table: traffic.csv}}
  approvals: approvals.csv
aircraft: {length: 150 ft, wingspan: 130 ft, height: 42 ft, speed: 470 kt}
height_keeping: {pz_adjacent: 1.7e-9, pz_same: 0.42}
vertical:
  py_same: 0.1
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
operational:
  flight_time: 200000 h
  reports:
    lhd: {table: lhd.csv, default_duration: 60 s}
"""
TERMS = ("vertical.flight_time", "vertical.opposite.passings", "traffic.approved_share", "vertical.total_risk")
METRES = {330: 10100, 340: 10400, 350: 10700, 360: 11000, 370: 11300}
WORDINGS = {
    "date": ["Date of flight", "Fecha"],
    "duration (s)": ["Duration at incorrect level (seconds)", "Total time of deviation (sec)", "Durée de l'écart (s)"],
    "cleared level": ["Assigned flight level", "Nivel de vuelo autorizado"],
    "observed level": ["Flight level observed", "Actual FL"],
    "registration": ["Registration No", "A/C Reg."],
    "time": ["Time at waypoint passing", "Actual time over"],
    "level": ["Flight level at waypoint", "Cruising level"],
    "until": ["Date of expiry of RVSM approval", "Fecha de vencimiento"],
}


def clean_tables():
    """By name, each a mapping from heading to cells. The second flight is in the air at midnight UTC+8."""
    day = datetime.date(2024, 12, 13)
    starts, levels = [14, 935, 950, 1210], [350, 360, 370, 340]
    return {
        "lhd": {
            "date": [day, day.replace(month=3, day=20), day.replace(month=7, day=2)],
            "cleared level": [350, 330, 360],
            "observed level": [370, 340, 370],
            "duration (s)": [115, 30, 600],
            "category": ["B", "E", "D"],
        },
        "traffic": {
            "date": [day] * 8,
            "callsign": [f"XAA{n // 2}" for n in range(8)],
            "registration": [f"ZZ-A{n // 2}" for n in range(8)],
            "waypoint": ["ALPHA", "BRAVO", "BRAVO", "ALPHA"] * 2,
            "time": [datetime.timedelta(minutes=start + leg) for start in starts for leg in (0, 60)],
            "level": [level for level in levels for _ in range(2)],
        },
        "approvals": {
            "registration": [f"ZZ-A{n}" for n in range(4)],
            "until": [None, day.replace(month=6), day.replace(year=2026), None],
        },
    }


def rewrite(table, kind, write):
    for heading, cells in table.items():
        table[heading] = [write(cell) if type(cell) is kind else cell for cell in cells]


def rename(table, old, new):
    if old in table:
        table[new] = table.pop(old)


def other_zone(table, rng):
    if "time" in table:
        midnight = datetime.datetime.combine(table["date"][0], datetime.time())
        local = [midnight + time + datetime.timedelta(hours=8) for time in table.pop("time")]
        # Each report has its own date, or that on which its flight began.
        table["date"] = [local[n - n % rng.choice([1, 2])].date() for n in range(len(local))]
        heading = rng.choice(["Time (UTC+8)", "Time (BJT)", "Beijing time"])
        table[heading] = [datetime.timedelta(hours=time.hour, minutes=time.minute) for time in local]


def unsettled_zone(table, rng):
    if "time" in table and rng.random() < 0.3:
        rename(table, "time", "Time (CST)")
        return "time-zone"
    return None


def split_duration(table, _):
    if seconds := table.pop("duration (s)", None):
        table["Duration (min)"], table["Duration (sec)"] = zip(*(divmod(each, 60) for each in seconds), strict=True)


def unknown_heading(table, rng):
    if "duration (s)" in table and rng.random() < 0.3:
        rename(table, "duration (s)", "Dauer")
        return '{duration: "Dauer"}'
    return None


def metric_levels(table, rng):
    forms = [str, "{} m".format, lambda m: str(m // 10), lambda m: f"S{m // 10:04}", lambda m: f"M{m // 10:04}"]
    write = rng.choice(forms)
    for heading in [heading for heading in table if heading.endswith("level")]:
        table[heading] = [write(METRES[level]) for level in table[heading]]


def withdrawal(table, rng):
    if "until" in table:
        heading, cell = rng.choice([("Date of withdrawal", table["until"][1]), ("Status", "Withdrawn")])
        table[heading], table["until"][1] = [None, cell, None, None], None
        table["RVSM approved"] = ["yes"] * 4


def no_expiry(table, rng):
    if "until" in table:
        table["until"] = [
            cell or rng.choice(["31/12/9999", "Indefinite", "Sin vencimiento"]) for cell in table["until"]
        ]


def split_date(table, rng):
    if "date" in table and rng.random() < 0.5:
        dates = table.pop("date")
        table |= {piece.title(): [getattr(date, piece) for date in dates] for piece in ("day", "month", "year")}


def other_calendar(table, rng):
    forms = [
        "{0.year}年{0.month}月{0.day}日",
        "{0.day}/{0.month}/{1}",
        "{0.day}/{0.month}/{2}",
        "令和{3}年{0.month}月{0.day}日",
    ]
    form = rng.choice(forms)
    rewrite(table, datetime.date, lambda day: form.format(day, day.year + 543, day.year - 1957, day.year - 2018))


def other_separator(table, rng):
    forms = ["{}.{:02}".format, "{:02};{:02}".format, "{},{:02}".format, lambda h, m: f"{h + m / 100:g}"]
    write = rng.choice(forms)
    rewrite(table, datetime.timedelta, lambda time: write(*divmod(time.seconds // 60, 60)))


def longer_headings(table, rng):
    for heading in sorted(WORDINGS.keys() & table.keys()):
        rename(table, heading, rng.choice(WORDINGS[heading]))


def remarks(table, _):
    table["Remarks"] = ["Seen for 2 min at FL350"] * len(next(iter(table.values())))


# In the order in which they can be applied. One that leaves a doubt returns words of the message that must name it.
HABITS = [
    other_zone,
    unsettled_zone,
    split_duration,
    unknown_heading,
    metric_levels,
    withdrawal,
    no_expiry,
    split_date,
    other_calendar,
    other_separator,
    longer_headings,
    remarks,
]


def plainly(header, rows):
    return delimited([header, *rows], delimiter="\t").encode()


def by_hand(rng, header, rows):
    """With some of the habits of layout. The content tells a workbook, whatever the file's ending."""
    above = rng.choice([[], [["Return for 2024"], []]])
    again = rng.choice([[], [[], header]])
    below = rng.choice([[], [[], ["Prepared by the safety office"]], [["Total", len(rows)]]])
    sheet = [*above, header, *rows[:2], *again, *rows[2:], *below]
    return rng.choice([workbook({"a": sheet, "March": [["NIL"]]}), delimited(sheet, delimiter=";").encode()])


def figures(folder, tables, lay_out=plainly):
    (folder / "waypoints.csv").write_text("name,lat,lon\nALPHA,10,-20\nBRAVO,18,-20\n")
    (folder / "scenario.yaml").write_text(SCENARIO)
    for name, table in tables.items():
        rewrite(table, datetime.timedelta, lambda time: str(time)[:-3])
        rows = [["" if cell is None else str(cell) for cell in row] for row in zip(*table.values(), strict=True)]
        (folder / f"{name}.csv").write_bytes(lay_out(list(table), rows))
    results = assess(folder / "scenario.yaml")
    caveats = [f"{each['id']} {each['remedy']}" for each in results["caveats"] if each["id"].endswith(("-csv", "-a"))]
    return [results["locations"]["all"]["terms"][name]["value"] for name in TERMS], caveats


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    found, _ = figures(tmp_path_factory.mktemp("clean"), clean_tables())
    # Four flights of an hour. Only the second and third meet, and one approval of the four has ended.
    assert found[:3] == [4, 1, 0.75]
    return found


@pytest.mark.parametrize("seed", range(30))
def test_a_dressed_table_gives_the_clean_result_or_names_the_cause(tmp_path, clean, seed):
    rng, tables = random.Random(seed), clean_tables()
    causes = [habit(table, rng) for table in tables.values() for habit in HABITS if rng.random() < 0.5]
    dressed, caveats = figures(tmp_path, tables, partial(by_hand, rng))
    if causes := list(filter(None, causes)):
        assert all(any(cause in caveat for caveat in caveats) for cause in causes)
    else:
        assert (dressed, caveats) == (close(clean), [])
