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
from .values import NO_ROUTE, decimal_mark, to_km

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
    names = header.cells
    if sample and all(len(row.cells) == len(names) + 1 for row in sample) and names[0]:
        names = ["", *names] if sample[0].cells[0] in names else names  # R leaves out the corner
    folded = [name.casefold() for name in names]
    side = folded.index("id") if "id" in folded else min(map(_first_filled, sample), default=0)
    kept = [i for i, name in enumerate(names) if name and i != side and not _is_text(sample, i)]
    width = max(i for i, name in enumerate(names) if name) + 1
    columns = [names[i] for i in kept]
    limits.require_within(len(columns), limits.COLUMNS, "columns", source)
    mark = decimal_mark(
        [row.cells[i] for row in sample for i in kept if i < len(row.cells)], usual_mark
    )
    positions = pa.array(kept)
    ids: list[str] = []
    buffer = bytearray()  # grows in place, so the matrix is never held twice
    for number, cells in body if columns else ():
        site = clean_cell(cells[side].as_py()) if len(cells) > side else ""
        if not site and not any(map(clean_cell, cells.to_pylist())):
            continue
        where = f"{source}, row {number}"
        _check_shape(where, site, cells, width)
        buffer += to_km(cells.take(positions), mark, partial(_cell_name, where, columns)).data
        ids.append(site)
        limits.require_within(len(ids) * len(columns), limits.MATRIX_CELLS, "distances", source)
    values = np.frombuffer(buffer, dtype=float).reshape(len(ids), len(columns))
    return pd.DataFrame(values, index=ids, columns=columns, copy=False)


def _is_text(sample: Sequence[Row], column: int) -> bool:
    """A column of names or remarks may stand beside the distances."""
    cells = [row.cells[column] for row in sample if column < len(row.cells)]
    words = [cell for cell in cells if cell.casefold() not in NO_ROUTE]
    return bool(words) and all(cell[0].isalpha() for cell in words)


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
