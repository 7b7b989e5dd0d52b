"""Scrambled Sobol' points that depend on nothing but the seed.

A signed report must verify on any machine and in any later release, so the points come from integer arithmetic and
SHAKE-128, not from a library whose stream may change.
"""

import hashlib
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Independent scramblings of the same points. Their scatter gives the sampling error.
REPLICATES = 16

_HIGHEST_DEGREE = 7
_ATTEMPTS = 50
_MOST_BITS = 16
_JITTER_BITS = 24


def _random(count: int, *label: object) -> NDArray[np.uint32]:
    return np.frombuffer(hashlib.shake_128(" ".join(map(str, label)).encode()).digest(4 * count), dtype="<u4")


def _is_primitive(polynomial: int, degree: int) -> bool:
    """Whether the powers of x pass through every residue before they return to 1."""
    power = 1
    for step in range(1, 2**degree):
        power = power << 1 ^ (polynomial if power >> (degree - 1) else 0)
        if power == 1:
            return step == (1 << degree) - 1
    return False


@cache
def _axes() -> list[list[int]]:
    """For each primitive polynomial, Sobol's odd numbers m.

    The first few are free. They are drawn until no two axes halve a replicate of 128 points in the same way.
    """
    axes: dict[tuple[int, ...], list[int]] = {}
    for polynomial in range(3, 2 << _HIGHEST_DEGREE, 2):
        degree = polynomial.bit_length() - 1
        for attempt in range(_ATTEMPTS if _is_primitive(polynomial, degree) else 0):
            start = [int(word) % (2 << k) | 1 for k, word in enumerate(_random(degree, polynomial, attempt))]
            numbers = _continued(start, polynomial)
            if (halving := tuple(number >> k for k, number in enumerate(numbers[:_HIGHEST_DEGREE]))) not in axes:
                axes[halving] = numbers
                break
    return list(axes.values())


def _continued(start: list[int], polynomial: int) -> list[int]:
    numbers, degree = list(start), len(start)
    while len(numbers) < _MOST_BITS:
        following = numbers[-degree]
        for back in range(1, degree + 1):
            following ^= (polynomial >> (degree - back) & 1) * (numbers[-back] << back)
        numbers.append(following)
    return numbers


def _strata(axis: int, bits: int) -> NDArray[np.int64]:
    """For each of 2^bits points, which of as many equal intervals it lies in."""
    strata = np.zeros(1, dtype=np.int64)
    for k, number in enumerate(_axes()[axis][:bits]):
        strata = np.concatenate((strata, strata ^ (number << (bits - 1 - k))))
    return strata


def uniform(seed: int, dimension: int, replicates: range, size: int) -> NDArray[np.floating[Any]]:
    """`size` numbers strictly between 0 and 1 for each replicate, one replicate after another."""
    bits = (size - 1).bit_length()
    block, axis = divmod(dimension, len(_axes()))
    words = np.stack([_random(1 << bits, seed, dimension, replicate) for replicate in replicates]).astype(np.int64)
    # Owen's scrambling: at every level, each interval has its own coin for swapping its halves.
    shuffled = np.zeros((len(replicates), 1), dtype=np.int64)
    for level in range(bits):
        left = 2 * shuffled + (words[:, 1 << level : 2 << level] & 1)
        shuffled = np.stack((left, left ^ 1), axis=2).reshape(len(replicates), -1)
    points = (shuffled + ((words >> (32 - _JITTER_BITS)) + 0.5) / 2**_JITTER_BITS) / (1 << bits)
    points = points[:, _strata(axis, bits)[:size]]
    if block:
        # Further dimensions use the same axes again, in an order of their own (Latin supercube sampling).
        points = np.take_along_axis(points, _order(seed, block, replicates, size), axis=1)
    return np.ravel(points)


@lru_cache(maxsize=4)
def _order(seed: int, block: int, replicates: range, size: int) -> NDArray[np.intp]:
    return np.argsort([_random(size, seed, "order", block, replicate) for replicate in replicates], kind="stable")
