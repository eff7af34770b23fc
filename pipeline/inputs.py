"""The first stages of a run: read the sites, find a map for them, and give each a position."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from ..config.errors import InputError
from ..config.files import file_and_sheet
from ..config.messages import ATTRIBUTION, counted, log
from ..config.scenario import Scenario
from ..geo.geocoding import Geocoder, MapGeocoder, Nominatim, Photon, geocode, locate
from ..geo.geocoding.review import write_review
from ..geo.sites.cells import SiteParser
from ..geo.sites.faults import without_faulty
from ..geo.sites.headers import has_header, recognise
from ..geo.sites.joining import gather, join_sites, remedy
from ..geo.sites.reading import Role, parse_sites
from ..geo.tables import Table, read_table
from .cache import cache_folder

Confirm = Callable[[str], bool]


def load_sites(scenario: Scenario) -> pd.DataFrame:
    """Read the scenario's sites and facilities files as one table."""
    files: list[tuple[Path, Role]] = [(path, "retailer") for path in _site_files(scenario)]
    if scenario.facilities:
        files.append((scenario.facilities, "facility"))
    return join_sites(_parse(scenario, files), skip_invalid=scenario.skip_invalid)


def load_destinations(scenario: Scenario) -> pd.DataFrame | None:
    """Read the second table of a rectangular matrix, if there is one."""
    if scenario.destinations is None:
        return None
    parsers = _parse(scenario, [(scenario.destinations, "retailer")])
    return join_sites(parsers, skip_invalid=scenario.skip_invalid)


def find_map(scenario: Scenario, sites: pd.DataFrame, *, confirm: Confirm | None) -> Path:
    """Return the map that the scenario names, or else fetch one that covers the sites."""
    if isinstance(scenario.roads, Path) and str(scenario.roads) != "overpass":
        return scenario.roads
    if scenario.geocoder != "map":
        sites = geocode(sites, _geocoder(scenario, None))
    if not _needs_geocoding(sites) and sites["lat"].isna().all():
        raise InputError(
            f"{sites['source'].iloc[0]}: neither this site nor any other has a position or an "
            "address.\nAdd lat and lon, or name the columns, as in --column address=HEADER."
        )
    cache_dir = cache_folder(scenario)
    if scenario.roads is not None:
        from ..geo.maps.overpass import fetch_overpass

        return fetch_overpass(sites, url=scenario.overpass_url, cache_dir=cache_dir)
    from ..geo.maps.extracts import fetch_extract

    consent = (lambda _question: True) if scenario.yes else confirm
    return fetch_extract(
        sites, index_url=scenario.extracts_url, cache_dir=cache_dir, confirm=consent
    )


def locate_sites(scenario: Scenario, sites: pd.DataFrame, roads: Path | None) -> pd.DataFrame:
    """Geocode the rows without a position; stop at, or skip, those that are not found."""
    return locate(sites, _geocoder(scenario, roads), skip_invalid=scenario.skip_invalid)


def geocode_table(scenario: Scenario, output: Path, *, confirm: Confirm | None) -> pd.DataFrame:
    """Write the user's table with `lat`, `lon`, `match` and `matched`, and return its sites."""
    path, *more = _site_files(scenario)
    if more:
        raise InputError("geocode writes one table.\nRun it once for each file of sites.")
    if output.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx"):
        raise InputError(f"{output}: cannot write this format.\nEnd the name in .csv or .xlsx.")
    if output.exists() and path.exists() and output.samefile(path):
        raise InputError(f"{output}: is the input, and would be replaced.\nChoose another name.")
    (parser,) = _parse(scenario, [(path, "retailer")])
    sites, faults = gather([parser])
    rows = [row for row in range(len(sites)) if row not in faults]
    sites = without_faulty(sites, faults, remedy(sites, faults), skip_invalid=scenario.skip_invalid)
    if not parser.layout.address and sites["lat"].isna().all():
        raise InputError(
            f"{parser.table.source}: has no column of addresses.\n"
            "Name it, as in --column address=HEADER."
        )
    offline = scenario.geocoder == "map" and _needs_geocoding(sites)
    roads = find_map(scenario, sites, confirm=confirm) if offline else None
    sites = geocode(sites, _geocoder(scenario, roads))
    write_review(output, parser, rows, sites)
    _report(sites, output)
    return sites


def _report(sites: pd.DataFrame, output: Path) -> None:
    counts = sites["match"].value_counts()
    tally = ", ".join(f"{count:,} {kind}" for kind, count in counts.items())
    log.info(f"Wrote {output}: {tally}.")
    if sites["match"].isin(["address", "street", "place"]).any():
        log.info(f"Positions: {ATTRIBUTION}")
    if open_rows := int(sites["lat"].isna().sum()):
        log.warning(
            f"{counted(open_rows, 'row')} with the match `ambiguous` or `none` will stop a run. "
            f"Type a position or correct the address in {output.name}, and use it as the sites."
        )


def _site_files(scenario: Scenario) -> tuple[Path, ...]:
    if not scenario.sites:
        raise InputError("No sites were given.\nName a table of them with --sites FILE.")
    return scenario.sites


def _read(scenario: Scenario, path: Path) -> Table:
    """`--sheet` is for the sites; `book.xlsx#Plants` names a sheet for any file."""
    file, sheet = file_and_sheet(path)
    if sheet is None and path in scenario.sites:
        sheet = scenario.sheet
    return read_table(file, recognise, sheet=sheet, encoding=scenario.encoding, crs=scenario.crs)


def _parse(scenario: Scenario, files: Sequence[tuple[Path, Role]]) -> list[SiteParser]:
    """Each `--column` applies to the files that have its header, of which there must be one."""
    tables = [_read(scenario, path) for path, _ in files]
    parsers = []
    for table, (path, role) in zip(tables, files, strict=True):
        column = {
            field: header
            for field, header in scenario.column.items()
            if not header
            or has_header(table, header)
            or not (scenario.destinations or any(has_header(other, header) for other in tables))
        }
        for field in scenario.column.keys() - column.keys():
            log.info(f'{table.source} has no "{scenario.column[field]}", so --column passes it by.')
        parser = parse_sites(table, column, scenario.crs, role)
        if table is not tables[0] and "id" not in parser.layout.fields:
            label = path.name.rpartition("#")[2].partition(".")[0]
            parser.sites["id"] = label + "-" + parser.sites["id"]
        parsers.append(parser)
    return parsers


def _needs_geocoding(sites: pd.DataFrame) -> bool:
    return bool((sites["lat"].isna() & (sites["address"] != "")).any())


def _geocoder(scenario: Scenario, roads: Path | None) -> Geocoder | None:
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
