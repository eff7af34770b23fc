"""What the forms hand to depotwise and make of its answers, with a script in its place."""

import json

import pytest

from depotwise.config import Scenario
from depotwise.config.settings import GROUPS
from tests.geo.streets import degrees

from .conftest import point, street_rows

HOSTILE = ['=HYPERLINK("x")', "<b>&amp; [% 1+1 %]", "'; $(id) --yes", "ขนส่ง\nสาขา", "a\\b \x7f"]


def says(*events, status=2):
    return f"for e in {events!r}: print(json.dumps(e), file=sys.stderr)\nsys.exit({status})"


def test_every_flag_is_on_its_form_with_the_same_help(qgis):
    forms = qgis.forms()
    for name, command in {"geocode": "geocode", "matrix": "matrix", "study": "run"}.items():
        form = forms.pop(f"depotwise:{name}")
        assert not form["SITES"]["advanced"]
        assert not form["ROADS"]["advanced"]
        for setting in (each for group in GROUPS[command].values() for each in group):
            if setting.key not in ("sheet", "encoding"):
                assert form[setting.key.upper()]["help"].startswith(setting.help)
    assert forms == {}


def test_the_plug_in_unloads_and_loads_again(qgis):
    without, again = qgis.reload_plugin()
    assert (len(without), len(again)) == (0, 3)


def test_an_untouched_dialog_changes_no_default_but_the_route(qgis, handed_over):
    qgis.add_layer("shops", street_rows(), "Point")
    values = qgis.dialog_values("depotwise:study", "shops")
    del values["OUTPUT"]
    scenario, _ = handed_over(values)
    assert scenario == Scenario(sites=scenario.sites, route="fastest")


def test_each_kind_of_setting_reaches_the_scenario(qgis, handed_over, tmp_path):
    qgis.add_layer("shops", street_rows(), "Point")
    maps = [tmp_path / "a.osm", tmp_path / "b.osm"]
    scenario, _ = handed_over(
        {"SITES": "shops", "ROADS": maps[0], "MORE_ROADS": maps[1:], "DCS": "2..3", "SEED": 7}
        | {"MAX_ROUND_TRIP": 2.5, "SUPPLY": "direct", "AVOID": ["tolls"], "SNAP_LEGS": False}
        | {"TOUR_RATE": 0, "CAPACITY": 0.0001, "PROFILE": "truck", "CRS": "EPSG:3067"}
        | {"VARIANTS": "[variants.growth]\ndemand_factor = 1.2", "COLUMN": "dc=\nname = id"}
    )
    assert scenario.model_dump(exclude_defaults=True, exclude={"sites"}) == {
        **{"roads": tuple(maps), "dcs": (2, 3), "seed": 7, "max_round_trip": (2.5,)},
        **{"supply": "direct", "avoid": ("tolls",), "snap_legs": False, "tour_rate": 0},
        **{"capacity": 0.0001, "profile": "truck", "crs": "EPSG:3067"},
        "route": "fastest",
        "column": {"dc": "", "name": "id"},
        "variants": {"growth": {"demand_factor": 1.2}},
    }


def test_a_projected_layer_counts_with_its_selection_and_unsaved_edits(qgis, handed_over):
    stale = {"Lat": [5.0] * 5, "Lon": [5.0] * 5, "X": [1] * 5, "Y": [1] * 5, "dc": ["may"] * 5}
    qgis.add_layer("shops", street_rows(**stale), "Point", "EPSG:32632")
    qgis.edit("shops", 2, {"wkt": point(700), "dc": "must"})
    _, sites = handed_over({"SITES": "shops"}, selected=[1, 2, 4])
    assert sites["dc"].to_dict() == {"F": "may", "A": "must", "C": "may"}
    assert sites.loc["A", ["lat", "lon"]].to_dict() == pytest.approx(degrees((700, 0)), abs=1e-7)


def test_picked_fields_outrank_the_usual_names(qgis, handed_over):
    own = {"nr": ["007", "7", "NA", "x", "y"], "kg": [None, 1.234, 2.5, 1200.0, 1e-7]}
    qgis.add_layer("shops", street_rows(**own, demand=[9] * 5), "Point")
    _, sites = handed_over({"SITES": "shops", "ID_FIELD": "nr", "DEMAND_FIELD": "kg"})
    assert sites["demand"].dropna().to_dict() == {"7": 1.234, "NA": 2.5, "x": 1200, "y": 1e-7}


