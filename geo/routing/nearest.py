"""Find the nearest point along a set of roads."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..network import earth
from ..network.arrays import Bools, Floats, Ints, least_of_each, ranges
from ..network.roads import Roads

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_SHORTEST_PIECE_M = 100
#: Half a piece, and a little for the curve of the Earth.
_HALF = 0.51
_PIECES_AT_ONCE = 200_000
#: How many pieces are fetched for a site at first, and how that number grows if none is sure.
_FIRST_TRY, _GROWTH = 8, 4


class SnappedPoints(NamedTuple):
    """The points at which sites join the roads."""

    edge: Ints
    #: How far along the edge the point lies, from 0 to 1.
    share: Floats
    lon_lat: Floats
    #: How far the site is from the point. Infinite where no road was found.
    distance_m: Floats

    def take(self, rows: Ints | Bools) -> "SnappedPoints":
        """Return a copy of some rows."""
        return SnappedPoints._make(column[rows] for column in self)

    def put(self, rows: Ints | Bools, others: "SnappedPoints") -> None:
        """Overwrite some rows."""
        for column, values in zip(self, others, strict=True):
            column[rows] = values


class RoadIndex:
    """A k-d tree of the middles of short pieces of road, in space.

    The piece that holds the nearest point has its middle at most half a piece farther off than
    the nearest middle. So once a middle beyond that has been seen, no other piece can be nearer.
    """

    def __init__(self, roads: Roads, edges: Ints) -> None:
        self._roads = roads
        edge, segment = ranges(roads.first_point[edges], roads.first_point[edges + 1] - 1)
        length_m = roads.along_m[segment + 1] - roads.along_m[segment]
        self._piece_m = max(_SHORTEST_PIECE_M, float(length_m.mean()))
        pieces = (length_m // self._piece_m).astype(np.int64) + 1
        whole, number = ranges(np.zeros_like(pieces), pieces)
        self._segment, self._edge = segment[whole], edges.astype(np.int32)[edge[whole]]
        share = (number + 0.5) / pieces[whole]
        middles = np.empty((len(share), 3))
        for first in range(0, len(share), _PIECES_AT_ONCE):
            some = slice(first, first + _PIECES_AT_ONCE)
            start, step = self._start_and_step(self._segment[some])
            middles[some] = earth.in_space(start + share[some, None] * step)
        self._tree = _tree(middles)

    def nearest(
        self, lon_lat: Floats, usable: Bools | None = None, within_m: float = np.inf
    ) -> SnappedPoints:
        """Snap rows of longitude and latitude to the edges that are `usable`, or to any."""
        sites = len(lon_lat)
        found = SnappedPoints(
            np.zeros(sites, np.int64), np.zeros(sites), lon_lat.copy(), np.full(sites, np.inf)
        )
        wanted = np.ones(len(self._edge), bool) if usable is None else usable[self._edge]
        if not (sites and wanted.any()):
            return found
        tree, pieces = self._tree, np.arange(len(wanted))
        if 2 * wanted.sum() < len(wanted):  # A tree of their own is quicker than skipping the rest.
            tree, pieces = _tree(tree.data[wanted]), pieces[wanted]
        wanted = np.append(wanted[pieces], False)  # The tree pads its answers with its own size.
        half_m = _HALF * self._piece_m

        waiting, count = np.arange(sites), _FIRST_TRY
        while len(waiting):
            unsure = []
            for some in np.array_split(waiting, 1 + len(waiting) * count // _PIECES_AT_ONCE):
                in_space = earth.in_space(lon_lat[some])
                answer = tree.query(in_space, count, distance_upper_bound=within_m + half_m)
                metres, near = np.asarray(answer[0]), np.asarray(answer[1])
                reach_m = np.where(wanted[near], metres, np.inf).min(axis=1) + half_m
                is_sure = (metres[:, -1] > reach_m) | np.isinf(metres[:, -1])
                is_rival = wanted[near] & (metres <= reach_m[:, None]) & is_sure[:, None]
                row, piece = np.nonzero(is_rival)[0], pieces[near[is_rival]]
                order = np.lexsort((piece, row))  # The first piece wins a tie.
                found.put(*self._best(lon_lat, some[row[order]], piece[order]))
                unsure.append(some[~is_sure])
            waiting, count = np.concatenate(unsure), _GROWTH * count
        found.distance_m[found.distance_m > within_m] = np.inf
        return found

    def _best(self, lon_lat: Floats, site: Ints, piece: Ints) -> tuple[Ints, SnappedPoints]:
        """Project each site on its pieces' segments. Return the sites, and their nearest points."""
        roads, segment, here = self._roads, self._segment[piece], lon_lat[site]
        start, step = self._start_and_step(segment)
        scale = earth.metres_per_degree(here[:, 1])
        to_site, step_m = earth.wrapped(here - start) * scale, step * scale
        share = np.clip(_ratio((to_site * step_m).sum(axis=1), (step_m**2).sum(axis=1)), 0, 1)
        on_road = earth.wrapped(start + share[:, None] * step)
        distance_m = earth.distance_m(here, on_road)

        best = least_of_each(site, distance_m)
        segment, edge, along = segment[best], self._edge[piece[best]], roads.along_m
        begins, ends = along[roads.first_point[edge]], along[roads.first_point[edge + 1] - 1]
        at = along[segment] + share[best] * (along[segment + 1] - along[segment])
        edge_share = np.clip(_ratio(at - begins, ends - begins), 0, 1)
        return site[best], SnappedPoints(edge, edge_share, on_road[best], distance_m[best])

    def _start_and_step(self, segment: Ints) -> tuple[Floats, Floats]:
        start = self._roads.lon_lat(segment)
        return start, earth.wrapped(self._roads.lon_lat(segment + 1) - start)


def _tree(points: Floats) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(points, leafsize=64, balanced_tree=False, compact_nodes=False)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0))
