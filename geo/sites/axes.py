"""What the header of a position says: the order, the hemisphere, the unit and the system."""

import math
import re

from ...config.errors import InputError
from ..tables import Table
from ..tables.projections import Floats, find_crs
from ..tables.words import stated_unit, words_of
from .meanings import sample
from .vocabulary import SYNONYMS

_AXIS_WORDS = {"lat": "lat", "y": "lat", "n": "lat", "north": "lat"}
_AXIS_WORDS |= {"lon": "lon", "x": "lon", "e": "lon", "east": "lon", "w": "lon"}
_LON_FIRST = re.compile(r"(lon|long|lng|longitude)(lat|latitude)|xy")
_HEMISPHERES = {
    "lat": ({"s", "south", "süd", "sud", "sur"}, {"n", "north"}),
    "lon": ({"w", "west", "ouest", "oeste"}, {"e", "east"}),
}
_METRES_IN_KM = 1000


def lon_comes_first(header: str) -> bool:
    """Read the order in `lon/lat` or `Coordinates (x, y)`. Brackets outrank the rest."""
    for text in (*re.findall(r"[(\[](.*)[)\]]", header), header):
        for word in words_of(text):
            if _LON_FIRST.fullmatch(word):
                return True
            if axis := _AXIS_WORDS.get(SYNONYMS.get(word, word)):
                return axis == "lon"
    return False


def turned_hemisphere(header: str, axis: str) -> bool:
    """Say whether a header counts south or west, as `Longitude (°W)` does and `(E/W)` does not."""
    words = set(words_of(header))
    turned, usual = _HEMISPHERES[axis]
    signed = any(word.startswith(("neg", "minus")) for word in words)
    return bool(words & turned) and not words & usual and not signed


def stated_crs(table: Table, columns: list[int]) -> str | None:
    """Return the system in a header (`X (EPSG:3067)`) or in the cells (`SRID=3067;POINT…`)."""
    texts = [table.header[column] for column in columns]
    if len(columns) == 1 and any("SRID" in cell.upper() for cell in sample(table, columns[0])):
        texts += table.column(columns[0])
    found = (re.search(r"(?i)(?:EPSG|SRID)[\W_]?(\d{4,6})", text) for text in texts)
    codes = sorted({match[1] for match in found if match})
    if len(codes) > 1:
        raise InputError(
            f"{table.source}: its positions are in both EPSG:{codes[0]} and EPSG:{codes[1]}.\n"
            "Export them in one coordinate system.",
            file=table.file,
            key="crs",
        )
    return f"EPSG:{codes[0]}" if codes else None


def to_stated_units(
    table: Table, columns: list[int], north: Floats, east: Floats, crs: str | None
) -> tuple[Floats, Floats]:
    """Turn radians into degrees, and km or feet into the unit of the projected system."""
    header = table.header[columns[0]] if columns else ""
    factor = 1.0
    if {"rad", "radian", "radians"} & set(words_of(header)):
        factor = math.degrees(1)
    elif (unit := stated_unit(header)) and unit.kind == "distance":
        if not crs or not find_crs(crs).is_projected:
            raise InputError(
                f'{table.source}: "{header}" is in {unit.name}, not degrees.\nName its coordinate '
                "system, as in --crs EPSG:32647. With --matrix, --column position= does without.",
                file=table.file,
                key="crs",
            )
        factor = unit.size * _METRES_IN_KM / find_crs(crs).axis_info[0].unit_conversion_factor
        factor = 1 if math.isclose(factor, 1, rel_tol=1e-4) else factor  # the survey foot
    return north * factor, east * factor
