"""Tell a file's format by its content, and read it as a table."""

import gzip
import io
import zlib
from itertools import chain
from pathlib import Path
from typing import Literal

from ...config.errors import InputError
from . import limits
from .archives import damaged, open_archive
from .delimited import bounded_lines, find_delimiter, first_lines, split_rows
from .encodings import find_encoding, undecodable
from .table import Recognise, Table, build_table

Format = Literal["text", "gzip", "workbook", "layer", "zipped layer", "parquet", "hdf5"]

_SIGNATURES: dict[bytes, Format] = {
    b"\x1f\x8b": "gzip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"SQLite format 3": "layer",
    b"\x00\x00\x27\x0a": "layer",
    b"PAR1": "parquet",
    b"\x89HDF": "hdf5",
}


def find_format(path: Path) -> Format:
    """Say what kind of file this is, or why it cannot be read."""
    try:
        with path.open("rb") as file:
            start = file.read(1000)
    except OSError as error:
        reason = "is a folder" if path.is_dir() else error.strerror or "cannot be opened"
        raise InputError(f"{path}: {reason.lower()}.\nCheck the file's name and folder.") from error
    if start.startswith(b"PK\x03\x04"):
        with open_archive(path) as archive:
            parts = {name.lower().replace("\\", "/") for name in archive.namelist()}
        return "workbook" if parts & {"xl/workbook.xml", "content.xml"} else "zipped layer"
    text = start.lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if text.startswith((b"<?xml", b"<!doctype", b"<html", b"<table", b"%pdf")):
        raise InputError(
            f"{path.name}: is a web page, XML or PDF, not a table.\nSave it as CSV or XLSX."
        )
    known = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    return next(known, "layer" if text.startswith(b"{") else "text")


def read_table(
    path: Path,
    recognise: Recognise,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
) -> Table:
    """Read delimited text, a workbook's sheet or a point layer. No cell's type is guessed."""
    kind = find_format(path)
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    if kind in ("text", "gzip"):
        return _read_text(path, kind, encoding, recognise)
    if kind == "workbook":
        from .workbooks import read_sheet

        return build_table(*read_sheet(path, sheet, recognise), recognise)
    if kind in ("layer", "zipped layer"):
        from .layers import read_layer, read_zipped_layer

        return (read_layer if kind == "layer" else read_zipped_layer)(path, sheet, encoding, crs)
    raise InputError(
        f"{path.name}: only a matrix can be read from {kind}.\nSave it as CSV or XLSX."
    )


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
