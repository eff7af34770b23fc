"""Find the road maps for a scenario's sites."""

from pathlib import Path

import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.scenario import Scenario
from ...geo.geocoding import geocode
from .locating import Confirm as Confirm
from .locating import choose_geocoder, country_of, geocode_sites, needs_geocoding


def find_maps(
    scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None
) -> tuple[Path, ...]:
    """Return the maps that the scenario names, or else fetch those that cover the sites."""
    if scenario.road_files and str(scenario.roads) != "overpass":
        return scenario.road_files
    if scenario.geocoder != "map":
        sites = geocode(sites, choose_geocoder(scenario, None))
    if needs_geocoding(sites):
        sites = _placed_roughly(scenario, sites, confirm)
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


def _placed_roughly(
    scenario: Scenario, sites: pd.DataFrame, confirm: Confirm | None
) -> pd.DataFrame:
    """Place the sites by the scenario's lists, to tell which maps they need.

    The gazetteer is asked only where nothing else tells that.
    """
    from ...geo.maps.countries import countries_named, country_name

    is_lost = sites["lat"].isna().all() and not countries_named(sites["address"])
    if not (scenario.postcodes or scenario.country or (scenario.gazetteer and is_lost)):
        return sites
    placed = geocode_sites(scenario, sites, None, confirm=confirm).sites
    if scenario.roads is not None:  # Overpass sends addresses only if some row has no position
        return pd.concat([placed, sites], ignore_index=True)
    if placed["lat"].notna().any():  # one unplaced row is no reason to fetch its whole country
        return placed[placed["lat"].notna()]
    country = country_of(scenario)
    return sites.assign(address=country_name(country)) if country and is_lost else sites


def find_map(scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None) -> Path:
    """Return the first of `find_maps`."""
    return find_maps(scenario, sites, confirm=confirm)[0]
