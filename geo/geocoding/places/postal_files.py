"""Read postcodes with their positions: a GeoNames postal file, or a table of the user's."""

import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from ....config.errors import InputError
from ....config.files import file_and_sheet
from ...sites.coordinates import parse_coordinate
from ...sites.faults import shown
from ...sites.vocabulary import ADDRESS_PARTS, SYNONYMS, fold
from ...tables import limits, read_table
from ..match import GAZETTEER

_GEONAMES_LINE = re.compile(rb"(?:\xef\xbb\xbf)?[A-Z]{2}(?:\t[^\t\n]*){8}(?:\t-?[\d.]*){2}[\t\r\n]")
_HEADERS = {
    **SYNONYMS,
    **ADDRESS_PARTS,
    **{"lat": "lat", "lon": "lon", "accuracykm": "accuracy_km", "place": "town"},
    **{"placename": "town", "countrycode": "country", "statecode": "province"},
}
_REMEDY = "Give a postal file from download.geonames.org/export/zip, or a table of postcode,lat,lon"


class Entry(NamedTuple):
    """One row. A postcode has one for each of its towns."""

    country: str
    code: str
    town: str
    regions: tuple[str, ...]  # the name and code of its state, and the same of smaller divisions
    lat: float
    lon: float
    source: str
    radius_km: float = math.nan


def read_postcodes(path: Path) -> list[Entry]:
    """Return the rows that have a position."""
    file, sheet = file_and_sheet(path)
    lines = _geonames_lines(file)
    entries = list(_from_table(file, sheet) if lines is None else _from_geonames(lines, file))
    if not entries:
        raise _refusal(file, "has no postcode with a position")
    return entries


def _geonames_lines(path: Path) -> list[str] | None:
    """Return the lines of a GeoNames file, zipped or not, or None for any other file."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                texts = [name for name in archive.namelist() if name.lower().endswith(".txt")]
                data = b"".join(_if_geonames(archive.open(name), path) for name in texts)
        else:
            data = _if_geonames(path.open("rb"), path)
        return data.decode("utf-8-sig").split("\n") if data else None
    except UnicodeError as error:
        raise _refusal(path, "is not saved as UTF-8") from error
    except OSError as error:
        raise _refusal(path, f"cannot be read ({error.strerror or error})") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _refusal(path, f"is damaged ({error})") from error


def _if_geonames(opened: IO[bytes], path: Path) -> bytes:
    with opened as file:
        start = file.read(2000)
        if not _GEONAMES_LINE.match(start + b"\n"):
            return b""
        data = start + file.read(limits.FILE_BYTES)
    limits.require_within(len(data), limits.FILE_BYTES, "bytes", path.name)
    return data + b"\n"


def _from_geonames(lines: Iterable[str], path: Path) -> Iterator[Entry]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            country, code, town, *regions, lat, lon = line.rstrip("\r").split("\t")[:11]
            if len(regions) != 6:
                raise ValueError("it has too few fields")
            if lat or lon:
                yield Entry(country, code, town, tuple(regions), *_position(lat, lon), GAZETTEER)
        except ValueError as error:
            raise _refusal(path, f"cannot be read: {error}", number) from error


def _from_table(path: Path, sheet: str | None) -> Iterator[Entry]:
    def recognise(cells: Sequence[str]) -> int:
        return sum(fold(cell) in _HEADERS for cell in cells)

    table = read_table(path, recognise, sheet=sheet)
    fields = [_HEADERS.get(fold(header)) for header in table.header]
    needed = ["postcode"] if table.points else ["postcode", "lat", "lon"]
    if missing := [field for field in needed if field not in fields]:
        raise _refusal(path, f"has no column `{missing[0]}`")
    for index, row in enumerate(table.rows):
        cells = dict(reversed(list(zip(fields, row.cells, strict=True))))
        lat, lon = map(str, table.points[index]) if table.points else (cells["lat"], cells["lon"])
        if not cells["postcode"] or {lat, lon} <= {"", "nan"}:
            continue
        try:
            if row.beyond:
                raise ValueError("it has more cells than the header")
            position = _position(lat, lon)
            radius_km = _radius(cells.get("accuracy_km", ""))
        except ValueError as error:
            raise _refusal(path, f"cannot be read: {error}", row.number) from error
        country, town, state = (cells.get(field, "") for field in ("country", "town", "province"))
        yield Entry(
            country, cells["postcode"], town, (state, state), *position, path.name, radius_km
        )


def _position(lat: str, lon: str) -> tuple[float, float]:
    try:
        north, east = parse_coordinate(lat, "lat"), parse_coordinate(lon, "lon")
    except ValueError:
        north = east = math.nan
    if not (abs(north) <= 90 and abs(east) <= 180):
        raise ValueError(f"{shown(lat)} and {shown(lon)} are no latitude and longitude")
    return north, east


def _radius(text: str) -> float:
    if text and not re.fullmatch(r"\d{1,5}([.,]\d+)?", text):
        raise ValueError(f"accuracy_km {shown(text)} is no distance")
    return float(text.replace(",", ".") or "nan")


def _refusal(path: Path, fault: str, row: int | None = None) -> InputError:
    where, remedy = (f"{path.name}, row {row}", "Correct or delete it") if row else (path, _REMEDY)
    return InputError(f"{where}: {fault}.\n{remedy}.", file=path, row=row, key="postcodes")
