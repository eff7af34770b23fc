"""Read a file of any format that we know as a table."""

import gzip
import io
import zlib
from itertools import chain
from pathlib import Path

from ...config.errors import InputError
from . import limits
from .archives import damaged
from .delimited import bounded_lines, find_delimiter, first_lines, split_rows
from .encodings import find_encoding, undecodable
from .formats import Format, find_format
from .placemarks import read_placemarks
from .table import Recognise, Table, build_table
from .workbooks import Workbook, choose_sheet, likely_sheets, open_workbook


def read_table(
    path: Path,
    recognise: Recognise,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
) -> Table:
    """Read delimited text, a workbook's sheet or points on a map. No type is guessed."""
    kind = find_format(path)
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    if kind in ("text", "gzip"):
        return _read_text(path, kind, encoding, recognise)
    if kind == "workbook":
        book = open_workbook(path)
        name = choose_sheet(book, sheet, lambda: likely_sheets(book, recognise))
        return sheet_table(book, name, recognise)
    if kind == "placemarks":
        return read_placemarks(path, sheet)
    if kind in ("geojson", "layer", "zipped layer"):
        from .layers import read_layer, read_zipped_layer

        return (read_zipped_layer if kind == "zipped layer" else read_layer)(
            path, sheet, encoding, crs
        )
    raise InputError(
        f"{path.name}: only a matrix can be read from {kind}.\nSave it as CSV or XLSX.",
        file=path.name,
    )


def sheet_table(book: Workbook, name: str, recognise: Recognise) -> Table:
    """Read one sheet of an open workbook."""
    return build_table(book.source(name), book.rows(name), recognise, sheet=name)


def _read_text(path: Path, kind: Format, encoding: str | None, recognise: Recognise) -> Table:
    try:
        with gzip.open(path) if kind == "gzip" else path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error
    limits.require_within(len(data), limits.FILE_BYTES, "bytes unpacked", path.name)
    codec = find_encoding(data, path.name, encoding)
    try:
        lines = bounded_lines(io.TextIOWrapper(io.BytesIO(data), codec), path.name)
        head = first_lines(lines)
        delimiter = find_delimiter(head, recognise)
        rows = split_rows(chain(head, lines), delimiter, path.name)
        return build_table(path.name, rows, recognise, "." if delimiter == "," else None)
    except UnicodeError as error:
        raise undecodable(path.name, error) from error
