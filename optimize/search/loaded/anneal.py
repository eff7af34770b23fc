"""Ruin, recreate, judge, and again, while the temperature falls."""

from ....config.kernel import inner, kernel
from ...arrays import Ints
from ..model import Model
from ..state import State, keep_or_undo, progress, weigh
from .loads import assign, put_on_tour, recount
from .recreate import recreate
from .ruin import open_dc, ruin

#: The last temperature of a run, as a share of the first.
COOLING = 0.01


@kernel
def advance(model: Model, state: State, start: Ints, servers: Ints, work: int) -> None:
    """Search for about `work` more units. The first call sets out from `start` and `servers`."""
    run = state.run
    end = run.work + work
    while True:
        if run.steps == 0:
            _set_out(model, state, start, servers)
        else:
            ruin(model, state)
        recreate(model, state)
        recount(model, state)
        weigh(model, state)
        run.temperature = run.heat * COOLING ** progress(run)
        keep_or_undo(state, 0.002)
        run.work += 300
        if progress(run) >= 1 or run.best_rank <= run.good_enough:
            run.done = True
            return
        if run.work >= end:
            return


@inner
def _set_out(model: Model, state: State, start: Ints, servers: Ints) -> None:
    for row in range(len(start)):
        open_dc(model, state, start[row, 0])
        if start[row, 1] >= 0:
            put_on_tour(model, state, start[row, 0], start[row, 1], 0.0)
    for shop in range(len(state.shops)):
        if state.shops[shop].first >= 0:
            continue
        if servers[shop] >= 0:
            assign(model, state, shop, servers[shop])
        else:
            state.queue[state.run.waiting] = shop
            state.run.waiting += 1
