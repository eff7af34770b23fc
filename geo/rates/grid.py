"""Turn a grid of weights by distances into the list of rates that it stands for."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...config.errors import InputError
from ...config.messages import remark
from ..records import Schema
from ..sites.header_units import stated_in
from ..tables import Row, Table
from ..tables.words import LOADS, UNITS, folded, words_of
from .bands import parse_band

#: Stands in a list for a cell of a grid that has no price.
NO_PRICE = "no price"

_LOAD_WORDS = {*LOADS, *folded("weight weights load gewicht poids peso size")}
_DISTANCE_WORDS = {word for word, unit in UNITS.items() if unit.kind == "distance"}
_DISTANCE_WORDS |= set(folded("distance distances entfernung distancia"))
_PER_UNIT = re.compile(r"(?i)(?:\bper|\bpro|\bje|\bpar|/)[\s_]*((?:100\s*)?)([^\W_]+)")
_CHARGES = ("minimum", "per_shipment", "per_unit", "per_distance")


def band_columns(header: Sequence[str]) -> list[int]:
    """Return the columns whose headers are bands."""
    found = []
    for index, cell in enumerate(header):
        with suppress(ValueError):
            if cell and parse_band(cell, "."):
                found.append(index)
    return found


def grid_as_list(table: Table, schema: Schema, title: str) -> Table:
    """Give each cell a row, which keeps the number of the grid's row.

    A cell is the price of a shipment, unless the corner or the `title` says `per kg` or the like.
    A row or a column such as `minimum` holds for the cells above or beside it.
    """
    across = band_columns(table.header)
    meant = {i: found[0] for i, name in enumerate(table.header) if (found := schema.meaning(name))}
    labels = [
        i for i in range(across[0]) if meant.get(i, "max_load") in ("max_load", "max_distance")
    ]
    if not labels:
        raise _refusal(table, "the grid has no column of bands to the left of its prices")
    down = labels[-1]
    corner = table.header[down]
    beside = [i for i in range(len(table.header)) if i != down and i not in across]
    kinds = [schema.meaning(row.cells[down]) for row in table.rows]
    extra = [(row, kind[0]) for row, kind in zip(table.rows, kinds, strict=True) if kind]
    extra = [(row, field) for row, field in extra if field in _CHARGES]
    rows = [row for row in table.rows if all(row is not other for other, _ in extra)]
    per = next((m for m in _PER_UNIT.finditer(f"{corner} {title}") if _is_per(m, corner)), None)
    axes = _PER_UNIT.sub(lambda m: "" if _is_per(m, corner) else m[0], corner)
    loads_down = _loads_run_down(table, axes, [row.cells[down] for row in rows], across)
    words = words_of(f"{axes} {_PER_UNIT.sub('', title)}")
    load = next((word for word in words if word in LOADS), "")
    distance = next((word for word in words if word in UNITS and word in _DISTANCE_WORDS), "")
    ends = [f"max_load {load}".strip(), f"max_distance {distance}".strip()]
    price = f"per {per[1]}{per[2]}" if per else "per_shipment"
    names = list(dict.fromkeys(row.cells[down] for row, _ in extra))
    header = [*(ends if loads_down else ends[::-1]), price, *names]
    header += [table.header[index] for index in beside]
    groups = [index for index in beside if meant.get(index) in ("service", "leg", "from", "to")]

    def charge(name: str, row: Row, column: int) -> str:
        for other, _ in extra:
            if other.cells[down] == name and all(
                other.cells[index] in ("", row.cells[index]) for index in groups
            ):
                return other.cells[column]
        return ""

    listed = [
        Row(
            row.number,
            [
                *(row.cells[down], table.header[column], row.cells[column] or NO_PRICE),
                *(charge(name, row, column) for name in names),
                *(row.cells[index] for index in beside),
            ],
            row.beyond,
        )
        for row in rows
        for column in across
    ]
    first, second = ("loads", "distances") if loads_down else ("distances", "loads")
    remark(
        f"{table.source}: read as a grid, with {first} down and {second} across. Each cell is a "
        f"price {price.replace('_', ' ')}."
    )
    return replace(table, header=header, rows=listed)


def _is_per(found: re.Match[str], corner: str) -> bool:
    """In `km / kg` the slash parts the axes. In `USD/kg` it says what a price is for."""
    word = found[2].casefold()
    if word not in LOADS and word not in _DISTANCE_WORDS - {"distance"}:
        return False
    before = found.string[: found.start()]
    is_priced = stated_in(before).currency or found.start() > len(corner)
    return not found[0].startswith("/") or bool(is_priced)


def _loads_run_down(table: Table, corner: str, labels: list[str], across: list[int]) -> bool:
    """Go by the units of the bands, or else by the first of the corner's words."""

    def kinds(texts: Sequence[str]) -> list[bool]:
        words = words_of(re.sub(r"\d", " ", " ".join(texts)))
        return [word in _LOAD_WORDS for word in words if word in _LOAD_WORDS | _DISTANCE_WORDS]

    above = [not is_load for is_load in kinds([table.header[index] for index in across])]
    if not (found := kinds(labels) or above or kinds([corner])):
        raise _refusal(table, "it is not clear whether the grid's rows are loads or distances")
    return found[0]


def _refusal(table: Table, reason: str) -> InputError:
    return InputError(
        f"{table.source}: {reason}.\nPut the bands of weight in its first column, under a header "
        "such as `weight (kg)`, and the bands of distance above the prices.",
        file=table.file,
        key="rates",
    )
