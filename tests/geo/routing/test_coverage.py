"""A part of a map gives the whole map's routes, and grows where it must."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from depotwise.config.profile import read_profile
from depotwise.geo import Network, Router, load_network, read_sites
from depotwise.geo.network.area import Area
from depotwise.geo.network.cache import NO_CACHE
from depotwise.geo.network.loading import read_roads

from ..streets import Map, repacked

#: Two banks, 1 km apart, and a bridge 40 km to the north.
BANKS = {"A": (0, 0), "B": (0, 3000), "C": (1000, 0), "D": (1000, 3000)}
BANKS |= {"E": (0, 20_000), "F": (1000, 20_000), "G": (0, 40_000), "H": (1000, 40_000)}
ROUND = dict.fromkeys(["AB", "BE", "EG", "GH", "HF", "FD", "DC"], "")
#: Enough road elsewhere to make a part worth reading.
ELSEWHERE = {chr(0x100 + n): (900_000, 100 * n) for n in range(60)}


def routers(path, sites, **options):
    """Return a router on the least box around the sites, and one on the whole map."""
    read = partial(read_roads, path, read_profile("car"), None, None, None)
    area = Area.around(sites[["lon", "lat"]].to_numpy()).widened(2000)
    part = Network.of_area(read, area, NO_CACHE)
    assert part.area == area
    return Router(part, sites, **options), Router(load_network(path), sites, **options)


def on_map(folder, nodes, ways, *places, **options):
    roads = Map(folder, nodes | ELSEWHERE, ways | {"".join(ELSEWHERE): ""})
    return routers(repacked(roads.path, folder / "map.pbf"), roads.sites(*places), **options)


def test_a_route_within_the_part_reads_no_more(tmp_path):
    part, _ = on_map(tmp_path, BANKS, ROUND | {"AC": ""}, "A", "C")
    first = part.network
    assert part.distances().km.iloc[0, 1] == 1
    assert part.network is first


@pytest.mark.parametrize("max_snap_km", [0.5, 2])
@pytest.mark.parametrize("shortcut", [{}, {"BD": "access=private"}])
def test_a_detour_beyond_the_part_is_found(tmp_path, shortcut, max_snap_km):
    part, _ = on_map(tmp_path, BANKS, ROUND | shortcut, "A", "C", max_snap_km=max_snap_km)
    assert part.distances().km.iloc[0, 1] == 81
    assert part.network.area is not None


def test_a_quicker_road_beyond_the_part_is_found(tmp_path):
    nodes = {"A": (0, 0), "B": (20_000, 0), "C": (0, 9000), "D": (20_000, 9000)}
    ways = {"AB": "highway=service"} | dict.fromkeys(["AC", "CD", "DB"], "highway=trunk")
    part, _ = on_map(tmp_path, nodes, ways, "A", "B", route="fastest")
    assert part.distances().km.iloc[0, 1] == 38


def test_an_island_with_no_way_off_it_does_not_call_for_more(tmp_path):
    nodes, ways = BANKS | {"D": (1000, 500)}, {"AB": "", "BE": "", "CD": ""}
    part, _ = on_map(tmp_path, nodes, ways, "A", "C", max_snap_km=0.5)
    first = part.network
    assert np.isnan(part.distances().km.iloc[0, 1])
    assert part.network is first


def test_a_long_road_with_no_node_in_the_part_is_read(tmp_path):
    nodes = {"A": (-50_000, 0), "B": (50_000, 0)}
    part, _ = on_map(tmp_path, nodes, {"AB": ""}, (0, 0), (700, 0))
    assert part.distances().km.iloc[0, 1] == 0.7


def test_paths_and_reach_grow_the_part_too(tmp_path):
    part, whole = on_map(tmp_path, BANKS, ROUND, "A", "C", max_snap_km=0.5)
    assert part.paths([("0", "1")]) == whole.paths([("0", "1")])
    part, whole = on_map(tmp_path, BANKS, ROUND | {"AC": ""}, "A", "C")
    pd.testing.assert_frame_equal(part.roads_within("0", km=30), whole.roads_within("0", km=30))


@pytest.mark.parametrize("route", ["shortest", "fastest"])
def test_a_corner_of_malta_has_the_whole_maps_distances(shared_data, route):
    sites = read_sites(shared_data / "osrm" / "malta-sites.csv")
    sites = sites[sites["lat"] > 35.95]
    part, whole = routers(
        shared_data / "roads" / "malta.osm.pbf", sites, route=route, engine="compiled"
    )
    for one, other in zip(part.distances(minutes=True), whole.distances(minutes=True), strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
