"""A study whose matrix is compact, and whose customers are merged for the solver."""

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.optimize.engines.location_routing import merging
from depotwise.pipeline import run
from depotwise.pipeline.distances import given_matrix, measure
from depotwise.pipeline.export import sheets
from depotwise.pipeline.export.workbook import write_workbook

from ..geo.streets import Map

CANDIDATES = [(0, 2500), (3000, 0), (6000, 1000), (4500, 4000), (3000, 2000), (1000, 4000)]


@pytest.fixture
def scenario(tmp_path):
    """Two blocks of 3 by 4 km, of which one side is one-way, with 300 unlike customers."""
    nodes = dict(zip("ABCDEF", ((x, y) for y in (0, 4000) for x in (0, 3000, 6000)), strict=True))
    ways = dict.fromkeys(["AB", "BC", "DE", "EF", "AD", "BE"], "") | {"CF": "oneway=yes"}
    roads, rng = Map(tmp_path, nodes, ways), np.random.default_rng(0)
    roads.network()
    sites = roads.sites("A", "F", *CANDIDATES, *map(tuple, rng.uniform(0, [6000, 4000], (300, 2))))
    sites["role"] = ["facility"] * 2 + ["candidate"] * 5 + ["retailer"] * 301
    sites["current_dc"] = sites.index == 7
    sites.loc[7:, ["trips", "demand"]] = rng.integers(0, 9, (301, 2))
    sites.to_csv(tmp_path / "sites.csv", index=False)
    files = {"sites": tmp_path / "sites.csv", "roads": tmp_path / "map.pbf", "cache_dir": tmp_path}
    return Scenario(**files, dc_sites="candidates", dcs=2)


def as_if_large(monkeypatch):
    monkeypatch.setattr(measure, "MOST_PLAIN_PAIRS", 0)
    small = {"most_unmerged_lanes": 0, "inner_pivots": 30, "lanes_at_once": 500}
    monkeypatch.setattr(merging, "SETTINGS", merging.SETTINGS._replace(**small))


@pytest.mark.parametrize(
    ("rules", "most_gap"),
    [
        ({}, 0.01),
        ({"max_round_trip": 17.2}, 0.01),
        ({"max_round_trip": 5, "over_limit_rate": 3, "retailer_hour_rate": 20}, 0.05),
        ({"supply": "direct", "inbound_rate": 0.1, "outbound_rate": 1, "handling_cost": 0.3}, 0.15),
    ],
)
def test_the_true_optimum_lies_between_the_merged_bound_and_plan(
    scenario, monkeypatch, caplog, rules, most_gap
):
    scenario = Scenario(**scenario.model_dump(exclude_unset=True), **rules)
    (exact,) = run(scenario).plans
    as_if_large(monkeypatch)
    with caplog.at_level("INFO", "depotwise"):
        (merged,) = run(scenario).plans
    assert "Merged 301 retailers" in caplog.text
    assert exact["status"] == "optimal"
    assert merged["lower_bound"] - 1e-4 <= exact["objective"] <= merged["objective"] + 1e-4
    assert merged["gap"] < most_gap
    assert merged["served_by"].keys() == exact["served_by"].keys()
    assert merged["current"]["objective"] == exact["current"]["objective"]


def test_customers_are_not_merged_where_a_capacity_can_bind(scenario, monkeypatch, caplog):
    as_if_large(monkeypatch)
    with caplog.at_level("INFO", "depotwise"):
        (plan,) = run(scenario.model_copy(update={"capacity": 1000})).plans
    assert "Merged" not in caplog.text
    assert plan["status"] == "optimal"


def test_the_compact_matrix_is_written_and_read_back(scenario, monkeypatch, tmp_path):
    scenario = scenario.model_copy(update={"retailer_hour_rate": 10})
    plain = run(scenario)
    as_if_large(monkeypatch)
    study = run(scenario)
    assert study.km.equals(plain.km)
    assert study.minutes.equals(plain.minutes)
    (matrix,) = (path for path in study.write(tmp_path / "out") if "matrix" in path.name)
    again = scenario.model_copy(update={"roads": None, "matrix": matrix})
    assert run(again).plans[0]["objective"] == study.plans[0]["objective"]

    with pytest.raises(InputError, match="this study needs all pairs"):
        run(again.model_copy(update={"dc_sites": "any"}))
    scenario.sites[0].write_text(scenario.sites[0].read_text().replace("\n99,", "\nnew,"))
    with pytest.raises(InputError, match="lacks 1 site: new"):
        run(again)
    matrix.write_bytes(matrix.read_bytes()[:5000])
    with pytest.raises(InputError, match="cannot be read as the matrix of a study"):
        run(again)


def test_a_sheet_that_is_too_long_says_where_the_rest_is(scenario, monkeypatch, tmp_path):
    monkeypatch.setattr(sheets, "_MOST_ROWS", 100)
    write_workbook(run(scenario)._views, tmp_path / "plan.xlsx")
    rows = pd.read_excel(tmp_path / "plan.xlsx", "Assignments", engine="calamine")
    assert len(rows) == 101
    assert "last 201 rows of the sheet Assignments" in rows.iloc[-1, 0]


def test_a_large_matrix_of_all_pairs_is_written_as_omx(scenario, monkeypatch, tmp_path):
    monkeypatch.setattr(given_matrix, "MOST_PLAIN_PAIRS", 0)
    study = run(scenario.model_copy(update={"dc_sites": "any", "dcs": (0,)}))
    (matrix,) = given_matrix.write_measures(tmp_path / "matrix.csv", study._results.measures)
    assert matrix.name == "matrix.omx"
    assert run(study._results.scenario.model_copy(update={"matrix": matrix})).km.equals(study.km)
