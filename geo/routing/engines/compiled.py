"""Tables and paths from a contraction hierarchy.

A table follows RPHAST (Delling, Goldberg and Werneck, 2011): the part of the hierarchy above the
destinations is cut out once, and swept from the top for each origin.
"""

from collections.abc import Callable

import numpy as np

from ...network.arrays import Bools, Ints, firsts, owners, ranges
from ..offsets import Seeds
from . import Paths, kernels
from .hierarchy import Hierarchy, adjacency
from .kernels import Adjacency, Shortcuts
from .loading import load_quickly

_ARCS_AT_ONCE = 1_000_000

load_quickly(vars(kernels).values())


class Sweeps:
    """Makes tables by an upward search and a downward sweep. `vertex` numbers the states."""

    def __init__(self, vertex: Ints, up: Adjacency, down: Adjacency) -> None:
        self._vertex, self._up, self._down = vertex, up, down

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        swept = np.zeros(len(self._vertex), bool)
        swept[self._vertex[destinations.state]] = True
        kernels.mark_above(self._down, swept)
        # The swept vertices come first, still in order, so that the sweep stays in the cache.
        order = np.argsort(~swept, kind="stable")
        number = np.empty_like(self._vertex)
        number[order] = np.arange(len(order))
        up = _subgraph(self._up, order, number)
        down = _subgraph(self._down, np.flatnonzero(swept), number)
        starts, ends = (_renamed(seeds, number[self._vertex]) for seeds in (origins, destinations))

        def rows(numbers: range) -> Ints:
            table = np.empty((len(numbers), len(ends.first) - 1), np.int64)
            kernels.fill_rows(up, down, starts, numbers.start, ends, kernels.new_search(up), table)
            return table

        return rows


class CompiledEngine(Sweeps):
    """Answers from a hierarchy over a graph with this many `arcs`."""

    def __init__(self, hierarchy: Hierarchy, arcs: int) -> None:
        super().__init__(
            hierarchy.vertex,
            Adjacency(hierarchy.up_first, hierarchy.up_head, hierarchy.up_cost),
            Adjacency(hierarchy.down_first, hierarchy.down_tail, hierarchy.down_cost),
        )
        self._hierarchy = hierarchy
        self._shortcuts = Shortcuts(hierarchy.up_arc, hierarchy.down_arc, hierarchy.halves, arcs)

    def paths(self, origins: Seeds, destinations: Seeds) -> Paths:
        graph = self._up, self._down, self._shortcuts
        seeds = _renamed(origins, self._vertex), _renamed(destinations, self._vertex)
        searches = kernels.new_search(self._up), kernels.new_search(self._down)
        stack = np.empty(len(self._vertex) + 1, np.int32)
        found = np.empty((len(origins.first) - 1, 4), np.int64)
        room, arcs, done = np.empty(len(stack) + _ARCS_AT_ONCE, np.int32), [stack[:0]], 0
        while done < len(found):
            start, done = (
                done,
                kernels.find_paths(*graph, *seeds, done, *searches, stack, found, room),
            )
            arcs.append(room[: found[start:done, -1].sum()].copy())
        state = np.empty_like(self._vertex)
        state[self._vertex] = np.arange(len(state))
        cost, first, last, length = found.T
        return Paths(cost, state[first], state[last], length, np.concatenate(arcs))

    def reversed(self) -> Sweeps:
        """Swap the two halves. The core stays with the search, so its arcs are turned round."""
        up, down, core = self._up, self._down, int(self._hierarchy.core)
        within = int(up.first[core])
        tails = owners(up.first[: core + 1]).astype(np.int32)
        turned, _ = adjacency(up.other[:within], tails, up.cost[:within], len(self._vertex))
        rising = Adjacency(
            turned.first + down.first,  # No arc descends to the core, so the two do not mix.
            np.concatenate([turned.other, down.other]),
            np.concatenate([turned.cost, down.cost]),
        )
        descending = Adjacency(
            np.maximum(up.first - within, 0), up.other[within:], up.cost[within:]
        )
        return Sweeps(self._vertex, rising, descending)

    def marking(self, arcs: Bools) -> "CompiledEngine":
        hierarchy = self._hierarchy
        marked = np.concatenate([arcs, np.zeros(len(hierarchy.halves), bool)])
        first, second = hierarchy.halves.T
        while ((now := marked[first] | marked[second]) != marked[len(arcs) :]).any():
            marked[len(arcs) :] = now
        dearer = hierarchy._replace(
            up_cost=hierarchy.up_cost + marked[hierarchy.up_arc],
            down_cost=hierarchy.down_cost + marked[hierarchy.down_arc],
        )
        return CompiledEngine(dearer, len(arcs))


def _subgraph(whole: Adjacency, vertices: Ints, number: Ints) -> Adjacency:
    """Keep the arcs of `vertices`, in that order, and give their other ends a new `number`."""
    start, stop = whole.first[vertices], whole.first[vertices + 1]
    _, arcs = ranges(start, stop)
    return Adjacency(firsts(stop - start), number[whole.other[arcs]], whole.cost[arcs])


def _renamed(seeds: Seeds, name: Ints) -> Seeds:
    return seeds._replace(state=name[seeds.state])
