"""Turn paths in the graph into the stretches of road that they drive, and those into lines."""

from typing import NamedTuple

import numpy as np

from ..network.arrays import Bools, Floats, Ints, firsts, least_of_each, matches, owners
from ..network.roads import Roads
from .costs import NO_ROUTE
from .engines import Paths
from .offsets import TripEnds, within_one_link
from .turn_graph import TurnGraph


class Stretches(NamedTuple):
    """The links that routes drive, by pair and then in the order driven."""

    pair: Ints
    link: Ints
    #: The shares of the link's length between which it is driven.
    begin: Floats
    end: Floats

    def take(self, rows: Ints | Bools) -> "Stretches":
        return Stretches._make(column[rows] for column in self)


def in_order(*parts: Stretches) -> Stretches:
    """Join the parts, pair by pair. Within a pair, they keep their order."""
    joined = Stretches._make(np.concatenate(column) for column in zip(*parts, strict=True))
    return joined.take(np.argsort(joined.pair, kind="stable"))


def driven(
    graph: TurnGraph, origins: TripEnds, destinations: TripEnds, paths: Paths
) -> tuple[Ints, Stretches]:
    """Return each pair's cost and stretches: its path, or a cheaper trip within one link."""
    starts, ends = origins.offsets, destinations.offsets
    shared = matches(starts.point << 32 | starts.link, ends.point << 32 | ends.link)
    start, end, direct = within_one_link(starts, ends, *shared)
    best = least_of_each(starts.point[start], direct)
    best = best[direct[best] <= paths.cost[starts.point[start[best]]]]
    start, end = start[best], end[best]
    short = Stretches(starts.point[start], starts.link[start], starts.share[start], ends.share[end])

    cost, searched = paths.cost.copy(), paths.cost != NO_ROUTE
    cost[short.pair], searched[short.pair] = direct[best], False
    pair = np.flatnonzero(searched)
    start = origins.seeds.offset_at(pair, paths.first_state[pair])
    end = destinations.seeds.offset_at(pair, paths.last_state[pair])
    of_arc = owners(firsts(paths.length))
    whole = Stretches(of_arc, graph.link[paths.arcs], np.zeros(len(of_arc)), np.ones(len(of_arc)))
    return cost, in_order(
        short,
        Stretches(pair, starts.link[start], starts.share[start], np.ones(len(pair))),
        whole.take(searched[of_arc]),
        Stretches(pair, ends.link[end], np.zeros(len(pair)), ends.share[end]),
    )


def shares_along(roads: Roads, links: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the points of links as driven: each one's place in `links`, number and share."""
    place, point = roads.points_of(links)
    first = firsts(np.bincount(place, minlength=len(links)))
    along_m = roads.along_m[point]
    along_m = np.abs(along_m - along_m[first[:-1]][place])
    whole_m = along_m[first[1:] - 1][place]
    return place, point, np.divide(along_m, whole_m, out=np.zeros_like(along_m), where=whole_m > 0)


def line_points(
    roads: Roads, stretches: Stretches, before: Floats, after: Floats
) -> tuple[Ints, Floats]:
    """Return the pair and the position of each point of each pair's line.

    `before` and `after` hold, for each pair, two points that start its line and two that end it.
    No point repeats the one before it, but a line that goes nowhere has two.
    """
    place, point, share = shares_along(roads, stretches.link)
    is_driven = (stretches.begin[place] <= share) & (share <= stretches.end[place])
    pair, point = stretches.pair[place[is_driven]], point[is_driven]
    first = firsts(np.bincount(pair, minlength=len(before)) + 4)
    lon_lat = np.empty((first[-1], 2))
    lon_lat[np.arange(len(pair)) + 4 * pair + 2] = roads.lon_lat(point)
    lon_lat[np.add.outer(first[:-1], [0, 1])] = before
    lon_lat[np.add.outer(first[1:], [-2, -1])] = after

    kept = np.append(
        True, (lon_lat[1:, 0] != lon_lat[:-1, 0]) | (lon_lat[1:, 1] != lon_lat[:-1, 1])
    )
    kept[first[:-1]] = True
    kept[first[:-1] + 1] |= np.add.reduceat(kept, first[:-1], dtype=np.int64) == 1
    return owners(first)[kept], lon_lat[kept]
