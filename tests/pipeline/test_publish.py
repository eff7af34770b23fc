from pathlib import Path

import pytest

from depotwise.config import InputError
from depotwise.pipeline.export.publish import check_writable, whole_folder


def publish(folder, **files):
    with whole_folder(folder) as scratch:
        for suffix, text in files.items():
            (scratch / f"plan.{suffix}").write_text(text)


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_earlier_runs_map_goes_and_the_users_files_stay(tmp_path):
    publish(tmp_path, json="old", gpkg="old")
    (tmp_path / "matrix.csv").write_text("mine")
    publish(tmp_path, json="new")
    assert texts(tmp_path) == {"plan.json": "new", "matrix.csv": "mine"}


@pytest.mark.parametrize("failing_move", range(5))
def test_a_file_that_cannot_be_moved_leaves_the_folder_as_it_was(
    tmp_path, monkeypatch, failing_move
):
    publish(tmp_path, json="old", xlsx="old")
    moves, move = iter(range(99)), Path.replace

    def replace(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="in use"):
        publish(tmp_path, json="new", xlsx="new", gpkg="new")
    assert texts(tmp_path) == {"plan.json": "old", "plan.xlsx": "old"}


def test_a_file_in_the_place_of_the_folder_is_refused_before_any_work(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="cannot write"):
        check_writable(tmp_path / "out" / "deeper", [], [])
