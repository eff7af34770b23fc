"""Give each site a position."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.messages import counted, log, remark
from ...config.scenario import Scenario
from ...geo.geocoding import Geocoder, MapGeocoder, Nominatim, Photon
from ...geo.geocoding.locating import (
    geocode,
    warn_of_least_certain,
    warn_of_unplaced,
    without_unplaced,
)
from ...geo.geocoding.match import GAZETTEER, UNKNOWN_TOWN, NoAddressesError
from ...geo.geocoding.weights import RADIUS

Maps = Path | Sequence[Path] | None
Confirm = Callable[[str], bool]


class Geocoded(NamedTuple):
    """The sites, placed or not, and which settings might place the rest."""

    sites: pd.DataFrame
    advice: str = ""
    wants_map: bool = True  # False if only lists were asked, and a map would add nothing


def locate_sites(
    scenario: Scenario, sites: pd.DataFrame, roads: Maps, *, confirm: Confirm | None = None
) -> pd.DataFrame:
    """Geocode the rows without a position; stop at, or skip, those that are not found.

    `confirm` is asked before postcodes are downloaded, unless the scenario says `yes`.
    """
    sites, advice, _ = geocode_sites(
        scenario, sites, roads, confirm=confirm, needs_all=not scenario.skip_invalid
    )
    describe_sources(scenario, sites)
    sites = without_unplaced(sites, skip_invalid=scenario.skip_invalid, advice=advice)
    warn_of_least_certain(sites, scenario.units, scenario.km_per_unit)
    return sites


def locate_without_map(
    scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None
) -> pd.DataFrame:
    """Place what the scenario's lists can, where a matrix gives the distances. No row is lost."""
    if has_lists(scenario) and needs_geocoding(sites):
        try:
            sites, advice, _ = geocode_sites(scenario, sites, None, confirm=confirm)
        except InputError as error:
            if error.key != "gazetteer":  # its package is missing, and the plans do not need it
                raise
            log.warning(str(error))
        else:
            describe_sources(scenario, sites)
            warn_of_unplaced(sites[sites["address"] != ""], advice)
            sites.loc[sites["lat"].isna(), ["match", "matched"]] = ""
    warn_of_least_certain(sites, scenario.units, scenario.km_per_unit)
    return sites


def geocode_sites(
    scenario: Scenario,
    sites: pd.DataFrame,
    roads: Maps,
    *,
    confirm: Confirm | None,
    needs_all: bool = False,
) -> Geocoded:
    """Geocode, and fetch postcodes if they are wanted. An unplaced row is no error.

    The postcodes of the scenario's `country` are wanted for any row that is not surely placed.
    Without one, those of the table's or the map's are wanted only where the work could not go
    on: no address is placed, or one is not and the caller `needs_all`.
    """
    if not needs_geocoding(sites):
        return Geocoded(geocode(sites, choose_geocoder(scenario, roads)))
    files = _postcodes_at_hand(scenario)
    geocoder, no_addresses = choose_geocoder(scenario, roads, files), None
    try:
        found = geocode(sites, geocoder)
    except NoAddressesError as error:
        roads, no_addresses = None, error
        found = geocode(sites, geocoder := choose_geocoder(scenario, roads, files))
    looked_up = found[(sites["lat"].isna() & (sites["address"] != "")).to_numpy()]
    unplaced, refusal = looked_up["lat"].isna(), ""
    if scenario.country:
        is_wanted = (unplaced | (looked_up["accuracy_km"] >= RADIUS.other_street_km)).any()
    else:
        is_wanted = unplaced.any() if needs_all else unplaced.all()
    if is_wanted and not files:
        try:
            files = _fetch(scenario, _countries(scenario, looked_up, geocoder), confirm)
        except InputError as error:
            refusal = str(error)
        if files:
            found = geocode(sites, geocoder := choose_geocoder(scenario, roads, files))
    if no_addresses and not (files or has_lists(scenario)):
        raise no_addresses
    if refusal and not unplaced.any():
        log.warning(refusal)
    advice = _advice(scenario, refusal, has_postcodes=bool(files))
    return Geocoded(found, advice, getattr(geocoder, "wants_map", True))


def has_lists(scenario: Scenario) -> bool:
    """Say whether the scenario names a list of postcodes or towns, which needs no map."""
    return bool(scenario.postcodes or scenario.country or scenario.gazetteer)


