import csv
import subprocess
import sys

import pytest

from depotwise.config.errors import InputError
from depotwise.config.scenario import Scenario
from depotwise.pipeline.inputs.locating import locate_sites
from depotwise.pipeline.inputs.maps import find_map
from depotwise.pipeline.inputs.review import geocode_table
from depotwise.pipeline.inputs.sites import load_sites
from tests.geo.geocoding.towns import write_map
from tests.geo.tables.files import save

SHOPS = [
    ["Store ID", "Address", "Latitude", "Longitude", "demand", "match"],
    ["007", "Hauptstr. 1, Altdorf", "", "", "1.200", "=1+1"],
    ["b", "Birkenweg 5", "", "", "2,5", ""],
    ["c", "Hauptstr. 1", "", "", "", ""],
    ["d", "Nowhere", "", "", "", ""],
    ["e", "", "47,01", "-0,5", "", ""],
]


@pytest.fixture
def roads(tmp_path):
    return write_map(tmp_path / "towns.osm")


@pytest.fixture
def shops(tmp_path):
    return save(tmp_path / "shops.csv", SHOPS, delimiter=";")


def located(path, roads, **settings):
    scenario = Scenario(sites=path, roads=roads, **settings)
    return locate_sites(scenario, load_sites(scenario), roads)


def reviewed(shops, roads):
    output = shops.with_name("located.csv")
    geocode_table(Scenario(sites=shops, roads=roads), output, confirm=None)
    with output.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_run_stops_on_ambiguous_and_unfound_rows(shops, roads):
    with pytest.raises(InputError, match=r"(?s)row 4: .* is ambiguous.*row 5: .* was not found"):
        located(shops, roads)


def test_skipping_lists_rows_from_both_reading_and_geocoding(tmp_path, roads, caplog):
    sites = located(save(tmp_path / "s.csv", [*SHOPS, SHOPS[1]]), roads, skip_invalid=True)
    assert sites["id"].tolist() == ["007", "b", "e"]
    assert len(sites.attrs["skipped"]) == 3
    assert '"Birkenweg 5" is placed at' in caplog.text


def test_the_geocoded_table_keeps_the_users_columns_and_rows(shops, roads):
    header, *rows = reviewed(shops, roads)
    added = ["lat", "lon", "match", "matched", "accuracy_km"]
    assert header == [*SHOPS[0][:-1], "match_user", *added]
    assert [row[:4] for row in rows] == [row[:4] for row in SHOPS[1:]]
    assert [row[8] for row in rows] == ["address", "street", "ambiguous", "none", "given"]
    assert (rows[0][5], rows[4][7]) == ("'=1+1", "-0.5")


def test_a_corrected_table_feeds_back_and_still_warns_of_coarse_rows(shops, roads, caplog):
    rows = reviewed(shops, roads)
    rows[3][6:8] = ["47.051", "9.001"]
    rows[4][1] = "Rue de la Paix 4"
    rows[5][6:8] = ["47.01", "9"]
    caplog.clear()
    sites = located(save(shops, rows), roads, column={"lat": "Latitude"})
    assert sites["match"].tolist() == ["address", "street", "given", "address", "given"]
    assert sites.loc[0, ["id", "demand", "match_user"]].tolist() == ["007", 1200, "=1+1"]
    assert "1 site matched only" in caplog.text


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_geocoding_its_own_output_changes_nothing(tmp_path, shops, roads, suffix):
    first, second = tmp_path / f"first{suffix}", tmp_path / "second.csv"
    geocode_table(Scenario(sites=shops, roads=roads), first, confirm=None)
    geocode_table(Scenario(sites=first, roads=roads), second, confirm=None)
    reviewed(shops, roads)
    assert second.read_bytes() == (tmp_path / "located.csv").read_bytes()


def test_geocoding_does_not_replace_its_input(shops, roads):
    with pytest.raises(InputError, match="is the input"):
        geocode_table(Scenario(sites=shops, roads=roads), shops, confirm=None)


def test_facilities_may_come_in_a_file_of_their_own(tmp_path):
    stores = save(
        tmp_path / "stores.csv", [["north", "lon", "region", "size"], [1, 2, "East", "L"]]
    )
    plants = save(tmp_path / "plants.csv", [["lat", "lon", "region"], [1.1, 2, "EAST"]])
    sites = load_sites(Scenario(sites=stores, facilities=plants, column={"lat": "north"}))
    assert sites[["id", "role", "lat", "region", "size"]].to_numpy().tolist() == [
        ["1", "retailer", 1, "East", "L"],
        ["plants-1", "facility", 1.1, "East", ""],
    ]


def test_an_id_may_not_repeat_across_sheets_or_files(tmp_path):
    rows = [["id", "lat", "lon"], ["a", 1, 2]]
    book = save(tmp_path / "book.xlsx", {"Stores": rows, "Plants": rows})
    with pytest.raises(InputError, match=r"sheet Plants, row 2: .* sheet Stores, row 2"):
        load_sites(Scenario(sites=book, sheet="Stores", facilities=f"{book}#Plants"))


def test_no_map_is_sought_for_sites_that_are_nowhere(tmp_path):
    scenario = Scenario(sites=save(tmp_path / "s.csv", [["id"], ["a"]]), extracts_url="unused")
    with pytest.raises(InputError, match="has a position or an address"):
        find_map(scenario, load_sites(scenario), confirm=None)


def test_sites_with_positions_load_no_heavy_library_and_no_index(tmp_path):
    path = save(tmp_path / "s.csv", [["lat", "lon"], [1, 2]])
    script = f"""
import sys
from depotwise.pipeline.inputs.locating import Path, Scenario, locate_sites
from depotwise.pipeline.inputs.sites import load_sites
scenario = Scenario(sites={str(path)!r})
locate_sites(scenario, load_sites(scenario), Path("absent.osm"))
print(*{{"geopandas", "osmnx", "requests", "rapidfuzz"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
