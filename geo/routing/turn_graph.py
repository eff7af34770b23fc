"""The turn-expanded graph: its paths are the legal routes, so that engines need know no rules.

A vertex is a state of the vehicle, and an arc drives one link. At most nodes any turn may be made,
so the node is one state. Near a turn restriction, the state is the link just driven, or the last
few links where the restriction runs through ways.

scipy is imported where it is used, since a run that finds everything in the cache needs none of it.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..network.access import Access
from ..network.arrays import Bools, Floats, Ints, firsts, matches
from ..network.roads import CLOSED, Roads
from .settings import SETTINGS

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NO_COMPONENT = -1
_NO_NODE = -1


class TurnGraph(NamedTuple):
    """The arcs between states, and what ties them to the links of the roads."""

    # By arc.
    tail: Ints
    head: Ints
    link: Ints
    #: Whether the arc returns to public roads after cutting through private ones.
    trespass: Bools

    # By link.
    #: The state at the link's end, for a trip that begins on it.
    start: Ints
    #: The strongly connected component within which the link can be driven, or `NO_COMPONENT`.
    component: Ints

    @property
    def states(self) -> int:
        """The number of vertices."""
        return int(max(self.tail.max(initial=0), self.head.max(initial=0), self.start.max())) + 1


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    link: Ints


def expand_turns(roads: Roads) -> TurnGraph:
    """Build the graph that keeps turn restrictions, closed areas and the rule on private roads."""
    nodes, links = len(roads.node_id), np.flatnonzero(roads.is_open)
    banned = roads.banned_sequences()
    watched = _watched_nodes(roads)
    head = roads.head
    arrival = np.where(watched[head], nodes + np.arange(len(head)), head)

    free = links[~watched[roads.tail[links]]]
    before, after = _turns(roads, links[watched[head[links]]], banned)
    arcs = _Arcs(
        np.concatenate([roads.tail[free], arrival[before]]),
        arrival[np.concatenate([free, after])],
        np.concatenate([free, after]),
    )
    arcs = _with_histories(arcs, arrival, banned, first_state=nodes + len(head))
    # Closed areas play no part in the components, so that no site is moved to get round one.
    component = _components(arcs, _states(arcs, arrival), arrival, roads.is_open)
    in_closed_area = np.repeat(roads.area_factor == CLOSED, 2)
    if in_closed_area.any():
        arcs, arrival, crosses = _with_trip_ends(arcs, arrival, in_closed_area)
        arcs = _Arcs._make(column[~crosses] for column in arcs)
    is_private = roads.is_open & (roads.access != Access.OPEN)
    arcs, start, trespass = _with_trip_ends(arcs, arrival, is_private)
    return TurnGraph(*arcs, trespass, start, component)


def sparse_graph(
    tail: Ints, head: Ints, size: int, weight: Floats | None = None
) -> "csr_array[np.float64]":
    """Return arcs as scipy takes them. Parallel arcs stay apart; scipy itself would add them up."""
    from scipy.sparse import csr_array

    order = np.argsort(tail, kind="stable")
    weights = np.ones(len(tail)) if weight is None else weight[order].astype(np.float64)
    first = firsts(np.bincount(tail, minlength=size)).astype(np.int32)
    return csr_array((weights, head[order].astype(np.int32), first), shape=(size, size))


def _watched_nodes(roads: Roads) -> Bools:
    """Mark the nodes at which it matters where a vehicle came from."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    nodes = len(roads.node_id)
    if not len(roads.banned):
        return np.zeros(nodes, bool)
    turning = np.delete(roads.banned, roads.first_banned[:-1])
    two_way = np.flatnonzero(roads.is_open.reshape(-1, 2).all(axis=1))
    one, other = roads.tail.reshape(-1, 2)[two_way].T
    graph = sparse_graph(one, other, nodes, roads.length_m[two_way] + 0.01)  # 0 means no arc.
    sources, limit = np.unique(roads.tail[turning]), SETTINGS.no_u_turn_m
    metres = dijkstra(graph, directed=False, indices=sources, limit=limit, min_only=True)
    watched = np.isfinite(metres)

    # Where one way merely runs on into the next is mid-road, however far off.
    mid_road = np.bincount(roads.tail, minlength=nodes) == 2
    onward = (mid_road | watched)[one] & (mid_road | watched)[other]
    stretches = sparse_graph(one[onward], other[onward], nodes)
    _, stretch = connected_components(stretches, directed=False)
    return np.isin(stretch, stretch[watched])


