"""Find each row's position in WGS 84, from whichever columns hold it."""

import math

import numpy as np

from ...config.errors import InputError
from ..tables import Table
from ..tables.projections import Floats, find_crs, to_degrees
from .coordinates import parse_coordinate, parse_pair
from .faults import Faults, shown
from .headers import Layout
from .vocabulary import BLANKS, fold


def read_positions(
    table: Table, layout: Layout, crs: str | None, faults: Faults
) -> tuple[Floats, Floats]:
    """Return latitudes and longitudes, NaN where a row has none or a faulty one."""
    fields = layout.fields
    if table.points is not None:
        north, east = np.array(table.points, dtype=float).reshape(-1, 2).T
    else:
        north, east = _written_positions(table, fields, faults)
        if crs and "match" not in fields and _is_in(crs, north, east, fields):
            north, east = to_degrees(east, north, crs)
    _require_degrees(table, north, east)
    for row in np.flatnonzero((np.abs(north) > 90) | (np.abs(east) > 180)).tolist():
        lat, lon = north[row], east[row]
        if abs(lat) <= 90 and 180 < lon <= 360:  # the Pacific convention
            east[row] -= 360
            continue
        swapped = abs(lat) <= 180 and abs(lon) <= 90
        reason = "latitude and longitude seem swapped" if swapped else "that is not on Earth"
        faults[row].append(f"the position is {lat:.10g}, {lon:.10g}: {reason}")
        north[row] = east[row] = math.nan
    return north, east


def _written_positions(table: Table, fields: dict[str, int], faults: Faults) -> Floats:
    positions = np.full((2, len(table.rows)), math.nan)
    columns = [fields[name] for name in ("lat", "lon", "position", "y", "x") if name in fields]
    headers = [table.header[column] for column in columns]
    for index, row in enumerate(table.rows):
        cells = [row.cells[column] for column in columns]
        if any(cell.casefold() not in BLANKS for cell in cells):
            try:
                positions[:, index] = _position(cells, headers)
            except ValueError as error:
                faults[index].append(str(error))
    lon_first = len(columns) == 1 and fold(headers[0]).startswith(("lon", "lng", "xy"))
    return positions[::-1] if lon_first else positions


def _position(cells: list[str], headers: list[str]) -> list[float]:
    values: list[float] = []
    for cell, header, axis in zip(cells, headers, ("lat", "lon"), strict=False):
        if cell.casefold() in BLANKS:
            raise ValueError(f"{header} is blank, so the position is only half given")
        try:
            values += parse_pair(cell) if len(cells) == 1 else [parse_coordinate(cell, axis)]
        except ValueError as error:
            raise ValueError(f"{header} {shown(cell)} {error}") from None
    return values


def _is_in(crs: str, north: Floats, east: Floats, fields: dict[str, int]) -> bool:
    """One --crs serves several files, so `lat` and `lon` that are plainly degrees stay degrees."""
    projected = find_crs(crs).is_projected
    return not projected or "x" in fields or _mostly_beyond_degrees(north, east)


def _mostly_beyond_degrees(north: Floats, east: Floats) -> bool:
    beyond = (np.abs(north) > 360) | (np.abs(east) > 360)
    return bool(2 * beyond.sum() > np.count_nonzero(~np.isnan(north)))


def _require_degrees(table: Table, north: Floats, east: Floats) -> None:
    if _mostly_beyond_degrees(north, east):
        first = int(np.argmax((np.abs(north) > 360) | (np.abs(east) > 360)))
        raise InputError(
            f"{table.where(table.rows[first])}: the position {north[first]:.10g}, "
            f"{east[first]:.10g} is not in degrees, nor are most others.\n"
            "If they are projected, name their coordinate system, as in --crs EPSG:32647. "
            "Otherwise look for lost decimal marks."
        )
