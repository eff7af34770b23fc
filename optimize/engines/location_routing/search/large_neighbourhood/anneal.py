"""Ruin, recreate, accept or undo, and again, while the temperature falls."""

from depotwise.config.kernel import inner, kernel
from depotwise.optimize.model.arrays import Ints

from ..annealing import accept_or_undo, evaluate, progress
from ..data import SearchData
from ..state import State
from ..tuning import LARGE
from .insertion import put_on_tour
from .loads import assign, recount_lanes, recount_loads
from .recreate import recreate
from .resources import recount_resources
from .ruin import open_dc, ruin


@kernel
def advance(data: SearchData, state: State, start: Ints, servers: Ints, work: int) -> None:
    """Search for about `work` more units. The first call sets out from `start` and `servers`."""
    run = state.run
    end = run.work + work
    while True:
        if run.iterations == 0:
            _set_out(data, state, start, servers)
        else:
            ruin(data, state)
        recreate(data, state)
        recount_loads(data, state)
        evaluate(data, state, recount_lanes(data, state), recount_resources(data, state))
        run.temperature = run.initial_temperature * LARGE.cooling ** progress(run)
        accept_or_undo(state, LARGE.penalty_step)
        run.work += 300
        if progress(run) >= 1 or run.best_penalised_cost <= run.good_enough:
            run.done = True
            return
        if run.work >= end:
            return


@inner
def _set_out(data: SearchData, state: State, start: Ints, servers: Ints) -> None:
    """Take over what a solution has decided, and leave the rest to `recreate`."""
    for row in range(len(start)):
        open_dc(data, state, start[row, 0])
        if start[row, 1] >= 0:
            put_on_tour(data, state, start[row, 0], start[row, 1], 0.0)
    for retailer in range(len(state.retailers)):
        if state.retailers[retailer].first >= 0:
            continue
        if servers[retailer] >= 0:
            assign(data, state, retailer, servers[retailer])
        else:
            state.queue[state.run.waiting] = retailer
            state.run.waiting += 1
