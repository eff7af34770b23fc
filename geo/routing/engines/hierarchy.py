"""Build a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008).

Vertices are removed in rounds, the least important first, and shortcuts keep the costs between
those that remain. A cheapest route then climbs to ever later vertices, and descends again. No two
vertices of a round are neighbours, so the cores share a round without locks.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ....config.messages import progress
from ...network.arrays import Bools, Ints, firsts
from ..machine import cores
from ..settings import SETTINGS
from ..turn_graph import TurnGraph
from . import kernels
from .kernels import Adjacency

#: Multiples of the golden ratio scatter evenly, which breaks ties between neighbours.
_GOLDEN_RATIO = 0.618_033_988_749_895
_TIE_BREAK = 0.01


class Hierarchy(NamedTuple):
    """Vertices are numbered from the most important, so the uncontracted core comes first."""

    #: The number of each state.
    vertex: Ints
    #: How many vertices the core has. Arcs within it count as upward.
    core: Ints

    # Adjacency arrays of the arcs that rise from each vertex, with each arc's number.
    up_first: Ints
    up_head: Ints
    up_cost: Ints
    up_arc: Ints

    # The same for the arcs that descend to each vertex.
    down_first: Ints
    down_tail: Ints
    down_cost: Ints
    down_arc: Ints

    #: The two arcs that each shortcut joins. Shortcuts are numbered after the graph's arcs.
    halves: Ints


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Ints
    number: Ints

    def take(self, index: Ints | Bools) -> "_Arcs":
        index = np.flatnonzero(index) if index.dtype == bool else index
        return _Arcs(*(column.take(index) for column in self))

    def renamed(self, name: Ints) -> "_Arcs":
        return self._replace(tail=name.take(self.tail), head=name.take(self.head))


def contract(graph: TurnGraph, cost: Ints) -> Hierarchy:
    """Build the hierarchy for one cost of each arc."""
    states = np.arange(graph.states, dtype=np.int32)
    arcs = _Arcs(graph.tail, graph.head, cost, np.arange(len(cost), dtype=np.int32))
    level, next_number = np.zeros(len(states), np.int32), len(cost)
    removed, ups, downs, halves = [], [], [], [np.empty((0, 2), np.int32)]
    with (
        progress("Preparing the roads", len(states)) as advance,
        ThreadPoolExecutor(cores()) as pool,
    ):
        while True:
            arcs = _simplified(arcs, len(states))
            is_dense = len(arcs.cost) > SETTINGS.core_degree * len(states)
            if len(states) <= SETTINGS.core_vertices or is_dense:
                break
            contracted = _least_important(arcs, level, states)
            into, out_of = _shortcuts(arcs, contracted, pool)
            numbers = np.arange(next_number, next_number + len(into.cost), dtype=np.int32)
            next_number += len(numbers)
            halves.append(np.column_stack([into.number, out_of.number]))

            rises, falls = contracted[arcs.tail], contracted[arcs.head]
            up, down = arcs.take(rises), arcs.take(falls)
            np.maximum.at(level, up.head, level[up.tail] + 1)
            np.maximum.at(level, down.tail, level[down.head] + 1)
            ups.append(up.renamed(states))
            downs.append(down.renamed(states))
            removed.append(states[contracted])
            advance(len(removed[-1]))

            added = _Arcs(into.tail, out_of.head, into.cost + out_of.cost, numbers)
            arcs = _joined([arcs.take(~(rises | falls)), added])
            arcs = arcs.renamed(np.cumsum(~contracted, dtype=np.int32) - 1)
            states, level = states[~contracted], level[~contracted]

    vertex = np.empty(graph.states, np.int32)
    vertex[np.concatenate([states, *reversed(removed)])] = np.arange(len(vertex))
    up = _joined([*ups, arcs.renamed(states)]).renamed(vertex)
    down = _joined([*downs, arcs.take(np.empty(0, np.int64))]).renamed(vertex)
    rising, up_order = adjacency(up.tail, up.head, up.cost, len(vertex))
    descending, down_order = adjacency(down.head, down.tail, down.cost, len(vertex))
    return Hierarchy(
        vertex,
        np.array(len(states)),
        *rising,
        up.number[up_order],
        *descending,
        down.number[down_order],
        np.concatenate(halves),
    )


def _joined(parts: list[_Arcs]) -> _Arcs:
    return _Arcs(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def adjacency(end: Ints, other: Ints, cost: Ints, vertices: int) -> tuple[Adjacency, Ints]:
    """Group arcs by one end. Also return which arc stands at each place."""
    first = np.cumsum(np.bincount(end, minlength=vertices + 1))
    order = np.empty(len(end), np.int64)
    kernels.group_arcs(end, first, order)
    return Adjacency(first, other.take(order), cost.take(order)), order


def _simplified(arcs: _Arcs, vertices: int) -> _Arcs:
    """Sort by tail, without loops or dearer parallel arcs."""
    leaving, order = adjacency(arcs.tail, arcs.head, arcs.cost, vertices)
    dominated = np.zeros(len(order), bool)
    kernels.mark_dominated(leaving, np.full(vertices, -1, np.int64), dominated)
    return arcs.take(order[~dominated])


def _least_important(arcs: _Arcs, level: Ints, states: Ints) -> Bools:
    """Choose an independent set of vertices that would need few shortcuts, evenly spread."""
    pairs = np.bincount(arcs.tail, minlength=len(level)) * np.bincount(
        arcs.head, minlength=len(level)
    )
    importance = np.sqrt(pairs) + SETTINGS.level_weight * level
    # Scattered ties: along a road numbered in order, only one end would be chosen.
    importance += (states * _GOLDEN_RATIO) % 1 * _TIE_BREAK
    contracted = importance <= np.quantile(importance, SETTINGS.share_eligible)
    tail_loses = importance[arcs.tail] > importance[arcs.head]
    contracted[np.where(tail_loses, arcs.tail, arcs.head)] = False
    return np.asarray(contracted)


def _shortcuts(arcs: _Arcs, contracted: Bools, pool: Executor) -> tuple[_Arcs, _Arcs]:
    """Return the first and the second halves of the shortcuts that a round needs."""
    leaving = Adjacency(
        firsts(np.bincount(arcs.tail, minlength=len(contracted))), arcs.head, arcs.cost
    )
    falling = arcs.take(contracted[arcs.head])
    entering, order = adjacency(falling.head, falling.tail, falling.cost, len(contracted))
    pairs = np.diff(leaving.first) * np.diff(entering.first)

    def find(vertices: Ints) -> Ints:
        found = np.empty((pairs[vertices].sum(), 2), np.int64)
        search, through = kernels.new_search(leaving), np.full(len(contracted), -1, np.int64)
        count = kernels.find_shortcuts(
            leaving, entering, contracted, vertices, SETTINGS.most_settled, search, through, found
        )
        return found[:count]

    found = np.concatenate(
        list(pool.map(find, np.array_split(np.flatnonzero(contracted), cores())))
    )
    return falling.take(order[found[:, 0]]), arcs.take(found[:, 1])
