"""The square layout: ids along the top and down the side."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from ....config.errors import InputError
from ...tables import Row, limits
from ...tables.delimited import clean_cell
from ...tables.table import header_index
from .values import decimal_mark, to_km

#: A row's number, and all of its cells as they stand in the file.
Cells = tuple[int, pa.Array]


def find_header(head: Sequence[Row]) -> int:
    """Choose the row that names most of the ids below it, else the first that is no title."""
    sides = [row.cells[_first_filled(row)] for row in head]
    named = [len(set(row.cells) & set(sides[index + 1 :])) for index, row in enumerate(head)]
    best = named.index(max(named))
    return best if 2 * named[best] >= len(head) - best else header_index(head, lambda _cells: 0)


def read_square(
    source: str, head: Sequence[Row], body: Iterable[Cells], usual_mark: str | None
) -> pd.DataFrame:
    """Read `body` row by row. `head` is the header, and some of the rows below it as a sample."""
    header, *sample = head
    side = min((_first_filled(row) for row in sample), default=0)
    names = header.cells
    if sample and all(len(row.cells) == len(names) + 1 for row in sample) and names[0]:
        names = ["", *names] if sample[0].cells[0] in names else names  # R leaves out the corner
    kept = np.array([i for i in range(side + 1, len(names)) if names[i]], dtype=int)
    columns = [names[i] for i in kept]
    limits.require_within(len(columns), limits.COLUMNS, "columns", source)
    mark = decimal_mark([cell for row in sample for cell in row.cells[side + 1 :]], usual_mark)
    ids: list[str] = []
    buffer = bytearray()  # grows in place, so the matrix is never held twice
    for number, cells in body if columns else ():
        site = clean_cell(cells[side].as_py()) if len(cells) > side else ""
        if not site and not any(map(clean_cell, cells.to_pylist())):
            continue
        where = f"{source}, row {number}"
        _check_shape(where, site, cells, int(kept[-1]) + 1)
        buffer += to_km(cells.take(kept), mark, partial(_cell_name, where, columns)).data
        ids.append(site)
        limits.require_within(len(ids) * len(columns), limits.MATRIX_CELLS, "distances", source)
    values = np.frombuffer(buffer, dtype=float).reshape(len(ids), len(columns))
    return pd.DataFrame(values, index=ids, columns=columns, copy=False)


def _cell_name(row: str, columns: list[str], index: int) -> str:
    return f"{row}, column {columns[index]}"


def _first_filled(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _check_shape(where: str, site: str, cells: pa.Array, width: int) -> None:
    if not site:
        raise InputError(f"{where}: has no id.\nStart each row with the id of its origin.")
    if len(cells) < width or any(map(clean_cell, cells[width:].to_pylist())):
        raise InputError(
            f"{where}: has {len(cells):,} cells, and the header {width:,}.\n"
            "Each row needs its id and a cell for each column. Was the file cut short?"
        )
