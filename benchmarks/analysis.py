"""The analyses of the EUR/SAM example, each against a plain run of it without samples.

python benchmarks/analysis.py
"""

import tempfile

from measure import CRMSPEC, ROOT, best_of, judge

SCENARIO = ROOT / "scenarios/eur-sam-2016/scenario.yaml"
SOLVED = {
    "route spacing": ["lateral.route_pairs.UN873/UN857.spacing", "--target", "lateral", "--year", 2026],
    "flight hours": ["operational.flight_time", "--target", "vertical_total"],
    "an input with no solution": ["aircraft.wingspan", "--target", "vertical_technical"],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        run = [*CRMSPEC, "run", SCENARIO, "--no-pdf", "--out", out, "--set"]
        plain, sampled, sensitivity, *solved = best_of(
            5,
            [*run, "uncertainty=null"],
            # Every location and case, with the gross-error weight and every count drawn.
            [*run, "uncertainty={samples: 65536, counts: true, cases: true}"],
            [*CRMSPEC, "sensitivity", SCENARIO],
            *([*CRMSPEC, "solve", SCENARIO, "--for", *arguments] for arguments in SOLVED.values()),
        )
    print(f"A plain run takes {plain.seconds:.2f} s.")
    targets = [
        judge("65,536 samples, in plain runs", sampled.seconds / plain.seconds, at_most=8),
        judge("65,536 samples, in MB", sampled.megabytes, at_most=1000),
        judge("the sensitivities, in plain runs", sensitivity.seconds / plain.seconds, at_most=2),
        *(
            judge(f"solving for {what}, in plain runs", cost.seconds / plain.seconds, at_most=2)
            for what, cost in zip(SOLVED, solved, strict=True)
        ),
    ]
    raise SystemExit(not all(targets))


if __name__ == "__main__":
    main()
