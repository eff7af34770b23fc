"""Where sites join the roads, and what the user is told about it."""

import re

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import Geod

from depotwise.config import InputError
from depotwise.geo import Router, distance_matrix, load_network

from ..streets import SQUARE, Map


def test_a_site_joins_the_middle_of_a_long_road_and_not_a_junction_near_it(tmp_path):
    nodes = {"A": (0, 0), "B": (2000, 0), "J": (1000, 105), "K": (0, 105)}
    roads = Map(tmp_path, nodes, {"AB": "", "AKJ": ""})
    assert roads.there_and_back("A", (1000, 5)) == (1005, 1005)
    assert roads.there_and_back("A", (1000, 5), snap_legs=False) == (1000, 1000)


def test_two_sites_on_one_edge_keep_to_its_direction(tmp_path):
    roads = Map(tmp_path, SQUARE, {"AB": "oneway=yes", "BCDA": "oneway=yes"})
    assert roads.there_and_back((20, 0), (70, 0)) == (50, 350)
    assert roads.there_and_back((20, -9), (20, -9)) == (0, 0)
    assert Map(tmp_path, SQUARE, {"ABCDA": ""}).there_and_back((20, 0), (70, 0)) == (50, 50)


@pytest.mark.parametrize("spur", [{"BT": "oneway=yes"}, {"BT": "oneway=-1"}, {"TU": ""}])
def test_a_trap_or_fragment_is_passed_over_with_a_notice(tmp_path, caplog, spur):
    roads = Map(tmp_path, SQUARE | {"T": (160, 0), "U": (170, 0)}, {"ABCDA": ""} | spur)
    assert roads.there_and_back("A", "T") == (160, 160)
    assert "1: joined 60 m away" in caplog.text


def test_separate_networks_have_no_route_and_are_named(tmp_path, caplog):
    roads = Map(tmp_path, SQUARE | {"T": (9000, 0), "U": (9100, 0)}, {"ABCDA": "", "TU": ""})
    router = roads.router("A", "B", "C", "T")
    km, minutes = router.distances(minutes=True)
    assert km.isna().sum().tolist() == minutes.isna().sum().tolist() == [1, 1, 1, 3]
    assert "no route for 6 pairs" in caplog.text
    assert "Cut off from others: 3." in caplog.text
    assert router.paths([("0", "3")]) == [None]


def test_a_site_above_a_tunnel_joins_the_street(tmp_path, caplog):
    roads = Map(tmp_path, SQUARE, {"AC": "tunnel=yes", "ABCDA": ""})
    assert roads.there_and_back("A", (50, 40)) == (90, 90)
    assert caplog.text == ""


#: A street along y = 100, and beside it a fast road along y = 0 that it meets only at its ends.
BESIDE = {"A": (0, 0), "B": (4000, 0), "C": (4000, 100), "D": (0, 100)}


@pytest.mark.parametrize(
    "fast", ["highway=motorway", "highway=motorway_link", "bridge=viaduct", "motorroad=yes"]
)
def test_a_site_has_no_door_on_a_motorway_or_a_bridge(tmp_path, caplog, fast):
    roads = Map(tmp_path, BESIDE, {"AB": fast, "BCDA": ""})
    assert roads.there_and_back((2000, 10), (1800, 100)) == (290, 290)
    assert "0: joined 90 m away; the nearest road, 10 m away, is a motorway or" in caplog.text


def test_a_motorway_serves_where_no_other_road_is_near(tmp_path):
    far = BESIDE | {"C": (4000, 1500), "D": (0, 1500)}
    router = Map(tmp_path, far, {"AB": "highway=motorway", "BCDA": ""}).router((2000, 10), "D")
    assert router.snaps["snap_km"].tolist() == [0.01, 0]


def test_a_site_that_was_placed_on_a_motorway_stays_there(tmp_path):
    router = Map(tmp_path, BESIDE, {"AB": "highway=motorway", "BCDA": ""}).router((2000, 0), "D")
    assert router.snaps["snap_km"].tolist() == [0, 0]


