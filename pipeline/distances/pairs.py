"""The km and minutes of a study, by site id: every pair, or only the pairs that a model reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from .compact_pairs import CompactPairs

if TYPE_CHECKING:
    from ...optimize.model.arrays import Floats, HubMatrix

#: A study with more pairs holds them compactly if it can, and writes them in a binary format.
MOST_PLAIN_PAIRS = 25_000_000


@dataclass(frozen=True, eq=False)
class Pairs:
    """Km or minutes between hubs and all sites. NaN means no route.

    The hubs are the sites that could ever serve or supply another. Where every site is one, both
    tables are the same square frame.

    Attributes:
        outward: From each hub (rows) to each site (columns).
        inward: From each site (rows) to each hub (columns).
    """

    outward: pd.DataFrame
    inward: pd.DataFrame

    @classmethod
    def square(cls, table: pd.DataFrame) -> "Pairs":
        return cls(table, table)

    @property
    def hubs(self) -> "pd.Index[str]":
        return self.outward.index

    @property
    def is_square(self) -> bool:
        return self.outward is self.inward

    def among(self, ids: Sequence[str]) -> "Floats | HubMatrix":
        """Return the matrix that a `Problem` takes, for these sites in this order."""
        from ...optimize.model.arrays import (
            HubMatrix,  # `depotwise matrix` should not load the solver.
        )

        if self.is_square:
            return self.outward.loc[list(ids), list(ids)].to_numpy()
        sites = pd.Index(ids)
        hubs = np.flatnonzero(sites.isin(self.outward.index))
        tables = []
        for table in (self.outward, self.inward.T):
            cells = np.ix_(table.index.get_indexer(sites[hubs]), table.columns.get_indexer(sites))
            values, own = table.to_numpy(), (np.arange(len(hubs)), hubs)
            is_whole = table.index.equals(sites[hubs]) and table.columns.equals(sites)
            # A large table that needs no change is shared, which halves a study's memory.
            if not is_whole or np.isnan(values).any() or values[own].any():
                values = values[cells]
                values[np.isnan(values)] = np.inf
                values[own] = 0
            tables.append(np.ascontiguousarray(values))
        return HubMatrix(hubs, tables[0], tables[1])

    def by_hub(self) -> "Pairs":
        """Lay each hub's inward values side by side in memory, as `among` needs them."""
        if self.is_square:
            return self
        values, inward = np.ascontiguousarray(self.inward.to_numpy().T), self.inward
        return Pairs(self.outward, pd.DataFrame(values.T, inward.index, inward.columns, copy=False))


class TravelMatrices(NamedTuple):
    """What a study knows of the ways between its sites. Minutes may be unknown."""

    km: Pairs | CompactPairs
    minutes: Pairs | CompactPairs | None

    @classmethod
    def compact(cls, km: CompactPairs, *, minutes: bool) -> "TravelMatrices":
        return cls(km, replace(km, minutes=True) if minutes else None)
