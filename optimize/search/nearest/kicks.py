"""Disturb a plan in one neighbourhood, so that the descent can find a different one.

A kick may leave too many or too few DCs. Their neighbours first adapt to that, and only then does
`mend_count` make up for it, perhaps far away: that is how a DC moves across the map.
"""

import math

import numpy as np

from ....config.kernel import inner
from ...compiled import below, few, uniform
from ..draws import any_closable, any_dc, any_openable, closed_near, dc_near, where_needed
from ..model import Model
from ..state import State, is_open, open_end
from ..tours import renumber
from .sites import close_dc, closing_cost, open_dc, opening_gain, put_on_tour, take_off_tour
from .tour_moves import rejoin, steps_between
from .waking import wake_around


@inner
def kick(model: Model, state: State) -> None:
    rules, run, dcs = model.rules, state.run, state.tally.dcs
    tour_share = 0.1 + 0.6 * dcs / max(rules.candidates, 1) if rules.has_choice else 1.0
    if rules.routed and dcs > 0 and uniform(run) < tour_share:
        if uniform(run) < 0.5 or not _double_bridge(model, state):
            _reinsert(model, state)
    elif rules.has_choice and not (run.guided and uniform(run) < 0.2 and _graft(model, state)):
        _shake_sites(model, state)


@inner
def _flip(model: Model, state: State, dc: int, hold: bool) -> None:
    """Open or close a candidate, if it may. A held one stays so until `release`."""
    if dc < 0 or model.nodes[dc].must:
        return
    if is_open(state, dc):
        close_dc(model, state, dc)
    else:
        open_dc(model, state, dc, -1)
    if hold:
        state.marks[dc].held = state.run.holding = True


@inner
def release(model: Model, state: State) -> None:
    for dc in range(model.rules.candidates):
        if state.marks[dc].held:
            state.marks[dc].held = False
            wake_around(model, state, dc)
    state.run.holding = False


@inner
def _shake_sites(model: Model, state: State) -> None:
    """Close a few DCs near each other, and open about as many nearby."""
    rules, run = model.rules, state.run
    sites_each = rules.servers // open_end(model, state)
    if rules.fewest < rules.most:
        most = 3 + state.tally.dcs // 8
        closing, opening = few(run, min(most, 20)) - below(run, 2), few(run, 4) - 1
    else:
        closing = opening = few(run, 3)
        if uniform(run) < 0.4:
            closing = below(run, 2)
            opening = 1 - closing
    centre = any_closable(model, state) if closing else -1
    hold = uniform(run) < 0.5
    if centre < 0:
        centre = where_needed(model, state) if uniform(run) < 0.5 else any_openable(model, state)
        if centre < 0:
            return
        opening -= 1
    _flip(model, state, centre, hold)
    for _ in range(closing - 1):
        _flip(model, state, dc_near(model, state, centre, 2), hold)
    for _ in range(opening):
        _flip(model, state, closed_near(model, state, centre, 4 + 3 * sites_each), hold)


@inner
def _graft(model: Model, state: State) -> bool:
    """Copy a patch of the guide, another good plan: open and close in turn where it differs."""
    candidates, run = model.rules.candidates, state.run
    start, dc = below(run, candidates), -1
    for step in range(candidates):
        other = (start + step) % candidates
        if is_open(state, other) != state.marks[other].in_guide:
            dc = other
            break
    if dc < 0:
        return False
    for _ in range(2 * few(run, 16)):
        _flip(model, state, dc, False)
        last, dc = dc, -1
        for rank in range(model.near_stops.shape[1]):
            other = int(np.int64(model.near_stops[last, rank]))
            differs = other < candidates and is_open(state, other) != state.marks[other].in_guide
            if differs and is_open(state, other) == is_open(state, last):
                dc = other
                break
        if dc < 0:
            break
    return True


@inner
def mend_count(model: Model, state: State) -> bool:
    """Open or close the best of a random few, if the number of DCs breaks a rule."""
    rules, tally = model.rules, state.tally
    too_many = tally.dcs > rules.most or tally.moved > rules.most_moved
    if not too_many and tally.dcs >= rules.fewest:
        return False
    best, least = -1, math.inf
    for _ in range(few(state.run, 4 + min(tally.dcs, 100))):
        dc = any_closable(model, state) if too_many else any_openable(model, state)
        cost = closing_cost(model, state, dc) if too_many else -opening_gain(model, state, dc)
        if state.marks[dc].held:
            cost += rules.barred
        if cost < least:
            best, least = dc, cost
    _flip(model, state, best, False)
    return True


@inner
def _reinsert(model: Model, state: State) -> None:
    """Take some neighbours, or a stretch, off their tours, and put each back where it is best."""
    run, taken = state.run, state.scratch
    centre, along = any_dc(model, state), uniform(run) < 0.5
    wanted, count, dc = 1 + few(run, 20), 0, centre
    rank = 0
    while count < wanted and rank < model.near_stops.shape[1]:
        if dc < model.rules.candidates and state.stops[dc].depot >= 0:
            take_off_tour(model, state, dc)
            place = below(run, count + 1)
            taken[count] = taken[place]
            taken[place] = dc
            count += 1
        elif along:
            break
        dc = state.stops[dc].next if along else int(np.int64(model.near_stops[centre, rank]))
        rank += 1
    # One stop alone seldom pays for a trip from another facility, so sometimes force it.
    depots = state.tally.horizon - model.rules.servers
    after = model.rules.servers + below(run, depots) if uniform(run) < 0.3 else -1
    for index in range(count):
        put_on_tour(model, state, taken[index], after if index == 0 else -1)


@inner
def _double_bridge(model: Model, state: State) -> bool:
    """Cut a tour after four stops near each other, and drive the pieces in the opposite order."""
    cuts, stops = state.scratch, state.stops
    dc = cuts[0] = any_dc(model, state)
    count, spread = 1, 2 + few(state.run, 16)
    for _ in range(12):
        dc = dc_near(model, state, dc, spread)
        if dc < 0 or stops[dc].depot != stops[cuts[0]].depot:
            return False
        known = False
        for index in range(count):
            known |= cuts[index] == dc
        if known:
            continue
        place, steps = count, steps_between(state, cuts[0], dc)
        while place > 1 and steps_between(state, cuts[0], cuts[place - 1]) > steps:
            cuts[place] = cuts[place - 1]
            place -= 1
        cuts[place] = dc
        count += 1
        if count == 4:
            for index in range(2):
                one, opposite = cuts[index], cuts[index + 2]
                after_one = stops[one].next
                rejoin(model, state, one, stops[opposite].next)
                rejoin(model, state, opposite, after_one)
            renumber(state, stops[dc].depot)
            return True
    return False
