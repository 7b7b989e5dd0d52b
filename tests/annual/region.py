"""A tiny invented region with round numbers. Each sample is two days of 24 flights, each of one hour."""

from tests.support import write

SCENARIO = """\
format: 1
extends: preset:cautious
locations: {West: {}}
airspace:
  waypoints: waypoints.csv
  routes: {R1: {waypoints: [AAAAA, BBBBB]}}
traffic:
  reports:
    form-4:
      table: firs/{location}/traffic/**/*
vertical: {}
operational:
  reports:
    lhd:
      table: firs/{location}/deviations/**/*
      returns: firs/{location}/movements/**/*
      period: {from: 2024-01, to: 2024-02}
"""
MOVEMENTS = "month,RVSM movements,average time (min)\n2024-01,744,60\n2024-02,696,60\n"
HOURS = 24 * (31 + 29)


def sample(days=(1, 2)):
    rows = ["callsign,type,waypoint,time,level"]
    for day, hour in ((day, hour) for day in days for hour in range(24)):
        ends, start = ("AAAAA", "BBBBB")[:: 1 if hour % 2 else -1], hour * 55 + 25 * (hour % 2 == 0)
        for name, minute in zip(ends, (start, start + 60), strict=True):
            time = f"2024-01-{day:02} {minute // 60:02}:{minute % 60:02}"
            rows.append(f"ZZZ{day}X{hour},A332,{name},{time},{350 + 10 * (hour % 2)}")
    return "\n".join(rows) + "\n"


def send(folder, fir, minutes):
    write(folder, sample(), f"firs/{fir}/traffic/any name.csv")
    write(folder, f"reference,date,duration (min)\n{fir}-1,2024-01-15,{minutes}\n", f"firs/{fir}/deviations/lhd.csv")
    write(folder, MOVEMENTS, f"firs/{fir}/movements/form 2.csv")


def local(results, assessment="vertical_total"):
    return results["assessments"][assessment]["by_location"]


def caveat_ids(results):
    return [caveat["id"] for caveat in results["caveats"]]
