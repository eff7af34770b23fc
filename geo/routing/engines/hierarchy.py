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
from ..moves import Moves
from . import kernels
from .kernels import Star

#: A search for a path that makes a shortcut needless gives up after this many vertices.
_MOST_SETTLED = 200
#: What remains is left as it is, once it is this small or this dense: searching it is cheaper.
_CORE_VERTICES = 100
_CORE_DEGREE = 40
_SHARE_ELIGIBLE = 0.5


class Hierarchy(NamedTuple):
    """Vertices are numbered from the most important. Arcs within the core count as upward.

    Attributes:
        vertex: The number of each state.
        halves: The two arcs that each shortcut joins. Shortcuts are numbered after the moves.
    """

    vertex: Ints
    up_first: Ints
    up_head: Ints
    up_cost: Ints
    up_arc: Ints
    down_first: Ints
    down_tail: Ints
    down_cost: Ints
    down_arc: Ints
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


def contract(moves: Moves, cost: Ints) -> Hierarchy:
    """Build the hierarchy for one cost of each move."""
    states = np.arange(moves.states, dtype=np.int32)
    arcs = _Arcs(moves.tail, moves.head, cost, np.arange(len(cost), dtype=np.int32))
    depth, next_number = np.zeros(len(states), np.int32), len(cost)
    removed, ups, downs, halves = [], [], [], [np.empty((0, 2), np.int32)]
    with (
        progress("Preparing the roads", len(states)) as advance,
        ThreadPoolExecutor(cores()) as pool,
    ):
        while True:
            arcs = _simplified(arcs, len(states))
            if len(states) <= _CORE_VERTICES or len(arcs.cost) > _CORE_DEGREE * len(states):
                break
            going = _least_important(arcs, depth, states)
            into, out_of = _shortcuts(arcs, going, pool)
            numbers = np.arange(next_number, next_number + len(into.cost), dtype=np.int32)
            next_number += len(numbers)
            halves.append(np.column_stack([into.number, out_of.number]))

            rises, falls = going[arcs.tail], going[arcs.head]
            up, down = arcs.take(rises), arcs.take(falls)
            np.maximum.at(depth, up.head, depth[up.tail] + 1)
            np.maximum.at(depth, down.tail, depth[down.head] + 1)
            ups.append(up.renamed(states))
            downs.append(down.renamed(states))
            removed.append(states[going])
            advance(len(removed[-1]))

            added = _Arcs(into.tail, out_of.head, into.cost + out_of.cost, numbers)
            arcs = _joined([arcs.take(~(rises | falls)), added])
            arcs = arcs.renamed(np.cumsum(~going, dtype=np.int32) - 1)
            states, depth = states[~going], depth[~going]

    vertex = np.empty(moves.states, np.int32)
    vertex[np.concatenate([states, *reversed(removed)])] = np.arange(len(vertex))
    up = _joined([*ups, arcs.renamed(states)]).renamed(vertex)
    down = _joined([*downs, arcs.take(np.empty(0, np.int64))]).renamed(vertex)
    up_star, up_order = _star(up.tail, up.head, up.cost, len(vertex))
    down_star, down_order = _star(down.head, down.tail, down.cost, len(vertex))
    return Hierarchy(
        vertex,
        *up_star,
        up.number[up_order],
        *down_star,
        down.number[down_order],
        np.concatenate(halves),
    )


def _joined(parts: list[_Arcs]) -> _Arcs:
    return _Arcs(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _star(end: Ints, other: Ints, cost: Ints, vertices: int) -> tuple[Star, Ints]:
    """Group arcs by one end. Also return which arc stands at each place."""
    first = np.cumsum(np.bincount(end, minlength=vertices + 1))
    order = np.empty(len(end), np.int64)
    kernels.group_arcs(end, first, order)
    return Star(first, other.take(order), cost.take(order)), order


def _simplified(arcs: _Arcs, vertices: int) -> _Arcs:
    """Sort by tail, without loops or dearer parallel arcs."""
    star, order = _star(arcs.tail, arcs.head, arcs.cost, vertices)
    needless = np.zeros(len(order), bool)
    kernels.mark_needless(star, np.full(vertices, -1, np.int64), needless)
    return arcs.take(order[~needless])


def _least_important(arcs: _Arcs, depth: Ints, states: Ints) -> Bools:
    """Choose vertices that would need few shortcuts, evenly spread, and no two of them adjacent."""
    pairs = np.bincount(arcs.tail, minlength=len(depth)) * np.bincount(
        arcs.head, minlength=len(depth)
    )
    importance = np.sqrt(pairs) + 0.5 * depth
    # Scattered ties: along a road numbered in order, only one end would be chosen.
    importance += (states * 0.618_033_988_749_895) % 1 * 0.01
    going = importance <= np.quantile(importance, _SHARE_ELIGIBLE)
    tail_loses = importance[arcs.tail] > importance[arcs.head]
    going[np.where(tail_loses, arcs.tail, arcs.head)] = False
    return np.asarray(going)


def _shortcuts(arcs: _Arcs, going: Bools, pool: Executor) -> tuple[_Arcs, _Arcs]:
    """Return the first and the second halves of the shortcuts that a round needs."""
    leaving = Star(firsts(np.bincount(arcs.tail, minlength=len(going))), arcs.head, arcs.cost)
    falling = arcs.take(going[arcs.head])
    entering, order = _star(falling.head, falling.tail, falling.cost, len(going))
    pairs = np.diff(leaving.first) * np.diff(entering.first)

    def find(vertices: Ints) -> Ints:
        found = np.empty((pairs[vertices].sum(), 2), np.int64)
        search, through = kernels.new_search(leaving), np.full(len(going), -1, np.int64)
        count = kernels.find_shortcuts(
            leaving, entering, going, vertices, _MOST_SETTLED, search, through, found
        )
        return found[:count]

    found = np.concatenate(list(pool.map(find, np.array_split(np.flatnonzero(going), cores()))))
    return falling.take(order[found[:, 0]]), arcs.take(found[:, 1])
