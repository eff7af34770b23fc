import numpy as np

from depotwise.pipeline.views.what_if import curves, first_that_works

from .studies import road_sites, study, two_regions


def test_each_site_has_its_part_in_the_plan_beside_todays():
    sites = study(max_round_trip=150).sites.set_index("id")
    assert sites["status"].tolist() == [
        *("facility", "retailer", "kept", "closed", "retailer", "new", "retailer")
    ]
    assert sites["served_by"].tolist()[1:] == list("Fbbeee")
    assert sites["change_km"].tolist()[1:] == [0, 0, 20, -120, -160, -160]
    assert sites["current_over_limit_km"].tolist()[1:] == [0, 0, 0, 0, 10, 30]


def test_loads_follow_the_goods_from_facility_to_retailer():
    views = study(road_sites(demand=[np.nan, 1, 2, 3, 4, 5, 6]), capacity=18)
    sites = views.sites.set_index("id")
    assert sites["load"].dropna().to_dict() == {"F": 21, "b": 5, "e": 15}
    assert sites["capacity"].dropna().to_dict() == {"b": 18, "e": 18}
    stops = views.plan.stops
    assert stops["id"].tolist() in (list("FbeF"), list("FebF"))
    assert stops["on_board"].tolist() == [20, 20 - stops.loc[1, "drop"], 0, 0]
    assert stops["driven_km"].iloc[-1] == stops["leg_km"].sum() == 220


def test_without_demand_a_load_is_missing_and_not_zero():
    views = study()
    assert views.sites["load"].isna().all()
    assert views.tours["load"].isna().all()


def test_a_facility_of_two_regions_has_one_row_with_all_its_work():
    sites = two_regions(dcs={"West": 1, "East": 0}).sites.set_index("id")
    assert len(sites) == 7
    assert sites.loc["F", "retailers"] == 4


def test_a_region_without_a_plan_keeps_its_sites():
    views = two_regions(max_round_trip=50)
    assert views.sites["status"].tolist()[4:] == ["unplanned"] * 3
    assert views.assignments["id"].tolist() == list("abc")


def test_a_variants_roles_are_its_own():
    views = study(variants={"Move": {"add_facility": "e", "remove_facility": "F"}})
    sites = views.what_ifs[0].sites.set_index("id")
    assert sites.loc["e", ["role", "status"]].tolist() == ["facility", "facility"]
    assert sites.loc["F", "status"] == "closed"
    assert sites.loc["e", "served_by"] == "e"
    assert views.sites.set_index("id").loc["e", "role"] == "retailer"


def test_each_step_of_a_sweep_that_has_a_plan_is_a_what_if():
    views = study(dcs="1..2", max_round_trip=[20, 100])
    assert [design.name for design in views.what_ifs] == [
        *("2 DCs, limit 20 km", "1 DC, limit 100 km", "2 DCs, limit 100 km")
    ]


def test_the_fewest_dcs_are_proven_only_if_one_fewer_is_shown_to_fail():
    def fewest(dcs):
        (curve,) = curves(study(dcs=dcs, max_round_trip=20).results)
        case, proven = first_that_works(*curve.lines.values(), curve.axis)
        return case.dcs, proven

    assert fewest("1..3") == (2, True)
    assert fewest("3..4") == (3, False)
    assert fewest([1, 3]) == (3, False)
