"""Each key and column reaches the model, in km whatever was typed."""

import numpy as np
import pytest

from depotwise.config import InputError
from depotwise.config.scenario import KM_PER_MILE
from tests.pipeline.views.studies import road_sites

from .road import fixed, loaded, plan_of, prepared, solved


@pytest.mark.parametrize(
    ("rules", "part", "cost"),
    [
        # Unit-km out: a 1 x 8, c 3 x 10, d 4 x 10, f 6 x 10.
        ({"outbound_rate": 0.1}, "retailers", 76 + 13.8),
        ({"retailer_hour_rate": 30}, "retailers", 76 + 76),
        ({"demand_factor": 1.5}, "retailers", 114),
        ({"handling_cost": 2}, "handling", 42),
        ({"tour_hour_rate": 30, "stop_minutes": 10}, "tours", 220 + 220 + 10),
        ({"truck_cost": 7}, "tours", 227),
        ({"supply": "direct"}, "tours", 40 + 220),
        ({"supply": "none"}, "tours", 0),
        # b hands out 5 units and e 15.
        ({"supply": "direct", "inbound_rate": 0.01}, "tours", 260 + 1 + 16.5),
        ({"supply": "direct", "truck_capacity": 50}, "tours", 0.1 * 40 + 0.3 * 220),
        ({"facilities_serve": False}, "retailers", 76 - 16 + 24),
        ({"open_cost": 50, "horizon": 10}, "opening", 5),
        ({"close_cost": 30, "horizon": 10}, "closing", 3),
    ],
)
def test_a_key_sets_its_part_of_the_cost(rules, part, cost):
    assert plan_of(fixed(), **rules)["costs"][part] == pytest.approx(cost)


def test_a_sites_own_value_goes_before_the_scenarios():
    sites = fixed(handling_cost={"e": 0}, stop_minutes={"b": 25})
    plan = plan_of(sites, handling_cost=1, stop_minutes=5)
    assert plan["costs"]["handling"] == 6
    assert plan["tours"][0]["minutes"] == 440 + 25 + 5


@pytest.mark.parametrize(
    ("sites", "rules"),
    [
        (road_sites(), {"max_round_trip_minutes": 39}),
        (road_sites(max_round_trip_minutes=39), {}),
        (fixed(), {"max_tour_minutes": 439}),
    ],
)
def test_a_limit_in_minutes_can_rule_out_every_plan(sites, rules):
    assert plan_of(sites, **rules)["status"] == "infeasible"


def test_in_miles_rates_and_limits_are_for_a_mile_and_the_plan_file_stays_in_km():
    study = solved(units="miles", retailer_rate=2, tour_rate=2, max_round_trip=12.5)
    (plan,) = study.plans
    assert (plan["retailer_km"], plan["tour_km"]) == (76, 220)
    assert plan["max_round_trip_km"] == pytest.approx(12.5 * KM_PER_MILE)
    assert plan["objective"] == pytest.approx(2 * 296 / KM_PER_MILE)
    assert "a round-trip limit of 12.5 miles" in study.headline
    assert " km" not in study.headline


def test_a_plain_list_of_shops_is_enough_for_a_greenfield_study():
    plan = plan_of(road_sites()[["id"]][1:], supply="none", dcs=2)
    assert (plan["open_dcs"], plan["objective"], plan["tours"]) == (["b", "e"], 84, [])


def test_direct_supply_is_listed_by_dc():
    plan = plan_of(fixed(), supply="direct", truck_capacity=50)
    lanes = [(x["dc"], x["facility"], x["load"], x["truckloads"]) for x in plan["supply"]]
    assert lanes == [("b", "F", 5, 0.1), ("e", "F", 15, 0.3)]
    assert plan["tours"] == []


def test_only_direct_supply_has_lanes():
    assert solved(fixed(), supply="direct").supply["dc"].tolist() == ["b", "e"]
    assert solved(fixed()).supply.empty


def test_with_candidates_only_their_distances_are_kept_and_used():
    sites = road_sites(role=["facility", *["retailer"] * 5, "candidate"])
    study = solved(sites, dc_sites="candidates")
    assert study.plans[0]["open_dcs"] == ["b", "f"]
    assert (list(study.km.index), study.km.shape[1]) == (["F", "b", "c", "f"], 7)
    assert "with 2 DCs at the candidates" in study.headline


def test_the_model_shares_the_distances_of_the_candidates_and_makes_no_copy():
    results = solved(dc_sites="candidates")._results
    kept, used = results.measures.km, results.plans[0].model.network.km
    assert np.shares_memory(used.outward, kept.outward.to_numpy())
    assert np.shares_memory(used.inward, kept.inward.to_numpy())


def test_a_variant_may_open_a_dc_where_no_candidate_is():
    plans = solved(dc_sites="candidates", variants={"far": {"open": "e"}}).plans
    assert [plan["open_dcs"] for plan in plans] == [["b", "c"], ["b", "e"]]


@pytest.mark.parametrize(
    ("rules", "names"),
    [
        ({"inbound_rate": 1}, "inbound_rate needs supply"),
        ({"van_capacity": 5}, "van_capacity needs delivery"),
        ({"supply": "none", "truck_cost": 5}, "truck_cost needs supply"),
        ({"dcs": 0, "facilities_serve": False}, "dcs is 0 and facilities_serve"),
        ({"variants": {"x": {"rounds": 2}}}, "Variant 'x': rounds needs delivery"),
    ],
)
def test_settings_that_contradict_each_other_are_both_named(rules, names):
    with pytest.raises(InputError, match=names):
        prepared(loaded(), **rules).solve()


def test_a_variant_sheds_the_settings_that_it_has_no_use_for():
    study = solved(
        fixed(), supply="direct", inbound_rate=0.01, variants={"tours": {"supply": "tours"}}
    )
    assert [plan["objective"] for plan in study.plans] == [353.5, 296]


def test_a_price_for_a_unit_needs_demand():
    with pytest.raises(InputError, match="With outbound_rate, demand counts") as caught:
        solved(outbound_rate=1)
    assert caught.value.key == "demand"


def test_a_setting_without_effect_is_named():
    notices = solved(supply="direct", vehicles=3, horizon=5).notices
    assert sum("vehicles has no effect" in n or "horizon has no effect" in n for n in notices) == 2
