import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from depotwise.config.errors import InputError
from depotwise.geo import MapGeocoder
from depotwise.geo.geocoding.offline import building

from .towns import write_map


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    return MapGeocoder(write_map(tmp_path_factory.mktemp("map") / "towns.osm")).find


@pytest.mark.parametrize(
    ("address", "lat", "lon"),
    [
        ("Hauptstrasse 1, Altdorf", 47.001, 9.001),
        ("Hauptstrasse 1, 9001", 47.001, 9.001),
        ("Hauptstrasse 1, Neudorf", 47.051, 9.001),
        ("villeneuve 1 HAUPTSTR.", 47.051, 9.001),
        ("Huaptstraße 1, Nuedorf", 47.051, 9.001),
        ("Haupt Str.3 A", 47.001, 9.002),
        ("Acme Ltd, Hauptstrasse Nr. 9, 2. Stock, CH-9001 Altdorf, Switzerland", 47.001, 9.003),
        ("St. Muehleng. 2", 47.002, 9.001),
        ("muhlengasse 2 altdorf sankt", 47.002, 9.001),
        ("12 North Park Rd #3", 47.004, 9.001),
        ("4 r. Paix", 47.003, 9.001),
        ("Flat 2, 12 N Park Rd", 47.004, 9.001),
        ("ул. Гончарова, д. 17 к4", 47.005, 9.001),
        ("99/1ถนนสุขุมวิทแขวงสีลม", 13.701, 100.501),
        ("๙๙/๑ ถ.สุขุมวิท บางเขน", 13.901, 100.501),
        ("99/1 สุขุมวิทบางเขน", 13.901, 100.501),
        ("25 ซ.สุขุมวิท11", 13.702, 100.502),
        ("上海市南京东路300号", 31.201, 121.401),
    ],
)
def test_a_house_is_found_however_it_is_written(find, address, lat, lon):
    match = find(address)
    assert (match.kind, match.lat, match.lon) == ("address", lat, lon)


@pytest.mark.parametrize(
    ("address", "kind"),
    [
        ("Hauptstrasse 5, Altdorf", "street"),
        ("Hauptstrasse 1b, Altdorf", "street"),
        ("Hauptstrasse 8, Altdorf", "street"),
        ("Hauptstrasse 3a, Neudorf", "street"),
        ("17 к3 улица Гончарова", "street"),
        ("Birkenweg 1", "street"),
        ("Hauptweg 1, Altdorf", "place"),
        ("4 Rue de la Paix, Neudorf", "street"),
        ("12 Park Rd, Altdorf", "street"),
        ("12 North Park Drive, Altdorf", "street"),
        ("12 South Park Road, Altdorf", "place"),
        ("Hauptstrasse 1", "ambiguous"),
        ("Hauptstrasse 3a, Berlin", "street"),
        ("Alte Hauptstrasse 1, Altdorf", "street"),
        ("Unknown Road 1", "none"),
        ("Rue Altdorf 1, Paris", "none"),
    ],
)
def test_a_house_that_is_not_on_the_map_is_never_an_address(find, address, kind):
    assert find(address).kind == kind


@pytest.mark.parametrize(
    "address",
    [
        "4 Rue de la Paix, Neudorf",
        "12 North Park Drive, Altdorf",
        "Hauptstrasse 3a, Berlin",
        "Alte Hauptstrasse 1, Altdorf",
    ],
)
def test_a_lone_candidate_that_may_be_another_street_is_taken_with_a_wide_radius(find, address):
    assert find(address).accuracy_km >= 3


def test_a_missing_number_lies_between_its_neighbours(find):
    assert find("Hauptstrasse 4, Altdorf")[2:] == (47.001, 9.00225)


def test_shops_and_villages_are_found_by_name(find):
    assert find("Backerei Frick, Neudorf")[2:] == (47.051, 9.003)
    assert find("Altdorf") == ("place", "Altdorf", 47, 9)


def test_an_ambiguous_address_lists_its_candidates_and_has_no_position(find):
    match = find("Hauptstrasse 1")
    assert "[47.00100, 9.00100]" in match.text
    assert "[47.05100, 9.00100]" in match.text
    assert math.isnan(match.lat)


WORDS = "Hauptstrasse Altdorf 9001 1 3 a , Rue de Paix к ถ. สุขุมวิท Frick Bäckerei Flat ' % - /"


@given(st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=5), max_size=8))
def test_any_text_gets_an_answer_with_a_position_only_if_it_matched(find, words):
    match = find(" ".join(words))
    assert math.isnan(match.lat) == (match.kind in ("ambiguous", "none"))


def test_the_index_is_kept_by_content_and_rebuilt_if_damaged(tmp_path):
    def indexed(name):
        assert MapGeocoder(tmp_path / name, cache_dir=tmp_path).find("Altdorf").kind == "place"
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("addresses/*")}

    write_map(tmp_path / "a.osm")
    write_map(tmp_path / "b.osm")
    first = indexed("a.osm")
    assert indexed("b.osm") == first
    next(iter(first)).write_bytes(b"not a database")
    assert indexed("a.osm").keys() == first.keys()
    with (tmp_path / "b.osm").open("a") as file:
        file.write("\n")
    assert len(indexed("b.osm")) == 2


def test_a_large_map_keeps_its_nodes_on_disk_with_the_same_result(tmp_path, monkeypatch, find):
    expected = find("Birkenweg, Altdorf")
    monkeypatch.setattr(building, "_LARGEST_IN_MEMORY", 0)
    assert MapGeocoder(write_map(tmp_path / "a.osm")).find("Birkenweg, Altdorf") == expected


def test_a_map_whose_ways_are_out_of_order_is_read(tmp_path):
    path = write_map(tmp_path / "a.osm")
    path.write_text(path.read_text("utf-8").replace('way id="1"', 'way id="3"'), "utf-8")
    assert MapGeocoder(path).find("Birkenweg").kind == "street"


@pytest.mark.parametrize("content", ['<osm version="0.6"><node', '{"type": "FeatureCollection"}'])
def test_a_file_that_is_no_whole_map_is_refused(tmp_path, content):
    (tmp_path / "a.osm").write_text(content)
    with pytest.raises(InputError, match="OpenStreetMap"):
        MapGeocoder(tmp_path / "a.osm").find("Altdorf")
