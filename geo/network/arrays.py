"""Lists of lists as flat arrays: list `i` is `items[first[i] : first[i + 1]]`."""

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]


def firsts(sizes: ArrayLike) -> Ints:
    """Return where each list starts, and lastly where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def owners(first: Ints) -> Ints:
    """Return the list that each item is in."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Join `range(start, stop)` for all pairs. Return each number's pair, and the numbers."""
    first = firsts(stops - starts)
    pair = owners(first)
    return pair, np.arange(first[-1]) + (starts - first[:-1])[pair]


def matches(left: Ints, right: Ints, order: Ints | None = None) -> tuple[Ints, Ints]:
    """Return every `i` and `j` with `left[i] == right[j]`, in the order of `i`.

    A caller that asks often may pass the `order` that sorts `right`.
    """
    order = np.argsort(right, kind="stable") if order is None else order
    ordered = right[order]
    i, place = ranges(np.searchsorted(ordered, left), np.searchsorted(ordered, left, "right"))
    return i, order[place]


def least_of_each(group: Ints, value: Ints | Floats) -> Ints:
    """Return the index of the least value in each group, by group. The first wins a tie."""
    order = np.lexsort((value, group))
    return order.compress(np.diff(group[order], prepend=-1) != 0)


def release_memory() -> None:
    """Hand the room of many small, freed arrays back to the system, which glibc would keep."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
