"""Who may drive where, and how fast."""

from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st

from depotwise.config import InputError
from depotwise.config.profile import read_profile
from depotwise.geo.network import quantities

from ..streets import SQUARE, Map

OPEN, CLOSED, ALONG, AGAINST = (100, 100), (300, 300), (100, 300), (300, 100)
#: A lane from A to B, between public streets on which the trips start and end.
WITH_APPROACHES = SQUARE | {"S": (-50, 0), "T": (150, 0), "M": (50, 0)}


def shortcut(folder, tags="", barrier="", **options):
    ways = {"AMB": tags, "SA": "", "BT": "", "ADCB": ""}
    roads = Map(folder, WITH_APPROACHES, ways, barriers={"M": barrier})
    return tuple(metres - 100 for metres in roads.there_and_back("S", "T", **options))


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("", OPEN),
        ("oneway=yes", ALONG),
        ("oneway=-1", AGAINST),
        ("oneway=reversible", CLOSED),
        ("highway=motorway", ALONG),
        ("highway=motorway,oneway=no", OPEN),
        ("highway=service", OPEN),
        ("highway=footway", CLOSED),
        ("highway=footway,access=yes", CLOSED),
        ("highway=track", CLOSED),
        ("highway=track,motor_vehicle=yes", OPEN),
        ("highway=construction", CLOSED),
        ("access=no", CLOSED),
        ("access=no,motorcar=yes", OPEN),
        ("access=yes,motor_vehicle=no", CLOSED),
        ("vehicle=no,motor_vehicle=yes", OPEN),
        ("motor_vehicle=agricultural;forestry", CLOSED),
        ("motor_vehicle:backward=no", ALONG),
        ("access=private", CLOSED),
        ("access=destination", CLOSED),
        ("hgv=no", OPEN),
        ("maxheight=1.8", CLOSED),
        ("motor_vehicle=agricultural,forestry", CLOSED),
        ("motor_vehicle=agricultural;yes", OPEN),
    ],
)
def test_a_car_on_its_way_through(tmp_path, tags, expected):
    assert shortcut(tmp_path, tags) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("hgv=no", CLOSED),
        ("access=no,hgv=yes", OPEN),
        ("oneway:hgv=yes", ALONG),
        ("maxweight=7.5", CLOSED),
        ("maxweight=7500 kg", CLOSED),
        ("maxweight=18", OPEN),
        ("maxheight=3.5 m", CLOSED),
        ("maxheight=12'6\"", CLOSED),
        ("maxheight=14'", OPEN),
        ("maxheight=default", OPEN),
    ],
)
def test_a_truck_on_its_way_through(tmp_path, tags, expected):
    assert shortcut(tmp_path, tags, profile="truck") == expected


@pytest.mark.parametrize(
    ("barrier", "expected"),
    [
        ("barrier=bollard", CLOSED),
        ("barrier=bollard,motor_vehicle=yes", OPEN),
        ("barrier=gate", OPEN),
        ("barrier=gate,access=private", CLOSED),
        ("barrier=toll_booth", OPEN),
        ("barrier=checkpoint", OPEN),
        ("barrier=gate,locked=yes", CLOSED),
        ("barrier=gate,access:conditional=no @ (22:00-06:00)", OPEN),
        ("barrier=height_restrictor,maxheight=1.9", CLOSED),
    ],
)
def test_barriers(tmp_path, barrier, expected):
    assert shortcut(tmp_path, barrier=barrier) == expected


@pytest.mark.parametrize("barrier", ["barrier=gate,access=private", "barrier=bollard"])
@pytest.mark.parametrize(
    ("side_road", "expected"), [("highway=service", OPEN), ("access=private", OPEN), ("", CLOSED)]
)
def test_a_barrier_on_a_junction_bars_only_a_lesser_road(tmp_path, barrier, side_road, expected):
    ways = {"SAMBT": "", "ADCB": "", "MY": side_road}
    roads = Map(tmp_path, WITH_APPROACHES | {"Y": (50, -40)}, ways, barriers={"M": barrier})
    assert tuple(metres - 100 for metres in roads.there_and_back("S", "T")) == expected


@pytest.mark.parametrize("toll", [{"tags": "toll=yes"}, {"barrier": "barrier=toll_booth"}])
def test_tolls_can_be_avoided(tmp_path, toll):
    assert shortcut(tmp_path, **toll) == OPEN
    assert shortcut(tmp_path, **toll, avoid=["tolls"]) == CLOSED


@pytest.mark.parametrize("junction", ["roundabout", "circular"])
def test_a_roundabout_is_one_way_without_saying_so(tmp_path, junction):
    assert (
        Map(tmp_path, SQUARE, {"ABCDA": f"junction={junction}"}).there_and_back("A", "B") == ALONG
    )


