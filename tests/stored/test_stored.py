"""What users stored with each format version still opens whole. The folders are never edited."""

import json
import shutil
from pathlib import Path

import pytest

from depotwise.config import read_scenario
from depotwise.geo import read_matrix, read_sites
from depotwise.pipeline import read_plans, run
from depotwise.pipeline.export.plan_file import FORMAT

from ..pipeline.town import depotwise, plans_in

IDS = ["F", "007", "NA", "=1+1"]


def copy_of(folder, tmp_path):
    return shutil.copytree(Path(__file__).parent / folder, tmp_path / "stored")


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    return copy_of(f"format-{request.param}", tmp_path)


@pytest.fixture
def vans(tmp_path):
    """Written by 59e6aca, with vans, direct supply, hourly rates and miles."""
    return copy_of("format-1-vans", tmp_path)


def holds(new, old):
    """Later releases may add keys, and must keep every value."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def outcomes(plans):
    return [(p["variant"], p["dcs"], p["max_round_trip_km"], p["objective"]) for p in plans]


@pytest.mark.parametrize("folder", sorted(p.name for p in Path(__file__).parent.glob("format-*")))
def test_a_plan_opens_whole_and_repeats(folder, tmp_path, caplog):
    stored = copy_of(folder, tmp_path)
    path = stored / "run" / "plan.json"
    document = json.loads(path.read_text(encoding="utf-8"))
    assert holds(read_plans(path), document | {"format": FORMAT})
    assert depotwise("run", path, "-o", stored / "again") == 0
    assert outcomes(plans_in(stored / "again")) == outcomes(document["plans"])
    assert plans_in(stored / "again")[0].keys() >= document["plans"][0].keys()
    assert "has changed" not in caplog.text


def test_a_scenario_means_what_it_did(stored):
    plans = run(read_scenario(stored / "scenario.toml")).plans
    assert outcomes(plans) == outcomes(plans_in(stored / "run"))


@pytest.mark.parametrize("ending", [".csv", "-long.csv", ".omx", ".parquet", ".xlsx"])
def test_a_matrix(stored, ending):
    km = read_matrix(stored / f"matrix{ending}")
    assert list(km.index) == list(km.columns) == IDS
    assert km.loc["007"].tolist() == [3, 0, 1, 1.5]


def test_geocoding_results(stored):
    sites = read_sites(stored / "located.csv").set_index("id")
    assert list(sites.index) == IDS
    found = sites.loc["=1+1", ["lon", "match", "matched", "Owner"]]
    assert found.tolist() == [10.0044916, "address", "North Street 5", "N/A"]


def test_a_scenario_in_hours_means_what_it_did_on_its_stored_matrix(vans):
    scenario = read_scenario(vans / "scenario.toml")
    plans = run(scenario.model_copy(update={"matrix": vans / "run" / "matrix.csv"})).plans
    stored = [plan["objective"] for plan in plans_in(vans / "run")]
    assert [plan["objective"] for plan in plans] == pytest.approx(stored, rel=1e-4)


@pytest.mark.parametrize(
    "name", ["run/matrix.csv", "matrix-long.csv", "matrix.omx", "matrix.parquet", "matrix.xlsx"]
)
def test_a_matrix_of_km_and_minutes(vans, name):
    km, minutes = read_matrix(vans / name), read_matrix(vans / name, minutes=True)
    assert km.loc["007"].tolist() == [3, 0, 1, 1.5, 2]
    assert minutes.loc["007"].tolist() == pytest.approx([7.2, 0, 2.4, 3.6, 4.8])
