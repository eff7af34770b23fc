"""Read the tables of sites that a scenario names."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.scenario import Scenario
from ...geo.matrix_files.request import matrix_part
from ...geo.sites.cells import SiteParser
from ...geo.sites.header_units import scenario_units, study_units
from ...geo.sites.joining import join_sites
from ...geo.sites.meanings import recognise
from ...geo.sites.reading import Role, complete_sites, parse_tables
from ...geo.sites.references import resolve_references
from ...geo.sites.sheets import read_site_tables
from ...geo.sites.understanding import count_roles
from ...geo.sites.vocabulary import role_in
from ...geo.tables import Table, read_table
from ...geo.tables.formats import find_format
from ...geo.tables.paths import naming
from ...geo.tables.words import KM, MILES
from .corrections import apply_corrections, read_corrections
from .nouns import own_nouns
from .tables import StudyTables, TableReader, is_for_other_tables, table_files

_Tables = list[tuple[Table, str]]


class Inputs(NamedTuple):
    """A study's sites and its other tables. The scenario has the labels that headers state."""

    scenario: Scenario
    sites: pd.DataFrame
    tables: StudyTables


def load_sites(scenario: Scenario, sites: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return only the sites of `load_inputs`."""
    return load_inputs(scenario, sites).sites


def load_inputs(scenario: Scenario, sites: pd.DataFrame | None = None) -> Inputs:
    """Read the scenario's files of sites as one table, or complete `sites` in their place.

    The orders add their places and their demand. Distances in the result are km, whatever the
    scenario's `units`. `current_server` and `current_facility` hold ids, wherever a site could be
    found for them.
    """
    unit = MILES if scenario.units == "miles" else KM
    files = [] if sites is not None else _files(scenario)
    corrections = read_corrections(scenario.corrections)
    with naming([*(path for path, _ in files), *table_files(scenario)]) as paths:
        reader = TableReader(scenario)
        parsers = _parse(scenario, files, _read_study(scenario, files, reader.sheets))
        units = scenario_units(scenario.period, scenario.demand_unit)
        if sites is not None:
            sites = complete_sites(sites, unit).copy()
            resolve_references(sites)
        elif parsers:
            skip = scenario.skip_invalid
            sites = join_sites(
                parsers,
                skip_invalid=skip,
                distance_unit=unit,
                units=units,
                is_whole=False,
                corrections=corrections,
            )
        stated = study_units([*units, *(column for each in parsers for column in each.amounts)])
        scenario, sites, tables = reader.finish(sites, stated, [each.table for each in parsers])
    apply_corrections(sites, corrections)
    count_roles(sites, sum(parser.depots for parser in parsers))
    sites.attrs["nouns"] = own_nouns(parsers, has_orders=bool(scenario.orders))
    sites.attrs["paths"] = sites.attrs.get("paths", {}) | paths
    return Inputs(scenario, sites, tables)


def _files(scenario: Scenario) -> list[tuple[Path, Role]]:
    """With orders no table of sites is needed, and their own text file is none."""
    paths = scenario.sites if scenario.orders else site_files(scenario)
    files: list[tuple[Path | None, Role]] = [
        (path, "retailer")
        for path in paths
        if path != scenario.orders or find_format(file_and_sheet(path)[0]) == "workbook"
    ]
    files += [(scenario.facilities, "facility"), (scenario.candidates, "candidate")]
    return [(path, role) for path, role in files if path]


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


def _read_study(
    scenario: Scenario, files: Sequence[tuple[Path, Role]], taken: dict[Path, list[str]]
) -> list[_Tables]:
    """Read each file's tables. The sites come last, and leave the others their sheets."""
    tables: list[_Tables] = [[] for _ in files]
    for index in sorted(range(len(files)), key=lambda index: files[index][1] == "retailer"):
        path, role = files[index]
        file, sheet = _file_and_sheet(scenario, path)
        sheets = taken.setdefault(file, [])
        tables[index] = read_site_tables(
            file,
            role,
            sheet=sheet,
            encoding=scenario.encoding,
            crs=scenario.crs,
            taken=sheets,
            has_orders=bool(scenario.orders),
        )
        sheets += [table.sheet for table, _ in tables[index]]
    # Beside `book.xlsx#Customers`, the rows of `book.xlsx#Plants` are no retailers.
    own = [each for each, (_, role) in zip(tables, files, strict=True) if role == "retailer"]
    named = [each for each in own if len(each) == 1]
    if scenario.orders or any(role_in(each[0][0].sheet) == "retailer" for each in named):
        for each in named:
            each[0] = each[0][0], role_in(each[0][0].sheet) or "retailer"
    return tables


def _parse(
    scenario: Scenario, files: Sequence[tuple[Path, Role]], tables: Sequence[_Tables]
) -> list[SiteParser]:
    column = {
        key: name
        for key, name in scenario.column.items()
        if not matrix_part(key) and not is_for_other_tables(key, scenario)
    }
    parsers = parse_tables(
        [table for each in tables for table in each],
        column,
        scenario.crs,
        scenario.decimal,
        partial=bool(scenario.destinations or scenario.orders or not tables),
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
