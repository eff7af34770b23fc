"""Put waiting stops back, each where it costs least, but now and then overlooking a place."""

import math

from depotwise.config.kernel import inline, inner

from ..compiled import below, uniform
from .kernel_tables import KernelTables
from .route_edits import (
    added_excess,
    added_overrun,
    attach,
    detour,
    is_limited,
    link,
    link_inline,
    new_van,
    price_of_load,
)
from .state import TRUCK_LENGTH, VAN_LENGTH, VAN_LOAD, State

#: How often the best place so far is overlooked.
BLINK_CHANCE = 0.01
TRUCK_BLINK_CHANCE = SERVER_BLINK_CHANCE = 0.05
#: A retailer is tried on the vans of so many neighbours, and on so many of those just ruined.
NEAR_TRIED = 20
ROOMY_TRIED = 12
#: On a van of more stops than this, only the places beside a neighbour or the home are tried.
SHORT_ROUTE = 16


@inner
def recreate(model: KernelTables, state: State, own_van: bool) -> None:
    """Place all that waits. With `own_van`, the first retailer begins a new route."""
    run, first_server = state.run, model.rules.first_server
    _sort_waiting(model, state)
    for place in range(run.waiting):
        node = state.waiting[place]
        if node < first_server and state.nodes[node].parent < 0:
            _insert_retailer(model, state, node, own_van)
            own_van = False
    for place in range(run.waiting):  # DCs come last, when their loads are known.
        node = state.waiting[place]
        if node >= first_server and state.nodes[node].parent < 0:
            _insert_dc(model, state, node)
    run.waiting = 0


@inner
def _sort_waiting(model: KernelTables, state: State) -> None:
    """At random, largest first, farthest first or nearest first, in the ratio 4 : 4 : 2 : 1."""
    run, waiting, keys, first_server = (
        state.run,
        state.waiting,
        state.keys,
        model.rules.first_server,
    )
    order = below(run, 11)
    for place in range(run.waiting):
        node = waiting[place]
        key = uniform(run)
        if 4 <= order < 8:
            key = -(state.nodes[node].load + 1e-9) * (1 + 0.01 * key)
        elif order >= 8 and node < first_server:
            key = math.inf
            for rank in range(run.opened):
                key = min(key, model.trips[node, state.opened[rank] - first_server])
            key = key if order == 10 else -key
        while place > 0 and keys[place - 1] > key:
            waiting[place], keys[place] = waiting[place - 1], keys[place - 1]
            place -= 1
        waiting[place], keys[place] = node, key


@inline
def _insert_retailer(model: KernelTables, state: State, retailer: int, own_van: bool) -> None:
    """Put a retailer on a van, old or new."""
    run, nodes, rules = state.run, state.nodes, model.rules
    stop, near = nodes[retailer], min(NEAR_TRIED + 1, model.near_retailers.shape[1])
    roomy = min(run.roomy, ROOMY_TRIED)
    best, best_van, best_before = math.inf, -1, -1
    run.visit += 1
    run.work += 40 + 4 * (roomy + near)
    for turn in range(0 if own_van else roomy + near):
        if turn < roomy:
            van = beside = state.roomy[run.roomy - 1 - turn]
        elif turn == roomy:  # Any van may pass by on its way to far stops.
            van = beside = rules.first_van + below(run, run.end - rules.first_van)
        else:
            beside = int(model.near_retailers[retailer, turn - roomy])
            van = nodes[beside].parent
        if van < rules.first_van or state.marks[van].seen >= run.visit or not nodes[van].size:
            continue
        vehicle, before, places = nodes[van], van, nodes[van].size + 1
        if vehicle.size > SHORT_ROUTE:
            before, places = nodes[beside].previous, 2
        else:
            state.marks[van].seen = run.visit
        excess = added_excess(vehicle.cargo, stop.cargo, vehicle.capacity)
        price = state.penalties[VAN_LOAD].weight * excess
        price += model.service[retailer, vehicle.parent - rules.first_server]
        # A detour seldom saves anything, unless it stands in for a leg that has no route.
        if price >= best and vehicle.cost < rules.big_m:
            continue
        price += price_of_load(state, vehicle.parent, stop.load)
        if price >= best and vehicle.cost < rules.big_m:
            continue
        cost, before = _best_place(model, state, retailer, van, before, places, best - price)
        if before >= 0:
            best, best_van, best_before = price + cost, van, before
    server = _best_new_van(model, state, retailer, best)
    if server >= 0:
        best_van = best_before = new_van(model, state, server)
    link_inline(model, state, retailer, best_van, best_before)


