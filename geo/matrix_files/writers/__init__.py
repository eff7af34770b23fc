"""A writer for each format, and the matrix that they all take."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....config.messages import ATTRIBUTION
from ....config.scenario import KM_PER_MILE
from ...network.arrays import Floats, Ints

PAIR_COLUMNS = ("from_id", "to_id")


def decimals(name: str) -> int:
    """Return how many decimals a table or a column of this name is written with."""
    return 2 if name == "minutes" else 3


class HubRows(NamedTuple):
    """A table in the hubs layout, whose rows are put together only as they are written."""

    outward: Floats  # from each hub to each site
    inward: Floats  # from each site to each hub

    def rows(self, rows: slice) -> Floats:
        return np.hstack([self.outward[:, rows].T, self.inward[rows]])


class Matrix(NamedTuple):
    """Tables by name, such as `km` and `minutes`, with their ids. Lengths are held as km."""

    origins: list[str]
    destinations: list[str]
    tables: Mapping[str, Floats | HubRows]
    from_openstreetmap: bool
    #: The origin and the destination of some pairs. If given, a table has a value for each.
    listed: tuple[Ints, Ints] | None = None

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
                values[unit] = _for_file(unit, block)
            yield rows, values

    @property
    def pair_count(self) -> int:
        return len(self.listed[0]) if self.listed else len(self.origins) * len(self.destinations)

    def pairs(self, cells: int = 500_000) -> Iterator[tuple[Ints, Ints, list[Floats]]]:
        """Yield some pairs at a time: their origins, destinations, and values in each table."""
        if self.listed is None:
            columns = np.arange(len(self.destinations))
            for rows, values in self.blocks(cells):
                flat = [table.ravel() for table in values.values()]
                yield np.repeat(rows, len(columns)), np.tile(columns, len(rows)), flat
            return
        for first in range(0, self.pair_count, cells):
            span = slice(first, first + cells)
            flat = [_for_file(name, np.asarray(one)[span]) for name, one in self.tables.items()]
            yield self.listed[0][span], self.listed[1][span], flat


def _for_file(name: str, values: Floats) -> Floats:
    values = values / KM_PER_MILE if name.endswith("miles") else values
    values = np.ascontiguousarray(values).round(decimals(name))
    values[np.isinf(values)] = np.nan
    return values
