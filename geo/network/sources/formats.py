"""Tell what a road file holds by its content, since downloads are often misnamed."""

import bz2
import gzip
import re
import zlib
from pathlib import Path
from typing import IO, cast

from ....config.errors import InputError

_OSM_SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_HEAD_BYTES = 65_536


def find_format(path: Path) -> str:
    """Return `graph`, `lines`, or osmium's name for an OpenStreetMap format."""
    if path.is_dir():  # Shapefiles and file geodatabases
        return "lines"
    try:
        with open_unpacked(path) as file:
            head = file.read(_HEAD_BYTES)
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise unreadable(path, error) from None
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error
    if b"OSMHeader" in head[:32] and not _packing(path):
        return "pbf"
    root = re.search(rb"<(?:!DOCTYPE\s+)?(\w+)", head.replace(b"\0", b""))
    if root and root[1] == b"osm":
        return "osm" + _packing(path)
    if (root and root[1] == b"graphml") or path.suffix.lower() == ".graphml":
        return "graph"
    if path.name.lower().endswith(_OSM_SUFFIXES):
        raise damaged(path, "it does not begin as an OpenStreetMap file does")
    return "lines"


def open_unpacked(path: Path) -> IO[bytes]:
    """Open a file that may be packed with gzip or bzip2."""
    if packing := _packing(path):
        return cast("IO[bytes]", gzip.open(path) if packing == ".gz" else bz2.open(path))
    return path.open("rb")


def damaged(path: Path, reason: object) -> InputError:
    """Explain that a map cannot be read."""
    return InputError(
        f"{path.name}: the map is damaged or cut short ({str(reason)[:200]}).\n"
        "Download or export it again.",
        file=path,
    )


def unreadable(path: Path, error: OSError) -> InputError:
    """Explain that a map cannot be opened."""
    return InputError(f"{path}: cannot read it ({error.strerror}).\nCheck the path.", file=path)


def _packing(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(3)
    return ".gz" if start[:2] == b"\x1f\x8b" else ".bz2" if start == b"BZh" else ""
