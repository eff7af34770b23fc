"""What each command does. Each imports only the stages that it needs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...config.messages import ATTRIBUTION, log
from ...config.scenario import Scenario
from ...config.scenario_file import build_scenario
from ..export.publish import MATRIX_FILES, SUPERSEDED, check_writable
from ..inputs.starters import copy_demo, write_starter
from .arguments import Request
from .json_lines import emit_plan
from .stopping import Stop

NO_PLAN = 3


def app(request: Request, stop: Stop) -> int:
    from ..app.serving import serve

    serve(request.output, **request.own)
    return 0


def demo(request: Request, stop: Stop) -> int:
    log.info(
        "The demo's streets, shops and addresses are real, from OpenStreetMap.\n"
        "Its depot, today's hubs, the trips and the limit are invented."
    )
    scenario = copy_demo(request.output / "inputs")
    status = run(request._replace(scenario=scenario), stop)
    log.info(f"To try a change: depotwise run {scenario} --dcs 3..8 -o out")
    return status


def init(request: Request, stop: Stop) -> int:
    scenario = write_starter(request.output, request.flags["business"])
    log.info(
        f"Wrote {scenario}, with example sites and distances.\nTry it: depotwise run {scenario}"
    )
    return 0


def geocode(request: Request, stop: Stop) -> int:
    from ..inputs.review import geocode_table

    scenario = _scenario(request)
    geocode_table(scenario, request.output, confirm=_confirm(request))
    return 0


def matrix(request: Request, stop: Stop) -> int:
    from ..distances.road_maps import reading_ahead

    scenario, output = _scenario(request), request.output
    check_writable(output.parent, [output.name], scenario.input_files)
    with reading_ahead(scenario):
        from ..export.matrix_output import write_matrix_files

        log.info(write_matrix_files(scenario, output, confirm=_confirm(request)))
    log.info(f"Map data {ATTRIBUTION}")
    return 0


def site_map(request: Request, stop: Stop) -> int:
    from ..export.site_map import write_site_map

    paths = write_site_map(_scenario(request), request.output, confirm=_confirm(request))
    log.info(f"Wrote {', '.join(path.name for path in paths)} in {request.output}.")
    return 0


def calibrate_speeds(request: Request, stop: Stop) -> int:
    from ..calibration import speeds
    from ..calibration.clock import Hours

    output, trips = request.output, request.own["trips"]
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a profile is a TOML file. Give -o a name that ends in .toml.")
    plot, hours = (
        output.with_suffix(".png"),
        Hours.read(request.own["hours"], request.own["weekdays"]),
    )
    scenario = build_scenario(request.scenario, {"route": "fastest"} | request.flags)
    check_writable(output.parent, [output.name, plot.name], [trips, *scenario.input_files])
    print(speeds.calibrate_speeds(trips, scenario, output, hours, confirm=_confirm(request)))
    log.info(
        f"Wrote {output} and {plot}.\nUse it with: --profile {output} --route {scenario.route}"
    )
    return 0


def calibrate_rates(request: Request, stop: Stop) -> int:
    from ..calibration import rates

    scenario, output = _scenario(request), request.output
    if output.suffix.lower() != ".csv":
        raise InputError(f"{output}: rates are written as CSV. Give -o a name that ends in .csv.")
    check_writable(output.parent, [output.name], [f for f in scenario.input_files if f.exists()])
    print(rates.calibrate_rates(scenario, output, confirm=_confirm(request)))
    log.info(f"Wrote {output}, in {scenario.units}.\nUse it with: --rates {output}")
    return 0


def qgis_plugin(request: Request, stop: Stop) -> int:
    from ..qgis_plugin import write_plugin

    write_plugin(request.output)
    log.info(
        f"Wrote {request.output}.\n"
        "In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP."
    )
    return 0


def run(request: Request, stop: Stop) -> int:
    scenario, folder = _scenario(request), request.output
    outputs = SUPERSEDED if scenario.matrix else (*SUPERSEDED, *MATRIX_FILES)
    check_writable(folder, outputs, scenario.input_files)

    from ..stages import run as run_study
    from .comparison import print_comparison

    def on_plan(plan: dict[str, Any]) -> None:
        stop.has_plan.set()
        if request.as_json:
            emit_plan(plan)

    is_watched = request.as_json or request.stop_file is not None
    study = run_study(
        scenario,
        confirm=_confirm(request),
        stop=stop.asked,
        on_plan=on_plan if is_watched else None,
    )
    stop.has_plan.set()
    plans = study.plans
    if all(plan["interrupted"] and plan["objective"] is None for plan in plans):
        raise KeyboardInterrupt  # It came while compiling: there is nothing to report or keep.
    print_comparison(study._views)
    for plan in plans:
        if plan["reason"] and plan["featured"]:
            variant = f", variant {plan['variant']}" if plan["variant"] else ""
            log.error(f"No plan for region {plan['region']}{variant}. {plan['reason']}")
    if not _finished(plans) and _holds_finished_study(folder):
        log.info(f"{folder} holds the results of a finished run. They are kept.")
        folder /= "unfinished"
    log.info(f"Wrote {', '.join(path.name for path in study.write(folder))} in {folder}.")
    return 0 if _all_planned(plans) else NO_PLAN


def _confirm(request: Request) -> Callable[[str], bool] | None:
    """A person is asked before a download. A program says --yes beforehand."""
    if request.as_json:
        return None
    from .terminal import confirm

    return confirm


def _scenario(request: Request) -> Scenario:
    path = request.scenario
    if path is not None and path.suffix.lower() == ".json":
        from ..export.plan_file import stored_scenario

        return stored_scenario(path, request.flags)
    if path is not None and path.suffix.lower() in (".csv", ".xlsx", ".xls", ".ods"):
        raise InputError(f"{path}: this is a table, not a scenario. Give it as --sites {path}.")
    scenario = build_scenario(path, request.flags)
    if not (scenario.sites or scenario.orders):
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


COMMANDS: dict[str, Callable[[Request, Stop], int]] = {
    "app": app,
    "demo": demo,
    "init": init,
    "geocode": geocode,
    "matrix": matrix,
    "map": site_map,
    "run": run,
    "calibrate speeds": calibrate_speeds,
    "calibrate rates": calibrate_rates,
    "qgis-plugin": qgis_plugin,
}
