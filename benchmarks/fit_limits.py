"""How often a fit to few invented measurements gives "met", and what the caveats on fits add to a run.

`--verdicts` or `--cost` measures only the one.
"""

import math
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import CRMSPEC, ROOT, judge, run

import crmspec

SCENARIO = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft, speed: 470 kt}
height_keeping:
  ase: {family: groups, fit: ase.csv}
  aad: {family: laplace, sd: 39.8 ft}
vertical:
  py_same: 0.1
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
  opposite: {frequency: 0.5 /h}
"""
SEEDS = {100: 100, 300: 20, 1000: 20}
WITHOUT_CAVEATS = """\
import runpy
from crmspec.resolve import rulebook, rules, sources
rulebook.CAVEATS.clear()
sources.SOURCES[:] = [source for source in sources.SOURCES if source.name != "fit_limits"]
runpy.run_module("crmspec", run_name="__main__")
"""


def heavy_tailed(random, size):
    """Its true risk is 1.6e-8, six times the TLS."""
    return np.where(random.random(size) < 0.2, random.laplace(0, 90 / math.sqrt(2), size), random.normal(0, 55, size))


def gaussian(random, size):
    return random.normal(0, 45, size)


def share_met(folder, draw, size, seeds):
    (folder / "scenario.yaml").write_text(SCENARIO)
    verdicts = []
    for seed in range(seeds):
        errors = draw(np.random.default_rng(seed), size)
        (folder / "ase.csv").write_text("group,ASE (ft)\n" + "".join(f"B738,{error:.0f}\n" for error in errors))
        verdicts.append(crmspec.assess(crmspec.load(folder / "scenario.yaml"))["assessments"]["vertical_technical"])
    met, within = (sum(each["status"] in kinds for each in verdicts) for kinds in (["met"], ["met", "not shown"]))
    print(f"{draw.__name__}, {size:,} measurements, {seeds} seeds: met {met}; without the caveat {within}")
    return met / seeds


def processor_time(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cost_of_caveats(folder):
    arguments = ["run", ROOT / "scenarios/invented-monitoring/scenario.yaml", "--no-pdf", "--out", folder / "out"]
    commands = ([*CRMSPEC, *arguments], [sys.executable, "-c", WITHOUT_CAVEATS, *arguments])
    whole, without = np.min([[processor_time(command) for command in commands] for _ in range(5)], axis=0)
    print(f"invented-monitoring without the PDF: {whole:.2f} s, and {without:.2f} s without caveats")
    return whole / without


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holds = (
            [] if "--verdicts" in sys.argv else [judge("with caveats / without", cost_of_caveats(folder), at_most=1.2)]
        )
        for size, seeds in SEEDS.items() if "--cost" not in sys.argv else ():
            unsafe, safe = (share_met(folder, draw, size, seeds) for draw in (heavy_tailed, gaussian))
            holds.append(judge("share met at six times the TLS", unsafe, at_most=0.1))
            holds.append(judge("share met for a Gaussian of sd 45 ft", safe, at_least=0.8))
    raise SystemExit(not all(holds))


if __name__ == "__main__":
    main()
