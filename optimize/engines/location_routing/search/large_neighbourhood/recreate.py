"""Put a ruined plan together again, greedily and with a little chance."""

import numpy as np

from depotwise.config.kernel import inner
from depotwise.optimize.model.arrays import Ints

from ...compiled import below, uniform
from ..data import SearchData
from ..state import State, first_dc, open_end, per_open_server
from ..tours import arc
from ..tuning import EVEN, LARGE
from .insertion import put_on_tour, serve
from .loads import assign, is_tied, relief, shift_cost

#: DCs are inserted at random, or the heaviest, farthest or nearest first, with the odds 4:4:2:1 of
#: Christiaens and Vanden Berghe. These are the running sums.
_RANDOM, _HEAVIEST, _FARTHEST, _NEAREST = 4, 8, 10, 11


@inner
def recreate(data: SearchData, state: State) -> None:
    """Insert the loose DCs and the waiting retailers, in either order; then polish the latter."""
    tours_first = uniform(state.run) < EVEN
    for turn in range(2):
        if tours_first == (turn == 0):
            if data.rules.routed:
                _route_loose_dcs(data, state)
        else:
            _serve_waiting_retailers(data, state)
    for index in range(state.run.waiting):
        relocate_or_swap(data, state, state.queue[index])
    state.run.waiting = 0


@inner
def _arrange(state: State, items: Ints, count: int, by_key: bool) -> None:
    """Shuffle the first items, then perhaps sort them by falling `keys`."""
    for index in range(count):
        other = below(state.run, index + 1)
        items[index], items[other] = items[other], items[index]
    for index in range(count if by_key and count <= LARGE.most_sorted else 0):
        item, place = items[index], index
        while place > 0 and state.keys[items[place - 1]] < state.keys[item]:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


@inner
def _route_loose_dcs(data: SearchData, state: State) -> None:
    """Put every open DC that is on no tour onto one."""
    run, loose, count = state.run, state.scratch, 0
    order = below(run, _NEAREST)
    vehicle = data.rules.servers + below(run, state.tally.horizon - data.rules.servers)
    for slot in range(first_dc(data), open_end(data, state)):
        dc = state.opened[slot]
        if state.stops[dc].vehicle < 0:
            loose[count] = dc
            count += 1
            away = arc(data, vehicle, dc) * (1 if order < _FARTHEST else -1)
            state.keys[dc] = state.servers[dc].load if order < _HEAVIEST else away
    _arrange(state, loose, count, order >= _RANDOM)
    # One stop alone seldom pays for a new tour, so sometimes force it.
    forced = count > 0 and state.stops[vehicle].size == 0
    forced = forced and uniform(run) < LARGE.forced_tour_chance
    for index in range(count):
        put_on_tour(
            data, state, loose[index], vehicle if forced and index == 0 else -1, LARGE.blink
        )


@inner
def _serve_waiting_retailers(data: SearchData, state: State) -> None:
    """Serve the retailers of the queue: at random, the heaviest first, or the cheapest first."""
    run = state.run
    order = below(run, 3)
    for index in range(run.waiting):
        retailer = state.queue[index]
        demand = data.demand[retailer]
        state.keys[retailer] = demand if order == 1 else -state.retailers[retailer].first_cost
    _arrange(state, state.queue, run.waiting, order > 0)
    for index in range(run.waiting):
        if state.retailers[state.queue[index]].first < 0:
            serve(data, state, state.queue[index], LARGE.blink)


@inner
def relocate_or_swap(data: SearchData, state: State, retailer: int) -> float:
    """Move a retailer to another server, alone or in exchange for one of that server's.

    Return the change in cost with penalties, or 0 if no move gains.
    """
    if is_tied(data, state, retailer):
        return 0.0
    source, paid, demand = (
        state.retailers[retailer].first,
        state.retailers[retailer].first_cost,
        data.demand[retailer],
    )
    worth_trying = paid + relief(data, state, source, demand)
    reach = LARGE.list_base + per_open_server(data, state, LARGE.list_servers * len(data.demand))
    reach = min(reach, data.near_retailers.shape[1])
    least, best, best_partner, tried = 0.0, -1, -1, 0
    for slot in range(open_end(data, state)):
        target = state.opened[slot]
        if target == source or data.cost[target, retailer] >= worth_trying:
            continue
        more = data.cost[target, retailer] - paid
        cost = more + shift_cost(data, state, source, target, demand)
        if cost < least:
            least, best, best_partner = cost, target, -1
        tried += 1
        for rank in range(reach if tried <= LARGE.swap_targets or more < 0 else 0):
            partner = int(np.int64(data.near_retailers[target, rank]))
            if state.retailers[partner].first != target or partner == data.nodes[target].retailer:
                continue
            cost = more + data.cost[source, partner] - state.retailers[partner].first_cost
            if cost - (worth_trying - paid) < least:
                cost += shift_cost(data, state, source, target, demand - data.demand[partner])
                if cost < least:
                    least, best, best_partner = cost, target, partner
    state.run.work += 20 + 2 * open_end(data, state) + 3 * reach * min(tried, LARGE.swap_targets)
    if best >= 0:
        assign(data, state, retailer, best)
    if best_partner >= 0:
        assign(data, state, best_partner, source)
    return least
