"""Savings that count cash alone, compare like with like, and mean the same in any unit."""

import os
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario, read_scenario
from depotwise.config.scenario import KM_PER_MILE, RULE_SETTINGS
from depotwise.pipeline import run
from depotwise.pipeline.planning.cautions import warn_of_plans
from depotwise.pipeline.planning.workers import Workers
from depotwise.pipeline.views import Views
from tests.pipeline.views.studies import road_km, road_sites, study, with_solution

from .road import DEMAND, fixed, loaded, plan_of, solved

#: A value of each setting in km that changes the plan of the loaded road, under these others.
IN_KM = {
    "max_round_trip": (25, {"dcs": 2, "tour_rate": 9}),
    "max_tour": (205, {}),
    "service_distance": (9, {"service_share": 100, "dcs": "auto", "fixed_cost": 50}),
    "max_route": (30, {"delivery": "routes"}),
    "over_limit_rate": (3, {"max_round_trip": 10}),
    "inbound_rate": (0.3, {"supply": "direct"}),
}


@pytest.mark.parametrize("key", [each.key for each in RULE_SETTINGS if "distance" in each.unit])
def test_a_setting_in_miles_gives_the_cost_that_it_gives_in_km(key):
    value, others = IN_KM.get(key, (0.3, {}))
    in_km = {"retailer_rate": 1, "tour_rate": 1, **others, key: value}
    in_miles = {
        name: given * KM_PER_MILE
        if name.endswith("_rate")
        else given / KM_PER_MILE
        if name.startswith("max_") or name.endswith("_distance")
        else given
        for name, given in in_km.items()
    }
    plan, twin = plan_of(loaded(), **in_km), plan_of(loaded(), units="miles", **in_miles)
    assert twin["costs"] == pytest.approx(plan["costs"])
    assert twin["current"]["costs"] == pytest.approx(plan["current"]["costs"])
    assert plan["objective"] != plan_of(loaded(), **others, **{key: 3 * value})["objective"]


@pytest.mark.parametrize(
    "settings",
    [
        {"outbound_rate": 0.5, "handling_cost": 2},
        {"supply": "direct", "truck_capacity": 4, "inbound_rate": 0.2, "capacity": 30},
        {"delivery": "routes", "van_capacity": 10},
    ],
)
def test_a_demand_factor_is_the_same_as_a_table_with_more_demand(settings):
    grown = loaded().assign(demand=lambda t: 3 * t["demand"], trips=lambda t: 3 * t["trips"])
    plan, twin = plan_of(loaded(), demand_factor=3, **settings), plan_of(grown, **settings)
    assert twin["costs"] == pytest.approx(plan["costs"])
    assert twin["current"]["costs"] == pytest.approx(plan["current"]["costs"])


def test_a_penalty_is_no_saving_and_pays_nothing_back():
    ids = ["old", "new", "shop"]
    sites = pd.DataFrame({"id": ids, "role": ["candidate", "candidate", "retailer"]})
    km = pd.DataFrame([[0, 20, 60], [20, 0, 50], [60, 50, 0]], ids, ids)
    prices = {"over_limit_rate": 50, "open_cost": 10_000, "horizon": 52}
    scenario = Scenario(supply="none", dc_sites="candidates", max_round_trip=100, **prices)
    found = run(scenario, sites=sites.assign(current_dc=[True, False, False]), km=km)
    row, plan = found.summary.iloc[0], found.plans[0]
    assert row[["saved_cost", "payback_periods", "current_penalty"]].tolist() == [20, 500, 1000]
    assert (plan["running_cost"], plan["current"]["running_cost"]) == (100, 120)
    assert "100.00 against 120.00 today" in found.headline
    assert "counted apart: 0.00, against 1,000.00 today" in found.headline


@pytest.mark.parametrize("rules", [{}, {"facilities_serve": False}, {"delivery": "routes"}])
def test_a_retailer_that_becomes_a_facility_keeps_its_demand(rules):
    variants = {"plant": {"add_facility": "f"}}
    _, variant = solved(loaded(), handling_cost=1, variants=variants, **rules).plans
    assert variant["costs"]["handling"] == sum(DEMAND.values())
    assert (variant["served_by"]["f"], variant["status"]) == ("f", "optimal")


