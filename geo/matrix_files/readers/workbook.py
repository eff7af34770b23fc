"""Matrices on the sheets of a workbook."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa

from ....config.errors import InputError
from ...tables import Row
from ...tables.cells import UNCALCULATED
from ...tables.table import HEAD_ROWS
from ...tables.workbooks import Workbook, choose_sheet, likely_sheets, open_workbook
from ..captions import measure_in
from ..request import Found, NoTimes, Request, file_of
from . import pair_columns, square
from .pairs import read_pairs
from .text import find_header, titles
from .values import sheet_mark, timed, unmistakable


def read_workbook(path: Path, request: Request) -> Found:
    """Read either layout from a sheet."""
    book = open_workbook(path)
    name = _sheet(book, request)
    source, rows = book.source(name), book.rows(name)
    head = list(islice(rows, HEAD_ROWS))
    start = find_header(head, source, request)
    body = (_calculated(row, source) for row in chain(head[start + 1 :], rows))
    captions = [*titles(head[:start]), name]
    if pair_columns.recognise(head[start].cells, request):
        columns = pair_columns.find_columns(head[start].cells, captions, source, request)
        chosen = ([row.cells[i] for i in columns.positions] for row in body)
        starts, ends, cells = list(zip(*chosen, strict=True)) or ((), (), ())
        batch = [pa.array(each, pa.string()) for each in (starts, ends, map(unmistakable, cells))]
        mark = request.decimal_mark or sheet_mark(cells)
        return read_pairs(source, [batch], columns, mark, request, settled=True)
    header = square.read_header(head[start:], source)
    sample = header.cells_of(head[start + 1 :])
    captions += timed(sample)
    mark = request.decimal_mark or sheet_mark(sample)
    blocks = (square.RowBatch([row.number], _cells(row, header.side)) for row in body)
    found = square.read_square(source, header, blocks, mark, captions)
    return found._replace(kind=found.kind or "time") if name == request.chosen("time") else found


def _cells(row: Row, side: int) -> pa.Array:
    return pa.array([c if i == side else unmistakable(c) for i, c in enumerate(row.cells)])


def _calculated(row: Row, source: str) -> Row:
    """A formula without a result would pass for no route."""
    if "" in row.cells and any(cell is UNCALCULATED for cell in row.cells):
        raise InputError(
            f"{source}, row {row.number}: has a formula with no stored result.\n"
            "Open the workbook in a spreadsheet, recalculate it and save it.",
            file=file_of(source),
            row=row.number,
        )
    return row


def _sheet(book: Workbook, request: Request) -> str:
    """A sheet is chosen by the user, else by its name, else by its content."""

    def likely() -> list[str]:
        usual = "km" if request.kind == "distance" else "minutes"
        if named := [name for name in book.visible if name.casefold() == usual]:
            return named
        names = likely_sheets(book, partial(_recognise, request=request))
        kinds = {name: measure_in(name).kind for name in names}
        fitting = [name for name in names if kinds[name] == request.kind]
        return fitting or [name for name in names if not kinds[name]] or names

    if request.kind == "distance":
        return choose_sheet(book, request.sheet, likely)
    if (chosen := request.chosen("time")) in book.names:
        return str(chosen)
    timed = [name for name in book.visible if measure_in(name).kind == "time"]
    if len(timed) > 1:
        raise InputError(
            f"{book.path.name}: {len(timed)} sheets hold times.\n"
            f'Choose one, as in --column "minutes={timed[0]}".',
            file=book.path.name,
            key="column",
        )
    if not timed and request.sheet is None and len(likely()) > 1:
        raise NoTimes(f"{book.path.name}: has no sheet named minutes.", file=book.path.name)
    return timed[0] if timed else choose_sheet(book, request.sheet, likely)


def _recognise(cells: Sequence[str], request: Request) -> int:
    """A sheet of distances has the long header, or a row that is nearly all numbers."""
    numbers = sum(cell.replace(".", "", 1).isdigit() for cell in cells)
    mostly = numbers >= max(2, 0.6 * len(cells))
    return pair_columns.recognise(cells, request) or (2 if mostly else 0)
