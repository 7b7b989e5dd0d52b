import pytest

from tests.annual.region import SCENARIO, send
from tests.support import write


@pytest.fixture
def region(tmp_path):
    """North and South have sent everything. West is listed, and has sent nothing."""
    write(tmp_path, "name,latitude,longitude\nAAAAA,0,0\nBBBBB,8,0\n", "waypoints.csv")
    send(tmp_path, "North", minutes=6)
    send(tmp_path, "South", minutes=12)
    return write(tmp_path, SCENARIO)
