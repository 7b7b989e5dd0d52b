"""The files that release 0.1 wrote."""

import gzip
import json
from pathlib import Path

RELEASE = Path(__file__).parent / "0.1"
NAMES = sorted(path.parent.name for path in RELEASE.glob("*/report.pdf"))


def stored_results(name):
    return json.loads(gzip.decompress((RELEASE / name / "results.json.gz").read_bytes()))
