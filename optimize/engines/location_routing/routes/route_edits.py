"""Put a stop on a vehicle or take it off, for vans and trucks alike.

Each function leaves every node's sums true: cost, length, cargo, and the load of all its parents.
"""

import numpy as np

from depotwise.config.kernel import inline, inner

from ..compiled import Record
from .kernel_tables import KernelTables
from .state import SITE_LOAD, State, overrun, touch

#: A leg counts as at most this many times a limit, so that a missing one can be subtracted again.
LONGEST_LEG = 4.0
_FINITE = 1e30
#: The work of passing the model and the state to a function that is not inlined.
CALL_WORK = 40


@inline
def leg(model: KernelTables, start: Record, end: Record) -> float:
    return float(np.float64(model.legs[np.uint64(start.row + end.column)]))


@inline
def detour(model: KernelTables, before: Record, stop: Record, after: Record) -> float:
    return leg(model, before, stop) + leg(model, stop, after) - leg(model, before, after)


@inline
def is_limited(vehicle: Record) -> bool:
    return bool(vehicle.per_km + vehicle.per_minute > 0)


@inline
def _share(amount: float, per_unit: float) -> float:
    return min(min(amount, _FINITE) * per_unit, LONGEST_LEG)


@inline
def _longer(
    model: KernelTables, vehicle: Record, before: Record, stop: Record, after: Record
) -> tuple[float, float]:
    """The km and the minutes that a stop adds, as shares of the vehicle's limits."""
    a, b, c = before.site, stop.site, after.site
    km = minutes = 0.0
    if vehicle.per_km > 0:
        rate = vehicle.per_km
        km = _share(model.km[a, b], rate) + _share(model.km[b, c], rate)
        km -= _share(model.km[a, c], rate)
    if vehicle.per_minute > 0:
        rate = vehicle.per_minute
        minutes = _share(model.minutes[a, b], rate) + _share(model.minutes[b, c], rate)
        minutes += _share(stop.stop_minutes, rate) - _share(model.minutes[a, c], rate)
    return km, minutes


@inline
def added_overrun(
    model: KernelTables, vehicle: Record, before: Record, stop: Record, after: Record
) -> float:
    km, minutes = _longer(model, vehicle, before, stop, after)
    now = overrun(vehicle.km, vehicle.minutes)
    return overrun(vehicle.km + km, vehicle.minutes + minutes) - now


@inline
def added_excess(held: float, added: float, capacity: float) -> float:
    return min(max(held + added - capacity, 0.0), added)


@inline
def price_of_load(state: State, node: int, load: float) -> float:
    """What it costs, with penalties, to pass more load through a node and its parents."""
    price, weight = 0.0, state.penalties[SITE_LOAD].weight
    while node >= 0:
        holder = state.nodes[node]
        price += holder.unit_cost * load + weight * added_excess(holder.load, load, holder.capacity)
        node = holder.parent
    return price


@inline
def add_load(state: State, node: int, load: float) -> None:
    while node >= 0:
        holder = touch(state, node)
        holder.load += load
        node = holder.parent


@inline
def _splice(model: KernelTables, state: State, node: int, sign: int) -> None:
    """Join a stop to the route that its own links name (`sign` 1), or part it from that (-1)."""
    stop = state.nodes[node]
    vehicle = touch(state, stop.parent)
    before, after = touch(state, stop.previous), touch(state, stop.next)
    before.next = node if sign > 0 else stop.next
    after.previous = node if sign > 0 else stop.previous
    if vehicle.size == 0:
        vehicle.cost = vehicle.vehicle_cost
    vehicle.size += sign
    vehicle.cost += sign * detour(model, before, stop, after)
    vehicle.cargo += sign * stop.cargo
    add_load(state, stop.parent, sign * stop.load)
    state.run.work += 20
    if is_limited(vehicle):
        km, minutes = _longer(model, vehicle, before, stop, after)
        vehicle.km += sign * km
        vehicle.minutes += sign * minutes
    if vehicle.size == 0:
        vehicle.cost = vehicle.cargo = vehicle.load = vehicle.km = vehicle.minutes = 0.0


@inline
def link_inline(model: KernelTables, state: State, node: int, vehicle: int, before: int) -> None:
    """Put a retailer on a van, or a DC on a truck, next after `before`."""
    stop = touch(state, node)
    stop.parent, stop.previous, stop.next = vehicle, before, state.nodes[before].next
    if node < model.rules.first_server:
        stop.cost = model.service[node, state.nodes[vehicle].parent - model.rules.first_server]
    _splice(model, state, node, 1)


@inner
def link(model: KernelTables, state: State, node: int, vehicle: int, before: int) -> None:
    """The same as a call, which is slower to run and quicker to compile."""
    state.run.work += CALL_WORK
    link_inline(model, state, node, vehicle, before)


@inline
def attach(model: KernelTables, state: State, node: int, server: int) -> None:
    """Serve a retailer by the DC on its site, or a DC by a lane from a facility: with no route."""
    held, rules = touch(state, node), model.rules
    held.parent = server
    if node < rules.first_server:
        held.cost = model.service[node, server - rules.first_server]
    else:
        dc, facility = node - rules.first_server, server - rules.first_facility
        held.cost = model.servers[dc].price + model.lanes[dc, facility, 0]
        held.unit_cost = model.lanes[dc, facility, 1]
    add_load(state, server, held.load)


@inline
def take_off_inline(model: KernelTables, state: State, node: int) -> None:
    """Undo `link` or `attach`, and let the retailer or the DC wait to be put back."""
    held, rules = touch(state, node), model.rules
    if held.parent >= rules.first_truck:
        _splice(model, state, node, -1)
    else:
        add_load(state, held.parent, -held.load)
    held.parent, held.unit_cost, held.cost = -1, 0.0, 0.0
    if node >= rules.first_server:
        held.cost = model.servers[node - rules.first_server].price
    state.waiting[state.run.waiting] = node
    state.run.waiting += 1


@inner
def take_off(model: KernelTables, state: State, node: int) -> None:
    """The same as a call, which is slower to run and quicker to compile."""
    state.run.work += CALL_WORK
    take_off_inline(model, state, node)


@inline
def note_room(state: State, van: int) -> None:
    state.roomy[state.run.roomy] = van
    state.run.roomy += 1


@inner
def new_van(model: KernelTables, state: State, server: int) -> int:
    """Return an empty van, stationed at a server."""
    van = model.rules.first_van
    while state.nodes[van].size:
        van += 1
    state.run.work += van - model.rules.first_van
    state.run.end = max(state.run.end, van + 1)
    vehicle, site = touch(state, van), state.nodes[server].site
    vehicle.parent, vehicle.site, vehicle.column = server, site, site
    vehicle.row = site * len(model.km)
    note_room(state, van)
    return int(van)
