"""The arrays that the model is made of."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: A limit counts as kept up to this much beyond it, so that 0.1 + 0.2 fits within 0.3.
SLACK = 1e-7


class HubTable(Protocol):
    """Hub by site: an array, or whatever else gives the cells at two arrays that broadcast."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, cells: tuple[Ints, Ints], /) -> Floats: ...


class RoadPlaces(NamedTuple):
    """For each site, a number for its stretch of road between junctions, and its km along that."""

    road: Ints
    km: Floats


@dataclass(frozen=True, eq=False)
class HubMatrix:
    """A square matrix of which only the rows and columns of a few sites, the hubs, are kept.

    Where DCs may open at few sites and no van drives between retailers, nothing reads the rest.
    It is indexed as numpy would be, by two numbers or by two arrays that broadcast. A pair of
    sites that are no hubs has no route.

    Attributes:
        hubs: Their site numbers.
        outward: Hub by site: from the hub to the site. Infinite where there is no route.
        inward: Hub by site too: from the site to the hub.
        places: Where the sites lie, if that is known. It tells which of them may be merged.
    """

    hubs: Ints
    outward: HubTable
    inward: HubTable
    places: RoadPlaces | None = None

    def __len__(self) -> int:
        return int(self.outward.shape[1])

    @property
    def size(self) -> int:
        return 2 * len(self.hubs) * len(self)

    @cached_property
    def _row(self) -> Ints:
        rows = np.full(len(self), -1)
        rows[self.hubs] = np.arange(len(self.hubs))
        return rows

    def __getitem__(self, pairs: tuple[ArrayLike, ...]) -> Floats:
        starts, ends = (np.asarray(sites, dtype=np.int64) for sites in pairs)
        start_rows, end_rows = self._row[starts], self._row[ends]
        if (start_rows >= 0).all():
            return self.outward[start_rows, ends]
        if (end_rows >= 0).all():
            return self.inward[end_rows, starts]
        unknown = np.where(starts == ends, 0, np.inf)
        if not len(self.hubs):
            return unknown
        inward = np.where(end_rows >= 0, self.inward[end_rows, starts], unknown)
        return np.where(start_rows >= 0, self.outward[start_rows, ends], inward)


#: Km or minutes from row to column, with a diagonal of 0. Infinite means no route.
Matrix = Floats | HubMatrix


def blocks(rows: int, columns: int, cells: int = 1_000_000) -> list[slice]:
    """Cut a table into runs of rows, so that no copy of all of it need ever be made."""
    step = max(1, cells // max(columns, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]


def known(values: Floats) -> Floats:
    """Put 0 for a missing route, since infinity times a rate of 0 is no number."""
    finite = np.isfinite(values)
    return values if finite.all() else np.where(finite, values, 0)


def sums(groups: Ints, values: Floats, size: int) -> Floats:
    """Add up `values` by their group, numbered from 0 to `size - 1`."""
    return np.bincount(groups, values, size).astype(np.float64)


def shares_within(groups: Ints, *weights: Floats) -> Floats:
    """Return each member's share of its group, by the first weight that the group has any of."""
    weight = np.ones(len(groups))
    for better in reversed(weights):
        weight = np.where(sums(groups, better, 0)[groups] > 0, better, weight)
    return weight / sums(groups, weight, 0)[groups]


def exceeds(totals: Floats, limit: Floats | float, slack: float = SLACK) -> Bools:
    """Whether sums are beyond a limit. An engine's own slack and order of adding are allowed."""
    return np.asarray(totals > limit + np.maximum(10 * slack, 1e-12 * limit))
