"""What each command does. Each imports only the stages that it needs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...config.messages import ATTRIBUTION, counted
from ...config.scenario import Scenario
from ...config.scenario_file import build_scenario
from ..export.publish import SUPERSEDED, check_writable
from .arguments import Request
from .starters import copy_demo, write_starter
from .terminal import confirm, say

NO_PLAN = 3


def demo(request: Request) -> int:
    say(
        "The demo's streets, shops and addresses are real, from OpenStreetMap.\n"
        "Its depot, today's hubs, the trips and the limit are invented."
    )
    scenario = copy_demo(request.output / "inputs")
    status = run(request._replace(scenario=scenario))
    say(f"To try a change: depotwise run {scenario} --dcs 3..8 -o out")
    return status


def init(request: Request) -> int:
    scenario = write_starter(request.output)
    say(f"Wrote {scenario}, with example sites and their map.\nTry it: depotwise run {scenario}")
    return 0


def geocode(request: Request) -> int:
    from ..inputs.review import geocode_table

    scenario = _scenario(request)
    geocode_table(scenario, request.output, confirm=confirm)
    return 0


def matrix(request: Request) -> int:
    from ...geo.matrix_files import write_matrix
    from ..distances.matrix import build_matrix

    scenario, output = _scenario(request), request.output
    check_writable(output.parent, [output.name], scenario.input_files)
    km, minutes = build_matrix(scenario, confirm=confirm)
    write_matrix(output, km, minutes=minutes, layout=scenario.layout)
    say(f"Wrote {output}: {counted(len(km), 'origin')} by {counted(km.shape[1], 'destination')}.")
    say(f"Map data {ATTRIBUTION}")
    return 0


def run(request: Request) -> int:
    scenario, folder = _scenario(request), request.output
    outputs = SUPERSEDED if scenario.matrix else (*SUPERSEDED, "matrix.csv")
    check_writable(folder, outputs, scenario.input_files)

    from ..stages import run as run_study
    from .comparison import print_comparison

    study = run_study(scenario, confirm=confirm)
    plans = study.plans
    print_comparison(study._views)
    for plan in plans:
        if plan["reason"] and plan["featured"]:
            variant = f", variant {plan['variant']}" if plan["variant"] else ""
            say(f"No plan for region {plan['region']}{variant}. {plan['reason']}", style="red")
    if not _finished(plans) and _holds_finished_study(folder):
        say(f"{folder} holds the results of a finished run. They are kept.")
        folder /= "unfinished"
    say(f"Wrote {', '.join(path.name for path in study.write(folder))} in {folder}.")
    return 0 if _all_planned(plans) else NO_PLAN


def _scenario(request: Request) -> Scenario:
    path = request.scenario
    if path is not None and path.suffix.lower() == ".json":
        from ..export.plan_file import stored_scenario

        return stored_scenario(path, request.flags)
    if path is not None and path.suffix.lower() in (".csv", ".xlsx", ".xls", ".ods"):
        raise InputError(f"{path}: this is a table, not a scenario. Give it as --sites {path}.")
    scenario = build_scenario(path, request.flags)
    if not scenario.sites:
        raise InputError(
            f'{path}: it names no sites. Add sites = "FILE", or give --sites FILE.'
            if path
            else "Give a scenario or --sites FILE. `depotwise init` writes both to start from."
        )
    return scenario


def _all_planned(plans: list[dict[str, Any]]) -> bool:
    """A sweep or a variant may well hold impossible cases; each region needs one plan."""
    return all(p["objective"] is not None for p in plans if p["featured"] and not p["variant"])


def _finished(plans: list[dict[str, Any]]) -> bool:
    return _all_planned(plans) and not any(plan["interrupted"] for plan in plans)


def _holds_finished_study(folder: Path) -> bool:
    from ..export.plan_file import read_plans

    try:
        return _finished(read_plans(folder / "plan.json")["plans"])
    except (InputError, KeyError, TypeError):
        return (folder / "plan.json").exists()


COMMANDS: dict[str, Callable[[Request], int]] = {
    command.__name__: command for command in (demo, init, geocode, matrix, run)
}
