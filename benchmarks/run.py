"""Whole runs: EUR/SAM against importing its libraries, and a region of 30 FIRs against EUR/SAM. What caveats add."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from invented_region import write_region
from measure import CRMSPEC, ROOT, best_of, judge, run
from pypdf import PdfReader

SCENARIO = ROOT / "scenarios" / "eur-sam-2016" / "scenario.yaml"

MONITORING = ROOT / "scenarios" / "invented-monitoring" / "scenario.yaml"

# The command itself, with no caveat listed or weighed.
UNWEIGHED = """
from crmspec.cli import main
from crmspec.resolve import weighing

assert callable(weighing._caveats)
weighing._caveats = lambda terms: []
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


def megabytes_in_all(command: list[object]) -> float:
    """The peak of a run and of the second process that it starts. What they share counts once."""
    process, peak = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_full_info().pss for each in (process, *process.children())))
        time.sleep(0.1)
    if process.returncode or not peak:
        raise SystemExit(f"{command} failed, or its memory could not be read")
    return peak / 2**20


def full_runs(imports: float, scratch: Path) -> list[bool]:
    example = [*CRMSPEC, "run", SCENARIO, "--out", scratch / "example"]
    region = [*CRMSPEC, "run", write_region(scratch / "firs"), "--out", scratch / "region"]
    small, large = best_of(3, example, region)
    print(f"full run {small.seconds:.1f} s; of 30 FIRs {large.seconds:.1f} s")
    return [
        judge("full run over the imports", small.seconds / imports, at_most=20),
        judge("full run, MB", max(small.megabytes, megabytes_in_all(example)), at_most=500),
        judge("full run of 30 FIRs over that of EUR/SAM", large.seconds / small.seconds, at_most=4),
        judge("full run of 30 FIRs, MB", max(large.megabytes, megabytes_in_all(region)), at_most=1000),
        judge("pages of 30 FIRs", len(PdfReader(scratch / "region" / "report.pdf").pages), at_most=59),
    ]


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
        reports = full_runs(imports.seconds, Path(scratch))
    print(f"imports {imports.seconds:.2f} s; run --no-pdf {short.seconds:.2f} s")
    print(f"full run {full.seconds:.1f} s, of which WeasyPrint {share:.1f} s")
    holds = [
        judge("run --no-pdf over the imports", short.seconds / imports.seconds, at_most=4),
        judge("full run over WeasyPrint's share", full.seconds / share, at_most=2),
    ]
    sys.exit(not all(holds + reports + caveats))


if __name__ == "__main__":
    main()
