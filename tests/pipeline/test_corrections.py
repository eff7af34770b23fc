"""Corrected positions, which stand beside the user's own table."""

import pytest

from depotwise.config import InputError, Scenario
from depotwise.config.messages import noting
from depotwise.pipeline.inputs.sites import load_sites

SITES = "id,lat,lon,trips\n007,60.1,24.9,1\n7,60.2,24.8,1\nC,60.1,24.7,1\nD,60.3,24.9,1\n"


def corrected(folder, more_sites, corrections):
    (folder / "sites.csv").write_text(SITES + more_sites)
    (folder / "fixed.csv").write_text("id,lat,lon\n" + corrections)
    scenario = Scenario(sites=folder / "sites.csv", corrections=folder / "fixed.csv")
    return load_sites(scenario).set_index("id")


@pytest.mark.parametrize("position", ["24.9,60.2", "0,0", "north,24.9", "95,24.9", ",", "60.2,"])
def test_a_correction_mends_any_faulty_position(tmp_path, position):
    sites = corrected(tmp_path, f"E,{position},1\n", "E,60.25,24.85\n")
    assert sites.loc["E", ["lat", "lon", "match"]].tolist() == [60.25, 24.85, "given"]


def test_a_correction_moves_only_the_site_with_that_very_id(tmp_path):
    with noting() as notices:
        sites = corrected(tmp_path, "", "007,60.15,24.95\nZ,60,24\n")
    assert sites["lat"].tolist() == [60.15, 60.2, 60.1, 60.3]
    assert notices == ["These corrections are not used, as no site has the id: Z."]


def test_a_correction_leaves_the_other_faults_of_its_row(tmp_path):
    with pytest.raises(InputError, match=r"row 6.*many"):
        corrected(tmp_path, "E,0,0,many\n", "E,60.25,24.85\n")


def test_a_faulty_correction_names_its_row(tmp_path):
    with pytest.raises(InputError, match=r"fixed.csv, row 3"):
        corrected(tmp_path, "", "C,60,24\nD,160,24\n")
