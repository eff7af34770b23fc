"""Perturb a plan in one neighbourhood, so that the descent can find another local optimum.

A perturbation may leave too many or too few DCs. Their neighbours first adapt to that, and only
then does `repair_count` make up for it, perhaps far away: that is how a DC moves across the map.
"""

import math

import numpy as np

from depotwise.config.kernel import inner

from ...compiled import below, few, uniform
from ..data import SearchData
from ..draws import any_closable, any_dc, any_openable, closed_near, dc_near, where_needed
from ..state import State, is_open, per_open_server
from ..tours import renumber
from ..tuning import EVEN, LOCAL
from .dont_look_bits import activate_around
from .site_moves import close_dc, closing_cost, open_dc, opening_gain, put_on_tour, take_off_tour
from .tour_moves import rejoin, steps_between

_BRIDGE_CUTS = 4


@inner
def perturb(data: SearchData, state: State) -> None:
    """Draw one of four perturbations: two of tours, and two of sites."""
    rules, run, dcs = data.rules, state.run, state.tally.dcs
    tour_chance = 1.0
    if rules.has_choice:
        tour_chance = LOCAL.tour_chance + LOCAL.tour_chance_if_all_open * dcs / rules.candidates
    if rules.routed and dcs > 0 and uniform(run) < tour_chance:
        if uniform(run) < EVEN or not _double_bridge(data, state):
            _reinsert(data, state)
    elif rules.has_choice:
        relink = run.guided and uniform(run) < LOCAL.relinking_chance
        if not (relink and _path_relinking(data, state)):
            _shake_sites(data, state)


@inner
def _flip(data: SearchData, state: State, dc: int, tabu: bool) -> None:
    """Open or close a candidate, if it may. If `tabu`, it stays so until `lift_tabu`."""
    if dc < 0 or data.nodes[dc].must:
        return
    if is_open(state, dc):
        close_dc(data, state, dc)
    else:
        open_dc(data, state, dc, -1)
    if tabu:
        state.marks[dc].tabu = state.run.has_tabu = True


@inner
def lift_tabu(data: SearchData, state: State) -> None:
    """Let the descent undo the perturbation, now that the rest of the plan has adapted to it."""
    for dc in range(data.rules.candidates):
        if state.marks[dc].tabu:
            state.marks[dc].tabu = False
            activate_around(data, state, dc)
    state.run.has_tabu = False


@inner
def _shake_sites(data: SearchData, state: State) -> None:
    """Close a few DCs near each other, and open about as many nearby."""
    rules, run = data.rules, state.run
    sites_each = per_open_server(data, state, rules.servers)
    if rules.fewest < rules.most:
        most = min(LOCAL.most_swapped + state.tally.dcs // LOCAL.dcs_per_drop, LOCAL.most_dropped)
        closing, opening = few(run, most) - below(run, 2), few(run, LOCAL.most_added + 1) - 1
    else:
        closing = opening = few(run, LOCAL.most_swapped)
        if uniform(run) < LOCAL.lone_flip_chance:
            closing = below(run, 2)
            opening = 1 - closing
    centre = any_closable(data, state) if closing else -1
    tabu = uniform(run) < EVEN
    if centre < 0:
        centre = where_needed(data, state) if uniform(run) < EVEN else any_openable(data, state)
        if centre < 0:
            return
        opening -= 1
    _flip(data, state, centre, tabu)
    for _ in range(closing - 1):
        _flip(data, state, dc_near(data, state, centre, 2), tabu)
    for _ in range(opening):
        _flip(
            data,
            state,
            closed_near(data, state, centre, LOCAL.shake_base + LOCAL.shake_servers * sites_each),
            tabu,
        )


@inner
def _path_relinking(data: SearchData, state: State) -> bool:
    """Move towards the guide, another good plan: open and close in turn where it differs.

    Each step takes the nearest difference to the last, so one patch of the guide is copied.
    Return False if the two plans have the same DCs.
    """
    candidates, run = data.rules.candidates, state.run
    start, dc = below(run, candidates), -1
    for step in range(candidates):
        other = (start + step) % candidates
        if is_open(state, other) != state.marks[other].in_guide:
            dc = other
            break
    if dc < 0:
        return False
    for _ in range(2 * few(run, LOCAL.relinking_steps)):
        _flip(data, state, dc, False)
        last, dc = dc, -1
        for rank in range(data.near_stops.shape[1]):
            other = int(np.int64(data.near_stops[last, rank]))
            differs = other < candidates and is_open(state, other) != state.marks[other].in_guide
            if differs and is_open(state, other) == is_open(state, last):
                dc = other
                break
        if dc < 0:
            break
    return True


@inner
def repair_count(data: SearchData, state: State) -> bool:
    """Open or close the best of a random few, if the number of DCs breaks a rule; say if so."""
    rules, tally = data.rules, state.tally
    too_many = tally.dcs > rules.most or tally.moved > rules.most_moved
    if not too_many and tally.dcs >= rules.fewest:
        return False
    best, least = -1, math.inf
    for _ in range(few(state.run, LOCAL.fewest_repair_draws + min(tally.dcs, LOCAL.repair_draws))):
        dc = any_closable(data, state) if too_many else any_openable(data, state)
        cost = closing_cost(data, state, dc) if too_many else -opening_gain(data, state, dc)
        if state.marks[dc].tabu:
            cost += rules.big_m
        if cost < least:
            best, least = dc, cost
    _flip(data, state, best, False)
    return True


@inner
def _reinsert(data: SearchData, state: State) -> None:
    """Take some neighbours, or a stretch, off their tours, and put each back where it is best."""
    run, taken = state.run, state.scratch
    centre, along = any_dc(data, state), uniform(run) < EVEN
    wanted, count, dc = 1 + few(run, LOCAL.most_reinserted), 0, centre
    rank = 0
    while count < wanted and rank < data.near_stops.shape[1]:
        if dc < data.rules.candidates and state.stops[dc].vehicle >= 0:
            take_off_tour(data, state, dc)
            place = below(run, count + 1)
            taken[count] = taken[place]
            taken[place] = dc
            count += 1
        elif along:
            break
        dc = state.stops[dc].next if along else int(np.int64(data.near_stops[centre, rank]))
        rank += 1
    # One stop alone seldom pays for a trip from another facility, so sometimes force it.
    vehicles = state.tally.horizon - data.rules.servers
    after = (
        data.rules.servers + below(run, vehicles) if uniform(run) < LOCAL.forced_tour_chance else -1
    )
    for index in range(count):
        put_on_tour(data, state, taken[index], after if index == 0 else -1)


@inner
def _double_bridge(data: SearchData, state: State) -> bool:
    """Cut a tour after four stops near each other, and drive the pieces in the opposite order."""
    cuts, stops = state.scratch, state.stops
    dc = cuts[0] = any_dc(data, state)
    count, spread = 1, 2 + few(state.run, LOCAL.bridge_spread)
    for _ in range(LOCAL.bridge_tries):
        dc = dc_near(data, state, dc, spread)
        if dc < 0 or stops[dc].vehicle != stops[cuts[0]].vehicle:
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
        if count == _BRIDGE_CUTS:
            for index in range(2):
                one, opposite = cuts[index], cuts[index + 2]
                after_one = stops[one].next
                rejoin(data, state, one, stops[opposite].next)
                rejoin(data, state, opposite, after_one)
            renumber(state, stops[dc].vehicle)
            return True
    return False
