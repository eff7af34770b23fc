"""`prepared.evaluate` on the straight road of road.py."""

import pytest

from depotwise.config import InputError, Scenario
from depotwise.pipeline import prepare
from tests.pipeline.views.studies import road_km

from .road import loaded, prepared


def evaluated(design, sites=None, **settings):
    (plan,) = prepared(sites, **settings).evaluate(design).plans
    return plan


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"supply": "direct", "truck_capacity": 4, "open_cost": 9, "horizon": 3},
        {"delivery": "routes", "van_capacity": 4, "retailer_hour_rate": 30, "stop_minutes": 5},
        {"supply": "none", "max_round_trip": 18, "over_limit_rate": 2},
    ],
)
def test_a_plan_evaluates_to_itself(settings):
    ready = prepared(loaded(), **settings)
    (plan,) = ready.solve().plans
    for design in (plan, {"open_dcs": plan["open_dcs"]}):
        (again,) = ready.evaluate(design).plans
        assert (again["status"], again["violations"], again["lower_bound"]) == (
            "feasible",
            [],
            None,
        )
        assert again["costs"] == pytest.approx(plan["costs"])


def test_what_is_given_is_kept_and_the_rest_is_chosen():
    tours = [{"facility": "F", "stops": ["e", "a", "d"]}]
    plan = evaluated({"open_dcs": ["a", "d", "e"], "served_by": {"f": "d"}, "tours": tours})
    assert [(tour["stops"], tour["km"]) for tour in plan["tours"]] == [(["e", "a", "d"], 404)]
    assert plan["served_by"] == {"a": "a", "b": "a", "c": "a", "d": "d", "e": "e", "f": "d"}


def test_assignments_are_chosen_so_that_given_tours_fit_their_trucks():
    tours = [{"facility": "F", "stops": ["d", "e"]}, {"facility": "F", "stops": ["c"]}]
    design = {"open_dcs": ["c", "d", "e"], "tours": tours}
    plan = evaluated(design, loaded(), truck_capacity=10, vehicles=2)
    assert (plan["violations"], plan["served_by"]["f"]) == ([], "c")


def test_a_given_route_stays_and_the_other_shops_are_routed():
    design = {"open_dcs": ["d"], "routes": [{"server": "d", "stops": ["f", "c"]}]}
    plan = evaluated(design, loaded(), delivery="routes", supply="none")
    routes = {(route["server"], frozenset(route["stops"])) for route in plan["routes"]}
    assert routes == {("d", frozenset("fc")), ("d", frozenset("e")), ("F", frozenset("ab"))}


@pytest.mark.parametrize(
    ("design", "settings", "rule", "sites"),
    [
        ({"open_dcs": ["b", "d"]}, {"max_round_trip": 30}, "max_round_trip", ["f"]),
        ({"open_dcs": ["e"]}, {"dcs": 2}, "dcs", ["e"]),
        ({"open_dcs": ["a", "e"]}, {"max_moved": 1}, "max_moved", ["a", "e"]),
        ({"open_dcs": ["e"]}, {"dc_sites": "candidates"}, "dc_sites", ["e"]),
        ({"open_dcs": ["e"], "served_by": {"f": "e"}}, {"capacity": 9}, "capacity", ["e"]),
        ({"open_dcs": ["e"]}, {"max_tour": 200}, "max_tour", ["e"]),
    ],
)
def test_a_broken_rule_is_listed_with_its_sites(design, settings, rule, sites):
    study = prepared(loaded(), **settings).evaluate(design)
    assert study.plans[0]["status"] == "violates"
    assert study.plans[0]["violations"] == [{"rule": rule, "sites": sites}]
    assert f"Site {sites[0]}" in study.headline.partition("The design breaks a rule")[2]
    assert "proven" not in study.headline


def test_a_rule_that_can_be_kept_is_kept_beside_one_that_cannot():
    plan = evaluated({"open_dcs": ["b", "e"]}, loaded(), max_tour=100, capacity=11)
    assert [each["rule"] for each in plan["violations"]] == ["max_tour"]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (["b"], "mapping whose open_dcs"),
        ({"open_dcs": "b"}, "a list of ids"),
        ({"open_dcs": ["z"]}, "'z' is not the id"),
        ({"open_dcs": ["F"]}, "F is a facility"),
        ({"open_dcs": ["b"], "serverd_by": {}}, "Did you mean served_by"),
        ({"open_dcs": ["b"], "served_by": {"a": "c"}}, "c is no facility or open DC"),
        ({"open_dcs": ["b"], "tours": [{"facility": "F", "stops": ["b", "b"]}]}, "already"),
        ({"open_dcs": ["b"], "tours": [["F", "b"]]}, "it must be a list such as"),
        ({"open_dcs": ["b"], "supply": [{"dc": "b", "facility": "F"}]}, 'pass supply="direct"'),
    ],
)
def test_a_design_that_makes_no_sense_is_refused(design, words):
    with pytest.raises(InputError, match=words):
        prepared().evaluate(design)


def test_an_evaluated_design_has_all_the_outputs(tmp_path):
    study = prepared().evaluate({"open_dcs": ["d"]}, max_round_trip=30)
    assert {"report.html", "plan.xlsx", "plan.gpkg"} <= {p.name for p in study.write(tmp_path)}
    assert "Breaks rules" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("delivery", ["direct", "routes"])
def test_a_design_that_misses_a_shop_claims_no_saving(delivery):
    km = road_km()
    km.loc["f", [*"Fabcde"]] = km.loc[[*"Fabcde"], "f"] = None
    study = prepare(Scenario(delivery=delivery), sites=loaded(), km=km).evaluate(
        {"open_dcs": ["a"]}
    )
    assert "f" in study.plans[0]["violations"][0]["sites"]
    assert study.summary["saved_cost"].isna().all()
    assert "no saving is given" in study.headline
    assert len(study.plans[0]["routes"]) <= 2


def test_a_dc_too_large_for_a_truck_is_named_and_its_vans_are_still_routed():
    settings = {"delivery": "routes", "truck_capacity": 15, "facilities_serve": False}
    plan = evaluated({"open_dcs": ["a"]}, loaded(), **settings)
    assert ([each["rule"] for each in plan["violations"]], len(plan["routes"])) == (
        ["truck_capacity"],
        1,
    )


def test_any_number_of_dcs_will_do_where_none_is_asked_for():
    plan = evaluated({"open_dcs": iter("bce")}, dc_sites="candidates")
    assert plan["violations"] == [{"rule": "dc_sites", "sites": ["e"]}]


def test_a_design_may_be_for_one_region():
    ready = prepared(loaded(region=["West;East", *["West"] * 3, *["East"] * 3]))
    assert [p["region"] for p in ready.evaluate({"open_dcs": ["e"], "region": "east"}).plans] == [
        "East"
    ]
    with pytest.raises(InputError, match="there is no region 'North'"):
        ready.evaluate({"open_dcs": ["e"], "region": "North"})
