"""The tables that every method reads, against the formulas of docs/model.md worked by hand."""

import numpy as np
import pytest

from depotwise.optimize import Problem, solve
from depotwise.optimize.engines.location_routing.folding import fold_direct_supply
from depotwise.optimize.model.arrays import HubMatrix

from .lines import on_a_line

KM = np.array([[0, 10, 40], [14, 0, 20], [50, 30, 0]], float)
MINUTES = 1.5 * KM


def three_sites(**rules):
    return Problem(KM, facilities=[0], dcs=1, minutes=MINUTES, demand=[0, 5, 8], **rules)


def test_service_adds_trips_hours_carrying_and_handling():
    rates = {"retailer_rate": 2, "retailer_hour_rate": 60, "outbound_rate": 0.5}
    problem = three_sites(trips=3, handling_cost=[0, 4, 0], **rates)
    # Out 20 km and back 30, in 75 minutes. The goods ride only outwards.
    assert problem.service([1]).cost[0, 1] == 3 * (2 * 50 + 75) + 8 * 0.5 * 20 + 8 * 4


@pytest.mark.parametrize(
    ("rules", "allowed"),
    [
        ({"max_round_trip_km": 50}, True),
        ({"max_round_trip_km": 49}, False),
        ({"max_round_trip_km": 49, "over_limit_rate": 1}, True),
        ({"max_round_trip_minutes": 75}, True),
        ({"max_round_trip_minutes": 74, "over_limit_rate": 1}, False),
    ],
)
def test_only_the_limit_in_km_can_be_soft(rules, allowed):
    assert three_sites(**rules).service([1]).allowed[0, 1] == allowed


def test_the_legs_of_a_tour_bear_one_truck_and_each_stop():
    problem = three_sites(tour_rate=2, tour_hour_rate=60, truck_cost=100, stop_minutes=7)
    legs = problem.truck_legs(np.array([0, 1, 2]), np.array([1, 2, 0]))
    assert legs.cost.sum() == 100 + 2 * 80 + (120 + 2 * 7)


def test_the_cheapest_server_wins_over_the_nearest():
    problem = on_a_line(*(0, 30, 10), facilities=[0, 1], dcs=0, demand=10, handling_cost=[5, 0, 0])
    assert solve(problem).plan.served_by == {2: 1}


def test_distances_between_retailers_are_not_needed_where_dcs_open_at_candidates():
    whole = on_a_line(0, 10, 50, *range(5, 60, 5), dcs=1, candidates=[1, 2], retailers=range(3, 14))
    hubs = np.arange(3)
    cut = whole.but(km=HubMatrix(hubs, whole.km[hubs], whole.km.T[hubs]))
    assert solve(cut).plan == solve(whole).plan


def test_direct_supply_is_folded_unless_a_facility_can_run_out():
    rules = {"facilities": [0, 1], "dcs": 1, "supply": "direct", "demand": 3, "truck_capacity": 2}
    folded = fold_direct_supply(on_a_line(0, 100, 10, 80, **rules))
    assert folded.facility_of[2:].tolist() == [0, 1]
    assert folded.problem.handling_cost[2:].tolist() == [20 / 2, 40 / 2]
    assert fold_direct_supply(on_a_line(0, 100, 10, 80, capacity=[5, 9, 9, 9], **rules)) is None
