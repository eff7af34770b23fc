"""Reading maps into the index, wherever they and the cache lie."""

import os
import sqlite3
import subprocess
import sys

import osmium
import pytest

from depotwise.config import files
from depotwise.config.errors import InputError
from depotwise.geo import MapGeocoder
from depotwise.geo.geocoding.offline import building

from .sketch import Sketch, km_from


@pytest.fixture
def lane(sketch):
    sketch.street("Mill Lane", (0, 0), (0.4, 0))
    sketch.area("Ashby", 8, (-2, -2, 4, 2))
    return sketch.write()


@pytest.fixture
def _on_disk(monkeypatch):
    monkeypatch.setattr(building, "_LARGEST_IN_MEMORY", 0)


def test_a_pbf_file_with_locations_on_ways_needs_no_nodes(lane, tmp_path):
    path = tmp_path / "ways.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(lane).with_locations():
            if not item.is_node():
                writer.add(item)
    find = MapGeocoder(path).find
    assert km_from(find("Mill Lane"), 0.2, 0) < 0.01
    assert km_from(find("Ashby"), 1, 0) < 0.01


def test_overlapping_maps_are_read_as_one_in_either_order(tmp_path):
    west, east = Sketch(tmp_path / "west.osm"), Sketch(tmp_path / "east.osm")
    for sketch, number, end in ((west, 2, -1), (east, 102, 1)):
        sketch.house("Mill Lane", 52, 0, 0)
        sketch.street("Mill Lane", (-0.1, 0), (0.1, 0))
        sketch.street("Mill Lane", (end / 10, 0), (end, 0))
        sketch.house("Mill Lane", number, end, 0)
    maps = [west.write(), east.write()]
    find = MapGeocoder(maps).find
    assert find("52 Mill Lane").kind == "address"
    assert km_from(find("26 Mill Lane"), -0.52, 0) < 0.02
    assert km_from(find("78 Mill Lane"), 0.52, 0) < 0.02
    assert MapGeocoder(maps[::-1]).find("78 Mill Lane") == find("78 Mill Lane")


@pytest.mark.usefixtures("_on_disk")
@pytest.mark.parametrize("folder", ["Smith, Jones", "Jörg ขนส่ง", "100% #1"])
def test_a_large_map_is_indexed_in_any_folder_and_leaves_only_its_index(
    lane, tmp_path, monkeypatch, folder
):
    monkeypatch.setattr(files, "_ASCII_ONLY", True)
    home = tmp_path / folder
    home.mkdir()
    geocoder = MapGeocoder(lane.rename(home / lane.name), cache_dir=home / "cache")
    assert geocoder.find("Mill Lane").kind == "street"
    assert [path.suffix for path in (home / "cache" / "addresses").iterdir()] == [".sqlite"]


def test_a_program_that_never_closes_its_geocoder_ends_quietly_and_leaves_nothing(lane, tmp_path):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    script = "import sys; from depotwise.geo import MapGeocoder as M; g = M(sys.argv[1]); "
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script + "print(g.find('Mill Lane').kind)", lane],
        env=os.environ | {"TMPDIR": str(temporary)},
        capture_output=True,
        text=True,
    )
    assert (done.stdout.strip(), done.stderr, list(temporary.iterdir())) == ("street", "", [])


def test_two_geocoders_share_one_index_at_once(lane, tmp_path):
    finders = [MapGeocoder(lane, cache_dir=tmp_path).find for _ in range(2)]
    assert [find("Mill Lane").kind for find in finders * 2] == ["street"] * 4


def test_a_disk_that_fills_under_the_index_is_named_and_nothing_is_kept(
    lane, tmp_path, monkeypatch
):
    def cramped(path):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 3")
        return database

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", cramped)
    with pytest.raises(InputError, match="the disk is full"):
        MapGeocoder(lane, cache_dir=tmp_path / "cache").find("Mill Lane")
    assert list((tmp_path / "cache" / "addresses").iterdir()) == []


def test_a_disk_that_fills_under_osmium_is_not_blamed_on_the_map(lane, monkeypatch):
    def failing(_job):
        yield from ()
        raise ValueError("Write failed: No space left on device")

    monkeypatch.setattr(building, "features", failing)
    with pytest.raises(InputError, match="the disk is full"):
        MapGeocoder(lane).find("Mill Lane")


@pytest.mark.parametrize(("roads", "message"), [([], "No map"), ("absent.osm", "absent.osm")])
def test_a_missing_map_is_named(roads, message):
    with pytest.raises(InputError, match=message):
        MapGeocoder(roads).find("Mill Lane")
