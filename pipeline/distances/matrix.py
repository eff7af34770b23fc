"""From raw locations to a matrix, or to the pairs that are wanted of it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...geo.routing import Distances, Router
from ..inputs.listed_pairs import load_pairs
from ..inputs.locating import locate_sites
from ..inputs.maps import find_maps
from ..inputs.regions import only_region
from ..inputs.sites import load_destinations, load_sites
from .measure import measure, open_router

Confirm = Callable[[str], bool]

#: With any of these keys, the answer is a list of pairs and no square table.
_PAIR_KEYS = ("pairs", "nearest", "cutoff", "cutoff_minutes", "extra_columns")


class Located(NamedTuple):
    """The ends of a matrix with their positions, their maps, and any listed pairs of ids."""

    sites: pd.DataFrame
    roads: tuple[Path, ...]
    destinations: pd.DataFrame | None
    pairs: list[tuple[str, str]] | None


def build_matrix(scenario: Scenario, *, confirm: Confirm | None = None) -> Distances:
    """Measure from the scenario's sites to its destinations, or among the sites.

    `confirm` is asked before a map is downloaded, unless the scenario says `yes`.
    """
    if keys := pair_keys(scenario):
        message = f"With {listed(keys)} the answer is a row for each pair. Call build_pairs."
        raise InputError(message, key=keys[0])
    sites, roads, destinations, _ = locate_ends(scenario, confirm)
    return measure(scenario, sites, roads, destinations)[1]


def build_pairs(scenario: Scenario, *, confirm: Confirm | None = None) -> pd.DataFrame:
    """Measure the pairs that the scenario selects, or all, as `Router.pair_distances` does.

    Cutoffs are read in the scenario's `units`. The result is in km.
    """
    return measure_pairs(scenario, locate_ends(scenario, confirm))[1]


def pair_keys(scenario: Scenario) -> list[str]:
    """Return the keys that are set which call for a row for each pair."""
    return [key for key in _PAIR_KEYS if getattr(scenario, key)]


def locate_ends(scenario: Scenario, confirm: Confirm | None) -> Located:
    """Read the scenario's tables, find their maps, and geocode what lacks a position."""
    sites = load_sites(scenario)
    if scenario.region is not None:
        sites = only_region(sites, scenario.region)
    destinations, pairs = load_destinations(scenario), None
    if scenario.pairs:
        ends = sites if destinations is None else destinations
        pairs = load_pairs(scenario, scenario.pairs, sites, ends)
    everyone = sites if destinations is None else pd.concat([sites, destinations])
    roads = find_maps(scenario, everyone.reset_index(drop=True), confirm=confirm)
    sites = locate_sites(scenario, sites, roads, confirm=confirm)
    if destinations is not None:
        destinations = locate_sites(scenario, destinations, roads, confirm=confirm)
    return Located(sites, roads, destinations, pairs)


def measure_pairs(scenario: Scenario, located: Located) -> tuple[Router, pd.DataFrame]:
    """Return the table of `build_pairs`, and the router that can draw its routes."""
    sites, roads, destinations, pairs = located
    router = open_router(scenario, sites, roads, destinations)
    if pairs is not None and scenario.skip_invalid:
        joined = router.snaps.index.tolist()
        origins = set(joined[: len(router.sites)])
        ends = origins if destinations is None else set(joined[len(router.sites) :])
        kept = [pair for pair in pairs if pair[0] in origins and pair[1] in ends]
        if lost := len(pairs) - len(kept):
            log.warning(f"Left out {counted(lost, 'pair')} with a site that was left out.")
        pairs = kept
    table = router.pair_distances(
        pairs,
        nearest=scenario.nearest,
        cutoff_km=scenario.cutoff and scenario.cutoff * scenario.km_per_unit,
        cutoff_minutes=scenario.cutoff_minutes,
        extra_columns=scenario.extra_columns,
    )
    return router, table
