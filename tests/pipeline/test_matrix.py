"""`depotwise matrix`, and the cache behind it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.geo import read_matrix, read_sites
from depotwise.pipeline import build_matrix
from depotwise.pipeline.distances import measure, road_maps

from ..geo.streets import SQUARE, Map, repacked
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


def test_the_cache_repeats_the_warnings(scenario, caplog):
    with scenario.sites[0].open("a") as file:
        file.write("far,-0.009,10,retailer\n")
    texts = []
    for _ in range(2):
        caplog.clear()
        build_matrix(scenario)
        texts.append([record.message for record in caplog.records if record.levelname == "WARNING"])
    assert texts[0] == texts[1] != []


def test_the_cache_tells_speeds_and_positions_apart(scenario):
    typical = build_matrix(scenario.model_copy(update={"minutes": True})).minutes.loc["1", "0"]
    scenario = scenario.model_copy(update={"minutes": True, "speeds": "free-flow"})
    usual = build_matrix(scenario).minutes.loc["1", "0"]
    assert typical == pytest.approx(usual * 25 / 16, abs=0.01)
    slow = scenario.model_copy(update={"speed_factor": 0.5})
    assert build_matrix(slow).minutes.loc["1", "0"] == 2 * usual
    sites = pd.read_csv(scenario.sites[0])
    sites.assign(id=[1, 0, 2]).to_csv(scenario.sites[0], index=False)
    assert back(scenario) == 0.1


@pytest.mark.parametrize("child_fails", [False, True])
def test_the_map_is_read_ahead_by_another_process_or_else_here(scenario, monkeypatch, child_fails):
    roads = repacked(scenario.roads, scenario.roads.with_suffix(".pbf"))
    scenario = scenario.model_copy(update={"roads": roads})
    monkeypatch.setattr(road_maps, "_READ_AHEAD_BYTES", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    if child_fails:
        monkeypatch.setattr(road_maps, "_CHILD", "raise SystemExit(1)")
    else:
        monkeypatch.setattr("depotwise.geo.network.sources.osm.read_osm", None)
    with road_maps.reading_ahead(scenario):
        assert back(scenario) == 0.3


def test_a_fresh_process_loads_the_kernels_without_the_compiler(scenario):
    script = """
import sys
from depotwise.config import Scenario
from depotwise.config.linking import TRIED, numba
from depotwise.pipeline import build_matrix
km = build_matrix(Scenario.model_validate_json(sys.argv[1])).km
print(km.loc["1", "0"], "numba.np.linalg" in sys.modules and numba.version_info.short <= TRIED[1])
"""
    scenario = scenario.model_copy(update={"engine": "compiled"})
    back(scenario, cache_dir=scenario.cache_dir / "first")
    command = [sys.executable, "-c", script, scenario.model_dump_json(exclude_unset=True)]
    assert subprocess.check_output(command, text=True).split() == ["0.3", "False"]


def test_a_site_far_from_every_road_can_be_skipped(scenario, caplog):
    with scenario.sites[0].open("a") as file:
        file.write("far,0.03,10,retailer\n")
    with pytest.raises(InputError, match="id far: the nearest road"):
        build_matrix(scenario)
    assert len(build_matrix(scenario.model_copy(update={"skip_invalid": True})).km) == 3
    assert "Left out 1 row" in caplog.text


def test_only_a_part_of_a_large_map_is_read(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(measure, "LARGE_MAP_BYTES", 0)
    far = {name: (500_000, 100 * ord(name)) for name in "uvwxyz"}
    Map(tmp_path, SQUARE | far, {"ABCDA": "", "uvwxyz": ""})
    router, distances = measure.measure(scenario, read_sites(scenario.sites[0]), scenario.roads)
    assert distances.km.loc["0", "2"] == 0.2
    assert router.network.roads.way_id.tolist() == [1]


def test_a_study_of_hubs_measures_and_caches_their_pairs_alone(scenario):
    sites = read_sites(scenario.sites[0])
    _, measures = measure.measure_study(scenario, sites, scenario.roads, hubs=["0"], minutes=False)
    (stored,) = scenario.cache_dir.rglob("matrix-*")
    with np.load(stored) as arrays:
        assert arrays["there"].size + arrays["back"].size == 2 * 3
    for ids, out, back in ("012", [0, 0.1, 0.2], [0, 0.3, 0.2]), ("10", [0.1, 0], [0.3, 0]):
        matrix = measures.km.among(list(ids))
        assert (matrix.outward.tolist(), matrix.inward.tolist()) == ([out], [back])
