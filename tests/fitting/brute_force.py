"""The profile-likelihood limit by a fine grid and numerical convolution, with none of crmspec's own mathematics."""

import math

import numpy as np
from scipy import stats

ALLOWED = stats.chi2.ppf(0.9, 1) / 2


def within_the_allowed_loss(errors, mean, steps=41):
    """Rows of loss, Gaussian sd, Laplace sd and Laplace weight, over a grid of mixtures about `mean`."""
    x = errors - mean
    sd = math.sqrt(np.mean(x**2))
    sds, weights = np.linspace(0.7 * np.median(abs(x)), 1.6 * sd, steps), np.linspace(0, 1, steps) ** 2
    fine = np.union1d(sds, sd * np.linspace(0.8, 1.2, steps))
    bells, peaks = stats.norm.pdf(x, 0, fine[:, None]), stats.laplace.pdf(x, 0, sds[:, None] / math.sqrt(2))
    found = np.array([np.log((1 - a) * bells[:, None] + a * peaks + 1e-300).sum(axis=2) for a in weights])
    weight, gaussian, laplace = np.nonzero(found >= found.max() - ALLOWED)
    return np.column_stack(
        (found.max() - found[weight, gaussian, laplace], fine[gaussian], sds[laplace], weights[weight])
    )


def densities(rows, x):
    _, gaussian, laplace, weight = rows.T[:, :, None]
    return (1 - weight) * np.exp(-((x / gaussian) ** 2) / 2) / (gaussian * math.sqrt(2 * math.pi)) + weight * np.exp(
        -abs(x) * math.sqrt(2) / laplace
    ) / (laplace * math.sqrt(2))


def overlaps(rows, x, separation, size, noise):
    """P(|separation + X1 − X2 + N| ≤ size) for each row, where N is Gaussian with the sd `noise`."""
    gap = abs(separation + x[:, None] - x)
    kernel = stats.norm.sf(gap - size, scale=noise) - stats.norm.sf(gap + size, scale=noise)
    masses = densities(rows, x) * (x[1] - x[0])
    return ((masses @ kernel) * masses).sum(axis=1)
