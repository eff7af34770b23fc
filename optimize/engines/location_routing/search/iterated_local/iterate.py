"""Descend to a local optimum, accept or undo it, perturb, and again.

The loop runs in slices that can stop and resume anywhere, so that Python can read the clock.
"""

from depotwise.config.kernel import inline, inner, kernel
from depotwise.optimize.model.arrays import Ints

from ..annealing import accept_or_undo, evaluate, progress
from ..data import SearchData
from ..draws import where_needed
from ..state import State, is_open
from ..tuning import LOCAL
from .dont_look_bits import activate, next_active
from .perturbation import lift_tabu, perturb, repair_count
from .site_moves import offer, open_dc, try_dropping, try_opening
from .tour_moves import try_tour_moves

#: Sums are off by about this share of their largest term.
_ROUNDING = 1e-15


@kernel
def advance(data: SearchData, state: State, start: Ints, work: int) -> None:
    """Search for about `work` more units. The first call sets out from the visits in `start`."""
    run = state.run
    if run.work == 0:
        set_out(data, state, start)
    end = run.work + work
    while run.work < end:
        run.work += 10
        if _descend(data, state) or repair_count(data, state):
            continue
        if run.has_tabu:
            lift_tabu(data, state)
            continue
        evaluate(data, state, 0.0, 0.0)
        if progress(run) >= 1 or run.best_penalised_cost <= run.good_enough:
            run.done = True
            return
        run.temperature = run.initial_temperature * (1 - progress(run))
        accept_or_undo(state, LOCAL.penalty_step)
        run.tolerance = _least_gain(data, state)
        run.stale = True
        perturb(data, state)
    # The clock may run out here, so keep what an unfinished descent has gained.
    rules, tally = data.rules, state.tally
    if rules.fewest <= tally.dcs <= rules.most and tally.moved <= rules.most_moved:
        evaluate(data, state, 0.0, 0.0)


@inner
def set_out(data: SearchData, state: State, start: Ints) -> None:
    """Build the first plan from the visits of a `SitingSolution`, with every candidate active."""
    for facility in range(data.rules.candidates, data.rules.servers):
        offer(data, state, facility)
    for row in range(len(start)):
        dc = start[row, 0] if start[row, 0] >= 0 else where_needed(data, state)
        if dc >= 0:
            open_dc(data, state, dc, start[row, 1])
    while repair_count(data, state):
        pass
    for dc in range(data.rules.candidates):
        activate(state, dc)
    state.run.tolerance = _least_gain(data, state)
    evaluate(data, state, 0.0, 0.0)


@inner
def _least_gain(data: SearchData, state: State) -> float:
    """Return a gain too small to tell from rounding."""
    return float(_ROUNDING * (data.rules.big_m + state.run.length_penalty * data.rules.missing_leg))


@inline
def _descend(data: SearchData, state: State) -> bool:
    """Take one step of first-improvement descent. Return False at a local optimum."""
    rules, run = data.rules, state.run
    change = try_dropping(data, state) if run.stale and rules.has_choice else 0.0
    if change == 0:
        if run.waiting == 0:
            return False
        node = next_active(state)
        if node >= rules.servers or is_open(state, node):
            change = try_tour_moves(data, state, node) if rules.routed else 0.0
        elif rules.has_choice and not state.marks[node].tabu:
            change = try_opening(data, state, node)
    if change < 0:  # Should rounding ever make moves go in a circle, this ends it.
        run.tolerance += _least_gain(data, state)
    return True
