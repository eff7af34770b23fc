"""The compiled loops. They share one file, as numba notices a change only in a caller's own."""

from typing import NamedTuple

import numpy as np

from ....config.kernel import kernel
from ...network.arrays import Bools, Ints
from ..costs import NO_ROUTE
from ..stands import Seeds

#: A plain number would be compiled as a constant, and each callee once more for it.
Whole = int | np.int64


class Star(NamedTuple):
    """Arcs grouped by the vertex at one end, with the vertex at the other."""

    first: Ints
    other: Ints
    cost: Ints


class Search(NamedTuple):
    """Room for one search at a time. Between searches, every cost is `NO_ROUTE`.

    Attributes:
        came_by: For each vertex reached, its arc's place in the star, or -1 at a seed.
        reached: The vertices whose cost must be reset.
    """

    cost: Ints
    came_by: Ints
    came_from: Ints
    reached: Ints
    heap_cost: Ints
    heap_vertex: Ints


def new_search(star: Star) -> Search:
    """Make room. A vertex enters the heap at most once as a seed, and once for each arc."""
    vertices = len(star.first) - 1
    entries = vertices + len(star.other) + 1
    return Search(
        np.full(vertices, NO_ROUTE, np.int64),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
        np.empty(entries, np.int64),
        np.empty(entries, np.int32),
    )


@kernel
def _push(costs: Ints, vertices: Ints, size: Whole, cost: int, vertex: Whole) -> None:
    """Add to a binary heap that holds `size` entries."""
    at = size
    while at > 0 and costs[(at - 1) >> 1] > cost:
        parent = (at - 1) >> 1
        costs[at], vertices[at] = costs[parent], vertices[parent]
        at = parent
    costs[at], vertices[at] = cost, vertex


@kernel
def _pop(costs: Ints, vertices: Ints, size: Whole) -> None:
    """Remove the least entry, so that `size` remain."""
    cost, vertex = costs[size], vertices[size]
    at, child = 0, 1
    while child < size:
        child += costs[child + 1] < costs[child]
        if costs[child] >= cost:
            break
        costs[at], vertices[at] = costs[child], vertices[child]
        at, child = child, 2 * child + 1
    costs[at], vertices[at] = cost, vertex


@kernel
def group_arcs(end: Ints, first: Ints, order: Ints) -> None:
    """Fill `order` with the arcs sorted by `end`. `first` comes in as each group's end."""
    for arc in range(len(end) - 1, -1, -1):
        first[end[arc]] -= 1
        order[first[end[arc]]] = arc


@kernel
def mark_needless(star: Star, cheapest: Ints, needless: Bools) -> None:
    """Mark loops, and all but the cheapest of parallel arcs. `cheapest` comes in as all -1."""
    first, other, cost = star
    for vertex in range(len(first) - 1):
        for arc in range(first[vertex], first[vertex + 1]):
            rival = cheapest[other[arc]]
            if other[arc] == vertex or (rival >= first[vertex] and cost[rival] <= cost[arc]):
                needless[arc] = True
            else:
                if rival >= first[vertex]:
                    needless[rival] = True
                cheapest[other[arc]] = arc


@kernel
def find_shortcuts(
    leaving: Star,
    entering: Star,
    going: Bools,
    vertices: Ints,
    most_settled: int,
    search: Search,
    through: Ints,
    shortcuts: Ints,
) -> int:
    """List the pairs of arcs, into and out of `vertices`, that no other path can replace.

    All `going` vertices are removed at once, so a path through one of them is charged a unit
    more: it must be strictly cheaper, or two equal paths would each excuse the other.
    `through` holds, for each neighbour still in doubt, its cost by way of the vertex; else -1.
    """
    first, other, arc_cost = leaving
    costs, _, _, reached, heap_cost, heap_vertex = search
    found = 0
    for vertex in vertices:
        exits = range(first[vertex], first[vertex + 1])
        for entry in range(entering.first[vertex], entering.first[vertex + 1]):
            start, limit = np.int64(entering.other[entry]), -1
            for arc in exits:
                if other[arc] != start:
                    through[other[arc]] = entering.cost[entry] + arc_cost[arc]
                    limit = max(limit, through[other[arc]])

            costs[start] = heap_cost[0] = 0
            reached[0] = heap_vertex[0] = start
            size, count, settled = np.int64(1), 1, 0
            while size and heap_cost[0] < limit and settled < most_settled:
                cost, here = heap_cost[0], heap_vertex[0]
                size -= 1
                _pop(heap_cost, heap_vertex, size)
                if cost > costs[here]:
                    continue
                settled += 1
                cost += going[here]
                for arc in range(first[here], first[here + 1]):
                    there, total = np.int64(other[arc]), cost + arc_cost[arc]
                    if total > limit or total >= costs[there] or there == vertex:
                        continue
                    if costs[there] == NO_ROUTE:
                        reached[count] = there
                        count += 1
                    costs[there] = total
                    _push(heap_cost, heap_vertex, size, total, there)
                    size += 1
                    if total <= through[there]:
                        through[there] = limit = -1
                        for doubtful in exits:
                            limit = max(limit, through[other[doubtful]])

            for index in range(count):
                costs[reached[index]] = NO_ROUTE
            for arc in exits:
                if 0 <= through[other[arc]] < NO_ROUTE:
                    shortcuts[found, 0], shortcuts[found, 1] = entry, arc
                    found += 1
                through[other[arc]] = -1
    return found


