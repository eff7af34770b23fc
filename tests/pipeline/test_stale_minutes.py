"""New km never meet the minutes of an earlier run."""

from pathlib import Path

from .town import depotwise

SQUARE = Path(__file__).parents[1] / "stored" / "format-1-vans"
SITES, ROADS = SQUARE / "sites.csv", ("--roads", SQUARE / "map.osm")


def test_a_study_without_minutes_removes_the_earlier_ones(tmp_path):
    command = "run", "--sites", SITES, *ROADS, "-o", tmp_path
    assert depotwise(*command, "--retailer-hour-rate", 60) == 0
    assert (tmp_path / "matrix-minutes.csv").exists()
    assert depotwise(*command) == 0
    assert not (tmp_path / "matrix-minutes.csv").exists()


def test_a_matrix_without_minutes_sets_the_earlier_ones_aside(tmp_path):
    for flags in (["--minutes"], []):
        assert depotwise("matrix", SITES, *ROADS, *flags, "-o", tmp_path / "km.csv") == 0
    assert sorted(path.name for path in tmp_path.glob("km*")) == ["km-minutes.csv.old", "km.csv"]