def test_that_demand_counts_against_the_facilitys_capacity():
    sites, variants = loaded(capacity={"f": 7}), {"plant": {"add_facility": "f"}}
    _, variant = solved(sites, dcs=0, variants=variants).plans
    assert [shop for shop, server in variant["served_by"].items() if server == "f"] == ["f"]


def test_demand_on_a_row_that_is_no_retailer_is_named():
    notices = solved(road_sites(demand=DEMAND | {"F": 50})).notices
    assert any("The demand of 1 facility or candidate is left out" in text for text in notices)


def test_what_an_idle_dc_costs_is_unallocated():
    sites = fixed(role=["facility", *5 * ["retailer"], "candidate"])
    sites.loc[6, "dc"] = "must"
    found = solved(sites, dcs=3, fixed_cost=7, supply="none")
    assert found.plans[0]["unallocated_cost"] == found.summary["unallocated_cost"][0] == 7
    assert found.sites["cost_to_serve"].sum() + 7 == pytest.approx(found.plans[0]["running_cost"])


def test_no_km_are_driven_where_trips_are_neither_given_nor_priced():
    by_unit = {"retailer_rate": 0, "outbound_rate": 1, "retailer_co2": 1, "supply": "none"}
    found = solved(loaded(trips=7 * [1]), **by_unit)
    assert "drive" not in found.headline
    assert found.summary[["retailer_km", "saved_km", "co2_kg"]].isna().all(axis=None)
    assert "It drives" in solved(loaded(), **by_unit).headline


def test_with_one_depot_and_no_choice_nothing_is_saved():
    points = np.random.default_rng(0).uniform(0, 100, (400, 2))
    ids = [f"s{number}" for number in range(400)]
    km = pd.DataFrame(np.linalg.norm(points[:, None] - points, axis=2), ids, ids)
    sites = pd.DataFrame({"id": ids, "role": ["candidate"] + 399 * ["retailer"]})
    sites = sites.assign(current_dc=sites["role"] == "candidate", demand=[None] + 399 * [1])
    vans = {"delivery": "routes", "van_capacity": 12, "supply": "none", "dc_sites": "candidates"}
    row = run(Scenario(time_limit=0.4, **vans), sites=sites, km=km).summary.iloc[0]
    assert (row["saved_cost"], row["saved_cost_in_place"]) == (0, 0)


def test_todays_vans_are_proven_as_the_plans_are(shared_data):
    scenario = read_scenario(shared_data.parent / "cases/figures/todays-best/scenario.toml")
    best = run(scenario).plans[0]["current"]["optimised"]
    assert best["objective"] == pytest.approx(140.88, abs=0.005)


def test_a_rushed_plan_claims_no_saving():
    views = with_solution(study(open_cost=5), status="feasible", rushed=True)
    cautions = warn_of_plans(views.results.plans, views.results.scenario)
    views = Views(replace(views.results, cautions=cautions))
    assert views.summary[["saved_cost", "payback_periods"]].isna().all(axis=None)
    assert "too short" in " ".join(views.headline)
    assert "less" not in " ".join(views.headline)


@pytest.mark.parametrize("sweep", [{"dcs": "0..100000"}, {"dcs": "1..99", "max_moved": "0..99"}])
def test_an_endless_sweep_is_refused(sweep):
    with pytest.raises(InputError, match="Give a shorter range"):
        run(Scenario(**sweep), sites=road_sites(), km=road_km())


def test_workers_follow_the_cores_that_the_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _pid: {3}, raising=False)
    with Workers(None, threading.Event()) as workers:
        assert workers._threads._max_workers == 1


def test_a_shop_that_no_van_can_reach_is_named():
    km = road_km()
    km.loc["d", km.columns != "d"] = km.loc[km.index != "d", "d"] = np.nan
    for dcs in ({"dcs": 0}, {"dcs": 1, "facilities_serve": False}):
        scenario = Scenario(delivery="routes", supply="none", **dcs)
        assert "Site d" in run(scenario, sites=loaded(), km=km).plans[0]["reason"]
