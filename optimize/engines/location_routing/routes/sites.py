"""Open and close DCs, and move whole routes between servers."""

import math

from depotwise.config.kernel import inner

from ....model.arrays import Bools
from ..compiled import below, few, uniform
from .kernel_tables import KernelTables
from .route_edits import CALL_WORK, attach, detour, leg, link, new_van, take_off
from .state import State, is_frozen, list_open_servers, open_dcs, touch

#: How often a route that is moved goes to any server, goes to the best, and is reversed.
ANY_SERVER_CHANCE = 0.15
BEST_SERVER_CHANCE = 0.15
REVERSE_CHANCE = 0.2
#: How often a DC that shifts also takes over vans from its neighbours.
ADOPTION_CHANCE = 0.3
#: So many candidates are drawn to find one that is not frozen.
MOST_DRAWS = 20


@inner
def open_dc(model: KernelTables, state: State, dc: int) -> None:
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
def close_dc(model: KernelTables, state: State, dc: int) -> None:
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
def change_sites(model: KernelTables, state: State, wanted: Bools) -> None:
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
def _alone(model: KernelTables, retailer: int, server: int) -> float:
    column = server - model.rules.first_server
    return float(model.trips[retailer, column] + model.service[retailer, column])


@inner
def other_server(model: KernelTables, state: State, retailer: int, excluded: int) -> int:
    """Return the open server, but for one, that serves a retailer cheapest; else that one."""
    best, found = math.inf, excluded
    for rank in range(state.run.opened):
        server = state.opened[rank]
        if server != excluded and _alone(model, retailer, server) < best:
            best, found = _alone(model, retailer, server), server
    return found


@inner
def draw_server(model: KernelTables, state: State, retailer: int) -> int:
    """Draw a home for the van of a retailer: mostly the best other one, or the best, or any."""
    run, draw = state.run, uniform(state.run)
    if draw < ANY_SERVER_CHANCE:
        return int(state.opened[below(run, run.opened)])
    home = state.nodes[state.nodes[retailer].parent].parent
    return other_server(model, state, retailer, home if draw < 1 - BEST_SERVER_CHANCE else -1)


@inner
def move_route(model: KernelTables, state: State, van: int, server: int) -> None:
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
        cost = detour(model, nodes[stops[(place + size - 1) % size]], home, nodes[stops[place]])
        if cost < best:
            best, entry = cost, place
    for place in range(size):
        link(model, state, stops[(entry + place) % size], van, nodes[van].previous)


@inner
def move_site(model: KernelTables, state: State) -> int:
    """Open, close or move a DC, with its routes. Return that server, or -1 if the rules forbid."""
    run, rules, nodes = state.run, model.rules, state.nodes
    first, dcs, near = rules.first_server, open_dcs(model, state), model.near_candidates
    draw = uniform(run) * (run.shifting + run.closing + run.leaping + run.opening)
    closing = opening = -1
    shifts = draw < run.shifting
    if dcs and draw < run.shifting + run.closing + run.leaping:
        closing = state.opened[below(run, dcs)]
    if dcs and shifts:
        opening = first + near[closing - first, few(run, near.shape[1]) % near.shape[1]]
    elif draw >= run.shifting + run.closing:
        for _ in range(MOST_DRAWS):
            opening = first + below(run, rules.first_facility - first)
            if not is_frozen(state, opening):
                break
    if opening == closing or not _is_allowed(model, state, closing, opening):
        return -1
    run.work += 8 * CALL_WORK + 4 * (run.end - rules.first_van)
    if opening >= 0:
        open_dc(model, state, opening)
    if closing >= 0:
        for van in range(rules.first_van, run.end):
            if nodes[van].size and nodes[van].parent == closing:
                heir = opening if shifts else other_server(model, state, nodes[van].next, closing)
                move_route(model, state, van, opening if heir == closing else heir)
        close_dc(model, state, closing)
    if opening >= 0 and (not shifts or uniform(run) < ADOPTION_CHANCE):
        _adopt_routes(model, state, opening)
    list_open_servers(model, state)
    return closing if opening < 0 else opening


@inner
def _adopt_routes(model: KernelTables, state: State, dc: int) -> None:
    """Move to a DC those vans near it that would drive less from there, while it has room."""
    run, nodes, rules = state.run, state.nodes, model.rules
    nearest, home = model.servers[dc - rules.first_server].nearest, nodes[dc]
    run.visit += 1
    for rank in range(model.near_retailers.shape[1]):
        van = nodes[model.near_retailers[nearest, rank]].parent
        if van < rules.first_van or state.marks[van].seen >= run.visit:
            continue
        state.marks[van].seen, vehicle = run.visit, nodes[van]
        if vehicle.parent == dc or home.load + vehicle.load > home.capacity:
            continue
        run.work += 8 * vehicle.size
        before, after = vehicle.previous, vehicle.next
        now = detour(model, nodes[before], vehicle, nodes[after])
        while after != van:
            # A server's own row and column are those of the trucks, so the legs are looked up here.
            cost = model.legs[nodes[before].row + home.site] - leg(
                model, nodes[before], nodes[after]
            )
            if cost + model.legs[home.site * len(model.km) + nodes[after].column] < now:
                move_route(model, state, van, dc)
                break
            before, after = after, nodes[after].next


@inner
def _is_allowed(model: KernelTables, state: State, closing: int, opening: int) -> bool:
    rules, first = model.rules, model.rules.first_server
    dcs, moved, nodes = open_dcs(model, state), 0, state.nodes
    if closing >= 0 and is_frozen(state, closing):
        return False
    state.run.work += dcs + state.run.end - rules.first_van
    for rank in range(dcs):
        moved += model.servers[state.opened[rank] - first].new
    if closing >= 0:
        if model.servers[closing - first].must:
            return False
        for van in range(rules.first_van, state.run.end):
            if is_frozen(state, van) and nodes[van].parent == closing:
                return False
        dcs, moved = dcs - 1, moved - model.servers[closing - first].new
    if opening >= 0:
        if nodes[opening].is_open or is_frozen(state, opening):
            return False
        dcs, moved = dcs + 1, moved + model.servers[opening - first].new
    return bool(rules.fewest <= dcs <= rules.most and moved <= rules.most_moved)
