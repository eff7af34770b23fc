"""The add, drop and swap moves on DCs, by fast interchange.

Invariant: each retailer knows its two cheapest open servers, and a server's `loss` is what its
retailers would pay more at their second. So one pass over the retailers near a candidate prices its
swap with every open DC (Whitaker 1983; Resende and Werneck 2007).
"""

import math

import numpy as np

from depotwise.config.kernel import inline, inner

from ..data import SearchData
from ..state import State, delist, enlist, first_dc, is_open, may_add, open_end, per_open_server
from ..tours import arc, cheapest_insertion, link, removal_length, renumber, tour_change, unlink
from ..tuning import LOCAL
from .dont_look_bits import activate, activate_around, activate_beside_retailer


@inner
def offer(data: SearchData, state: State, server: int) -> None:
    """Let each retailer take a newly open server as its first or second."""
    costs = data.cost[server]
    for index in range(len(state.retailers)):
        retailer, cost = state.retailers[index], costs[index]
        if cost < retailer.second_cost:
            state.servers[retailer.first].loss -= retailer.second_cost - retailer.first_cost
            if cost < retailer.first_cost:
                retailer.second, retailer.second_cost = retailer.first, retailer.first_cost
                retailer.first, retailer.first_cost = server, cost
            else:
                retailer.second, retailer.second_cost = server, cost
            state.servers[retailer.first].loss += retailer.second_cost - retailer.first_cost
            activate_beside_retailer(data, state, index)
    state.run.work += 100 + len(state.retailers)
    state.run.stale = True


@inner
def open_dc(data: SearchData, state: State, dc: int, after: int) -> None:
    """Open a DC after a stop, or where it costs least if `after` is -1."""
    enlist(data, state, dc)
    offer(data, state, dc)
    if data.rules.routed:
        put_on_tour(data, state, dc, after)


@inner
def close_dc(data: SearchData, state: State, dc: int) -> None:
    """Close a DC: its retailers fall back on their second servers, and find new seconds."""
    delist(data, state, dc)
    for index in range(len(state.retailers)):
        retailer = state.retailers[index]
        if retailer.first == dc or retailer.second == dc:
            state.servers[retailer.first].loss -= retailer.second_cost - retailer.first_cost
            if retailer.first == dc:
                retailer.first, retailer.first_cost = retailer.second, retailer.second_cost
            retailer.second, retailer.second_cost = _runner_up(data, state, index)
            state.servers[retailer.first].loss += retailer.second_cost - retailer.first_cost
            activate_beside_retailer(data, state, index)
    state.servers[dc].loss = 0.0
    state.run.work += 100 + len(state.retailers)
    state.run.stale = True
    if data.rules.routed:
        take_off_tour(data, state, dc)
    activate(state, dc)


@inline
def _runner_up(data: SearchData, state: State, retailer: int) -> tuple[int, float]:
    """Return a retailer's cheapest open server but for its first, or -1, and the cost there."""
    first, servers = state.retailers[retailer].first, open_end(data, state)
    best, least = -1, data.rules.big_m
    if servers * servers > 2 * data.rules.servers:  # So many are open that one is near.
        for rank in range(data.near_servers.shape[1]):
            server = int(np.int64(data.near_servers[retailer, rank]))
            if is_open(state, server) and server != first:
                state.run.work += 10 + rank
                cost = data.cost[server, retailer]
                return (server, cost) if cost < least else (best, least)
    for slot in range(servers):
        server = state.opened[slot]
        if data.cost[server, retailer] < least and server != first:
            best, least = server, data.cost[server, retailer]
    state.run.work += 10 + 2 * servers
    return best, least


@inner
def put_on_tour(data: SearchData, state: State, dc: int, after: int) -> None:
    """Insert a DC after a stop, or where it costs least if `after` is -1."""
    if after < 0:
        after = _cheapest_place(data, state, dc)[0]
    link(data, state, dc, after)
    renumber(state, state.stops[dc].vehicle)
    activate(state, after)
    activate(state, dc)
    activate(state, state.stops[dc].next)
    state.run.stale = True


@inner
def take_off_tour(data: SearchData, state: State, dc: int) -> None:
    """Remove a DC from its tour, and activate the stops that then meet."""
    stop = state.stops[dc]
    vehicle = stop.vehicle
    unlink(data, state, dc)
    renumber(state, vehicle)
    activate_around(data, state, stop.previous)
    activate_around(data, state, stop.next)


@inner
def _cheapest_place(data: SearchData, state: State, dc: int) -> tuple[int, float, float]:
    """Return the node to put a DC after, the length that this adds, and its cost."""
    best, best_added, least = -1, 0.0, math.inf
    for vehicle in range(data.rules.servers, state.tally.horizon):
        after, added = cheapest_insertion(data, state, dc, vehicle, least, 0.0)
        if after >= 0 and tour_change(data, state, vehicle, added) < least:
            best, best_added, least = after, added, tour_change(data, state, vehicle, added)
    return best, best_added, least


@inline
def closing_cost(data: SearchData, state: State, dc: int) -> float:
    """Return the change in cost, with penalties, if a DC is dropped."""
    cost = state.servers[dc].loss - data.nodes[dc].price
    if data.rules.routed:
        cost += tour_change(data, state, state.stops[dc].vehicle, removal_length(data, state, dc))
    return float(cost)


