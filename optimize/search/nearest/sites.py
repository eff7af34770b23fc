"""Open and close DCs.

Invariant: each shop knows its two cheapest open servers, and a server's `loss` is what its shops
would pay more at their second. So one pass over the shops near a candidate prices its swap with
every open DC (Whitaker 1983; Resende and Werneck 2007).
"""

import math

import numpy as np

from ....config.kernel import inline, inner
from ..model import Model
from ..state import State, delist, enlist, first_dc, is_open, may_add, open_end
from ..tours import arc, best_gap, link, removal_km, renumber, tour_change, unlink
from .waking import wake, wake_around, wake_beside_shop


@inner
def offer(model: Model, state: State, server: int) -> None:
    """Let each shop take a newly open server as its first or second."""
    for index in range(len(state.shops)):
        shop, cost = state.shops[index], model.cost[server, index]
        if cost < shop.second_cost:
            state.servers[shop.first].loss -= shop.second_cost - shop.first_cost
            if cost < shop.first_cost:
                shop.second, shop.second_cost = shop.first, shop.first_cost
                shop.first, shop.first_cost = server, cost
            else:
                shop.second, shop.second_cost = server, cost
            state.servers[shop.first].loss += shop.second_cost - shop.first_cost
            wake_beside_shop(model, state, index)
    state.run.work += 100 + len(state.shops)
    state.run.stale = True


@inner
def open_dc(model: Model, state: State, dc: int, after: int) -> None:
    """Open a DC after a stop, or where it costs least if `after` is -1."""
    enlist(model, state, dc)
    offer(model, state, dc)
    if model.rules.routed:
        put_on_tour(model, state, dc, after)


@inner
def close_dc(model: Model, state: State, dc: int) -> None:
    delist(model, state, dc)
    for index in range(len(state.shops)):
        shop = state.shops[index]
        if shop.first == dc or shop.second == dc:
            state.servers[shop.first].loss -= shop.second_cost - shop.first_cost
            if shop.first == dc:
                shop.first, shop.first_cost = shop.second, shop.second_cost
            shop.second, shop.second_cost = _runner_up(model, state, index)
            state.servers[shop.first].loss += shop.second_cost - shop.first_cost
            wake_beside_shop(model, state, index)
    state.servers[dc].loss = 0.0
    state.run.work += 100 + len(state.shops)
    state.run.stale = True
    if model.rules.routed:
        take_off_tour(model, state, dc)
    wake(state, dc)


@inline
def _runner_up(model: Model, state: State, shop: int) -> tuple[int, float]:
    first, servers = state.shops[shop].first, open_end(model, state)
    best, least = -1, model.rules.barred
    if servers * servers > 2 * model.rules.servers:  # So many are open that one is near.
        for rank in range(model.near_servers.shape[1]):
            server = int(np.int64(model.near_servers[shop, rank]))
            if is_open(state, server) and server != first:
                state.run.work += 10 + rank
                cost = model.cost[server, shop]
                return (server, cost) if cost < least else (best, least)
    for slot in range(servers):
        server = state.opened[slot]
        if model.cost[server, shop] < least and server != first:
            best, least = server, model.cost[server, shop]
    state.run.work += 10 + 2 * servers
    return best, least


@inner
def put_on_tour(model: Model, state: State, dc: int, after: int) -> None:
    if after < 0:
        after = _cheapest_gap(model, state, dc, math.inf)[0]
    link(model, state, dc, after)
    renumber(state, state.stops[dc].depot)
    wake(state, after)
    wake(state, dc)
    wake(state, state.stops[dc].next)
    state.run.stale = True


@inner
def take_off_tour(model: Model, state: State, dc: int) -> None:
    stop = state.stops[dc]
    depot = stop.depot
    unlink(model, state, dc)
    renumber(state, depot)
    wake_around(model, state, stop.previous)
    wake_around(model, state, stop.next)


@inner
def _cheapest_gap(model: Model, state: State, dc: int, least: float) -> tuple[int, float, float]:
    """Return the stop to put a DC after (-1 if none costs under `least`), the km and the cost."""
    best, best_km = -1, 0.0
    for depot in range(model.rules.servers, state.tally.horizon):
        after, km = best_gap(model, state, dc, depot, least, 0.0)
        if after >= 0 and tour_change(model, state, depot, km) < least:
            best, best_km, least = after, km, tour_change(model, state, depot, km)
    return best, best_km, least


@inline
def closing_cost(model: Model, state: State, dc: int) -> float:
    cost = state.servers[dc].loss - model.nodes[dc].price
    if model.rules.routed:
        cost += tour_change(model, state, state.stops[dc].depot, removal_km(model, state, dc))
    return float(cost)


