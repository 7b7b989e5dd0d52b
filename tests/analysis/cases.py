"""Invented scenarios with round numbers, and their risks worked out without crmspec."""

import json
import subprocess

from tests.support import SIMPLE, cli

# K and X of SIMPLE.
KINEMATIC = 1 + 200 / 160 * 16 / 960 + 200 / 50 * 1.5 / 960
EXPOSURE = 2 * 0.1 * 0.5 * KINEMATIC

EVENTS = (
    SIMPLE
    + """\
operational:
  flight_time: 1e6 h
  wrong_level:
    late: {count: 2, duration: 6 min}
"""
)
TOTAL = 1e-8 * EXPOSURE + 0.5 * 0.2 / 1e6 * EXPOSURE

TWO_PLACES = (
    SIMPLE
    + """\
locations:
  North: {vertical: {opposite: {frequency: 0.5 /h}}}
  South: {vertical: {opposite: {frequency: 0.25 /h}}}
"""
)

REPORTS = (
    SIMPLE
    + """\
operational:
  flight_time: 1e6 h
  reports:
    lhd: {table: lhd.csv}
"""
)


def reports(*minutes, location=None):
    """A table with one event at a wrong level for each duration."""
    where = f",{location}" if location else ""
    rows = [f"1000,{duration}{where}" for duration in minutes]
    return "\n".join([f"deviation (ft),duration (min){',location' * bool(location)}", *rows, ""])


def answer(*arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refused(*arguments):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


def git(folder, *arguments):
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    done = subprocess.run(["git", "-C", folder, *settings, *arguments], capture_output=True, text=True, check=True)
    return done.stdout.strip()


def commit(folder):
    git(folder, "init", "-q")
    git(folder, "add", "-A")
    git(folder, "commit", "-qm", "An assessment")
    return git(folder, "rev-parse", "HEAD")
