"""A study from its scenario to its plans: the job of `depotwise run`."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path

import pandas as pd

from ..config.errors import InputError
from ..config.files import checksum, file_and_sheet
from ..config.messages import counted, listed, log, noting
from ..config.scenario import Scenario
from ..geo import Router
from ..geo.matrix_files import read_matrix
from ..geo.sites import as_sites
from .cases import sweeps
from .caveats import warn_of_plans
from .inputs import find_map, load_sites, locate_sites
from .measure import measure
from .regions import only_region, region_names
from .results import RegionPlan, Results
from .solving import solve_sweeps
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
            km = _given_distances(scenario, sites, km)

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


def _given_distances(
    scenario: Scenario, sites: pd.DataFrame, km: pd.DataFrame | None
) -> pd.DataFrame:
    origin = "km"
    if km is None:
        assert scenario.matrix is not None
        origin = str(scenario.matrix)
        path, sheet = file_and_sheet(scenario.matrix)
        km = read_matrix(path, sheet=sheet, encoding=scenario.encoding)
    km = km.rename(index=str, columns=str)
    ids = sites["id"]
    if km.index.has_duplicates or km.columns.has_duplicates:
        raise InputError(f"{origin}: an id heads two rows or two columns. Keep one of each.")
    absent = sites[~(ids.isin(km.index) & ids.isin(km.columns))]
    if len(absent):
        named = [
            f"{site} ({source})"
            for site, source in zip(absent["id"], absent["source"], strict=True)
        ]
        raise InputError(
            f"{origin}: no row or no column for {counted(len(absent), 'site')}: "
            f"{listed(named, 10, '; ')}.\nIds are compared as text, so 007 is not 7. "
            "Add these to the matrix, or remove them from the sites."
        )
    return km.loc[ids, ids].rename_axis(index=None, columns=None)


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
