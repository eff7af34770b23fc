"""Limits on a tour in another measure than its length: minutes, or km where legs are in money."""

from depotwise.config.kernel import inline

from ..data import SearchData
from ..state import State
from ..tours import more_excess


@inline
def detour(data: SearchData, resource: int, start: int, dc: int, end: int) -> float:
    """Return how much more of a resource it takes to drive from `start` to `end` by way of a DC."""
    used, first, last = data.resources[resource], data.nodes[start].server, data.nodes[end].server
    return float(used[first, dc] + used[dc, last] - used[first, last])


@inline
def resource_penalty(data: SearchData, state: State, dc: int, after: int) -> float:
    """Return the change in penalties on resources if a DC is inserted after a node."""
    stop, excess = state.stops[after], 0.0
    for resource in range(len(data.resources)):
        used, more = (
            state.used[resource, stop.vehicle],
            detour(data, resource, after, dc, stop.next),
        )
        excess += more_excess(used, more, data.resource_limits[resource])
    return float(state.run.length_penalty * excess)


@inline
def count_stop(data: SearchData, state: State, dc: int, sign: float) -> None:
    """Add to its tour what a stop uses, or with a `sign` of -1 take that away."""
    stop = state.stops[dc]
    for resource in range(len(data.resources)):
        more = detour(data, resource, stop.previous, dc, stop.next)
        state.used[resource, stop.vehicle] += sign * more


@inline
def recount_resources(data: SearchData, state: State) -> float:
    """Add up what each tour uses afresh, so that no rounding builds up, and return the excess."""
    excess = 0.0
    for resource in range(len(data.resources)):
        for vehicle in range(data.rules.servers, state.tally.horizon):
            node, used = vehicle, 0.0
            for _ in range(state.stops[vehicle].size + 1):
                following = state.stops[node].next
                start, end = data.nodes[node].server, data.nodes[following].server
                used += data.resources[resource, start, end]
                node = following
            state.used[resource, vehicle] = used
            excess += max(used - data.resource_limits[resource], 0.0)
        state.run.work += 5 * state.tally.dcs
    return excess
