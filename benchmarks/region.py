"""A whole `run --no-pdf` on 30 invented FIRs, against the same flights counted as one location.

python benchmarks/region.py [--rounds N]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from invented_region import write_region
from measure import CRMSPEC, best_of, judge


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        region, one = write_region(folder / "region"), write_region(folder / "one", as_one=True)
        run = [*CRMSPEC, "run", "--no-pdf", "--out", folder / "out"]
        costs = best_of(rounds, [*run, region], [*run, one], [*run, one, "--set", "operational=null"])
    for what, cost in zip(("30 FIRs", "one location", "one location, flights alone"), costs, strict=True):
        print(f"{what}: {cost.seconds:.1f} s, {cost.megabytes:,.0f} MB")
    apart, together, flights_alone = costs
    print(f"30 FIRs over one location without any report: {apart.seconds / flights_alone.seconds:.3g}")
    return judge("30 FIRs over one location", apart.seconds / together.seconds, at_most=1.5) & judge(
        "memory of 30 FIRs, MB", apart.megabytes, at_most=2000
    )


if __name__ == "__main__":
    sys.exit(not main())
