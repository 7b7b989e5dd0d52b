"""Finding the pairs that are close in time by sorting and searching, in time proportional to the pairs found."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Pairs: TypeAlias = tuple[Ints, Ints]

PAIRS_AT_ONCE = 1 << 18


def sort_keys(keys: Ints) -> tuple[Ints, Ints]:
    """Non-negative keys in order, and the stable order that gives them."""
    # numpy sorts 16-bit numbers by radix, so a pass for each 16 bits is much faster than comparing whole keys.
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    for shift in range(16, int(keys.max(initial=0)).bit_length(), 16):
        order = order[np.argsort((keys >> shift).astype(np.uint16)[order], kind="stable")]
    return keys[order], order


def factorise(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct values of non-negative keys, and the place of each key among them."""
    size = int(keys.max(initial=0)) + 1
    if size > 16 * len(keys):
        return np.unique(keys, return_inverse=True)
    seen = np.zeros(size, bool)
    seen[keys] = True
    distinct = np.flatnonzero(seen)
    index_of = np.empty(size, np.intp)
    index_of[distinct] = np.arange(len(distinct))
    return distinct, index_of[keys]


def ranges(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, ... start + count - 1 for each start and count, end to end."""
    indices = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    indices += np.arange(len(indices))
    return indices


def equal_pairs(keys: Ints, others: Ints) -> Pairs:
    """Every pair of places (i, j) with keys[i] == others[j]."""
    order = np.argsort(others, kind="stable")
    first, last = (np.searchsorted(others[order], keys, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(keys)), last - first), order[ranges(first, last - first)]


def unordered_key(one: Ints, other: Ints) -> Ints:
    """One number for each two numbers below 2³¹, in whichever order they come."""
    return np.asarray((np.minimum(one, other).astype(np.int64) << 32) | np.maximum(one, other))


def rows_of(columns: Iterable[NDArray[Any]], rows: Ints) -> tuple[NDArray[Any], ...]:
    return tuple(column[rows] for column in columns)


def joined(batches: Iterable[tuple[NDArray[Any], ...]], columns: int = 2) -> list[NDArray[Any]]:
    """Each column of the batches, end to end. With no batch, there are so many empty `columns`."""
    return [np.concatenate(column) for column in zip(*batches, strict=True)] or [np.empty(0, np.intp)] * columns


def run_starts(values: NDArray[Any]) -> Mask:
    """Whether each value differs from the one before it."""
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def last_where(mask: Mask) -> Ints:
    """For each place, the last place up to it where the mask holds (0 before the first)."""
    return np.maximum.accumulate(np.arange(len(mask)) * mask)


def close_pairs(site: Ints, levels: Pairs, start: Ints, end: Ints, apart: range) -> Iterator[Pairs]:
    """Every pair i < j at one place whose spells [start, end] meet and whose levels differ by a number in `apart`.

    Each item may be at either of two levels, where 0 is no level. A pair comes once, however many of them match.
    """
    one, other = (level.astype(np.int16) for level in levels)
    one = np.where(one > 0, one, other)
    other = np.where(other > 0, other, one)
    changing = one != other
    item = np.concatenate([np.flatnonzero(one), np.flatnonzero(changing)])
    if not len(item):
        return
    singles = len(item) - np.count_nonzero(changing)
    level = np.concatenate([one[item[:singles]], other[item[singles:]]])
    earliest = int(start.min())
    span = int(end.max()) - earliest + 1
    shelf = site[item].astype(np.int64) * (int(level.max()) + apart.stop) + level
    keys, order = sort_keys(shelf * span + (start[item] - earliest))
    item, second = item[order], order >= singles
    for a, b in _meeting(keys, keys + (end - start)[item], [step * span for step in apart]):
        i, j = item[a], item[b]
        if singles < len(item):
            keep = i != j
            twice = np.flatnonzero(changing[i] | changing[j])
            keep[twice] &= _first_match(i[twice], j[twice], second[a[twice]], second[b[twice]], (one, other), apart)
            i, j = i[keep], j[keep]
        yield np.minimum(i, j), np.maximum(i, j)


def _meeting(keys: Ints, ends: Ints, shifts: list[int]) -> Iterator[Pairs]:
    """Places (a, b) where b starts during a, on a shelf that is one of `shifts` above or below."""
    for shift in shifts:
        if shift == 0:
            yield from _up_to(keys, np.arange(1, len(keys) + 1), ends)
            continue
        above = np.searchsorted(keys, keys + shift)
        yield from _up_to(keys, above, ends + shift)
        # The search downwards is the inverse of the one upwards. It leaves out equal starts, found already.
        below = np.cumsum(np.bincount(above, minlength=len(keys)))[: len(keys)]
        yield from _up_to(keys, below, ends - shift)


def _up_to(keys: Ints, first: Ints, limit: Ints) -> Iterator[Pairs]:
    """Places (a, b) with b from first[a] on and keys[b] <= limit[a], a bounded number at a time."""
    found = np.flatnonzero((keys.take(first, mode="clip") <= limit) & (first < len(keys)))
    first = first[found]
    counts = np.searchsorted(keys, limit[found], side="right") - first
    cuts = np.flatnonzero(run_starts(np.cumsum(counts) // PAIRS_AT_ONCE)).tolist()
    for low, high in zip(cuts, [*cuts[1:], len(found)], strict=False):
        yield np.repeat(found[low:high], counts[low:high]), ranges(first[low:high], counts[low:high])


def _first_match(i: Ints, j: Ints, i_second: Mask, j_second: Mask, levels: Pairs, apart: range) -> Mask:
    """Whether this choice of levels is the first of the pair's four that matches."""
    choice = np.where(i < j, 2 * i_second + j_second, 2 * j_second + i_second)
    low, high = np.minimum(i, j), np.maximum(i, j)
    first = np.ones(len(i), bool)
    for earlier in range(3):
        difference = np.abs(levels[earlier // 2][low] - levels[earlier % 2][high])
        first &= (choice <= earlier) | (difference < apart.start) | (difference >= apart.stop)
    return first
