"""Read the tables of sites that a scenario names."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import log
from ...config.scenario import Scenario
from ...geo.sites import as_sites
from ...geo.sites.cells import SiteParser
from ...geo.sites.headers import has_header, recognise
from ...geo.sites.joining import join_sites
from ...geo.sites.reading import Role, parse_sites
from ...geo.tables import Table, read_table


def load_sites(scenario: Scenario, sites: pd.DataFrame | None = None) -> pd.DataFrame:
    """Read the scenario's files as one table, or complete `sites` in their place.

    Distances in the result are km, whatever the scenario's `units`.
    """
    if sites is not None:
        return as_sites(sites)
    files: list[tuple[Path, Role]] = [(path, "retailer") for path in site_files(scenario)]
    if scenario.facilities:
        files.append((scenario.facilities, "facility"))
    if scenario.candidates:
        files.append((scenario.candidates, "candidate"))
    return join_sites(parse_files(scenario, files), skip_invalid=scenario.skip_invalid)


def load_destinations(scenario: Scenario) -> pd.DataFrame | None:
    """Read the second table of a rectangular matrix, if there is one."""
    if scenario.destinations is None:
        return None
    parsers = parse_files(scenario, [(scenario.destinations, "retailer")])
    return join_sites(parsers, skip_invalid=scenario.skip_invalid)


def site_files(scenario: Scenario) -> tuple[Path, ...]:
    if not scenario.sites:
        raise InputError("No sites were given.\nName a table of them with --sites FILE.")
    return scenario.sites


def _read(scenario: Scenario, path: Path) -> Table:
    """`--sheet` is for the sites; `book.xlsx#Plants` names a sheet for any file."""
    file, sheet = file_and_sheet(path)
    if sheet is None and path in scenario.sites:
        sheet = scenario.sheet
    return read_table(file, recognise, sheet=sheet, encoding=scenario.encoding, crs=scenario.crs)


def parse_files(scenario: Scenario, files: Sequence[tuple[Path, Role]]) -> list[SiteParser]:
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
