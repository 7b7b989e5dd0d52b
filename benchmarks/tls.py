"""A TLS derivation without the PDF, against the EUR/SAM example: as published, and with a long invented table."""

import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, ROOT, best_of, judge

ECAC, EUR_SAM = (ROOT / "scenarios" / name / "scenario.yaml" for name in ("ecac-tls-2015", "eur-sam-2016"))
# The example's rows, this many times over.
COPIES = 1500


def main():
    header, *rows = ECAC.with_name("accidents.csv").read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder, "long.csv")
        long.write_text("\n".join([header, *rows * COPIES]))
        run = [*CRMSPEC, "run", "--no-pdf", "--out", Path(folder, "out")]
        ecac, eur_sam, large = best_of(
            7, [*run, ECAC], [*run, EUR_SAM], [*run, ECAC, "--set", f"tls_derivation.accidents={long}"]
        )
    print(f"ECAC {ecac.seconds:.2f} s, EUR/SAM {eur_sam.seconds:.2f} s")
    verdicts = [
        judge("ECAC without the PDF, over EUR/SAM", ecac.seconds / eur_sam.seconds, at_most=1),
        judge(f"{len(rows) * COPIES:,} accident rows, over {len(rows)}", large.seconds / ecac.seconds, at_most=1.5),
    ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
