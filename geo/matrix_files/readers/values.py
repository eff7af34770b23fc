"""Turn the text of many cells into numbers."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....config.errors import InputError
from ...sites.faults import shown
from ...sites.vocabulary import BLANKS
from ...tables.cells import Typed
from ...tables.delimited import clean_cell
from ...tables.durations import is_duration, parse_duration
from ...tables.numbers import find_decimal_mark, is_ambiguous, parse_number
from ...tables.projections import Floats
from ...tables.words import MINUTES, Unit
from ..captions import Measure
from ..request import file_of

NO_ROUTE = BLANKS | {"inf", "infinity", "∞", "x"}
_SMALL_UNIT = 0.1  # km or minutes: metres, feet and seconds, which come by the thousand


def timed(cells: Sequence[str]) -> list[str]:
    """Return the caption that cells such as `0:12:00` imply, to go after the written ones."""
    return ["minutes"] if any(map(is_duration, cells)) else []


def decimal_mark(cells: Sequence[str], usual: str | None, unit: Unit | None) -> str | None:
    """Settle `1,234` by a sample, or return None where it could be either.

    Args:
        usual: The mark that the file's delimiter suggests, or that earlier cells had.
        unit: Km that all look so are given to the metre. Metres that do are thousands.
    """
    if found := find_decimal_mark(cells):
        return found
    numbers = [cell for cell in cells if cell != "0" and cell.casefold() not in NO_ROUTE]
    marks = [mark for mark in ".," if any(mark in cell for cell in numbers)]
    if unit and unit.size < _SMALL_UNIT and len(marks) == 1:
        if usual is None and any(cell.isdigit() for cell in numbers):
            return "," if marks == ["."] else "."
        return usual
    for mark in marks:
        if all(mark in cell for cell in numbers):
            return mark
    return None if "," in marks else usual


def unmistakable(cell: str) -> str:
    """Write a sheet's numeric cell so that it keeps its value under any decimal mark."""
    return f"{cell.value:.4f}" if isinstance(cell, Typed) else cell


def sheet_mark(cells: Sequence[str]) -> str | None:
    """Settle a sheet's text cells. Numeric ones have a point in any language, so say nothing."""
    commas = [cell for cell in cells if "," in cell]
    if not commas:
        return "."
    numbers = [cell for cell in cells if cell != "0" and cell.casefold() not in NO_ROUTE]
    return find_decimal_mark(commas) or ("," if len(commas) == len(numbers) else None)


def plain_numbers(cells: pa.Array, mark: str | None) -> Floats | None:
    """Convert cells all at once, or return None if any of them needs a closer look."""
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        return None
    plain = pc.replace_substring(cells, ",", ".") if mark == "," else cells
    if pc.any(blank := pc.equal(plain, "")).as_py():
        plain = pc.if_else(blank, None, plain)
    try:
        return finite(pc.cast(plain, pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None


def to_numbers(
    cells: pa.Array,
    mark: str | None,
    where: Callable[[int], str],
    source: str,
    measure: Measure,
    row: int | None = None,
) -> Floats:
    """Convert cells, of which `where` names each. No route becomes NaN, and `0:12:00` a number."""
    if (numbers := plain_numbers(cells, mark)) is not None:
        return numbers
    numbers = np.full(len(cells), math.nan)
    for index, cell in enumerate(map(clean_cell, cells.to_pylist())):
        if cell.casefold() in NO_ROUTE:
            continue
        text = re.sub(r"\s*km$", "", cell)
        try:
            minutes = parse_duration(cell, measure.unit) if measure.kind == "time" else None
            size = (measure.unit or MINUTES).size
            numbers[index] = parse_number(text, mark) if minutes is None else minutes / size
        except ValueError as error:
            remedy = (
                "Or name the decimal mark with --decimal point or --decimal comma."
                if is_ambiguous(text)
                else "A cell holds a number, or is empty where there is no route."
            )
            raise InputError(
                f"{where(index)}: {shown(cell)} {error}.\n{remedy}", file=file_of(source), row=row
            ) from None
    return numbers


def finite(km: Floats) -> Floats:
    """Write no route as NaN where the file has infinity."""
    return np.where(km == np.inf, np.nan, km)
