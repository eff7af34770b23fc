"""Shorten tours. Every move starts from a new leg that is shorter than one it replaces."""

import numpy as np

from ....config.kernel import inline, inner
from ..model import Model
from ..state import State
from ..tours import arc, join, renumber, tour_change
from .waking import wake_around

#: The most open neighbours that a new leg is tried to, and the most stops that change tour at once.
BREADTH = 12
LONGEST_STRETCH = 50


@inner
def try_tour_moves(model: Model, state: State, node: int) -> bool:
    """Make the first move that gains, among those that join a node to one near it."""
    stop, row = state.stops[node], model.nodes[node].server
    reach = max(stop.leg, state.stops[stop.previous].leg)
    if state.stops[stop.depot].km > model.rules.longest_km:
        reach = 2 * model.rules.missing_km
    tried = 0
    for rank in range(model.near_stops.shape[1]):
        other = _as_stop(model, state, np.int64(model.near_stops[row, rank]), stop.depot)
        state.run.work += 2
        if other == node or state.stops[other].depot < 0:
            continue
        if tried == BREADTH or arc(model, node, other) >= reach:
            break
        tried += 1
        if state.stops[other].depot == stop.depot:
            if _try_within(model, state, node, other):
                return True
        elif _try_transfer(model, state, node, other) or _try_transfer(model, state, other, node):
            return True
    for depot in range(model.rules.servers, state.tally.horizon):
        home = state.stops[depot]
        is_near = home.size == 0 or arc(model, depot, node) < reach + home.leg
        if depot != stop.depot and is_near and _try_transfer(model, state, depot, node):
            return True
    return False


@inline
def _as_stop(model: Model, state: State, server: np.int64, depot: int) -> int:
    """On a tour, its own facility is known by the depot."""
    return depot if server == model.nodes[depot].server else int(server)


@inline
def steps_between(state: State, start: int, end: int) -> int:
    steps = state.stops[end].place - state.stops[start].place
    return int(steps if steps > 0 else steps + state.stops[state.stops[start].depot].size + 1)


@inline
def _gains(model: Model, state: State, node: int, more_km: float) -> bool:
    change = tour_change(model, state, state.stops[node].depot, more_km)
    return bool(change < -state.run.tolerance)


@inner
def _try_within(model: Model, state: State, node: int, other: int) -> bool:
    """Lead from `node` to `other` by reversing a stretch, or by letting two change places."""
    stop, before = state.stops[node], state.stops[other].previous
    state.run.work += 60
    if other == stop.next:
        return False
    for side in range(2):
        start, last = (node, other) if side == 0 else (stop.previous, before)
        if _gains(model, state, node, _reversal_km(model, state, start, last)):
            first, end = state.stops[start].next, state.stops[last].next
            _reverse(model, state, first, last)
            rejoin(model, state, start, last)
            rejoin(model, state, first, end)
            renumber(state, stop.depot)
            return True

    saved = stop.leg - arc(model, node, other)
    if saved <= 0:
        return False
    saved += state.stops[before].leg
    passed, tried = steps_between(state, node, other), 0
    for rank in range(model.near_stops.shape[1]):
        server = np.int64(model.near_stops[model.nodes[before].server, rank])
        third = _as_stop(model, state, server, stop.depot)
        state.run.work += 3
        if state.stops[third].depot != stop.depot:
            continue
        km = arc(model, before, third) - saved
        if km >= 0 or tried == 2 * BREADTH:
            break
        if steps_between(state, node, third) > passed:
            tried += 1
            last, first = state.stops[third].previous, stop.next
            if _gains(model, state, node, km + arc(model, last, first) - state.stops[last].leg):
                rejoin(model, state, node, other)
                rejoin(model, state, before, third)
                rejoin(model, state, last, first)
                renumber(state, stop.depot)
                return True
    return False


@inline
def _reversal_km(model: Model, state: State, start: int, last: int) -> float:
    """Return the km added by driving the stretch after `start`, up to `last`, the other way."""
    stops = state.stops
    first, end = stops[start].next, stops[last].next
    skew = stops[last].skew - stops[first].skew
    if stops[last].place < stops[first].place:
        skew += stops[stops[start].depot].km_skew
    joins = arc(model, start, last) + arc(model, first, end)
    return float(joins - stops[start].leg - stops[last].leg + skew)


@inner
def _reverse(model: Model, state: State, first: int, last: int) -> None:
    """Turn a stretch round, and leave its two ends loose."""
    node, following = first, state.stops[first].next
    while node != last:
        beyond = state.stops[following].next
        join(model, state, following, node)
        node, following = following, beyond


@inner
def rejoin(model: Model, state: State, start: int, end: int) -> None:
    join(model, state, start, end)
    wake_around(model, state, start)
    wake_around(model, state, end)


@inner
def _try_transfer(model: Model, state: State, node: int, head: int) -> bool:
    """Move a stretch of another tour, which runs either way from `head`, to follow `node`."""
    stops = state.stops
    target, source, following = stops[node].depot, stops[head].depot, stops[node].next
    if head == source:
        return False
    entry = arc(model, node, head) - stops[node].leg
    least, best = -state.run.tolerance, -1
    for side in range(2):
        tail, taken, given = head, 0.0, 0.0
        for _ in range(LONGEST_STRETCH):
            first, last = (head, tail) if side == 0 else (tail, head)
            before = stops[first].previous
            closed = arc(model, before, stops[last].next) - stops[before].leg - stops[last].leg
            cost = tour_change(model, state, source, closed - taken)
            cost += tour_change(model, state, target, entry + given + arc(model, tail, following))
            if cost < least:
                least, best = cost, tail
            state.run.work += 10
            onward = stops[tail].next if side == 0 else before
            if onward == source:
                break
            taken += stops[tail].leg if side == 0 else stops[onward].leg
            given += stops[tail].leg if side == 0 else stops[onward].back
            tail = onward

    if following != target and _tails_cost(model, state, node, head) < least:
        before, own_last = stops[head].previous, stops[target].previous
        _transfer(model, state, node, head, stops[source].previous)
        _transfer(model, state, before, following, own_last)
        return True
    if best >= 0:
        _transfer(model, state, node, head, best)
    return best >= 0


@inline
def _tails_cost(model: Model, state: State, node: int, head: int) -> float:
    """Price trading all that follows `node` for the rest of another tour from `head` on."""
    cost, ends = 0.0, (node, state.stops[head].previous)
    for side in range(2):
        end, first = ends[side], state.stops[ends[1 - side]].next
        depot = state.stops[end].depot
        last = state.stops[state.stops[first].depot].previous
        km = state.stops[end].ahead + arc(model, end, first) + arc(model, last, depot)
        km += state.stops[last].ahead - state.stops[first].ahead
        cost += tour_change(model, state, depot, km - state.stops[depot].km)
    return cost


@inner
def _transfer(model: Model, state: State, node: int, head: int, tail: int) -> None:
    stops = state.stops
    target, source, following = stops[node].depot, stops[head].depot, stops[node].next
    backward = stops[tail].place < stops[head].place
    first, last = (tail, head) if backward else (head, tail)
    rejoin(model, state, stops[first].previous, stops[last].next)
    if backward:
        _reverse(model, state, first, last)
    rejoin(model, state, node, head)
    rejoin(model, state, tail, following)
    renumber(state, source)
    renumber(state, target)
    state.tally.horizon = max(state.tally.horizon, model.nodes[target].horizon)
