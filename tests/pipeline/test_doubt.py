"""What a run says about uncertain positions."""

import pandas as pd
import pytest

from depotwise.config import Scenario
from depotwise.geo import locate
from depotwise.pipeline import run


def test_the_least_certain_sites_come_first_weighted_by_demand(caplog):
    sites = pd.DataFrame(
        {"name": ["wide", "busy", "sure"], "accuracy_km": [5, 1, 0.06], "demand": [1, 20, 1000]}
    )
    locate(sites.assign(lat=1, lon=1), None)
    assert caplog.text.index("busy") < caplog.text.index("wide")
    assert "sure" not in caplog.text


@pytest.mark.parametrize(
    ("match", "accuracy_km", "is_named"),
    [("place", 3, True), ("street", 0.2, True), ("street", 0.05, False), ("address", 0.2, False)],
)
def test_a_run_says_where_the_doubt_could_cross_the_limit(
    tmp_path, caplog, match, accuracy_km, is_named
):
    """The round trip to `edge` is 19.8 km, that to `near` is 2 km, and the limit is 20 km."""
    sites, matrix = tmp_path / "sites.csv", tmp_path / "matrix.csv"
    sites.write_text(
        "id,role,lat,lon,match,matched,accuracy_km\n"
        "F,facility,0,10,given,,\n"
        f"edge,retailer,0,10.08,{match},Edge,{accuracy_km}\n"
        "near,retailer,0,9.992,place,Near,3\n"
    )
    matrix.write_text(",F,edge,near\nF,0,9.9,1\nedge,9.9,0,10.9\nnear,1,10.9,0\n")
    run(Scenario(sites=sites, matrix=matrix, dcs=0, max_round_trip=20))
    warnings = [text for text in caplog.messages if "cross the round-trip limit" in text]
    assert len(warnings) == is_named
    assert all("row 3" in text and "row 4" not in text for text in warnings)
