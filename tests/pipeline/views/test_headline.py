import numpy as np

from depotwise.config import Scenario
from depotwise.pipeline import run

from .studies import road_km, road_sites, study, two_regions, with_solution


def said(views):
    return " ".join(views.headline)


def test_the_headline_gives_the_answer():
    assert study().headline == (
        "The plan drives 296 km against 756 km today: 460 km (60.8%) less.",
        "This assumes that today each retailer uses its nearest DC or facility "
        "and each DC is supplied by trucks of its own.",
        "If trucks already tour today's DCs, the saving is 420 km (58.7%).",
        "Running today's DCs at their best saves 40 km (5.3%); "
        "moving DCs then saves 420 km (55.6%).",
        "Open 1 new DC, keep 1 of today's and close 1.",
        "The longest round trip is 20 km, against 180 km today.",
        "It is proven that no better plan exists with 2 DCs and no limit on round trips.",
        "Opening and closing DCs is counted at no price.",
    )


def test_a_city_study_keeps_two_decimals():
    assert "drives 2.96 km against 7.56 km" in said(study(km=road_km() / 100))


def test_prices_make_cost_the_measure():
    text = said(study(fixed_cost=1000, currency="THB"))
    assert "costs 2,296 THB against 2,756 THB today: 460 THB (16.7%) less" in text
    assert "It drives 296 km against 756 km" in text


def test_a_plan_that_costs_more_because_today_breaks_the_limit_says_so():
    rare = road_sites(trips=[1, 1, 1, 1, 0.01, 0.01, 0.01])
    text = said(study(rare, max_round_trip=50))
    assert "%) more." in text
    assert "moving DCs then adds" in text
    assert "3 today, none in the plan. The plan has to keep a limit that today's" in text


def test_without_a_today_nothing_is_compared():
    text = said(study(road_sites(current_dc=False), dcs=2))
    assert "retailers drive 76 km and the tours 220 km" in text
    assert "today" not in text


def test_totals_cover_only_the_regions_with_a_plan():
    text = said(two_regions(max_round_trip=50))
    assert text.startswith("No plan can meet the rules in East. In West, the plan drives")
    assert "against 116 km today" in text


def test_out_of_time_is_not_called_impossible():
    views = with_solution(study(), status="unknown", design=None, interrupted=True)
    assert views.headline[0] == "No plan was found in the time allowed."
    assert "interrupted" in views.headline[1]


def test_the_borders_cost_what_the_regions_lose_apart():
    # Apart, East has no DC, so d, e and f drive 880 km to F. West opens a and b: 60 km.
    assert "The borders cost 644 km" in said(two_regions(ignore_regions=True))


def test_a_retailer_that_today_cannot_reach_is_owned_up_to():
    km = road_km()
    km.loc["f", ["F", "b", "c"]] = np.nan
    assert "Today's figures leave out 1 site" in said(study(km=km))


def test_a_proof_names_its_number_of_dcs_and_a_cheaper_case_of_the_sweep():
    text = said(study(dcs="1..2", fixed_cost=500))
    assert "no better plan exists with 2 DCs" in text
    assert "The sweep holds a cheaper case: 1 DC, at 916 (380 less)." in text


def test_a_looser_limit_is_owned_up_to_first():
    headline = study(max_round_trip=[5, 30]).headline
    assert headline[0] == "No plan exists with the limit of 5 km, so this one keeps 30 km."


def test_another_number_of_dcs_than_todays_is_owned_up_to():
    assert "with today's 2 DCs, so this one has" in study(dcs="2..6", max_round_trip=19).headline[0]


def test_closing_a_dc_is_not_called_a_move():
    assert "; closing DCs then" in said(study(dcs=1, max_moved=0, fixed_cost=50))


def test_the_share_that_was_left_out_is_stated(tmp_path):
    sites = road_sites(demand={"a": 1, "b": 1, "c": 1, "d": 1, "e": 1, "f": 5})
    sites.assign(trips=[1, 1, 1, 1, 1, 1, "often"]).to_csv(tmp_path / "sites.csv", index=False)
    study = run(Scenario(sites=tmp_path / "sites.csv", skip_invalid=True), km=road_km())
    assert "Left out: 1 retailer, 16.7% of all retailers and 50.0% of demand." in study.headline
