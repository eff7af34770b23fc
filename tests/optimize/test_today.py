import numpy as np

from depotwise.optimize import Problem
from depotwise.optimize.today import evaluate_today
from tests.optimize.lines import on_a_line


def test_today_is_measured_with_direct_supply_and_with_tours():
    today = evaluate_today(
        on_a_line(0, 10, 12, 30, 36, dcs=2, current_dcs=[1, 3], max_round_trip_km=10)
    )
    assert today.direct.retailer_km == 4 + 12
    assert today.direct.tour_km == 20 + 60
    assert today.toured.tour_km == 60
    assert (today.over_limit, today.farthest_km) == ((4,), 12)


def test_each_dc_is_supplied_by_its_nearest_facility():
    today = evaluate_today(on_a_line(0, 100, 10, 95, facilities=[0, 1], dcs=2, current_dcs=[2, 3]))
    assert [(tour.facility, tour.stops) for tour in today.toured.tours] == [(0, (2,)), (1, (3,))]


def test_a_site_without_a_route_is_named_and_left_out_of_the_totals():
    km = [[0, 5, np.nan], [5, 0, np.nan], [np.nan, np.nan, 0]]
    today = evaluate_today(Problem(km, facilities=[0], dcs=1, current_dcs=[2]))
    assert today.unreached == (2,)
    assert today.direct.objective == 10


def test_dcs_without_a_route_between_them_get_a_tour_each():
    km = [[0, 5, 7], [5, 0, np.nan], [7, np.nan, 0]]
    today = evaluate_today(Problem(km, facilities=[0], dcs=2, current_dcs=[1, 2]))
    assert today.toured.tour_km == 24