@kernel
def _search_from(star: Star, seeds: Seeds, site: int, search: Search) -> int:
    """Run Dijkstra's algorithm to its end, and return how many vertices it reached."""
    first, other, arc_cost = star
    costs, came_by, came_from, reached, heap_cost, heap_vertex = search
    size = count = np.int64(0)
    for seed in range(seeds.first[site], seeds.first[site + 1]):
        there = np.int64(seeds.state[seed])
        costs[there], came_by[there], reached[count] = seeds.cost[seed], -1, there
        _push(heap_cost, heap_vertex, size, seeds.cost[seed], there)
        size, count = size + 1, count + 1
    while size:
        cost, here = heap_cost[0], heap_vertex[0]
        size -= 1
        _pop(heap_cost, heap_vertex, size)
        if cost > costs[here]:
            continue
        for arc in range(first[here], first[here + 1]):
            there, total = np.int64(other[arc]), cost + arc_cost[arc]
            if total < costs[there]:
                if costs[there] == NO_ROUTE:
                    reached[count] = there
                    count += 1
                costs[there], came_by[there], came_from[there] = total, arc, here
                _push(heap_cost, heap_vertex, size, total, there)
                size += 1
    return int(count)


@kernel
def _reset(search: Search, count: int) -> None:
    for index in range(count):
        search.cost[search.reached[index]] = NO_ROUTE


@kernel
def mark_above(down: Star, marked: Bools) -> None:
    """Also mark each vertex from which a marked one can be reached downward."""
    for vertex in range(len(marked) - 1, -1, -1):
        if marked[vertex]:
            for arc in range(down.first[vertex], down.first[vertex + 1]):
                marked[down.other[arc]] = True


@kernel
def fill_rows(
    up: Star, down: Star, origins: Seeds, first_origin: int, ends: Seeds, search: Search, rows: Ints
) -> None:
    """Search up from each origin, then sweep down the first vertices, which `down` covers."""
    costs = search.cost
    first, other, arc_cost = down
    for row in range(len(rows)):
        count = _search_from(up, origins, first_origin + row, search)
        for vertex in range(len(first) - 1):
            least = costs[vertex]
            for arc in range(first[vertex], first[vertex + 1]):
                least = min(least, costs[other[arc]] + arc_cost[arc])
            costs[vertex] = least
        for column in range(rows.shape[1]):
            least = NO_ROUTE
            for seed in range(ends.first[column], ends.first[column + 1]):
                least = min(least, costs[ends.state[seed]] + ends.cost[seed])
            rows[row, column] = least
        for vertex in range(len(first) - 1):
            costs[vertex] = NO_ROUTE
        _reset(search, count)


@kernel
def meet(
    up: Star, down: Star, origins: Seeds, ends: Seeds, pair: int, ahead: Search, back: Search
) -> tuple[int, int]:
    """Return the cost of one route and its highest vertex. The searches keep the way there."""
    count_ahead = _search_from(up, origins, pair, ahead)
    count_back = _search_from(down, ends, pair, back)
    least, top = NO_ROUTE, -1
    for index in range(count_back):
        vertex = back.reached[index]
        if ahead.cost[vertex] + back.cost[vertex] < least:
            least, top = ahead.cost[vertex] + back.cost[vertex], vertex
    _reset(ahead, count_ahead)
    _reset(back, count_back)
    return least, top


@kernel
def unpack(arcs: Ints, halves: Ints, moves: int, waiting: Ints, path: Ints) -> int:
    """Replace shortcuts, which are numbered from `moves`, by their halves. Return the length."""
    length = 0
    for arc in arcs:
        waiting[0], size = arc, 1
        while size:
            size -= 1
            shortcut = waiting[size] - moves
            if shortcut < 0:
                path[length] = waiting[size]
                length += 1
            else:
                waiting[size], waiting[size + 1] = halves[shortcut, 1], halves[shortcut, 0]
                size += 2
    return length
