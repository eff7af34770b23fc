"""Alternatives, outages and regret as a study gives them, on the straight road of road.py."""

import json
import threading
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import openpyxl
import pyogrio
import pytest

from depotwise.config.messages import listening
from tests.pipeline.views.studies import road_sites, two_regions

from .road import fixed, loaded, plan_of, prepared, solved

#: Retailers pay their round trips, b and e twice. A DC costs 100. The best are b and e: 84 + 200.
GREENFIELD = {"supply": "none", "facilities_serve": False, "dcs": "auto", "fixed_cost": 100}
FUTURES = {"Dear DCs": {"fixed_cost_factor": 8}, "Dear freight": {"freight_factor": 3}}
ALL = {"alternatives": 2, "outages": True, "regret": True, "variants": FUTURES}


def test_alternatives_come_cheapest_first_with_a_stand_in_for_each_dc():
    plan = plan_of(**GREENFIELD, alternatives=2)
    assert (plan["open_dcs"], plan["objective"]) == (["b", "e"], 284)
    others = [(one["objective"], one["proven"]) for one in plan["alternatives"]]
    assert (others, plan["alternatives"][0]["open_dcs"]) == ([(324, True)] * 2, ["c", "e"])
    assert {one["dc"]: one["objective"] for one in plan["stand_ins"]} == {"b": 324, "e": 324}


def test_an_outage_opens_no_replacement_and_the_lost_dc_is_still_paid_for():
    lost_b, _ = plan_of(**GREENFIELD, outages=True)["outages"]
    assert lost_b["objective"] == 200 + 2 * (102 + 2 * 90 + 80 + 10 + 10)
    assert (lost_b["unserved"], lost_b["reassigned"]) == (0, dict.fromkeys("abc", "e"))


def test_an_outage_leaves_unserved_whom_a_limit_puts_out_of_reach():
    study = solved(fixed(), dcs=2, max_round_trip=170, outages=True)
    _, lost_e = study.plans[0]["outages"]
    assert (lost_e["unserved"], lost_e["unserved_retailers"]) == (11, ["e", "f"])
    assert "The worst DC to lose is" in study.headline
    assert "2 retailers would go short" in study.headline


@pytest.mark.parametrize("kind", [{}, {"delivery": "routes"}, {"sourcing": "split"}])
def test_an_outage_fills_the_capacity_that_is_left(kind):
    settings = GREENFIELD | {"dcs": 2, "capacity": 15.5, "time_limit": 4}
    outages = plan_of(fixed(), **settings, **kind, outages=True)["outages"]
    assert [one["unserved"] for one in outages] == [21 - (15.5 if "sourcing" in kind else 15)] * 2


def test_an_outage_reports_a_service_share_and_does_not_keep_it():
    promise = {"service_share": 100, "service_distance": 20}
    lost_b, _ = plan_of(fixed(), **GREENFIELD | {"dcs": 2}, **promise, outages=True)["outages"]
    assert (lost_b["unserved"], lost_b["served_within"]) == (0, pytest.approx(100 * 15 / 21))


def test_each_region_has_its_own_analyses_and_the_regret_covers_all():
    views = two_regions(**ALL, dcs=1)
    assert {*views.firmness.outages["region"]} == {*views.firmness.regret["region"]}
    assert views.firmness.regret["region"].value_counts().tolist() == [9, 9]
    assert views.firmness.regret_matrix.under == [None, *FUTURES]


def test_the_outages_of_a_given_design_are_priced():
    study = prepared(**GREENFIELD, **ALL).evaluate({"open_dcs": ["a", "f"]})
    (plan,) = study.plans
    assert ([one["dc"] for one in plan["outages"]], plan["alternatives"]) == (["a", "f"], [])


def test_regret_holds_each_variants_dcs_under_each_other_variant():
    study = solved(**GREENFIELD, regret=True, variants=FUTURES)
    table = study.firmness["regret"].set_index(["dcs_of", "under"])
    assert len(table) == 9
    # With dear DCs the best is one alone, at c or d, for 724 of driving.
    assert table.loc[("", "Dear DCs"), ["objective", "regret"]].tolist() == [1684, 1684 - 1524]
    assert table.loc[("Dear DCs", "Dear freight"), "objective"] == 100 + 3 * 724
    assert "The plan's DCs have the least worst regret: 160" in study.headline


def test_dcs_that_cannot_keep_a_variants_rules_have_no_cost_there():
    variants = {"Near": {"max_round_trip": 10}}
    study = solved(**GREENFIELD, regret=True, variants=variants)
    assert study.firmness["regret"]["objective"].isna().tolist() == [False, False, True, False]
    assert "The DCs of “Near” have the least worst regret" in study.headline


@pytest.mark.parametrize(
    ("factor", "words"),
    [(0.5, "Moving saves in every variant"), (0.1, "Moving does not save in the worst case")],
)
def test_the_verdict_says_whether_the_saving_of_moving_survives(factor, words):
    sites, variants = road_sites(current_dc={"c": True}), {"Less": {"demand_factor": factor}}
    assert words in solved(sites, **GREENFIELD, regret=True, variants=variants).headline


def test_the_verdict_names_the_sure_dcs_and_the_toss_ups():
    roles = ["facility", "retailer", "candidate", "candidate", "retailer", "candidate", "retailer"]
    sites = road_sites(role=roles, fixed_cost={"b": 2000, "c": 2000})
    headline = solved(
        sites, **GREENFIELD | {"dcs": 2}, dc_sites="candidates", alternatives=1
    ).headline
    assert "is in every plan within 1% of the best. The one toss-up is" in headline


def test_a_stop_keeps_the_analyses_that_are_done():
    stop = threading.Event()

    @contextmanager
    def stop_at_regret(title, _total):
        yield lambda _amount: "variant" in title and stop.set()

    with listening(stop_at_regret):
        study = prepared(**GREENFIELD, **ALL).solve(stop=stop)
    assert [len(study.plans[0][key]) for key in ("alternatives", "outages")] == [2, 2]
    assert len(study.firmness["regret"]) < 9
    assert any("interrupted" in notice for notice in study.notices)


def test_workers_in_other_processes_find_the_same():
    study = prepared(**GREENFIELD, **ALL)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert study.solve(executor=pool).plans == study.solve().plans


def test_every_output_shows_the_analyses(tmp_path):
    settings = GREENFIELD | {"fixed_cost": 2000, "dcs": 2, "max_round_trip": 170}
    solved(loaded(), **settings, **ALL).write(tmp_path)
    assert len(json.loads((tmp_path / "plan.json").read_text())["regret"]) == 9
    sheets = {"Next-best sets", "Without each DC", "Outages", "Who takes over", "Regret"}
    assert sheets <= {*openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames}
    layers = {"alternatives", "stand_ins", "leeway", "outages", "takeovers", "unserved", "regret"}
    assert layers <= {*pyogrio.list_layers(tmp_path / "plan.gpkg")[:, 0]}
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "How firm the plan is" in report
    assert "Leeway of each DC" in report
