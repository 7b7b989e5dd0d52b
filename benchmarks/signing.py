"""Signing and verifying the EUR/SAM report each take no longer than building its PDF."""

import os
import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, ROOT, best_of, judge, run

SCENARIO = ROOT / "scenarios" / "eur-sam-2016" / "scenario.yaml"


def main() -> int:
    os.environ["CRMSPEC_KEY_PASSWORD"] = "benchmark"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        key, report = folder / "trial.p12", folder / "report.pdf"
        run([*CRMSPEC, "keygen", key])
        run([*CRMSPEC, "run", SCENARIO, "--out", folder])
        run([*CRMSPEC, "sign", report, "--key", key, "--role", "author"])
        run([*CRMSPEC, "sign", report, "--key", key, "--role", "reviewer"])
        # The last signature costs most, since it checks the others. It is made anew in each round.
        signed = folder / "signed.pdf"
        rounds = []
        for _ in range(2):
            signed.unlink(missing_ok=True)
            rounds.append(
                best_of(
                    1,
                    [*CRMSPEC, "run", SCENARIO, "--out", folder / "full"],
                    [*CRMSPEC, "run", SCENARIO, "--out", folder / "bare", "--no-pdf"],
                    [*CRMSPEC, "sign", report, "--key", key, "--role", "approver", "--out", signed],
                    [*CRMSPEC, "verify", signed, "--trust", folder / "trial-root.pem", "--data", SCENARIO.parent],
                )
            )
    full, bare, sign, verify = (min(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    build = full - bare
    print(f"building the PDF {build:.2f} s (a run less one with --no-pdf); sign {sign:.2f} s; verify {verify:.2f} s")
    targets = [
        judge("the third signature / building the PDF", sign / build, at_most=1),
        judge("verifying three signatures and recomputing / building the PDF", verify / build, at_most=1),
    ]
    return 0 if all(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
