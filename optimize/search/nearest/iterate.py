"""Descend, judge, kick, and again: in slices that can stop and resume anywhere."""

from ....config.kernel import inner, kernel
from ...arrays import Ints
from ..draws import where_needed
from ..model import Model
from ..state import State, is_open, keep_or_undo, progress, weigh
from .kicks import kick, mend_count, release
from .sites import close_dc, find_cheapest, offer, open_dc, try_opening
from .tour_moves import try_tour_moves
from .waking import next_awake, wake


@kernel
def advance(model: Model, state: State, start: Ints, work: int) -> None:
    """Search for about `work` more units. The first call sets out from `start`: see `Draft`."""
    run = state.run
    if run.work == 0:
        _set_out(model, state, start)
    end = run.work + work
    while run.work < end:
        run.work += 10
        if _descend(model, state) or mend_count(model, state):
            continue
        if run.holding:
            release(model, state)
            continue
        weigh(model, state)
        if progress(run) >= 1 or run.best_rank <= run.good_enough:
            run.done = True
            return
        run.temperature = run.heat * (1 - progress(run))
        keep_or_undo(state, 0.1)
        run.tolerance = _least_gain(model, state)
        run.stale = True
        kick(model, state)
    rules, tally = model.rules, state.tally
    if rules.fewest <= tally.dcs <= rules.most and tally.moved <= rules.most_moved:
        weigh(model, state)


@inner
def _set_out(model: Model, state: State, start: Ints) -> None:
    for facility in range(model.rules.candidates, model.rules.servers):
        offer(model, state, facility)
    for row in range(len(start)):
        dc = start[row, 0] if start[row, 0] >= 0 else where_needed(model, state)
        if dc >= 0:
            open_dc(model, state, dc, start[row, 1])
    while mend_count(model, state):
        pass
    for dc in range(model.rules.candidates):
        wake(state, dc)
    state.run.tolerance = _least_gain(model, state)
    weigh(model, state)


@inner
def _least_gain(model: Model, state: State) -> float:
    """Return a gain too small to tell from rounding."""
    return float(1e-15 * (model.rules.barred + state.run.km_fine * model.rules.missing_km))


@inner
def _descend(model: Model, state: State) -> bool:
    """Look at one waiting node. Return False if none was left."""
    rules, run = model.rules, state.run
    moved = False
    if run.stale and rules.has_choice:
        gains = find_cheapest(model, state) < -run.tolerance
        if gains and rules.fewest < state.tally.dcs <= rules.most:
            close_dc(model, state, run.cheapest)
            moved = True
    if not moved:
        if run.waiting == 0:
            return False
        node = next_awake(state)
        if node >= rules.servers or is_open(state, node):
            moved = rules.routed != 0 and try_tour_moves(model, state, node)
        elif rules.has_choice and not state.marks[node].held:
            moved = try_opening(model, state, node)
    if moved:  # Should rounding ever make moves go in a circle, this ends it.
        run.tolerance += _least_gain(model, state)
    return True
