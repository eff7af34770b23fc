"""Addresses placed by a list of postcodes, with and without a map."""

import pytest

from depotwise.config.errors import InputError
from depotwise.geo.geocoding.places.geocoder import PlaceGeocoder

from . import postal
from .sketch import km_from


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    path = tmp_path_factory.mktemp("postcodes") / "all.txt"
    path.write_text(postal.text(), "utf-8")
    return path


@pytest.fixture(scope="module")
def find(world):
    return PlaceGeocoder([world]).find


def finder(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return PlaceGeocoder([path]).find


@pytest.mark.parametrize(
    ("east", "addresses"),
    [
        (4, "01720|1720|01720-1234|1720-1234|017201234|17201234|01720 1234|MA 1720|1720 Acton"),
        (4, "12345 Main St, Acton, MA|12345 Broadway, Acton, MA 01720|PO Box 12345, Acton"),
        (4, "5 Lebanon Ave, Suite 1431, Acton, MA|1 Broadway Acton MA|Acton (W), Mass., USA"),
        (6, "North Acton, MA|N. Acton"),
        (500, "Lebanon, MO|Lebanon Missouri|Lebanon, MO, United States|Lebannon, MO"),
        (800, "Lebanon, IN|Lebanon, Indiana"),
        (600, "63101 St Louis, Missouri|St. Louis"),
        (2000, "D-80331|D80331|DE-80331 Muenchen|Hauptstr. 1, 80331 Munich, Germany|München"),
        (2200, "Frankfurt, Hessen"),
        (2400, "Frankfurt (Oder)"),
        (2604, "98631 Queienfeld"),
        (3000, "N1 1ST|n11aa|1 High St, London N1 1AA, UK"),
        (3010, "N11 1AA|N11"),
        (3500, "M5H 1A1"),
        (4000, "1012 AB|Damrak 1, 1012AB Amsterdam"),
        (4500, "90000-123|CEP 90000123"),
        (5000, "SLM 1234"),
    ],
)
def test_a_postcode_or_town_is_found_however_it_is_written(find, east, addresses):
    for address in addresses.split("|"):
        assert km_from(find(address), east, 0) < 0.01, address


@pytest.mark.parametrize(
    "address",
    [
        *("99999", "1720 Acton Road", "Absent Road, 1720", "West Acton, MA", "Lebanon, MA"),
        *("Indiana", "Nowhere, Indiana", "01720, Missouri", "01720 Wien, Austria", "A-1720 Wien"),
    ],
)
def test_a_mere_likeness_places_nothing(find, address):
    assert find(address).kind == "none"


@pytest.mark.parametrize("address", ["Frankfurt", "Lebanon, USA", "65536 Saint Louis, MO"])
def test_namesakes_and_a_postcode_far_from_its_town_are_ambiguous(find, address):
    assert find(address).kind == "ambiguous"


def test_a_town_and_state_outvote_a_postcode_and_say_so(find):
    assert find("01720 Lebanon, MO").text == "Lebanon, MO (GeoNames, not near 01720 Acton, MA)"


def test_the_radius_is_wider_where_postcodes_are_sparse(find):
    assert find("01432").accuracy_km == 4  # its neighbours lie 2, 2 and 4 km away
    assert find("65536").accuracy_km == 30


def test_a_zipped_file_is_read_past_its_readme(tmp_path):
    assert km_from(finder(tmp_path / "US.zip", postal.zipped("US"))("65536"), 500, 0) < 0.01


def test_a_table_may_have_lost_its_own_zeros_and_may_state_a_radius(tmp_path):
    find = finder(tmp_path / "t.csv", "PLZ;Latitude;lon;accuracy_km\n1067;51,06;13,72;2,5\n9;;;\n")
    match = find("01067 Dresden")
    assert (*match, match.accuracy_km) == ("place", "1067 (t.csv)", 51.06, 13.72, 2.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("postcode,lat\n1,2\n", "no column `lon`"),
        ("postcode,lat,lon\n123,1,2\n124,95,2\n", 'row 3: cannot be read: "95" and "2"'),
        ("postcode,lat,lon\n123,,\n", "no postcode with a position"),
        (postal.text("US") + "US\t1\n", "row 11: cannot be read"),
        (postal.text("DE").encode("cp1252"), "UTF-8"),
        (postal.zipped("US")[:-40], "list.zip"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_its_fault(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        finder(tmp_path / "list.zip", content)("123")


@pytest.fixture
def on_map(sketch, world):
    sketch.town("Saint Louis", 50, 0)
    sketch.town("Acton", 5, 0)
    for east in (0, 100):
        sketch.street("High Street", (east, 1), (east + 0.4, 1))
    sketch.house("High Street", 7, 100.1, 1)
    return sketch.finder(postcodes=world)


def test_a_postcode_tells_the_maps_streets_apart(on_map):
    assert km_from(on_map("High Street, 01431"), 0.2, 1) < 0.05
    assert on_map("7 High Street, Farfield, MA 12345").kind == "address"


def test_a_namesake_on_the_map_yields_to_a_postcode_or_a_state(on_map):
    assert km_from(on_map("7 High Street, 65536"), 500, 0) < 0.01
    assert km_from(on_map("Saint Louis, MO"), 600, 0) < 0.01
    assert on_map("Acton, MA").text == "Acton"


def test_a_town_and_state_that_the_map_knows_are_not_overruled(sketch, world):
    sketch.town("Acton", 60, 0)
    sketch.area("Massachusetts", 4, (-10, -50, 120, 50))
    assert km_from(sketch.finder(postcodes=world)("Acton, Massachusetts"), 60, 0) < 0.01
