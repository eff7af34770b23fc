"""Tours as circular linked lists of `STOP` records, each through its vehicle's node.

`link` and `unlink` keep the legs, and the vehicle's `length` and `size`. Only `renumber` sets the
running totals (`place`, `ahead`, `skew`), by which a move is priced without walking the tour.
"""

import math

from depotwise.config.kernel import inline, inner

from ..compiled import uniform
from .data import SearchData
from .state import State


@inline
def arc(data: SearchData, start: int, end: int) -> float:
    """Return the length from one node to another; finite even where there is no route."""
    length = data.legs[data.nodes[start].row, data.nodes[end].row]
    return float(min(length, data.rules.missing_leg))


@inline
def more_excess(amount: float, more: float, limit: float) -> float:
    """Return by how much adding `more` to an amount changes its excess over a limit."""
    return max(amount + more - limit, 0.0) - max(amount - limit, 0.0)


@inline
def tour_change(data: SearchData, state: State, vehicle: int, longer: float) -> float:
    """Price a change in the length of a tour, with the penalty for being too long."""
    excess = more_excess(state.stops[vehicle].length - data.rules.longest, longer, 0.0)
    return float(data.rules.tour_rate * longer + state.run.length_penalty * excess)


@inline
def removal_length(data: SearchData, state: State, dc: int) -> float:
    """Return the change in its tour's length if a stop is left out. It may be positive."""
    stop = state.stops[dc]
    return float(arc(data, stop.previous, stop.next) - state.stops[stop.previous].leg - stop.leg)


@inline
def join(data: SearchData, state: State, start: int, end: int) -> None:
    """Make `end` follow `start`. No total is kept."""
    stop = state.stops[start]
    stop.next = end
    stop.leg = arc(data, start, end)
    stop.back = arc(data, end, start)
    state.stops[end].previous = start


@inline
def link(data: SearchData, state: State, dc: int, after: int) -> None:
    """Insert a DC into the tour of the node `after`."""
    before = state.stops[after]
    vehicle, old_leg = before.vehicle, before.leg
    join(data, state, dc, before.next)
    join(data, state, after, dc)
    state.stops[dc].vehicle = vehicle
    state.stops[vehicle].length += before.leg + state.stops[dc].leg - old_leg
    state.stops[vehicle].size += 1
    state.tally.horizon = max(state.tally.horizon, data.nodes[vehicle].horizon)


@inline
def unlink(data: SearchData, state: State, dc: int) -> None:
    """Take a DC out of its tour. It still knows its former neighbours."""
    stop = state.stops[dc]
    state.stops[stop.vehicle].length += removal_length(data, state, dc)
    state.stops[stop.vehicle].size -= 1
    join(data, state, stop.previous, stop.next)
    stop.vehicle = -1


@inner
def renumber(state: State, vehicle: int) -> None:
    """Walk a tour, and set the running totals of its stops and the totals of its vehicle."""
    home = state.stops[vehicle]
    node, place, ahead, skew = home.next, 0, home.leg, home.back - home.leg
    while node != vehicle:
        place += 1
        stop = state.stops[node]
        stop.vehicle, stop.place, stop.ahead, stop.skew = vehicle, place, ahead, skew
        ahead += stop.leg
        skew += stop.back - stop.leg
        node = stop.next
    home.size, home.length, home.length_skew = place, ahead, skew
    state.run.work += 10 + 2 * place


@inline
def cheapest_insertion(
    data: SearchData, state: State, dc: int, vehicle: int, cost_to_beat: float, blink: float
) -> tuple[int, float]:
    """Find the node of one tour after which a DC adds the least length, and that length.

    The node is -1 if the length alone would cost more than `cost_to_beat`. Each place is
    overlooked with the chance `blink`.
    """
    rate = data.rules.tour_rate
    best, least = -1, cost_to_beat / rate if rate > 0 and cost_to_beat >= 0 else math.inf
    node = vehicle
    for _ in range(state.stops[vehicle].size + 1):
        stop = state.stops[node]
        added = arc(data, dc, stop.next) - stop.leg
        if added < least:
            added += arc(data, node, dc)
            if added < least and (blink == 0 or uniform(state.run) >= blink):
                best, least = node, added
        node = stop.next
    state.run.work += 5 + 3 * state.stops[vehicle].size
    return best, least
