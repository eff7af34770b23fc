"""Give each site a position."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.messages import counted, log
from ...config.scenario import Scenario
from ...geo.geocoding import Geocoder, MapGeocoder, Nominatim, Photon
from ...geo.geocoding.locating import geocode, warn_of_least_certain, without_unplaced
from ...geo.geocoding.match import UNKNOWN_TOWN

Maps = Path | Sequence[Path] | None


def locate_sites(scenario: Scenario, sites: pd.DataFrame, roads: Maps) -> pd.DataFrame:
    """Geocode the rows without a position; stop at, or skip, those that are not found."""
    sites = geocode(sites, choose_geocoder(scenario, roads))
    suggest_gazetteer(scenario, sites)
    sites = without_unplaced(sites, skip_invalid=scenario.skip_invalid)
    warn_of_least_certain(sites, scenario.units, scenario.km_per_unit)
    return sites


def suggest_gazetteer(scenario: Scenario, sites: pd.DataFrame) -> None:
    """Say how many addresses name a town that could not be checked, and what may know it."""
    rows = int(sites["matched"].str.contains(UNKNOWN_TOWN, regex=False).sum())
    if rows and not scenario.gazetteer:
        log.info(
            f"The map lacks the town of {counted(rows, 'address', 'addresses')}. "
            "--gazetteer looks such towns up, offline too."
        )


def needs_geocoding(sites: pd.DataFrame) -> bool:
    """Say whether any row has an address and no position."""
    return bool((sites["lat"].isna() & (sites["address"] != "")).any())


def choose_geocoder(scenario: Scenario, roads: Maps) -> Geocoder | None:
    """Return the scenario's geocoder, or None if it is the offline one and there is no map."""
    cache_dir = cache_folder(scenario)
    if scenario.geocoder != "map":
        service = Nominatim if scenario.geocoder == "nominatim" else Photon
        return service(scenario.geocoder_url, cache_dir=cache_dir)
    if scenario.geocoder_url:
        raise InputError(
            "--geocoder-url names a server, but not its kind.\n"
            "Add --geocoder nominatim or --geocoder photon.",
            key="geocoder_url",
        )
    if not roads:
        return None
    return MapGeocoder(
        roads, cache_dir=cache_dir, lexicon=scenario.lexicon, gazetteer=scenario.gazetteer
    )
