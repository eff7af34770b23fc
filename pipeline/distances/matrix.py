"""From raw locations to a matrix: the job of `depotwise matrix`."""

from collections.abc import Callable

import pandas as pd

from ...config.scenario import Scenario
from ...geo import Distances
from ..inputs.locating import locate_sites
from ..inputs.maps import find_maps
from ..inputs.regions import only_region
from ..inputs.sites import load_destinations, load_sites
from .measure import measure


def build_matrix(scenario: Scenario, *, confirm: Callable[[str], bool] | None = None) -> Distances:
    """Measure from the scenario's sites to its destinations, or among the sites.

    `confirm` is asked before a map is downloaded, unless the scenario says `yes`.
    """
    sites = load_sites(scenario)
    if scenario.region is not None:
        sites = only_region(sites, scenario.region)
    destinations = load_destinations(scenario)
    everyone = sites if destinations is None else pd.concat([sites, destinations])
    roads = find_maps(scenario, everyone.reset_index(drop=True), confirm=confirm)
    sites = locate_sites(scenario, sites, roads, confirm=confirm)
    if destinations is not None:
        destinations = locate_sites(scenario, destinations, roads, confirm=confirm)
    return measure(scenario, sites, roads, destinations)[1]
