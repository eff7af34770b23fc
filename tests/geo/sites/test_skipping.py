"""Skipping never takes a site that the answer turns on, and what it takes is weighed."""

import pytest

from depotwise.config import InputError
from depotwise.geo.sites.faults import without_faulty
from depotwise.geo.sites.left_out import left_out_share

TABLE = """id,role,current_dc,dc,lat,lon,demand,region
P,facility,,,50,8,,West
a,retailer,,,50.1,8,10,West
b,retailer,,,50.2,8,30,West
c,retailer,,,50.3,8,40,East
"""


@pytest.mark.parametrize(
    ("cells", "what"),
    [
        ("facility,,,north", "a facility"),
        ("retailer,yes,,north", "a current DC"),
        ("candidate,,must,north", "a `must` site"),
        ("facilty,,,50", "perhaps a facility"),
        ("retailer,yse,,50", "perhaps a current DC"),
    ],
)
def test_a_vital_site_is_never_skipped(read, cells, what):
    with pytest.raises(InputError, match=f"row 6.* It is {what}\\."):
        read(f"{TABLE}x,{cells},8,5,West\n", skip_invalid=True)


def test_a_site_that_serves_others_today_is_never_skipped(read):
    with pytest.raises(InputError, match="It is a current DC"):
        read("id,lat,lon,current_server\nW,north,8,\na,50,8,W\n", skip_invalid=True)


def test_a_facilitys_exact_repeat_may_be_skipped(read):
    sites = read(f"{TABLE}P,facility,,,50,8,,West\n", skip_invalid=True)
    assert sites["id"].tolist() == ["P", "a", "b", "c"]


def test_the_share_left_out_adds_up_over_the_stages(read):
    sites = read(f"{TABLE}x,retailer,,,north,8,20,West\n", skip_invalid=True)
    sites = without_faulty(sites, {1: ["is far from any road"]}, "Move it", skip_invalid=True)
    assert left_out_share(sites).sentence == (
        "Left out: 2 retailers, 50.0% of all retailers and 30.0% of demand."
    )
    assert left_out_share(sites[sites["region"] == "West"], "West").of_demand == 0.5
    assert left_out_share(sites[sites["region"] == "East"], "East") is None


def test_an_unreadable_demand_makes_the_share_a_floor(read):
    sites = read(f"{TABLE}x,retailer,,,50,8,lots,West\n", skip_invalid=True)
    assert "at least 0.0% of demand" in left_out_share(sites).sentence
