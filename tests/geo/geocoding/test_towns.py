"""A town or a postcode is evidence of where an address lies, and no veto."""

import pytest

from .sketch import Sketch, km_from


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    """Ashby has an outline, Brill only a point, and Colne is known from one house."""
    sketch = Sketch(tmp_path_factory.mktemp("map") / "towns.osm")
    sketch.area("Ashby", 8, (-2, -2, 2, 2), sketch.town("Ashby", 0, 0))
    sketch.town("Brill", 30, 0)
    sketch.house("Kiln Lane", 1, 60, 0, addr_city="Colne", addr_postcode="17111")
    sketch.street("Orchard Road", (60, 3), (60.4, 3))
    sketch.house("Twin Row", 9, 0, -0.5)
    sketch.house("Twin Row", 9, 0.4, -0.5)
    sketch.house("Quay Drive", 7, 0, 2.6)
    for east in (0, 30):
        sketch.street("High Street", (east, 1), (east + 0.4, 1))
    sketch.street("Split Street", (-1.8, -1), (-1.4, -1))
    sketch.street("Split Street", (0.6, -1), (1, -1))
    sketch.house("Abbey Walk", 4, 30, -1, addr_city="Brill")
    sketch.street("Brill Road", (1, 0), (1.4, 0))
    sketch.node(1, 1.5, amenity="bus_station", name="Coach Stop - Brill")
    sketch.street("Avenida Brasil", (1, 0.5), (1.4, 0.5))
    sketch.street("Avenida Bela Vista", (-1, 1.5), (-0.6, 1.5))
    sketch.street("Rua Nova", (-1, -1.8), (-0.6, -1.8))
    sketch.street("East Avenue", (-1, 0), (-0.6, 0))
    sketch.street("Rua das Flores", (-1, 0.5), (-0.6, 0.5), alt_name="Rua Velha")
    sketch.street("Rua das Flores", (-0.6, 0.5), (0.6, 0.5))
    sketch.street("Lone Lane", (0, 90), (0.2, 90))
    sketch.area("", 0, (100, 0, 102, 2), boundary="postal_code", postal_code="95367")
    sketch.ring(120, 0, 120.4, 0.4, place="island", name="Guraidhoo")
    return sketch.finder()


@pytest.mark.parametrize(
    ("street", "town"),
    [("5 Orchard Road", "Colne"), ("7 Quay Drive", "Ashby"), ("Abbey Walk 4", "Brill")],
)
def test_adding_the_true_town_makes_no_answer_worse(find, street, town):
    alone, with_town = find(street), find(f"{street}, {town}")
    assert alone.kind in ("address", "street")
    assert with_town.kind == alone.kind
    assert with_town[2:] == pytest.approx(alone[2:], abs=0.0005)


@pytest.mark.parametrize(("town", "east"), [("Ashby", 0.2), ("Brill", 30.2)])
def test_a_town_tells_streets_of_one_name_apart(find, town, east):
    assert find("High Street").kind == "ambiguous"
    assert km_from(find(f"High Street, {town}"), east, 1) < 0.05


def test_two_pieces_of_a_street_in_the_typed_town_are_one_answer_that_covers_both(find):
    match = find("Split Street, Ashby")
    assert max(km_from(match, -1.6, -1), km_from(match, 0.8, -1)) < match.accuracy_km < 3


def test_of_two_houses_with_one_address_neither_is_called_the_address(find):
    match = find("9 Twin Row, Ashby")
    assert match.kind == "street"
    assert max(km_from(match, 0, -0.5), km_from(match, 0.4, -0.5)) < match.accuracy_km


@pytest.mark.parametrize("town", ["Ashby", "Ashbby", "Tombouctou"])
@pytest.mark.parametrize("order", ["Abbey Walk 4, {}", "{}, Abbey Walk 4"])
def test_a_house_in_another_town_is_not_called_the_address(find, order, town):
    match = find(order.format(town))
    assert match.kind != "address"
    assert match.accuracy_km > 1


def test_a_firms_name_is_not_taken_for_an_unknown_town(find):
    assert find("Tombouctou Trading Ltd, Abbey Walk 4").kind == "address"


def test_a_lone_candidate_is_taken_and_its_unknown_town_is_named(find):
    match = find("1 Lone Lane, 68165 Mannheim")
    assert km_from(match, 0.1, 90) < 0.05
    assert match.text == "Lone Lane (the map has no Mannheim)"


def test_a_misspelt_street_that_nothing_bears_out_gets_a_wide_radius(find):
    assert find("Orchad Road").accuracy_km > 10 * find("Orchard Road").accuracy_km


@pytest.mark.parametrize(
    ("address", "text"),
    [
        ("Unknown Street 5, Brill", "Brill"),
        ("Ashby - RS, Brasil", "Ashby"),
        ("Rua Perdida 5, Ashby, Brasil", "Ashby"),
        ("23 Lafayette Avenue East, Ashby", "Ashby"),
    ],
)
def test_a_town_or_country_is_not_taken_for_a_street_of_its_name(find, address, text):
    assert find(address)[:2] == ("place", text)


def test_a_suburb_after_the_street_is_not_taken_for_the_street(find):
    assert find("Rua Nova, 200 - Bela Vista, Ashby").text.startswith("Rua Nova")


def test_another_name_of_one_way_does_not_spread_along_its_street(find):
    assert km_from(find("Rua Velha"), -0.8, 0.5) < 0.05


@pytest.mark.parametrize(
    ("address", "east", "north"),
    [("95367", 101, 1), ("17111", 60, 0), ("17111-1475", 60, 0), ("Guraidhoo", 120.2, 0.2)],
)
def test_postcodes_and_islands_are_places(find, address, east, north):
    match = find(address)
    assert match.kind == "place"
    assert km_from(match, east, north) < 0.01


def test_a_settlement_far_away_does_not_name_a_street(find):
    assert find("Orchard Road").text == "Orchard Road"
    assert find("Brill Road").text == "Brill Road, near Ashby"


def test_a_short_plus_code_is_completed_from_its_town(find):
    # In the square 6FGG2200, which starts at 0 N 10 E, `72` is 5 and 0 steps of 0.0025 degrees.
    for address in ("6FGG2272+22", "2272+22 Ashby"):
        assert find(address)[2:] == pytest.approx((0.0125, 10), abs=0.0001)
    assert find("2272+22").kind == "none"
