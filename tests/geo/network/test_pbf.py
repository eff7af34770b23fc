"""Every valid packing of a map reads alike, damage is named, and several maps join."""

import errno
from collections import Counter

import geopandas as gpd
import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString

from depotwise.config import InputError
from depotwise.geo import distance_matrix, load_network
from depotwise.geo.network.sources import osm_copy, osm_packing, protobuf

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


def outcome(read, *arguments):
    """Return the arrays of the roads that are read, or None for a refusal."""
    try:
        return [array.tolist() for array in read(*arguments).roads]
    except InputError:
        return None


def mutation_run(town, options, count, monkeypatch):
    """Change, drop or add bytes of a map, and count the outcomes.

    What the reader takes by itself must be the undamaged map, or the map that osmium sees.
    """

    def by_osmium(path):
        try:
            osm_copy.copy_objects(osm_copy.Copy(path, "pbf", copy, "pbf,locations_on_ways=true"))
        except (RuntimeError, ValueError, IndexError) as error:
            raise InputError(str(error)) from None
        return load_network(copy)

    def refuse(*_copies):
        raise ValueError("left to osmium")

    monkeypatch.setattr(osm_packing, "run_copies", refuse)
    path, copy = town.path.with_name("bad.pbf"), town.path.with_name("copy.pbf")
    whole = repacked(town.path, path, options).read_bytes()
    undamaged, rng, counts = outcome(load_network, path), np.random.default_rng(0), Counter()
    for number in range(count):
        data = bytearray(whole)
        for place in rng.integers(len(whole) - 3, size=rng.integers(1, 3)):
            near = bytes([data[place] ^ 1 << rng.integers(8)])
            data[place : place + 1] = [near, near, rng.bytes(1), b"\0", b"", near * 2][number % 6]
        path.write_bytes(data)
        copy.unlink(missing_ok=True)
        ours = outcome(load_network, path)
        kind = "not taken" if ours is None else "undamaged" if ours == undamaged else "changed"
        counts[kind] += 1
        if kind == "changed" and ours != outcome(by_osmium, path):
            counts["misread"] += 1
    return counts


@pytest.mark.parametrize("dense", ["true", "false"])
def test_a_mutated_map_is_read_as_osmium_reads_it_or_left_to_osmium(town, monkeypatch, dense):
    options = f"pbf,pbf_compression=none,pbf_dense_nodes={dense}"
    counts = mutation_run(town, options, 200, monkeypatch)
    assert counts["misread"] == 0
    assert min(counts[kind] for kind in ("not taken", "undamaged", "changed")) > 3


def edited(town, old, new):
    """Return the town as PBF, with some bytes replaced."""
    path = repacked(town.path, town.path.with_name("odd.pbf"), "pbf,pbf_compression=none")
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    return path


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"DenseNodes", b"DenseNoses", "needs a reader for 'DenseNoses'"),
        (b"OSMData", b"OSMDate", "damaged"),
        (b"\x07barrier", b"\x10barrier", "damaged"),  # Two strings become one.
    ],
)
def test_what_osmium_refuses_is_refused(town, old, new, message):
    with pytest.raises(InputError, match=rf"odd\.pbf: .*{message}"):
        load_network(edited(town, old, new))


def test_an_empty_value_written_as_string_0_loses_no_later_tag(town):
    text = town.path.read_text().replace("></node>", '><tag k="note" v=""/></node>', 1)
    town.path.write_text(text)
    # The strings are "", "", "note", "barrier" and "bollard".
    assert trips(town, edited(town, b"\x02\x01\0\0\0\0\0\0\x03", b"\x02\0\0\0\0\0\0\0\x03")) == (
        0.45,
        0.4,
    )


@pytest.mark.parametrize("options", ["osm", "pbf,history=true", "pbf"])
@pytest.mark.parametrize(
    ("before", "later"),
    [
        ('<way id="3"', '<way id="2" version="2" visible="false"/>'),
        ('<way id="3"', '<way id="2" version="2"><nd ref="65"/><nd ref="66"/></way>'),
        ('<node id="85"', '<node id="77" version="2" lat="0" lon="10"/>'),
    ],
)
def test_a_history_is_refused(town, tmp_path, options, before, later):
    path = town.path
    path.write_text(path.read_text().replace(before, later + before))
    if options != "osm":
        path = tmp_path / "map.pbf"
        osm_copy.copy_objects(osm_copy.Copy(town.path, "osm", path, f"{options},add_metadata=true"))
    with pytest.raises(InputError, match=r"(?s)is a history file.*osmium time-filter"):
        load_network(path)


def test_a_deleted_way_that_keeps_its_nodes_is_not_driven(town):
    town.path.write_text(
        town.path.read_text().replace('<way id="2"', '<way id="2" visible="false"')
    )
    with pytest.raises(InputError, match="is a history file"):
        load_network(town.path)


def test_a_full_temporary_folder_is_not_blamed_on_the_map(town, monkeypatch):
    def fail(*_copies):
        raise ValueError(f"Write failed: [Errno {errno.ENOSPC}] No space left on device")

    monkeypatch.setattr(osm_packing, "run_copies", fail)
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
