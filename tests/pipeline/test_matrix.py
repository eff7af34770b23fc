"""`depotwise matrix`, and the cache behind it."""

import pytest

from depotwise.config import Scenario
from depotwise.geo import read_matrix
from depotwise.pipeline import build_matrix

from ..geo.streets import SQUARE, Map
from .town import depotwise, plans_in


@pytest.fixture
def scenario(tmp_path):
    roads = Map(tmp_path, SQUARE, {"AB": "oneway=yes", "BCDA": "hgv=no"})
    sites = roads.sites("A", "B", "C").assign(role=["facility", "retailer", "retailer"])
    sites.to_csv(tmp_path / "sites.csv", index=False)
    return Scenario(sites=tmp_path / "sites.csv", roads=roads.path, cache_dir=tmp_path / "cache")


def back(scenario, **changes):
    return build_matrix(scenario.model_copy(update=changes)).km.loc["1", "0"]


def test_a_matrix_is_written_and_a_run_reads_it(scenario, tmp_path):
    matrix, out = tmp_path / "km.parquet", tmp_path / "out"
    (sites,) = scenario.sites
    assert depotwise("matrix", sites, "--roads", scenario.roads, "-o", matrix) == 0
    assert read_matrix(matrix).loc["1"].tolist() == [0.3, 0, 0.1]
    assert depotwise("run", "--sites", sites, "--matrix", matrix, "--dcs=1", "-o", out) == 0
    assert plans_in(out)[0]["objective"] == pytest.approx(0.6)


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
def test_the_cache_gives_the_same_matrix_without_the_work(scenario, monkeypatch, engine):
    scenario = scenario.model_copy(update={"engine": engine, "minutes": True})
    fresh = build_matrix(scenario)
    monkeypatch.setattr("depotwise.geo.network.sources.osm.read_osm", None)
    monkeypatch.setattr("depotwise.geo.routing.points.PointRouter.engine", None)
    assert all(map(lambda one, other: one.equals(other), fresh, build_matrix(scenario)))


def test_the_cache_goes_by_content_and_settings(scenario):
    assert back(scenario) == 0.3
    assert back(scenario, profile="truck") != 0.3
    scenario.roads.write_text(scenario.roads.read_text().replace('v="yes"', 'v="no" '))
    assert back(scenario) == 0.1


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:100], lambda data: b"", lambda data: data[:200] + bytes(50) + data[250:]],
    ids=["truncated", "empty", "overwritten"],
)
def test_a_damaged_cache_is_rebuilt(scenario, damage):
    back(scenario, engine="compiled")
    files = {path: path.stat().st_size for path in scenario.cache_dir.rglob("*.npz")}
    assert len(files) == 5
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
    assert back(scenario, engine="compiled") == 0.3
    assert {path: path.stat().st_size for path in files} == files
