import pytest

from tests.support import SIMPLE, write

SOURCE = """\
  same: {frequency: 0.1 /h}
airspace:
  routes:
    TWO: {levels: {forward: even, reverse: odd}}
    ONE: {levels: {forward: all, reverse: none}}
operational:
  flight_time: 1000 h
  reports:
    lhd:
      table: lhd.csv
"""


def caveats(results):
    return {caveat["id"]: caveat for caveat in results["caveats"]}


@pytest.fixture
def scenario(tmp_path):
    """Makes a scenario round a table of invented reports. `keys` go into the source, and `rest` at the top level."""

    def make(table, *keys, returns=None, rest=""):
        write(tmp_path, table, "lhd.csv")
        if returns:
            write(tmp_path, returns, "returns.csv")
            keys = (*keys, "returns: returns.csv")
        return write(tmp_path, SIMPLE + SOURCE + "".join(f"      {key}\n" for key in keys) + rest)

    return make
