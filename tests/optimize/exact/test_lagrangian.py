"""The bound that works at any size."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depotwise.optimize import Problem
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing import exact
from depotwise.optimize.engines.location_routing.exact import lagrangian, neighbours
from depotwise.optimize.engines.location_routing.exact.costs import ShiftedCosts
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.model.arrays import HubMatrix

from ..enumeration import optimum, random_problem
from .test_first_order import BATCH, DEPTH


def bound_of(problem):
    incumbent = Incumbent(problem)
    relaxed = lagrangian.lagrangian_bound(ShiftedCosts(problem), incumbent, Clock(math.inf))
    return relaxed.bound, incumbent.plan


@pytest.mark.parametrize("by_groups", [False, True])
def test_the_bound_holds_when_neighbour_lists_are_cut_short(monkeypatch, by_groups):
    monkeypatch.setattr(neighbours, "SUBGRADIENT", neighbours.SUBGRADIENT._replace(most_entries=12))
    monkeypatch.setattr(lagrangian, "_has_crowds", lambda problem: by_groups)
    reached = 0
    for seed in range(BATCH * DEPTH):
        problem = exact.presolve(random_problem(seed, most_sites=5))
        if problem and len(problem.candidates) and len(problem.retailers):
            bound, best = bound_of(problem)[0], optimum(problem)
            assert bound <= best + 1e-9 * (1 + best), seed
            reached += bound > 0.999 * best
    assert reached > BATCH / 10


def test_a_crowd_of_retailers_gets_a_plan_and_a_close_bound():
    points = np.random.default_rng(0).uniform(0, 100, (3040, 2))
    km = cdist(points[:40], points)
    roles = {"candidates": range(40), "retailers": range(40, 3040), "supply": "none"}
    bound, plan = bound_of(Problem(HubMatrix(np.arange(40), km, km), dcs=6, **roles))
    assert 0.999 * plan.objective < bound <= plan.objective
