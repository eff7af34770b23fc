"""Many small maximum flows in an undirected graph, by shortest augmenting paths."""

from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import kernel

from ....model.arrays import Bools, Floats, Ints
from .tuning import TOLERANCES

_TRICKLE = TOLERANCES.zero


class Graph(NamedTuple):
    """Arcs `2e` and `2e + 1` are the two ways along edge e. The last node is the sink."""

    first: Ints  #: By node: where its part of `arcs` begins.
    arcs: Ints  #: Sorted by the node that they leave.
    head: Ints  #: By arc, as is the next.
    capacity: Floats


class Flows(NamedTuple):
    """For each row: what was sent at each step, and the step at which each node was cut off.

    A node that was never cut off has the number of steps. The nodes cut off up to any step form a
    minimum cut for the supplies up to that step.
    """

    sent: Floats
    cut_at: Ints


def build_graph(nodes: int, tail: Ints, head: Ints, capacity: Floats) -> Graph:
    """Join `nodes` nodes and a sink, whose number is `nodes`."""
    tails = np.column_stack([tail, head]).ravel()
    arcs = np.argsort(tails, kind="stable")
    first = np.searchsorted(tails[arcs], np.arange(nodes + 2))
    return Graph(first, arcs, np.column_stack([head, tail]).ravel(), np.repeat(capacity, 2))


def send(graph: Graph, order: Ints, supply: Floats, need: float) -> Flows:
    """For each row, send from the nodes in `order` as much as each supplies, `need` in all."""
    nodes = len(graph.first) - 2
    flows = Flows(np.zeros(order.shape), np.full((len(order), nodes + 1), order.shape[1]))
    scratch = np.zeros((2, nodes + 1), np.int64)
    order, supply = np.ascontiguousarray(order), np.ascontiguousarray(supply)
    _send(graph, order, supply, need, flows, graph.capacity.copy(), scratch[0], scratch[1])
    return flows


def minimum_cuts(graph: Graph) -> Bools:
    """Return one side of each cut of Gusfield's method. Some cut is a minimum one for any pair."""
    nodes = len(graph.first) - 1
    sides, (parent, queue, entry) = (
        np.zeros((nodes, nodes), np.bool_),
        np.zeros((3, nodes), np.int64),
    )
    _gusfield(graph, graph.capacity.copy(), parent, queue, entry, sides)
    return sides[1:]


def prepare() -> None:
    """Compile the kernel."""
    none = np.zeros(0, np.int64)
    send(build_graph(0, none, none, np.zeros(0)), none[:, None], np.zeros((0, 1)), 1.0)


@kernel
def _send(
    graph: Graph,
    order: Ints,
    supply: Floats,
    need: float,
    flows: Flows,
    room: Floats,
    queue: Ints,
    entry: Ints,
) -> None:
    """`room` is the residual capacity of each arc. A node that is cut off stays so in its row."""
    steps, sink = order.shape[1], len(entry) - 1
    for row in range(len(order)):
        for arc in range(len(room)):
            room[arc] = graph.capacity[arc]
        left, cut_at = need, flows.cut_at[row]
        for step in range(steps):
            source, offer = order[row, step], min(supply[row, step], left)
            while offer > _TRICKLE and cut_at[source] == steps:
                for node in range(len(entry)):  # No path to the sink passes a cut-off node.
                    entry[node] = -1 if cut_at[node] == steps else 0
                seen = _explore(graph, room, source, sink, queue, entry)
                if entry[sink] < 0:
                    for place in range(seen):
                        cut_at[queue[place]] = step
                else:
                    amount = _push(graph, room, source, sink, entry, offer)
                    flows.sent[row, step] += amount
                    offer -= amount
                    left -= amount


@kernel
def _gusfield(
    graph: Graph, room: Floats, parent: Ints, queue: Ints, entry: Ints, sides: Bools
) -> None:
    """Cut each node from its `parent`. Later nodes on its side then take it as their parent."""
    for source in range(1, len(parent)):
        sink = parent[source]
        for arc in range(len(room)):
            room[arc] = graph.capacity[arc]
        while True:
            for node in range(len(entry)):
                entry[node] = -1
            seen = _explore(graph, room, source, sink, queue, entry)
            if entry[sink] < 0:
                break
            _push(graph, room, source, sink, entry, np.inf)
        for place in range(seen):
            node = queue[place]
            sides[source, node] = True
            if node > source and parent[node] == sink:
                parent[node] = source


@kernel
def _explore(graph: Graph, room: Floats, source: int, sink: int, queue: Ints, entry: Ints) -> int:
    """Search breadth first until the sink is met. Note the arc into each new node; count them."""
    queue[0], entry[source] = source, 0
    done, seen = 0, 1
    while done < seen and entry[sink] < 0:
        node = queue[done]
        done += 1
        for place in range(graph.first[node], graph.first[node + 1]):
            arc = graph.arcs[place]
            if room[arc] > _TRICKLE and entry[graph.head[arc]] < 0:
                entry[graph.head[arc]] = arc
                queue[seen] = graph.head[arc]
                seen += 1
    return seen


@kernel
def _push(graph: Graph, room: Floats, source: int, sink: int, entry: Ints, amount: float) -> float:
    """Send up to `amount` along the path that `_explore` found, and return how much went."""
    node = sink
    while node != source:
        amount = min(amount, room[entry[node]])
        node = graph.head[entry[node] ^ 1]
    node = sink
    while node != source:
        room[entry[node]] -= amount
        room[entry[node] ^ 1] += amount
        node = graph.head[entry[node] ^ 1]
    return amount
