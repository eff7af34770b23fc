"""The square layout: ids along the top and down the side."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ....config.errors import InputError
from ....config.messages import listed, remark
from ...tables import Row, limits
from ...tables.delimited import clean_cell
from ...tables.numbers import plain_digits
from ...tables.projections import Floats
from ...tables.table import header_index
from ..captions import Measure, end_of_rows, ends_in, loosely, measure_under
from ..request import Found, file_of
from .values import NO_ROUTE, plain_numbers, to_numbers

#: In place of the column of ids, where the rows have none and follow the order of the columns.
_NO_SIDE = -1


class RowBatch(NamedTuple):
    """Some rows of equal length: their numbers, and all their cells as they stand in the file."""

    numbers: Sequence[int]
    cells: pa.Array


class Header(NamedTuple):
    """The first row of a square table.

    Attributes:
        names: Its cells.
        side: The column of the rows' ids, or `_NO_SIDE`.
        kept: The columns of numbers.
        triangular: Each row is one cell longer than the last, and the rest is empty.
    """

    names: list[str]
    side: int
    kept: list[int]
    triangular: bool

    @property
    def corner(self) -> str:
        return " ".join(self.names[: self.side + 1]).strip()

    def cells_of(self, rows: Sequence[Row]) -> list[str]:
        """Return the cells of some rows that should be numbers."""
        return [row.cells[i] for row in rows for i in self.kept if i < len(row.cells)]


def find_header(head: Sequence[Row]) -> int:
    """Choose the row that names most of the ids below it, else the first that is no title."""
    for index, row in enumerate(head):
        if _lacks_side(row.cells, head[index + 1 :]):
            return index
    sides = [row.cells[_first_filled(row)] for row in head]
    named = [len(set(row.cells) & set(sides[index + 1 :])) for index, row in enumerate(head)]
    best = named.index(max(named))
    return best if 2 * named[best] >= len(head) - best else header_index(head, lambda _cells: 0)


def read_header(head: Sequence[Row], source: str) -> Header:
    """`head` is the header, and some of the rows below it as a sample."""
    header, *sample = head
    names = header.cells
    if _lacks_side(names, sample):
        return Header(names, _NO_SIDE, [i for i, name in enumerate(names) if name], False)
    if sample and all(len(row.cells) == len(names) + 1 for row in sample) and names[0]:
        names = ["", *names] if sample[0].cells[0] in names else names  # R leaves out the corner
    side = _side(names, sample)
    kept = [i for i, name in enumerate(names) if name and i != side and not _is_text(sample, i)]
    if side > min(map(_first_filled, sample), default=0) and names[side].casefold() != "id":
        kept = [i for i in kept if i > side]  # codes that stand before the names
    limits.require_within(len(kept), limits.COLUMNS, "columns", source)
    _require_ids(names[side:], [row.cells[side:] for row in sample], source, header.number)
    steps = np.diff([len(row.cells) for row in sample])
    return Header(names, side, kept, triangular=len(steps) > 1 and bool((steps == 1).all()))


def _is_zero(cell: str) -> bool:
    return bool(re.fullmatch(r"0[0.,:]*([eE][+-]?0+)?( ?km)?", plain_digits(cell)))


def _lacks_side(names: list[str], sample: Sequence[Row]) -> bool:
    """Without row labels, as pandas writes with `index=False`, the diagonal starts at once."""
    kept = [i for i, name in enumerate(names) if name]
    rows = [row.cells for row in sample]
    if not 2 <= len(rows) <= len(kept):
        return False
    if any(len(c) <= kept[-1] or any(c[: kept[0]] + c[kept[-1] + 1 :]) for c in rows):
        return False
    diagonal = [cells[own] for cells, own in zip(rows, kept, strict=False)]
    empty = all(_is_zero(cell) or cell.casefold() in NO_ROUTE for cell in diagonal)
    constant = len(rows) > 2 and len(set(diagonal)) == 1  # such as 9999
    return (empty or constant) and loosely(diagonal[0]) not in [loosely(names[i]) for i in kept[1:]]


def _side(names: list[str], sample: Sequence[Row]) -> int:
    """Of `code, name, …`, the ids are in the column whose cells head the other columns."""
    folded = [name.casefold() for name in names]
    usual = folded.index("id") if "id" in folded else min(map(_first_filled, sample), default=0)

    def heading(column: int) -> int:
        cells = {row.cells[column] for row in sample if column < len(row.cells)}
        return len((cells - {""}) & set(names[column + 1 :]))

    if heading(usual):
        return usual
    texts = (i for i in range(min(len(names), usual + 4)) if _is_text(sample, i))
    return next((i for i in texts if 2 * heading(i) > len(sample)), usual)


def _require_ids(names: list[str], rows: list[list[str]], source: str, row: int) -> None:
    """Refuse a first row of distances: it starts with the 0 from the first site to itself."""
    numbers = [name.replace(",", ".") for name in names[1:] if name]
    if not all(number.replace(".", "", 1).isdecimal() for number in numbers):
        return
    whole = all(float(number).is_integer() for number in numbers)
    bare = _is_zero(names[0]) and (not whole or len(set(numbers)) < len(numbers))
    diagonal = ["".join(cells[i : i + 1]) for i, cells in enumerate([names, *rows], 1)]
    if bare or (len(rows) > 1 and all(map(_is_zero, diagonal))):
        raise InputError(
            f"{source}: has no ids. Where they should be, its first row holds {listed(names, 6)}."
            "\nAdd a first row and a first column with the sites' ids.",
            file=file_of(source),
            row=row,
        )


def read_square(
    source: str, header: Header, body: Iterable[RowBatch], mark: str | None, captions: Sequence[str]
) -> Found:
    """Read `body`. `captions` are the titles above the table and its sheet's name."""
    columns = [header.names[i] for i in header.kept]
    ids: list[str] = []
    buffer = bytearray()  # grows in place, so the matrix is never held twice
    corner = header.corner
    measure = measure_under([corner, *captions])
    for block in body if columns else ():
        for sites, values in _converted(source, header, block, mark, measure):
            # pandas puts the name of the columns in the corner, and that of the rows below it.
            if not ids and ends_in(sites[0]) and np.isnan(values[: len(columns)]).all():
                corner = f"{sites[0]} \\ {corner}"
                sites, values = sites[1:], values[len(columns) :]
            buffer += values.data
            ids += sites
        limits.require_within(len(ids) * len(columns), limits.MATRIX_CELLS, "distances", source)
    if header.side == _NO_SIDE:
        ids = rows_as_columns(columns, len(ids), source)
    values = np.frombuffer(buffer, dtype=float).reshape(len(ids), len(columns))
    table = pd.DataFrame(values, index=ids, columns=columns, copy=False)
    return captioned(source, table, corner, captions)


