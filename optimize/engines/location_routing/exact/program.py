"""Columns and rows of a linear program, gathered block by block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ....model.arrays import Floats, Ints

#: Row numbers within a block, columns, and coefficients. The three are broadcast together.
Terms = tuple[ArrayLike, ArrayLike, ArrayLike]


class Rows(NamedTuple):
    """`lower <= matrix @ columns <= upper`."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats


class Program:
    """Every column has finite bounds, so any duals for the rows give a finite lower bound."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper = np.zeros(0), np.zeros(0), np.zeros(0)

    @property
    def width(self) -> int:
        return len(self.cost)

    def add_columns(
        self, count: int, *, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = 1
    ) -> Ints:
        """Return the numbers of `count` new columns."""
        self.cost = np.append(self.cost, np.broadcast_to(cost, count))
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        return np.arange(self.width - count, self.width)

    def rows(
        self, count: int, *terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Rows:
        """Return a block of `count` rows. Terms that share a row and a column are added up."""
        flat = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = map(np.concatenate, zip(*flat, strict=True))
        kept = value != 0
        matrix = sparse.csr_array(
            (value[kept].astype(np.float64), (row[kept], column[kept])), shape=(count, self.width)
        )
        return Rows(matrix, np.full(count, lower, np.float64), np.full(count, upper, np.float64))

    def stack(self, blocks: list[Rows]) -> Rows:
        """Join blocks, widening those that were made before the latest columns."""
        matrices, lower, upper = zip(*blocks, strict=True)
        for block in matrices:
            block.resize((block.shape[0], self.width))
        matrix = sparse.csr_array(sparse.vstack(matrices, format="csr"))
        return Rows(matrix, np.concatenate(lower), np.concatenate(upper))
