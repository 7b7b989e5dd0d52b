"""Time `closest_point_of_approach` of the `traffic` library on the Swiss day that its wheel holds.

This runs in an environment of its own, with `traffic==2.13` and `pandas<3`. `tracks_swiss.py` starts it.
It writes the time taken, and each moment at which two aircraft were within 5 NM and 1,400 ft, as JSON.
"""

import json
import sys
import time
from pathlib import Path

import pyproj
from traffic.data.samples import switzerland


def main(out: Path) -> None:
    projection = pyproj.Proj(proj="lcc", lat_0=46.8, lon_0=8.2, lat_1=45.8, lat_2=47.8, ellps="WGS84")
    flights = switzerland.assign_id().eval()
    start = time.perf_counter()
    found = flights.closest_point_of_approach(5 * 1852, 1400, projection=projection, round_t="5min", max_workers=2)
    seconds = time.perf_counter() - start
    close = found.data.query("lateral <= 5 and vertical <= 1400")
    moments = [[row.icao24_x, row.icao24_y, row.timestamp.timestamp(), row.lateral] for row in close.itertuples()]
    out.write_text(json.dumps({"seconds": seconds, "moments": moments}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
