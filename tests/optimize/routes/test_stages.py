"""Each stage of the search gains on its own, and the schedule runs them all."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.check import check_plan
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.routes import race
from depotwise.optimize.engines.location_routing.routes.elite_pool import ElitePool
from depotwise.optimize.engines.location_routing.routes.kernel_tables import build_model
from depotwise.optimize.engines.location_routing.routes.regions import joined, region_around
from depotwise.optimize.engines.location_routing.routes.runs import Run, scale_of
from depotwise.optimize.engines.location_routing.routes.solutions import RoutingSolution
from depotwise.optimize.engines.location_routing.routes.trials import first_sites, try_sets

from .cases import NEVER, carried_out, in_plane, plan_with, searched, solution_of, town


@pytest.fixture
def field_of():
    """Make a elite that holds the given plans, or else a greedy one with the first candidates."""
    with ThreadPoolExecutor(2) as pool:

        def make(problem, *plans):
            elite = ElitePool(problem, Incumbent(problem), Clock(NEVER), 0, pool)
            elite.admit([solution_of(problem, plan) for plan in plans] or [greedy(problem)])
            elite.scale = scale_of(elite.best)
            return elite

        yield make


def greedy(problem):
    sites = np.arange(len(problem.candidates)) < problem.min_dcs
    return carried_out(Run(RoutingSolution(*build_model(problem)), sites, 0))


def three_villages():
    """Villages at 0, 100 and 200, of five sites each. All three DCs begin in the first."""
    return in_plane(
        [100 * village + at for village in range(3) for at in range(5)], dcs=3, supply="none"
    )


def test_the_estimate_puts_a_dc_in_each_village(field_of):
    sites = first_sites(field_of(three_villages()), 1e6)
    assert sites.reshape(3, 5).sum(axis=1).tolist() == [1, 1, 1]


def test_trials_put_a_dc_in_each_village(field_of):
    elite = field_of(three_villages())
    try_sets(elite, 2e7, math.inf)
    assert elite.best.sites.reshape(3, 5).sum(axis=1).tolist() == [1, 1, 1]


@pytest.mark.parametrize("stage", [race._race, race._perfect])
def test_the_race_and_the_work_on_regions_each_gain_a_tenth_on_a_greedy_plan(field_of, stage):
    elite = field_of(town(100))
    before = elite.best.penalised_cost
    stage(elite, 2, 5e7, 0, math.inf)
    assert elite.best.penalised_cost < 0.9 * before


def test_recombination_takes_the_good_half_of_each_of_two_plans(field_of):
    east, west = [10, 11, 20, 21], [-10, -11, -20, -21]
    problem = in_plane([0, *east, *west], facilities=[0], dcs=0, demand=1, van_capacity=2)
    pairs = [(1, 2), (3, 4), (5, 7), (6, 8)], [(1, 3), (2, 4), (5, 6), (7, 8)]
    plans = [plan_with(problem, [], [(0, stops) for stops in routes]) for routes in pairs]
    elite = field_of(problem, *plans)
    for plan in plans:
        elite.routes.add(solution_of(problem, plan))
    race._recombine(elite, 0)
    assert elite.best.penalised_cost == 4 * (11 + 21) < min(plan.objective for plan in plans)


def test_the_schedule_runs_every_stage(monkeypatch):
    stages, ran = ("try_sets", "_race", "_anneal_regions", "joined", "recombine"), set()

    def noting(name, stage):
        return lambda *arguments: ran.add(name) or stage(*arguments)

    for name in stages:
        monkeypatch.setattr(race, name, noting(name, getattr(race, name)))
    monkeypatch.setattr(race, "TUNING", replace(race.TUNING, recombining_work=1))
    searched(town(290, dcs=12))
    assert ran == set(stages)


@pytest.fixture(scope="module")
def two_regions():
    problem = town(200, dcs=14, supply="none")
    base, random = greedy(problem), np.random.default_rng(0)
    barred, regions = np.zeros(199, bool), []
    for _ in range(2):
        regions.append(region_around(base, int(np.argmin(barred)), 50, barred, random))
        barred = regions[0].retailers
    runs = [Run(base, base.sites, 0, 1e5, (0.3, 0.01), frozen=one.frozen) for one in regions]
    return problem, base, regions, [carried_out(run) for run in runs]


def test_a_run_on_a_region_leaves_the_other_vans_as_they_are(two_regions):
    _, base, regions, solutions = two_regions
    outside = np.intersect1d(base.vans, regions[0].frozen)
    assert len(outside)
    assert solutions[0].routes(outside) == base.routes(outside)
    assert solutions[0].penalised_cost < base.penalised_cost


def test_two_regions_joined_have_the_gains_of_both(two_regions):
    problem, base, _, (one, other) = two_regions
    empty = RoutingSolution(*build_model(problem))
    sites, itinerary = joined(empty, base, one, other)
    plan = carried_out(Run(empty, sites, 0, itinerary=itinerary)).plan(problem)
    assert max(one.penalised_cost, other.penalised_cost) < base.penalised_cost
    assert plan.objective == pytest.approx(
        one.penalised_cost + other.penalised_cost - base.penalised_cost
    )
    assert not check_plan(problem, plan)
