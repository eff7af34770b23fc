"""One set of awkward studies, fed to every output."""

import re
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest

from depotwise.pipeline.export.outputs import write_outputs
from tests.pipeline.views.studies import (
    road_km,
    road_sites,
    study,
    town,
    two_regions,
    with_solution,
)

AWKWARD = {
    "no today": (lambda: study(road_sites(current_dc=False), dcs=2), "Which DCs to open<"),
    "no DCs": (lambda: study(road_sites(current_dc=False), dcs=0), "No DC opens"),
    "a region without a plan": (lambda: two_regions(max_round_trip=50), "No plan for East."),
    "no plan at all": (lambda: study(dcs=0, max_round_trip=5), "No plan can meet the rules."),
    "no plan and no today": (
        lambda: study(road_sites(current_dc=False), dcs=[0, 1], max_round_trip=5, currency="$"),
        "sweep found no plan",
    ),
    "borders ignored": (lambda: two_regions(ignore_regions=True), "What the borders cost"),
    "one spot": (lambda: study(road_sites(lon=30.0), road_km() * 0), "the same as today"),
    "some unplaced": (
        lambda: study(road_sites(lat={"F": 1, "b": 1, "d": 1}, lon={"F": 2, "b": 3, "d": 4})),
        "The maps lack 4 sites",
    ),
    "interrupted": (
        lambda: with_solution(study(), status="feasible", lower_bound=None, interrupted=True),
        "The run was interrupted",
    ),
    "variants": (
        lambda: two_regions(
            dcs=1,
            max_round_trip=50,
            variants={"New": {"add_facility": "e"}, "None": {"dcs": 0}, "Free": {"dcs": "auto"}},
        ),
        "No plan in East.",
    ),
    "limits": (lambda: study(max_round_trip=[100, 5, 20]), "these limits with a plan: 20 km"),
    "a matrix": (study, "Lines are straight"),
}


def workbook_cells(path):
    book = openpyxl.load_workbook(path)
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_study_gets_every_output_and_is_explained(tmp_path, name):
    make, words = AWKWARD[name]
    write_outputs(make(), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    body = page[page.index("<body>") : page.index("</footer>")]
    assert words in body
    assert not re.search(r"\b(nan|inf|NaN)\b|>None</td|&lt;NA", body)
    assert "OpenStreetMap" in body
    assert any("OpenStreetMap" in str(c.value) for c in workbook_cells(tmp_path / "plan.xlsx"))
    assert b"OpenStreetMap contributors" in zipfile.ZipFile(tmp_path / "plan.qgz").read("plan.qgs")
    layers = dict(pyogrio.list_layers(tmp_path / "plan.gpkg"))
    assert {name: layers[name] for name in ("sites", "assignments", "tours", "service_areas")} == {
        "sites": "Point",
        "assignments": "LineString",
        "tours": "LineString",
        "service_areas": "MultiPolygon",
    }
    about = pyogrio.read_info(tmp_path / "plan.gpkg", layer="summary")["layer_metadata"]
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