@inner
def find_cheapest(model: Model, state: State) -> float:
    """Note the DC that costs least to close, and the same among the new ones. Return that cost."""
    run = state.run
    least = least_new = math.inf
    run.cheapest = run.cheapest_new = -1
    for slot in range(first_dc(model), open_end(model, state)):
        dc = state.opened[slot]
        if not (model.nodes[dc].must or state.marks[dc].held):
            cost = closing_cost(model, state, dc)
            if cost < least:
                run.cheapest, least = dc, cost
            if cost < least_new and model.nodes[dc].new:
                run.cheapest_new, least_new = dc, cost
    run.work += 4 * state.tally.dcs
    run.stale = False
    return least


@inline
def _survey(model: Model, state: State, candidate: int) -> tuple[float, int]:
    """Return what opening a candidate saves the shops, and how many servers it would relieve.

    Those are listed in `scratch`, each with the `rebate` by which its `loss` would fall. The pass
    ends well after the last shop that gains; any that it misses can only make a move better.
    """
    shops, costs = model.near_shops[candidate], model.near_costs[candidate]
    margin = 16 + 2 * len(state.shops) // open_end(model, state)
    saving, relieved, start, end = 0.0, 0, 0, min(2 * margin, len(shops))
    while start < end:
        last = 0
        for rank in range(start, end):
            shop, cost = state.shops[np.uint32(shops[rank])], costs[rank]
            if cost < shop.second_cost:
                last = rank
                saving += max(shop.first_cost - cost, 0.0)
                rebate = shop.second_cost - max(cost, shop.first_cost)
                mark = state.marks[shop.first]
                if mark.rebate == 0 and rebate > 0:
                    state.scratch[relieved] = shop.first
                    relieved += 1
                mark.rebate += rebate
        start, end = end, min(last + last // 4 + margin, len(shops))
    state.run.work += 40 + 2 * start
    return saving, relieved


@inner
def try_opening(model: Model, state: State, candidate: int) -> bool:
    """Open a candidate, alone or in place of the best DC to close, if that gains."""
    rules, run = model.rules, state.run
    saving, rivals = _survey(model, state, candidate)
    opening = model.nodes[candidate].price - saving
    free = may_add(model, state, candidate)
    cheapest = run.cheapest if free else run.cheapest_new
    if cheapest >= 0 and state.marks[cheapest].rebate == 0:
        state.scratch[rivals] = cheapest
        rivals += 1
    if free and rules.fewest <= state.tally.dcs < rules.most:
        state.scratch[rivals] = -1  # Closing nobody.
        rivals += 1

    least, best, best_after, found = -run.tolerance, -1, -1, False
    gap, gap_km, gap_cost, gap_known = -1, 0.0, 0.0, not rules.routed
    for index in range(rivals):
        dc = state.scratch[index]
        cost = opening
        if dc >= 0:
            cost -= state.marks[dc].rebate
            state.marks[dc].rebate = 0.0
            node = model.nodes[dc]
            if node.must or state.marks[dc].held or not (free or node.new):
                continue
            cost += closing_cost(model, state, dc)
        if cost >= least:  # Hopeless even if the detour to the candidate were free.
            continue
        if not gap_known:
            gap, gap_km, gap_cost = _cheapest_gap(model, state, candidate, math.inf)
            gap_known = True
        after, detour = gap, gap_cost
        if rules.routed and dc >= 0:
            after, detour = _detour(model, state, candidate, dc, gap, gap_km)
        if cost + detour < least:
            least, best, best_after, found = cost + detour, dc, after, True
    if found:
        open_dc(model, state, candidate, best_after)
        if best >= 0:
            close_dc(model, state, best)
    return found


@inline
def _detour(
    model: Model, state: State, candidate: int, dc: int, gap: int, gap_km: float
) -> tuple[int, float]:
    """Say where a candidate goes once `dc` is gone, in its place or at `gap`, and the cost."""
    stop = state.stops[dc]
    removal = removal_km(model, state, dc)
    saved = tour_change(model, state, stop.depot, removal)
    km = arc(model, stop.previous, candidate) + arc(model, candidate, stop.next)
    km -= state.stops[stop.previous].leg + stop.leg
    in_place = tour_change(model, state, stop.depot, km) - saved
    if gap == dc or gap == stop.previous:
        return dc, in_place
    if state.stops[gap].depot == stop.depot:
        elsewhere = tour_change(model, state, stop.depot, removal + gap_km) - saved
    else:
        elsewhere = tour_change(model, state, state.stops[gap].depot, gap_km)
    return (dc, in_place) if in_place <= elsewhere else (gap, elsewhere)


@inner
def opening_gain(model: Model, state: State, candidate: int) -> float:
    """Return what opening a candidate saves, tours apart."""
    saving, relieved = _survey(model, state, candidate)
    for index in range(relieved):
        state.marks[state.scratch[index]].rebate = 0.0
    return float(saving - model.nodes[candidate].price)
