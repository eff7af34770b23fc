"""Geocode a table for its owner to review: the job of `depotwise geocode`."""

from functools import cache
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.messages import ATTRIBUTION, counted, log
from ...config.scenario import Scenario
from ...geo.geocoding.match import GAZETTEER
from ...geo.geocoding.review import write_review
from ...geo.sites.faults import without_faulty
from ...geo.sites.joining import gather, remedy
from .locating import Geocoded, describe_sources, geocode_sites, has_lists, needs_geocoding
from .maps import Confirm, find_maps
from .sites import parse_files, site_files


def geocode_table(scenario: Scenario, output: Path, *, confirm: Confirm | None) -> pd.DataFrame:
    """Write the user's table with each position, its match and accuracy; return its sites."""
    path, *more = site_files(scenario)
    if more:
        raise InputError(
            "geocode writes one table.\nRun it once for each file of sites.", key="sites"
        )
    if output.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx"):
        raise InputError(
            f"{output}: cannot write this format.\nEnd the name in .csv or .xlsx.", file=output
        )
    if output.exists() and path.exists() and output.samefile(path):
        raise InputError(
            f"{output}: is the input, and would be replaced.\nChoose another name.", file=output
        )
    (parser,) = parse_files(scenario, [(path, "retailer")])
    sites, faults = gather([parser])
    rows = [row for row in range(len(sites)) if row not in faults]
    sites = without_faulty(sites, faults, remedy(sites, faults), skip_invalid=scenario.skip_invalid)
    if not parser.layout.address and sites["lat"].isna().all():
        raise InputError(
            f"{parser.table.source}: has no column of addresses.\n"
            "Name it, as in --column address=HEADER.",
            file=path,
            key="column",
        )
    sites, advice, _ = _geocode(scenario, sites, confirm and cache(confirm))  # ask each once
    write_review(output, parser, rows, sites)
    _report(sites, output, advice)
    describe_sources(scenario, sites)
    return sites


def _geocode(scenario: Scenario, sites: pd.DataFrame, confirm: Confirm | None) -> Geocoded:
    """Geocode on a map where one is named, or can be had and may place a row more finely."""
    roads: tuple[Path, ...] = ()
    if scenario.geocoder == "map" and needs_geocoding(sites):
        listed = None
        if has_lists(scenario) and scenario.roads is None:
            listed = geocode_sites(scenario, sites, None, confirm=confirm)
            if not listed.wants_map:
                return listed
        try:
            roads = find_maps(scenario, sites, confirm=confirm)
        except InputError as error:
            if scenario.roads is not None:
                raise
            listed = listed or geocode_sites(scenario, sites, None, confirm=confirm)
            if listed.sites["lat"].count() == sites["lat"].count():
                raise InputError(f"{error}\n{listed.advice}".rstrip(), key=error.key) from error
            log.warning(f"With no map, rows are placed only by postcode or town. {error}")
            return listed
    return geocode_sites(scenario, sites, roads, confirm=confirm)


def _report(sites: pd.DataFrame, output: Path, advice: str) -> None:
    counts = sites["match"].value_counts()
    tally = ", ".join(f"{count:,} {kind}" for kind, count in counts.items())
    log.info(f"Wrote {output}: {tally}.")
    is_listed = sites["matched"].str.contains(f"({GAZETTEER}", regex=False)
    if (sites["match"].isin(["address", "street", "place"]) & ~is_listed).any():
        log.info(f"Positions: {ATTRIBUTION}")
    if open_rows := int(sites["lat"].isna().sum()):
        log.warning(
            f"{counted(open_rows, 'row')} with the match `ambiguous` or `none` will stop a run. "
            f"Type a position or correct the address in {output.name}, and use it as the sites."
            + f"\n{advice}".rstrip()
        )
