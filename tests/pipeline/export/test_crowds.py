"""A study with too many retailers to draw one by one, at a small scale."""

import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest

from depotwise.pipeline.views.maps import atlas
from tests.pipeline.views.studies import study

from .conftest import written

RETAILERS, MOST_CELLS = 300, 20


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    x, y = np.random.default_rng(0).random((2, 5 + RETAILERS))
    ids = [f"s{number}" for number in range(len(x))]
    roles = ["facility", *["candidate"] * 4, *["retailer"] * RETAILERS]
    sites = pd.DataFrame({"id": ids, "lat": y, "lon": x, "role": roles})
    sites["demand"] = np.where(sites["role"] == "retailer", 2, np.nan)
    km = pd.DataFrame(140 * np.hypot(x[:, None] - x, y[:, None] - y), index=ids, columns=ids)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(atlas, "CROWD", 100)
        patch.setattr(atlas, "_MOST_CELLS", MOST_CELLS)
        views = study(sites, km, dcs=3, dc_sites="candidates")
        return written(views, tmp_path_factory.mktemp("crowd"))[1]


def test_the_groups_of_a_server_add_up_to_what_it_serves(folder):
    groups, sites = (
        pyogrio.read_dataframe(folder / "plan.gpkg", layer=name)
        for name in ("retailer_groups", "sites")
    )
    assert len(groups) <= 3 * MOST_CELLS
    served = sites["served_by"].value_counts().to_dict()
    assert groups.groupby("served_by")["retailers"].sum().to_dict() == served
    assert groups["volume"].sum() == 2 * RETAILERS


def test_the_report_holds_groups_that_count_every_site(folder):
    page = (folder / "report.html").read_text("utf-8")
    data = json.loads(re.search(r'id="map-data">(.*?)</script>', page)[1])
    assert len(data["ids"]) <= 5 + 3 * MOST_CELLS
    assert len(data["ids"]) + sum(data["neighbours"]) == 5 + RETAILERS


def test_the_tables_keep_every_retailer(folder):
    assert pyogrio.read_info(folder / "plan.gpkg", layer="assignments")["features"] == RETAILERS
    assert openpyxl.load_workbook(folder / "plan.xlsx")["Assignments"].max_row == 1 + RETAILERS
