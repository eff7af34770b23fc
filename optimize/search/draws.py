"""Random choices of sites."""

import numpy as np

from ...config.kernel import inline, inner
from ..compiled import below, uniform
from .model import Model
from .state import State, first_dc, is_open, may_add


@inner
def any_dc(model: Model, state: State) -> int:
    """Draw an open DC. There must be one."""
    return int(state.opened[first_dc(model) + below(state.run, state.tally.dcs)])


@inner
def any_closable(model: Model, state: State) -> int:
    """Draw a DC that may close (a new one, while too many are), or -1 if there is none."""
    dcs, too_many = state.tally.dcs, state.tally.moved > model.rules.most_moved
    start = below(state.run, dcs)
    for step in range(dcs):
        dc = state.opened[first_dc(model) + (start + step) % dcs]
        if not model.nodes[dc].must and (model.nodes[dc].new or not too_many):
            return int(dc)
    return -1


@inner
def any_openable(model: Model, state: State) -> int:
    """Draw a closed candidate that `most_moved` lets open, or -1 if there is none."""
    candidates = model.rules.candidates
    start = below(state.run, candidates)
    for step in range(candidates):
        dc = (start + step) % candidates
        if not is_open(state, dc) and may_add(model, state, dc):
            return int(dc)
    return -1


@inner
def closed_near(model: Model, state: State, server: int, spread: int) -> int:
    """Draw one of about the `spread` closed candidates nearest to a server, or -1."""
    return _candidate_near(model, state, server, spread, False)


@inner
def dc_near(model: Model, state: State, server: int, spread: int) -> int:
    """Draw one of about the `spread` other DCs nearest to a server, or -1."""
    return _candidate_near(model, state, server, spread, True)


@inline
def _candidate_near(model: Model, state: State, server: int, spread: int, opened: bool) -> int:
    skip, found = below(state.run, spread), -1
    for rank in range(model.near_stops.shape[1]):
        other = int(np.int64(model.near_stops[server, rank]))
        if other != server and other < model.rules.candidates and is_open(state, other) == opened:
            found = other
            skip -= 1
            if skip < 0:
                break
    return found


@inner
def where_needed(model: Model, state: State) -> int:
    """Draw a shop in proportion to what it pays, and return a candidate to open near it, or -1."""
    total = 0.0
    for shop in range(len(state.shops)):
        total += state.shops[shop].first_cost
    left = total * uniform(state.run)
    state.run.work += 2 * len(state.shops)
    for shop in range(len(state.shops)):
        left -= state.shops[shop].first_cost
        if left < 0:
            for rank in range(model.near_servers.shape[1]):
                dc = int(np.int64(model.near_servers[shop, rank]))
                if not is_open(state, dc) and may_add(model, state, dc):
                    return dc
            break
    return any_openable(model, state)
