import numpy as np
import pytest

from depotwise.config import InputError
from depotwise.optimize import Problem
from tests.optimize.lines import on_a_line


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"facilities": []}, "at least one"),
        ({"facilities": [3]}, "from 0 to 2"),
        ({"facilities": [True, False, False]}, "row numbers"),
        ({"retailers": [0, 1]}, "a facility cannot"),
        ({"candidates": [1], "must_open": [2]}, "among the candidates"),
        ({"dcs": -1}, "dcs"),
        ({"dcs": (2, 1)}, "dcs"),
        ({"trips": [1, 1]}, "one for each site"),
        ({"trips": [1, np.nan, 1]}, "trips"),
        ({"tour_rate": np.inf}, "finite"),
    ],
)
def test_a_faulty_argument_is_named(rules, message):
    with pytest.raises(InputError, match=message):
        on_a_line(0, 1, 2, **{"dcs": 1, **rules})


def test_a_negative_distance_is_refused():
    with pytest.raises(InputError, match="from site 1 to site 0"):
        Problem([[0, 1], [-1, 0]], facilities=[0], dcs=0)


def test_the_callers_matrix_is_left_alone():
    km = np.array([[9, np.nan], [1, 9]])
    assert Problem(km, facilities=[0], dcs=0).km.tolist() == [[0, np.inf], [1, 0]]
    assert km[0, 0] == 9


def test_a_round_trip_equal_to_the_limit_is_allowed_despite_rounding():
    problem = Problem([[0, 0.1], [0.2, 0]], facilities=[0], dcs=0, max_round_trip_km=0.3)
    assert problem.service_cost(problem.facilities)[0, 0] == pytest.approx(0.3)


def test_a_soft_limit_prices_the_excess_on_every_trip():
    problem = on_a_line(0, 10, dcs=0, max_round_trip_km=15, over_limit_rate=4, trips=3)
    assert problem.service_cost(problem.facilities)[0, 0] == 3 * (20 + 4 * 5)


def test_a_missing_route_is_barred_even_at_no_cost_a_km():
    problem = Problem([[0, np.nan], [1, 0]], facilities=[0], dcs=0, retailer_rate=0)
    assert problem.service_cost(problem.facilities)[0, 0] == np.inf


@pytest.mark.parametrize(
    "change",
    [
        {"retailer_rate": -1},
        {"capacity": [1, 2]},
        {"candidates": [9]},
        {"candidates": [0]},
        {"supply": "boat"},
        {"tour_rate": "dear"},
        {"inbound_rate": 1},
        {"tour_hour_rate": 1},
        {"min_dcs": 2},
        {"max_dcs": 1.5},
        {"km": np.zeros((2, 2))},
    ],
    ids=str,
)
def test_but_refuses_what_the_constructor_would(change):
    with pytest.raises(InputError):
        Problem(np.ones((3, 3)), facilities=[0], dcs=1).but(**change)


def test_but_spreads_one_number_over_the_sites():
    problem = Problem(np.ones((3, 3)), facilities=[0], dcs=1).but(capacity=5, trips=2)
    assert (problem.capacity.tolist(), problem.trips.tolist()) == ([5, 5, 5], [2, 2, 2])
