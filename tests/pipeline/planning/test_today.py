"""Today as it is, and with its DCs at their best."""

import pandas as pd
import pytest

from depotwise.config import InputError
from tests.pipeline.views.studies import road_sites

from .road import loaded, plan_of, solved

SERVERS = {"a": "F", "b": "b", "c": "c", "d": "b", "e": "c", "f": "c"}


def test_the_three_steps_start_from_the_real_servers():
    study = solved(road_sites(current_server=SERVERS))
    (plan,) = study.plans
    today = plan["current"]
    # d drives to b, which is 10 km beyond c.
    assert (today["objective"], today["optimised"]["objective"]) == (776, 716)
    assert plan["objective"] == 296
    assert "nearest" not in study.headline
    assert "at their best saves 60 km (7.7%); moving DCs then saves 420 km" in study.headline


def test_retailers_without_a_known_server_are_counted_beside_the_saving():
    study = solved(road_sites(current_server={"d": "b", "e": "c"}))
    assert study.plans[0]["current"]["assumed"] == {"servers": 2, "facilities": 0}
    assert "2 retailers with no current_server use their nearest" in study.headline


def test_a_dc_is_supplied_from_its_current_facility():
    roles = ["facility", *["retailer"] * 5, "facility"]
    assert plan_of(road_sites(role=roles))["current"]["direct_km"] == 100
    sites = road_sites(role=roles, current_facility={"c": "f"})
    assert plan_of(sites)["current"]["direct_km"] == 40 + 180


def test_dcs_that_are_toured_today_leave_less_to_save():
    study = solved(current_supply="tours")
    assert "against 716 km today" in study.headline
    assert "trucks tour the DCs" in study.headline


def test_no_tour_of_today_carries_more_than_a_truck():
    today = plan_of(loaded(), truck_capacity=12, vehicles=5)["current"]
    # c hands out 18 units, which are one and a half truckloads of 60 km.
    assert (today["direct_km"], today["tour_km"]) == (40 + 90, 40 + 90)


def test_an_overloaded_dc_is_named_with_its_load():
    study = solved(loaded(capacity={"c": 15}))
    assert study.plans[0]["current"]["overloaded"] == ["c"]
    assert "Today over capacity: Site c (18 of 15)." in study.headline


def test_dcs_that_cannot_keep_the_limit_have_no_optimised_total():
    study = solved(max_round_trip=50)
    today = study.plans[0]["current"]
    assert (today["optimised"], today["optimised_with_breaches"]["objective"]) == (None, 716)
    assert "beyond the round-trip limit: Site d; Site e; Site f." in study.headline
    assert "still breaking limits" in study.headline


def test_a_saving_without_a_move_is_put_down_to_the_retailers_that_change():
    study = solved(road_sites(current_server=SERVERS), max_moved=0)
    assert "None of this comes from moving DCs: 1 retailer changes server." in study.headline


def test_growth_applies_to_today_too():
    study = solved(demand_factor=2)
    assert study.plans[0]["current"]["retailer_km"] == 2 * 656
    assert "both carry 2 times today's demand" in study.headline


def test_a_server_that_is_no_site_is_refused():
    with pytest.raises(InputError, match=r"current_server.*Atlantis"):
        solved(road_sites(current_server={"a": "Atlantis"}))


def test_a_link_that_a_border_cuts_is_reported():
    regions = pd.Series(["West;East", *["West"] * 3, *["East"] * 3])
    notices = solved(road_sites(region=regions, current_server=SERVERS)).notices
    assert any("outside the region of 3 sites: d, e, f" in notice for notice in notices)
