"""Flight hours. The counted terms stand in for the returns and the traffic sample."""

from tests.model.case import Case

SOURCE = "operational.reports.lhd"
AREA = f"{SOURCE}.movements.Algiers"
REPORTS = {"lhd.csv": "date,duration (min)\n2024-02-10,6\n"}
# AFI, Tables 4.2 and 4.3: Algiers has three months of movements, and two with a return alone.
ALGIERS = (4902 + 5229 + 4916) * 5 / 3 * 1.88

CASES = [
    Case(
        "movements",
        [],
        {f"{SOURCE}.covered_time": ALGIERS + 100, "operational.flight_time": ALGIERS + 100},
        data={
            f"{AREA}.reported": 15047.0,
            f"{AREA}.months_lacking": 2,
            f"{AREA}.monthly_mean": 15047 / 3,
            f"{AREA}.average_time": 1.88,
            f"{SOURCE}.stated_time": 100.0,
        },
    ),
    Case(
        "a week's sample, scaled to the first quarter of a leap year",
        [
            "operational={flight_time: sample, reports: {lhd: {table: lhd.csv, period: {from: 2024-01, to: 2024-03}}}}",
            "traffic.reports.week.table=lhd.csv",
        ],
        {"operational.flight_time": 13 * 500},
        files=REPORTS,
        data={"vertical.flight_time": 500.0, "traffic.days": 7.0},
    ),
]
