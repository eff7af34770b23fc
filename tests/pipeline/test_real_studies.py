"""Whole studies on real maps, from the command line."""

import geopandas as gpd
import pytest
from pyproj import Geod

from depotwise.geo import read_matrix

from .town import depotwise, plans_in

#: DCs, and the km that retailers drive today on the data's own matrix.
THAILAND = {
    "Eastern": (7, 4548),
    "Northern": (7, 11684),
    "Southern": (12, 13678),
    "Central": (26, 20857),
    "Northeastern": (18, 32479),
}


def assert_drawn_as_long_as_stated(folder):
    for layer, field in (("tours", "km"), ("assignments", "round_trip_km")):
        table = gpd.read_file(folder / "plan.gpkg", layer=layer).query(f"{field} > 0")
        drawn = [Geod(ellps="WGS84").geometry_length(line) / 1000 for line in table.geometry]
        assert drawn == pytest.approx(table[field].tolist(), abs=0.01, rel=1e-4)


def test_the_demo_is_proven_and_its_limit_matters(tmp_path, capsys):
    assert depotwise("demo", "-o", tmp_path) == 0
    assert "invented" in capsys.readouterr().err
    plan, with_vans = plans_in(tmp_path)
    assert max(route["km"] for route in with_vans["routes"]) <= 3
    assert plan["status"] == "optimal"
    assert plan["current"]["over_limit"]
    km = read_matrix(tmp_path / "matrix.csv")
    assert (km != km.T).to_numpy().mean() > 0.5
    assert_drawn_as_long_as_stated(tmp_path)

    scenario = tmp_path / "inputs" / "scenario.toml"
    scenario.write_text(scenario.read_text().partition("[variants")[0])
    depotwise("run", scenario, "--max-round-trip=99", "--method=search", "-o", tmp_path / "free")
    assert plans_in(tmp_path / "free")[0]["objective"] < 0.95 * plan["objective"]


def test_thailand(shared_data, tmp_path):
    data = shared_data / "thailand"
    files = "--sites", data / "sites.csv", "--roads", data / "roads.osm.pbf", "-o", tmp_path
    assert depotwise("run", *files, "--max-snap=60", "--max-round-trip=250", "--method=search") == 0
    plans = {plan["region"]: plan for plan in plans_in(tmp_path)}
    for region, (dcs, km) in THAILAND.items():
        assert len(plans[region]["open_dcs"]) == dcs
        assert plans[region]["current"]["retailer_km"] == pytest.approx(km, rel=0.03)
    today = sum(p["current"]["retailer_km"] + p["current"]["direct_km"] for p in plans.values())
    assert 0.20 < 1 - sum(plan["objective"] for plan in plans.values()) / today < 0.225
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    assert_drawn_as_long_as_stated(tmp_path)
