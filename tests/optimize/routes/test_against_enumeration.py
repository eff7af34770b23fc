import math
from functools import cache

import pytest

from depotwise.config import SolverSettings
from depotwise.optimize import solve
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.counts import dc_range
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.routes import plan_routes
from depotwise.optimize.engines.location_routing.routes.bound import lower_bound
from depotwise.optimize.engines.location_routing.routes.proof import prove

from .enumeration import optimum, random_problem

SEEDS = range(30)


@cache
def case(seed):
    problem = random_problem(seed)
    return problem, optimum(problem)


def cost_of(plan):
    return plan.objective if plan else math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_alone_finds_the_optimum(seed):
    problem, best = case(seed)
    incumbent = Incumbent(problem)
    plan_routes(problem, SolverSettings(method="search"), Clock(600), incumbent)
    assert cost_of(incumbent.plan) == pytest.approx(best)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_proof_alone_finds_the_optimum_and_its_bound(seed):
    problem, best = case(seed)
    if not dc_range(problem):
        assert best == math.inf
        return
    incumbent = Incumbent(problem)
    prove(problem, incumbent, Clock(600), 30)
    assert cost_of(incumbent.plan) == pytest.approx(best)
    assert incumbent.settled


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_never_above_the_optimum(seed):
    problem, best = case(seed)
    # A target beyond the optimum lets the steps go as far as they can.
    bound = lower_bound(problem, Clock(600), 2 * best + 1) if dc_range(problem) else math.inf
    assert bound <= best + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_solve_proves_a_tiny_case_optimal_or_impossible(seed):
    problem, best = case(seed)
    solution = solve(problem, SolverSettings(time_limit=600))
    assert solution.status == ("optimal" if best < math.inf else "infeasible")
    assert cost_of(solution.plan) == pytest.approx(best)
