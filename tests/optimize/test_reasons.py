import math
import re
from functools import reduce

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
            (problem.max_dcs, limit - 0.011, False),
        ]:
            limits = np.full(len(problem.km), km)
            changed = problem.but(min_dcs=dcs, max_dcs=dcs, max_round_trip_km=limits)
            assert (optimum(changed) < math.inf) == possible
        checked += 1
    assert checked > 5


def test_a_limit_that_would_give_no_plan_is_not_advised():
    problem = on_a_line(0, 50, 60, dcs=1, candidates=[1], max_round_trip_km=10, max_tour_km=80)
    text = reason(problem)
    assert "to B and back within `max_tour`" in text
    assert "can keep" not in text
    assert text.endswith("- raise max_round_trip to 20 km\n- raise max_tour to 100 km")


def test_empty_cells_are_not_blamed_on_a_limit():
    km = np.full((5, 5), np.nan)
    for one, other, length in [(0, 1, 5), (0, 2, 5), (1, 2, 7), (1, 3, 2), (2, 4, 2)]:
        km[one, other] = km[other, one] = length
    text = reason(Problem(km, facilities=[0], dcs=1, candidates=[1, 2]))
    assert "empty cells" in text
    assert "reach all: 2 " in text
    assert "limit" not in text


def test_a_must_site_in_the_way_is_named():
    text = reason(on_a_line(0, 1, 100, dcs=1, must_open=[1], max_round_trip_km=10))
    assert "change `must` to `may` for B" in text


def test_a_facility_without_vehicles_is_named():
    text = reason(on_a_line(0, 10, 100, dcs=1, must_open=[2], vehicles=0, max_round_trip_km=5))
    assert "`vehicles` is 0 at A" in text
    assert "Lower --dcs" not in text
    assert "give each facility 1 vehicle" in text


def test_a_limit_in_minutes_is_named():
    km = abs(np.arange(3.0)[:, None] - np.arange(3.0))
    rules = {"facilities": [0], "dcs": 1, "candidates": [1], "max_round_trip_minutes": 5}
    text = reason(Problem(km, minutes=10 * km, **rules))
    assert "C needs 20 minutes" in text
    assert "raise max_round_trip_minutes to 20 (no less" in text


def test_distances_are_written_in_the_readers_unit():
    problem = on_a_line(0, 2, 10.04672, dcs=1, candidates=[1], max_round_trip_km=10)
    assert "needs 10 miles" in explain(problem, solve(problem), km_per_unit=1.609344)


def followed(problem, line):
    """Change a problem as a reader of one line of advice would."""
    number = re.search(r"(?:to|by|add|facility|keep:|it:|all:) ([\d.]+)", line)
    value = float(number[1]) if number else None
    if "`may`" in line:
        lifted = ["ABCDEFGHIJ".index(name) for name in line.rpartition("for ")[2].split(", ")]
        return problem.but(must_open=np.setdiff1d(problem.must_open, lifted))
    if "facilities_serve" in line:
        return problem.but(facilities_serve=True)
    if "lower dcs by" in line:
        value = problem.min_dcs - value
    if "dcs" in line:
        return problem.but(min_dcs=int(value), max_dcs=int(value))
    if "add" in line:
        capacity = problem.capacity.copy()
        capacity[problem.candidates if "DC" in line else problem.facilities] += value
        return problem.but(capacity=capacity)
    key = re.search(r"max[-_][a-z_-]+|truck_capacity|vehicles", line)[0].replace("-", "_")
    key += "_km" * (key in ("max_round_trip", "max_tour"))
    raised = np.maximum(getattr(problem, key), value)
    return problem.but(**{key: raised.astype(int) if key in ("vehicles", "max_moved") else raised})


def test_following_any_advice_gives_a_plan():
    advice = re.compile(r"^- .*|(?:Lower|Raise) --dcs to \d+|The (?:fewest|smallest) .*", re.M)
    alone = together = 0
    for seed in range(70):
        problem = random_problem(seed, most_sites=4)
        if optimum(problem) < math.inf:
            continue
        text = reason(problem)
        assert "may not" not in text, seed
        lines = advice.findall(text)
        if "together" in text:
            assert optimum(reduce(followed, lines, problem)) < math.inf, seed
            together += 1
        else:
            assert all(optimum(followed(problem, line)) < math.inf for line in lines), seed
            alone += len(lines)
    assert alone > 4
    assert together > 0
