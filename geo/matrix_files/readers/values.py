"""Turn the text of many cells into km."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....config.errors import InputError
from ...sites.faults import shown
from ...sites.vocabulary import BLANKS
from ...tables.delimited import clean_cell
from ...tables.numbers import find_decimal_mark, parse_number
from ...tables.projections import Floats

NO_ROUTE = BLANKS | {"inf", "infinity", "∞"}


def decimal_mark(cells: Sequence[str], usual: str | None) -> str | None:
    """Settle `1,234` by a sample. Where every distance looks so, they are given to the metre."""
    if found := find_decimal_mark(cells):
        return found
    numbers = [cell for cell in cells if cell != "0" and cell.casefold() not in NO_ROUTE]
    for mark in ".,":
        if numbers and all(mark in cell for cell in numbers):
            return mark
    return None if any("," in cell for cell in cells) else usual


def to_km(cells: pa.Array, mark: str | None, where: Callable[[int], str]) -> Floats:
    """Convert plain numbers all at once, and anything else one by one. No route becomes NaN."""
    plain = cells
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        return _one_by_one(cells, mark, where)
    if mark == ",":
        plain = pc.replace_substring(cells, ",", ".")
    try:
        km = pc.cast(pc.if_else(pc.equal(plain, ""), None, plain), pa.float64())
    except pa.ArrowInvalid:
        return _one_by_one(cells, mark, where)
    return finite(km.to_numpy(zero_copy_only=False))


def finite(km: Floats) -> Floats:
    """Write no route as NaN where the file has infinity."""
    return np.where(km == np.inf, np.nan, km)


def _one_by_one(cells: pa.Array, mark: str | None, where: Callable[[int], str]) -> Floats:
    km = np.full(len(cells), math.nan)
    for index, cell in enumerate(map(clean_cell, cells.to_pylist())):
        if cell.casefold() not in NO_ROUTE:
            try:
                km[index] = parse_number(cell.removesuffix("km").strip(), mark)
            except ValueError as error:
                raise InputError(
                    f"{where(index)}: {shown(cell)} {error}.\n"
                    "A cell holds km, or is empty where there is no route."
                ) from None
    return km
