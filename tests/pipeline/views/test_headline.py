import numpy as np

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
    views = with_solution(study(), status="unknown", plan=None, interrupted=True)
    assert views.headline[0] == "No plan was found in the time allowed."
    assert "interrupted" in views.headline[1]


def test_the_borders_cost_what_the_regions_lose_apart():
    # Apart, East has no DC, so d, e and f drive 880 km to F. West opens a and b: 60 km.
    assert "The borders cost 644 km" in said(two_regions(ignore_regions=True))


def test_a_retailer_that_today_cannot_reach_is_owned_up_to():
    km = road_km()
    km.loc["f", ["F", "b", "c"]] = np.nan
    assert "Today's figures leave out 1 site" in said(study(km=km))
