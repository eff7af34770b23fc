"""What a run leaves in the open project, beside its own layers."""

import pytest

from .conftest import street_rows
from .test_algorithms import ADDRESSES


def test_geocoded_points_have_named_streets_behind_them_and_are_not_stretched(qgis, roads):
    qgis.add_layer("shops", street_rows(address=ADDRESSES, wkt=[None] * 5))
    said = qgis.run("depotwise:geocode", {"SITES": "shops", "ROADS": roads})
    assert said["warning"] == []
    assert qgis.tree()["children"][-1]["name"] == "Streets and places"
    assert qgis.table_of("Streets")[1][1] == "Long Street"
    assert qgis.project_crs() == "EPSG:3857"


def test_a_study_brings_its_layouts_and_a_saved_project_keeps_its_crs(qgis, roads, tmp_path):
    qgis.add_layer("shops", street_rows(), "Point")
    qgis.save_project(tmp_path / "mine.qgz")
    form = {"SITES": "shops", "ROADS": roads, "DCS": "2", "TITLE": "Hubs", "OUTPUT": tmp_path}
    results = qgis.run("depotwise:study", form)["results"]
    assert qgis.project_crs() == "EPSG:4326"
    layouts = qgis.layouts()
    assert list(layouts) == ["Hubs: Plan", "Hubs: Today and the plan", "Hubs: DC by DC"]
    assert "Hubs" in layouts["Hubs: Plan"]["text"]
    assert layouts["Hubs: Plan"]["layers"][0] == results["PLAN_SITES"]
    assert layouts["Hubs: DC by DC"]["pages"] >= 2


@pytest.mark.parametrize("name", ["km.csv", "km.xlsx"])
def test_a_square_matrix_opens_with_a_field_named_id(qgis, roads, tmp_path, name):
    qgis.add_layer("shops", street_rows(), "Point")
    qgis.run("depotwise:matrix", {"SITES": "shops", "ROADS": roads, "OUTPUT": tmp_path / name})
    header, first, *_ = qgis.table_of("Distances")
    assert header == ["id", *"FABCD"]
    assert first[:3] == ["F", 0, pytest.approx(0.9, abs=0.01)]
