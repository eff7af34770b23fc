"""Say how a table was read, and warn of columns that may have been meant for us."""

import re
from collections.abc import Mapping

import pandas as pd

from ...config.messages import counted, listed, log, remark
from ..tables.columns_read import note_columns
from ..tables.words import fold
from . import meanings
from .axes import lon_comes_first, turned_hemisphere
from .cells import SiteParser
from .columns import AMOUNTS, FIELDS, POSITIONS
from .header_units import TIMES
from .vocabulary import HINTS, role_in

_DEGREES = re.compile(r"-?\d{1,3}[.,]\d{3,}")
_MOST_LISTED = 12


def explain(parser: SiteParser, adopted: Mapping[int, str | None], distance_unit: str) -> None:
    """Say which header became which column, with its unit, and which are only passed through.

    Args:
        adopted: For each column that may name other sites: what it was taken as, or None.
        distance_unit: That of a limit whose header states none.
    """
    table, layout = parser.table, parser.layout
    used = {index: field for field, index in layout.fields.items()}
    used |= {index: field for index, field in adopted.items() if field}
    parts = [_meaning(parser, index, used[index], distance_unit) for index in sorted(used)]
    address = [index for group in layout.address for index in group]
    if address and address != [layout.fields.get("address")]:
        parts.append(" + ".join(f'"{table.header[index]}"' for index in address) + " as address")
    if table.points is not None:
        parts.append("its points as positions")
    note_columns(table, dict.fromkeys(address, "address") | used, FIELDS)
    passed = [index for index in range(len(table.header)) if index not in {*used, *address}]
    sentences = [f"{table.source}: read {', '.join(parts)}."]
    if parser.numbered:
        sentences.append("It has no ids, so its rows are numbered.")
    if passed:
        names = [table.header[index] for index in passed]
        sentences.append(f"Only passed through: {listed(names, _MOST_LISTED)}.")
    remark(" ".join(sentences))
    _warn_of_near_misses(parser, passed, adopted)


def _meaning(parser: SiteParser, index: int, field: str, distance_unit: str) -> str:
    header = parser.table.header[index]
    unit = next((c.stated.described() for c in parser.amounts if c.field == field), "")
    if field == "max_round_trip":
        unit = unit or distance_unit
    elif field in TIMES:
        unit = unit or "minutes"
    elif field == "position" and lon_comes_first(header):
        unit = "longitude first"
    elif field in ("lat", "lon") and turned_hemisphere(header, field):
        unit = "degrees south" if field == "lat" else "degrees west"
    named = field if fold(header) == fold(field) else f'"{header}" as {field}'
    return f"{named} ({unit})" if unit else named


def _warn_of_near_misses(
    parser: SiteParser, passed: list[int], adopted: Mapping[int, str | None]
) -> None:
    table, layout = parser.table, parser.layout
    settled = {*layout.fields, *layout.chosen}
    settled.update(field for fields in adopted.values() for field in (fields or "").split(" and "))
    placed = table.points is not None or settled & set(POSITIONS)
    if placed:
        settled |= set(POSITIONS)
    if layout.address:
        settled.add("address")
    flags, degrees = [], []
    if not placed and (axes := meanings.projected_axes(table, passed)):
        x, y = table.header[axes["x"]], table.header[axes["y"]]
        flags.append(f'"{x}" and "{y}" with their coordinate system, as in --crs EPSG:32647')
        passed = [index for index in passed if index not in axes.values()]
    for index in passed:
        header, cells = table.header[index], meanings.sample(table, index)
        field = _near(parser, index, cells) if cells else None
        if index in adopted and cells and field is None:
            field = meanings.referring(header)
        if field and field not in settled:
            flags.append(f'"{header}" with --column "{field}={header}"')
        elif cells and 2 * sum(bool(_DEGREES.fullmatch(cell)) for cell in cells) > len(cells):
            degrees.append(f'"{header}"')
    if len(degrees) == 2 and not placed:
        flags.append(f"{' and '.join(degrees)} with --column lat=HEADER --column lon=HEADER")
    if flags:
        log.warning(
            f"{table.source}: not used, though perhaps meant for the study. "
            f"Use {listed(flags, _MOST_LISTED, '; ')}."
        )


def _near(parser: SiteParser, index: int, cells: list[str]) -> str | None:
    header = parser.table.header[index]
    if HINTS.get(meanings.bare(header)) == "role":
        roles = set(map(role_in, set(parser.table.column(index))))
        return "role" if roles - {None, "retailer"} else None
    field = meanings.suggested(header)
    if field in AMOUNTS and not any(re.match(r"\W{0,2}\d", cell) for cell in cells):
        return field if meanings.plain_amount(header) else None
    if field == "id" and 2 * len(set(cells)) <= len(cells):
        return None
    return field


def count_roles(sites: pd.DataFrame, depots: int = 0) -> None:
    """Say how many sites have each role. `depots` were called so, and not marked as today's."""
    roles = sites["role"].value_counts()
    parts = [
        counted(int(roles.get("facility", 0)), "facility", "facilities"),
        counted(int(roles.get("retailer", 0)), "retailer"),
        counted(int(roles.get("candidate", 0)), "candidate"),
    ]
    current = int(sites["current_dc"].sum())
    text = f"{counted(len(sites), 'site')}: {', '.join(parts)}; {counted(current, 'current DC')}."
    if depots and not current:
        text += (
            ' Depots and warehouses are candidates; put "yes" in a column current_dc for today\'s.'
        )
    remark(text)
