"""Dijkstra's algorithm from networkx: slow, plainly right, and with nothing to compile."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import networkx as nx
import numpy as np

from ...network.arrays import Bools, Ints, owners
from ..costs import NO_ROUTE
from ..offsets import Seeds
from ..turn_graph import TurnGraph
from . import Paths


class PlainEngine:
    """Adds a vertex for each origin and each destination, after those of the states."""

    def __init__(self, turns: TurnGraph, cost: Ints) -> None:
        self._turns, self._cost = turns, cost

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        graph, starts, ends = self._graph(origins, destinations)

        def rows(numbers: range) -> Ints:
            table = np.empty((len(numbers), len(ends)), np.int64)
            for row, number in zip(table, numbers, strict=True):
                costs = nx.single_source_dijkstra_path_length(graph, starts[number], NO_ROUTE)
                row[:] = [costs.get(end, NO_ROUTE) for end in ends]
            return table

        return rows

    def paths(self, origins: Seeds, destinations: Seeds) -> Paths:
        graph, starts, ends = self._graph(origins, destinations)
        found = np.tile([NO_ROUTE, 0, 0, 0], (len(starts), 1))
        arcs: list[int] = []
        for pair, (start, end) in enumerate(zip(starts, ends, strict=True)):
            with suppress(nx.NetworkXNoPath):
                cost, (_, *states, _) = nx.bidirectional_dijkstra(graph, start, end)
                if cost < NO_ROUTE:
                    found[pair] = cost, states[0], states[-1], len(states) - 1
                    arcs += [graph.edges[step]["arc"] for step in pairwise(states)]
        return Paths._make([*found.T, np.array(arcs, np.int64)])

    def reversed(self) -> "PlainEngine":
        turns = self._turns
        return PlainEngine(turns._replace(tail=turns.head, head=turns.tail), self._cost)

    def marking(self, arcs: Bools) -> "PlainEngine":
        return PlainEngine(self._turns, self._cost + arcs)

    def _graph(self, origins: Seeds, destinations: Seeds) -> tuple["nx.DiGraph[int]", range, range]:
        turns = self._turns
        starts = range(turns.states, turns.states + len(origins.first) - 1)
        ends = range(starts.stop, starts.stop + len(destinations.first) - 1)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(ends.stop))
        # Of parallel arcs, the cheapest is added last, and replaces the others.
        order = np.argsort(-self._cost)
        arcs = np.column_stack([turns.tail[order], turns.head[order], self._cost[order], order])
        graph.add_edges_from(
            (tail, head, {"weight": cost, "arc": arc}) for tail, head, cost, arc in arcs.tolist()
        )
        for columns in (
            [starts.start + owners(origins.first), origins.state, origins.cost],
            [destinations.state, ends.start + owners(destinations.first), destinations.cost],
        ):
            graph.add_weighted_edges_from(np.column_stack(columns).tolist())
        return graph, starts, ends
