"""Read the tables of sites that a scenario names."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.scenario import Scenario
from ...geo.matrix_files.request import matrix_part
from ...geo.sites.cells import SiteParser
from ...geo.sites.joining import join_sites
from ...geo.sites.meanings import recognise
from ...geo.sites.reading import Role, complete_sites, parse_tables
from ...geo.sites.references import resolve_references
from ...geo.sites.sheets import read_site_tables
from ...geo.sites.understanding import count_roles
from ...geo.sites.vocabulary import role_in
from ...geo.tables import Table, read_table
from ...geo.tables.paths import naming
from ...geo.tables.words import KM, MILES

_Tables = list[tuple[Table, str]]


def load_sites(scenario: Scenario, sites: pd.DataFrame | None = None) -> pd.DataFrame:
    """Read the scenario's files as one table, or complete `sites` in their place.

    Distances in the result are km, whatever the scenario's `units`. `current_server` and
    `current_facility` hold ids, wherever a site could be found for them.
    """
    unit = MILES if scenario.units == "miles" else KM
    if sites is not None:
        sites = complete_sites(sites, unit).copy()
        resolve_references(sites)
        count_roles(sites)
        return sites
    files: list[tuple[Path, Role]] = [(path, "retailer") for path in site_files(scenario)]
    if scenario.facilities:
        files.append((scenario.facilities, "facility"))
    if scenario.candidates:
        files.append((scenario.candidates, "candidate"))
    with naming(path for path, _ in files) as paths:
        parsers = _parse(scenario, files, _read_study(scenario, files))
        sites = join_sites(parsers, skip_invalid=scenario.skip_invalid, distance_unit=unit)
    sites.attrs["paths"] = paths
    return sites


def load_destinations(scenario: Scenario) -> pd.DataFrame | None:
    """Read the second table of a rectangular matrix, if there is one."""
    if scenario.destinations is None:
        return None
    parsers = parse_files(scenario, [(scenario.destinations, "retailer")])
    with naming([scenario.destinations]) as paths:
        destinations = join_sites(parsers, skip_invalid=scenario.skip_invalid)
    destinations.attrs["paths"] = paths
    return destinations


def site_files(scenario: Scenario) -> tuple[Path, ...]:
    """Return the scenario's tables of sites, of which there must be one."""
    if not scenario.sites:
        raise InputError(
            "No sites were given.\nName a table of them with --sites FILE.", key="sites"
        )
    return scenario.sites


def parse_files(scenario: Scenario, files: Sequence[tuple[Path, Role]]) -> list[SiteParser]:
    """Parse one table of each file, without yet raising for its faulty rows."""
    tables: list[_Tables] = []
    with naming(path for path, _ in files):
        for path, role in files:
            file, sheet = _file_and_sheet(scenario, path)
            table = read_table(
                file, recognise, sheet=sheet, encoding=scenario.encoding, crs=scenario.crs
            )
            tables.append([(table, role)])
        return _parse(scenario, files, tables)


def _file_and_sheet(scenario: Scenario, path: Path) -> tuple[Path, str | None]:
    """`--sheet` is for the sites; `book.xlsx#Plants` names a sheet for any file."""
    file, sheet = file_and_sheet(path)
    return file, scenario.sheet if sheet is None and path in scenario.sites else sheet


def _read_study(scenario: Scenario, files: Sequence[tuple[Path, Role]]) -> list[_Tables]:
    """Read each file's tables. The sites come last, and leave the others their sheets."""
    tables: list[_Tables] = [[] for _ in files]
    taken: dict[Path, list[str]] = {}
    for index in sorted(range(len(files)), key=lambda index: files[index][1] == "retailer"):
        path, role = files[index]
        file, sheet = _file_and_sheet(scenario, path)
        sheets = taken.setdefault(file, [])
        tables[index] = read_site_tables(
            file, role, sheet=sheet, encoding=scenario.encoding, crs=scenario.crs, taken=sheets
        )
        sheets += [table.sheet for table, _ in tables[index]]
    # Beside `book.xlsx#Customers`, the rows of `book.xlsx#Plants` are no retailers.
    named = [each for each in tables[: len(scenario.sites)] if len(each) == 1]
    if any(role_in(each[0][0].sheet) == "retailer" for each in named):
        for each in named:
            each[0] = each[0][0], role_in(each[0][0].sheet) or "retailer"
    return tables


def _parse(
    scenario: Scenario, files: Sequence[tuple[Path, Role]], tables: Sequence[_Tables]
) -> list[SiteParser]:
    column = {key: name for key, name in scenario.column.items() if not matrix_part(key)}
    parsers = parse_tables(
        [table for each in tables for table in each],
        column,
        scenario.crs,
        scenario.decimal,
        partial=scenario.destinations is not None,
    )
    origins = [
        (path, len(each)) for (path, _), each in zip(files, tables, strict=True) for _ in each
    ]
    for parser, (path, sheets) in zip(parsers, origins, strict=True):
        if sheets > 1:
            parser.may_rename = True
        else:
            parser.label = path.name.rpartition("#")[2].partition(".")[0]
    return parsers
