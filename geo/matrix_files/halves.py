"""Matrices that give each pair in one direction only."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..tables.projections import Floats

#: A matrix is a half if this share of its pairs lack a direction. One-way streets leave far fewer.
_HALF = 0.8
_FEWEST_PAIRS = 3
_SAMPLE_ROWS = 200
_CELLS_AT_ONCE = 1_000_000


def _lacking(there: Floats, back: Floats) -> NDArray[np.bool_]:
    return np.asarray((np.isnan(there) & (back >= 0)) | ((there == 0) & (back > 0)))


def half_of(outward: Floats, inward: Floats) -> Literal["empty", "zeros"] | None:
    """Say what stands in for the missing half of a matrix, if it lacks one.

    Args:
        outward: From each hub to each site. Of a square matrix, every site is a hub.
        inward: From each site to each hub.
    """
    step = max(1, len(outward) // _SAMPLE_ROWS)
    there, back = outward[::step], inward.T[::step]
    lacking = _lacking(there, back) | _lacking(back, there)
    pairs = there.size - len(there)
    counted_twice = 2 if outward is inward else 1
    if pairs < counted_twice * _FEWEST_PAIRS or lacking.sum() < _HALF * pairs:
        return None
    empty = lacking & (np.isnan(there) | np.isnan(back))
    return "empty" if 2 * empty.sum() > lacking.sum() else "zeros"


def mirror(outward: Floats, inward: Floats) -> int:
    """Give each direction that is empty or 0 the other's value, in place, and count them."""
    filled = 0
    step = max(1, _CELLS_AT_ONCE // outward.shape[1])
    for first in range(0, len(outward), step):
        there, back = outward[first : first + step], inward.T[first : first + step]
        for own, other in ((there, back), (back, there)):
            lacking = _lacking(own, other)
            own[lacking] = other[lacking]
            filled += int(np.count_nonzero(lacking))
    return filled
