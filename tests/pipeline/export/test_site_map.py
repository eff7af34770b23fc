"""`depotwise map`, on the demo's streets."""

from importlib.resources import files

import pyogrio
import pytest

from tests.pipeline.town import depotwise

from .test_qgis import open_in_qgis

ROADS = files("depotwise.data") / "helsinki.osm.pbf"
SHOPS = """name,address,lat,lon,Owner
Found,Aleksanterinkatu 52,,,=1+1
Given,,60.1700,24.9450,007
At sea,,60.1000,24.9450,
"""


def layer(folder, name):
    return pyogrio.read_dataframe(folder / "map.gpkg", layer=name)


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shops")
    (folder / "shops.csv").write_text(SHOPS)
    (folder / "plan.json").write_text("an earlier study")
    options = "--roads", ROADS, "--reach", "0.4", "--cache-dir", folder / "cache"
    assert depotwise("map", folder / "shops.csv", *options, "-o", folder) == 0
    return folder


def test_a_plain_list_is_drawn_with_its_own_columns_and_its_surroundings(shops):
    assert layer(shops, "sites")["Owner"].tolist() == ["=1+1", "007", ""]
    names = set(pyogrio.list_layers(shops / "map.gpkg")[:, 0])
    assert {"roads", "water", "places", "snap_lines"} <= names


def test_a_site_far_from_every_road_stays_on_the_map(shops):
    sites = layer(shops, "sites")
    assert sites.geometry.notna().all()
    assert sites["snap_km"].isna().tolist() == [False, False, True]


def test_each_joined_site_lies_in_its_drive_time_area(shops):
    areas, sites = layer(shops, "reach").set_index("id"), layer(shops, "sites").set_index("id")
    assert len(areas) == 2
    assert all(areas.geometry[site].distance(sites.geometry[site]) < 1e-3 for site in areas.index)


def test_a_map_leaves_a_study_in_the_same_folder_alone(shops):
    assert (shops / "plan.json").read_text() == "an earlier study"


def test_qgis_colours_the_sites_by_their_accuracy(shops):
    qgis = open_in_qgis(shops)
    assert qgis["warnings"] == []
    colours = set(qgis["maps"]["Sites"]["colours"])
    given, sure, fairly_sure, unsure = "#3d8bd4", "#00875a", "#d9b113", "#c62828"
    assert given in colours
    assert (sure if layer(shops, "sites")["accuracy_km"][0] <= 0.1 else fairly_sure) in colours
    assert unsure not in colours
