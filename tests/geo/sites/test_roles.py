"""A planner's own words for sites, and for who serves whom."""

import pytest

from depotwise.config import InputError


@pytest.mark.parametrize("header", ["role", "Type", "Site type", "Category"])
@pytest.mark.parametrize("word", ["depot", "DC", "Warehouse", "Distribution Center", "Regional DC"])
def test_a_depot_is_a_place_for_a_dc(read, header, word):
    sites = read(f"id,{header}\nP,Plant\nW,{word}\na,Store\n")
    assert sites["role"].tolist() == ["facility", "candidate", "retailer"]
    assert not sites["current_dc"].any()


def test_an_existing_depot_is_one_of_todays(read):
    sites = read("id,role\nW,Existing DC\nN,Potential DC\n")
    assert sites["current_dc"].tolist() == [True, False]


@pytest.mark.parametrize("header", ["DC", "Current DC", "Depot", "Served by", "Assigned warehouse"])
def test_a_column_that_names_each_shops_dc_is_its_current_server(read, header):
    sites = read(f"id,name,role,{header}\nW1,North DC,depot,\na,,shop,north dc\nb,,shop,W1\n")
    assert sites["current_server"].tolist() == ["", "W1", "W1"]
    assert sites["current_dc"].tolist() == [True, False, False]


def test_a_misspelt_rule_is_not_taken_for_the_name_of_a_dc(read):
    with pytest.raises(InputError, match="not may, must or never"):
        read("id,dc\na,mustt\nb,\n")


def test_a_plans_own_layer_keeps_todays_servers_and_not_the_plans(read):
    sites = read("id,served_by,current_served_by\na,b,a\nb,b,a\nc,b,a\n")
    assert sites["current_server"].tolist() == ["a", "a", "a"]
    assert sites["current_dc"].tolist() == [True, False, False]


def test_a_depots_number_is_not_taken_for_a_shops(read, caplog):
    text = "id,lat,lon,Depot\n1,50,8,2\n2,50,8,2\n3,50,8,1\n"
    assert not read(text)["current_dc"].any()
    assert '--column "current_server=Depot"' in caplog.text
    assert read(text, column={"current_server": "Depot"})["current_dc"].sum() == 2
    assert "names the retailers 1, 2" in caplog.text
