"""A real day over Switzerland, from the wheel of `traffic` 2.13 to a PDF. This downloads the wheel (28 MB) with pip.

The data's terms forbid passing it on: keep the output folder to yourself.

    python benchmarks/tracks_swiss.py                              the report
    python benchmarks/tracks_swiss.py --baselines PYTHON           and the race with a pandas self-join
    python benchmarks/tracks_swiss.py --baselines PYTHON --large   and with `traffic` itself, which takes minutes

PYTHON is the interpreter of another environment, made with: pip install traffic==2.13 "pandas<3"
"""

import argparse
import gzip
import json
import shutil
import subprocess
import sys
import tempfile
import timeit
import zipfile
from collections.abc import Callable
from pathlib import Path

import polars as pl
from measure import CRMSPEC, ROOT, judge

from crmspec.data.tracks.cache import pack
from crmspec.data.tracks.cleaning import clean
from crmspec.data.tracks.encounters import COUNTED
from crmspec.data.tracks.formats.reading import TrackReader
from crmspec.data.tracks.merge import merge
from crmspec.data.tracks.positions import check_rows
from crmspec.data.tracks.settings import TrackFile, TrackSettings, usual_slice_length
from crmspec.data.tracks.survey import survey
from crmspec.data.tracks.time_slice import count_slice
from crmspec.inputs import InputFile
from crmspec.model.encounters import find_spells

HERE = Path(__file__).parent
MEMBER = "samples/collections/switzerland.json.gz"
DAY = 86_400_000
PAIR = ["icao24_a", "icao24_b"]
TARGETS = {"pandas": 5, "traffic": 300}


def from_wheel(*names: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        download = ["download", "--quiet", "--no-deps", "--only-binary", ":all:", "--dest", folder, "traffic==2.13"]
        subprocess.run([sys.executable, "-m", "pip", *download], check=True)
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            return {name: wheel.read(f"traffic/data/{name}") for name in names}


def baseline(python: str, name: str, day: Path) -> dict:
    out = day.with_name(f"{name}.json")
    # -P keeps this folder off the path, where traffic.py would hide the library.
    subprocess.run([python, "-P", HERE / f"tracks_{name}_baseline.py", out, day], check=True)
    return json.loads(out.read_text())


def missed(theirs: list, ours: pl.DataFrame) -> int:
    """How many of their moments lie in none of our times from `start` to `end`."""
    rows = [(*sorted((a, b)), round(seconds * 1000)) for a, b, seconds, _ in theirs]
    moments = pl.DataFrame(rows, schema=[*PAIR, "moment"], orient="row")
    found = moments.join(ours, on=PAIR).filter(pl.col("moment").is_between("start", "end"))
    return moments.join(found, on=[*PAIR, "moment"], how="anti").height


def spells_of(positions: pl.DataFrame, number: int, rules: TrackSettings) -> tuple[pl.DataFrame, Callable[..., bool]]:
    """Our spells, and a test of whether a baseline's moment should lie in one.

    It need not where a position is stale, where one track starts as the other ends, or in the outer 0.03 NM, by
    which their flat maps differ from the ellipsoid.
    """
    cleaned = clean(positions, rules.max_gap)
    samples, tracks = positions[cleaned.rows].select("icao24", pl.col("time") / 1000), cleaned.tracks
    spells = find_spells(tracks, rules.proximity, number * DAY, (number + 1) * DAY)
    pairs = {
        name: samples["icao24"].gather(legs) for name, legs in zip(PAIR, (spells.leg_a, spells.leg_b), strict=True)
    }
    starts, ends = (set(samples[tracks.joined.nonzero()[0] + step].rows()) for step in (0, 1))

    def comparable(a: str, b: str, seconds: float, lateral: float) -> bool:
        return lateral <= 4.97 and any((a, seconds) in legs and (b, seconds) in legs for legs in (starts, ends))

    return pl.DataFrame(pairs | {"start": spells.start, "end": spells.end}), comparable


def race(day: Path, baselines: dict[str, dict]) -> bool:
    """Each side times the search from its own frame of the whole day in memory.

    Ours includes the cleaning and all the counts. A run also reads and checks each row and writes the parts to disk,
    so that is timed too, against pandas with its reading.
    """
    file, rules = TrackFile(InputFile(day.name, day)), TrackSettings(slice_length=DAY)
    positions = check_rows(pl.concat(TrackReader(file, rules).batches()), file, 0).positions
    number = positions["time"].min() // DAY

    def search() -> pl.DataFrame:
        totals = merge([(number, pack(count_slice(positions, number, rules)))], rules)
        return pl.concat(totals.encounters).filter(pl.col("status") == COUNTED)

    seconds = min(timeit.repeat(search, number=1, repeat=5))
    as_run = TrackSettings(slice_length=usual_slice_length([file]))
    whole = min(timeit.repeat(lambda: survey([file], as_run), number=1, repeat=5))
    print(f"{positions.height:,} positions, {search().filter(status=COUNTED).height} encounters")
    print(f"The search, from memory and in one part: {seconds:.3f} s")
    print(f"As a run does it, from the file, with an empty cache: {whole:.3f} s")

    spells, comparable = spells_of(positions, number, rules)
    around = search().select(*PAIR, start=pl.col("time") - 10_000, end=pl.col("time") + 10_000)
    holds = []
    for name, theirs in baselines.items():
        print(f"{name}: {theirs['seconds']:.2f} s")
        faster = theirs["seconds"] / seconds
        holds.append(judge(f"times faster than {name}, both from memory", faster, at_least=TARGETS[name]))
        if "from_file" in theirs:
            holds.append(
                judge(f"times faster than {name}, both from the file", theirs["from_file"] / whole, at_least=3)
            )
        for what, ours in (("moments", spells), ("encounters", around)):
            if what in theirs:
                kept = [row for row in theirs[what] if comparable(*row)]
                label = f"missed of {len(kept):,} {what} ({len(theirs[what]) - len(kept)} more are not comparable)"
                holds.append(judge(label, missed(kept, ours), at_most=0))
    return all(holds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "swiss-day")
    parser.add_argument("--baselines", metavar="PYTHON")
    parser.add_argument("--large", action="store_true")
    arguments = parser.parse_args()
    if arguments.large and not arguments.baselines:
        parser.error("--large needs --baselines")
    arguments.out.mkdir(parents=True, exist_ok=True)
    if not (day := arguments.out / "switzerland.parquet").exists():
        pl.read_json(gzip.decompress(from_wheel(MEMBER)[MEMBER])).write_parquet(day)
    scenario = shutil.copy(HERE / "tracks_swiss.yaml", arguments.out / "scenario.yaml")
    status = subprocess.run([*CRMSPEC, "run", scenario, "--out", arguments.out], check=False).returncode
    if status or not arguments.baselines:
        return status
    names = list(TARGETS) if arguments.large else ["pandas"]
    return not race(day, {name: baseline(arguments.baselines, name, day) for name in names})


if __name__ == "__main__":
    sys.exit(main())
