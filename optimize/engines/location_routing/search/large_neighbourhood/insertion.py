"""Greedy insertion with blinks: give a retailer a server, or a DC a place on a tour.

A blink overlooks the best choice so far, so that the same ruin is not always mended the same way.
"""

import math

from depotwise.config.kernel import inline, inner

from ...compiled import uniform
from ..data import SearchData
from ..state import State, open_end
from ..tours import arc, cheapest_insertion, link, tour_change, unlink
from .loads import assign, carrying_cost, load_tour, shift_cost
from .resources import count_stop, resource_penalty


@inline
def serve(data: SearchData, state: State, retailer: int, blink: float) -> None:
    """Give a retailer without a server the cheapest, overlooking each with the chance `blink`."""
    best, least = -1, math.inf
    for slot in range(open_end(data, state)):
        server = state.opened[slot]
        cost = data.cost[server, retailer]
        if cost < least:
            cost += shift_cost(data, state, -1, server, data.demand[retailer])
            if cost < least and (best < 0 or uniform(state.run) >= blink):
                best, least = server, cost
    state.run.work += 40 + 3 * open_end(data, state)
    assign(data, state, retailer, best)


@inner
def put_on_tour(data: SearchData, state: State, dc: int, after: int, blink: float) -> None:
    """Put a DC after a node, or where it costs least if `after` is -1."""
    least = math.inf
    for vehicle in range(data.rules.servers, state.tally.horizon if after < 0 else 0):
        carrying = carrying_cost(data, state, dc, vehicle)
        if carrying < least:
            chance = blink if after >= 0 else 0.0  # Some place must be found.
            place, driving = _best_place(data, state, dc, vehicle, least - carrying, chance)
            if place >= 0 and carrying + driving < least:
                after, least = place, carrying + driving
        state.run.work += 5
    link(data, state, dc, after)
    count_stop(data, state, dc, 1.0)
    load_tour(data, state, state.stops[dc].vehicle, state.servers[dc].load)


@inline
def take_off_tour(data: SearchData, state: State, dc: int) -> None:
    """Remove a DC from its tour, with its load and what it uses."""
    load_tour(data, state, state.stops[dc].vehicle, -state.servers[dc].load)
    count_stop(data, state, dc, -1.0)
    unlink(data, state, dc)


@inline
def _best_place(
    data: SearchData, state: State, dc: int, vehicle: int, cost_to_beat: float, blink: float
) -> tuple[int, float]:
    """Return the node of one tour to put a DC after, or -1, and the cost of the detour."""
    if len(data.resources) == 0:
        best, added = cheapest_insertion(data, state, dc, vehicle, cost_to_beat, blink)
        return best, tour_change(data, state, vehicle, added)
    # The shortest detour need not be the quickest, so each place is priced in full.
    best, least, node = -1, cost_to_beat, vehicle
    for _ in range(state.stops[vehicle].size + 1):
        stop = state.stops[node]
        added = arc(data, node, dc) + arc(data, dc, stop.next) - stop.leg
        cost = tour_change(data, state, vehicle, added) + resource_penalty(data, state, dc, node)
        if cost < least and uniform(state.run) >= blink:
            best, least = node, cost
        node = stop.next
    state.run.work += 10 * (1 + state.stops[vehicle].size)
    return best, least