def test_users_text_arrives_as_it_was_typed(qgis, handed_over):
    qgis.add_layer("shops", street_rows(name=HOSTILE), "Point")
    title = '" \n[variants.x]\n' + "".join(HOSTILE)
    scenario, sites = handed_over({"SITES": "shops", "TITLE": title, "NOTES": "a, b\n\n-o c"})
    assert (scenario.title, scenario.notes, scenario.variants) == (title, ("a, b", "-o c"), {})
    assert [name.split() for name in sites["name"]] == [name.split() for name in HOSTILE]


def test_an_area_counts_as_a_point_inside_it(qgis, handed_over):
    square = "POLYGON((10 0, 10.002 0, 10.002 0.002, 10 0.002, 10 0))"
    qgis.add_layer("yards", [{"id": "A", "wkt": square}], "Polygon")
    _, sites = handed_over({"SITES": "yards"})
    assert sites.loc["A", ["lat", "lon"]].tolist() == pytest.approx([0.001, 10.001])


def test_a_sheet_whose_header_qgis_missed_is_understood(qgis, handed_over):
    rows = [{"Field1": "id", "Field2": "address"}, {"Field1": "A", "Field2": "1 Long Street"}]
    qgis.add_layer("sheet", rows)
    assert handed_over({"SITES": "sheet"})[1]["address"].to_dict() == {"A": "1 Long Street"}


@pytest.mark.parametrize(
    ("shape", "wkt", "crs", "words"),
    [
        ("Point", "POINT(10 0)", "", "The layer “shops” has no CRS."),
        ("LineString", "LINESTRING(10 0, 11 0)", "EPSG:4326", "feature 1: it is not one point"),
        ("MultiPoint", "MULTIPOINT(10 0, 11 0)", "EPSG:4326", "feature 1: it is not one point"),
    ],
)
def test_a_layer_that_gives_no_positions_is_refused(qgis, tmp_path, shape, wkt, crs, words):
    qgis.add_layer("shops", [{"id": "A", "wkt": wkt}], shape, crs)
    (error, *_) = qgis.run("depotwise:study", {"SITES": "shops", "OUTPUT": tmp_path / "o"})["error"]
    assert words in error
    assert "Traceback" not in error
    assert not (tmp_path / "o").exists()


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            'sites.csv, row 3 (A_b --yes): "--yes" is far.\nRaise --max-snap, or max_tour.',
            'Layer “shops”, feature 2 (A_b --yes): "--yes" is far.\n'
            "Raise “Farthest from a road”, or “Longest tour”.",
        ),
        (
            "Name it, as in --column address=HEADER, or give --roads FILE.",
            "Name it, as in “Address fields”, or give “Road map”.",
        ),
        (
            'sites.csv: read fixed_cost. Use --column "trips=a b", or --column dc=.',
            "Layer “shops”: read fixed_cost. Use “Trips field”: a b, or “Other columns”: dc=.",
        ),
        ("/maps/time_limit/max_tour.pbf is cut off.", "/maps/time_limit/max_tour.pbf is cut off."),
    ],
)
def test_a_message_names_fields_and_features(qgis, stand_in, message, shown):
    stand_in(says({"event": "error", "message": message}))
    qgis.add_layer("shops", street_rows(), "Point")
    assert qgis.run("depotwise:study", {"SITES": "shops"})["error"][0].strip() == shown


def test_progress_is_shown_and_holds_no_markup(qgis, stand_in):
    stand_in(says({"event": "progress", "stage": "Region <b>", "done": 1, "total": 4}, status=0))
    qgis.add_layer("shops", street_rows(), "Point")
    said = qgis.run("depotwise:study", {"SITES": "shops"})
    assert said["stage"] == ["Region ‹b›"]
    assert 25 in said["percent"]


def test_a_crash_is_reported_with_its_last_words(qgis, stand_in):
    event = json.dumps({"event": "info", "message": "Reading"})
    stand_in(f"print({event!r}, file=sys.stderr); sys.exit('std::bad_alloc')")
    qgis.add_layer("shops", street_rows(), "Point")
    error = qgis.run("depotwise:matrix", {"SITES": "shops"})["error"][0]
    assert "depotwise ended unexpectedly" in error
    assert "std::bad_alloc" in error


def test_a_missing_program_is_answered_with_the_setting(qgis, tmp_path):
    (tmp_path / "gone").touch()
    qgis.set_program(tmp_path / "gone")
    (tmp_path / "gone").unlink()
    qgis.add_layer("shops", street_rows(), "Point")
    error = qgis.run("depotwise:matrix", {"SITES": "shops"})["error"][0]
    assert f"could not be started as {tmp_path / 'gone'}" in error
    assert "Settings > Options > Processing" in error
