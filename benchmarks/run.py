"""A whole run of the EUR/SAM example: against importing its libraries and WeasyPrint's share. What caveats add."""

import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, ROOT, best_of, judge, run

SCENARIO = ROOT / "scenarios" / "eur-sam-2016" / "scenario.yaml"

MONITORING = ROOT / "scenarios" / "invented-monitoring" / "scenario.yaml"

# The command itself, with no caveat listed or weighed.
UNWEIGHED = """
from crmspec.cli import main
from crmspec.resolve import resolution

assert callable(resolution.weigh)
resolution.weigh = lambda graph: resolution.Weighing([])
main()
"""

# The command itself, with a clock on WeasyPrint's parsing, layout and writing. Its import counts against us.
TIMED = """
import atexit, pathlib, sys, time
import weasyprint
from crmspec.cli import main

spent, report = [], pathlib.Path(sys.argv.pop(1))

def timed(function):
    def wrapper(*arguments, **options):
        start = time.perf_counter()
        try:
            return function(*arguments, **options)
        finally:
            spent.append(time.perf_counter() - start)
    return wrapper

for owner, name in ((weasyprint.HTML, "__init__"), (weasyprint.HTML, "render"), (weasyprint.Document, "write_pdf")):
    setattr(owner, name, timed(getattr(owner, name)))
atexit.register(lambda: report.write_text(str(sum(spent))))
main()
"""


def cost_of_caveats(scenario: Path, out: Path) -> bool:
    arguments = ["run", scenario, "--no-pdf", "--out", out]
    weighed, unweighed = best_of(9, [*CRMSPEC, *arguments], [sys.executable, "-c", UNWEIGHED, *arguments])
    what = f"run --no-pdf of {scenario.parent.name}, with caveats over without"
    return judge(what, weighed.seconds / unweighed.seconds, at_most=1.2)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out, clock = Path(scratch) / "out", Path(scratch) / "clock"
        imports, short = best_of(
            9,
            [sys.executable, "-c", "import numpy, scipy.special, pydantic, yaml"],
            [*CRMSPEC, "run", SCENARIO, "--no-pdf", "--out", out],
        )
        caveats = [cost_of_caveats(scenario, out) for scenario in (SCENARIO, MONITORING)]
        full = run([sys.executable, "-c", TIMED, clock, "run", SCENARIO, "--out", out])
        share = float(clock.read_text())
    print(f"imports {imports.seconds:.2f} s; run --no-pdf {short.seconds:.2f} s")
    print(f"full run {full.seconds:.1f} s, of which WeasyPrint {share:.1f} s")
    holds = [
        judge("run --no-pdf over the imports", short.seconds / imports.seconds, at_most=4),
        judge("full run over WeasyPrint's share", full.seconds / share, at_most=2),
        judge("full run, MB", full.megabytes, at_most=500),
    ]
    sys.exit(not all(holds + caveats))


if __name__ == "__main__":
    main()
