"""Give each site a position."""

from pathlib import Path

import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.scenario import Scenario
from ...geo.geocoding import Geocoder, MapGeocoder, Nominatim, Photon, locate


def locate_sites(scenario: Scenario, sites: pd.DataFrame, roads: Path | None) -> pd.DataFrame:
    """Geocode the rows without a position; stop at, or skip, those that are not found."""
    return locate(sites, choose_geocoder(scenario, roads), skip_invalid=scenario.skip_invalid)


def needs_geocoding(sites: pd.DataFrame) -> bool:
    return bool((sites["lat"].isna() & (sites["address"] != "")).any())


def choose_geocoder(scenario: Scenario, roads: Path | None) -> Geocoder | None:
    cache_dir = cache_folder(scenario)
    if scenario.geocoder != "map":
        service = Nominatim if scenario.geocoder == "nominatim" else Photon
        return service(scenario.geocoder_url, cache_dir=cache_dir)
    if scenario.geocoder_url:
        raise InputError(
            "--geocoder-url names a server, but not its kind.\n"
            "Add --geocoder nominatim or --geocoder photon."
        )
    return MapGeocoder(roads, cache_dir=cache_dir) if roads else None
