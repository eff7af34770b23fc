"""Open a file, or the right sheet of a workbook, as one kind of table."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import listed
from ..sites.sheets import other_table
from ..tables import Table, read_table
from ..tables.formats import find_format
from ..tables.streams import Stream, stream_rows, stream_text
from ..tables.table import Recognise, distinct
from ..tables.workbooks import Workbook, choose_sheet, likely_sheets, open_workbook
from .records import Records
from .schema import Schema


class ReadOptions(NamedTuple):
    """The scenario's keys that say how any table is read."""

    column: Mapping[str, str] = MappingProxyType({})
    encoding: str | None = None
    crs: str | None = None
    decimal: str | None = None


def read_records(path: Path, schema: Schema, options: ReadOptions) -> Records:
    """Read a table in any format that the sites may have. `book.xlsx#Vans` names a sheet."""
    stream = open_table(path, schema.key, schema.recognise, options)
    records = Records(stream, schema.match(stream.head, options.column), options.decimal)
    if not records.fields:
        raise records.error(
            f"no header is known among {listed(stream.head.header, 30)}.\nThe columns of "
            f"{schema.key} are {', '.join(schema.headers)}. Name one with --column NAME=HEADER.",
            "column",
        )
    return records


def open_table(path: Path, key: str, recognise: Recognise, options: ReadOptions) -> Stream:
    """Open the table of a scenario key. A layer's points become the columns `lat` and `lon`."""
    file, sheet = file_and_sheet(path)
    kind = find_format(file)
    if kind in ("text", "gzip"):
        return stream_text(file, recognise, options.encoding, zipped=kind == "gzip")
    if kind == "workbook":
        book = open_workbook(file)
        name = _sheet_of(book, key, recognise) if sheet is None else choose_sheet(book, sheet, list)
        return stream_rows(book.source(name), book.rows(name), recognise, sheet=name)
    table = read_table(file, recognise, sheet=sheet, encoding=options.encoding, crs=options.crs)
    table = _with_points_as_cells(table)
    return Stream(table, iter(table.rows))


def sheet_read(path: Path, schema: Schema) -> str | None:
    """Return the sheet that a table is read from, if its file is a workbook."""
    file, sheet = file_and_sheet(path)
    if sheet is None and find_format(file) == "workbook":
        return _sheet_of(open_workbook(file), schema.key, schema.recognise)
    return sheet


def _sheet_of(book: Workbook, key: str, recognise: Recognise) -> str:
    names = [name for name in book.visible if other_table(name, [name]) == key]
    names = names or likely_sheets(book, recognise)
    if len(names) > 1:
        file = book.path.name
        raise InputError(
            f"{file}: it is not clear which sheet holds the {key}: {listed(names)}.\n"
            f'Name it, as in --{key} "{file}#{names[0]}".',
            file=file,
            key=key,
        )
    return names[0]


def _with_points_as_cells(table: Table) -> Table:
    if table.points is None:
        return table
    rows = [
        row._replace(cells=[f"{lat:.7f}", f"{lon:.7f}", *row.cells])
        for row, (lat, lon) in zip(table.rows, table.points, strict=True)
    ]
    return replace(table, header=distinct(["lat", "lon", *table.header]), rows=rows, points=None)
