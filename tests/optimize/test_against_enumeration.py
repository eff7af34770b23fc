"""Every method against the true optimum of small cases. A wrong "optimal" is the worst fault."""

import math
import os

import pytest

from depotwise.config import SolverSettings
from depotwise.optimize import check_plan, solve
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing import exact
from depotwise.optimize.engines.location_routing.incumbent import Incumbent

from .enumeration import OPTIONS, optimum, random_problem

#: Set this to 10 or more for a longer run, on larger cases.
DEPTH = int(os.environ.get("DEPOTWISE_TEST_DEPTH", "1"))
BATCH = 100
SITES = 5 if DEPTH == 1 else 6


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8)


def assert_solved(problem, seed, method):
    best = optimum(problem)
    solution = solve(problem, SolverSettings(method=method))
    if best == math.inf:
        assert (solution.status, solution.plan) == ("infeasible", None), seed
    else:
        assert (solution.status, solution.plan.objective) == ("optimal", near(best)), seed
        assert solution.lower_bound <= best + 1e-9 * (1 + best), seed
        assert check_plan(problem, solution.plan) == [], seed


def assert_proven_unaided(problem, seed):
    """The search nearly always finds the optimum, which would hide a proof that cuts it off."""
    best, presolved = optimum(problem), exact.presolve(problem)
    if presolved is None:
        assert best == math.inf, seed
        return
    record = Incumbent(problem)
    if tree := exact.begin_proof(presolved, record, Clock(60)):
        tree.run()
    assert record.settled, seed
    assert record.bound <= best + 1e-9 * (1 + best), seed
    assert (record.plan.objective if record.plan else math.inf) == near(best), seed


@pytest.mark.parametrize("first", range(0, 600 * DEPTH, BATCH))
def test_the_proof_alone_finds_the_optimum_of_mixed_options(first):
    for seed in range(first, first + BATCH):
        assert_proven_unaided(random_problem(seed, most_sites=SITES), seed)


@pytest.mark.parametrize("option", OPTIONS)
def test_the_proof_alone_finds_the_optimum_with_each_option(option):
    for seed in range(15 * DEPTH):
        assert_proven_unaided(random_problem(seed, [option], most_sites=SITES), seed)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("first", range(10**6, 10**6 + 100 * DEPTH, BATCH))
def test_the_verdict_is_right(method, first):
    first += 10**6 * (method == "exact")
    for seed in range(first, first + BATCH):
        assert_solved(random_problem(seed, most_sites=SITES), seed, method)


@pytest.mark.parametrize("option", OPTIONS)
def test_the_search_finds_the_optimum_with_each_option(option):
    for seed in range(100, 100 + 10 * DEPTH):
        problem = random_problem(seed, [option], most_sites=SITES)
        best, solution = optimum(problem), solve(problem, SolverSettings(method="search"))
        assert (solution.plan.objective if solution.plan else math.inf) == near(best), seed
        assert solution.status != "optimal"


@pytest.mark.parametrize("first", range(3 * 10**6, 3 * 10**6 + 200 * DEPTH, BATCH))
def test_the_search_finds_the_optimum_of_mixed_options(first):
    for seed in range(first, first + BATCH):
        problem = random_problem(seed, most_sites=SITES)
        best, solution = optimum(problem), solve(problem, SolverSettings(method="search"))
        assert (solution.plan.objective if solution.plan else math.inf) == near(best), seed


def test_the_cases_are_of_every_kind():
    problems = [random_problem(seed, most_sites=SITES) for seed in range(300)]
    without_plan = sum(optimum(problem) == math.inf for problem in problems)
    assert 20 < without_plan < 150
    assert {len(problem.facilities) for problem in problems} == {0, 1, 2, 3}
    assert {problem.supply for problem in problems} == {"tours", "direct", "none"}
    assert any(problem.max_dcs == 0 for problem in problems)
    assert any(problem.min_dcs == len(problem.candidates) > 3 for problem in problems)
