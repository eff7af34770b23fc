"""What `solve` promises on cases too large to enumerate."""

import math
import threading

import numpy as np
import pytest

from benchmarks.plans import instances
from depotwise.config import SolverSettings
from depotwise.optimize import Problem, check_plan, solve
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing import exact
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.search import search

from .lines import on_a_line

LOADS = {"demand": 1, "capacity": [np.inf] * 2 + [9] * 58, "truck_capacity": 20, "vehicles": 3}


def scattered(size, seed=0, **rules):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (size, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.3, (size, size))
    return Problem(km, facilities=[0, 1], **rules)


@pytest.mark.parametrize("rules", [{}, LOADS], ids=["plain", "loads"])
def test_a_seed_gives_one_plan_on_any_number_of_threads(rules):
    problem = scattered(60, dcs=12, **rules)
    # So short a search that the seed still matters.
    plans = [
        [search(problem, Clock(math.inf), seed=seed, effort=5e-4, threads=n) for n in (1, 2)]
        for seed in range(6)
    ]
    assert all(one == two for one, two in plans)
    assert len({one.objective for one, _ in plans}) > 1


@pytest.mark.parametrize("seed", range(4))
def test_the_proof_alone_and_the_search_alone_agree(seed):
    problem = scattered(22, seed, dcs=3 + seed, max_round_trip_km=130)
    record = Incumbent(problem)
    exact.begin_proof(problem, record, Clock(math.inf)).run()
    found = solve(problem, SolverSettings(method="search")).plan
    assert record.plan.objective == pytest.approx(found.objective)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_at_the_time_limit_there_is_a_plan_and_a_bound(method):
    problem = scattered(500, dcs=40)
    solution = solve(problem, SolverSettings(method=method, time_limit=1))
    assert solution.status == "feasible"
    assert 0 <= solution.lower_bound < solution.plan.objective


@pytest.mark.parametrize("method", ["auto", "search", "paper"])
def test_a_stopped_solve_still_gives_a_plan(method):
    problem, stop = scattered(300, dcs=20), threading.Event()
    stop.set()
    solution = solve(problem, SolverSettings(method=method, time_limit=3600), stop=stop)
    assert (solution.status, solution.interrupted) == ("feasible", True)
    assert check_plan(problem, solution.plan) == []


def test_the_search_finds_the_only_cover_that_a_tight_limit_leaves():
    problem = on_a_line(-100, *range(150), dcs=30, max_round_trip_km=4)
    plan = solve(problem, SolverSettings(method="search")).plan
    assert plan.open_dcs == tuple(range(3, 151, 5))


@pytest.mark.parametrize(
    ("capacity", "status"), [(9, "infeasible"), (10, "optimal"), (11, "optimal")]
)
def test_total_demand_against_capacity(capacity, status):
    problem = on_a_line(0, 1, 2, dcs=1, demand=5, capacity=[capacity, 99, 99])
    assert solve(problem).status == status


def test_a_detour_that_is_shorter_than_the_direct_leg_is_taken():
    km = [[0, 3, 10], [5, 0, 3], [4, 6, 0]]
    rules = {"dcs": None, "must_open": [2], "retailers": [], "max_tour_km": 10}
    (tour,) = solve(Problem(km, facilities=[0], **rules)).plan.tours
    assert (tour.stops, tour.km) == ((1, 2), 10)


@pytest.mark.usefixtures("shared_data")
@pytest.mark.parametrize(
    ("cases", "name"),
    [
        (instances.thai_regions, "Northern"),
        (instances.thai_small, "small-2-p12"),
        (instances.pmed, "pmed4"),
        (instances.atsp, "ftv33"),
        (instances.ringstar, "eil51-a7"),
        (instances.uflp, "cap131"),
        (instances.pmedcap, "pmedcap1-1"),
    ],
)
def test_published_optima_are_proven(cases, name):
    case = next(case for case in cases() if case.name == name)
    solution = solve(case.problem(), SolverSettings(time_limit=300))
    assert solution.status == "optimal"
    assert solution.plan.objective == pytest.approx(case.published, abs=0.0051)


@pytest.mark.parametrize(
    "rules", [{}, {"supply": "direct"}, LOADS], ids=["plain", "direct", "loads"]
)
def test_each_reported_plan_keeps_the_rules_and_beats_the_last(rules):
    problem, seen = scattered(60, dcs=12, **rules), []
    solution = solve(problem, SolverSettings(method="search", time_limit=2), on_plan=seen.append)
    costs = [plan.objective for plan in seen]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == pytest.approx(solution.plan.objective)
    assert [check_plan(problem, plan) for plan in seen] == [[]] * len(seen)


def test_a_solve_that_is_stopped_at_once_is_no_worse_than_its_start():
    problem, stop = scattered(150, dcs=30), threading.Event()
    start = search(problem, Clock(math.inf), seed=1, effort=0.2)
    stop.set()
    assert solve(problem, starts=[start], stop=stop).plan.objective <= start.objective + 1e-9


@pytest.mark.parametrize("vehicles", [2**63, 10**30])
def test_any_number_of_vehicles_is_enough(vehicles):
    solution = solve(on_a_line(0, -5, 5, dcs=2, vehicles=vehicles, max_tour_km=10))
    assert (solution.status, solution.plan.objective) == ("optimal", 20)


@pytest.mark.parametrize("unit", [1e-9, 1e-6, 1, 1e9])
@pytest.mark.parametrize("method", ["search", "exact"])
def test_capacities_are_kept_in_any_unit(unit, method):
    # Unlimited, the DCs at 11 and 50 would serve three retailers and one.
    capacity = np.array([9, 2, 2, 2, 2]) * unit
    problem = on_a_line(900, 10, 11, 12, 50, dcs=2, tour_rate=0, demand=unit, capacity=capacity)
    plan = solve(problem, SolverSettings(method=method)).plan
    assert sorted(np.unique(list(plan.served_by.values()), return_counts=True)[1]) == [2, 2]
