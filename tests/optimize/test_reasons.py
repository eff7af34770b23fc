import math
import re

import numpy as np
import pytest

from depotwise.optimize import Problem, Solution, explain, solve
from tests.optimize.enumeration import optimum, random_problem
from tests.optimize.lines import on_a_line


def reason(problem):
    solution = solve(problem)
    assert solution.status == "infeasible"
    return explain(problem, solution, names="ABCDEFGHIJ")


def test_a_plan_needs_no_reason():
    problem = on_a_line(0, 1, dcs=1)
    assert explain(problem, solve(problem)) is None


def test_not_found_in_time_is_not_called_impossible():
    text = explain(on_a_line(0, 1, dcs=1), Solution("unknown", None, None, 30))
    assert "none was shown to be impossible" in text
    assert "--time-limit" in text


def test_too_few_dcs_gives_the_fewest_and_the_smallest_limit():
    text = reason(on_a_line(0, 20, 22, 40, 47, dcs=2, max_round_trip_km=10))
    assert "within it: 3 " in text
    assert "2 DCs can keep: 14 km" in text


def test_a_retailer_too_far_from_every_candidate_is_named():
    text = reason(on_a_line(0, 2, 30, dcs=1, candidates=[1], max_round_trip_km=10))
    assert "C needs 56 km" in text


def test_a_retailer_on_an_island_is_named_though_it_could_hold_a_dc():
    km = [[0, 5, np.nan], [5, 0, np.nan], [np.nan, np.nan, 0]]
    assert "there and back: C." in reason(Problem(km, facilities=[0], dcs=1))


@pytest.mark.parametrize(
    ("rules", "remedy"),
    [
        ({"dcs": 4}, "Lower --dcs to 3"),
        ({"dcs": 1, "must_open": [1, 2]}, "Raise --dcs to 2"),
        ({"dcs": 3, "max_tour_km": 50}, "raise max_tour to 60 km (no less will do)"),
        ({"dcs": 3, "max_tour_km": 50}, "lower dcs by 1 (no less"),
        ({"dcs": 3, "demand": 4, "truck_capacity": 8}, "give each facility 2 vehicles (no less"),
        ({"dcs": 3, "demand": 4, "truck_capacity": 8}, "raise truck_capacity to 12 (no less"),
        ({"dcs": 3, "demand": 4, "capacity": [99, 3, 9, 9]}, "add 1 to the capacity of each DC"),
        ({"dcs": 1, "demand": 4, "capacity": [11, 99, 99, 99]}, "add 1 to the capacity of each fa"),
        ({"dcs": 2, "current_dcs": [1], "max_moved": 0}, "raise max_moved to 1 (no less"),
    ],
)
def test_the_rule_in_the_way_is_named_with_the_least_change(rules, remedy):
    assert remedy in reason(on_a_line(0, 10, 20, 30, **rules))


def test_the_fewest_dcs_and_the_smallest_limit_agree_with_enumeration():
    checked = 0
    for seed in range(150):
        problem = random_problem(seed, ["asymmetric", "non_metric", "limit"], most_sites=6)
        if optimum(problem) < math.inf:
            continue
        text = reason(problem)
        fewest = int(re.search(r"within it: (\d+)", text)[1])
        limit = float(re.search(r"can keep: ([\d.]+)", text)[1])
        for dcs, km, possible in [
            (fewest, problem.max_round_trip_km[0], True),
            (fewest - 1, problem.max_round_trip_km[0], False),
            (problem.max_dcs, limit, True),
            (problem.max_dcs, limit - 0.0011, False),
        ]:
            limits = np.full(len(problem.km), km)
            changed = problem.but(min_dcs=dcs, max_dcs=dcs, max_round_trip_km=limits)
            assert (optimum(changed) < math.inf) == possible
        checked += 1
    assert checked > 5
