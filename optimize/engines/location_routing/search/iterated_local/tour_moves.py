"""The moves that shorten tours: 2-opt and Or-3opt within one, Or-opt and 2-opt* between two.

Every move starts from a new leg that is shorter than one it replaces, so the neighbour lists can
be cut short. Each `try_` function makes its move only if it gains, and returns the change in cost
with penalties: negative, or 0 if the plan is as it was.
"""

import numpy as np

from depotwise.config.kernel import inline, inner

from ..data import SearchData
from ..state import State
from ..tours import arc, join, renumber, tour_change
from ..tuning import LOCAL
from .dont_look_bits import activate_around


@inner
def try_tour_moves(data: SearchData, state: State, node: int) -> float:
    """Make the first move that gains, among those that join a node to one near it."""
    stop, row = state.stops[node], data.nodes[node].server
    reach = max(stop.leg, state.stops[stop.previous].leg)
    if state.stops[stop.vehicle].length > data.rules.longest:  # Any leg may be worth its penalty.
        reach = 2 * data.rules.missing_leg
    tried = 0
    for rank in range(data.near_stops.shape[1]):
        other = _as_stop(data, np.int64(data.near_stops[row, rank]), stop.vehicle)
        state.run.work += 2
        if other == node or state.stops[other].vehicle < 0:
            continue
        if tried == LOCAL.breadth or arc(data, node, other) >= reach:
            break
        tried += 1
        change = _try_joining(data, state, node, other)
        if change < 0:
            return change
    for vehicle in range(data.rules.servers, state.tally.horizon):
        home = state.stops[vehicle]
        is_near = home.size == 0 or arc(data, vehicle, node) < reach + home.leg
        if vehicle != stop.vehicle and is_near:
            change = _try_between_tours(data, state, vehicle, node)
            if change < 0:
                return change
    return 0.0


@inline
def _try_joining(data: SearchData, state: State, node: int, other: int) -> float:
    """Try each move that puts a leg between two nodes."""
    if state.stops[other].vehicle != state.stops[node].vehicle:
        change = _try_between_tours(data, state, node, other)
        return change if change < 0 else _try_between_tours(data, state, other, node)
    state.run.work += 60
    if other == state.stops[node].next:
        return 0.0
    change = try_two_opt(data, state, node, other)
    return change if change < 0 else try_or_three_opt(data, state, node, other)


@inline
def _as_stop(data: SearchData, server: np.int64, vehicle: int) -> int:
    """On a tour, its own facility is known by the vehicle's node."""
    return vehicle if server == data.nodes[vehicle].server else int(server)


@inline
def steps_between(state: State, start: int, end: int) -> int:
    """Count the legs from one node of a tour onwards to another."""
    steps = state.stops[end].place - state.stops[start].place
    return int(steps if steps > 0 else steps + state.stops[state.stops[start].vehicle].size + 1)


@inline
def try_two_opt(data: SearchData, state: State, node: int, other: int) -> float:
    """Reverse a segment so that two nodes of one tour meet: the one after them, or before them."""
    stop, before = state.stops[node], state.stops[other].previous
    for side in range(2):
        start, last = (node, other) if side == 0 else (stop.previous, before)
        change = tour_change(data, state, stop.vehicle, _reversal_length(data, state, start, last))
        if change < -state.run.tolerance:
            first, end = state.stops[start].next, state.stops[last].next
            _reverse(data, state, first, last)
            rejoin(data, state, start, last)
            rejoin(data, state, first, end)
            renumber(state, stop.vehicle)
            return change
    return 0.0


@inline
def try_or_three_opt(data: SearchData, state: State, node: int, other: int) -> float:
    """Let the segment that starts at `other` change places with the one between it and `node`.

    This is the one 3-opt move that reverses nothing, so it suits asymmetric distances.
    """
    stop, before = state.stops[node], state.stops[other].previous
    saved = stop.leg - arc(data, node, other)
    if saved <= 0:
        return 0.0
    saved += state.stops[before].leg
    passed, tried = steps_between(state, node, other), 0
    for rank in range(data.near_stops.shape[1]):
        server = np.int64(data.near_stops[data.nodes[before].server, rank])
        third = _as_stop(data, server, stop.vehicle)
        state.run.work += 3
        if state.stops[third].vehicle != stop.vehicle:
            continue
        longer = arc(data, before, third) - saved
        if longer >= 0 or tried == 2 * LOCAL.breadth:
            break
        if steps_between(state, node, third) > passed:
            tried += 1
            last, first = state.stops[third].previous, stop.next
            longer = longer + arc(data, last, first) - state.stops[last].leg
            change = tour_change(data, state, stop.vehicle, longer)
            if change < -state.run.tolerance:
                rejoin(data, state, node, other)
                rejoin(data, state, before, third)
                rejoin(data, state, last, first)
                renumber(state, stop.vehicle)
                return change
    return 0.0


