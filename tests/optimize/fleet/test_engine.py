import threading
from math import inf
from random import Random

import numpy as np
import pytest
import pyvrp

from depotwise.config import InputError, SolverSettings
from depotwise.optimize.analysis.outline import filled_in, only_dcs
from depotwise.optimize.analysis.reasons import explain_model
from depotwise.optimize.engines.choice import choose_engine, solve_model
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.engines.fleet import engine, kind_change
from depotwise.optimize.engines.fleet.instance import Instance
from depotwise.optimize.engines.fleet.routing import Run, routed
from depotwise.optimize.engines.location_routing.engine import LOCATION_ROUTING
from depotwise.optimize.model.evaluation import Evaluation
from depotwise.optimize.model.words import Words

from .cases import on_a_road, optimum, random_model, with_fleet

JOB = Job(SolverSettings())


def solved(model):
    return Evaluation(model, solve_model(model, JOB).design)


def reason(model):
    result = solve_model(model, JOB)
    assert result.design is None
    return result.status, explain_model(model, result, Words("DABCE", 1), Clock(30))


@pytest.mark.parametrize("seed", range(6))
def test_a_small_case_gets_the_optimum_of_enumeration(seed):
    model = random_model(seed).but(capacity=np.full(7, inf))
    design = solve_model(model, JOB).design
    cost = Evaluation(model, design).objective if design else inf
    assert cost == pytest.approx(optimum(model), abs=1e-5)


def test_a_study_without_a_fleet_keeps_its_engine():
    assert choose_engine(on_a_road(0, 1).model, "auto") is LOCATION_ROUTING


def test_windows_move_the_dc():
    problem = on_a_road(0, 30, 1, 2, 40, depots=2, fixed_cost=[0, 5, 0, 0, 0])
    assert solved(with_fleet(problem)).design.open_dcs == (0,)
    assert solved(with_fleet(problem, windows={4: (0, 20)})).design.open_dcs == (1,)


def test_a_van_leaves_as_late_as_spares_it_waiting_and_the_rest_is_paid():
    windows = {0: (360, inf), 1: (0, 480), 2: (540, 600)}
    van = {"km_rate": 0, "hour_rate": 60, "van_cost": 500}
    found = solved(with_fleet(on_a_road(0, 10, 20, stop_minutes=5), [van], windows))
    timetable = found.activity.timetable
    assert timetable.departs.tolist() == [470]
    assert timetable.starts.tolist() == [480, 540, 565]
    assert found.objective == pytest.approx(500 + 95)


def test_a_van_that_reloads_is_paid_once():
    van = {"capacity": 1, "van_cost": 100, "hour_rate": 60}
    found = solved(with_fleet(on_a_road(0, 10, -10), [van], reload=15))
    assert found.objective == pytest.approx(100 + 40 + 55)
    assert found.activity.timetable.departs.tolist() == [0, 35]


def test_full_vans_count_against_the_fleet_and_may_be_second_trips():
    problem, van = on_a_road(0, 10, 11, demand=[0, 25, 0]), {"capacity": 10, "count": 1}
    found = solved(with_fleet(problem, [van], reload=0))
    assert sorted(found.activity.vans.loads) == [5, 10, 10]
    assert found.objective == 62
    assert reason(with_fleet(problem, [van]))[0] == "infeasible"


def test_limits_that_are_met_exactly_are_kept_and_a_hair_more_is_not():
    problem = on_a_road(0, 0.1, 0.3, demand=[0, 10, 20], rounds=3)
    van = {"capacity": 10, "van_cost": 9, "max_km": 0.6, "max_minutes": 0.6}
    assert len(solved(with_fleet(problem, [van], {2: (0, 0.3)})).design.routes) == 1
    assert len(solved(with_fleet(problem, [van | {"capacity": 9.9999}])).design.routes) == 2


def test_supply_by_tours_is_priced_and_its_trucks_are_not_overfilled():
    sites = {"facilities": [0], "candidates": [1, 2], "retailers": [3, 4, 5, 6], "dcs": 2}
    rules = {"supply": "tours", "truck_capacity": 2, "vehicles": 2, "facilities_serve": False}
    found = solved(with_fleet(on_a_road(0, 10, 20, 9, 11, 12, 21, **sites, **rules)))
    assert found.activity.tours.loads.tolist() == [2, 2]
    assert found.objective == 60 + 4 + 18