def test_a_private_road_serves_the_sites_on_it(tmp_path):
    roads = Map(tmp_path, WITH_APPROACHES, {"AB": "access=private", "SA": "", "ADCB": ""})
    assert roads.there_and_back("S", (70, 0)) == (120, 120)


def test_a_parking_aisle_serves_its_sites_and_is_no_short_cut(tmp_path):
    ways = {"AB": "highway=service,service=parking_aisle", "SA": "", "ADCB": "", "BT": ""}
    roads = Map(tmp_path, WITH_APPROACHES, ways)
    assert roads.there_and_back("S", "T") == (400, 400)
    assert roads.there_and_back("S", (70, 0)) == (120, 120)


def test_a_private_road_is_crossed_where_there_is_no_other(tmp_path):
    roads = Map(tmp_path, WITH_APPROACHES, {"AB": "access=private", "SA": "", "BT": ""})
    assert roads.there_and_back("S", "T") == (200, 200)


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [
        ("70|100", 56),
        ("50;60", 40),
        ("30 mph", 38.6),
        ("DE:urban", 40),
        ("none", 112),
        ("signals", 25),
        ("0", 25),
        ("", 25),
    ],
)
def test_any_speed_limit_gives_a_plausible_time(tmp_path, limit, kmh):
    roads = Map(tmp_path, {"A": (0, 0), "B": (10_000, 0)}, {"AB": limit and f"maxspeed={limit}"})
    minutes = roads.router("A", "B", speeds="free-flow").distances(minutes=True).minutes.iloc[0, 1]
    assert 600 / minutes == pytest.approx(kmh, rel=0.002)


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("highway=primary,surface=gravel", 40),
        ("highway=primary,smoothness=very_bad", 20),
        ("highway=track,motor_vehicle=yes,maxspeed=100,tracktype=grade5", 15),
        ("highway=track,motor_vehicle=yes,maxspeed=100", 30),
        ("highway=service,surface=gravel,smoothness=bad", 15),
    ],
)
def test_a_rough_road_is_slow_whatever_its_limit(tmp_path, tags, kmh):
    roads = Map(tmp_path, {"A": (0, 0), "B": (10_000, 0)}, {"AB": tags})
    router = roads.router("A", "B", speeds="free-flow")
    assert router.distances(minutes=True).minutes.iloc[0, 1] == 600 / kmh


def test_the_speed_factor_scales_minutes_and_leaves_km(tmp_path):
    roads = Map(tmp_path, {"A": (0, 0), "B": (10_000, 0)}, {"AB": ""})
    km, minutes = roads.router("A", (10_000, 1000), speed_factor=0.5).distances(minutes=True)
    assert (km.iloc[0, 1], minutes.iloc[0, 1]) == (11, 2 * (24 + 3))


def test_the_fastest_route_is_measured_along_itself(tmp_path):
    roads = Map(tmp_path, SQUARE, {"AB": "highway=living_street", "ADCB": "highway=trunk"})
    assert roads.there_and_back("A", "B") == OPEN
    assert roads.there_and_back("A", "B", route="fastest") == CLOSED


@given(st.text("0123456789.,;:|'\" mphtkgfPTHMS-", max_size=12))
def test_any_text_is_a_positive_figure_or_none(text):
    for read in (quantities.speed_kmh, quantities.weight_t, quantities.size_m):
        assert read(text) is None or 0 <= read(text) < 1e10
    assert quantities.duration_s(text) is None or quantities.duration_s(text) > 0


def test_a_profile_of_ones_own(tmp_path):
    van = tmp_path / "van.toml"
    van.write_text('based_on = "car"\nheight_m = 2.6')
    assert shortcut(tmp_path, "maxheight=2.5") == OPEN
    assert shortcut(tmp_path, "maxheight=2.5", profile=van) == CLOSED


def test_a_whole_profile_may_lack_the_keys_for_rough_roads(tmp_path):
    whole = resources.files("depotwise.config").joinpath("car.toml").read_text("utf-8")
    brief = whole[: whole.index("[smoothness_kmh]")].replace("last_resort =", "#")
    (tmp_path / "copy.toml").write_text(brief, "utf-8")
    assert read_profile(tmp_path / "copy.toml") == read_profile("car")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('based_on = "car"\nheigth_m = 3', "Did you mean height_m"),
        ('based_on = "car"\nweight_t = -1', "weight_t cannot be"),
        ('based_on = "bus"', 'Write "car" or "truck"'),
        ("weight_t = 3", "classes is missing"),
        ("weight_t =", "not valid TOML"),
    ],
)
def test_a_faulty_profile_is_explained(tmp_path, text, message):
    (tmp_path / "van.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_profile(tmp_path / "van.toml")
