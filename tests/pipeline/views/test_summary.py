import subprocess
import sys

import pandas as pd
import pytest

from depotwise.pipeline.views.labels import label
from depotwise.pipeline.views.summary import COLUMNS

from .studies import road_sites, study, two_regions, with_solution


def test_the_saving_splits_into_tours_alone_and_relocation():
    row = study().summary.iloc[0]
    assert (row["current_retailer_km"], row["current_direct_km"]) == (656, 100)
    assert (row["retailer_km"], row["tour_km"], row["current_tour_km"]) == (76, 220, 60)
    assert (row["saved_km_by_tours"], row["saved_km_by_relocation"]) == (40, 420)
    assert row["saved_km_percent"] == pytest.approx(100 * 460 / 756)
    assert (row["dcs_new"], row["dcs_kept"], row["dcs_closed"]) == (1, 1, 1)


def test_costs_and_co2_are_broken_down_beside_todays():
    prices = {"retailer_rate": 2, "fixed_cost": 10, "open_cost": 5, "close_cost": 3}
    row = study(**prices, retailer_co2=0.5, tour_co2=1).summary.iloc[0]
    parts = ["cost_retailers", "cost_tours", "cost_fixed", "cost_opening", "cost_closing"]
    assert row[parts].tolist() == [152, 220, 20, 5, 3]
    assert row[[f"current_{part}" for part in parts]].tolist() == [1312, 100, 20, 0, 0]
    assert (row["objective"], row["running_cost"], row["current_cost"]) == (400, 392, 1432)
    assert row["saved_cost"] == 1432 - 392
    assert (row["co2_kg"], row["current_co2_kg"]) == (38 + 220, 328 + 100)


def test_a_case_without_a_plan_keeps_today_and_gives_its_reason():
    summary = study(dcs="1..3", max_round_trip=20).summary.set_index("dcs")
    assert summary.loc[1, "status"] == "infeasible"
    assert summary.loc[1, "reason"]
    assert pd.isna(summary.loc[1, "objective"])
    assert summary.loc[1, "current_total_km"] == 756
    assert summary["featured"].tolist() == [False, True, False]


def test_the_columns_are_the_same_without_a_today():
    views = study(road_sites(current_dc=False), dcs=2)
    assert tuple(views.summary.columns) == COLUMNS
    assert views.summary.filter(regex="^(current|saved)_").isna().all(axis=None)
    assert len({label(column, views.units) for column in COLUMNS}) == len(COLUMNS)


@pytest.mark.parametrize(("gap", "shown"), [(0.01001, 1.01), (0.00002, 0.01), (0.0299, 2.99)])
def test_a_gap_is_rounded_up(gap, shown):
    views = with_solution(study(), status="feasible", lower_bound=296 / (1 + gap) + 1e-9)
    assert views.summary.loc[0, "gap_percent"] == shown
    assert f"within {shown:.2f}% of the best" in " ".join(views.headline)


def test_one_region_without_a_bound_leaves_the_whole_without_one():
    views = with_solution(two_regions(dcs=1), status="feasible", lower_bound=None)
    assert views.overall.gap_percent is None
    assert "No bound" in " ".join(views.headline)


def test_the_summary_needs_no_map_library():
    check = (
        "import sys, depotwise.pipeline.views.summary, depotwise.pipeline.views.headline;"
        "sys.exit('matplotlib' in sys.modules or 'depotwise.pipeline.views.maps' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
