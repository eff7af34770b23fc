import math

import numpy as np
import pytest

from depotwise.config import InputError, SolverSettings
from depotwise.optimize import Problem, solve
from tests.optimize.enumeration import optimum, random_problem
from tests.optimize.lines import on_a_line

pytestmark = pytest.mark.parametrize("method", ["paper", "genetic"])

HONOURED = ["asymmetric", "roles", "must_open", "trips", "rates", "site_costs", "limit"]
ALSO_PRICED = ["outbound", "hours", "truck_cost", "limit_minutes", "only_dcs_serve"]


@pytest.mark.parametrize(("options", "most_misses"), [(HONOURED, 0), (ALSO_PRICED, 2)])
def test_small_cases_with_one_facility_reach_the_optimum(method, options, most_misses):
    """Where limits in time leave few covers, one swap may not lead to the best."""
    cases = (random_problem(seed, options, most_sites=6) for seed in range(90))
    reached = []
    for problem in (case for case in cases if len(case.facilities) == 1):
        plan, best = (
            solve(problem, SolverSettings(method=method, replications=5)).plan,
            optimum(problem),
        )
        assert (plan is None) == (best == math.inf)
        reached += [plan.objective == pytest.approx(best)] if plan else []
    assert sum(reached) > 10
    assert reached.count(False) <= most_misses


def test_a_seed_gives_one_plan(method):
    points = np.random.default_rng(1).uniform(0, 100, (120, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    problem = Problem(km, facilities=[0, 1], dcs=25)
    first, again, other = (
        solve(problem, SolverSettings(method=method, seed=seed, replications=1)).plan
        for seed in (3, 3, 4)
    )
    assert first == again != other


def test_a_plan_is_found_where_greedy_cover_needs_too_many_dcs(method):
    # The site at 103 covers four retailers, and leaves one at each end. Two DCs cover all six.
    problem = on_a_line(
        *(0, 100, 101.5, 102, 104, 104.5, 106, 103, 101, 105),
        dcs=2,
        retailers=[1, 2, 3, 4, 5, 6],
        candidates=[7, 8, 9],
        max_round_trip_km=3,
    )
    assert solve(problem, SolverSettings(method=method)).plan.open_dcs == (8, 9)


def test_a_dc_belongs_to_its_nearest_facility(method):
    problem = on_a_line(0, 100, 49, 51, facilities=[0, 1], dcs=2)
    tours = solve(problem, SolverSettings(method=method)).plan.tours
    assert [(tour.facility, tour.stops) for tour in tours] == [(0, (2,)), (1, (3,))]


@pytest.mark.parametrize(
    "rules",
    [
        {"dcs": None},
        {"demand": 1, "capacity": [9, 1, 1]},
        {"demand": 1, "truck_capacity": 1},
        {"vehicles": 2},
        {"max_tour_km": 50},
        {"max_moved": 1},
        {"supply": "direct"},
        {"supply": "none"},
        {"delivery": "routes"},
        {"demand": 1, "handling_cost": [0, 1, 2]},
        {"minutes": np.ones((3, 3)), "max_tour_minutes": 5},
    ],
)
def test_a_rule_that_the_method_cannot_honour_is_refused(method, rules):
    with pytest.raises(InputError, match="--method auto"):
        solve(on_a_line(0, 1, 2, **{"dcs": 1, **rules}), SolverSettings(method=method))
