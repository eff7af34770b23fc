"""`--progress json`, and the two ways to stop a run from outside."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from tests.pipeline.town import depotwise, plans_in, write_town


def events_of(capsys, *arguments):
    status = depotwise(*arguments, "--progress", "json")
    return status, [json.loads(line) for line in capsys.readouterr().err.splitlines()]


def only(kind, events):
    return [event for event in events if event["event"] == kind]


def test_a_run_reports_its_stages_and_ends_on_the_plans_that_it_writes(tmp_path, capsys):
    status, events = events_of(capsys, "run", write_town(tmp_path), "-o", tmp_path / "out")
    last = {event["region"]: event["objective"] for event in only("plan", events)}
    assert (status, last) == (0, {"West": 76, "East": 28})
    assert "Writing the outputs" in {event["stage"] for event in only("progress", events)}


def test_a_fault_in_a_scenario_comes_with_its_file_line_and_key(tmp_path, capsys):
    scenario = write_town(tmp_path, "tour_rate = -1")
    status, events = events_of(capsys, "run", scenario, "-o", tmp_path / "out")
    (error,) = only("error", events)
    assert (status, error["file"], error["row"], error["key"]) == (2, str(scenario), 3, "tour_rate")


def test_a_fault_in_a_table_comes_with_its_file_row_and_column(tmp_path, capsys):
    scenario = write_town(tmp_path, trips=[1, 1, "many", 1, 1, 1, 1, 1])
    (error,) = only("error", events_of(capsys, "run", scenario, "-o", tmp_path / "out")[1])
    assert (error["file"], error["row"], error["key"]) == (str(tmp_path / "sites.csv"), 4, "trips")


def test_a_case_without_a_plan_is_an_error_event(tmp_path, capsys):
    scenario = write_town(tmp_path, "max_round_trip = 5")
    status, events = events_of(capsys, "run", scenario, "-o", tmp_path / "out")
    assert status == 3
    assert "No plan for region West" in "".join(e["message"] for e in only("error", events))


def test_a_stop_file_left_from_an_earlier_run_is_refused(tmp_path, capsys):
    (tmp_path / "stop").touch()
    flags = "--stop-file", tmp_path / "stop", "-o", tmp_path / "out"
    assert depotwise("run", write_town(tmp_path), *flags) == 2
    assert "exists already" in capsys.readouterr().err


@contextmanager
def endless_run(folder, ctrl_c):
    """Start a run that would take minutes, and yield it once it has a plan."""
    points = np.random.default_rng(0).uniform(0, 100, (400, 2))
    pd.DataFrame(np.linalg.norm(points[:, None] - points, axis=2)).to_csv(folder / "km.csv")
    sites = pd.DataFrame({"id": range(400), "role": ["facility"] + ["retailer"] * 399})
    sites.assign(demand=1).to_csv(folder / "sites.csv", index=False)
    flags = "--sites sites.csv --matrix km.csv --dcs 30 --capacity 14 --time-limit 200"
    flags += " --progress json --stop-file stop"
    with subprocess.Popen(
        [sys.executable, "-m", "depotwise.pipeline", "run", *flags.split()],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=None
        if sys.platform == "win32"
        else lambda: signal.signal(signal.SIGINT, ctrl_c),
    ) as process:
        next(line for line in process.stderr if json.loads(line)["event"] == "plan")
        yield process
        assert "interrupted" in process.communicate()[1]
    (plan,) = plans_in(folder / "out")
    assert (process.returncode, plan["interrupted"], len(plan["open_dcs"])) == (0, True, 30)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_during_a_solve_keeps_the_best_plan_so_far(tmp_path):
    with endless_run(tmp_path, signal.SIG_DFL) as process:
        process.send_signal(signal.SIGINT)


def test_a_stop_file_keeps_the_best_plan_so_far_even_where_ctrl_c_is_ignored(tmp_path):
    with endless_run(tmp_path, signal.SIG_IGN):
        (tmp_path / "stop").touch()