@inline
def _reversal_length(data: SearchData, state: State, start: int, last: int) -> float:
    """Return the length added by driving the segment after `start`, up to `last`, the other way.

    With asymmetric distances the segment's own length changes too, by the difference of two skews.
    """
    stops = state.stops
    first, end = stops[start].next, stops[last].next
    skew = stops[last].skew - stops[first].skew
    if stops[last].place < stops[first].place:  # It runs through the facility.
        skew += stops[stops[start].vehicle].length_skew
    joins = arc(data, start, last) + arc(data, first, end)
    return float(joins - stops[start].leg - stops[last].leg + skew)


@inner
def _reverse(data: SearchData, state: State, first: int, last: int) -> None:
    """Turn a segment round, and leave its two ends loose."""
    node, following = first, state.stops[first].next
    while node != last:
        beyond = state.stops[following].next
        join(data, state, following, node)
        node, following = following, beyond


@inner
def rejoin(data: SearchData, state: State, start: int, end: int) -> None:
    """Make a new leg, and activate both of its ends."""
    join(data, state, start, end)
    activate_around(data, state, start)
    activate_around(data, state, end)


@inner
def _try_between_tours(data: SearchData, state: State, node: int, head: int) -> float:
    """Make `head`, of another tour, follow `node`: by Or-opt or 2-opt*, whichever gains more."""
    if head == state.stops[head].vehicle:
        return 0.0
    tail, change = _best_or_opt(data, state, node, head)
    exchanged = try_two_opt_star(data, state, node, head, change)
    if exchanged < 0:
        return exchanged
    return make_or_opt(data, state, node, head, tail, change)


@inline
def _best_or_opt(data: SearchData, state: State, node: int, head: int) -> tuple[int, float]:
    """Find the segment, running either way from `head`, that is best moved to follow `node`.

    Return its other end and the change in cost; or -1, and the least gain that would count.
    """
    stops = state.stops
    target, source, following = stops[node].vehicle, stops[head].vehicle, stops[node].next
    entry = arc(data, node, head) - stops[node].leg
    least, best = -state.run.tolerance, -1
    for side in range(2):
        # The segment's length as its old tour drove it, and as the new one would.
        tail, taken, given = head, 0.0, 0.0
        for _ in range(LOCAL.longest_segment):
            first, last = (head, tail) if side == 0 else (tail, head)
            before = stops[first].previous
            closed = arc(data, before, stops[last].next) - stops[before].leg - stops[last].leg
            cost = tour_change(data, state, source, closed - taken)
            cost += tour_change(data, state, target, entry + given + arc(data, tail, following))
            if cost < least:
                least, best = cost, tail
            state.run.work += 10
            onward = stops[tail].next if side == 0 else before
            if onward == source:
                break
            taken += stops[tail].leg if side == 0 else stops[onward].leg
            given += stops[tail].leg if side == 0 else stops[onward].back
            tail = onward
    return best, least


@inline
def make_or_opt(
    data: SearchData, state: State, node: int, head: int, tail: int, change: float
) -> float:
    """Make the move that `_best_or_opt` found, if it found one."""
    if tail < 0:
        return 0.0
    _move_segment(data, state, node, head, tail)
    return change


@inline
def try_two_opt_star(data: SearchData, state: State, node: int, head: int, to_beat: float) -> float:
    """Exchange the ends of two tours: all that follows `node`, for all from `head` on.

    Each end then returns to its new tour's facility.
    """
    stops = state.stops
    following, before = stops[node].next, stops[head].previous
    if following == stops[node].vehicle:
        return 0.0
    change, ends = 0.0, (node, before)
    for side in range(2):
        end, first = ends[side], stops[ends[1 - side]].next
        vehicle, last = stops[end].vehicle, stops[stops[first].vehicle].previous
        length = stops[end].ahead + arc(data, end, first) + arc(data, last, vehicle)
        length += stops[last].ahead - stops[first].ahead
        change += tour_change(data, state, vehicle, length - stops[vehicle].length)
    if change >= to_beat:
        return 0.0
    own_last = stops[stops[node].vehicle].previous
    _move_segment(data, state, node, head, stops[stops[head].vehicle].previous)
    _move_segment(data, state, before, following, own_last)
    return change


@inner
def _move_segment(data: SearchData, state: State, node: int, head: int, tail: int) -> None:
    """Move the segment from `head` to `tail` of another tour to follow `node`, head first."""
    stops = state.stops
    target, source, following = stops[node].vehicle, stops[head].vehicle, stops[node].next
    backward = stops[tail].place < stops[head].place
    first, last = (tail, head) if backward else (head, tail)
    rejoin(data, state, stops[first].previous, stops[last].next)
    if backward:
        _reverse(data, state, first, last)
    rejoin(data, state, node, head)
    rejoin(data, state, tail, following)
    renumber(state, source)
    renumber(state, target)
    state.tally.horizon = max(state.tally.horizon, data.nodes[target].horizon)
