"""Put a ruined plan together again, greedily and with a little chance."""

import numpy as np

from ....config.kernel import inner
from ...arrays import Ints
from ...compiled import below, uniform
from ..model import Model
from ..state import State, first_dc, open_end
from ..tours import arc
from .loads import assign, is_tied, put_on_tour, relief, serve, shift_fine

#: The chance that the best choice so far is overlooked.
BLINK = 0.01
#: A longer list is left in random order, as sorting it by insertion would take too long.
MOST_SORTED = 200


@inner
def recreate(model: Model, state: State) -> None:
    tours_first = uniform(state.run) < 0.5
    for turn in range(2):
        if tours_first == (turn == 0):
            _route_loose_dcs(model, state)
        else:
            _serve_waiting_shops(model, state)
    for index in range(state.run.waiting):
        _reconsider(model, state, state.queue[index])
    state.run.waiting = 0


@inner
def _arrange(state: State, items: Ints, count: int, by_key: bool) -> None:
    """Shuffle the first items, then perhaps sort them by falling `keys`."""
    for index in range(count):
        other = below(state.run, index + 1)
        items[index], items[other] = items[other], items[index]
    for index in range(count if by_key and count <= MOST_SORTED else 0):
        item, place = items[index], index
        while place > 0 and state.keys[items[place - 1]] < state.keys[item]:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


@inner
def _route_loose_dcs(model: Model, state: State) -> None:
    run, loose, count = state.run, state.scratch, 0
    order = below(run, 11)  # At random, the heaviest, the farthest or the nearest first: 4:4:2:1.
    depot = model.rules.servers + below(run, state.tally.horizon - model.rules.servers)
    for slot in range(first_dc(model), open_end(model, state)):
        dc = state.opened[slot]
        if state.stops[dc].depot < 0:
            loose[count] = dc
            count += 1
            km = arc(model, depot, dc)
            state.keys[dc] = state.servers[dc].load if order < 8 else km if order < 10 else -km
    _arrange(state, loose, count, order >= 4)
    # One stop alone seldom pays for a new tour, so sometimes force it.
    forced = state.stops[depot].size == 0 and uniform(run) < 0.2 if count else False
    for index in range(count):
        put_on_tour(model, state, loose[index], depot if forced and index == 0 else -1, BLINK)


@inner
def _serve_waiting_shops(model: Model, state: State) -> None:
    run = state.run
    order = below(run, 3)  # At random, the heaviest first, or those that paid least for their load.
    for index in range(run.waiting):
        shop = state.queue[index]
        demand = model.demand[shop]
        state.keys[shop] = demand if order == 1 else -state.shops[shop].first_cost
    _arrange(state, state.queue, run.waiting, order > 0)
    for index in range(run.waiting):
        if state.shops[state.queue[index]].first < 0:
            serve(model, state, state.queue[index], BLINK)


@inner
def _reconsider(model: Model, state: State, shop: int) -> None:
    """Move a shop to another server, alone or in trade for one of that server's, if that gains."""
    if is_tied(model, state, shop):
        return
    source, paid, demand = state.shops[shop].first, state.shops[shop].first_cost, model.demand[shop]
    worth_trying = paid + relief(model, state, source, demand)
    reach = min(8 + 3 * len(state.shops) // open_end(model, state), model.near_shops.shape[1])
    least, best, best_partner, tried = 0.0, -1, -1, 0
    for slot in range(open_end(model, state)):
        target = state.opened[slot]
        if target == source or model.cost[target, shop] >= worth_trying:
            continue
        more = model.cost[target, shop] - paid
        cost = more + shift_fine(model, state, source, target, demand)
        if cost < least:
            least, best, best_partner = cost, target, -1
        tried += 1
        for rank in range(reach if tried <= 4 or more < 0 else 0):
            partner = int(np.int64(model.near_shops[target, rank]))
            if state.shops[partner].first != target or partner == model.nodes[target].shop:
                continue
            cost = more + model.cost[source, partner] - state.shops[partner].first_cost
            if cost - (worth_trying - paid) < least:
                cost += shift_fine(model, state, source, target, demand - model.demand[partner])
                if cost < least:
                    least, best, best_partner = cost, target, partner
    state.run.work += 20 + 2 * open_end(model, state) + 3 * reach * min(tried, 4)
    if best >= 0:
        assign(model, state, shop, best)
    if best_partner >= 0:
        assign(model, state, best_partner, source)
