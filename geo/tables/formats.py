"""Tell a file's format by its content: exports often have the wrong suffix."""

import re
from pathlib import Path
from typing import Literal

from ...config.errors import InputError
from .archives import open_archive

Format = Literal[
    "text", "gzip", "workbook", "geojson", "layer", "zipped layer", "placemarks", "parquet", "hdf5"
]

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
        raise InputError(
            f"{path}: {reason.lower()}.\nCheck the file's name and folder.", file=path
        ) from error
    if start.startswith(b"PK\x03\x04"):
        with open_archive(path) as archive:
            parts = {name.lower().replace("\\", "/") for name in archive.namelist()}
        if parts & {"xl/workbook.xml", "[content_types].xml", "content.xml"}:
            return "workbook"
        suffixes = {Path(part).suffix for part in parts}
        return "placemarks" if ".kml" in suffixes and ".shp" not in suffixes else "zipped layer"
    text = start.lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if re.match(rb"(?s)(\xff\xfe)?(?=<).*<(\w+:)?(kml|gpx)[\s>]", text.replace(b"\0", b"")):
        return "placemarks"
    if text.startswith((b"<?xml", b"<!doctype", b"<html", b"<table", b"%pdf")):
        raise InputError(
            f"{path.name}: is a web page, XML or PDF, not a table.\nSave it as CSV or XLSX.",
            file=path.name,
        )
    known = (name for signature, name in _SIGNATURES.items() if start.startswith(signature))
    return next(known, "geojson" if text.startswith(b"{") else "text")
