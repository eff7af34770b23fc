"""A writer for each format, and the matrix that they all take."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....config.messages import ATTRIBUTION
from ...network.arrays import Floats, Ints

DECIMALS = {"km": 3, "minutes": 2}
PAIR_COLUMNS = ("from_id", "to_id")


class HubRows(NamedTuple):
    """A table in the hubs layout, whose rows are put together only as they are written."""

    outward: Floats  # from each hub to each site
    inward: Floats  # from each site to each hub

    def rows(self, rows: slice) -> Floats:
        return np.hstack([self.outward[:, rows].T, self.inward[rows]])


class Matrix(NamedTuple):
    """Tables named `km` and `minutes`, or one of them, with their ids."""

    origins: list[str]
    destinations: list[str]
    tables: Mapping[str, Floats | HubRows]
    from_openstreetmap: bool

    @property
    def attribution(self) -> str:
        return f"Road data {ATTRIBUTION}" if self.from_openstreetmap else ""

    def corner(self, unit: str) -> str:
        """Return the first cell of a square table, in ASCII and free of any delimiter."""
        credit = " on roads (c) OpenStreetMap contributors (ODbL)"
        return unit + credit if self.from_openstreetmap else unit

    def only(self, unit: str) -> "Matrix":
        return self._replace(tables={unit: self.tables[unit]})

    def blocks(self, cells: int = 500_000) -> Iterator[tuple[Ints, dict[str, Floats]]]:
        """Yield some rows at a time: their numbers, and their values rounded for a file."""
        step = max(1, cells // len(self.destinations))
        for first in range(0, len(self.origins), step):
            rows = np.arange(first, min(first + step, len(self.origins)))
            span, values = slice(first, first + step), {}
            for unit, table in self.tables.items():
                block = table.rows(span) if isinstance(table, HubRows) else table[span]
                values[unit] = np.ascontiguousarray(block).round(DECIMALS[unit])
                values[unit][np.isinf(values[unit])] = np.nan
            yield rows, values

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return the row and the column of each cell of a block."""
        columns = np.arange(len(self.destinations))
        return np.repeat(rows, len(columns)), np.tile(columns, len(rows))
