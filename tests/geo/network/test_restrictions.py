"""Turn restrictions, at a crossing X with a block beyond it. Each side is 100 m.

     N --- Q
     |     |
W -- X -M- E
     |
     S
"""

import pytest

from ..streets import Map

NODES = {"X": (0, 0), "S": (0, -100), "N": (0, 100), "W": (-100, 0)}
NODES |= {"M": (50, 0), "E": (100, 0), "Q": (100, 100)}
#: Two ways meet at M, but no third: to turn there would be a U-turn in mid-road.
WAYS = dict.fromkeys(["SX", "XN", "WX", "XM", "ME", "EQN"], "")
DIRECT, ROUND_THE_BLOCK = (200, 200), (600, 200)


def south_to_west(folder, *restriction, **options):
    return Map(folder, NODES, WAYS, restrictions=[restriction]).there_and_back("S", "W", **options)


@pytest.mark.parametrize(
    ("tags", "to", "car", "truck"),
    [
        ("restriction=no_left_turn", "WX", ROUND_THE_BLOCK, ROUND_THE_BLOCK),
        ("restriction=no_right_turn", "XM", DIRECT, DIRECT),
        ("restriction=only_straight_on", "XN", ROUND_THE_BLOCK, ROUND_THE_BLOCK),
        ("restriction=only_left_turn", "WX", DIRECT, DIRECT),
        ("restriction=no_left_turn,except=psv;motorcar", "WX", DIRECT, ROUND_THE_BLOCK),
        ("restriction=no_left_turn,except=hgv", "WX", ROUND_THE_BLOCK, DIRECT),
        ("restriction:hgv=no_left_turn", "WX", DIRECT, ROUND_THE_BLOCK),
        ("restriction:bicycle=no_left_turn", "WX", DIRECT, DIRECT),
        ("restriction=only_straight_on", "EQN", DIRECT, DIRECT),  # The ways do not meet.
    ],
)
def test_a_restriction_by_way_of_a_node(tmp_path, tags, to, car, truck):
    assert south_to_west(tmp_path, tags, "SX", "X", to) == car
    assert south_to_west(tmp_path, tags, "SX", "X", to, profile="truck") == truck


@pytest.mark.parametrize("via", [["XM", "ME"], ["ME", "XM"]])
def test_a_restriction_by_way_of_roads_binds_only_those_who_drive_all_of_it(tmp_path, via):
    roads = Map(
        tmp_path, NODES, WAYS, restrictions=[("restriction=no_left_turn", "SX", via, "EQN")]
    )
    assert roads.there_and_back("S", (100, 30)) == (370, 230)
    assert roads.there_and_back("W", (100, 30)) == (230, 230)
    assert roads.there_and_back("S", (80, 0)) == (180, 180)


def test_an_only_restriction_by_way_of_roads_closes_the_other_exits(tmp_path):
    restriction = ("restriction=only_left_turn", "SX", ["XM", "ME"], "EQN")
    assert south_to_west(tmp_path, *restriction) == ROUND_THE_BLOCK


def test_a_vehicle_turns_round_at_a_dead_end(tmp_path):
    ways = dict.fromkeys(["SX", "WX", "XM", "ME"], "")
    roads = Map(tmp_path, NODES, ways, restrictions=[("restriction=no_left_turn", "SX", "X", "WX")])
    assert roads.there_and_back("S", "W") == (400, 200)
