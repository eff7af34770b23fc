"""Find each row's position in WGS 84, from whichever columns hold it."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...config.errors import InputError
from ..tables import Table
from ..tables.projections import Floats, find_crs, own_crs, to_degrees
from .axes import lon_comes_first, stated_crs, to_stated_units, turned_hemisphere
from .coordinates import parse_coordinate, parse_pair
from .faults import Fault, Faults, shown
from .headers import Layout
from .vocabulary import BLANKS

_AXES = ("lat", "lon")


def read_positions(
    table: Table, layout: Layout, crs: str | None, faults: Faults
) -> tuple[Floats, Floats, bool]:
    """Return latitudes, longitudes, and whether `crs` bore on them, now or in an earlier step.

    They are NaN where a row has no position or a faulty one.
    """
    fields = layout.fields
    converted = table.points is not None or "match" in fields
    if table.points is not None:
        north, east = np.array(table.points, dtype=float).reshape(-1, 2).T
    else:
        north, east = _written_positions(table, fields, faults)
        crs = own_crs(stated_crs(table, _columns(fields)), crs, table.source)
        north, east = to_stated_units(table, _columns(fields), north, east, crs)
        if crs and _columns(fields) and not converted and _is_in(crs, north, east, fields):
            (north, east), converted = to_degrees(east, north, crs), True
    _require_degrees(table, north, east)
    for row in np.flatnonzero((np.abs(north) > 90) | (np.abs(east) > 180)).tolist():
        lat, lon = north[row], east[row]
        if abs(lat) <= 90 and 180 < lon <= 360:  # the Pacific convention
            east[row] -= 360
            continue
        swapped = abs(lat) <= 180 and abs(lon) <= 90
        reason = "latitude and longitude seem swapped" if swapped else "that is not on Earth"
        faults[row].append(Fault.of(f"the position is {lat:.10g}, {lon:.10g}: {reason}", "lat"))
        north[row] = east[row] = math.nan
    return north, east, converted


def _columns(fields: dict[str, int]) -> list[int]:
    """Return the one column of positions, or that of north and that of east, or none."""
    return [fields[name] for name in ("lat", "lon", "position", "y", "x") if name in fields]


def _written_positions(table: Table, fields: dict[str, int], faults: Faults) -> Floats:
    positions = np.full((2, len(table.rows)), math.nan)
    north, east = positions
    columns = _columns(fields)
    headers = [table.header[column] for column in columns]
    lon_first = len(columns) == 1 and lon_comes_first(headers[0])
    for index, row in enumerate(table.rows if columns else ()):
        cells = [row.cells[column] for column in columns]
        try:
            north[index], east[index] = _position(cells, headers, lon_first)
        except _Unreadable as error:
            if any(cell.casefold() not in BLANKS for cell in cells):
                faults[index].append(error.args[0])
    for values, axis, column in zip(positions, _AXES, (columns * 2)[:2], strict=False):
        if turned_hemisphere(table.header[column], axis):
            _turn(values, table, column)
    return positions


class _Unreadable(Exception):
    """Holds the `Fault` of a position."""


def _position(cells: list[str], headers: list[str], lon_first: bool) -> Sequence[float]:
    values = []
    for cell, header, axis in zip(cells, headers, _AXES, strict=False):
        if cell.casefold() in BLANKS:
            reason = f"{header} is blank, so the position is only half given"
            raise _Unreadable(Fault.of(reason, axis))
        try:
            if len(cells) == 1:
                return parse_pair(cell, lon_first=lon_first)
            values.append(parse_coordinate(cell, axis))
        except ValueError as error:
            raise _Unreadable(Fault.of(f"{header} {shown(cell)} {error}", axis)) from None
    return values


def _turn(values: Floats, table: Table, column: int) -> None:
    """Make degrees south or west negative, unless the cells have a sign or letter for that."""
    plain = np.array([not re.search("[A-Za-z]", cell) for cell in table.column(column)], bool)
    if (values[plain] < 0).any() and (values[plain] > 0).any():
        raise InputError(
            f'{table.source}: "{table.header[column]}" counts south or west, yet some of its '
            "numbers are negative and others not.\nWrite south and west as negative numbers, and "
            "take the compass letter out of the header.",
            file=table.file,
            key=table.header[column],
        )
    values[plain] = -np.abs(values[plain])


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
            "Otherwise look for lost decimal marks. "
            "With --matrix, --column position= does without them.",
            file=table.file,
            row=table.rows[first].number,
            key="crs",
        )
