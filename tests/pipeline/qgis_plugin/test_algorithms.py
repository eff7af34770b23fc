"""The three algorithms from end to end: real QGIS, and the real depotwise as its child."""

import random
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from tests.pipeline.town import depotwise, plans_in

from .conftest import HOUSES, QGIS_PYTHON, point, street_rows

ADDRESSES = [f"{metres // 100} Long Street" for metres in HOUSES.values()]


def leaves(node):
    children = node.get("children")
    return [node] if children is None else [leaf for child in children for leaf in leaves(child)]


def test_geocode_drag_mark_and_plan(qgis, roads, tmp_path):
    addresses = [*ADDRESSES[:3], "Long Street", "9 Nowhere Lane"]
    qgis.add_layer("shops", street_rows(where=addresses, wkt=[None] * 5, code=["007"] * 5))
    common = {"ROADS": roads, "ADDRESS_FIELDS": ["where"]}
    said = qgis.run("depotwise:geocode", {"SITES": "shops"} | common)
    assert said["results"]["NOT_FOUND"] == 1
    assert "in “Located sites”" in said["warning"][-1]
    found = qgis.rows_of("Located sites")
    assert [row["match"] for row in found] == ["address"] * 3 + ["street", "none"]
    assert (found[1]["code"], found[1]["current_dc"]) == ("007", True)
    assert found[1]["legend"] != found[3]["legend"] != ["Position given"]

    qgis.edit("Located sites", 4, {"wkt": point(3000), "dc": "must"})
    assert qgis.rows_of("Located sites")[3]["legend"] == ["Position given"]
    study = {"SITES": "Located sites", "OUTPUT": tmp_path} | common
    said = qgis.run("depotwise:study", study, selected=[1, 2, 3, 4])
    assert said["error"] == []
    (plan,) = plans_in(tmp_path)
    assert plan["open_dcs"] == ["C"]
    assert plan["tour_km"] == pytest.approx(2 * 2.9, abs=0.01)
    assert not any("some way off" in warning for warning in said["warning"])


def test_a_study_arrives_as_styled_groups_and_its_scenario_repeats_it(qgis, roads, tmp_path):
    qgis.add_layer("shops", street_rows(), "Point", "EPSG:3857")
    folder, title = tmp_path / "ผล, 1", "<b>A & B</b>"
    form = {"SITES": "shops", "ROADS": roads, "DCS": "2", "TITLE": title, "OUTPUT": folder}
    results = qgis.run("depotwise:study", form)["results"]
    study, _ = qgis.tree()["children"]
    assert study["name"] == title
    assert [group["name"] for group in study["children"][0]["children"]] == ["Plan", "Today"]
    layers = leaves(study)
    assert all(layer["valid"] for layer in layers)
    assert layers[0]["source"] == results["PLAN_SITES"]
    assert {"Facility", "New DC"} <= set(layers[0]["legend"])
    assert layers[0]["links"] == [Path(results["REPORT"]).as_uri().replace("%2C", ",")]

    refusal = qgis.run("depotwise:study", form | {"SITES": results["PLAN_SITES"]})["error"][0]
    assert "is the result of a study" in refusal

    again = qgis.run("depotwise:study", form | {"DCS": "1"})["results"]
    assert again["OUTPUT"] == str(folder / "run-2")
    assert [group["shown"] for group in qgis.tree()["children"][:2]] == [True, False]

    moved = folder.rename(tmp_path / "moved")
    assert depotwise("run", moved / "scenario.toml", "-o", tmp_path / "repeated") == 0
    (first,), (repeated,) = plans_in(moved), plans_in(tmp_path / "repeated")
    assert len(first["open_dcs"]) == 2
    assert repeated["objective"] == first["objective"] == results["OBJECTIVE"]


def test_a_matrix_on_a_line_layer_opens_as_tables(qgis, tmp_path):
    street = "LINESTRING(10 0, 10.04 0)"
    qgis.add_layer("streets", [{"kmh": 30, "wkt": street}], "LineString", "EPSG:32632")
    qgis.add_layer("shops", street_rows(), "Point")
    form = {"SITES": "shops", "ROAD_LINES": "streets", "SPEED_COLUMN": "kmh", "MINUTES": True}
    results = qgis.run("depotwise:matrix", form | {"OUTPUT": tmp_path / "km.csv"})["results"]
    km, minutes = (pd.read_csv(results[name], index_col=0) for name in ("OUTPUT", "MINUTES_FILE"))
    assert km.loc["A", "C"] == pytest.approx(2, abs=0.01)
    assert minutes.loc["A", "C"] == pytest.approx(4, rel=0.3)
    tables = qgis.tree()["children"][0]["children"]
    assert [(table["name"], table["valid"]) for table in tables] == [
        ("Distances", True),
        ("Minutes", True),
    ]