@pytest.mark.parametrize(
    ("fleet", "says"),
    [
        ({"windows": {0: (480, inf), 2: (0, 490)}}, "B closes at 08:10, and the first van can be"),
        ({"windows": {0: (0, 60), 2: (50, 70)}}, "call at B in time, and be back"),
        (
            {"kinds": [{"capacity": 1}, {"capacity": 5}], "admits": {2: [0]}},
            "No admitted van is large enough: B takes 2 a round, and the largest that it admits "
            "holds 1",
        ),
        ({"kinds": [{"capacity": 2, "count": 1}]}, "too small by at least 2 vans"),
        (
            {"kinds": [{"count": 1}], "windows": {1: (60, 61), 2: (60, 61)}},
            "too small by at least 1 van: by their windows, no two of A, B",
        ),
    ],
)
def test_an_impossible_case_names_the_shop_and_the_reason(fleet, says):
    status, text = reason(with_fleet(on_a_road(0, 10, 20, 30, demand=2), **fleet))
    assert status == "infeasible"
    assert says in text


def test_a_shortage_that_counting_cannot_prove_is_still_measured():
    _, text = reason(with_fleet(on_a_road(0, 1, 2, 3, demand=2), [{"capacity": 3, "count": 2}]))
    assert "add 1 van to the count of `kind 0` at D" in text


def test_a_detour_that_is_quicker_than_the_direct_road_is_no_impossibility():
    minutes = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    found = solved(with_fleet(on_a_road(0, 1, 2, minutes=minutes), windows={2: (0, 5)}))
    assert [route.stops for route in found.design.routes] == [(1, 2)]


def test_a_stopped_solve_returns_its_first_plan():
    (stop := threading.Event()).set()
    model = with_fleet(on_a_road(0, 10, 20), windows={2: (0, 30)})
    result = solve_model(model, Job(SolverSettings(), stop=stop))
    assert result.interrupted
    assert result.design


def test_without_pyvrp_the_message_says_what_is_missing(monkeypatch):
    monkeypatch.setattr(engine, "find_spec", lambda _name: None)
    with pytest.raises(InputError, match="need the package PyVRP"):
        solve_model(with_fleet(on_a_road(0, 1)), JOB)


def test_a_full_dc_leaves_a_shop_to_a_farther_one():
    problem = on_a_road(0, 20, 1, 2, 3, depots=2, dcs=2, capacity=2)
    found = solved(with_fleet(problem, windows={2: (0, 60)}))
    assert found.activity.throughput[:2].tolist() == [2, 1]
    assert found.objective == 4 + 34


def test_a_large_van_is_taken_up_although_it_pays_only_when_full():
    kinds = [{"capacity": 1, "van_cost": 10}, {"capacity": 12, "van_cost": 115}]
    model = with_fleet(on_a_road(0, *[0.01] * 12), kinds)
    singles = Evaluation(model, filled_in(model, only_dcs(model.network, np.array([0]))))
    assert routed(singles, Run(Clock(30), seed=0)).activity.timetable.kinds.tolist() == [1]


def test_a_route_whose_first_trip_is_empty_can_change_its_van():
    model = with_fleet(on_a_road(0, 1), [{"capacity": 1}, {"capacity": 2}], reload=0)
    activity = Evaluation(model, filled_in(model, only_dcs(model.network, np.array([0])))).activity
    instance = Instance(model, activity, np.array([0]), np.array([1]))
    route = pyvrp.Route(instance.data, [pyvrp.Activity("D1"), pyvrp.Activity("C0")], 0)
    changed = kind_change._changed(pyvrp.Solution(instance.data, [route]), instance, Random(0))
    assert [(one.stops, one.kind) for one in instance.routes(changed)] == [((1,), 1)]


def test_full_vans_leave_from_the_server_that_brings_the_rest():
    problem = on_a_road(0, 21, 10, 11, depots=2, dcs=2, demand=[0, 0, 11, 1])
    problem = problem.but(assigned=[-1, -1, -1, 1])
    found = solved(with_fleet(problem, [{"capacity": 10}]))
    assert found.objective == 22 + 22