def needs_geocoding(sites: pd.DataFrame) -> bool:
    """Say whether any row has an address and no position."""
    return bool((sites["lat"].isna() & (sites["address"] != "")).any())


def describe_sources(scenario: Scenario, sites: pd.DataFrame) -> None:
    """Credit GeoNames, and say how many towns could not be checked and what may know them."""
    placed = sites["matched"][sites["lat"].notna()]
    if rows := int(placed.str.contains(f"({GAZETTEER}", regex=False).sum()):
        remark(
            f"The postcodes or towns of {counted(rows, 'site')} are from {GAZETTEER} (CC BY 4.0), "
            "geonames.org."
        )
    rows = int(sites["matched"].str.contains(UNKNOWN_TOWN, regex=False).sum())
    if rows and not scenario.gazetteer:
        log.info(
            f"The map lacks the town of {counted(rows, 'address', 'addresses')}. "
            "--gazetteer looks such towns up, offline too."
        )


def choose_geocoder(
    scenario: Scenario, roads: Maps, postcodes: Sequence[Path] = ()
) -> Geocoder | None:
    """Return the scenario's geocoder, or None if it is the offline one and has nothing to read."""
    cache_dir, country, online = cache_folder(scenario), country_of(scenario), None
    if scenario.geocoder != "map":
        service = Nominatim if scenario.geocoder == "nominatim" else Photon
        online = service(scenario.geocoder_url, cache_dir=cache_dir)
    elif scenario.geocoder_url:
        raise InputError(
            "--geocoder-url names a server, but not its kind.\n"
            "Add --geocoder nominatim or --geocoder photon.",
            key="geocoder_url",
        )
    elif roads:
        return MapGeocoder(
            roads,
            cache_dir=cache_dir,
            lexicon=scenario.lexicon,
            gazetteer=scenario.gazetteer,
            postcodes=postcodes,
            country=country,
        )
    if not (postcodes or scenario.gazetteer):
        return online
    from ...geo.geocoding.places.geocoder import PlaceGeocoder

    return PlaceGeocoder(
        postcodes, country=country, gazetteer=scenario.gazetteer, cache_dir=cache_dir, first=online
    )


def country_of(scenario: Scenario) -> str | None:
    """Return the ISO code of the scenario's `country`, if it has one."""
    if not scenario.country:
        return None
    from ...geo.maps.countries import required_country

    return required_country(scenario.country)


def _postcodes_at_hand(scenario: Scenario) -> list[Path]:
    """Return the scenario's file, or else that of its country if it is in the cache."""
    if scenario.postcodes or not (country := country_of(scenario)):
        return [scenario.postcodes] if scenario.postcodes else []
    from ...geo.geocoding.places.download import cached_postcodes

    path = cached_postcodes(country, url=scenario.postcodes_url, cache_dir=cache_folder(scenario))
    return [path] if path.is_file() else []


def _countries(scenario: Scenario, looked_up: pd.DataFrame, geocoder: Geocoder | None) -> list[str]:
    """Return the scenario's country, else those that the addresses name, else the map's one."""
    from ...geo.maps.countries import countries_named, country_codes

    if country := country_of(scenario):
        return [country]
    if named := countries_named(looked_up["address"]):
        return named
    names = geocoder.countries() if isinstance(geocoder, MapGeocoder) else []
    mapped = {code for name in names for each in name.split("/") for code in country_codes(each)}
    return [*mapped] if len(mapped) == 1 else []


def _fetch(scenario: Scenario, countries: list[str], confirm: Confirm | None) -> list[Path]:
    from ...geo.geocoding.places.download import fetch_postcodes

    consent = (lambda _question: True) if scenario.yes else confirm
    return fetch_postcodes(
        countries, url=scenario.postcodes_url, cache_dir=cache_folder(scenario), confirm=consent
    )


def _advice(scenario: Scenario, refusal: str, *, has_postcodes: bool) -> str:
    """Name the settings that the scenario lacks, and that place more rows."""
    by_postcode = "--country NAME or --postcodes FILE places a row by its postcode."
    by_town = "--gazetteer places a row by its town."
    lines = [refusal or by_postcode * (not has_postcodes), by_town * (not scenario.gazetteer)]
    return " ".join(filter(None, lines))
