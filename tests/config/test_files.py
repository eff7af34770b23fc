import tempfile
from pathlib import Path

import pytest

from depotwise.config import InputError, files
from depotwise.config.files import osmium_scratch, osmium_source, raise_if_full


@pytest.fixture
def thai_map(tmp_path, monkeypatch):
    """A map in a Thai folder, which is the temporary folder too, under the rule of Windows."""
    folder = tmp_path / "ขนส่ง"
    folder.mkdir()
    (folder / "แผนที่.osm").write_text("<osm/>")
    monkeypatch.setattr(files, "_ASCII_ONLY", True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder / "แผนที่.osm"


def test_a_plain_path_is_read_where_it_is(tmp_path):
    with osmium_source(tmp_path / "map.osm") as source:
        assert source == tmp_path / "map.osm"


@pytest.mark.parametrize("links", [True, False])
def test_any_map_gets_an_ascii_path_and_is_left_as_it_was(thai_map, monkeypatch, links):
    def refuse(*_paths):
        raise OSError("another drive")

    if not links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    with osmium_source(thai_map) as source:
        assert str(source).isascii()
        assert source.read_text() == "<osm/>"
    assert thai_map.read_text() == "<osm/>"


def test_scratch_lies_where_it_is_asked_to_and_is_removed(tmp_path):
    with osmium_scratch(tmp_path) as folder:
        assert folder.parent == tmp_path
    assert not folder.exists()


def test_scratch_has_no_comma_in_its_path(tmp_path):
    (tmp_path / "Smith, Jo").mkdir()
    with osmium_scratch(tmp_path / "Smith, Jo") as folder:
        assert folder.is_dir()
        assert "," not in str(folder)


def test_only_a_full_disk_is_called_full(tmp_path):
    raise_if_full(tmp_path, RuntimeError("PBF error: invalid BlobHeader size"))
    with pytest.raises(InputError, match="the disk is full"):
        raise_if_full(tmp_path, RuntimeError("Write failed: No space left on device"))
