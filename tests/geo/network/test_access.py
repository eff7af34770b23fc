"""Exceptions for deliveries, conditions, and limits as mappers write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from depotwise.config.profile import read_profile
from depotwise.geo.network import quantities
from depotwise.geo.network.access import Access
from depotwise.geo.network.rules import road_keys, road_rule

from ..streets import SQUARE, Map, tags_in

CLOSED, LAST_RESORT, TRIP_ENDS, OPEN = Access
PROFILES = {name: read_profile(name) for name in ("car", "truck")}


def access(tags, profile):
    """Judge a road by those of its tags that a map's reader would pass on."""
    keys = road_keys(PROFILES[profile])
    kept = {key: value for key, value in tags_in(tags).items() if key in keys}
    rule = road_rule({"highway": "secondary"} | kept, PROFILES[profile])
    return rule.access[0] if rule else CLOSED


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("maxweight=5,hgv:conditional=destination @ (weight>5)", TRIP_ENDS),
        ("maxweight=7.5,hgv=delivery", TRIP_ENDS),
        ("maxweightrating:goods=7.5", CLOSED),
        ("maxlength:goods:forward=10", CLOSED),
        ("maxgcweightrating=12", CLOSED),
        ("maxweight:goods=3.5,maxweight:hgv=26", OPEN),
        ("maxweightrating:goods=3.5,maxweightrating:goods:conditional=none @ delivery", TRIP_ENDS),
        ("maxweightrating:goods=3.5,goods=delivery", TRIP_ENDS),
        ("goods:conditional=no @ (weight>7.5)", CLOSED),
        ("goods=no,hgv=yes", OPEN),
        ("motor_vehicle=no,goods=yes", CLOSED),
        ("maxweight=7.5,hgv=destination,bridge=yes", CLOSED),
        ("maxweight=7.5,motor_vehicle=destination", CLOSED),
        ("maxheight=3,hgv=delivery", CLOSED),
        ("maxweight=7.5,maxweight:conditional=none @ destination", TRIP_ENDS),
        ("maxweight=7.5,maxweight:conditional=none @ (agricultural;delivery)", TRIP_ENDS),
        ("maxweight=7.5,maxweight:conditional=none @ agricultural", CLOSED),
        ("maxweight=7.5,maxweight:conditional=12 @ delivery", CLOSED),
        ("maxweight=7.5,maxweight:conditional=26 @ delivery", TRIP_ENDS),
        ("maxweight=7.5,maxweight:destination=none", TRIP_ENDS),
        ("maxweightrating:hgv=7.5,maxweightrating:hgv:conditional=none @ delivery", TRIP_ENDS),
        ("maxweight:conditional=7.5 @ (22:00-06:00)", OPEN),
        ("maxweight:conditional=7.5 @ (Mar 1-May 15)", LAST_RESORT),
        ("hgv=no,hgv:conditional=delivery @ (06:00-11:00)", TRIP_ENDS),
        ("hgv=no,hgv:conditional=yes @ delivery", TRIP_ENDS),
        ("hgv=no,hgv:conditional=yes @ (weight<20)", OPEN),
        ("hgv=no,hgv:conditional=delivery @ (weight<7.5 AND 06:00-11:00)", CLOSED),
        ("hgv=no,motor_vehicle:conditional=delivery @ (06:00-11:00)", CLOSED),
        ("hgv:conditional=no @ (weight>7.5)", CLOSED),
        ("hgv:conditional=no @ (weight > 26 t)", OPEN),
        ("hgv:conditional=no @ (weight>7.5); yes @ delivery", TRIP_ENDS),
        ("hgv:conditional=no @ (weight>7.5 AND 22:00-06:00)", OPEN),
        ("hgv:forward:conditional=no @ length>10", CLOSED),
        ("hgv:backward:conditional=no @ length>10", OPEN),
        ("motor_vehicle:conditional=no @ (axleload>=8)", CLOSED),
        ("vehicle:conditional=destination @ (width>2.2)", TRIP_ENDS),
        ("maxaxleload=3", CLOSED),
        ("maxaxleload=11.5", OPEN),
        ("maxweight=7.5;3.5", CLOSED),
        ("maxweight=5 tons", CLOSED),
        ("hgv=unsuitable", LAST_RESORT),
        ("hgv=discouraged", LAST_RESORT),
        ("width=2", LAST_RESORT),
        ("width=3.5", OPEN),
    ],
)
def test_a_truck(tags, expected):
    assert access(tags, "truck") == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("highway=pedestrian", CLOSED),
        ("highway=pedestrian,motor_vehicle:conditional=delivery @ (Mo-Sa 06:00-11:00)", TRIP_ENDS),
        ("highway=pedestrian,vehicle=no,vehicle:conditional=yes @ (19:00-10:00)", TRIP_ENDS),
        ("highway=pedestrian,access=delivery", TRIP_ENDS),
        ("highway=footway,access=destination", CLOSED),
        ("highway=footway,access=no,access:conditional=yes @ (08:00-20:00)", CLOSED),
        ("highway=track,access=destination", TRIP_ENDS),
        ("highway=track,access=private", CLOSED),
        ("motor_vehicle:conditional=no @ (11:00-06:00)", TRIP_ENDS),
        ("motor_vehicle:conditional=no @ (Mo-Fr 07:00-19:00; Sa 07:00-13:00)", TRIP_ENDS),
        ("motor_vehicle:conditional=no @ (Mo-Fr 07:30-09:00,16:00-18:00)", OPEN),
        ("motor_vehicle:conditional=no @ (Sa,Su,PH)", OPEN),
        ("motor_vehicle:conditional=no @ (We 06:00-18:00)", OPEN),
        ("motor_vehicle:conditional=no @ (2019 Mar 04-2019 Oct 31)", OPEN),
        ("motor_vehicle:conditional=no @ (Dec 24-Dec 26)", OPEN),
        ("motor_vehicle:conditional=no @ (May-Sep Su 10:00-18:00)", OPEN),
        ("motor_vehicle:conditional=no @ (Nov 1-Apr 30)", LAST_RESORT),
        ("access:conditional=no @ winter", LAST_RESORT),
        ("access=no,access:conditional=yes @ (Jun-Sep)", LAST_RESORT),
        ("ice_road=yes", LAST_RESORT),
        ("seasonal=dry_season", LAST_RESORT),
        ("seasonal=no", OPEN),
        ("4wd_only=yes", LAST_RESORT),
        ("hov=designated", LAST_RESORT),
        ("highway=service,service=drive-through", LAST_RESORT),
        ("hgv:conditional=no @ (weight>7.5)", OPEN),
        ("maxaxleload=3", OPEN),
        ("width=2", OPEN),
    ],
)
def test_a_car(tags, expected):
    assert access(tags, "car") == expected


