"""Van routes through the pipeline."""

import pytest

from depotwise.pipeline.views import Views
from tests.pipeline.views.studies import with_solution

from .road import fixed, prepared

VANS = {"delivery": "routes", "van_capacity": 10, "method": "search", "time_limit": 0.4}


@pytest.fixture(scope="module")
def study():
    return prepared(fixed(), **VANS, variants={"no vans": {"delivery": "direct"}}).solve()


def test_the_plan_lists_each_van(study):
    plan = study.plans[0]
    assert sorted(stop for van in plan["routes"] for stop in van["stops"]) == ["a", "c", "d", "f"]
    assert (plan["retailer_km"], plan["objective"]) == (76, 296)
    assert sum(van["load"] for van in plan["routes"]) == 14


def test_each_van_is_a_line_on_the_map(study):
    assert study.routes["km"].sum() == 76
    assert all(line.is_closed and line.length > 0 for line in study.routes.geometry)


def test_today_is_routed_too(study):
    # From c, one van takes d and f (180 km), and one e (160), or d with e (160) and f (180).
    assert study.plans[0]["current"]["retailer_km"] == 16 + 160 + 180
    assert "vans are routed by the same search" in study.headline


def test_a_variant_without_vans_has_its_own_today(study):
    assert (study.plans[1]["routes"], study.plans[1]["current"]["retailer_km"]) == ([], 656)


def test_trips_are_said_to_have_no_effect(study):
    assert any("trips has no effect" in notice for notice in study.notices)


@pytest.mark.parametrize(("bound", "nearness"), [(290, "within 2.07%"), (150, "best found")])
def test_a_weak_bound_is_not_given_as_a_percentage(study, bound, nearness):
    views = with_solution(Views(study._results), lower_bound=bound)
    assert views.overall.nearness == nearness
    assert ("% of the best possible" in " ".join(views.headline)) == (bound == 290)


def test_the_cost_to_serve_adds_up_to_the_total(study):
    assert study.sites["cost_to_serve"].sum() == pytest.approx(296)


def test_an_earlier_plan_with_routes_is_a_start(study):
    again = prepared(fixed(), **VANS).solve(start=study, van_capacity=6)
    assert max(van["load"] for van in again.plans[0]["routes"]) <= 6
