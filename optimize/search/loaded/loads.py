"""Who serves whom, and the loads that follow. A load may exceed its limit, for a fine.

Invariant: a DC's load is that of its shops, a tour's that of its DCs, and a facility's that of its
own shops and its tours. A shop without a server, or a DC off the tours, counts for nobody above it.
"""

import math

from ....config.kernel import inline, inner
from ...compiled import uniform
from ..model import Model
from ..state import State, is_open, open_end
from ..tours import best_gap, link, tour_change, unlink


@inline
def _more_excess(load: float, more: float, limit: float) -> float:
    return max(load + more - limit, 0.0) - max(load - limit, 0.0)


@inline
def _server_excess(model: Model, state: State, server: int, more: float) -> float:
    return _more_excess(state.servers[server].load, more, model.nodes[server].capacity)


@inline
def _truck_excess(model: Model, state: State, depot: int, more: float) -> float:
    return _more_excess(state.stops[depot].load, more, model.rules.truck_capacity)


@inline
def _supplier(model: Model, state: State, server: int) -> int:
    """Return the facility that a server's goods come from, or -1."""
    if server >= model.rules.candidates:
        return server
    depot = state.stops[server].depot
    return int(model.nodes[depot].server) if depot >= 0 else -1


@inline
def _side_excess(model: Model, state: State, server: int, other: int, more: float) -> float:
    """Return the excess that more load on a server adds, but not where `other` shares the load."""
    excess, depot = 0.0, state.stops[server].depot
    if server < model.rules.candidates:
        excess += _server_excess(model, state, server, more)
    if depot >= 0 and (other < 0 or depot != state.stops[other].depot):
        excess += _truck_excess(model, state, depot, more)
    facility = _supplier(model, state, server)
    if facility >= 0 and (other < 0 or facility != _supplier(model, state, other)):
        excess += _server_excess(model, state, facility, more)
    return excess


@inline
def shift_fine(model: Model, state: State, source: int, target: int, load: float) -> float:
    """Return the change in fines if load passes from one server, or from nobody, to another."""
    excess = _side_excess(model, state, target, source, load)
    if source >= 0:
        excess += _side_excess(model, state, source, target, -load)
    return float(state.run.load_fine * excess)


@inline
def relief(model: Model, state: State, server: int, load: float) -> float:
    """Return the most in fines that taking a load off a server can save."""
    return float(-state.run.load_fine * _side_excess(model, state, server, -1, -load))


@inline
def _load_tour(model: Model, state: State, depot: int, load: float) -> None:
    if depot >= 0:
        state.stops[depot].load += load
        state.servers[model.nodes[depot].server].load += load


@inner
def assign(model: Model, state: State, index: int, server: int) -> None:
    """Give a shop a server, or none if `server` is -1."""
    shop, demand = state.shops[index], model.demand[index]
    if shop.first >= 0:
        state.servers[shop.first].load -= demand
        _load_tour(model, state, state.stops[shop.first].depot, -demand)
    shop.first = server
    if server >= 0:
        shop.first_cost = model.cost[server, index]
        state.servers[server].load += demand
        _load_tour(model, state, state.stops[server].depot, demand)


@inline
def is_tied(model: Model, state: State, shop: int) -> bool:
    """Whether a shop is served by the DC on its own site, which it may not leave."""
    server = state.shops[shop].first
    return bool(server >= 0 and model.nodes[server].shop == shop and is_open(state, server))


@inner
def serve(model: Model, state: State, shop: int, blink: float) -> None:
    """Give a shop without a server the cheapest, overlooking each with the chance `blink`."""
    best, least = -1, math.inf
    for slot in range(open_end(model, state)):
        server = state.opened[slot]
        cost = model.cost[server, shop]
        if cost < least:
            cost += shift_fine(model, state, -1, server, model.demand[shop])
            if cost < least and (best < 0 or uniform(state.run) >= blink):
                best, least = server, cost
    state.run.work += 40 + 3 * open_end(model, state)
    assign(model, state, shop, best)


@inner
def put_on_tour(model: Model, state: State, dc: int, after: int, blink: float) -> None:
    """Put a DC after a stop, or where it costs least if `after` is -1."""
    load, least = state.servers[dc].load, math.inf
    for depot in range(model.rules.servers, state.tally.horizon if after < 0 else 0):
        excess = _truck_excess(model, state, depot, load)
        excess += _server_excess(model, state, model.nodes[depot].server, load)
        fine = state.run.load_fine * excess
        if fine < least:
            gap, km = best_gap(model, state, dc, depot, least - fine, blink if after >= 0 else 0.0)
            if gap >= 0 and fine + tour_change(model, state, depot, km) < least:
                after, least = gap, fine + tour_change(model, state, depot, km)
        state.run.work += 5
    link(model, state, dc, after)
    _load_tour(model, state, state.stops[dc].depot, load)


@inner
def take_off_tour(model: Model, state: State, dc: int) -> None:
    _load_tour(model, state, state.stops[dc].depot, -state.servers[dc].load)
    unlink(model, state, dc)


@inner
def recount(model: Model, state: State) -> None:
    """Add up the loads and lengths afresh, so that no rounding builds up, and total the excess."""
    servers, excess = state.servers, 0.0
    for slot in range(open_end(model, state)):
        servers[state.opened[slot]].load = 0.0
    for shop in range(len(state.shops)):
        servers[state.shops[shop].first].load += model.demand[shop]
    for depot in range(model.rules.servers, state.tally.horizon):
        home = state.stops[depot]
        node, km, load = home.next, home.leg, 0.0
        while node != depot:
            km += state.stops[node].leg
            load += servers[node].load
            node = state.stops[node].next
        home.km, home.load = km, load
        servers[model.nodes[depot].server].load += load
        excess += max(load - model.rules.truck_capacity, 0.0)
    for slot in range(open_end(model, state)):
        server = state.opened[slot]
        excess += max(servers[server].load - model.nodes[server].capacity, 0.0)
    state.tally.excess_load = excess
    state.run.work += len(state.shops) + 5 * state.tally.dcs
