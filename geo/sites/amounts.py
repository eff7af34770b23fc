"""Read a column of amounts: its decimal mark, its numbers, and the values that are not there."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from ...config.errors import InputError
from ...config.messages import listed, log, remark
from ..tables import Row, Table
from ..tables.cells import UNCALCULATED, Gap, Typed
from ..tables.durations import parse_duration
from ..tables.numbers import find_decimal_mark, is_ambiguous, parse_number
from ..tables.projections import Floats
from .columns import AMOUNTS
from .faults import Fault, Faults, shown
from .header_units import DISTANCES, TIMES, Column, stated_in
from .headers import Layout
from .vocabulary import BLANKS

_LARGEST = 1e15
#: What a retailer weighs. Where these are missing, the default would move the plan.
_WEIGHTS = ("trips", "demand")


def amount_column(table: Table, layout: Layout, field: str) -> Column:
    """Read what the header of `field` states, and refuse a unit that it cannot have."""
    header = table.header[layout.fields[field]]
    column = Column(field, stated_in(header), header, table.source, field in layout.chosen)
    flags = f'--column "{field}={header}"'
    if (unit := column.stated.misfit(field)) and not column.chosen:
        raise InputError(
            f'{table.source}: "{header}" says {unit}, which is no unit of {field}.\nCorrect the '
            f"header, take its numbers as they stand with {flags}, or leave them out with "
            f"--column {field}=.",
            file=table.file,
            key=field,
        )
    note = re.search(r"[(\[](.*[^\W\d].*)[)\]]", header)
    unread = note and set(stated_in(note[1]).rest) - {"per", "in", "a"}
    if unread and note and field in (*DISTANCES, *TIMES, "trips") and not column.chosen:
        log.warning(
            f'{table.source}: "{header}" is read as {field}, but "{note[1]}" is not understood. '
            f"Confirm it with {flags}, or leave it out with --column {field}=."
        )
    return column


def read_amounts(
    table: Table,
    layout: Layout,
    column: Column,
    retailers: Sequence[bool],
    faults: Faults,
    decimal_mark: str | None,
) -> Floats:
    """Return the numbers as they are written, with NaN where a cell is blank or faulty."""
    field, header = column.field, column.header
    cells = table.column(layout.fields[field])
    mark = decimal_mark or _decimal_mark(table, layout, field, cells)
    amounts = np.full(len(cells), math.nan)
    known: dict[str, float] = {}
    absent: list[int] = []
    for row, cell in enumerate(cells):
        try:
            if isinstance(cell, Typed):
                amounts[row] = _checked(cell.value, field)
            elif cell in known:
                amounts[row] = known[cell]
            elif cell.casefold() not in BLANKS:
                amounts[row] = known[cell] = _checked(_number(cell, column, mark), field)
            elif (cell or isinstance(cell, Gap)) and (retailers[row] or field not in _WEIGHTS):
                absent.append(row)
        except ValueError as error:
            faults[row].append(Fault.of(f"{header} {shown(cell)} {error}", field))
    _report_absent(table, column, {row: cells[row] for row in absent}, amounts, faults)
    return amounts


def _number(cell: str, column: Column, mark: str) -> float:
    minutes = parse_duration(cell, column.stated.measure) if column.field in TIMES else None
    if minutes is not None:
        return minutes / column.stated.factor(column.field)
    return parse_number(cell, mark)


def _checked(value: float, field: str) -> float:
    if value < 0:
        raise ValueError("is negative")
    if value > _LARGEST:
        raise ValueError("is too large")
    if field == "vehicles" and not value.is_integer():
        raise ValueError("is not a whole number")
    return value


def _report_absent(
    table: Table, column: Column, cells: dict[int, str], amounts: Floats, faults: Faults
) -> None:
    """A failed formula is a fault where it changes a retailer's weight among others."""
    field, header = column.field, column.header
    weighs = field in _WEIGHTS and not np.isnan(amounts).all()
    blank = []
    for row, cell in cells.items():
        shows = cell.shows if isinstance(cell, Gap) else cell
        if cell is UNCALCULATED:
            faults[row].append(Fault.of(f"{header} is a formula with no stored result", field))
        elif weighs and shows.startswith("#"):
            faults[row].append(Fault.of(f"{header} is the error value {shows}", field))
        elif field in _WEIGHTS or shows.startswith("#"):
            blank.append(f"row {table.rows[row].number} ({shows})")
    if blank:
        default = "1 trip" if field == "trips" else "blank"
        log.warning(f'{table.source}: "{header}" is taken as {default} in {listed(blank)}.')