def island(folder):
    nodes = {"A": (0, 0), "B": (5000, 0), "I": (1000, 1500), "J": (1400, 1500)}
    places = (1100, 1500), (1300, 1500), "A", (2000, 0), "B"
    return Map(folder, nodes, {"AB": "", "IJ": ""}), places


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
def test_sites_on_one_cut_off_piece_use_its_roads(tmp_path, engine):
    roads, places = island(tmp_path)
    router = roads.router(*places, engine=engine)
    assert router.distances().km.iloc[0, :3].tolist() == [0, 0.2, 2.6]
    (line,) = router.paths([("0", "1")])
    assert Geod(ellps="WGS84").geometry_length(line) == pytest.approx(200, abs=0.1)


def test_a_leg_across_water_is_named_with_a_remedy_that_works(tmp_path, caplog):
    roads, places = island(tmp_path)
    roads.router(*places)
    limit = float(re.search(r"may cross water: . 1\.5 km.*--max-snap ([\d.]+),", caplog.text)[1])
    km = roads.router(*places, max_snap_km=limit).distances().km
    assert (km.iloc[0, 1], km.iloc[0].isna().sum()) == (0.2, 3)


def test_no_limit_is_advised_that_would_refuse_another_site(tmp_path, caplog):
    roads, places = island(tmp_path)
    roads.router(*places, (3000, -1800))
    assert "would refuse other sites" in caplog.text


def test_sites_outside_the_map_are_refused_with_their_distance(tmp_path):
    with pytest.raises(InputError, match=r"(?s)199\.9 km away.*No site is on this map"):
        Map(tmp_path, SQUARE, {"ABCDA": ""}).router((200_000, 0), (201_000, 0))


def test_swapped_coordinates_are_recognised(tmp_path):
    roads = Map(tmp_path, SQUARE, {"ABCDA": ""})
    sites = roads.sites("B", "C").rename(columns={"lat": "lon", "lon": "lat"})
    with pytest.raises(InputError, match="seem swapped"):
        Router(load_network(roads.path), sites)


def test_far_snaps_and_long_detours_are_named(tmp_path, caplog):
    banks = {"A": (0, 0), "B": (9000, 0), "C": (9000, 200), "D": (0, 200)}
    Map(tmp_path, banks, {"ABCD": ""}).router("A", (50, 0), (100, -700), "D").distances()
    assert "more than 0.5 km away: 2 0.7 km" in caplog.text
    assert "straight line for 1 site." in caplog.text
    assert "3: 18.2 km to 0, which is 0.2 km away" in caplog.text


@pytest.mark.parametrize(("west", "east"), [(11.9, 12.1), (179.9, -179.9)])
def test_lengths_hold_across_a_utm_boundary_and_the_antimeridian(tmp_path, west, east):
    (tmp_path / "map.osm").write_text(
        f'<osm version="0.6"><node id="1" lat="60" lon="{west}"/>'
        f'<node id="2" lat="60.1" lon="{east}"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>'
    )
    sites = gpd.GeoDataFrame(geometry=gpd.points_from_xy([west, east], [60, 60.1]), crs=4326)
    km = distance_matrix(load_network(tmp_path / "map.osm"), sites.to_crs(3995))
    metres = Geod(ellps="WGS84").line_length([west, east], [60, 60.1])
    assert km.iloc[0, 1] == pytest.approx(metres / 1000, abs=0.001)


def test_origins_by_destinations(tmp_path):
    roads = Map(tmp_path, SQUARE, {"ABCDA": "oneway=yes"})
    km = distance_matrix(load_network(roads.path), roads.sites("A", "B"), roads.sites(*"BCD"))
    expected = pd.DataFrame([[0.1, 0.2, 0.3], [0, 0.1, 0.2]], list("01"), list("012"))
    pd.testing.assert_frame_equal(km, expected)
