"""Where a house number lies that the map lacks."""

import pytest

from .sketch import Sketch, km_from


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    sketch = Sketch(tmp_path_factory.mktemp("map") / "numbers.osm")
    sketch.street("Long Street", (0, 0), (5, 0))
    sketch.house("Long Street", 100, 0, 0.01)
    sketch.house("Long Street", 900, 4, 0.01)
    sketch.street("Bent Street", (0, 10), (1, 10), (1, 11))
    sketch.house("Bent Street", 2, 0, 10)
    sketch.house("Bent Street", 202, 1, 11)
    sketch.street("Two Sides", (0, 20), (1, 20))
    for number, east in ((1, 0), (21, 1), (2, 0), (102, 1)):
        sketch.house("Two Sides", number, east, 20)
    sketch.street("Stray Street", (0, 30), (1, 30))
    for number, east in ((2, 0), (22, 0.2), (42, 0.95), (62, 0.6), (82, 0.8)):
        sketch.house("Stray Street", number, east, 30)
    ends = [sketch.house("Kiln Road", 2, 0, 40), sketch.house("Kiln Road", 102, 1, 40)]
    sketch.way(ends, addr_interpolation="even")
    sketch.town("Vila Alta", 0, 50)
    sketch.street("Avenida Longa", (4.5, 50), (0.5, 50))
    return sketch.finder()


@pytest.mark.parametrize(
    ("address", "east", "north"),
    [
        ("102 Long Street", 0.01, 0),
        ("500 Long Street", 2, 0),
        ("1000 Long Street", 4.5, 0),  # beyond the last house, at the same rate
        ("152 Bent Street", 1, 10.5),  # round the corner, not across it
        ("11 Two Sides", 0.5, 20),
        ("12 Two Sides", 0.1, 20),
        ("32 Stray Street", 0.3, 30),  # 42 breaks the order
        ("52 Kiln Road", 0.5, 40),
    ],
)
def test_a_number_lies_in_step_with_its_neighbours(find, address, east, north):
    match = find(address)
    assert match.kind == "street"
    assert km_from(match, east, north) < 0.04


def test_the_radius_grows_with_the_way_to_the_nearest_house(find):
    radii = [find(f"{number} Long Street").accuracy_km for number in (100, 110, 500)]
    assert radii[0] < radii[1] < radii[2]


@pytest.mark.parametrize("number", [600, 3000])
def test_without_houses_numbers_count_metres_from_the_towns_end(find, number):
    match = find(f"Avenida Longa, {number}")
    assert km_from(match, 0.5 + number / 1000, 50) < 0.3


def test_a_number_counted_from_one_end_may_lie_at_the_other(find):
    match = find("Avenida Longa, 600")
    assert km_from(match, 3.9, 50) < match.accuracy_km


def test_a_street_without_a_number_is_placed_at_its_middle(find):
    assert km_from(find("Avenida Longa"), 2.5, 50) < 0.05


@pytest.mark.parametrize(("town", "east"), [("Ashby", 0.5), ("Brill", 4.5)])
def test_a_road_through_two_towns_is_numbered_in_each(sketch, town, east):
    sketch.street("Main Road", (0, 0), (5, 0))
    for name, west in (("Ashby", 0), ("Brill", 4)):
        sketch.area(name, 8, (west - 1, -1, west + 2, 1))
        sketch.house("Main Road", 2, west, 0)
        sketch.house("Main Road", 102, west + 1, 0)
    assert km_from(sketch.finder()(f"52 Main Road, {town}"), east, 0) < 0.02


def test_houses_carry_a_street_on_where_its_way_is_missing(sketch):
    sketch.street("Main Road", (0, 0), (1, 0))
    sketch.area("Brill", 8, (1.2, -1, 4, 1))
    for number, east in ((2, 1.5), (52, 2), (102, 2.5)):
        sketch.house("Main Road", number, east, 0)
    assert km_from(sketch.finder()("82 Main Road, Brill"), 2.3, 0) < 0.02


def test_a_grid_numbered_by_blocks_lends_its_numbers_to_a_street_without_houses(sketch):
    for row, name in enumerate(
        ["Ash", "Beech", "Cedar", "Damson", "Elm", "Fir", "Gum", "Hazel", "Ivy"]
    ):
        sketch.street(f"{name} Street", (0, row / 10), (3, row / 10))
        for number in () if name == "Elm" else range(100, 2100, 100):
            sketch.house(f"{name} Street", number, 3 - number * 0.0015, row / 10)
    match = sketch.finder()("450 Elm Street")
    assert km_from(match, 3 - 450 * 0.0015, 0.4) < 0.05
    assert match.accuracy_km < 0.3