def rows_as_columns(columns: list[str], rows: int, source: str) -> list[str]:
    """Return the ids of rows that have none, if there is one row for each column."""
    if rows != len(columns):
        raise InputError(
            f"{source}: has {len(columns):,} columns, and {rows:,} rows without ids.\n"
            "Start each row with the id of its origin.",
            file=file_of(source),
        )
    remark(f"{source}: its rows have no ids, and are taken in the order of its columns.")
    return columns


def captioned(source: str, table: pd.DataFrame, corner: str, captions: Sequence[str]) -> Found:
    """Obey what the corner and the titles say of a square table's unit and direction."""
    kind, unit = measure_under([corner, *captions])
    rows = end_of_rows(corner, captions)
    if rows is None and ends_in(corner) == ["to"] and not table.equals(table.T):
        raise InputError(
            f'{source}: its corner says "{corner}", which could head the rows or the columns.\n'
            'Write "From \\ To" there if the rows are origins, and "To \\ From" if they are '
            "destinations.",
            file=file_of(source),
        )
    if rows == "to":
        table = table.T
    how = "rows as destinations" if rows == "to" else "rows as origins"
    return Found(source, table, table, unit, kind, (how,))


def _converted(
    source: str, header: Header, block: RowBatch, mark: str | None, measure: Measure
) -> Iterator[tuple[list[str], Floats]]:
    """Yield ids with their rows' numbers: of the whole block if it is plain, else row by row."""
    numbers, cells = block
    length = len(cells) // len(numbers)
    width = max(i for i, name in enumerate(header.names) if name) + 1
    side, unlabelled = max(header.side, 0), header.side == _NO_SIDE
    if len(numbers) > 1 and length == width:
        starts = np.arange(0, len(cells), length)
        sites = [clean_cell(site) for site in cells.take(starts + side).to_pylist()]
        values = plain_numbers(cells.take(np.add.outer(starts, header.kept).ravel()), mark)
        if values is not None and all(sites):
            yield sites, values
            return
    kept = pa.array(header.kept)
    for index, number in enumerate(numbers):
        row = cells[index * length : (index + 1) * length]
        site = clean_cell(row[side].as_py()) if length > side else ""
        if site or any(clean_cell(cell).strip("-") for cell in row.to_pylist()):
            if header.triangular and length < width:
                row = pa.concat_arrays([row, pa.array([""] * (width - length))])
            _check_shape(source, number, row, width, named=unlabelled or bool(site))
            where = partial(_cell_name, f"{source}, row {number}", header)
            yield [site], to_numbers(row.take(kept), mark, where, source, measure, number)


def _is_text(sample: Sequence[Row], column: int) -> bool:
    """A column of names or remarks may stand beside the distances."""
    cells = [row.cells[column] for row in sample if column < len(row.cells)]
    words = [cell for cell in cells if cell.casefold() not in NO_ROUTE]
    return bool(words) and all(cell[0].isalpha() for cell in words)


def _cell_name(row: str, header: Header, index: int) -> str:
    return f"{row}, column {header.names[header.kept[index]]}"


def _first_filled(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _check_shape(source: str, number: int, cells: pa.Array, width: int, *, named: bool) -> None:
    if not named:
        fault = "has no id.\nStart each row with the id of its origin."
    elif len(cells) < width or any(map(clean_cell, cells[width:].to_pylist())):
        fault = (
            f"has {len(cells):,} cells, and the header {width:,}.\nEach row needs its id and a "
            "cell for each column, which may be empty. Was the file cut short?"
        )
    else:
        return
    raise InputError(f"{source}, row {number}: {fault}", file=file_of(source), row=number)
