from dataclasses import replace

import numpy as np
import pytest

from depotwise.optimize import Problem, check_plan
from depotwise.optimize.engines.location_routing.totals import build_plan
from tests.optimize.lines import on_a_line


def problem_with(**rules):
    return on_a_line(0, 10, 12, 30, 31, **{"dcs": 2, "demand": [0, 1, 2, 3, 4], **rules})


def faults(problem, routes=((0, [1, 3]),), servers=None):
    servers = None if servers is None else np.array(servers)
    return " | ".join(check_plan(problem, build_plan(problem, routes, servers)))


def test_a_plan_exactly_at_every_limit_passes():
    problem = problem_with(
        max_round_trip_km=4, capacity=[10, 3, 0, 7, 0], truck_capacity=10, max_tour_km=60
    )
    assert faults(problem) == ""


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"dcs": 3}, "2 DCs are open"),
        ({"dcs": 1}, "2 DCs are open"),
        ({"candidates": [1, 2, 4]}, "no DC may open at site 3"),
        ({"must_open": [2]}, "must open at site 2"),
        ({"current_dcs": [1], "max_moved": 0}, "1 DCs open at new sites"),
        ({"max_round_trip_km": 3.999}, "retailer 2 drives 4.0 km"),
        ({"max_round_trip_km": [9, 9, 9, 9, 1.9]}, "retailer 4 drives"),
        ({"max_tour_km": 59.99}, "60.0 km long"),
        ({"truck_capacity": 9}, "carries 10.0"),
        ({"capacity": [99, 99, 99, 6, 99]}, "site 3 serves a demand of 7.0"),
        ({"capacity": [9, 99, 99, 99, 99]}, "site 0 serves a demand of 10.0"),
        ({"vehicles": 0}, "1 tours with 0 vehicles"),
    ],
)
def test_each_broken_rule_is_caught(rules, fault):
    assert fault in faults(problem_with(**rules))


@pytest.mark.parametrize(
    ("routes", "servers", "fault"),
    [
        ([(0, [1]), (0, [3])], None, "2 tours with 1 vehicles"),
        ([(0, [1, 3, 1])], None, "visited 2 times"),
        ([(2, [1, 3])], None, "no facility"),
        ([(0, [1, 3])], [1, 4, 3, 3], "not open"),
        ([(0, [1, 3])], [0, 1, 3, 3], "its own retailer"),
    ],
)
def test_a_malformed_plan_is_caught(routes, servers, fault):
    assert fault in faults(problem_with(), routes, servers)


def test_a_plan_that_was_tampered_with_is_caught():
    problem = problem_with(fixed_cost=5, open_cost=2)
    plan = build_plan(problem, [(0, [1, 3])])
    tour = plan.tours[0]
    tampered = {
        "retailers' distance": replace(plan, retailer_km=plan.retailer_km - 0.01),
        "tours' distance": replace(plan, tour_km=0),
        "fixed cost": replace(plan, costs=replace(plan.costs, fixed=0)),
        "opening cost": replace(plan, costs=replace(plan.costs, opening=0)),
        "given as 59": replace(plan, tours=(replace(tour, km=59),)),
        "load": replace(plan, tours=(replace(tour, load=1),)),
        "visited 0 times": replace(plan, tours=(replace(tour, stops=(1,)),)),
        "must have a server": replace(plan, served_by={1: 1, 2: 1, 3: 3}),
    }
    for fault, wrong in tampered.items():
        assert fault in " ".join(check_plan(problem, wrong))


def test_a_tour_is_measured_in_its_own_direction_and_needs_every_leg():
    km = [[0, 3, 10], [4, 0, 3], [5, np.nan, 0]]
    problem = Problem(km, facilities=[0], dcs=2)
    assert build_plan(problem, [(0, [1, 2])]).tour_km == 11
    assert faults(problem, [(0, [1, 2])]) == ""
    assert "without a route" in faults(problem, [(0, [2, 1])])


def test_the_lanes_of_direct_supply_are_recounted():
    rules = {"supply": "direct", "truck_capacity": 2, "truck_cost": 7, "inbound_rate": 0.5}
    problem = problem_with(**rules)
    plan = build_plan(problem, [(0, [1, 3])])
    assert [(lane.load, lane.truckloads) for lane in plan.supply] == [(3, 1.5), (7, 3.5)]
    assert plan.costs.tours == 1.5 * (7 + 20) + 3.5 * (7 + 60) + 0.5 * (3 * 10 + 7 * 30)
    assert check_plan(problem, plan) == []
    first, second = plan.supply
    wrong = replace(plan, supply=(replace(first, truckloads=2), second))
    assert "misstated" in " ".join(check_plan(problem, wrong))
    assert "visited 0 times" in " ".join(check_plan(problem, replace(plan, supply=(first,))))
    assert "60.0 km long" in faults(problem_with(**rules, max_tour_km=59))


def test_limits_in_minutes_count_the_stops_of_a_tour_and_not_of_a_round_trip():
    timed = {"minutes": 2 * problem_with().km, "stop_minutes": 5}
    assert faults(problem_with(**timed, max_tour_minutes=130, max_round_trip_minutes=8)) == ""
    assert "130.0 minutes" in faults(problem_with(**timed, max_tour_minutes=129))
    assert "8.0 minutes" in faults(problem_with(**timed, max_round_trip_minutes=7))


def test_a_facility_that_may_not_serve_is_caught_serving():
    assert "facilities may not" in faults(
        problem_with(facilities_serve=False), servers=[1, 0, 3, 3]
    )


def van_faults(routes, **rules):
    """One DC, at km 10, serves all."""
    problem = problem_with(dcs=1, delivery="routes", **rules)
    plan = build_plan(problem, [(0, [1])], np.ones(4, int), routes)
    return " | ".join(check_plan(problem, plan))


def test_a_van_route_exactly_at_every_limit_passes():
    assert van_faults([(1, [2, 3, 4])], van_capacity=9, max_route_km=42) == ""


@pytest.mark.parametrize(
    ("routes", "rules", "fault"),
    [
        ([(1, [2, 3, 4])], {"van_capacity": 8}, "beyond the van's capacity"),
        ([(1, [2, 3, 4])], {"max_route_km": 41}, "42.0 km long"),
        ([(1, [2, 3])], {}, "0 vans call at retailer 4"),
        ([(1, [2, 3, 4]), (1, [3, 4])], {}, "2 vans call at retailer 3"),
        ([(1, [2, 3]), (0, [4])], {}, "a van of site 0 calls at site 4"),
        ([(1, [1, 2, 3, 4])], {}, "calls at site 1"),
    ],
)
def test_each_broken_rule_of_vans_is_caught(routes, rules, fault):
    assert fault in van_faults(routes, **rules)
