"""An invented region, with numbers that can be worked by hand."""

from tests.support import SIMPLE, write

# The risks are given outright. By flight time their mean is (9 × 1 + 2 × 3) / 4 = 3.75e-9, which meets 5e-9.
GIVEN = """\
format: 1
growth: {rate: 10 %, base_year: 2024, until: 2028}
vertical: {technical_risk: 1e-9}
locations:
  North: {operational: {risk: 8e-9, flight_time: 1000 h}}
  South: {operational: {risk: 1e-9, flight_time: 3000 h}}
"""
FOLLOW = "airspace.verdict=region"

REPORTED = (
    SIMPLE
    + """\
operational:
  exposure: pooled
  reports:
    lhd: {table: lhd.csv, returns: returns.csv, period: {from: 2024-01, to: 2024-03}}
locations: {North: {}, South: {}, West: {}}
"""
)
REPORTS = """\
Reference,Date,FIR,Callsign,Route,Geographical location,Transferring unit,Accepting unit,Category,Duration (min),\
Deviation (ft),Direction,Levels crossed
N1,2024-01-05,North,ZZA123,UA1,ALPHA,South ACC,North ACC,E,2,1000,opposite,0
N2,2024-01-20,North,ZZB456,ua 1,alpha ZZB 456,NORTH,SOUTH FIR,E,4,2000,same,0
N3,2024-03-02,North,ZZC789,UB2,BRAVO,,,J,1,1000,,0
S1,2024-02-11,South,ZZD012,UB2,=CHARLIE(),,West,E,10,1000,opposite,0
S2,2024-02-12,South,ZZE345,UC3,DELTA,,,B,0,3000,,2
"""
RETURNS = """\
Month,FIR,Flight time (h),Status
2024-01,North,1000,received
2024-02,North,1000,nil
2024-03,North,1000,received
2024-01,South,4500,nil
2024-02,South,4500,received
"""
# X = 2 Py(0) n K, for the aircraft and traffic of SIMPLE.
EXPOSURE = 2 * 0.1 * 0.5 * (1 + 200 / 160 * 16 / 960 + 200 / 50 * 1.5 / 960)


def reported(folder, more=""):
    """North has 3,000 h and South 9,000 h. West sent nothing."""
    write(folder, REPORTS, "lhd.csv")
    write(folder, RETURNS, "returns.csv")
    return write(folder, REPORTED + more)


def wrong_level_risk(minutes, hours):
    return 0.5 * minutes / 60 / hours * EXPOSURE
