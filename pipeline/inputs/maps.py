"""Find the road maps for a scenario's sites."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.scenario import Scenario
from ...geo.geocoding import geocode
from .locating import choose_geocoder, needs_geocoding

Confirm = Callable[[str], bool]


def find_maps(
    scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None
) -> tuple[Path, ...]:
    """Return the maps that the scenario names, or else fetch those that cover the sites."""
    if scenario.road_files and str(scenario.roads) != "overpass":
        return scenario.road_files
    if scenario.geocoder != "map":
        sites = geocode(sites, choose_geocoder(scenario, None))
    if not needs_geocoding(sites) and sites["lat"].isna().all():
        raise InputError(
            f"{sites['source'].iloc[0]}: neither this site nor any other has a position or an "
            "address.\nAdd lat and lon, or name the columns, as in --column address=HEADER."
        )
    cache_dir = cache_folder(scenario)
    if scenario.roads is not None:
        from ...geo.maps.overpass import fetch_overpass

        return (fetch_overpass(sites, url=scenario.overpass_url, cache_dir=cache_dir),)
    from ...geo.maps.extracts import fetch_extracts

    consent = (lambda _question: True) if scenario.yes else confirm
    return fetch_extracts(
        sites, index_url=scenario.extracts_url, cache_dir=cache_dir, confirm=consent
    )


def find_map(scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None) -> Path:
    """Return the first of `find_maps`."""
    return find_maps(scenario, sites, confirm=confirm)[0]
