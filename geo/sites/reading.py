"""Make the sites table from a file or from a user's own frame."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed, log
from ..tables import Table
from ..tables.columns_read import note_columns
from ..tables.frames import frame_table
from ..tables.numbers import DECIMAL_MARKS
from ..tables.paths import naming
from ..tables.words import Unit, fold
from .cells import SiteParser
from .columns import COLUMNS, CORE_COLUMNS, FIELDS, REFERENCES
from .footers import without_footers
from .headers import field_named, find_layout, has_header
from .joining import join_sites
from .sheets import read_site_tables

Role = Literal["facility", "retailer", "candidate"]
Decimal = Literal["point", "comma"]

#: Names of a layer's key where GIS programs count the features, and nobody chose the numbers.
_COUNTERS = ("fid", "ogcfid", "objectid", "oid", "gid")


def read_sites(
    path: str | os.PathLike[str],
    *,
    column: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
    skip_invalid: bool = False,
    default_role: Role = "retailer",
    decimal: Decimal | None = None,
) -> pd.DataFrame:
    """Read and check a table of sites: CSV, TSV, XLSX, XLS, ODS, KML, GPX or a point layer.

    `column` maps our names to the file's headers where these are not recognised. All faulty rows
    are raised in one InputError; with `skip_invalid` they are left out, and `attrs["skipped"]`
    has a sentence for each. `decimal` settles numbers such as `1.200`. A workbook's sheets of
    customers, warehouses and plants are read as one table. docs/inputs.md describes the columns.
    """
    with naming([Path(path)]):
        tables = read_site_tables(Path(path), default_role, sheet=sheet, encoding=encoding, crs=crs)
        parsers = parse_tables(tables, column or {}, crs, decimal)
        for parser in parsers:
            parser.may_rename = True
        return join_sites(parsers, skip_invalid=skip_invalid)


def parse_tables(
    tables: Sequence[tuple[Table, str]],
    column: Mapping[str, str],
    crs: str | None,
    decimal: Decimal | None,
    *,
    partial: bool = False,
) -> list[SiteParser]:
    """Parse tables, each with the role of its rows.

    Each `column` applies to the tables that have its header. There must be one, unless these are
    only a `partial` set of the tables.
    """
    parsers = []
    for table, role in tables:
        note_columns(table, {}, FIELDS)  # If it cannot be parsed, its headers are still known.
        own = {
            field: header
            for field, header in column.items()
            if not header
            or has_header(table, header)
            or not (partial or any(has_header(other, header) for other, _ in tables))
        }
        for field in column.keys() - own.keys():
            log.info(f'{table.source} has no "{column[field]}", so --column passes it by.')
        parsers.append(parse_sites(table, own, crs, role, decimal))
    if crs and not partial and not any(parser.uses_crs for parser in parsers):
        log.warning(
            f"{parsers[0].table.source}: --crs is not used, as no columns are known to hold "
            "positions in that system. Name them with --column x=HEADER --column y=HEADER."
        )
    return parsers


def parse_sites(
    table: Table,
    column: Mapping[str, str],
    crs: str | None,
    default_role: str = "retailer",
    decimal: Decimal | None = None,
) -> SiteParser:
    """Parse every row of a file's table, without yet raising for the faulty ones."""
    if decimal not in (None, *DECIMAL_MARKS):
        raise InputError(f"decimal cannot be {decimal!r}.\nChoose point or comma.", key="decimal")
    key = table.key if table.key and _needs_key(table, column, default_role) else None
    if key:
        pairs = zip(table.rows, key.cells, strict=True)
        rows = [row._replace(cells=[cell, *row.cells]) for row, cell in pairs]
        table = replace(table, header=[key.name, *table.header], rows=rows)
        column = {field: name for field, name in column.items() if field_named(field) != "id"}
        column["id"] = key.name
    layout = find_layout(table, column, default_role, crs)
    if (body := without_footers(table, layout)) is not table:
        table, layout = body, find_layout(body, column, default_role, crs)
    if not layout.fields and not layout.address and table.points is None:
        raise InputError(
            f"{table.source}: no header is known among {listed(table.header, 30)}.\n"
            "Give it a header row such as id,lat,lon or id,address, or say which column is which, "
            "as in --column id=HEADER.",
            file=table.file,
            key="column",
        )
    if not table.rows:
        raise InputError(
            f"{table.source}: has a header but no sites.\nAdd a row for each site.", file=table.file
        )
    parser = SiteParser(table, layout, crs, default_role, DECIMAL_MARKS.get(decimal or ""))
    parser.may_rename = key is not None
    return parser


def _needs_key(table: Table, column: Mapping[str, str], role: str) -> bool:
    """A layer's key gives the ids if no attribute does, and it does not just count the rows."""
    assert table.key is not None
    name, cells = table.key
    for field, header in column.items():
        if field_named(field) == "id":
            return fold(header) == fold(name)
    counts = fold(name) in _COUNTERS and cells == [str(n + 1) for n in range(len(cells))]
    return not counts and "id" not in find_layout(table, column, role).fields


def as_sites(frame: pd.DataFrame) -> pd.DataFrame:
    """Complete a frame with `id`, `lat` and `lon`, or with points, into the sites table.

    Positions are not compared with each other, as they are in a file.
    """
    return complete_sites(frame, None)


def complete_sites(frame: pd.DataFrame, distance_unit: Unit | None) -> pd.DataFrame:
    """Do the work of `as_sites`. `distance_unit` is that of a limit which states none."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Sites must be a DataFrame, not {type(frame).__name__}.\nRead a file with read_sites."
        )
    if _is_sites_table(frame):
        absent = [name for name in COLUMNS if name not in frame]
        blanks = {name: "" if name in REFERENCES else math.nan for name in absent}
        sites = frame.reset_index(drop=True).assign(**blanks)
        if distance_unit and distance_unit.size != 1 and not sites.attrs.get("limit_in_km"):
            sites["max_round_trip"] = sites["max_round_trip"] * distance_unit.size
            sites.attrs["limit_in_km"] = True
        return sites
    if frame.empty:
        raise InputError("There are no sites.\nGive a frame with a row for each site.")
    attrs = frame.attrs
    if "id" not in frame and (frame.index.name or frame.index.inferred_type == "string"):
        frame = frame.reset_index(names="id")
    ours = set(CORE_COLUMNS[:-2]) <= set(frame)
    table = frame_table(frame.drop(columns="source") if ours else frame, "sites")
    parser = SiteParser(table, find_layout(table, {}), None, "retailer")
    if ours:
        parser.sites["source"] = frame["source"].to_numpy()
    unit = None if attrs.get("limit_in_km") else distance_unit
    sites = join_sites([parser], skip_invalid=False, compare_positions=False, distance_unit=unit)
    sites.attrs |= attrs
    return sites


def _is_sites_table(frame: pd.DataFrame) -> bool:
    """Say whether `frame` has been parsed. Text under the name of an amount has not."""
    return (
        type(frame) is pd.DataFrame
        and set(CORE_COLUMNS) <= set(frame)
        and frame["id"].is_unique
        and all(
            pd.api.types.is_numeric_dtype(frame[name]) != (name in REFERENCES)
            and not (name in REFERENCES and frame[name].isna().any())
            for name in COLUMNS[len(CORE_COLUMNS) :]
            if name in frame
        )
    )
