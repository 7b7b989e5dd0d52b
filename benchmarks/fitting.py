"""Fitting a million altimetry system errors in 100 monitoring groups, against reading them."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from measure import judge

from crmspec.data.measurements import read_ase
from crmspec.data.tables import TableOptions
from crmspec.errors import Position
from crmspec.inputs import InputFile
from crmspec.model.distributions import Laplace, Sum
from crmspec.model.fitting.limit import Member, upper_limit
from crmspec.model.fitting.measurements import fit_errors
from crmspec.model.fitting.profile import Profile
from crmspec.model.overlap import overlap
from crmspec.resolve.sources.fits import fit_samples

GROUPS, EACH = 100, 10_000


def write_measurements(path):
    """Invented groups, from pure Gaussian to pure Laplace, in shuffled rows. Few values repeat, the slower case."""
    random = np.random.default_rng(1)
    group = random.permutation(np.repeat(np.arange(GROUPS), EACH))
    share = random.uniform(-0.2, 1.2, GROUPS)[group]
    mean, gaussian, laplace = (random.uniform(*ends, GROUPS)[group] for ends in ((-60, 60), (30, 60), (40, 90)))
    errors = np.where(
        random.random(len(group)) < share, random.laplace(mean, laplace / math.sqrt(2)), random.normal(mean, gaussian)
    )
    pl.DataFrame({"group": "G" + pl.Series(group).cast(pl.String), "ASE (ft)": errors}).write_csv(
        path, float_precision=2
    )


def quickest(work):
    """What `work` returns, and the least time that it takes."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def limit_time(measurements):
    samples = fit_samples(measurements, 100, fit_errors, Position("ase.csv"))
    start = time.perf_counter()
    members = [
        Member(Profile.of(each.values, each.choice.best), (1 / GROUPS,), (each.choice.best.mean,)) for each in samples
    ]
    upper_limit(lambda ase: overlap(Sum(ase, Laplace.from_sd(39.8)), 1000, 50), members)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = InputFile("ase.csv", Path(folder) / "ase.csv")
        write_measurements(file.path)
        measurements, reading = quickest(lambda: read_ase([file], TableOptions()))
        _, bare = quickest(lambda: pl.read_csv(file.path))
    _, fitting = quickest(lambda: fit_samples(measurements, 100, fit_errors, Position(file.name)))
    print(f"Reading and checking {reading:.3f} s (polars.read_csv alone {bare:.3f} s); fitting {fitting:.2f} s")
    print(f"fitting / polars.read_csv alone: {fitting / bare:.3g}")
    print(f"The joint limit of Pz(1000) for all groups, which a run adds: {limit_time(measurements):.2f} s")
    raise SystemExit(not judge("fitting / reading", fitting / reading, at_most=30))


if __name__ == "__main__":
    main()
