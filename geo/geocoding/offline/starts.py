"""Guess where a house number lies from its size alone, on a street without any mapped house.

Numbers mostly start at the end that is nearer the middle of the town. That holds for about three
in four of the streets that lead away from it, so this is a leaning and no more.
"""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...tables.projections import Floats
from ..weights import NUMBERING
from .areas import Areas
from .index import Index
from .space import distances, from_units, least
from .streets import Street

_MOST_SHOPS = 50_000
_FEWEST_SHOPS = 20


class Starts:
    """Tells at which end the streets of one index begin."""

    def __init__(self, index: Index, areas: Areas) -> None:
        self._index, self._areas = index, areas

    def forward_share(self, street: Street) -> float | None:
        """Return the chance that numbers rise with the chainage; None far from any town."""
        space, chainage = street.points.space, street.chainage
        first, last = space[least(chainage)], space[least(-chainage)]
        centre = self._areas.settlement_around(first)
        if centre is None and (centre := self._busiest_near(first)) is None:
            return None
        from_first, from_last = distances(np.array([first, last]), centre)
        return float(0.5 + NUMBERING.outward_lean * (from_last - from_first) / chainage.max())

    def _busiest_near(self, point: Floats) -> Floats | None:
        """Where the map has no town, take the spot with the most shops, discounted by distance."""
        shops, crowds = self._shops
        km = distances(shops, point)
        if (km < NUMBERING.town_reach_km).sum() < _FEWEST_SHOPS:
            return None
        return np.asarray(shops[least(-crowds / (1 + 4 * km / NUMBERING.town_reach_km) ** 2)])

    @cached_property
    def _shops(self) -> tuple[Floats, Floats]:
        """An even sample of the shops, and how many of them stand around each."""
        rows = self._index.execute(
            "SELECT lat, lon FROM shops WHERE rowid % (SELECT count(*) / ? + 1 FROM shops) = 0 "
            "ORDER BY lat, lon",
            (_MOST_SHOPS,),
        ).fetchall()
        shops = from_units(rows)
        crowds = KDTree(shops).query_ball_point(shops, NUMBERING.centre_km, return_length=True)
        return shops, np.asarray(crowds, dtype=float)
