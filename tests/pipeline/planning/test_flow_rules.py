"""Products, split sourcing, stock and service, from the scenario to the outputs."""

import json

import geopandas as gpd
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario, read_scenario
from depotwise.pipeline import prepare

from .road import loaded, solved

SITES = """id,role,lat,lon,current_dc
Ale,facility,5,0.0,
Gin,facility,5,1.0,
A,retailer,5,0.1,yes
B,retailer,5,0.2,
C,retailer,5,0.8,yes
"""
PLACES = {"Ale": 0, "Gin": 100, "A": 10, "B": 20, "C": 80}
ORDERS = "customer,product,quantity\nA,ale,3\nA,gin,1\nB,ale,4\nC,gin,8\n"


@pytest.fixture
def brewery(tmp_path):
    """Plants at both ends of a road of 100 km each make one product."""
    tables = {"sites": SITES, "orders": ORDERS, "products": "product,facility\nale,Ale\ngin,Gin\n"}
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    km = pd.DataFrame({a: {b: abs(x - y) for b, y in PLACES.items()} for a, x in PLACES.items()})
    files = {name: tmp_path / f"{name}.csv" for name in tables}
    return prepare(Scenario(**files, truck_capacity=2, facilities_serve=False), km=km)


def test_each_product_comes_from_its_maker_in_the_plan_and_today(brewery):
    (plan,) = brewery.solve().plans
    flows = {(one["from"], one["to"], one["product"]): one["load"] for one in plan["flows"]}
    assert flows == {("Ale", "A", "ale"): 7, ("Gin", "A", "gin"): 1, ("Gin", "C", "gin"): 8}
    inbound = 7 * 10 + 1 * 90 + 8 * 20
    assert plan["costs"]["tours"] == plan["current"]["costs"]["tours"] == inbound


def test_todays_stock_costs_what_was_given(brewery):
    (plan,) = brewery.solve(current_stock_cost=100, dcs=1).plans
    assert plan["current"]["costs"]["stock"] == pytest.approx(100)
    assert plan["costs"]["stock"] == pytest.approx(100 / 2**0.5)


def test_a_plan_is_priced_the_same_when_it_is_given_back(brewery):
    rules = {"sourcing": "split", "capacity": 9, "stock_cost": 10, "dcs": 2}
    (plan,) = brewery.solve(**rules).plans
    (again,) = brewery.evaluate(plan, **rules).plans
    assert (again["objective"], again["violations"]) == (pytest.approx(plan["objective"]), [])


def test_a_given_design_is_told_which_rules_it_breaks(brewery):
    design = {"open_dcs": ["A"], "supply": [{"dc": "A", "facility": "Ale"}]}
    (plan,) = brewery.evaluate(design, service_share=90, service_distance=10).plans
    broken = {one["rule"]: one["sites"] for one in plan["violations"]}
    assert (broken, plan["served_within"]) == ({"products": ["A"], "service_share": ["C"]}, 50)


def test_shares_are_swept_and_the_first_with_a_plan_is_featured(brewery, tmp_path):
    study = brewery.solve(service_share="100%, 75%, 50%", service_distance=5, dcs="1..2")
    steps = {(p["service_share"], p["dcs"]): p["served_within"] for p in study.plans}
    assert steps == {
        **dict.fromkeys([(100, 1), (100, 2), (75, 1)]),
        **{(75, 2): 75, (50, 1): 50, (50, 2): 75},
    }
    assert [(p["service_share"], p["dcs"]) for p in study.plans if p["featured"]] == [(75, 2)]
    study.write(tmp_path / "out")
    flows = gpd.read_file(tmp_path / "out" / "plan.gpkg", layer="product_flows")
    assert flows.groupby("product")["load"].sum().to_dict() == {"ale": 7, "gin": 9}
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "What service costs" in report
    assert "Stock is left out" in report
    assert (
        json.loads((tmp_path / "out" / "plan.json").read_text())["settings"]["supply"] == "direct"
    )


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"service_share": 90}, "needs a limit"),
        ({"service_share": 0.95, "service_distance": 5}, "write a percentage"),
        ({"stock_cost": 1, "current_stock_cost": 1}, "Give only one"),
        ({"stock_exponent": 1.5}, "stock_exponent"),
        ({"sourcing": "split", "delivery": "routes"}, "sourcing needs delivery"),
        ({"supply": "tours"}, 'need "direct"'),
        ({"method": "paper"}, "`products`"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(brewery, rules, words):
    with pytest.raises(InputError, match=words):
        brewery.solve(**rules)


def test_the_carrier_study_costs_what_an_independent_program_found(shared_data):
    scenario = read_scenario(shared_data / "carrier" / "scenario.toml")
    (plan,) = prepare(scenario).solve().plans
    assert (plan["status"], round(plan["objective"])) == ("optimal", 23_644_208)
    assert round(plan["current"]["optimised"]["objective"]) == 25_459_453


def test_a_variants_rules_do_not_change_the_price_of_stock():
    variants = {"only DCs": {"facilities_serve": False}}
    sites = loaded(dc={"a": "must"})
    own, variant = solved(sites, dcs=1, current_stock_cost=900, variants=variants).plans
    assert own["served_by"] == variant["served_by"]
    assert own["costs"]["stock"] == pytest.approx(variant["costs"]["stock"])
