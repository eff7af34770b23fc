"""How many DCs a plan can have."""

import numpy as np

from .problem import Problem


def dc_range(problem: Problem) -> range:
    """Return the numbers of DCs that the rules on sites and vehicles leave, if any."""
    most = min(problem.max_dcs, len(problem.candidates))
    if problem.max_moved is not None:
        if len(np.setdiff1d(problem.must_open, problem.current_dcs)) > problem.max_moved:
            return range(0)
        kept = len(np.intersect1d(problem.candidates, problem.current_dcs))
        most = min(most, kept + problem.max_moved)
    if problem.supply == "tours" and not problem.vehicles[problem.facilities].any():
        most = 0
    needs_a_dc = len(problem.retailers) > 0 and not len(problem.facilities)
    return range(max(problem.min_dcs, len(problem.must_open), needs_a_dc), most + 1)
