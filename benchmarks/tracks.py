"""Whole runs on invented tracks with 3,000 aircraft aloft: ten times the positions, memory, and reruns.

By default 1 and 11 million positions; with --large 10 and 101 million, which need 6 GB of temporary disk.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, Cost, best_of, judge, run
from tracks_invented import POSITIONS_AN_HOUR, write_hour

SCENARIO = """\
format: 1
traffic:
  tracks: {invented: {table: "*.parquet"}}
  surveillance: {py_same: measured, aad: measured}
aircraft: {length: 140 ft, wingspan: 128 ft, height: 42 ft}
height_keeping: {ase: {family: gaussian, sd: 80 ft}}
vertical: {relative_speed: {across: 20 kt, vertical: 1.5 kt}}
"""
READ = "import sys, polars; polars.read_parquet(sys.argv[1])"


def timed(what: str, folder: Path, cache: str, *more: str) -> Cost:
    places = ["--out", folder / "out", "--cache", folder / cache]
    cost = run([*CRMSPEC, "run", folder / "scenario.yaml", "--no-pdf", *places, *more])
    print(f"{what}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB", flush=True)
    return cost


def megabytes(folder: Path, pattern: str) -> float:
    return sum(path.stat().st_size for path in folder.glob(pattern) if path.is_file()) / 2**20


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    few, many = (9, 93) if parser.parse_args().large else (1, 10)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scenario.yaml").write_text(SCENARIO)
        costs = []
        for written, hours in ((0, few), (few, many)):
            for hour in range(written, hours):
                write_hour(hour, folder / f"{hour:03}.parquet")
            costs.append(timed(f"{hours * POSITIONS_AN_HOUR:,} positions", folder, f"cache-{hours}"))
            if hours in (9, 10):
                (reading,) = best_of(3, [sys.executable, "-c", READ, folder / "*.parquet"])
                over_reading = costs[-1].seconds / reading.seconds
        small, large = costs
        cache = f"cache-{many}"
        files, kept = megabytes(folder, "*.parquet"), megabytes(folder, f"{cache}/**/*")
        print(f"files {files:.0f} MB, cache {kept:.0f} MB")
        timed("again, with another TLS", folder, cache, "--set", "tls.vertical_technical=1e-9")
        write_hour(many, folder / "added.parquet")
        timed("again, with an hour added", folder, cache)
    print(f"{many * POSITIONS_AN_HOUR / large.seconds:,.0f} positions a second")
    year = 8760 / many
    sizes = f"{files * year / 1000:.0f} GB of files, {kept * year / 1000:.0f} GB of cache"
    print(f"A year at that rate: {large.seconds * year / 3600:.1f} h, {sizes}")
    growth = large.seconds / small.seconds * 10 * few / many
    holds = [
        judge("10 million positions, over a process that only reads their files", over_reading, at_most=15),
        judge("time for ten times the positions", growth, at_most=12),
        judge("peak memory, MB", large.megabytes, at_most=4000),
    ]
    return not all(holds)


if __name__ == "__main__":
    sys.exit(main())
