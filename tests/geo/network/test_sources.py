"""Roads from OpenStreetMap files, graphs and line layers."""

import gzip

import geopandas as gpd
import numpy as np
import osmium
import osmnx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from shapely import LineString

from depotwise.config import InputError
from depotwise.geo import distance_matrix, load_network

from ..streets import SQUARE, Map, degrees


@pytest.fixture
def square(tmp_path):
    return Map(tmp_path, SQUARE, {"AB": "oneway=yes", "BCDA": ""})


def metres(source, sites, route="shortest", **options):
    km = distance_matrix(load_network(source, **options), sites, route=route)
    return round(1000 * km.iloc[0, 1]), round(1000 * km.iloc[1, 0])


def as_pbf(roads, options="pbf"):
    path = roads.path.with_suffix(".pbf")
    with osmium.SimpleWriter(osmium.io.File(str(path), options), overwrite=True) as writer:
        osmium.apply(str(roads.path), writer)
    return path


@pytest.mark.parametrize(
    "options", ["pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none"]
)
def test_any_kind_of_pbf(square, options):
    assert metres(as_pbf(square, options), square.sites("A", "B")) == (100, 300)


@pytest.mark.parametrize("name", ["map.osm.gz", "misnamed.osm.pbf"])
def test_packed_xml(square, tmp_path, name):
    (tmp_path / name).write_bytes(gzip.compress(square.path.read_bytes()))
    assert metres(tmp_path / name, square.sites("A", "B")) == (100, 300)


def test_a_way_with_an_absent_node_is_split_and_never_bridged(tmp_path):
    nodes = {"A": (0, 0), "B": (100, 0), "D": (300, 0), "E": (400, 0)}
    roads = Map(tmp_path, nodes, {"ABCDE": ""})
    assert roads.there_and_back("A", "B") == (100, 100)
    assert roads.there_and_back("A", "E", max_snap_km=0.05) == (None, None)


@pytest.mark.parametrize("kind", ["pbf", "xml", "gz"])
@pytest.mark.parametrize("share", [0, 0.5, 0.97])
def test_a_truncated_map_is_refused(square, kind, share):
    path = as_pbf(square) if kind == "pbf" else square.path
    whole = gzip.compress(path.read_bytes()) if kind == "gz" else path.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=f"{path.name}: .*damaged"):
        load_network(path)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(0, 0.999), st.integers(0, 255))
def test_any_damage_to_a_pbf_gives_roads_or_a_clear_error(square, share, byte):
    path = as_pbf(square, "pbf,pbf_compression=none")
    data = bytearray(path.read_bytes())
    data[int(share * len(data))] = byte
    path.write_bytes(data)
    try:
        outcome = repr(load_network(path))
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(("<Network", path.name))


def test_a_map_without_roads_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no road"):
        load_network(Map(tmp_path, SQUARE, {"AB": "highway=footway"}).path)


@pytest.mark.parametrize("projected", [False, True])
def test_a_graph_of_osmnx_and_its_graphml(square, tmp_path, projected):
    graph = osmnx.graph_from_xml(square.path)
    graph = osmnx.project_graph(graph) if projected else graph
    osmnx.save_graphml(graph, tmp_path / "roads.graphml")
    for source in (graph, tmp_path / "roads.graphml"):
        # osmnx measures on a sphere.
        assert metres(source, square.sites("A", "B")) == pytest.approx((100, 300), abs=2)


def test_an_exported_graph_keeps_every_distance(tmp_path):
    from depotwise.pipeline.inputs.starters import copy_demo

    copy_demo(tmp_path)
    network = load_network(tmp_path / "helsinki.osm.pbf")
    graph = network.to_graph()
    sites = osmnx.graph_to_gdfs(graph, edges=False).geometry.translate(1e-4, 1e-4)[::20]
    sites = gpd.GeoDataFrame(geometry=sites.reset_index(drop=True))
    osmnx.save_graphml(graph, tmp_path / "roads.graphml")
    again = distance_matrix(load_network(tmp_path / "roads.graphml"), sites)
    np.testing.assert_allclose(again, distance_matrix(network, sites), atol=0.0011)


def lines(**columns):
    def line(*points):
        return LineString([tuple(degrees(SQUARE.get(p, p)).values())[::-1] for p in points])

    return gpd.GeoDataFrame(columns, geometry=[line(*"AB"), line(*"BCDA")], crs=4326)


@pytest.mark.parametrize("name", ["roads.gpkg", "roads.geojson", "roads.shp"])
def test_a_line_layer_in_any_system(square, tmp_path, name):
    lines(dir=["FT", "B"], kmh=[10, 60]).to_crs(32632).to_file(tmp_path / name)
    path, sites = tmp_path / name, square.sites("A", "B")
    assert metres(path, sites) == (100, 100)
    assert metres(path, sites, oneway_column="dir") == (100, 300)
    assert metres(path, sites, "fastest", speed_column="kmh") == (300, 300)


def test_faults_in_a_line_layer_are_explained():
    with pytest.raises(InputError, match="feature 2: cannot tell the direction 'up'"):
        load_network(lines(dir=["yes", "up"]), oneway_column="dir")
    with pytest.raises(InputError, match="has no column speed"):
        load_network(lines(), speed_column="speed")
    with pytest.raises(InputError, match="Assign Projection"):
        load_network(lines().to_crs(32632).set_crs(4326, allow_override=True))


@pytest.mark.parametrize(
    "name",
    [
        "hanoi-quoc-tu-giam.osm",
        "hanoi-quoc-tu-giam.graphml",
        "lisbon-campolide-projected.graphml",
        "chonburi.geojson",
        "campo-grande.osm.gz",
    ],
)
def test_real_files_give_routes_no_shorter_than_the_straight_line(shared_data, name):
    network = load_network(shared_data / "roads" / name)
    roads = network.main_roads((-180, -90, 180, 90)).sample(12, random_state=0, replace=True)
    sites = gpd.GeoDataFrame(geometry=roads.representative_point().reset_index(drop=True))
    km = distance_matrix(network, sites, max_snap_km=20).to_numpy()
    flat = sites.to_crs(sites.estimate_utm_crs()).geometry
    straight = np.array([flat.distance(point) for point in flat]) / 1000
    assert (km >= 0.99 * straight - 0.002).all()
    assert np.median(km[straight > 0] / straight[straight > 0]) < 3