@inner
def find_cheapest(data: SearchData, state: State) -> float:
    """Note the DC that costs least to close, and the same among the new ones. Return that cost."""
    run = state.run
    least = least_new = math.inf
    run.cheapest = run.cheapest_new = -1
    for slot in range(first_dc(data), open_end(data, state)):
        dc = state.opened[slot]
        if not (data.nodes[dc].must or state.marks[dc].tabu):
            cost = closing_cost(data, state, dc)
            if cost < least:
                run.cheapest, least = dc, cost
            if cost < least_new and data.nodes[dc].new:
                run.cheapest_new, least_new = dc, cost
    run.work += 4 * state.tally.dcs
    run.stale = False
    return least


@inner
def try_dropping(data: SearchData, state: State) -> float:
    """Close the DC that costs least to close, if that gains. Return the change in cost, or 0."""
    change = find_cheapest(data, state)
    if change < -state.run.tolerance and data.rules.fewest < state.tally.dcs <= data.rules.most:
        close_dc(data, state, state.run.cheapest)
        return change
    return 0.0


@inline
def _survey(data: SearchData, state: State, candidate: int) -> tuple[float, int]:
    """Return what opening a candidate saves the retailers, and how many servers it relieves.

    Those are listed in `scratch`, each with the `rebate` by which its `loss` would fall. The pass
    ends well after the last retailer that gains; any that it misses can only make a move better.
    """
    retailers, costs = data.near_retailers[candidate], data.near_costs[candidate]
    margin = LOCAL.survey_margin + per_open_server(data, state, 2 * len(state.retailers))
    saving, relieved, start, end = 0.0, 0, 0, min(2 * margin, len(retailers))
    while start < end:
        last = 0
        for rank in range(start, end):
            retailer, cost = (state.retailers[np.uint32(retailers[rank])], costs[rank])
            if cost < retailer.second_cost:
                last = rank
                saving += max(retailer.first_cost - cost, 0.0)
                rebate = retailer.second_cost - max(cost, retailer.first_cost)
                mark = state.marks[retailer.first]
                if mark.rebate == 0 and rebate > 0:
                    state.scratch[relieved] = retailer.first
                    relieved += 1
                mark.rebate += rebate
        start, end = end, min(last + last // 4 + margin, len(retailers))
    state.run.work += 40 + 2 * start
    return saving, relieved


@inner
def try_opening(data: SearchData, state: State, candidate: int) -> float:
    """Add a candidate, or swap it for the best DC to close. Return the change in cost, or 0.

    The rivals for closing are the DCs that it relieves, and the cheapest of the rest to close,
    which `find_cheapest` must have noted since the plan last changed.
    """
    rules, run = data.rules, state.run
    saving, rivals = _survey(data, state, candidate)
    opening = data.nodes[candidate].price - saving
    free = may_add(data, state, candidate)
    cheapest = run.cheapest if free else run.cheapest_new
    if cheapest >= 0 and state.marks[cheapest].rebate == 0:
        state.scratch[rivals] = cheapest
        rivals += 1
    if free and rules.fewest <= state.tally.dcs < rules.most:
        state.scratch[rivals] = -1  # Closing nobody.
        rivals += 1

    least, best, best_after, found = -run.tolerance, -1, -1, False
    place, place_length, place_cost, place_known = -1, 0.0, 0.0, not rules.routed
    for index in range(rivals):
        dc = state.scratch[index]
        cost = opening
        if dc >= 0:
            cost -= state.marks[dc].rebate
            state.marks[dc].rebate = 0.0
            node = data.nodes[dc]
            if node.must or state.marks[dc].tabu or not (free or node.new):
                continue
            cost += closing_cost(data, state, dc)
        if cost >= least:  # Hopeless even if the detour to the candidate were free.
            continue
        if not place_known:
            place, place_length, place_cost = _cheapest_place(data, state, candidate)
            place_known = True
        after, detour = place, place_cost
        if rules.routed and dc >= 0:
            after, detour = _detour(data, state, candidate, dc, place, place_length)
        if cost + detour < least:
            least, best, best_after, found = cost + detour, dc, after, True
    if found:
        open_dc(data, state, candidate, best_after)
        if best >= 0:
            close_dc(data, state, best)
    return float(least) if found else 0.0


@inline
def _detour(
    data: SearchData, state: State, candidate: int, dc: int, place: int, place_length: float
) -> tuple[int, float]:
    """Say where a candidate goes once `dc` is gone, in its place or at `place`, and the cost."""
    stop = state.stops[dc]
    removal = removal_length(data, state, dc)
    saved = tour_change(data, state, stop.vehicle, removal)
    added = arc(data, stop.previous, candidate) + arc(data, candidate, stop.next)
    added -= state.stops[stop.previous].leg + stop.leg
    in_place = tour_change(data, state, stop.vehicle, added) - saved
    if place == dc or place == stop.previous:
        return dc, in_place
    if state.stops[place].vehicle == stop.vehicle:
        elsewhere = tour_change(data, state, stop.vehicle, removal + place_length) - saved
    else:
        elsewhere = tour_change(data, state, state.stops[place].vehicle, place_length)
    return (dc, in_place) if in_place <= elsewhere else (place, elsewhere)


@inner
def opening_gain(data: SearchData, state: State, candidate: int) -> float:
    """Return what opening a candidate saves, tours apart."""
    saving, relieved = _survey(data, state, candidate)
    for index in range(relieved):
        state.marks[state.scratch[index]].rebate = 0.0
    return float(saving - data.nodes[candidate].price)
