"""What longitudinal risk adds to a whole `run --no-pdf` on 1 million invented reports.

python benchmarks/longitudinal.py
"""

import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, best_of, judge
from traffic import write_scenario

SECTION = "longitudinal={relative_speed: {across: 1 kt, vertical: 1.5 kt}, minimum: 5 min}"
STATED_LOSS = "longitudinal.loss={family: laplace, scale: 3.2 NM}"


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        scenario = write_scenario(Path(scratch, "sample"), 1_000_000)
        without = [*CRMSPEC, "run", scenario, "--no-pdf", "--out", scratch, "--set", "height_keeping.pz_same=0.5"]
        fitted = [*without, "--set", SECTION]
        base, counting, fitting = best_of(5, without, [*fitted, "--set", STATED_LOSS], fitted)
    print(
        f"Without it: {base.seconds:.2f} s. With the loss fitted too: {fitting.seconds / base.seconds:.3g} times that"
    )
    return 0 if judge("counting the pairs, times the run", counting.seconds / base.seconds, at_most=1.25) else 1


if __name__ == "__main__":
    sys.exit(main())