def test_a_delivery_ends_on_a_road_that_it_may_not_cut_through(tmp_path):
    ways = {"AB": "maxweight=7.5,maxweight:destination=none", "SA": "", "BT": "", "ADCB": ""}
    roads = Map(tmp_path, SQUARE | {"S": (-50, 0), "T": (150, 0)}, ways)
    assert roads.there_and_back("S", (70, 0), profile="truck") == (120, 120)
    assert roads.there_and_back("S", "T", profile="truck") == (400, 400)


def test_a_last_resort_serves_the_sites_along_it_but_not_those_at_its_mouths(tmp_path):
    roads = Map(tmp_path, SQUARE, {"AB": "4wd_only=yes", "ADCB": ""})
    assert roads.there_and_back("A", "B") == (300, 300)
    assert roads.there_and_back("A", (70, 0)) == (70, 70)


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [("7,5", 7.5), ("7.5 T", 7.5), ("12|7.5", 7.5), ("7.5, 12", 7.5), ("10,000 lbs", 4.536)],
)
def test_weights(text, tonnes):
    assert quantities.weight_t(text) == pytest.approx(tonnes, abs=0.001)


WORDS = [
    "no",
    "yes",
    "none",
    "@",
    "(",
    ")",
    ";",
    ",",
    "-",
    "AND",
    "weight",
    ">",
    "=",
    "7.5",
    "0",
    "Mo",
    "Su",
    "25:61",
    "06:00",
    "Nov",
    "off",
    "delivery",
    "hgv",
]


@given(st.lists(st.sampled_from([*WORDS, " "])), st.sampled_from(["hgv", "maxweight"]))
def test_no_condition_on_lorries_binds_a_car_or_lifts_a_height_limit(words, key):
    tags = {"highway": "primary", f"{key}:conditional": "".join(words)}
    assert road_rule(tags | {"maxheight": "3"}, PROFILES["truck"]) is None
    assert key != "hgv" or road_rule(tags, PROFILES["car"]).access == (OPEN, OPEN)
