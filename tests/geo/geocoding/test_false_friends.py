"""Addresses that look like a house on the map, and are another or none."""

import pytest

from .sketch import Sketch, km_from


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    """House n of Mill Street stands n / 100 km east. Of Overton, the map holds one house."""
    sketch = Sketch(tmp_path_factory.mktemp("map") / "sketch.osm")
    ashby = {"addr_city": "Ashby", "addr_postcode": "01431"}
    sketch.town("Ashby", 1, 1)
    sketch.street("Mill Street", (0, 0), (13, 0))
    for number in (1, 2, 4, 10, 40, 60, 122, 200, 1221, 1222):
        sketch.house("Mill Street", number, number / 100, 0, **ashby)
    sketch.house("Mill Street", "60 1/2", 0.65, 0, **ashby)
    sketch.street("Box Lane", (0, 2), (1, 2))
    sketch.house("Box Lane", 10, 0.1, 2, **ashby)
    sketch.street("Silom Road", (0, 3), (2, 3))
    for number, east in (("4/7", 0), (122, 2)):
        sketch.house("Silom Road", number, east, 3, **ashby)
    sketch.house("Mill Street", 122, 40, 0, addr_city="Dunmore", addr_postcode="01720")
    sketch.house("Edge Road", 1, 60, 0, addr_city="Overton", addr_postcode="01999")
    return sketch.finder()


@pytest.mark.parametrize(
    "typed",
    [
        *(f"{number} Mill Street" for number in ("122½", "122 ½", "122 1/2", "122-1/2", "122²")),
        *(f"{number} Mill Street" for number in ("4/122", "4-122", "4A/122", "4 - 122", "#4-122")),
        *("Unit 4/122 Mill Street", "Suite 200-122 Mill Street", "Flat 2/1, 122 Mill Street"),
        *("Mill Street 122 1/2", "Mill Street 122¼", "Mill Street 122-4", "122-24 Mill Street"),
        "122 Mill Street, PO Box 10",
    ],
)
def test_a_compound_number_is_its_house(find, typed):
    match = find(f"{typed}, Ashby")
    assert match.kind == "address"
    assert km_from(match, 1.22, 0) < 0.001


def test_a_half_that_the_map_has_is_its_own_house(find):
    assert km_from(find("60½ Mill Street, Ashby"), 0.65, 0) < 0.001


@pytest.mark.parametrize("number", ["200-122", "200/122", "122/4", "40-60"])
def test_a_pair_that_may_be_either_house_covers_both_or_is_ambiguous(find, number):
    match = find(f"{number} Mill Street, Ashby")
    houses = [int(each) / 100 for each in number.replace("/", "-").split("-")]
    covers = all(km_from(match, east, 0) <= match.accuracy_km for east in houses)
    assert covers or match.kind == "ambiguous"


def test_no_unit_comes_first_where_houses_are_numbered_with_a_slash(find):
    assert km_from(find("4/122 Silom Road, Ashby"), 0, 3) < 0.3


@pytest.mark.parametrize(
    "box",
    [
        *("P.O. Box 10", "PO Box #10", "POBox 10", "Post Office Box No. 10", "Box 10", "P.O. Box"),
        *("Postfach 10 20 30", "B.P. 10", "Boîte postale 10", "Apartado de Correos 10"),
        *("Caixa Postal nº 10", "Postbus 1720", "PL 10", "а/я 10", "Locked Bag 10", "ตู้ ปณ. 10"),
    ],
)
def test_a_post_office_box_is_placed_at_its_town(find, box):
    assert find(f"{box}, Ashby")[:2] == ("place", "Ashby")


@pytest.mark.parametrize("address", ["10 Box Lane, Ashby", "Box Lane 10, Ashby"])
def test_a_street_may_be_called_box(find, address):
    assert find(address)[:2] == ("address", "Box Lane 10, 01431 Ashby")


@pytest.mark.parametrize(
    "address", ["122 Mill Street, 1720", "Mill Street 122 1720", "1720", "1720-1234", "17201234"]
)
def test_a_postcode_gets_its_leading_zero_back(find, address):
    assert km_from(find(address), 40, 0) < 0.001


@pytest.mark.parametrize("address", ["1720 Absent Road", "Absent Road, 1720"])
def test_a_streets_only_number_is_no_postcode(find, address):
    assert find(address).kind == "none"


@pytest.mark.parametrize(
    "address",
    ["5 Absent Road, Overton, 01998", "5 Absent Road, Overton", "300 Mill Avenue, Ashby, 01998"],
)
def test_an_address_that_may_lie_beyond_the_map_does_not_look_sure(find, address):
    assert find(address).accuracy_km >= 10


def test_a_street_of_the_map_stays_sure_under_an_unknown_postcode(find):
    assert find("130 Mill Street, Ashby, 01998").accuracy_km < 1
