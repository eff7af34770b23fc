"""One set of awkward studies, fed to every output."""

import re
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest

from depotwise.pipeline.export.outputs import write_outputs
from tests.pipeline.views.studies import road_km, road_sites, study, town

from .awkward import AWKWARD


def workbook_cells(path):
    book = openpyxl.load_workbook(path)
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_study_gets_every_output_and_is_explained(awkward, name):
    folder, words = awkward(name), AWKWARD[name][1]
    page = (folder / "report.html").read_text("utf-8")
    body = page[page.index("<body>") : page.index("</footer>")]
    assert words in body
    assert not re.search(r"\b(nan|inf|NaN)\b|>None</td|&lt;NA", body)
    assert not re.search(r"\d\.000 (km|miles)", body)
    assert "OpenStreetMap" in body
    assert any("OpenStreetMap" in str(c.value) for c in workbook_cells(folder / "plan.xlsx"))
    assert b"OpenStreetMap contributors" in zipfile.ZipFile(folder / "plan.qgz").read("plan.qgs")
    layers = dict(pyogrio.list_layers(folder / "plan.gpkg"))
    assert {name: layers[name] for name in ("sites", "assignments", "tours", "service_areas")} == {
        "sites": "Point",
        "assignments": "LineString",
        "tours": "LineString",
        "service_areas": "MultiPolygon",
    }
    about = pyogrio.read_info(folder / "plan.gpkg", layer="summary")["layer_metadata"]
    assert "OpenStreetMap" in about["DESCRIPTION"]


def test_without_positions_only_the_report_and_the_workbook_come(tmp_path):
    write_outputs(study(road_sites(lat=np.nan, lon=np.nan)), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"report.html", "plan.xlsx"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "there is no map" in page
    assert "leaflet" not in page


def test_no_route_joins_two_separate_networks(tmp_path):
    views = town(tmp_path, [(14, 36), (15, 36)])
    write_outputs(views, tmp_path)
    assert np.isnan(views.results.km.loc["S1", "T1"])
    for layer in ("tours", "assignments", "today_supply", "today_assignments"):
        lines = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer=layer)
        assert (lines.bounds["maxx"] - lines.bounds["minx"]).max() < 0.05


def test_a_trip_without_a_route_is_null_and_never_a_large_number(tmp_path):
    km = road_km()
    km.loc["f", ["F", "b", "c"]] = np.nan
    write_outputs(study(km=km), tmp_path)
    sites = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="sites").set_index("id")
    assert sites.loc["f", ["current_served_by", "current_round_trip_km", "change_km"]].isna().all()
    assert "f" not in set(pyogrio.read_dataframe(tmp_path / "plan.gpkg", "today_assignments")["id"])
    numbers = [c.value for c in workbook_cells(tmp_path / "plan.xlsx") if c.data_type == "n"]
    assert max(numbers) == 756 - 180
    assert "Infinity" not in (tmp_path / "report.html").read_text("utf-8").split("</script>")[1]
