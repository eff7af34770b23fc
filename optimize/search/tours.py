"""Tours as circular linked lists, each through its depot.

`leg` is the km from a stop to the next, and `back` the km the other way. `link` and `unlink` keep
these and the depot's `km` and `size`. Only `renumber` sets the rest: `place` counts from the depot,
`ahead` is the km from it, and `skew` is how much longer that stretch would be if reversed.
"""

import math

from ...config.kernel import inline, inner
from ..compiled import uniform
from .model import Model
from .state import State


@inline
def arc(model: Model, start: int, end: int) -> float:
    km = model.km[model.nodes[start].site, model.nodes[end].site]
    return float(min(km, model.rules.missing_km))


@inline
def tour_change(model: Model, state: State, depot: int, more_km: float) -> float:
    """Price a change in the length of a tour, with the fine for being too long."""
    over = state.stops[depot].km - model.rules.longest_km
    fined_km = max(over + more_km, 0.0) - max(over, 0.0)
    return float(model.rules.tour_rate * more_km + state.run.km_fine * fined_km)


@inline
def removal_km(model: Model, state: State, dc: int) -> float:
    """Return the change in its tour's length if a stop is left out."""
    stop = state.stops[dc]
    return float(arc(model, stop.previous, stop.next) - state.stops[stop.previous].leg - stop.leg)


@inline
def join(model: Model, state: State, start: int, end: int) -> None:
    stop = state.stops[start]
    stop.next = end
    stop.leg = arc(model, start, end)
    stop.back = arc(model, end, start)
    state.stops[end].previous = start


@inner
def link(model: Model, state: State, dc: int, after: int) -> None:
    before = state.stops[after]
    depot, old_leg = before.depot, before.leg
    join(model, state, dc, before.next)
    join(model, state, after, dc)
    state.stops[dc].depot = depot
    state.stops[depot].km += before.leg + state.stops[dc].leg - old_leg
    state.stops[depot].size += 1
    state.tally.horizon = max(state.tally.horizon, model.nodes[depot].horizon)


@inner
def unlink(model: Model, state: State, dc: int) -> None:
    stop = state.stops[dc]
    state.stops[stop.depot].km += removal_km(model, state, dc)
    state.stops[stop.depot].size -= 1
    join(model, state, stop.previous, stop.next)
    stop.depot = -1


@inner
def renumber(state: State, depot: int) -> None:
    home = state.stops[depot]
    node, place, ahead, skew = home.next, 0, home.leg, home.back - home.leg
    while node != depot:
        place += 1
        stop = state.stops[node]
        stop.depot, stop.place, stop.ahead, stop.skew = depot, place, ahead, skew
        ahead += stop.leg
        skew += stop.back - stop.leg
        node = stop.next
    home.size, home.km, home.km_skew = place, ahead, skew
    state.run.work += 10 + 2 * place


@inline
def best_gap(
    model: Model, state: State, dc: int, depot: int, cost_to_beat: float, blink: float
) -> tuple[int, float]:
    """Find the stop of one tour after which a DC adds the fewest km, and those km.

    The stop is -1 if the km alone would cost more than `cost_to_beat`. Each gap is overlooked
    with the chance `blink`.
    """
    rate = model.rules.tour_rate
    best, least = -1, cost_to_beat / rate if rate > 0 and cost_to_beat >= 0 else math.inf
    node = depot
    for _ in range(state.stops[depot].size + 1):
        stop = state.stops[node]
        km = arc(model, dc, stop.next) - stop.leg
        if km < least:
            km += arc(model, node, dc)
            if km < least and (blink == 0 or uniform(state.run) >= blink):
                best, least = node, km
        node = stop.next
    state.run.work += 5 + 3 * state.stops[depot].size
    return best, least
