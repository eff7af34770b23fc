"""Random choices of sites, which both searches use to disturb a plan."""

import numpy as np

from depotwise.config.kernel import inline, inner

from ..compiled import below, uniform
from .data import SearchData
from .state import State, first_dc, is_open, may_add


@inner
def any_dc(data: SearchData, state: State) -> int:
    """Draw an open DC. There must be one."""
    return int(state.opened[first_dc(data) + below(state.run, state.tally.dcs)])


@inner
def any_closable(data: SearchData, state: State) -> int:
    """Draw a DC that may close (a new one, while too many are), or -1 if there is none."""
    dcs, too_many = state.tally.dcs, state.tally.moved > data.rules.most_moved
    start = below(state.run, dcs)
    for step in range(dcs):
        dc = state.opened[first_dc(data) + (start + step) % dcs]
        if not data.nodes[dc].must and (data.nodes[dc].new or not too_many):
            return int(dc)
    return -1


@inner
def any_openable(data: SearchData, state: State) -> int:
    """Draw a closed candidate that `most_moved` lets open, or -1 if there is none."""
    candidates = data.rules.candidates
    start = below(state.run, candidates)
    for step in range(candidates):
        dc = (start + step) % candidates
        if not is_open(state, dc) and may_add(data, state, dc):
            return int(dc)
    return -1


@inner
def closed_near(data: SearchData, state: State, server: int, spread: int) -> int:
    """Draw one of about the `spread` closed candidates nearest to a server, or -1."""
    return _candidate_near(data, state, server, spread, False)


@inner
def dc_near(data: SearchData, state: State, server: int, spread: int) -> int:
    """Draw one of about the `spread` other DCs nearest to a server, or -1."""
    return _candidate_near(data, state, server, spread, True)


@inline
def _candidate_near(data: SearchData, state: State, server: int, spread: int, opened: bool) -> int:
    """Skip a random few of the neighbours that are `opened` or not, and take the next."""
    skip, found = below(state.run, spread), -1
    for rank in range(data.near_stops.shape[1]):
        other = int(np.int64(data.near_stops[server, rank]))
        if other != server and other < data.rules.candidates and is_open(state, other) == opened:
            found = other
            skip -= 1
            if skip < 0:
                break
    return found


@inner
def where_needed(data: SearchData, state: State) -> int:
    """Draw a retailer in proportion to its cost, and return a closed candidate near it, or -1."""
    total = 0.0
    for retailer in range(len(state.retailers)):
        total += state.retailers[retailer].first_cost
    left = total * uniform(state.run)
    state.run.work += 2 * len(state.retailers)
    for retailer in range(len(state.retailers)):
        left -= state.retailers[retailer].first_cost
        if left < 0:
            for rank in range(data.near_servers.shape[1]):
                dc = int(np.int64(data.near_servers[retailer, rank]))
                if not is_open(state, dc) and may_add(data, state, dc):
                    return dc
            break
    return any_openable(data, state)
