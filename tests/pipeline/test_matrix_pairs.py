"""`depotwise matrix` for some pairs, in miles, around areas, and as lines."""

import geopandas
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.geo import read_matrix
from depotwise.pipeline import build_matrix, build_pairs

from ..geo.network.test_avoided import MIDDLE, RING, areas
from ..geo.streets import Map
from .town import depotwise


@pytest.fixture
def matrix(tmp_path, monkeypatch):
    """Run the command on a ring of 1,000 by 500 m, with a site at three of its corners."""
    monkeypatch.chdir(tmp_path)
    roads = Map(tmp_path, RING, {"AB": "toll=yes", "BCDA": ""})
    roads.network()
    roads.sites("A", "B", "C").assign(id=["a", "007", "7"]).to_csv("sites.csv", index=False)
    return lambda *flags: depotwise(
        "matrix", "sites.csv", "--roads=map.pbf", "--cache-dir=c", *flags
    )


def rows(name="matrix.csv"):
    table = pd.read_csv(name, dtype={"from_id": str, "to_id": str})
    return table.drop(columns="minutes").to_numpy().tolist()


def test_listed_pairs_keep_their_order_and_their_ids(matrix, tmp_path):
    (tmp_path / "pairs.csv").write_text("Note;Origin;Destination\nx;7;007\ny;A;007\nz;7;007\n")
    assert matrix("--pairs=pairs.csv", "--extra-columns=toll") == 0
    assert rows() == [["7", "007", 0.5, 0], ["a", "007", 1, 1], ["7", "007", 0.5, 0]]


def test_an_unknown_id_names_its_row_or_is_left_out(matrix, tmp_path, capsys):
    (tmp_path / "pairs.csv").write_text("shop,plant\na,7\na,zz\n")
    assert matrix("--pairs=pairs.csv") == 2
    assert "needs the columns from_id and to_id" in capsys.readouterr().err
    flags = "--pairs=pairs.csv", "--column=from_id=shop", "--column=to_id=plant"
    assert matrix(*flags) == 2
    assert "pairs.csv, row 3: no site has the id 'zz'" in capsys.readouterr().err
    assert matrix(*flags, "--skip-invalid") == 0
    assert rows() == [["a", "7", 1.5]]


def test_the_nearest_and_a_cutoff_in_miles(matrix):
    assert matrix("--nearest=1") == 0
    assert rows() == [["a", "007", 1], ["007", "7", 0.5], ["7", "007", 0.5]]
    assert matrix("--nearest=2", "--cutoff=0.4", "--units=miles") == 0
    assert rows() == [["007", "7", 0.311], ["7", "007", 0.311]]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_selection_of_nothing_is_a_header_alone(matrix, ending):
    assert matrix("--nearest=1", "--cutoff=0.1", "-o", f"none.{ending}") == 0
    table = getattr(pd, f"read_{ending}")(f"none.{ending}")
    assert (list(table), len(table)) == (["from_id", "to_id", "km", "minutes"], 0)


@pytest.mark.parametrize(
    ("name", "layout"),
    [(f"m.{end}", "square") for end in ("csv", "parquet", "xlsx", "omx")] + [("m.csv", "long")],
)
def test_a_matrix_in_miles_says_so_and_is_read_back_as_km(matrix, capsys, name, layout):
    assert matrix("--units=miles", "--minutes", "--layout", layout, "-o", name) == 0
    said = capsys.readouterr().err
    assert "in miles and minutes" in said
    assert ("m-minutes" in said) == (layout == "square" and name in ("m.csv", "m.parquet"))
    assert read_matrix(name).loc["a", "007"] == pytest.approx(0.621 * 1.609344)
    assert read_matrix(name, minutes=True).loc["a", "007"] == 3.75


def test_lines_go_round_a_closed_area_and_the_cache_notices_a_change(matrix):
    for box, km in (MIDDLE, 2), ((400, 450, 600, 550), 1):
        areas(box).to_crs(32632).to_file("zone.geojson")
        assert matrix("--avoid-areas=zone.geojson", "-o", "lines.gpkg") == 0
        lines = geopandas.read_file("lines.gpkg", layer="routes")
        assert (len(lines), lines["km"][0]) == (6, km)
        assert (lines.to_crs(32632).length / 1000).tolist() == pytest.approx(lines["km"], abs=0.01)


def test_python_gets_pairs_as_a_long_table(matrix):
    scenario = Scenario(sites="sites.csv", roads="map.pbf", cache_dir="c", cutoff_minutes=2)
    assert build_pairs(scenario)["km"].tolist() == [0, 0, 0.5, 0.5, 0]
    with pytest.raises(InputError, match="Call build_pairs"):
        build_matrix(scenario)
