"""The GeoPackage and the project in real QGIS, which Debian installs for the system's Python."""

import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from depotwise.pipeline.export.outputs import write_outputs
from depotwise.pipeline.views.palette import STATUS
from tests.pipeline.views.studies import HOSTILE, road_sites, study, town

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


def open_in_qgis(folder):
    probe = [QGIS_PYTHON, "-c", "import qgis"]
    if not shutil.which(QGIS_PYTHON) or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("QGIS is not installed (python3-qgis)")
    done = subprocess.run(
        [QGIS_PYTHON, Path(__file__).with_name("in_qgis.py"), folder],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def moved(full_study, tmp_path_factory):
    return shutil.copytree(full_study[1], tmp_path_factory.mktemp("moved") / "โกดัง & co")


@pytest.fixture(scope="module")
def qgis(moved):
    return open_in_qgis(moved)


def test_every_layer_is_valid_and_nothing_warns(qgis):
    assert qgis["warnings"] == []
    assert all(qgis["valid"].values())
    assert all(layer["valid"] and layer["features"] for layer in qgis["alone"].values())


def test_the_geopackage_alone_opens_styled(qgis):
    drawn = [layer for layer in qgis["alone"].values() if "legend" in layer]
    assert len(drawn) == 16
    assert all(layer["legend"] and layer["crs"] == "EPSG:4326" for layer in drawn)
    sites = qgis["alone"]["sites"]
    legend = {"Facility", "New DC, sized by load", "Closed", "Over the limit today"}
    assert legend <= {*sites["legend"]}
    assert sites["labelled"]


def test_fields_have_readable_names_with_units(qgis):
    assert qgis["alone"]["sites"]["aliases"]["round_trip_km"] == "Round trip (km)"
    assert qgis["alone"]["summary"]["aliases"]["objective"] == "Total cost (<€>)"
    assert qgis["layers"]["depotwise_tours"]["aliases"]["km"] == "Length (km)"


def test_a_moved_project_reads_the_geopackage_beside_it(qgis, moved):
    assert all(qgis["sources"][key].startswith(str(moved)) for key in qgis["layers"])


def test_the_project_shows_the_plan_first_and_one_network_at_a_time(qgis):
    networks, checks, context, _ = qgis["tree"]["children"]
    assert [(group["name"], group["shown"]) for group in networks["children"]][:3] == [
        ("Plan", True),
        ("Today", False),
        (f"What if: {HOSTILE[2]}", False),
    ]
    assert not checks["shown"]
    assert [layer["shown"] for layer in context["children"]] == [True, False]
    assert STATUS["new"] in qgis["maps"]["Plan"]["colours"]
    assert STATUS["new"] not in qgis["maps"]["Today"]["colours"]
    assert qgis["layers"]["depotwise_what_if_sites_2"]["features"] == 7


def test_retailers_take_the_colours_of_their_dcs(qgis, full_study):
    sites = full_study[0].sites
    colours = set(sites.loc[sites["status"] == "retailer", "colour"])
    assert colours <= set(qgis["maps"]["Plan"]["colours"])


def test_labels_give_the_stop_order_and_keep_users_text(qgis):
    assert {"1", "2", HOSTILE[0]} <= set(qgis["maps"]["Plan"]["labels"])
    assert qgis["title"] == HOSTILE[0]


def pages(pdf):
    if shutil.which("pdftotext") is None:
        pytest.skip("poppler-utils is not installed")
    text = subprocess.check_output(["pdftotext", "-raw", pdf, "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_each_layout_has_a_title_a_legend_a_scale_and_the_credit(qgis):
    assert list(qgis["printed"]) == ["Plan", "Today and the plan", "DC by DC"]
    for pdf in qgis["printed"].values():
        page = pages(pdf)[0]
        assert all(words in page for words in (HOSTILE[0], "Facility", "OpenStreetMap"))
        assert re.search(r"\b0 [\d.]+ km", page)


def test_the_atlas_has_a_page_for_each_site_that_serves(qgis, full_study):
    sites = full_study[0].sites
    serving = sites[sites["status"].isin(["new", "kept"]) | (sites["retailers"] > 0)]
    counts = [re.findall(r"Retailers: (\d+)", page) for page in pages(qgis["printed"]["DC by DC"])]
    assert sorted(int(count) for (count,) in counts) == sorted(serving["retailers"])


def test_vans_are_styled_and_a_name_is_never_run_as_an_expression(van_study, tmp_path):
    qgis = open_in_qgis(shutil.copytree(van_study[1], tmp_path / "vans"))
    assert qgis["warnings"] == []
    assert qgis["alone"]["routes"]["legend"] == ["Van route, with its direction"]
    assert qgis["alone"]["reach"]["legend"] == ["Within 1 km", "Within 2 km"]
    for pdf in qgis["printed"].values():
        assert all(HOSTILE[5] in page and "2 {{" not in page for page in pages(pdf))


def test_a_study_across_the_antimeridian_is_one_picture(tmp_path):
    write_outputs(town(tmp_path, [(179.975, -17)], dcs=6), tmp_path)
    qgis = open_in_qgis(tmp_path)
    assert qgis["warnings"] == []
    assert set("123456") <= set(qgis["maps"]["Plan"]["labels"])


def test_the_background_is_on_only_when_asked_for_and_control_characters_do_no_harm(tmp_path):
    write_outputs(study(road_sites(), background=True, title="Bell\x07"), tmp_path)
    project = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "plan.qgz").read("plan.qgs"))
    assert (
        project.find(".//layer-tree-layer[@name='OpenStreetMap']").get("checked") == "Qt::Checked"
    )
