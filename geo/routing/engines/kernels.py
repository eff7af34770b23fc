"""The compiled loops of the contraction hierarchy: witness searches, sweeps and path queries."""

from typing import NamedTuple

import numpy as np

from ....config.kernel import inner, kernel
from ...network.arrays import Bools, Ints
from ..costs import NO_ROUTE
from ..offsets import Seeds

#: A plain number would be compiled as a constant, and each callee once more for it.
Whole = int | np.int64


class Adjacency(NamedTuple):
    """Adjacency arrays: the arcs of vertex `v` lie from `first[v]` up to `first[v + 1]`."""

    first: Ints
    #: The vertex at each arc's other end.
    other: Ints
    cost: Ints


class Search(NamedTuple):
    """The labels and the heap of one Dijkstra search. Between searches all costs are `NO_ROUTE`."""

    # By vertex.
    cost: Ints
    #: The place of the parent arc in the adjacency arrays, or -1 at a seed.
    came_by: Ints
    #: The parent vertex.
    came_from: Ints

    #: The vertices whose cost must be reset.
    reached: Ints
    heap_cost: Ints
    heap_vertex: Ints


def new_search(arcs: Adjacency) -> Search:
    """Make room. A vertex enters the heap at most once as a seed, and once for each arc."""
    vertices = len(arcs.first) - 1
    entries = vertices + len(arcs.other) + 1
    return Search(
        np.full(vertices, NO_ROUTE, np.int64),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
        np.empty(entries, np.int64),
        np.empty(entries, np.int32),
    )


@inner
def _push(costs: Ints, vertices: Ints, size: Whole, cost: int, vertex: Whole) -> None:
    """Add to a binary heap that holds `size` entries."""
    at = size
    while at > 0 and costs[(at - 1) >> 1] > cost:
        parent = (at - 1) >> 1
        costs[at], vertices[at] = costs[parent], vertices[parent]
        at = parent
    costs[at], vertices[at] = cost, vertex


@inner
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
def mark_dominated(arcs: Adjacency, cheapest: Ints, dominated: Bools) -> None:
    """Mark loops, and all but the cheapest of parallel arcs. `cheapest` comes in as all -1."""
    first, other, cost = arcs
    for vertex in range(len(first) - 1):
        for arc in range(first[vertex], first[vertex + 1]):
            rival = cheapest[other[arc]]
            if other[arc] == vertex or (rival >= first[vertex] and cost[rival] <= cost[arc]):
                dominated[arc] = True
            else:
                if rival >= first[vertex]:
                    dominated[rival] = True
                cheapest[other[arc]] = arc


@kernel
def find_shortcuts(
    leaving: Adjacency,
    entering: Adjacency,
    contracted: Bools,
    vertices: Ints,
    most_settled: int,
    search: Search,
    through: Ints,
    shortcuts: Ints,
) -> int:
    """List the pairs of arcs, into and out of `vertices`, that have no witness path.

    All `contracted` vertices are removed at once, so a witness through one of them is charged a
    unit more: it must be strictly cheaper, or two equal paths would each excuse the other.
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
                cost += contracted[here]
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


@inner
def _search_from(arcs: Adjacency, seeds: Seeds, site: Whole, search: Search) -> int:
    """Run Dijkstra's algorithm to its end, and return how many vertices it reached."""
    first, other, arc_cost = arcs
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


@inner
def _reset(search: Search, count: Whole) -> None:
    for index in range(count):
        search.cost[search.reached[index]] = NO_ROUTE


@kernel
def mark_above(down: Adjacency, marked: Bools) -> None:
    """Also mark each vertex from which a marked one can be reached downward."""
    for vertex in range(len(marked) - 1, -1, -1):
        if marked[vertex]:
            for arc in range(down.first[vertex], down.first[vertex + 1]):
                marked[down.other[arc]] = True


@kernel
def fill_rows(
    up: Adjacency,
    down: Adjacency,
    origins: Seeds,
    first_origin: int,
    ends: Seeds,
    search: Search,
    rows: Ints,
) -> None:
    """Fill a row of costs for each origin from `first_origin` on, with a column for each end.

    An upward search is followed by a sweep of the vertices that `down` covers. They are numbered
    from the top, so each one's higher neighbours are final when its turn comes.
    """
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


class Shortcuts(NamedTuple):
    """What turns the arcs of a hierarchy back into arcs of the graph."""

    #: The number of each arc in the upward and in the downward adjacency arrays.
    up_arc: Ints
    down_arc: Ints
    #: The two arcs that each shortcut joins.
    halves: Ints
    #: The number of the first shortcut; lower numbers are the graph's own arcs.
    first: int


@kernel
def find_paths(
    up: Adjacency,
    down: Adjacency,
    shortcuts: Shortcuts,
    origins: Seeds,
    ends: Seeds,
    first_pair: int,
    ahead: Search,
    back: Search,
    stack: Ints,
    found: Ints,
    arcs: Ints,
) -> int:
    """Answer pairs from `first_pair` on while `arcs` has room, and return the next pair.

    Each pair's row of `found` gets its cost, its first and last vertex, and its number of arcs.
    A cheapest path passes no vertex twice, so room for an arc a vertex is enough for one more.
    """
    pair, used = first_pair, np.int64(0)
    while pair < len(found) and used + len(stack) <= len(arcs):
        count_ahead = _search_from(up, origins, pair, ahead)
        count_back = _search_from(down, ends, pair, back)
        least, top = NO_ROUTE, -1
        for index in range(count_back):
            vertex = back.reached[index]
            if ahead.cost[vertex] + back.cost[vertex] < least:
                least, top = ahead.cost[vertex] + back.cost[vertex], vertex
        first = last = top
        before, size = used, np.int64(0)
        if top >= 0:
            while ahead.came_by[first] >= 0:
                stack[size] = shortcuts.up_arc[ahead.came_by[first]]
                first, size = ahead.came_from[first], size + 1
            used = _unpack(shortcuts, stack, size, arcs, used)
            while back.came_by[last] >= 0:
                stack[0] = shortcuts.down_arc[back.came_by[last]]
                used = _unpack(shortcuts, stack, np.int64(1), arcs, used)
                last = back.came_from[last]
        found[pair, 0], found[pair, 1] = least, first
        found[pair, 2], found[pair, 3] = last, used - before
        _reset(ahead, count_ahead)
        _reset(back, count_back)
        pair += 1
    return pair


@inner
def _unpack(shortcuts: Shortcuts, stack: Ints, size: np.int64, arcs: Ints, used: Whole) -> np.int64:
    """Empty the stack into `arcs`, replacing shortcuts by their halves. Return the new `used`."""
    while size:
        size -= 1
        shortcut = stack[size] - shortcuts.first
        if shortcut < 0:
            arcs[used] = stack[size]
            used += 1
        else:
            stack[size] = shortcuts.halves[shortcut, 1]
            stack[size + 1] = shortcuts.halves[shortcut, 0]
            size += 2
    return np.int64(used)
