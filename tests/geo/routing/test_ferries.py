"""Which ferries carry vehicles, how long they take, and who is told that they use one."""

import pytest

from depotwise.geo import Router, load_network
from depotwise.geo.network.quantities import duration_s

from ..streets import Map

SHORES = {"A": (-1000, 0), "B": (0, 0), "C": (5000, 0), "D": (6000, 0)}


def island(folder, ferry):
    return Map(folder, SHORES, {"AB": "", "BC": f"route=ferry,{ferry}", "CD": ""})


def test_a_car_ferry_links_an_island_and_takes_its_stated_time(tmp_path):
    roads = island(tmp_path, "motor_vehicle=yes,duration=00:45")
    assert roads.there_and_back("A", "D") == (7000, 7000)
    assert roads.there_and_back("A", "D", avoid=["ferries"]) == (None, None)
    assert roads.router("B", "C").distances(minutes=True).minutes.iloc[0, 1] == 45


@pytest.mark.parametrize(
    ("ferry", "metres"),
    [
        ("foot=yes", None),
        ("bicycle=designated", None),
        ("ferry=footway", None),
        ("motor_vehicle=no", None),
        ("motorcar=no,hgv=yes", None),
        ("ferry=primary,foot=yes,bicycle=yes", 7000),
        ("hgv=yes,foot=yes", 7000),
        ("ferry=footway,motorcar=yes", 7000),
        ("", 7000),
    ],
)
def test_which_ferries_carry_a_car(tmp_path, ferry, metres):
    assert island(tmp_path, ferry).there_and_back("A", "D") == (metres, metres)


def test_no_site_joins_a_ferry(tmp_path):
    assert island(tmp_path, "").router("A", (300, 0)).snaps["snap_km"].tolist() == [0, 0.3]


@pytest.mark.parametrize(
    "text",
    [
        *("90", "1:30", "01:30:00", "0:01:30:00", "1:30 h", "PT1H30M", "P0DT1H30M", "PT1.5H"),
        *("P0Y0M0DT1H30M0S", "90 min", "90 minutes", "1h30", "1 h 30 min", "1,5 hours"),
        *("60-90", "01:30;00:45"),
    ],
)
def test_forms_of_an_hour_and_a_half(text):
    assert duration_s(text) == 5400


@pytest.mark.parametrize("text", ["", "0", "00:00", "varies", "3 knots"])
def test_text_that_is_no_duration(text):
    assert duration_s(text) is None


def two_islands(folder):
    nodes = SHORES | {"E": (8000, 0), "F": (9000, 0)}
    ways = {"AB": "", "BC": "route=ferry,motorcar=yes", "CD": "", "DE": "route=ferry", "EF": ""}
    return Map(folder, nodes, ways)


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
def test_the_pairs_that_use_a_ferry_are_counted_and_untagged_ones_named(tmp_path, caplog, engine):
    two_islands(tmp_path).router("A", (-500, 0), "B", "F", engine=engine).distances()
    assert "route for 6 pairs of sites" in caplog.text
    assert "2 ferries, 1 with no tag that admits vehicles (way 4)" in caplog.text


def test_a_ferry_that_no_route_takes_is_not_mentioned(tmp_path, caplog):
    two_islands(tmp_path).router("A", "B").distances()
    assert caplog.text == ""


def test_the_ferries_of_each_pair_are_listed_even_by_way_of_a_graph(tmp_path):
    roads = two_islands(tmp_path)
    for network in roads.network(), load_network(roads.network().to_graph()):
        router = Router(network, roads.sites("A", "B", "F"))
        rows = router.ferries([("0", "1"), ("2", "0")]).to_numpy().tolist()
        assert rows == [["2", "0", 4, 2, False], ["2", "0", 2, 5, True]]
