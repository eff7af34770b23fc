"""Typical speeds, when free-flow ones stay the default, and the van and the cargo bike."""

import geopandas as gpd
import numpy as np
import pytest
from shapely import LineString

from depotwise.config import InputError
from depotwise.config.profile import read_profile
from depotwise.geo import Router, load_network
from depotwise.geo.network import surroundings

from ..streets import METRES_IN_A_DEGREE, SQUARE, Map

ROAD = {"A": (0, 0), "B": (10_000, 0)}


def kmh(network, sites, **options):
    km, minutes = Router(network, sites, **options).distances(minutes=True)
    return pytest.approx(60 * km.iloc[0, 1] / minutes.iloc[0, 1], rel=0.003)


@pytest.mark.parametrize(
    ("tags", "profile", "expected"),
    [
        ("highway=motorway", "car", 99),
        ("highway=motorway", "truck", 80),
        ("highway=motorway,maxspeed=80", "van", 72),
        ("highway=primary,maxspeed=100", "car", 51),
        ("highway=primary,junction=roundabout", "car", 24),
        ("highway=primary,surface=gravel", "car", 40),
        ("highway=service,service=driveway", "car", 11),
        ("highway=track,motor_vehicle=yes", "car", 10),
        ("highway=cycleway", "cargo-bike", 18),
    ],
)
def test_a_typical_speed_is_capped_by_limit_surface_and_vehicle(tmp_path, tags, profile, expected):
    roads = Map(tmp_path, ROAD, {"AB": tags})
    assert expected == kmh(roads.network(profile=profile), roads.sites("A", "B"))


@pytest.mark.parametrize("corner", [(10, 0), (-122, 47), (150, -65)])
@pytest.mark.parametrize(("apart_m", "expected"), [(160, 51), (100, 36), (55, 27)])
def test_a_road_is_slower_among_more_streets(corner, apart_m, expected):
    """Parallel streets 100 m apart make 10 km of street in a square km."""
    scale = METRES_IN_A_DEGREE * [np.cos(np.radians(corner[1])), 1]
    along = np.arange(-3000, 3001, 100)
    lines = [[(x, y) for x in along] for y in np.arange(-3010, 3000, apart_m)]
    lines.append([(x, 0) for x in range(-500, 501, 100)])
    shapes = [LineString(np.array(line) / scale + corner) for line in lines]
    highway = ["residential"] * (len(lines) - 1) + ["primary"]
    roads = load_network(gpd.GeoDataFrame({"highway": highway}, geometry=shapes, crs=4326)).roads
    assert roads.at("typical").kmh[-1] == expected


def test_a_small_cut_out_of_a_city_is_still_urban(tmp_path):
    nodes = {chr(256 + n): (500 * (n % 2), 50 * (n // 2)) for n in range(22)}
    ways = {chr(256 + n) + chr(257 + n): "" for n in range(0, 22, 2)}
    assert set(Map(tmp_path, nodes, ways).network().roads.at("typical").kmh) == {15}


def test_long_segments_of_a_highway_map_make_no_town(tmp_path):
    nodes = {"A": (0, 0), "B": (200_000, 0), "C": (0, 200_000), "D": (-200_000, 0)}
    roads = Map(tmp_path, nodes, dict.fromkeys(["BA", "CA", "DA"], "")).network().roads
    assert {surroundings.SURROUNDINGS[one] for one in roads.surroundings} == {"rural"}


@pytest.mark.parametrize(
    ("profile", "options", "expected"),
    [
        ("", {"speeds": "free-flow"}, 25),
        ("", {"speed_factor": 0.8}, 20),
        ("", {"speed_factor": 0.5, "speeds": "typical"}, 8),
        ("height_m = 3", {}, 16),
        ("[road_kmh]\nresidential = 30", {}, 30),
        ("[road_kmh]\nresidential = 30", {"speeds": "typical"}, 16),
        ("share_of_limit = 0.6", {}, 25),
        ("[typical_kmh]\nresidential = [40, 1, 1]", {}, 40),
        ("trip_minutes = 22.5", {}, 10),
        ("trip_minutes = 22.5", {"speeds": "free-flow"}, 25),
    ],
)
def test_an_earlier_calibration_is_not_applied_twice(tmp_path, profile, options, expected):
    (tmp_path / "own.toml").write_text(f'based_on = "car"\n{profile}')
    roads = Map(tmp_path, ROAD, {"AB": ""})
    network = roads.network(profile=tmp_path / "own.toml")
    assert expected == kmh(network, roads.sites("A", "B"), **options)


def test_a_trips_constant_counts_once_and_not_for_staying(tmp_path):
    (tmp_path / "own.toml").write_text('based_on = "car"\ntrip_minutes = 3')
    roads = Map(tmp_path, {"A": (0, 0), "B": (800, 0), "C": (8000, 0)}, {"AB": "", "BC": ""})
    router = Router(roads.network(profile=tmp_path / "own.toml"), roads.sites("A", "C"))
    assert router.distances(minutes=True).minutes.to_numpy().tolist() == [[0, 33], [33, 0]]
    farthest = router.roads_within("0", minutes=9)["lon1"].max()
    assert (farthest - 10) * METRES_IN_A_DEGREE[0] == pytest.approx(1600, abs=1)


def test_one_network_keeps_its_two_kinds_of_speed_apart(tmp_path):
    roads = Map(tmp_path, ROAD | {"C": (3000, 0), "D": (6000, 0)}, {"AC": "", "CD": "", "DB": ""})
    for network in (roads.network(), load_network(roads.network().to_graph())):
        for speeds, expected in (("free-flow", 25), ("typical", 16)):
            assert expected == kmh(network, roads.sites("A", "B"), speeds=speeds, engine="compiled")


def test_a_row_of_typical_speeds_needs_all_three(tmp_path):
    (tmp_path / "own.toml").write_text('based_on = "van"\n[typical_kmh]\nprimary = 30')
    with pytest.raises(InputError, match=r"typical_kmh\.primary needs three speeds"):
        read_profile(tmp_path / "own.toml")


@pytest.mark.parametrize(
    ("profile", "tags", "metres"),
    [
        ("van", "maxheight=2.3", (300, 300)),
        ("van", "goods=no", (300, 300)),
        ("van", "hgv=no,maxweightrating:goods=3.5", (100, 100)),
        ("van", "oneway=yes,cycleway=opposite_lane", (100, 300)),
        ("cargo-bike", "highway=cycleway", (100, 100)),
        ("cargo-bike", "highway=footway", (300, 300)),
        ("cargo-bike", "highway=footway,bicycle=yes", (100, 100)),
        ("cargo-bike", "highway=steps,bicycle=yes", (300, 300)),
        ("cargo-bike", "highway=motorway", (300, 300)),
        ("cargo-bike", "highway=trunk,motorroad=yes", (300, 300)),
        ("cargo-bike", "motor_vehicle=no", (100, 100)),
        ("cargo-bike", "oneway=yes", (100, 300)),
        ("cargo-bike", "oneway=yes,oneway:bicycle=no", (100, 100)),
        ("cargo-bike", "oneway=-1,cycleway=opposite_lane", (100, 100)),
        ("cargo-bike", "oneway=yes,cycleway:left=lane,cycleway:left:oneway=-1", (100, 100)),
        ("cargo-bike", "oneway=yes,cycleway:right=lane", (100, 300)),
    ],
)
def test_where_vans_and_cargo_bikes_may_go(tmp_path, profile, tags, metres):
    roads = Map(tmp_path, SQUARE, {"AB": tags, "ADCB": ""})
    assert roads.there_and_back("A", "B", profile=profile) == metres
