"""Dijkstra's algorithm from networkx: slow, plainly right, and with nothing to compile."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import networkx as nx
import numpy as np

from ...network.arrays import Ints, owners
from ..costs import NO_ROUTE
from ..moves import Moves
from ..stands import Seeds
from . import Path


class PlainEngine:
    """Adds a vertex for each origin and each destination, after those of the states."""

    def __init__(self, moves: Moves, cost: Ints) -> None:
        self._moves, self._cost = moves, cost

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        graph, starts, ends = self._graph(origins, destinations)

        def rows(numbers: range) -> Ints:
            table = np.empty((len(numbers), len(ends)), np.int64)
            for row, number in zip(table, numbers, strict=True):
                costs = nx.single_source_dijkstra_path_length(graph, starts[number], NO_ROUTE)
                row[:] = [costs.get(end, NO_ROUTE) for end in ends]
            return table

        return rows

    def paths(self, origins: Seeds, destinations: Seeds) -> Iterator[Path | None]:
        graph, starts, ends = self._graph(origins, destinations)
        for start, end in zip(starts, ends, strict=True):
            try:
                cost, (_, *states, _) = nx.bidirectional_dijkstra(graph, start, end)
            except nx.NetworkXNoPath:
                yield None
            else:
                arcs = np.array([graph.edges[step]["arc"] for step in pairwise(states)], np.int64)
                yield Path(int(cost), states[0], arcs, states[-1]) if cost < NO_ROUTE else None

    def _graph(self, origins: Seeds, destinations: Seeds) -> tuple["nx.DiGraph[int]", range, range]:
        moves = self._moves
        starts = range(moves.states, moves.states + len(origins.first) - 1)
        ends = range(starts.stop, starts.stop + len(destinations.first) - 1)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(ends.stop))
        # Of parallel arcs, the cheapest is added last, and replaces the others.
        order = np.argsort(-self._cost)
        arcs = np.column_stack([moves.tail[order], moves.head[order], self._cost[order], order])
        graph.add_edges_from(
            (tail, head, {"weight": cost, "arc": arc}) for tail, head, cost, arc in arcs.tolist()
        )
        for columns in (
            [starts.start + owners(origins.first), origins.state, origins.cost],
            [destinations.state, ends.start + owners(destinations.first), destinations.cost],
        ):
            graph.add_weighted_edges_from(np.column_stack(columns).tolist())
        return graph, starts, ends
