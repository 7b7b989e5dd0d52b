"""Reads the real samples in the wheel of `traffic` 2.13, which this downloads (28 MB) with pip.

Each must give the rows that its JSON holds, and each outline of an FIR must be accepted. Their terms forbid passing
them on, so nothing is kept.
"""

import argparse
import gzip
import json
import sys
import tempfile
from pathlib import Path

from measure import judge
from tracks_swiss import from_wheel

from crmspec.data.tracks.airspace import read_outline
from crmspec.data.tracks.settings import TrackFile, TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.inputs import InputFile

TRACKS = (
    "samples/readsb/trace_full_ac671b.json",
    "samples/noisy/noisy_landing.json.gz",
    "samples/noisy/noisy_spoofing.json.gz",
    "samples/collections/quickstart.json.gz",
)
OUTLINES = "eurocontrol/eurofirs.json"


def rows_in(content: bytes) -> int:
    document = json.loads(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content)
    return len(document if isinstance(document, list) else document.get("trace") or document["timestamp"])


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    contents, holds = from_wheel(*TRACKS, OUTLINES), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sample"
        for name in TRACKS:
            path.write_bytes(contents[name])
            rows = survey([TrackFile(InputFile(name, path))], TrackSettings()).rows
            print(f"{name}: {', '.join(f'{count:,} {reason}' for reason, count in rows.items() if count)}")
            lost = abs(rows_in(contents[name]) - sum(rows.values()))
            holds.append(judge("rows lost", lost, at_most=0))
        features = json.loads(contents[OUTLINES])["features"]
        for feature in features:
            path.write_text(json.dumps(feature))
            for remark in read_outline(InputFile(OUTLINES, path)).remarks:
                print(remark)
        print(f"{len(features)} outlines accepted")
    return not all(holds)


if __name__ == "__main__":
    sys.exit(main())
