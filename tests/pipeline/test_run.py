import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest

from depotwise.config import InputError, Scenario
from depotwise.pipeline import run
from tests.pipeline.town import town_km, town_sites


def study(sites=None, executor=None, **settings):
    sites = town_sites() if sites is None else sites
    return run(Scenario(**settings), sites=sites, km=town_km(), executor=executor)


def column(plans, key):
    return [plan[key] for plan in plans]


def test_each_region_gets_todays_number_of_dcs_and_a_comparison():
    west, east = study(max_round_trip=30).plans
    assert (west["region"], west["dcs"], west["status"]) == ("West", 2, "optimal")
    assert (west["retailer_km"], west["tour_km"], west["lower_bound"]) == pytest.approx(
        (16, 60, 76)
    )
    assert west["served_by"]["D"] == "C"
    today = west["current"]
    assert (today["retailer_km"], today["direct_km"], today["tour_km"]) == (84, 44, 24)
    assert (today["over_limit"], today["farthest_km"]) == (["C", "D"], 48)
    assert east["tours"] == [{"facility": "F2", "stops": ["E"], "km": 20, "load": 0}]


def test_without_a_today_the_number_of_dcs_must_be_given():
    sites = town_sites(current_dc="no")
    with pytest.raises(InputError, match="--dcs"):
        study(sites)
    assert column(study(sites, dcs=1).plans, "current") == [None, None]


def test_the_number_of_dcs_can_differ_by_region():
    assert column(study(dcs={"west": 0}).plans, "dcs") == [0, 1]
    with pytest.raises(InputError, match=r"no region 'North'\. Choose from: West, East"):
        study(dcs={"North": 1})


def test_one_region_can_be_planned_alone():
    result = study(region="east", dcs={"West": 3, "East": 2})
    assert [(plan["region"], plan["dcs"]) for plan in result.plans] == [("East", 2)]
    assert list(result.km) == ["F2", "E", "G"]


def test_a_sweep_has_a_plan_for_each_number_and_limit_and_features_todays_number():
    plans = study(region="West", dcs="1..3", max_round_trip=[12, 4]).plans
    assert [(p["max_round_trip_km"], p["dcs"], p["objective"]) for p in plans] == [
        *[(4, 1, None), (4, 2, None), (4, 3, 76)],
        *[(12, 1, None), (12, 2, 76), (12, 3, 72)],
    ]
    assert column(plans, "featured") == [False] * 4 + [True, False]
    assert "within it: 3" in plans[0]["reason"]


@pytest.mark.parametrize(("fixed_cost", "dcs"), [(1, 3), (10, 2), (40, 1), (200, 0)])
def test_auto_finds_the_cheapest_number_of_dcs(fixed_cost, dcs):
    # The best km with 0 to 4 DCs: 176, 112, 76, 72 (A and B with C) and 72.
    (plan,) = study(region="West", dcs="auto", fixed_cost=fixed_cost).plans
    assert plan["dcs"] == dcs
    assert plan["costs"]["fixed"] == dcs * fixed_cost


def test_variants_change_sites_and_rules_and_keep_today():
    variants = {
        "no C": {"close": "C"},
        "stay": {"max_moved": 0},
        "factory": {"add_facility": "D", "dcs": 1},
        "keep D": {"open": "D"},
    }
    plans = {(p["variant"], p["region"]): p for p in study(variants=variants).plans}
    assert "C" not in plans["no C", "West"]["open_dcs"]
    assert plans["stay", "West"]["open_dcs"] == ["A", "B"]
    assert plans["factory", "West"]["served_by"]["C"] == "D"
    assert "D" in plans["keep D", "West"]["open_dcs"]
    assert plans["no C", "East"] == plans[None, "East"] | {"variant": "no C"}
    assert {plans[name, "West"]["current"]["retailer_km"] for name in variants} == {84}


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ({"close": "Z"}, "Z is not an id"),
        ({"close": "F1"}, "use remove_facility"),
        ({"remove_facility": "A"}, "use close"),
        ({"remove_facility": "F1"}, "without a facility"),
        ({"close": "A", "open": "A"}, "named twice"),
    ],
)
def test_a_faulty_variant_is_named(variant, message):
    with pytest.raises(InputError, match=f"Variant 'x'.*{message}"):
        study(variants={"x": variant})


def test_ignoring_regions_gives_one_plan_and_says_what_the_borders_cost():
    result = study(town_sites(region=["W", "W", "W", "W", "E", "E", "E", "E"]), ignore_regions=True)
    assert [(plan["region"], plan["dcs"]) for plan in result.plans] == [("all", 3)]
    assert "borders" in result.headline


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        (["West"] * 4 + ["Wast"] + ["East"] * 3, "region Wast has no facility"),
        (["West"] * 4 + ["Wests"] + ["East"] * 3, "Did you mean West"),
        (["West"] * 4 + [""] + ["East"] * 3, "it has no region"),
        (["West"] * 4 + ["West;East"] + ["East"] * 3, "only a facility"),
    ],
)
def test_a_faulty_region_is_refused(regions, message):
    with pytest.raises(InputError, match=message):
        study(town_sites(region=regions))


def test_a_facility_can_serve_two_regions_and_a_joint_overload_is_reported(caplog):
    sites = town_sites(
        region=["West;East"] + ["West"] * 4 + ["East"] * 3,
        role=["facility"] + ["retailer"] * 7,
        demand=[0] + [1] * 7,
        capacity=[5] + [None] * 7,
    )
    assert [plan["tours"][0]["facility"] for plan in study(sites).plans] == ["F1", "F1"]
    assert "capacity of 5 in each region, but serves 7" in caplog.text


def test_site_columns_reach_the_model():
    sites = town_sites(
        trips=[1, 1, 1, 1, 0.5, 1, 1, 1],
        dc=["", "must", "", "never", "", "", "", ""],
        max_round_trip=[None, None, None, 12, None, None, None, None],
        fixed_cost=[None, 7, None, None, None, None, None, None],
    )
    (plan,) = study(sites, region="West", fixed_cost=2).plans
    assert (plan["open_dcs"], plan["objective"]) == (["A", "D"], 4 + 12 + 72 + 7 + 2)


def test_a_soft_limit_lists_who_is_beyond_it():
    (plan,) = study(region="East", dcs=0, max_round_trip=25, over_limit_rate=10).plans
    assert (plan["over_limit"], plan["costs"]["over_limit"]) == (["G"], 30)


def test_capacities_need_demands():
    with pytest.raises(InputError, match="no demand"):
        study(capacity=5)


def test_a_site_that_the_matrix_lacks_is_named():
    with pytest.raises(InputError, match="no row or no column for 1 site: G"):
        run(Scenario(), sites=town_sites(), km=town_km().drop(columns="G"))


def test_a_plan_that_fails_the_check_is_never_returned(monkeypatch):
    from depotwise.config.errors import PlanCheckError
    from depotwise.optimize.engines.baselines import figure_one

    honest = figure_one.paper
    monkeypatch.setattr(
        figure_one, "paper", lambda *given, **named: replace(honest(*given, **named), tour_km=0)
    )
    with pytest.raises(PlanCheckError):
        study(method="paper")


def test_worker_processes_give_the_same_plans():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as workers:
        assert study(executor=workers, dcs="1..2").plans == study(dcs="1..2").plans


def test_a_dask_cluster_gives_the_same_plans():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert study(executor=client.get_executor(), dcs="1..2").plans == study(dcs="1..2").plans