def test_listed_pairs_around_a_slow_area_open_as_styled_routes(qgis, roads, tmp_path):
    qgis.add_layer("shops", street_rows(), "Point")
    qgis.add_layer("wanted", [{"from_id": "A", "to_id": "C"}, {"from_id": "F", "to_id": "A"}])
    zone = "POLYGON((10.012 -0.01, 10.025 -0.01, 10.025 0.01, 10.012 0.01, 10.012 -0.01))"
    qgis.add_layer("zone", [{"speed_factor": 0.1, "wkt": zone}], "Polygon", "EPSG:3857")
    form = {"SITES": "shops", "ROADS": roads, "PAIRS": "wanted", "AVOID_AREAS": "zone"}
    form |= {"EXTRA_COLUMNS": ["snap"], "OUTPUT": tmp_path / "lines.gpkg"}
    assert qgis.run("depotwise:matrix", form)["error"] == []
    slowed, usual = qgis.rows_of("Routes")
    assert (slowed["km"], usual["km"], usual["to_snap_km"]) == (2, 0.9, 0)
    assert slowed["minutes"] / 2 > 5 * usual["minutes"] / 0.9
    assert slowed["legend"] != usual["legend"]


def test_a_failed_run_names_the_field_and_leaves_the_folder_as_it_was(qgis, roads, tmp_path):
    (tmp_path / "scenario.toml").write_text("# mine")
    qgis.add_layer(
        "shops", street_rows(name=["a\nb"] * 5, trips=["1", "1", "x", "1", "1"]), "Point"
    )
    form = {"SITES": "shops", "ROADS": roads, "OUTPUT": tmp_path}
    error = qgis.run("depotwise:study", form | {"DCS": "many"})["error"][0]
    assert error.startswith("“Number of distribution centres” cannot be 'many'")
    error = qgis.run("depotwise:study", form)["error"][0]
    assert "Layer “shops”, feature 3 (a b): trips" in error
    assert "“Go on without faulty rows”" in error
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.toml"]


def test_cancel_keeps_the_best_plan_so_far(qgis, roads, tmp_path):
    (tmp_path / "scenario.toml").write_text("# mine")
    places = random.Random(0).sample(range(200, 3600), 60)
    qgis.add_layer("shops", [{"id": f"S{m}", "wkt": point(m)} for m in places], "Point")
    qgis.add_layer("plants", [{"id": "F", "wkt": point(100)}], "Point", "EPSG:3857")
    form = {"SITES": "shops", "FACILITIES": "plants", "ROADS": roads, "OUTPUT": tmp_path}
    endless = {"DCS": "5..40", "TIME_LIMIT": 3600}
    said = qgis.run("depotwise:study", form | endless, cancel_at="Best plan so far")
    assert not said["ok"]
    plans = plans_in(tmp_path)
    assert plans[0]["objective"] > 0
    assert any(plan["interrupted"] for plan in plans)
    assert leaves(qgis.tree())[0]["source"] == f"{tmp_path / 'plan.gpkg'}|layername=sites"
    assert (tmp_path / "scenario.toml").read_text() == "# mine"
    assert (tmp_path / "scenario-2.toml").exists()


def test_a_model_chains_the_algorithms(qgis, roads, tmp_path):
    qgis.add_layer("shops", street_rows(address=ADDRESSES, wkt=[None] * 5))
    said = qgis.run_model("shops", roads, tmp_path / "out")
    assert said["error"] == []
    assert sorted(pd.read_csv(tmp_path / "out.csv")["id"]) == sorted(HOUSES)


def test_qgis_process_runs_an_algorithm_on_files(installed, roads, tmp_path):
    program = shutil.which("qgis_process", path=Path(QGIS_PYTHON).parent)
    if program is None:
        pytest.skip("qgis_process is not installed (qgis)")
    pd.DataFrame({"id": list(HOUSES), "address": ADDRESSES}).to_csv(tmp_path / "s.csv", index=False)

    def qgis_process(*arguments):
        return subprocess.run(
            [program, *arguments], env=installed[1], cwd=tmp_path, capture_output=True, text=True
        )

    enabling = qgis_process("plugins", "enable", "depotwise_qgis")
    if "--noversioncheck not known" in enabling.stderr:
        pytest.skip("Debian 12's qgis_process refuses an option that its own launcher adds")
    done = qgis_process(
        "run", "depotwise:matrix", "--", "SITES=s.csv", f"ROADS={roads}", "OUTPUT=km.csv"
    )
    assert done.returncode == 0, done.stderr
    km = pd.read_csv(tmp_path / "km.csv", index_col=0)
    assert km.loc["F", "D"] == pytest.approx(3.5, abs=0.01)
