import numpy as np
import pytest

from depotwise.config import SolverSettings
from depotwise.optimize import Problem
from depotwise.optimize.analysis.outline import only_dcs
from depotwise.optimize.analysis.today import measure_today
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.rules.round_trip import over_limit
from tests.optimize.lines import on_a_line


def today_of(problem, at_best=False):
    links, job = only_dcs(problem, problem.current_dcs), Job(SolverSettings())
    return measure_today(problem.model, links, "direct", job, at_best=at_best)


def test_today_is_measured_with_direct_supply_and_with_tours():
    today = today_of(on_a_line(0, 10, 12, 30, 36, dcs=2, current_dcs=[1, 3], max_round_trip_km=10))
    assert today.direct.activity.retailer_km == 4 + 12
    assert today.direct.activity.tour_km == 20 + 60
    assert today.toured.activity.tour_km == 60
    assert over_limit(today.baseline) == [4]


def test_each_dc_is_supplied_by_its_nearest_facility():
    today = today_of(on_a_line(0, 100, 10, 95, facilities=[0, 1], dcs=2, current_dcs=[2, 3]))
    assert [tour[:2] for tour in today.toured.design.tours] == [(0, (2,)), (1, (3,))]


def test_a_site_without_a_route_is_named_and_left_out_of_the_totals():
    km = [[0, 5, np.nan], [5, 0, np.nan], [np.nan, np.nan, 0]]
    today = today_of(Problem(km, facilities=[0], dcs=1, current_dcs=[2]))
    assert today.unreached == (2,)
    assert today.direct.objective == 10


def test_dcs_without_a_route_between_them_get_a_tour_each():
    km = [[0, 5, 7], [5, 0, np.nan], [7, np.nan, 0]]
    today = today_of(Problem(km, facilities=[0], dcs=2, current_dcs=[1, 2]))
    assert today.toured.activity.tour_km == 24


@pytest.mark.parametrize(
    "broken",
    [
        {"demand": 1, "capacity": [9, 2, 2, 2], "facilities_serve": False},
        {"max_round_trip_km": 3},
        {"max_round_trip_minutes": 3, "minutes": np.full((4, 4), 2)},
        {"max_tour_km": 19},
        {"max_route_km": 3, "delivery": "routes"},
    ],
    ids=lambda rules: next(key for key in rules if key != "demand"),
)
def test_a_limit_that_todays_dcs_cannot_keep_is_widened_for_their_best(broken):
    today = today_of(on_a_line(0, 10, 12, 14, dcs=1, current_dcs=[1], **broken), at_best=True)
    assert not today.best_keeps_rules
    assert today.best.objective <= today.baseline.objective
    assert {one.rule for one in today.best.violations} == {one.rule for one in today.breaches}
