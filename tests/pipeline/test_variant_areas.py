"""A variant that avoids areas of its own."""

import geopandas
import pytest

from depotwise.config import InputError, read_scenario
from depotwise.pipeline import prepare

from ..geo.network.test_avoided import MIDDLE, RING, areas
from ..geo.streets import Map
from .town import depotwise, plans_in

SCENARIO = """
sites = "sites.csv"
roads = "map.pbf"
cache_dir = "cache"
dcs = 1

[variants.bridge]
avoid_areas = "bridge.geojson"
"""


@pytest.fixture
def scenario(tmp_path):
    """The plant and the shop are 1 km apart, and 2 km once the bridge between them is closed."""
    roads = Map(tmp_path, RING, {"AB": "", "BCDA": ""})
    roads.network()
    sites = roads.sites("A", "B").assign(role=["facility", "retailer"], current_dc=[False, True])
    sites.to_csv(tmp_path / "sites.csv", index=False)
    areas(MIDDLE).to_file(tmp_path / "bridge.geojson")
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    return tmp_path / "scenario.toml"


def test_a_closed_bridge_is_priced_drawn_and_stored(scenario, tmp_path):
    out = tmp_path / "out"
    assert depotwise("run", scenario, "-o", out) == 0
    costs = [(plan["objective"], plan["current"]["objective"]) for plan in plans_in(out)]
    assert costs == [(2, 2), (4, 4)]
    for layer, km in ("tours", 2), ("what_if_tours", 4):
        (length,) = geopandas.read_file(out / "plan.gpkg", layer=layer).to_crs(32632).length
        assert length == pytest.approx(1000 * km, abs=10)
    assert "avoid the areas of bridge.geojson" in (out / "report.html").read_text("utf-8")
    assert depotwise("run", out / "plan.json", "-o", tmp_path / "again") == 0
    assert plans_in(tmp_path / "again")[1]["objective"] == 4


def test_a_given_matrix_cannot_avoid_an_area(scenario):
    prepared = prepare(read_scenario(scenario))
    assert [plan["objective"] for plan in prepared.solve(tour_rate=2).plans] == [4, 8]
    with pytest.raises(InputError, match="a variant's avoid_areas needs a road map"):
        prepare(prepared.scenario, km=prepared.solve().km).solve()