def _decimal_mark(table: Table, layout: Layout, field: str, cells: list[str]) -> str:
    fields = layout.fields
    axes = () if "match" in fields else ("lat", "lon")  # `geocode` wrote those, not the user
    return settle_decimal_mark(
        table,
        table.header[fields[field]],
        cells,
        lambda cell: table.rows[cells.index(cell)],
        amounts=(table.column(fields[name]) for name in AMOUNTS if name in fields),
        positions=(table.column(fields[name]) for name in axes if name in fields),
        others=(table.column(index) for index in fields.values()),
    )


def settle_decimal_mark(
    table: Table,
    header: str,
    cells: list[str],
    row_of: Callable[[str], Row],
    *,
    amounts: Iterable[list[str]],
    positions: Iterable[list[str]] = (),
    others: Iterable[list[str]] = (),
) -> str:
    """Settle the likes of `1.200` by the column, the other amounts, the positions or the format.

    Positions are often pasted from a map, with points where their owner writes commas. So they
    are believed only where the column's own cells do not speak against them. The `others` are
    further columns, which are a last resort in a workbook.
    """
    texts = list(dict.fromkeys(cell for cell in cells if not isinstance(cell, Typed)))
    doubtful = [cell for cell in texts if is_ambiguous(cell)]
    if not doubtful:
        return "."
    example = doubtful[0]
    if table.sheet:  # a numeric cell has a point in any language
        written = chain.from_iterable(chain(amounts, positions))
        mark = find_decimal_mark(cell for cell in written if "," in cell)
        sure = mark is not None
        mark = mark or _evidence([texts], others)
    else:
        mark = _evidence([texts], amounts)
        sure = mark is not None
        mark = mark or _evidence(positions)
    mark = mark or (None if any("," in cell for cell in doubtful) else table.decimal_mark)
    foreign = table.decimal_mark is None and mark == "."
    row = row_of(example)
    if mark is None or (not sure and _looks_grouped(texts, doubtful, mark, foreign=foreign)):
        whole, part = re.split("[.,]", example)
        raise InputError(
            f"{table.where(row)}: {header} {shown(example)} is ambiguous; "
            f"write {whole}{part} or {whole}.{part}0.\n"
            "Or name the decimal mark with --decimal point or --decimal comma.",
            file=table.file,
            row=row.number,
            key="decimal",
        )
    (log.warning if not sure and (foreign or table.sheet) else remark)(
        f"{table.where(row)}: {header} {shown(example)} is read as "
        f"{parse_number(example, mark):g}, and its like in the same way; --decimal changes that."
    )
    return mark


def _evidence(*columns: Iterable[list[str]]) -> str | None:
    return find_decimal_mark(chain.from_iterable(chain(*columns)))


def _looks_grouped(texts: list[str], doubtful: list[str], mark: str, *, foreign: bool) -> bool:
    """Say whether `mark` may well stand between thousands after all.

    A program that writes `1.200` for 1.2 also writes `850.000`, never `850`. `foreign` is for a
    file whose delimiter suggests a decimal comma, though its positions have points.
    """
    marked = [cell for cell in doubtful if mark in cell]
    padded = [cell for cell in marked if cell.endswith("0")]
    bare = any(cell.isdigit() and len(cell) < 4 and cell != "0" for cell in texts)
    if foreign:
        return bare or len(padded) == len(doubtful) > 1
    return bare and bool(padded)
