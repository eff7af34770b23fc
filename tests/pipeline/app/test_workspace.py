"""What the app does to a study's folder, on the road of conftest.py."""

import hashlib
import json
import time
from contextlib import contextmanager

import pandas as pd
import pytest
import shapely

from depotwise.config import InputError, read_scenario
from depotwise.config.settings import GROUPS
from depotwise.pipeline.app.questions import question
from depotwise.pipeline.app.workspace import Workspace
from depotwise.pipeline.inputs.starters import write_starter
from tests.geo.server import Reply, serving
from tests.pipeline.town import depotwise, plans_in, write_town

from .conftest import PLACES, RULES, write_road


@pytest.fixture
def road(root):
    return Workspace(write_road(root / "road"), root)


def reopened(workspace):
    """The same study, as a server that starts afresh has it."""
    return Workspace(workspace.folder.path, workspace.folder.path.parent)


def solved(workspace, case="plan"):
    workspace.solve(case)
    while (solve := workspace.pulse()["solve"])["is_running"]:
        time.sleep(0.02)
    return solve["problem"]


def total(workspace, case):
    return workspace.cases.side(case).totals.cost


def drop(workspace, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    workspace.add_file(tmp_path / name)


def test_every_setting_of_a_run_has_a_field_and_every_file_a_role(road):
    described, settings = road.settings(), [s for group in GROUPS["run"].values() for s in group]
    assert {field["key"] for field in described["fields"]} == {each.key for each in settings}
    assert {"sites", "roads", "orders", "rates"} <= set(described["roles"])


def test_a_change_keeps_the_comments_and_stays_above_the_variants(root):
    road = Workspace(write_road(root / "a", "Fixed-Cost = 1 # rent\n[variants.x]\ndcs = 3\n"), root)
    road.change({"fixed_cost": "2.5", "dcs": "1..2", "title": "2030", "column": {"name": ""}})
    scenario, text = road.folder.scenario(), road.folder.file.read_text()
    assert (scenario.fixed_cost, scenario.dcs, scenario.title) == (2.5, (1, 2), "2030")
    assert scenario.variants["x"].model_fields_set == {"dcs"}
    assert "# Mine" in text
    assert "# rent" in text


def test_a_refused_value_is_not_written(road):
    with pytest.raises(InputError, match="fixed_cost cannot be 'a lot'"):
        road.change({"fixed_cost": "a lot"})
    assert "fixed_cost" not in road.folder.file.read_text()


def test_a_setting_that_the_model_cannot_use_waits_until_it_can(road):
    road.change({"delivery": "routes", "max_route": "200"})
    road.change({"delivery": "direct"})
    assert (road.folder.scenario().max_route, road.inputs()["rules_problem"]) == (None, None)
    reopened(road).change({"delivery": "routes"})
    assert road.folder.scenario().max_route == 200


def test_a_dropped_file_gets_the_role_of_its_name_and_replaces_no_file(road, tmp_path):
    before = (road.folder.path / "sites.csv").read_text()
    for name in ("Orders 2024.csv", "plants.csv", "town.osm.pbf", "shops.dbf", "sites.csv"):
        drop(road, tmp_path, name, "id\n")
    roles = {file["name"]: file["role"] for file in road.settings()["files"]}
    assert roles == {
        **{"Orders 2024.csv": "orders", "plants.csv": "facilities", "town.osm.pbf": "roads"},
        **{"shops.dbf": "", "sites.csv": "", "sites-2.csv": "sites", "matrix.csv": "matrix"},
    }
    assert (road.folder.path / "sites.csv").read_text() == before


def test_the_sheets_of_a_workbook_get_their_own_roles(road, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for sheet in ("Customers", "Orders", "SKUs"):
            pd.DataFrame({"id": [1]}).to_excel(book, sheet_name=sheet, index=False)
    road.add_file(tmp_path / "book.xlsx")
    written = road.folder.written()
    assert (written["orders"], written["products"]) == ("book.xlsx#Orders", "book.xlsx#SKUs")
    assert written["sites"] == ["sites.csv", "book.xlsx"]


def test_the_readers_question_is_a_choice_that_settles_it(road, tmp_path):
    rows = "".join(f"{site},10,{20 + km / 110},{km},9\n" for site, km in PLACES.items())
    drop(road, tmp_path, "sites.csv", "id,lat,lon,demand (kg),demand (pallets)\n" + rows)
    inputs = road.inputs()
    assert "--" not in inputs["problem"]["text"]
    assert len(inputs["tables"][0]["columns"]) == 5
    assert len(inputs["problem"]["choices"]) == 2
    road.change(inputs["problem"]["choices"][1]["changes"])
    fields = [column["field"] for column in road.inputs()["tables"][0]["columns"]]
    assert fields == ["id", "lat", "lon", "", "demand"]


def test_a_remedy_without_a_value_is_that_settings_field():
    asked = question("Too far. Raise --max-snap, or go on with --skip-invalid or --decimal comma.")
    changes = [choice["changes"] for choice in asked["choices"]]
    assert (asked["keys"], changes) == (
        ["max_snap"],
        [{"skip_invalid": True}, {"decimal": "comma"}],
    )


def test_a_map_is_looked_for_and_downloaded_only_with_consent(root):
    write_starter(root / "a", "greenfield")
    content = (root / "a/helsinki.osm.pbf").read_bytes()
    properties = {"id": "town", "name": "Town", "urls": {"pbf": "/town.osm.pbf"}}
    outline = shapely.box(20, 55, 30, 65).__geo_interface__
    replies = {
        "json": {"features": [{"geometry": outline, "properties": properties}]},
        "md5": hashlib.md5(content).hexdigest().encode(),
        "pbf": content,
    }
    with serving() as server:
        server.respond = lambda request: Reply(replies[request.path.rpartition(".")[2]])
        town = Workspace(root / "a", root)
        (root / "a/sites.csv").write_text("id,lat,lon\nA,60.169,24.94\nB,60.17,24.945\n")
        town.change({"roads": None, "extracts_url": f"{server.url}/index.json"})
        assert (town.inputs()["needs_map"], server.requests) == (True, [])
        town.agree()
        asked = town.inputs()["download"]
        assert "Town" in asked
        assert ("GET", "/town.osm.pbf") not in [(one.method, one.path) for one in server.requests]
        town.agree(asked)
        assert town.inputs()["is_ready"]
    assert reopened(town).inputs()["is_ready"]  # The scenario now names the map.


def test_a_correction_can_be_taken_back(road):
    before = road.folder.file.read_text()
    road.place("B", 10.01, 20.2)
    assert road.inputs()["corrected"] == ["B"]
    road.place("B", None, None)
    assert (road.inputs()["corrected"], road.folder.file.read_text()) == ([], before)


def test_the_users_own_corrections_are_copied_and_not_changed(road, tmp_path):
    drop(road, tmp_path, "corrections.csv", text := "ID;Lat;Lon;why\nC;10,02;20,27;a new gate\n")
    road.place("B", 10.01, 20.2)
    road.place("D", 10.01, 20.4)
    assert road.inputs()["corrected"] == ["C", "B", "D"]
    assert road.folder.written()["corrections"] == "corrections-2.csv"
    assert (road.folder.path / "corrections.csv").read_text() == text


def test_a_what_if_is_priced_then_solved_then_repeated_by_the_command_line(road, tmp_path):
    road.what_if(close="A", open="G")
    assert total(road, "draft") == 300
    road.keep("Far end")
    road.what_if(changes={"dcs": "2", "fixed_cost": "7"})
    assert total(road, "draft") == 307
    assert solved(road, "draft") is None
    assert ("G" in road.cases.side("draft").dcs, total(road, "draft")) == (True, 114)
    road.keep("Two")

    assert depotwise("run", road.folder.file, "-o", tmp_path / "out") == 0
    costs = {plan["variant"]: plan["objective"] for plan in plans_in(tmp_path / "out")}
    assert costs == {None: 180, "Far end": 300, "Two": 114}


def test_a_what_if_over_two_regions_is_solved_and_kept(root):
    write_town(root).rename(root / "scenario.toml")
    town = Workspace(root, root)
    town.what_if(close="G", open="E")
    town.keep("As given")
    assert town.folder.written()["variants"]["As given"]["dcs"] == {"West": 2, "East": 1}
    assert solved(town, "draft") is None
    assert (town.answer("draft")["is_solved"], "E" in town.cases.side("draft").dcs) == (True, True)


def test_a_what_if_that_cannot_be_priced_changes_nothing(road):
    road.what_if(open="D")
    for wrong in ({"open": "Z"}, {"open": "F"}, {"changes": {"fixed_cost": "-1"}}):
        with pytest.raises(InputError):
            road.what_if(**wrong)
    assert road.cases.side("draft").dcs == ["A", "D"]
    road.undo()
    assert road.cases.side("draft").dcs == ["A"]


def test_a_new_server_shows_the_plan_with_its_proof_until_a_setting_changes(road):
    solved(road)
    road.what_if(open="G")
    again = reopened(road)
    assert "Optimal" in again.answer("plan")["html"]
    assert again.inputs()["outputs_are_current"]
    assert "G" in again.cases.side("draft").dcs
    again.change({"max_round_trip": "500"})
    assert "Optimal" not in again.answer("plan")["html"]
    assert not again.inputs()["outputs_are_current"]


@pytest.mark.parametrize(("flags", "is_solved"), [((), True), (("--dcs", "2"), False)])
def test_the_app_opens_what_the_command_line_made(road, flags, is_solved):
    depotwise("run", road.folder.file, "-o", road.folder.path / "out", *flags)
    assert list(road.inputs()["cases"]) == ["today", "plan"]
    assert road.answer("plan")["is_solved"] is is_solved
    assert total(road, "plan") == plans_in(road.folder.path / "out")[0]["objective"]


def test_the_best_plan_so_far_is_on_disk_before_the_solve_ends(road):
    stored = []

    @contextmanager
    def listener(title, _total):
        yield lambda _amount: None
        if title.startswith("Solving"):
            stored.append(json.loads((road.folder.path / "cases.json").read_text()))

    road.stages = listener
    road.solve("plan")
    road._solve.ended.wait()
    assert len(stored[0]["cases"]["plan"]["plans"][0]["open_dcs"]) == 1


def test_an_impossible_study_says_why_after_a_restart_too(root):
    road = Workspace(write_road(root / "a", RULES + "max_round_trip = 5\n"), root)
    solved(road)
    for workspace in (road, reopened(road)):
        assert 'class="problem"' in workspace.answer("plan")["html"]
        assert workspace.map("plan")["data"]["ids"]


def test_a_damaged_file_of_cases_is_put_aside(road):
    (road.folder.path / "cases.json").write_text('{"cases": [')
    assert list(reopened(road).inputs()["cases"]) == ["today"]
    assert len(list(road.folder.path.glob(".damaged-*"))) == 1


def test_a_forgotten_case_leaves_the_scenario(road):
    road.what_if(open="D")
    road.keep('a.b "c"')
    assert list(read_scenario(road.folder.file).variants) == ['a.b "c"']
    road.forget('kept:a.b "c"')
    assert read_scenario(road.folder.file).variants == {}


def test_a_site_far_from_the_roads_comes_first_and_can_be_placed(root):
    write_starter(root / "a", "greenfield")
    with (root / "a/sites.csv").open("w") as sites:
        sites.write("id,lat,lon\nA,60.169,24.94\nB,60.17,24.945\nFar,60.3,24.94\n")
    town = Workspace(root / "a", root)
    inputs = town.inputs()
    assert ([row["id"] for row in inputs["rows"]], inputs["is_ready"]) == (["Far"], False)
    assert inputs["problem"]["keys"] == ["max_snap"]
    assert town.map()["data"]["ids"] == ["A", "B"]
    assert town.map()["data"]["backdrop"]["roads"]
    town.place("Far", 60.168, 24.942)
    assert town.inputs()["is_ready"]


def test_a_stopped_solve_keeps_its_best_plan_and_writes_it(root):
    vans = Workspace(write_road(root / "a", 'delivery = "routes"\nmethod = "search"\n'), root)

    @contextmanager
    def listener(title, _total):
        if title.startswith("Solving"):
            vans.stop()
        yield lambda _amount: None

    vans.stages = listener
    vans.solve("plan")
    vans._solve.ended.wait()
    (plan,) = plans_in(root / "a/out")
    assert (plan["interrupted"], plan["objective"]) == (True, total(reopened(vans), "plan"))


def test_a_file_that_a_remedy_names_is_offered_in_that_role():
    (choice,) = question("Give it as --orders my-lines.csv in place of --sites.")["choices"]
    assert choice["role"] == {"name": "my-lines.csv", "role": "orders"}
