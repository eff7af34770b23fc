import re
import subprocess
import sys
from importlib import import_module

import pytest

from depotwise.config import Scenario, read_scenario
from depotwise.config.settings import GROUPS
from depotwise.pipeline.inputs.businesses import BUSINESSES
from tests.pipeline.town import depotwise, plans_in, write_town

COMMAND = [sys.executable, "-m", "depotwise.pipeline"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_help_loads_no_heavy_library():
    process = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "run", "--help"],
        capture_output=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert "--max-round-trip" in process.stdout
    assert "argparse" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "rich"}


def test_every_scenario_key_is_a_flag_but_the_variants():
    keys = {flag.key for groups in GROUPS.values() for flags in groups.values() for flag in flags}
    assert keys == set(Scenario.model_fields) - {"variants"}


def test_a_mistyped_flag_gets_a_suggestion(capsys):
    with pytest.raises(SystemExit, match="2"):
        depotwise("run", "--max-roundtrip", "5")
    assert "Did you mean --max-round-trip?" in capsys.readouterr().err


def test_a_run_from_a_matrix_prints_the_comparison_and_draws_no_map(tmp_path, capsys):
    assert depotwise("run", write_town(tmp_path), "-o", tmp_path / "out") == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["total,", "km", "128.0", "36.0", "164.0"] in rows
    assert ["total,", "km", "76.0", "28.0", "104.0"] in rows
    assert set(contents(tmp_path / "out")) == {"plan.json", "plan.xlsx", "report.html"}


def test_bad_input_exits_2_and_writes_nothing(tmp_path, capsys):
    assert depotwise("run", "--sites", tmp_path / "none.csv", "-o", tmp_path / "out") == 2
    assert "none.csv" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_impossible_scenario_exits_3_with_the_reason(tmp_path, capsys):
    assert depotwise("run", write_town(tmp_path, "max_round_trip = 5"), "-o", tmp_path / "out") == 3
    assert "The fewest DCs that bring all within it: 3" in capsys.readouterr().err
    assert [plan["status"] for plan in plans_in(tmp_path / "out")] == ["infeasible"] * 2


def test_a_run_without_a_plan_keeps_earlier_results(tmp_path):
    scenario, out = write_town(tmp_path), tmp_path / "out"
    depotwise("run", scenario, "-o", out)
    before = contents(out)
    assert depotwise("run", scenario, "--max-round-trip", 5, "-o", out) == 3
    assert contents(out) == before
    assert plans_in(out / "unfinished")[0]["status"] == "infeasible"


def test_ctrl_c_while_writing_keeps_earlier_results(tmp_path, monkeypatch):
    scenario, out = write_town(tmp_path), tmp_path / "out"
    depotwise("run", scenario, "-o", out)
    before = contents(out)

    def interrupt(views, folder):
        raise KeyboardInterrupt

    monkeypatch.setattr("depotwise.pipeline.export.outputs.write_outputs", interrupt)
    assert depotwise("run", scenario, "--dcs", 1, "-o", out) == 130
    assert contents(out) == before
    assert len(list(out.iterdir())) == len(before)


def test_ctrl_c_before_any_plan_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(
        import_module("depotwise.optimize.engines.location_routing.solve"),
        "warm_up",
        lambda *_: False,
    )
    # Today's DCs, which need no solver, would be a plan; but there are too many of them.
    assert depotwise("run", write_town(tmp_path, "dcs = 0"), "-o", tmp_path / "out") == 130
    assert not (tmp_path / "out").exists()


def test_an_output_never_replaces_an_input(tmp_path, capsys):
    scenario = write_town(tmp_path)
    sites = tmp_path / "sites.csv"
    assert depotwise("matrix", sites, "--roads", scenario, "-o", sites) == 2
    assert "would replace this input" in capsys.readouterr().err


def test_a_plan_file_repeats_its_run_and_notices_changed_inputs(tmp_path, capsys):
    scenario = write_town(tmp_path, 'dcs = "1..2"\ntour_rate = 2\n[variants.x]\nclose = "C"')
    depotwise("run", scenario, "-o", tmp_path / "first")
    (tmp_path / "km.csv").write_text((tmp_path / "km.csv").read_text() + "\n")
    assert depotwise("run", tmp_path / "first" / "plan.json", "-o", tmp_path / "again") == 0
    assert plans_in(tmp_path / "again") == plans_in(tmp_path / "first")
    assert "km.csv has changed" in capsys.readouterr().err


@pytest.mark.parametrize("business", BUSINESSES)
def test_each_starter_runs_as_it_is_and_sets_a_good_example(tmp_path, capsys, business):
    assert depotwise("init", tmp_path, "--business", business) == 0
    assert depotwise("run", tmp_path / "scenario.toml", "-o", tmp_path / "out") == 0
    assert any(plan["open_dcs"] for plan in plans_in(tmp_path / "out"))
    warnings = re.findall("Warning: .*", capsys.readouterr().err)
    # The first starter counts only km, and is rightly told that moving a DC has no price there.
    assert ["no price" in text for text in warnings] == [True] * (business == "collect")


@pytest.mark.parametrize("business", BUSINESSES)
def test_each_line_that_a_starter_comments_out_is_a_valid_setting(tmp_path, business):
    depotwise("init", tmp_path, "--business", business)
    path = tmp_path / "scenario.toml"
    before = read_scenario(path)
    path.write_text(re.sub(r"(?m)^# (?=\w+ = |\[)", "", path.read_text()))
    assert read_scenario(path).model_fields_set > before.model_fields_set


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "sites.csv").write_text("mine")
    assert depotwise("init", tmp_path) == 2
    assert contents(tmp_path) == {"sites.csv": b"mine"}
