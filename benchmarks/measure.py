"""What the benchmarks share: timing whole processes in turn, and judging a ratio against its target."""

import compileall
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
CRMSPEC = [sys.executable, "-m", "crmspec"]

# As pip does for an installed package. Where Python may not write bytecode, each run would compile the source again.
compileall.compile_dir(ROOT / "crmspec", quiet=1)


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(command: list[object]) -> Cost:
    """Wall time and peak resident memory of one process, which must succeed."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert process.stderr
    messages = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"{command} failed:\n{messages.decode()}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def best_of(rounds: int, *commands: list[object]) -> list[Cost]:
    """The least time and the most memory of each command. They take turns, so that noise falls on all alike."""
    costs = [[run(command) for command in commands] for _ in range(rounds)]
    return [
        Cost(min(c.seconds for c in repeats), max(c.megabytes for c in repeats)) for repeats in zip(*costs, strict=True)
    ]


def judge(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> bool:
    """Print one line for a target, and say whether it holds."""
    holds = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{'holds ' if holds else 'MISSED'}  {what}: {value:.4g} ({target})")
    return holds
