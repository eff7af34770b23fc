"""XLSX. Ids are written as text, so none runs as a formula or loses its zeros."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ....config.errors import InputError
from ...tables import limits
from . import PAIR_COLUMNS, Matrix

Row = Sequence[str | float]

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def write_workbook(path: Path, matrix: Matrix, *, long: bool) -> None:
    """Write a sheet of pairs, or a sheet for each table."""
    height, width = len(matrix.origins), len(matrix.destinations)
    rows, columns = (
        (matrix.pair_count + 1, 2 + len(matrix.tables)) if long else (height + 1, width + 1)
    )
    if rows > _EXCEL_ROWS or columns > _EXCEL_COLUMNS or rows * columns > limits.CELLS:
        raise InputError(
            f"{path.name}: {rows:,} rows of {columns:,} cells are too many for a workbook.\n"
            "Write CSV, Parquet or OMX instead."
        )
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            book.set_properties({"comments": matrix.attribution})
            if long:
                _add_sheet(book, "pairs", _pair_rows(matrix))
            for unit in () if long else matrix.tables:
                _add_sheet(book, unit, _square_rows(matrix.only(unit), unit))
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _square_rows(matrix: Matrix, unit: str) -> Iterator[Row]:
    yield [matrix.corner(unit), *matrix.destinations]
    for rows, values in matrix.blocks():
        for row, numbers in zip(rows, values[unit].tolist(), strict=True):
            yield [matrix.origins[row], *numbers]


def _pair_rows(matrix: Matrix) -> Iterator[Row]:
    yield [*PAIR_COLUMNS, *matrix.tables]
    for rows, columns, values in matrix.pairs():
        for row, column, cells in zip(rows, columns, np.column_stack(values).tolist(), strict=True):
            yield [matrix.origins[row], matrix.destinations[column], *cells]


def _add_sheet(book: xlsxwriter.Workbook, name: str, rows: Iterable[Row]) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 1)
    for number, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(number, column, cell)
            elif not math.isnan(cell):
                sheet.write_number(number, column, cell)
