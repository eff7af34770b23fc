import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from pyproj import Geod

from depotwise.geo.sites import read_sites
from depotwise.pipeline.export.outputs import write_outputs
from tests.pipeline.views.studies import HOSTILE, road_sites, study, town


def layer(folder, name):
    return pyogrio.read_dataframe(folder / "plan.gpkg", layer=name)


def test_a_users_fid_column_survives(tmp_path):
    values = ["A1", "A1", "B2", "007", "NA", "", "7"]
    write_outputs(study(road_sites(FID=values)), tmp_path)
    assert layer(tmp_path, "sites")["FID_user"].tolist() == values


def test_headers_that_a_geopackage_would_confuse_all_survive(tmp_path):
    headers = ["Name", "geom", "geometry", "Served_By", "status", "fixme", "FIXME", "Fixme", "a b"]
    path = tmp_path / "sites.csv"
    sites = road_sites(**dict(zip(headers, headers, strict=True)))
    sites.to_csv(path, index=False)
    write_outputs(study(read_sites(path, column={"name": "name"})), tmp_path)
    row = layer(tmp_path, "sites").iloc[1]
    assert set(headers) <= {value for value in row if isinstance(value, str)}
    assert (row["name"], row["served_by"], row["status"]) == ("Site a", "F", "retailer")


def test_users_text_is_intact(full_study):
    sites = layer(full_study[1], "sites")
    assert sites["name"].tolist() == sites[HOSTILE[2]].tolist() == HOSTILE


def test_the_main_layers_hold_the_featured_plan_and_the_summary_every_case(full_study):
    _, folder = full_study
    summary = layer(folder, "summary")
    assert summary["dcs"].tolist() == [1, 2, 3] * 2
    featured = summary[summary["featured"] & (summary["variant"] == "")].iloc[0]
    trips = layer(folder, "assignments")
    assert trips["round_trip_km"] @ trips["trips"] == pytest.approx(featured["retailer_km"])
    assert layer(folder, "tours")["km"].sum() == pytest.approx(featured["tour_km"])
    names = layer(folder, "what_if_tours")["what_if_name"].tolist()
    variant = HOSTILE[2]
    assert names == [variant, "1 DC", "2 DCs", "3 DCs", f"{variant}: 1 DC", f"{variant}: 3 DCs"]


def test_shapes_are_cut_at_the_antimeridian_and_lose_no_length(tmp_path):
    write_outputs(town(tmp_path, [(179.975, -17)]), tmp_path)
    for name in ("sites", "tours", "assignments", "service_areas", "roads", "snap_lines"):
        boxes = layer(tmp_path, name).explode().bounds.dropna()
        assert boxes["minx"].min() >= -180
        assert boxes["maxx"].max() <= 180
        assert (boxes["maxx"] - boxes["minx"]).max() < 0.1
    (tour,) = layer(tmp_path, "tours").to_dict("records")
    assert len(tour["geometry"].geoms) > 1
    drawn_km = Geod(ellps="WGS84").geometry_length(tour["geometry"]) / 1000
    assert drawn_km == pytest.approx(tour["km"], rel=0.005)


def test_the_file_is_of_a_version_that_older_readers_accept(full_study):
    with closing(sqlite3.connect(full_study[1] / "plan.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)


def test_every_released_layer_keeps_its_fields_and_their_types(full_study):
    released = json.loads(Path(__file__).with_name("released_fields.json").read_bytes())
    for name, fields in released.items():
        info = pyogrio.read_info(full_study[1] / "plan.gpkg", layer=name)
        assert fields.items() <= dict(zip(info["fields"], info["dtypes"], strict=True)).items()


def test_van_routes_follow_the_roads(van_study):
    for name in ("routes", "today_routes", "supply"):
        lines = layer(van_study[1], name)
        drawn = [Geod(ellps="WGS84").geometry_length(line) / 1000 for line in lines.geometry]
        assert len(lines) >= 2
        assert drawn == pytest.approx(lines["km"].tolist(), rel=0.005)


def test_a_study_in_miles_keeps_its_km_and_adds_their_twins(mile_study):
    site = layer(mile_study[1], "sites").set_index("id").loc["a"]
    assert (site["round_trip_km"], site["round_trip_miles"]) == pytest.approx((16, 9.941939))


@pytest.mark.parametrize("fixture", ["full_study", "van_study", "mile_study"])
def test_the_manual_names_every_layer_and_field(request, fixture):
    manual = (Path(__file__).parents[3] / "docs" / "outputs.md").read_text("utf-8")
    named = set(re.findall(r"`(\w+)`", manual))
    package = request.getfixturevalue(fixture)[1] / "plan.gpkg"
    for name in set(pyogrio.list_layers(package)[:, 0]) - {"layer_styles"}:
        fields = set(pyogrio.read_info(package, layer=name)["fields"]) - {HOSTILE[2]}
        fields = {field.replace("miles", "km") for field in fields}
        missing = {field for field in fields - named if field.removeprefix("current_") not in named}
        assert name in named
        assert not missing