@inline
def _best_place(
    model: KernelTables,
    state: State,
    node: int,
    vehicle: int,
    before: int,
    places: int,
    best: float,
) -> tuple[float, int]:
    """Try `places` places on from `before`. Return the cheapest below `best`, or -1 for it."""
    nodes, is_van = state.nodes, vehicle >= model.rules.first_van
    stop, route, found = nodes[node], nodes[vehicle], -1
    weight = state.penalties[VAN_LENGTH if is_van else TRUCK_LENGTH].weight
    state.run.work += 15 + 4 * places
    for _ in range(places):
        start = nodes[before]
        cost = detour(model, start, stop, nodes[start.next])
        if cost < best:
            if is_limited(route):
                cost += weight * added_overrun(model, route, start, stop, nodes[start.next])
                state.run.work += 12
            blink = BLINK_CHANCE if is_van else TRUCK_BLINK_CHANCE
            if cost < best and (best == math.inf or uniform(state.run) >= blink):
                best, found = cost, before
        before = start.next
    return best, found


@inline
def _best_new_van(model: KernelTables, state: State, retailer: int, best: float) -> int:
    """Return the server whose new van would cost least, and less than `best`, or -1 for it."""
    nodes, found = state.nodes, -1
    stop, empty = nodes[retailer], nodes[len(nodes) - 1]  # There is one van more than can be used.
    state.run.work += 2 * state.run.opened
    for rank in range(state.run.opened):
        server = state.opened[rank]
        column = server - model.rules.first_server
        cost = empty.vehicle_cost + model.trips[retailer, column] + model.service[retailer, column]
        if cost >= best:
            continue
        cost += price_of_load(state, server, stop.load)
        if is_limited(empty):
            overrun = added_overrun(model, empty, nodes[server], stop, nodes[server])
            cost += state.penalties[VAN_LENGTH].weight * overrun
        if cost < best and (found < 0 or uniform(state.run) >= SERVER_BLINK_CHANCE):
            best, found = cost, server
    return int(found)


@inner
def _insert_dc(model: KernelTables, state: State, dc: int) -> None:
    """Give a DC a lane or a place on a tour."""
    nodes, rules, load = state.nodes, model.rules, state.nodes[dc].load
    best, best_parent, best_before = math.inf, -1, -1
    for lane in range(model.lanes.shape[1]):
        row, facility = dc - rules.first_server, rules.first_facility + lane
        cost = model.lanes[row, lane, 0] + model.lanes[row, lane, 1] * load
        cost += price_of_load(state, facility, load)
        if cost < best and (best_parent < 0 or uniform(state.run) >= TRUCK_BLINK_CHANCE):
            best, best_parent = cost, facility
    idle_at = -1
    state.run.work += 40 + 2 * (rules.first_van - rules.first_facility)
    for truck in range(rules.first_truck, rules.first_van):
        vehicle, price = nodes[truck], 0.0
        if vehicle.size == 0:
            if vehicle.parent == idle_at:
                continue
            idle_at, price = vehicle.parent, vehicle.vehicle_cost
        price += price_of_load(state, truck, load)
        state.run.work += 3 * vehicle.size  # The legs of trucks are seldom in the cache.
        cost, before = _best_place(model, state, dc, truck, truck, vehicle.size + 1, best - price)
        if before >= 0:
            best, best_parent, best_before = price + cost, truck, before
    if best_before >= 0:
        link(model, state, dc, best_parent, best_before)
    else:
        attach(model, state, dc, best_parent)
