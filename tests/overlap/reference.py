"""Overlap probabilities by other methods than the product's, for it to be tested against."""

import itertools
import math

import mpmath as mp
from scipy.integrate import quad

from crmspec.model.distributions import Gaussian, Laplace, Mixture, Sum, sd_of


def terms(d):
    """(weight, the simple distributions that are added) for each component."""
    if isinstance(d, Mixture):
        return [(weight * inner, leaves) for weight, part in d.parts for inner, leaves in terms(part)]
    if isinstance(d, Sum):
        return [(v * w, one + other) for v, one in terms(d.first) for w, other in terms(d.second)]
    return [(1.0, [d])]


def _cdf(x, leaves):
    """Of a sum of Gaussian and Laplace errors about zero. The working precision absorbs all cancellation."""
    sd = mp.sqrt(sum(mp.mpf(d.sd) ** 2 for d in leaves if isinstance(d, Gaussian)))
    scales = [d.scale * (1 + k * mp.mpf("1e-15")) for k, d in enumerate(leaves) if isinstance(d, Laplace)]
    if not scales:
        return mp.ncdf(x / sd)

    def with_one(b):
        if not sd:
            return mp.exp(x / b) / 2 if x < 0 else 1 - mp.exp(-x / b) / 2
        up, down = (mp.exp(sd**2 / (2 * b**2) + s * x / b) * mp.ncdf(-s * x / sd - sd / b) for s in (1, -1))
        return mp.ncdf(x / sd) + (up - down) / 2

    return sum(with_one(b) * mp.fprod(b**2 / (b**2 - c**2) for c in scales if c is not b) for b in scales)


def _centred_between(leaves, low, high):
    low, high = (-high, -low) if low + high > 0 else (low, high)
    return _cdf(high, leaves) - (_cdf(low, leaves) if mp.isfinite(low) else 0)


@mp.workdps(110)
def exact_between(d, low, high):
    means = [(weight, leaves, sum(mp.mpf(leaf.mean) for leaf in leaves)) for weight, leaves in terms(d)]
    return float(sum(weight * _centred_between(leaves, low - mean, high - mean) for weight, leaves, mean in means))


@mp.workdps(110)
def exact_overlap(d, separation, size, opposite=False):
    """For Gaussian and Laplace errors."""
    total = 0
    for (v, one), (w, other) in itertools.product(terms(d), repeat=2):
        first, second = (sum(mp.mpf(leaf.mean) for leaf in leaves) for leaves in (one, other))
        shift = separation + first + (second if opposite else -second)
        total += v * w * _centred_between(one + other, -size - shift, size - shift)
    return float(total)


def _scale_and_shape(d):
    if isinstance(d, Laplace):
        return d.scale, 1.0
    shape = 2.0 if isinstance(d, Gaussian) else d.shape
    return d.sd * math.sqrt(math.gamma(1 / shape) / math.gamma(3 / shape)), shape


@mp.workdps(20)
def integrated_pair(one, other, separation, size):
    """P(|separation + one − other| ≤ size) for two simple distributions, by mpmath's quadrature."""
    (a, p), (b, q) = (map(mp.mpf, _scale_and_shape(d)) for d in (one, other))
    shift = mp.mpf(separation) + one.mean - other.mean

    def below(x):
        power = abs(x / b) ** q
        tail = mp.gammainc(1 / q, power, regularized=True) / 2 if power < 500 else 0
        return tail if x < 0 else 1 - tail

    def integrand(x):
        middle = -abs(shift + x)
        return mp.exp(-(abs(x / a) ** p)) * (below(middle + size) - below(middle - size))

    ends = [-shift - size, -shift + size]
    cuts = {0, *ends, *mp.linspace(0, -shift, 9)}
    cuts |= {x + s * sd_of(d) * 4**k for x, d in ((0, one), (-shift, other)) for s in (1, -1) for k in (-1, 1, 3)}
    cuts = [-mp.inf, *sorted(cuts), mp.inf]
    # mpmath's stopping rule is absolute, so the integrand is brought near 1.
    peak = max(map(integrand, cuts[1:-1]))
    with mp.workdps(15):
        area = mp.quad(lambda x: integrand(x) / peak, cuts, maxdegree=5)
    return float(area * peak / (2 * a * mp.gamma(1 + 1 / p)))


def nested_overlap(d, separation, size):
    """For the Sum of two simple distributions about zero, by QUADPACK within QUADPACK."""
    from scipy.special import gammaincc

    (a, p), (b, q) = _scale_and_shape(d.first), _scale_and_shape(d.second)
    peak_a, peak_b = 1 / (2 * a * math.gamma(1 + 1 / p)), 1 / (2 * b * math.gamma(1 + 1 / q))

    def over_line(f, cuts, tolerance):
        steps = (0, 100, -100, 1e3, -1e3, 1e5, -1e5, 1e7, -1e7)
        cuts = sorted({cut + step for cut in cuts for step in steps})
        return quad(f, cuts[0], cuts[-1], points=cuts[1:-1], epsabs=1e-60, epsrel=tolerance, limit=500)[0]

    def first(x):
        return peak_a * math.exp(-(abs(x / a) ** p))

    def below(x):
        tail = gammaincc(1 / q, abs(x / b) ** q) / 2
        return tail if x < 0 else 1 - tail

    def density(x):
        return over_line(lambda y: first(x - y) * peak_b * math.exp(-(abs(y / b) ** q)), (0, x), 1e-9)

    def window(x):
        return over_line(
            lambda y: first(x - y) * (below(size - abs(y)) - below(-size - abs(y))), (size, -size, x), 1e-9
        )

    return over_line(lambda x: density(x) * window(x + separation), (0, -separation), 1e-8)
