"""Find the nearest point along a set of roads."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..network import earth
from ..network.arrays import Floats, Ints, firsts, least_of_each, owners, ranges
from ..network.roads import Roads

_SHORTEST_PIECE_M = 100
_PIECES_AT_ONCE = 500_000
_SITES_AT_ONCE = 2_000


class Spots(NamedTuple):
    """Points on roads: on which edge, what share along it, where, and how far from the site."""

    edge: Ints
    share: Floats
    lon_lat: Floats
    distance_m: Floats


class RoadIndex:
    """A tree of the middles of short pieces of road, in space.

    A piece with the nearest point has its middle at most half a piece farther than that point,
    so a ball of known size holds every candidate.
    """

    def __init__(self, roads: Roads, edges: Ints) -> None:
        self._roads = roads
        _, segment = ranges(roads.first_point[edges], roads.first_point[edges + 1] - 1)
        length_m = roads.along_m[segment + 1] - roads.along_m[segment]
        self._piece_m = max(_SHORTEST_PIECE_M, float(length_m.mean()))
        pieces = (length_m // self._piece_m).astype(np.int64) + 1
        whole, number = ranges(np.zeros_like(pieces), pieces)
        self._segment = segment[whole]
        share = (number + 0.5) / pieces[whole]
        middles = np.empty((len(share), 3))
        for first in range(0, len(share), _PIECES_AT_ONCE):
            some = slice(first, first + _PIECES_AT_ONCE)
            start, step = self._ends(self._segment[some])
            middles[some] = earth.in_space(start + share[some, None] * step)
        self._tree = KDTree(middles, leafsize=64, balanced_tree=False, compact_nodes=False)

    def nearest(self, lon_lat: Floats) -> Spots:
        """Return the nearest spot to each row of longitude and latitude."""
        batches = range(0, len(lon_lat), _SITES_AT_ONCE)
        found = [self._nearest(lon_lat[first : first + _SITES_AT_ONCE]) for first in batches]
        return Spots(*(np.concatenate(column) for column in zip(*found, strict=True)))

    def _nearest(self, lon_lat: Floats) -> Spots:
        roads, in_space = self._roads, earth.in_space(lon_lat)
        reach_m = self._tree.query(in_space)[0] + 0.51 * self._piece_m
        near = np.asarray(self._tree.query_ball_point(in_space, reach_m, return_sorted=True))
        site = owners(firsts([len(pieces) for pieces in near]))
        segment = self._segment[np.fromiter(chain.from_iterable(near), np.int64)]

        start, step = self._ends(segment)
        scale = earth.metres_per_degree(lon_lat[:, 1])[site]
        to_site, step_m = earth.wrapped(lon_lat[site] - start) * scale, step * scale
        squared = np.maximum((step_m**2).sum(axis=1), 1e-12)
        share = np.clip((to_site * step_m).sum(axis=1) / squared, 0, 1)
        on_road = earth.wrapped(start + share[:, None] * step)
        distance_m = earth.over_ground_m(earth.in_space(on_road) - in_space[site])

        best = least_of_each(site, distance_m)
        segment, along = segment[best], roads.along_m
        edge = np.searchsorted(roads.first_point, segment, "right") - 1
        begins, ends = along[roads.first_point[edge]], along[roads.first_point[edge + 1] - 1]
        at = along[segment] + share[best] * (along[segment + 1] - along[segment])
        edge_share = np.clip((at - begins) / np.maximum(ends - begins, 1e-9), 0, 1)
        return Spots(edge, edge_share, on_road[best], distance_m[best])

    def _ends(self, segment: Ints) -> tuple[Floats, Floats]:
        start = self._roads.lon_lat(segment)
        return start, earth.wrapped(self._roads.lon_lat(segment + 1) - start)
