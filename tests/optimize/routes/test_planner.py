import threading

import numpy as np
import pytest

from depotwise.config import SolverSettings
from depotwise.optimize import solve
from depotwise.optimize.analysis.reasons import explain
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.check import check_plan
from depotwise.optimize.engines.location_routing.routes import planner
from depotwise.optimize.engines.location_routing.routes.bound import lower_bound
from depotwise.optimize.engines.location_routing.routes.kernel_tables import build_model
from depotwise.optimize.engines.location_routing.routes.runs import Run
from depotwise.optimize.engines.location_routing.routes.solutions import RoutingSolution
from depotwise.optimize.engines.location_routing.totals import build_plan

from .cases import NEVER, carried_out, in_plane, searched, town
from .enumeration import random_problem

BINDING = {
    "route km": {"max_route_km": 110},
    "route minutes": {"max_route_minutes": 200, "stop_minutes": 10},
    "L": {"max_round_trip_km": 85},
    "capacities": {"capacity": [np.inf, *59 * [48]], "facilities_serve": False},
    "trucks": {"truck_capacity": 50, "vehicles": 3, "max_tour_km": 160},
    "sites": {"must_open": [7], "current_dcs": [1, 2, 3, 4], "max_moved": 2},
    "full vans": {"van_capacity": 4},
}


@pytest.mark.parametrize("rules", BINDING.values(), ids=BINDING)
def test_a_rule_that_the_free_plan_breaks_is_kept(rules, free_plan):
    problem = town(**rules)
    assert check_plan(problem, free_plan)
    assert not check_plan(problem, searched(problem))


@pytest.fixture(scope="module")
def free_plan():
    return searched(town())


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_that_annealing_keeps_is_that_of_its_plan(seed):
    problem = random_problem(seed, 30, limits=False)
    sites = np.arange(len(problem.candidates)) < max(problem.min_dcs, 1)
    run = Run(RoutingSolution(*build_model(problem)), sites, seed, 1e5, (3, 0.1), site_moves=True)
    solution = carried_out(run)
    assert solution.penalised_cost + problem.base_cost == pytest.approx(
        solution.plan(problem).objective, rel=1e-5
    )


def test_a_seed_gives_the_same_plan_on_one_thread_or_two(monkeypatch):
    problem = town(150, dcs=10)
    plan = searched(problem)
    monkeypatch.setattr(planner, "THREADS", 1)
    assert searched(problem) == plan
    assert searched(problem, seed=1) != plan


def test_stopping_keeps_the_best_plan_so_far():
    stop, seen = threading.Event(), []
    solution = solve(
        town(300),
        SolverSettings(time_limit=600),
        stop=stop,
        on_plan=lambda plan: seen.append(plan.objective) or len(seen) < 2 or stop.set(),
    )
    assert solution.interrupted
    assert solution.plan.objective == min(seen) < seen[0]


def test_a_start_is_never_made_worse(free_plan):
    assert searched(town(), 1e-6, starts=[free_plan]).objective <= free_plan.objective + 1e-9


def test_fixed_dcs_and_assignments_are_routed_as_they_are():
    problem = town(candidates=[1, 2, 3, 4], must_open=[1, 2, 3, 4])
    assigned = np.array([-1, 1, 2, 3, 4, *np.arange(55) % 5])
    plan = searched(problem.but(assigned=assigned))
    assert plan.served_by == {site: assigned[site] for site in range(1, 60)}
    assert len(plan.routes) < 20


def test_vans_choose_another_dc_than_separate_trips_would():
    """A van drives the same 100 km from either site, so the cheaper site wins."""
    problem = in_plane(
        [0, 1, 2, 3, 50], candidates=[1, 4], dcs=1, supply="none", fixed_cost=[0, 10, 0, 0, 0]
    )
    by_trips = [build_plan(problem.but(delivery="direct"), [(-1, [dc])]) for dc in (1, 4)]
    assert by_trips[0].objective < by_trips[1].objective
    assert searched(problem).open_dcs == (4,)


def test_a_shop_is_reached_by_way_of_another_where_its_own_legs_are_missing():
    problem = in_plane([0, 1, 2, 3], facilities=[0], dcs=0)
    problem.km[0, 2:] = problem.km[1:3, 0] = np.inf
    assert [route.stops for route in searched(problem).routes] == [(1, 2, 3)]


def test_the_bound_is_exact_where_each_van_is_full():
    problem = in_plane([0, 10, -20], facilities=[0], dcs=0, demand=5, van_capacity=5, van_cost=7)
    assert lower_bound(problem, Clock(NEVER), 100) == pytest.approx(20 + 40 + 2 * 7)


def test_a_large_case_has_a_bound_and_is_not_called_optimal():
    solution = solve(town(100), SolverSettings(time_limit=2))
    assert solution.status == "feasible"
    assert 0.3 < solution.lower_bound / solution.plan.objective < 1


def test_a_shop_beyond_the_reach_of_any_van_is_named():
    problem = town(100, candidates=[1, 2, 3, 4], max_route_km=300)
    problem.km[99, :99] = 400
    solution = solve(problem)
    cause = explain(problem, solution, names=[f"shop {at}" for at in range(100)], time_limit=1)
    assert solution.status == "infeasible"
    assert "shop 99" in cause
    assert "`max_route`" in cause
