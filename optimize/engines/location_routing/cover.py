"""Set cover: which DCs bring every retailer within its limit. Tours and loads play no part."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ...model.arrays import Bools, Ints, blocks
from ..clock import Clock
from .problem import Problem


class Cover(NamedTuple):
    """The smallest cover found, and a size that none goes below (infinite if none exists)."""

    sites: Ints | None
    at_least: float


def smallest_cover(problem: Problem, clock: Clock, *, enough: int | None = None) -> Cover:
    """Find the fewest candidates that, with the facilities, can serve every retailer.

    `must_open` and `max_moved` are kept. Given `enough`, any cover that small ends the search.
    """
    candidates = problem.candidates
    always_open = np.concatenate([problem.facilities, problem.must_open])
    left = ~problem.service(always_open).allowed.any(axis=0)
    if not left.any():
        moved = len(np.setdiff1d(problem.must_open, problem.current_dcs))
        if problem.max_moved is not None and moved > problem.max_moved:
            return Cover(None, np.inf)
        return Cover(problem.must_open, len(problem.must_open))
    reach = _distinct_needs(problem.unchecked(retailers=problem.retailers[left]))
    if not reach.any(axis=1).all():
        return Cover(None, np.inf)

    ones = np.ones(len(candidates))
    rules = [LinearConstraint(sparse.csr_array(reach).astype(np.float64), lb=1)]
    if problem.max_moved is not None:
        is_new = ones * ~np.isin(candidates, problem.current_dcs)
        rules.append(LinearConstraint(is_new, ub=problem.max_moved))
    if enough is not None:
        rules.append(LinearConstraint(ones, ub=enough))
    result = milp(
        ones,
        constraints=rules,
        integrality=ones.astype(np.int64),
        bounds=Bounds(ones * np.isin(candidates, problem.must_open), 1),
        options={"time_limit": clock.remaining, "mip_rel_gap": 0 if enough is None else 1},
    )
    if result.status == 2:  # Proven infeasible.
        return Cover(None, np.inf if enough is None else enough + 1)
    sites = None if result.x is None else candidates[result.x > 0.5]
    return Cover(sites, max(float(np.ceil((result.mip_dual_bound or 0) - 1e-6)), 0))


def _distinct_needs(problem: Problem) -> Bools:
    """Return which candidates (columns) may serve each retailer, leaving out repeated rows."""
    candidates = problem.candidates
    reach = np.empty((len(problem.retailers), len(candidates)), np.bool_)
    for rows in blocks(len(candidates), len(problem.retailers)):
        reach[:, rows] = problem.service(candidates[rows]).allowed.T
    first = {row.tobytes(): number for number, row in enumerate(np.packbits(reach, axis=1))}
    return reach[sorted(first.values())]
