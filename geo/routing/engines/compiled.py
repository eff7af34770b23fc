"""Tables and paths from a contraction hierarchy.

A table follows RPHAST (Delling, Goldberg and Werneck, 2011): the part of the hierarchy above the
destinations is cut out once, and swept from the top for each origin.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ...network.arrays import Ints, firsts, ranges
from ..costs import NO_ROUTE
from ..stands import Seeds
from . import Path, kernels
from .hierarchy import Hierarchy
from .kernels import Search, Star


class CompiledEngine:
    """Answers from a hierarchy over a graph with this many `moves`."""

    def __init__(self, hierarchy: Hierarchy, moves: int) -> None:
        self._hierarchy, self._moves = hierarchy, moves
        self._up = Star(hierarchy.up_first, hierarchy.up_head, hierarchy.up_cost)
        self._down = Star(hierarchy.down_first, hierarchy.down_tail, hierarchy.down_cost)

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        vertex = self._hierarchy.vertex
        swept = np.zeros(len(vertex), bool)
        swept[vertex[destinations.state]] = True
        kernels.mark_above(self._down, swept)
        # The swept vertices come first, still in order, so that the sweep stays in the cache.
        order = np.argsort(~swept, kind="stable")
        number = np.empty_like(vertex)
        number[order] = np.arange(len(order))
        up, down = _part(self._up, order, number), _part(self._down, np.flatnonzero(swept), number)
        starts, ends = _renamed(origins, number[vertex]), _renamed(destinations, number[vertex])

        def rows(numbers: range) -> Ints:
            table = np.empty((len(numbers), len(ends.first) - 1), np.int64)
            kernels.fill_rows(up, down, starts, numbers.start, ends, kernels.new_search(up), table)
            return table

        return rows

    def paths(self, origins: Seeds, destinations: Seeds) -> Iterator[Path | None]:
        hierarchy = self._hierarchy
        starts, ends = _renamed(origins, hierarchy.vertex), _renamed(destinations, hierarchy.vertex)
        state = np.argsort(hierarchy.vertex)
        ahead, back = kernels.new_search(self._up), kernels.new_search(self._down)
        # A cheapest route passes no state twice, so it has fewer arcs than there are states.
        waiting, path = np.empty((2, len(state) + 1), np.int32)
        for pair in range(len(starts.first) - 1):
            cost, top = kernels.meet(self._up, self._down, starts, ends, pair, ahead, back)
            if cost == NO_ROUTE:
                yield None
                continue
            (first, climb), (last, descent) = _way_back(ahead, top), _way_back(back, top)
            arcs = np.concatenate([hierarchy.up_arc[climb[::-1]], hierarchy.down_arc[descent]])
            length = kernels.unpack(arcs, hierarchy.halves, self._moves, waiting, path)
            yield Path(cost, int(state[first]), path[:length].copy(), int(state[last]))


def _part(star: Star, vertices: Ints, number: Ints) -> Star:
    start, stop = star.first[vertices], star.first[vertices + 1]
    _, arcs = ranges(start, stop)
    return Star(firsts(stop - start), number[star.other[arcs]], star.cost[arcs])


def _renamed(seeds: Seeds, name: Ints) -> Seeds:
    return seeds._replace(state=name[seeds.state])


def _way_back(search: Search, vertex: int) -> tuple[int, list[int]]:
    """Return the seed that a vertex was reached from, and the arcs, last first."""
    arcs = []
    while search.came_by[vertex] >= 0:
        arcs.append(search.came_by[vertex])
        vertex = search.came_from[vertex]
    return vertex, arcs
