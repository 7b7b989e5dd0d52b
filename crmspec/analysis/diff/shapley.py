"""Shapley values: each step's effect, averaged over the orders in which the steps could have been taken.

In any one order the effects add up to the whole change, so their averages do too.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A row for each state, and a column for each step: whether it has been taken.
States: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = NDArray[np.floating[Any]]


def over_all_orders(count: int, value: Callable[[States], Values]) -> Values:
    codes = np.arange(2**count)
    states = (codes[:, None] >> np.arange(count) & 1).astype(bool)
    values, taken = value(states), states.sum(axis=1)
    weights = np.array([1 / (count * math.comb(count - 1, before)) for before in range(count)])
    without = [codes[~states[:, step]] for step in range(count)]
    return np.array(
        [weights[taken[before]] @ (values[before | 1 << step] - values[before]) for step, before in enumerate(without)]
    )


def over_some_orders(names: Sequence[str], orders: int, value: Callable[[States], Values]) -> Values:
    """The orders follow from the names alone. Each is also taken backwards, which shares any pair's effect exactly."""
    keys = np.array(
        [np.frombuffer(hashlib.shake_128(ascii(name).encode()).digest(4 * orders), "<u8") for name in names]
    )
    forwards = keys.T.argsort(axis=1, kind="stable").argsort(axis=1)
    ranks = np.concatenate((forwards, len(names) - 1 - forwards))
    states = ranks[:, None, :] < np.arange(len(names) + 1)[:, None]
    effects = np.diff(value(states.reshape(-1, len(names))).reshape(len(ranks), -1), axis=1)
    return np.asarray(np.take_along_axis(effects, ranks, axis=1).mean(axis=0))
