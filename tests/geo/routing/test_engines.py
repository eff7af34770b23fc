"""The compiled engine equals networkx, drawn paths equal the matrix, and OSRM agrees."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from depotwise.geo import Router, distance_matrix, load_network, read_matrix, read_sites

from ..streets import SQUARE, Map

TAGS = ["", "", "", "oneway=yes", "oneway=-1", "access=private", "highway=primary", "maxspeed=80"]


def random_town(folder, seed):
    """A mesh with gaps, bollards and restrictions. Every other one is even, and so full of ties."""
    rng = np.random.default_rng(seed)
    mesh = np.array([chr(0x100 + n) for n in range(144)]).reshape(12, 12)
    nodes = {
        str(name): 100 * np.array(place) + seed % 2 * rng.uniform(-30, 30, 2)
        for place, name in np.ndenumerate(mesh)
    }
    streets = [str(a + b) for line in (*mesh, *mesh.T) for a, b in pairwise(line)]
    ways = {street: rng.choice(TAGS) for street in streets if rng.random() < 0.85}
    restrictions = []
    for start in rng.choice(list(ways), 60):
        walk, node = [start], start[1]
        for _ in range(rng.integers(1, 4)):
            walk.append(rng.choice([way for way in ways if node in way]))
            node = walk[-1].replace(node, "")
        kind = rng.choice(["no_left_turn", "no_u_turn", "only_straight_on"])
        restrictions.append((f"restriction={kind}", start, walk[1:-1] or start[1], walk[-1]))
    bollards = dict.fromkeys(rng.choice(list(nodes), 3), "barrier=bollard")
    roads = Map(folder, nodes, ways, barriers=bollards, restrictions=restrictions)
    return roads.network(), roads.sites(*mesh[::5, 3], *map(tuple, rng.uniform(0, 1100, (20, 2))))


def assert_engines_agree(network, sites, route):
    ids = sites["id"].tolist()
    routers = [Router(network, sites, route=route, engine=e) for e in ("networkx", "compiled")]
    plain, compiled = (router.distances(minutes=True) for router in routers)
    pd.testing.assert_frame_equal(plain.km, compiled.km, check_exact=True)
    pd.testing.assert_frame_equal(plain.minutes, compiled.minutes, check_exact=True)
    assert (plain.km != plain.km.T).to_numpy().mean() > 0.3

    pairs = list(pairwise(ids))
    for router in routers:
        drawn = [
            np.nan if line is None else Geod(ellps="WGS84").geometry_length(line) / 1000
            for line in router.paths(pairs)
        ]
        np.testing.assert_allclose(drawn, [plain.km.loc[pair] for pair in pairs], atol=0.002)


@pytest.mark.parametrize("route", ["shortest", "fastest"])
@pytest.mark.parametrize("seed", range(12))
def test_on_generated_maps(tmp_path, seed, route):
    assert_engines_agree(*random_town(tmp_path, seed), route)


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
@pytest.mark.parametrize("seed", range(4))
def test_the_pairs_of_some_hubs_are_those_of_the_whole_matrix(tmp_path, seed, engine):
    router = Router(*random_town(tmp_path, seed), engine=engine, route="fastest")
    hubs, whole = ["7", "2", "11"], router.distances(minutes=True)
    for table, outward, inward in zip(whole, *router.from_and_to(hubs, minutes=True), strict=True):
        pd.testing.assert_frame_equal(outward, table.loc[hubs], check_exact=True)
        pd.testing.assert_frame_equal(inward, table[hubs], check_exact=True)


@pytest.mark.parametrize(
    ("file", "route"), [("moscow.osm.gz", "shortest"), ("malta.osm.pbf", "fastest")]
)
def test_on_real_maps(shared_data, file, route):
    sites = read_sites(shared_data / "osrm" / f"{file.partition('.')[0]}-sites.csv").head(8)
    assert_engines_agree(load_network(shared_data / "roads" / file), sites, route)


@pytest.mark.parametrize("file", ["moscow.osm.gz", "malta.osm.pbf"])
def test_osrm_agrees(shared_data, file):
    name = file.partition(".")[0]
    sites = read_sites(shared_data / "osrm" / f"{name}-sites.csv")
    theirs = read_matrix(shared_data / "osrm" / f"{name}-matrix.csv.gz").to_numpy()
    ours = distance_matrix(load_network(shared_data / "roads" / file), sites).to_numpy()
    assert not np.isnan(ours[theirs > 0]).any()
    assert (abs(ours[theirs > 0] / theirs[theirs > 0] - 1) <= 0.02).mean() >= 0.98


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
def test_of_two_roads_between_the_same_nodes_the_shorter_is_measured_and_drawn(tmp_path, engine):
    nodes = SQUARE | {"S": (-50, 0), "T": (150, 0)}
    roads = Map(tmp_path, nodes, dict.fromkeys(["ADCB", "AB", "SA", "BT"], ""))
    router = roads.router("S", "T", engine=engine)
    assert router.distances().km.iloc[0, 1] == 0.2
    assert router.paths([("0", "1")])[0].bounds[3] == 0
