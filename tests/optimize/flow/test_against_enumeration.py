"""The flow engine against the true optimum of small cases, with each rule alone and in mixtures."""

import math
import os

import pytest

from depotwise.config import SolverSettings
from depotwise.optimize.engines.choice import solve_model
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.engines.flow import solver
from depotwise.optimize.model.evaluation import Evaluation

from .enumeration import FLOW_OPTIONS, optimum, random_case, recount

DEPTH = int(os.environ.get("DEPOTWISE_TEST_DEPTH", "1"))


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-7)


@pytest.fixture(params=["whole", "reduced"])
def path(request, monkeypatch):
    """Small cases go straight to HiGHS, unless they are sent the way of the large ones."""
    if request.param == "reduced":
        monkeypatch.setattr(solver, "SIZES", solver.SIZES._replace(small=0, small_with_stock=0))
        monkeypatch.setattr(solver, "ASCENT", solver.ASCENT._replace(first=25, iterations=75))


def sized_case(seed, options=None):
    """The oracle tries every set of lanes where each has a cost, so those cases are smaller."""
    case = random_case(seed, options)
    has_lane_costs = case.makes is not None and case.problem.truck_capacity == math.inf
    if has_lane_costs and len(case.problem.facilities) * case.problem.max_dcs > 4:
        return case._replace(problem=case.problem.but(truck_capacity=7.0))
    return case


def assert_solved(case, seed):
    best, result = optimum(case), solve_model(case.model, Job(SolverSettings()))
    if best == math.inf:
        assert result.status == "infeasible", seed
        return
    assert result.status == "optimal", seed
    cost = Evaluation(case.model, result.design).objective
    assert recount(case, result.design) == near(cost), seed
    assert result.lower_bound <= best + 1e-7 * (1 + best), seed
    if case.split and case.stock_cost:  # The oracle's is then only the cost of some design.
        best = min(best, optimum(case._replace(split=False)), cost)
    assert cost == near(best), seed


@pytest.mark.parametrize("option", FLOW_OPTIONS)
def test_each_rule_alone_gets_its_optimum(option, path):
    for seed in range(10 * DEPTH):
        assert_solved(sized_case(seed, [option]), seed)


def test_mixed_rules_get_their_optimum(path):
    for seed in range(1000, 1000 + 40 * DEPTH):
        assert_solved(sized_case(seed), seed)


def test_with_tours_no_more_is_claimed_than_is_true_and_most_plans_are_best():
    reached = []
    for seed in range(2000, 2000 + 12 * DEPTH):
        case = random_case(seed, toured=True)
        case = case._replace(split=case.split and not case.stock_cost)
        best, result = optimum(case), solve_model(case.model, Job(SolverSettings()))
        cost = Evaluation(case.model, result.design).objective if result.design else math.inf
        assert cost >= best * (1 - 1e-6), seed
        assert (result.lower_bound or 0) <= best + 1e-7 * (1 + best), seed
        assert result.status not in ("optimal", "infeasible") or cost == near(best), seed
        reached.append(cost == near(best))
    assert sum(reached) >= 0.9 * len(reached)
