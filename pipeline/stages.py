"""A study from its scenario to its plans: the job of `depotwise run`."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path

import pandas as pd

from ..config.errors import InputError
from ..config.files import checksum
from ..config.messages import log, noting
from ..config.scenario import Scenario
from ..geo import Router
from ..geo.sites import as_sites
from .distances.measure import measure
from .inputs.given_matrix import given_distances
from .inputs.locating import locate_sites
from .inputs.maps import find_map
from .inputs.sites import load_sites
from .planning.cases import sweeps
from .planning.caveats import warn_of_plans
from .planning.regions import only_region, region_names
from .planning.results import RegionPlan, Results
from .planning.solving import solve_sweeps
from .study import Study


def run(
    scenario: Scenario,
    *,
    sites: pd.DataFrame | None = None,
    km: pd.DataFrame | None = None,
    executor: Executor | None = None,
    confirm: Callable[[str], bool] | None = None,
) -> Study:
    """Plan every region, sweep and variant of a scenario.

    Args:
        sites: A sites table, in place of the scenario's file.
        km: Distances by site id, in place of the scenario's map or matrix file.
        executor: Where plans are solved. By default, in threads on this machine.
        confirm: Asked before a map is downloaded, unless the scenario says `yes`.
    """
    with noting() as notices:
        sites = load_sites(scenario) if sites is None else as_sites(sites)
        if scenario.region is not None:
            sites = only_region(sites, scenario.region)
        sweeps(sites, scenario)  # A fault in the settings should not wait for the map.

        roads: Path | None
        router: Router | None
        if km is None and scenario.matrix is None:
            roads = find_map(scenario, sites, confirm=confirm)
            sites = locate_sites(scenario, sites, roads)
            router, distances = measure(scenario, sites, roads)
            km = distances.km
        else:
            roads, router = scenario.roads if isinstance(scenario.roads, Path) else None, None
            if roads is not None or scenario.geocoder != "map":
                sites = locate_sites(scenario, sites, roads)
            km = given_distances(scenario, sites, km)

        stop = threading.Event()
        plans = solve_sweeps(sweeps(sites, scenario), km, scenario.solver, stop, executor)
        within_borders = _within_borders(scenario, sites, km, stop, executor)
        warn_of_plans(plans, sites)

    files = [*scenario.input_files, *([roads] if roads else [])]
    return Study(
        Results(
            scenario=scenario,
            sites=sites,
            skipped=tuple(sites.attrs.get("skipped", ())),
            km=km,
            router=router,
            plans=plans,
            within_borders=within_borders,
            notices=tuple(notices),
            checksums={
                str(path): checksum(path) for path in dict.fromkeys(files) if path.is_file()
            },
        )
    )


def _within_borders(
    scenario: Scenario,
    sites: pd.DataFrame,
    km: pd.DataFrame,
    stop: threading.Event,
    executor: Executor | None,
) -> tuple[RegionPlan, ...]:
    """Where borders are ignored, plan each region apart too, to show what the borders cost."""
    if not scenario.ignore_regions or stop.is_set() or region_names(sites).explode().nunique() < 2:
        return ()
    # One number for all regions cannot be shared out, so each keeps today's, or takes its best.
    dcs = scenario.dcs
    if not isinstance(dcs, dict) and dcs != "auto":
        dcs = None if sites["current_dc"].any() else "auto"
    apart = scenario.model_copy(
        update={
            "ignore_regions": False,
            "variants": {},
            "dcs": dcs,
            "max_round_trip": scenario.max_round_trip[:1],
            "method": "search" if scenario.method in ("auto", "exact") else scenario.method,
        }
    )
    try:
        return solve_sweeps(sweeps(sites, apart), km, apart.solver, stop, executor)
    except InputError as error:
        log.warning(
            "What the borders cost is unknown, since the regions cannot be planned apart. %s",
            str(error).splitlines()[0],
        )
        return ()
