"""Every valid packing of a map reads alike, damage is named, and several maps join."""

import errno

import geopandas as gpd
import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString

from depotwise.config import InputError
from depotwise.geo import distance_matrix, load_network
from depotwise.geo.network.sources import osm, protobuf

from ..streets import SQUARE, Map, degrees, repacked


@pytest.fixture
def town(tmp_path):
    """From S to T is 450 m past the bollard and the banned turn, and 400 m back."""
    nodes = SQUARE | {"S": (-50, 0), "T": (150, 0), "M": (50, 0), "U": (125, 0), "V": (125, 25)}
    ways = {"SA": "", "AMB": "", "ADCB": "", "BU": "", "UT": "", "UV": ""}
    banned = [("restriction=no_straight_on", "BU", "U", "UT")]
    return Map(tmp_path, nodes, ways, barriers={"M": "barrier=bollard"}, restrictions=banned)


def trips(town, source):
    km = distance_matrix(load_network(source), town.sites("S", "T"))
    return km.iloc[0, 1], km.iloc[1, 0]


@pytest.mark.parametrize(
    "options",
    ["pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none", "pbf,pbf_compression=lz4"],
)
def test_every_packing_reads_alike(town, tmp_path, options):
    assert trips(town, repacked(town.path, tmp_path / "map.pbf", options)) == (0.45, 0.4)


@pytest.mark.parametrize("kind", ["pbf", "osm"])
def test_locations_on_ways_need_no_nodes(town, tmp_path, kind):
    def tagged(item):
        return item if len(item.tags) else None

    path = repacked(town.path, tmp_path / f"bare.{kind}", f"{kind},locations_on_ways=true", tagged)
    assert trips(town, path) == (0.45, 0.4)


def test_ways_may_come_before_their_nodes(town, tmp_path):
    first, *objects, last = town.path.read_text().splitlines()
    town.path.write_text("\n".join([first, *reversed(objects), last]))
    assert trips(town, town.path) == (0.45, 0.4)


@given(st.lists(st.integers(0, 2**63 - 1)))
def test_packed_numbers_are_decoded(numbers):
    packed = bytearray()
    for number in numbers:
        while number >= 128:
            number, low = divmod(number, 128)
            packed.append(low + 128)
        packed.append(number)
    assert protobuf.varints(memoryview(packed)).tolist() == numbers


@pytest.mark.parametrize("options", ["pbf", "pbf,pbf_compression=none"])
def test_any_damage_is_named_or_harmless(town, tmp_path, options):
    whole = repacked(town.path, tmp_path / "map.pbf", options).read_bytes()
    rng, refused = np.random.default_rng(0), 0
    for place in rng.choice(len(whole), 150):
        (tmp_path / "bad.pbf").write_bytes(whole[:place] + rng.bytes(1) + whole[place + 1 :])
        try:
            load_network(tmp_path / "bad.pbf")
        except InputError as error:
            refused += str(error).startswith("bad.pbf: ")
    assert refused > 30


def test_a_full_temporary_folder_is_not_blamed_on_the_map(town, monkeypatch):
    def fail(*_copies):
        raise ValueError(f"Write failed: [Errno {errno.ENOSPC}] No space left on device")

    monkeypatch.setattr(osm, "run_copies", fail)
    with pytest.raises(InputError, match="the disk is full"):
        load_network(town.path)


def test_paths_may_have_any_letters_and_commas(town, tmp_path, monkeypatch):
    folder = tmp_path / "Jörg, ขนส่ง"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr("depotwise.config.files._ASCII_ONLY", True)
    assert trips(town, town.path.rename(folder / "แผนที่.osm")) == (0.45, 0.4)


@pytest.mark.parametrize("clipped", [False, True])
def test_overlapping_halves_join_into_the_whole(town, tmp_path, clipped):
    def half(name, nodes):
        ids = set(map(ord, nodes))

        def keep(item):
            if item.is_way():
                inside = [node.ref for node in item.nodes if node.ref in ids]
                return (item.replace(nodes=inside) if clipped else item) if inside else None
            return item if item.is_relation() or item.id in ids else None

        return repacked(town.path, tmp_path / name, keep=keep)

    halves = [half("west.pbf", "SAMDC"), half("east.pbf", "MDCBUVT")]
    assert trips(town, halves) == trips(town, halves[::-1]) == (0.45, 0.4)
    assert repr(load_network(halves)).split()[1] == repr(town.network()).split()[1]


def test_maps_that_use_one_id_for_two_places_are_refused(town, tmp_path):
    def moved(item):
        there = item.is_node() and osmium.osm.Location(item.lon + 1, item.lat)
        return item.replace(location=there) if item.is_node() else item

    with pytest.raises(InputError, match=r"other\.pbf: cannot be joined .* same ids"):
        load_network([town.path, repacked(town.path, tmp_path / "other.pbf", keep=moved)])


def test_line_layers_join_across_coordinate_systems(town, tmp_path):
    for name, crs in ("SA", 4326), ("AT", 32632):
        line = LineString([(at["lon"], at["lat"]) for at in (degrees(town.nodes[n]) for n in name)])
        gpd.GeoDataFrame(geometry=[line], crs=4326).to_crs(crs).to_file(tmp_path / f"{name}.gpkg")
    assert trips(town, [tmp_path / "SA.gpkg", tmp_path / "AT.gpkg"]) == (0.2, 0.2)
    with pytest.raises(InputError, match=r"SA\.gpkg: cannot be joined to map\.osm"):
        load_network([town.path, tmp_path / "SA.gpkg"])
