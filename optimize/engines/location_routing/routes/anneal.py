"""Ruin, recreate, judge, and again, while the temperature falls."""

import math

from depotwise.config.kernel import inner, kernel

from ....model.arrays import Bools, Ints
from ..compiled import below, uniform
from .kernel_tables import KernelTables
from .recreate import recreate
from .route_edits import attach, link, new_van, take_off
from .ruin import remove_dcs, remove_strings
from .sites import change_sites, draw_server, move_route, move_site
from .state import (
    KINDS,
    VAN_LOAD,
    State,
    evaluate,
    is_frozen,
    keep,
    list_open_servers,
    open_dcs,
    undo,
)

#: How often a step on sites also ruins the routes around the site.
RUIN_AFTER_SITE_MOVE = 0.5
#: Sites stay as they are until the routes have had this share of the run to adapt to them.
SETTLING = 0.1
#: Penalty weights are steered so that this share of the steps ends without each kind of excess.
CLEAN_SHARE = 0.3
WEIGHT_STEP = 1.15
LEAST_WEIGHT, MOST_WEIGHT = 0.01, 1e6
#: The first plan is built with the weights this many times higher, so as to keep the rules.
FIRST_WEIGHT = 1e3
SHORTEST_PERIOD = 50


@kernel
def advance(model: KernelTables, state: State, wanted: Bools, itinerary: Ints, work: int) -> None:
    """Search for about `work` more units, or until `run.progress` is 1.

    The first call opens the `wanted` candidates, lays out the `itinerary`, and completes the plan.
    Its rows are (stop, home, whether a new van begins); a DC's home is a truck or a facility.
    """
    run = state.run
    if run.steps == 0:
        _set_out(model, state, wanted, itinerary)
    end, period = run.work + work, max(SHORTEST_PERIOD, run.focus // 2)
    while True:
        if run.steps % 16 == 1 or run.work >= end or run.progress >= 1:
            run.progress = max(run.work / run.most_work, run.hurry)
            cooling = (run.last_temperature / run.first_temperature) ** run.progress
            run.temperature = run.first_temperature * cooling
            if run.progress >= 1 or run.work >= end:
                return
        if _step(model, state):
            run.steps += 1
            _adapt_weights(state, period)
        else:
            run.progress = max(run.progress, run.work / run.most_work)


@inner
def _set_out(model: KernelTables, state: State, wanted: Bools, itinerary: Ints) -> None:
    run, nodes, rules = state.run, state.nodes, model.rules
    change_sites(model, state, wanted)
    van = -1
    for row in range(len(itinerary)):
        stop, home = itinerary[row, 0], itinerary[row, 1]
        if stop < rules.first_server:
            home = van = new_van(model, state, home) if itinerary[row, 2] else van
        if home < rules.first_truck:
            attach(model, state, stop, home)
        else:
            link(model, state, stop, home, nodes[home].previous)
    if not run.local:
        for retailer in range(rules.first_server):
            if nodes[retailer].parent < 0 and run.waiting < len(nodes):
                take_off(model, state, retailer)
    for kind in range(KINDS):
        state.penalties[kind].weight = FIRST_WEIGHT * state.penalties[kind].base
    recreate(model, state, False)
    for kind in range(KINDS):
        state.penalties[kind].weight = state.penalties[kind].base
    for retailer in range(rules.first_server):
        parent = nodes[retailer].parent
        server = nodes[parent].parent if parent >= rules.first_van else parent
        in_focus = not run.local or state.marks[server].touched == run.change
        if in_focus and not is_frozen(state, parent):
            state.focus[run.focus] = retailer
            run.focus += 1
    evaluate(model, state)
    keep(model, state)
    run.most_work = run.work + run.effort * (run.focus + 1)
    run.steps = 1


@inner
def _step(model: KernelTables, state: State) -> bool:
    """Make one change and judge it. Return False if the one drawn is not allowed."""
    run, rules, nodes = state.run, model.rules, state.nodes
    dcs, temperature = open_dcs(model, state), run.temperature
    truck_steps = run.supply_steps * dcs * rules.supplied
    site_steps = run.site_steps * (dcs + 1) * (run.site_moves and run.progress > SETTLING)
    van_steps = rules.first_server if run.local else run.focus
    draw = uniform(run) * (van_steps + truck_steps + site_steps)
    seed = moved = -1
    run.work += 150
    if draw < truck_steps:
        dc = state.opened[below(run, dcs)]
        if is_frozen(state, dc):
            return False
        remove_dcs(model, state, dc)
        temperature *= run.truck_scale
    elif draw < truck_steps + site_steps:
        moved = move_site(model, state)
        if moved < 0:
            return False
        if uniform(run) < RUIN_AFTER_SITE_MOVE:
            seed = model.servers[moved - rules.first_server].nearest
    elif run.focus:
        seed = state.focus[below(run, run.focus)]
        van = nodes[seed].parent
        if van >= rules.first_van and uniform(run) < run.route_move:
            move_route(model, state, van, draw_server(model, state, seed))
    if seed >= 0 and uniform(run) < run.strings:
        remove_strings(model, state, seed)
    recreate(model, state, uniform(run) < run.new_van)
    accepted = evaluate(model, state) < -temperature * math.log(1 - uniform(run))
    if accepted and (moved < 0 or not _adds_excess(state)):
        keep(model, state)
    else:
        undo(state)
        if moved >= 0:
            list_open_servers(model, state)
    return True


@inner
def _adds_excess(state: State) -> bool:
    """A site can save more than any penalty, and leave an excess that no route can mend."""
    for kind in range(KINDS):
        penalty = state.penalties[kind]
        if kind != VAN_LOAD and penalty.excess_change > 1e-9 * penalty.unit:
            return True
    return False


@inner
def _adapt_weights(state: State, period: int) -> None:
    due = state.run.steps % period == 0
    for kind in range(KINDS):
        penalty = state.penalties[kind]
        penalty.clean_steps += penalty.broken == 0
        if due:
            if penalty.clean_steps < CLEAN_SHARE * period:
                penalty.weight = min(penalty.weight * WEIGHT_STEP, MOST_WEIGHT * penalty.base)
            else:
                penalty.weight = max(penalty.weight / WEIGHT_STEP, LEAST_WEIGHT * penalty.base)
            penalty.clean_steps = 0
