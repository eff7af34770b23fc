import subprocess
import sys
from pathlib import Path

import pytest

from depotwise.config import InputError
from depotwise.config.files import whole_file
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


KILLED_RUN = """
import os, sys
from pathlib import Path
from depotwise.pipeline.export.publish import whole_folder

moves, move = iter(range(99)), Path.replace
Path.replace = lambda *paths: os._exit(9) if next(moves) == int(sys.argv[2]) else move(*paths)
with whole_folder(Path(sys.argv[1])) as scratch:
    for name in ("plan.json", "plan.gpkg"):
        (scratch / name).write_text("new")
    if sys.argv[2] == "-1":
        os._exit(9)
"""


def kill_a_run(folder, at_move):
    publish(folder, json="old", xlsx="old")
    command = [sys.executable, "-c", KILLED_RUN, folder, str(at_move)]
    assert subprocess.run(command, capture_output=True).returncode == 9


@pytest.mark.parametrize("at_move", range(4))
def test_the_next_run_completes_a_set_that_a_kill_left_half_moved(tmp_path, at_move):
    kill_a_run(tmp_path, at_move)
    check_writable(tmp_path, [], [])
    assert texts(tmp_path) == {"plan.json": "new", "plan.gpkg": "new"}


def test_a_kill_during_the_writing_leaves_the_earlier_set(tmp_path):
    kill_a_run(tmp_path, -1)
    check_writable(tmp_path, [], [])
    assert texts(tmp_path) == {"plan.json": "old", "plan.xlsx": "old"}


def test_another_command_in_between_does_not_clear_the_half_moved_set(tmp_path):
    kill_a_run(tmp_path, 2)
    with whole_file(tmp_path / "km.csv") as scratch:
        scratch.write_text("km")
    check_writable(tmp_path, [], [])
    assert texts(tmp_path) == {"plan.json": "new", "plan.gpkg": "new", "km.csv": "km"}


def test_the_scratch_of_a_run_that_is_still_writing_is_left_alone(tmp_path):
    with whole_folder(tmp_path) as scratch:
        (scratch / "plan.json").write_text("slow")
        publish(tmp_path, json="quick")
    assert texts(tmp_path) == {"plan.json": "slow"}
