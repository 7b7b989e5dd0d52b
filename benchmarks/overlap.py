"""AFI's Pz(1000) from 66 monitoring groups against nested quadrature, and the cost of uncertainty samples."""

import csv
import math
import resource
import time
import warnings

import numpy as np
from measure import ROOT, judge
from scipy.integrate import IntegrationWarning, quad

from crmspec.model.distributions import Gaussian, Laplace, Mixture, Sum
from crmspec.model.overlap import overlap

SEPARATION, HEIGHT, AAD_SD = 1000.0, 49.25, 39.8
SAMPLES = 65_536


def read_groups():
    """Each group's mean, Laplace weight, Gaussian sd and Laplace sd. An sd with no weight is left empty."""
    with (ROOT / "scenarios/afi-2005/ase-groups.csv").open(encoding="utf-8-sig") as stream:
        return [[float(cell or 1) for cell in row[2:6]] for row in list(csv.reader(stream))[1:]]


def ase(groups):
    parts = [Mixture(((1 - a, Gaussian(g, mean)), (a, Laplace.from_sd(sd, mean)))) for mean, a, g, sd in groups]
    return Mixture(tuple((1 / len(parts), part) for part in parts))


def nested_quadrature(groups, tolerance):
    """∫ f(x) P(|S + x − TVE| ≤ λ) dx, where the density f of TVE and that probability are each an integral over ASE."""
    mean, share, sd, scale = np.array(groups).T
    scale, aad = scale / math.sqrt(2), AAD_SD / math.sqrt(2)
    bell, peak = (1 - share) / (sd * math.sqrt(2 * math.pi) * len(sd)), share / (2 * scale * len(sd))

    def ase_density(y):
        return bell @ np.exp(-0.5 * ((y - mean) / sd) ** 2) + peak @ np.exp(-np.abs(y - mean) / scale)

    def aad_below(z):
        return math.exp(z / aad) / 2 if z < 0 else 1 - math.exp(-z / aad) / 2

    def integral(f, points):
        return quad(f, -3000, 3000, points=points, epsabs=0, epsrel=tolerance, limit=200)[0]

    def density(x):
        return integral(lambda y: ase_density(y) * math.exp(-abs(x - y) / aad) / (2 * aad), [0, x])

    def window(x):
        def integrand(y):
            return ase_density(y) * (aad_below(HEIGHT - abs(x - y)) - aad_below(-HEIGHT - abs(x - y)))

        return integral(integrand, [0, x])

    with warnings.catch_warnings(action="ignore", category=IntegrationWarning):
        return quad(lambda x: density(x) * window(x + SEPARATION), -2000, 1000, epsabs=0, epsrel=tolerance)[0]


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def against_quadrature(groups):
    d = Sum(ase(groups), Laplace.from_sd(AAD_SD))
    pz = overlap(d, SEPARATION, HEIGHT)
    # Each call has its own size, so that none is answered from memory.
    ours = min(timed(overlap, d, SEPARATION, HEIGHT + k * 1e-9)[1] for k in range(1, 8))
    # Quadrature gets the loosest tolerance at which it reaches the promised accuracy.
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8):
        nested, theirs = timed(nested_quadrature, groups, tolerance)
        if abs(nested / pz - 1) <= 1e-6:
            break
    print(f"Pz(1000) = {pz:.7e} in {ours * 1e3:.1f} ms; nested quad at {tolerance:g}: {nested:.7e} in {theirs:.2f} s")
    return [
        judge("difference from nested quad", abs(nested / pz - 1), at_most=1e-6),
        judge("nested quad / crmspec", theirs / ours, at_least=100),
    ], ours


def with_samples(groups, single):
    random = np.random.default_rng(1)
    weight, height = random.uniform(5e-6, 5e-5, SAMPLES), random.uniform(40, 60, SAMPLES)
    core_sd, tail_sd = random.uniform(30, 50, SAMPLES), random.uniform(480, 2400, SAMPLES)
    for what, core, tail, size in (
        ("the tail's weight", AAD_SD, 480.0, HEIGHT),
        ("the weight and the height", AAD_SD, 480.0, height),
        ("the weight, the height and both AAD scales", core_sd, tail_sd, height),
    ):
        aad = Mixture(((1 - weight, Laplace.from_sd(core)), (weight, Laplace.from_sd(tail))))
        seconds = timed(overlap, Sum(ase(groups), aad), SEPARATION, size)[1]
        print(f"{SAMPLES:,} samples of {what}: {seconds:.2f} s, as long as {seconds / single:.0f} single values")
    return judge("peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, at_most=1000)


def main():
    groups = read_groups()
    verdicts, single = against_quadrature(groups)
    d = Mixture(((1 - 1.3e-4, Laplace.from_rnp(10)), (1.3e-4, Laplace(50))))
    lateral = min(timed(overlap, d, 50 + k, 0.027)[1] for k in range(100))
    print(f"EUR/SAM's Py from two Laplace distributions: {lateral * 1e3:.2f} ms")
    raise SystemExit(not all([*verdicts, with_samples(groups, single)]))


if __name__ == "__main__":
    main()