def _turns(roads: Roads, arriving: Ints, banned: list[tuple[int, ...]]) -> tuple[Ints, Ints]:
    """Pair links with those that may follow. Turning round is allowed where nothing else is."""
    place, after = matches(roads.head[arriving], np.where(roads.is_open, roads.tail, _NO_NODE))
    before, links = arriving[place], len(roads.tail)
    pairs = [sequence[0] * links + sequence[1] for sequence in banned if len(sequence) == 2]
    legal = ~np.isin(before * links + after, pairs)
    onward = legal & (after != before ^ 1)
    allowed = onward | (legal & ~np.isin(before, before[onward]))
    return before[allowed], after[allowed]


def _with_histories(
    arcs: _Arcs, arrival: Ints, banned: list[tuple[int, ...]], first_state: int
) -> _Arcs:
    """Add a state for each beginning of a longer banned sequence, as in Aho-Corasick matching."""
    forbidden = {sequence for sequence in banned if len(sequence) > 2}
    beginnings = sorted({links[:size] for links in forbidden for size in range(2, len(links))})
    state_of = {links: first_state + number for number, links in enumerate(beginnings)}
    histories = [*sorted({links[:1] for links in beginnings}), *beginnings]
    last_links = np.array([history[-1] for history in histories], dtype=np.int64)
    head, added = arcs.head.copy(), []
    for number, arc in np.column_stack(matches(arrival[last_links], arcs.tail)).tolist():
        history, link = histories[number], int(arcs.link[arc])
        endings = [(*history[start:], link) for start in range(len(history))]
        state = next((state_of[end] for end in endings if end in state_of), arrival[link])
        if len(history) == 1:
            head[arc] = state
        elif forbidden.isdisjoint(endings):
            added.append((state_of[history], state, link))
    more = np.array(added, dtype=np.int64).reshape(-1, 3).T
    return _Arcs(*np.concatenate([[arcs.tail, head, arcs.link], more], axis=1))


def _states(arcs: _Arcs, arrival: Ints) -> int:
    return int(max(arcs.tail.max(initial=0), arcs.head.max(initial=0), arrival.max())) + 1


def _with_trip_ends(arcs: _Arcs, arrival: Ints, is_private: Bools) -> tuple[_Arcs, Ints, Bools]:
    """Copy the links that serve only trip ends: for leaving the origin, and for after a public one.

    Returns the arcs, the state at each link's end for a trip that begins on it, and which arcs
    lead from the second copy back to a public link.
    """
    size = _states(arcs, arrival)
    public, leaving, arriving = 0, size, 2 * size
    private = is_private[arcs.link]
    after_private = np.zeros(size, bool)
    after_private[arrival[is_private]] = after_private[arcs.head[private]] = True

    every, some = np.arange(len(private)), np.flatnonzero(after_private[arcs.tail])
    arc = np.concatenate([every, some, some])
    stage = np.repeat([public, leaving, arriving], [len(every), len(some), len(some)])
    next_stage = np.where(private[arc], np.where(stage == leaving, leaving, arriving), public)
    tail, head = arcs.tail[arc] + stage, arcs.head[arc] + next_stage
    start = arrival + np.where(is_private, leaving, public)

    used = np.zeros(3 * size, bool)
    used[tail] = used[head] = used[start] = True
    number = (np.cumsum(used) - 1).astype(np.int32)
    staged = _Arcs(number[tail], number[head], arcs.link[arc].astype(np.int32))
    return staged, number[start], (stage == arriving) & ~private[arc]


def _components(arcs: _Arcs, states: int, arrival: Ints, is_open: Bools) -> Ints:
    """Return the strongly connected component of each link."""
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    graph = sparse_graph(arcs.tail, arcs.head, states)
    graph.sum_duplicates()  # The search for strong components cannot cope with parallel arcs.
    _, component = connected_components(graph, connection="strong")
    within = np.flatnonzero(component[arcs.tail] == component[arcs.head])
    # A link may be driven within several; the greatest is written last, and so kept.
    sizes = np.bincount(component)
    within = within[np.argsort(sizes[component[arcs.tail[within]]], kind="stable")]
    of_link = np.full(len(arrival), NO_COMPONENT, np.int32)
    of_link[arcs.link[within]] = component[arcs.tail[within]]

    # A trip may reach a site in one direction and the next leave in the other, so a road serves
    # the greatest component even where a restriction forbids turning at its end.
    root = int(np.argmax(component == sizes.argmax()))
    reached, returning = np.zeros((2, states), bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    returning[breadth_first_order(graph.T, root, return_predecessors=False)] = True
    entered = np.zeros(len(arrival), bool)
    entered[arcs.link[reached[arcs.tail]]] = True
    left_backward = (is_open & returning[arrival]).reshape(-1, 2)[:, ::-1].ravel()
    of_link[entered & left_backward] = component[root]
    return of_link
