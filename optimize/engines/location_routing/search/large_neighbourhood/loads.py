"""Who serves whom, and the loads that follow. A load may exceed its limit, for a penalty.

Invariant: a DC's load is that of its retailers, a tour's that of its DCs, and a facility's that of
its own retailers and its tours. A retailer without a server, or a DC off the tours, counts for
nobody above it.
"""

from depotwise.config.kernel import inline, inner

from ..data import SearchData
from ..state import State, first_dc, is_open, open_end
from ..tours import more_excess


@inline
def _server_excess(data: SearchData, state: State, server: int, more: float) -> float:
    return more_excess(state.servers[server].load, more, data.nodes[server].capacity)


@inline
def _truck_excess(data: SearchData, state: State, vehicle: int, more: float) -> float:
    return more_excess(state.stops[vehicle].load, more, data.rules.truck_capacity)


@inline
def _supplier(data: SearchData, state: State, server: int) -> int:
    """Return the facility that a server's goods come from, or -1."""
    if server >= data.rules.candidates:
        return server
    vehicle = state.stops[server].vehicle
    return int(data.nodes[vehicle].server) if vehicle >= 0 else -1


@inline
def _chain_excess(data: SearchData, state: State, server: int, other: int, more: float) -> float:
    """Return the excess that more load adds at a server, its truck and its facility.

    What it shares with `other`, which loses the same load, is left out.
    """
    excess, vehicle = 0.0, state.stops[server].vehicle
    if server < data.rules.candidates:
        excess += _server_excess(data, state, server, more)
    if vehicle >= 0 and (other < 0 or vehicle != state.stops[other].vehicle):
        excess += _truck_excess(data, state, vehicle, more)
    facility = _supplier(data, state, server)
    if facility >= 0 and (other < 0 or facility != _supplier(data, state, other)):
        excess += _server_excess(data, state, facility, more)
    return excess


@inline
def _unit_cost(data: SearchData, state: State, server: int) -> float:
    """Return what a unit costs on a DC's lane, beyond its cheapest lane; 0 where it has none."""
    if len(data.lane_unit) == 0 or server < 0 or state.stops[server].vehicle < 0:
        return 0.0
    return float(data.lane_unit[state.stops[server].vehicle - data.rules.servers, server])


@inline
def _lane_cost(data: SearchData, state: State, dc: int, vehicle: int) -> float:
    """Return what a DC's load costs on the lane from a vehicle's facility, beyond the least."""
    lane = vehicle - data.rules.servers
    return float(data.lane_fixed[lane, dc] + data.lane_unit[lane, dc] * state.servers[dc].load)


@inline
def shift_cost(data: SearchData, state: State, source: int, target: int, load: float) -> float:
    """Return the change in penalties and lanes if load passes between servers, or from nobody."""
    excess = _chain_excess(data, state, target, source, load)
    if source >= 0:
        excess += _chain_excess(data, state, source, target, -load)
    lanes = _unit_cost(data, state, target) - _unit_cost(data, state, source)
    return float(state.run.load_penalty * excess + lanes * load)


@inline
def relief(data: SearchData, state: State, server: int, load: float) -> float:
    """Return the most that `shift_cost` can save by taking a load off a server."""
    penalties = -state.run.load_penalty * _chain_excess(data, state, server, -1, -load)
    return float(penalties + _unit_cost(data, state, server) * load)


@inline
def carrying_cost(data: SearchData, state: State, dc: int, vehicle: int) -> float:
    """Return the penalties, and the cost of the lane, if a vehicle takes on a DC's load."""
    load = state.servers[dc].load
    excess = _truck_excess(data, state, vehicle, load)
    excess += _server_excess(data, state, data.nodes[vehicle].server, load)
    lane = _lane_cost(data, state, dc, vehicle) if len(data.lane_unit) else 0.0
    return float(state.run.load_penalty * excess + lane)


@inline
def load_tour(data: SearchData, state: State, vehicle: int, load: float) -> None:
    """Add load to a vehicle and its facility, unless the vehicle is -1."""
    if vehicle >= 0:
        state.stops[vehicle].load += load
        state.servers[data.nodes[vehicle].server].load += load


@inline
def assign(data: SearchData, state: State, index: int, server: int) -> None:
    """Give a retailer a server. With -1 it has none, but remembers what it paid."""
    retailer, demand = state.retailers[index], data.demand[index]
    if retailer.first >= 0:
        state.servers[retailer.first].load -= demand
        load_tour(data, state, state.stops[retailer.first].vehicle, -demand)
    retailer.first = server
    if server >= 0:
        retailer.first_cost = data.cost[server, index]
        state.servers[server].load += demand
        load_tour(data, state, state.stops[server].vehicle, demand)


@inline
def is_tied(data: SearchData, state: State, retailer: int) -> bool:
    """Whether a retailer is served by the DC on its own site, which it may not leave."""
    server = state.retailers[retailer].first
    return bool(server >= 0 and data.nodes[server].retailer == retailer and is_open(state, server))


@inner
def recount_loads(data: SearchData, state: State) -> None:
    """Add up the loads and lengths afresh, so that no rounding builds up, and total the excess."""
    servers, excess = state.servers, 0.0
    for slot in range(open_end(data, state)):
        servers[state.opened[slot]].load = 0.0
    for retailer in range(len(state.retailers)):
        servers[state.retailers[retailer].first].load += data.demand[retailer]
    for vehicle in range(data.rules.servers, state.tally.horizon):
        home = state.stops[vehicle]
        node, length, load = home.next, home.leg, 0.0
        while node != vehicle:
            length += state.stops[node].leg
            load += servers[node].load
            node = state.stops[node].next
        home.length, home.load = length, load
        servers[data.nodes[vehicle].server].load += load
        excess += max(load - data.rules.truck_capacity, 0.0)
    for slot in range(open_end(data, state)):
        server = state.opened[slot]
        excess += max(servers[server].load - data.nodes[server].capacity, 0.0)
    state.tally.excess_load = excess
    state.run.work += len(state.retailers) + 5 * state.tally.dcs


@inline
def recount_lanes(data: SearchData, state: State) -> float:
    """Return what the lanes in use cost beyond the least, where supply is direct."""
    cost = 0.0
    for slot in range(first_dc(data), open_end(data, state) if len(data.lane_unit) else 0):
        dc = state.opened[slot]
        cost += _lane_cost(data, state, dc, state.stops[dc].vehicle)
    return cost
