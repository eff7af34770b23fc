"""Each server's own choice of retailers at given prices: a knapsack, solved by a sort."""

from typing import NamedTuple

import numpy as np

from ....config.kernel import kernel
from ...model.arrays import Floats, Ints


class Pairs(NamedTuple):
    """Pairs of a server and a retailer. Server `j` has those from `starts[j]` to the next start.

    Attributes:
        weights: Pair by requirement.
    """

    starts: Ints
    retailers: Ints
    cost: Floats
    weights: Floats


class Prices(NamedTuple):
    """Of each retailer, of each requirement, and (server by commodity) of each unit supplied."""

    retailers: Floats
    requirements: Floats
    surcharges: Floats


class Loads(NamedTuple):
    """`by_commodity` is retailer by commodity. A load that `has_cost` makes the order matter."""

    demand: Floats
    by_commodity: Floats
    capacity: Floats
    has_cost: bool


@kernel
def fill_servers(pairs: Pairs, prices: Prices, loads: Loads) -> tuple[Ints, Ints, Floats]:
    """Fill each server with the pairs that pay, the best for each unit first, to its capacity.

    Returns where each server's entries start, the pair of each entry, and three rows: the share
    taken, and the server's load and reduced cost up to there.
    """
    count, servers = len(pairs.cost), len(pairs.starts) - 1
    starts, chosen = np.zeros(servers + 1, np.int64), np.empty(count, np.int64)
    figures, longest = np.empty((3, count)), len(loads.demand)
    paying, reduced, ratio = np.empty(longest, np.int64), np.empty(longest), np.empty(longest)
    for server in range(servers):
        found, wanted = 0, 0.0
        for pair in range(pairs.starts[server], pairs.starts[server + 1]):
            retailer = pairs.retailers[pair]
            cost = pairs.cost[pair] - prices.retailers[retailer]
            for row in range(len(prices.requirements)):
                cost -= prices.requirements[row] * pairs.weights[pair, row]
            for kind in range(prices.surcharges.shape[1] if cost < 0 else 0):
                cost += prices.surcharges[server, kind] * loads.by_commodity[retailer, kind]
            if cost < 0:
                paying[found], reduced[found] = pair, cost
                ratio[found] = cost / loads.demand[retailer]
                found, wanted = found + 1, wanted + loads.demand[retailer]
        room, end, load, total = loads.capacity[server], starts[server], 0.0, 0.0
        order = np.argsort(ratio[:found]) if loads.has_cost or wanted > room else np.arange(found)
        for at in order:
            demand = loads.demand[pairs.retailers[paying[at]]]
            share = 1.0 if load + demand <= room else max(room - load, 0) / demand
            load, total = min(load + demand, room), total + share * reduced[at]
            chosen[end] = paying[at]
            figures[0, end], figures[1, end], figures[2, end] = share, load, total
            end += 1
            if share < 1:
                break
        starts[server + 1] = end
    return starts, chosen[: starts[servers]], figures[:, : starts[servers]]


def compile_subproblem() -> None:
    """Compile on first use, before any clock runs."""
    start, none, table = np.zeros(1, np.int64), np.zeros(0), np.zeros((0, 0))
    pairs = Pairs(start, start[:0], none, table)
    fill_servers(pairs, Prices(none, none, table), Loads(none, table, none, False))
