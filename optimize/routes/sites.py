"""Open and close DCs, and move whole routes between servers."""

import math

from ...config.kernel import inner
from ..arrays import Bools
from ..compiled import below, few, uniform
from .model import Model
from .rings import attach, leg, link, new_van, take_off
from .state import State, list_open_servers, open_dcs, touch

#: The shares of the site moves that only close a DC, and that only open one. The rest do both.
CLOSE_CHANCE = 0.1
OPEN_CHANCE = 0.2
REVERSE_CHANCE = 0.2


@inner
def open_dc(model: Model, state: State, dc: int) -> None:
    """Open a DC, which takes the retailer on its site and then waits for its supply."""
    server, node = model.servers[dc - model.rules.first_server], touch(state, dc)
    node.is_open = True
    if model.rules.supplied:
        take_off(model, state, dc)
    node.cost = server.price
    if server.retailer >= 0:
        take_off(model, state, server.retailer)
        attach(model, state, server.retailer, dc)


@inner
def close_dc(model: Model, state: State, dc: int) -> None:
    """Close a DC. Whatever retailers it still has wait for another server."""
    nodes, own = state.nodes, model.servers[dc - model.rules.first_server].retailer
    for van in range(model.rules.first_van, state.run.end):
        while nodes[van].size and nodes[van].parent == dc:
            take_off(model, state, nodes[van].next)
    if own >= 0:
        take_off(model, state, own)
    waiting = state.run.waiting
    take_off(model, state, dc)
    state.run.waiting = waiting
    nodes[dc].is_open, nodes[dc].cost, nodes[dc].load = False, 0.0, 0.0


@inner
def change_sites(model: Model, state: State, wanted: Bools) -> None:
    """Open just the `wanted` candidates, and take off the retailers that a new one is nearer to."""
    nodes, first = state.nodes, model.rules.first_server
    for dc in range(len(wanted)):
        if nodes[first + dc].is_open and not wanted[dc]:
            close_dc(model, state, first + dc)
    for dc in range(len(wanted)):
        if nodes[first + dc].is_open or not wanted[dc]:
            continue
        open_dc(model, state, first + dc)
        for retailer in range(first):
            van = nodes[retailer].parent
            if van >= model.rules.first_van:
                now = _alone(model, retailer, nodes[van].parent)
                if _alone(model, retailer, first + dc) < now:
                    take_off(model, state, retailer)
    list_open_servers(model, state)


@inner
def _alone(model: Model, retailer: int, server: int) -> float:
    column = server - model.rules.first_server
    return float(model.trips[retailer, column] + model.service[retailer, column])


@inner
def other_server(model: Model, state: State, retailer: int, excluded: int) -> int:
    """Return the open server, but for one, that serves a retailer cheapest; else that one."""
    best, found = math.inf, excluded
    for rank in range(state.run.opened):
        server = state.opened[rank]
        if server != excluded and _alone(model, retailer, server) < best:
            best, found = _alone(model, retailer, server), server
    return found


@inner
def move_route(model: Model, state: State, van: int, server: int) -> None:
    """Drive a van's stops in the same cycle from `server`, entering it where that costs least."""
    nodes, stops, size = state.nodes, state.stops, state.nodes[van].size
    backwards, waiting = uniform(state.run) < REVERSE_CHANCE, state.run.waiting
    for place in range(size):
        stops[place] = nodes[van].previous if backwards else nodes[van].next
        take_off(model, state, stops[place])
    state.run.waiting = waiting
    van = new_van(model, state, server)
    best, entry, home = math.inf, 0, nodes[van]
    for place in range(size):
        last, first = nodes[stops[(place + size - 1) % size]], nodes[stops[place]]
        cost = leg(model, last, home) + leg(model, home, first) - leg(model, last, first)
        if cost < best:
            best, entry = cost, place
    for place in range(size):
        link(model, state, stops[(entry + place) % size], van, nodes[van].previous)


@inner
def move_site(model: Model, state: State) -> int:
    """Open, close or shift a DC, with its routes. Return that server, or -1 if the rules forbid."""
    run, rules, nodes = state.run, model.rules, state.nodes
    first, dcs, draw = rules.first_server, open_dcs(model, state), uniform(state.run)
    closing = opening = -1
    if draw < OPEN_CHANCE or dcs == 0:
        opening = first + below(run, rules.first_facility - first)
    else:
        closing = state.opened[below(run, dcs)]
        if draw > OPEN_CHANCE + CLOSE_CHANCE:
            rank = few(run, model.near_candidates.shape[1]) % model.near_candidates.shape[1]
            opening = first + model.near_candidates[closing - first, rank]
    if not _is_allowed(model, state, closing, opening):
        return -1
    if opening >= 0:
        open_dc(model, state, opening)
    if closing >= 0:
        for van in range(rules.first_van, run.end):
            if nodes[van].size and nodes[van].parent == closing:
                heir = opening
                if heir < 0:
                    heir = other_server(model, state, nodes[van].next, closing)
                move_route(model, state, van, heir)
        close_dc(model, state, closing)
    list_open_servers(model, state)
    return closing if opening < 0 else opening


@inner
def _is_allowed(model: Model, state: State, closing: int, opening: int) -> bool:
    rules, first = model.rules, model.rules.first_server
    dcs, moved = open_dcs(model, state), 0
    for rank in range(dcs):
        moved += model.servers[state.opened[rank] - first].new
    if closing >= 0:
        if model.servers[closing - first].must:
            return False
        dcs, moved = dcs - 1, moved - model.servers[closing - first].new
    if opening >= 0:
        if state.nodes[opening].is_open:
            return False
        dcs, moved = dcs + 1, moved + model.servers[opening - first].new
    return bool(rules.fewest <= dcs <= rules.most and moved <= rules.most_moved)
