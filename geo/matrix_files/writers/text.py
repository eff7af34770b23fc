"""CSV and TSV. Arrow turns the numbers into text, several times faster than Python would."""

import gzip
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...network.arrays import Floats
from ...tables import defuse
from . import PAIR_COLUMNS, Matrix, decimals


def write_text(path: Path, matrix: Matrix, delimiter: str, *, long: bool) -> None:
    """Write either layout. The square one takes a single table."""
    origins = pa.array(map(_cell, matrix.origins))
    destinations = pa.array(map(_cell, matrix.destinations))
    units = list(matrix.tables)
    header = [*PAIR_COLUMNS, *units] if long else [matrix.corner(*units), *destinations.to_pylist()]
    # Excel needs a byte-order mark to read UTF-8; some other programs stumble on one.
    mark = "" if "".join(matrix.origins + matrix.destinations).isascii() else "\ufeff"
    packed = path.suffix.lower() == ".gz"
    with gzip.GzipFile(path, "wb", compresslevel=1, mtime=0) if packed else path.open("wb") as file:
        file.write(f"{mark}{delimiter.join(header)}\n".encode())
        for cells in (
            _pair_cells(matrix, origins, destinations)
            if long
            else _square_cells(matrix, origins, delimiter)
        ):
            lines = pc.binary_join_element_wise(*cells, delimiter)
            file.write(_joined(lines, len(lines), "\n")[0].as_buffer())
            file.write(b"\n")


def _pair_cells(
    matrix: Matrix, origins: pa.Array, destinations: pa.Array
) -> Iterator[list[pa.Array]]:
    for row, column, values in matrix.pairs():
        numbers = map(_numbers, values, map(decimals, matrix.tables))
        yield [origins.take(row), destinations.take(column), *numbers]


def _square_cells(matrix: Matrix, origins: pa.Array, delimiter: str) -> Iterator[list[pa.Array]]:
    for rows, values in matrix.blocks():
        ((unit, table),) = values.items()
        numbers = _numbers(table, decimals(unit))
        yield [origins.take(rows), _joined(numbers, len(matrix.destinations), delimiter)]


def _cell(site: str) -> str:
    text = defuse(site)
    needs_quotes = text != text.strip() or any(mark in text for mark in ',;\t"\r\n')
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _numbers(values: Floats, places: int) -> pa.Array:
    missing = np.isnan(values.ravel())
    whole = np.rint(np.where(missing, 0, values.ravel()) * 10**places).astype(np.int64)
    fixed = pa.array(whole, mask=missing).cast(pa.decimal128(19)).view(pa.decimal128(19, places))
    return fixed.cast(pa.string()).fill_null("")


def _joined(cells: pa.Array, size: int, separator: str) -> pa.Array:
    starts = np.arange(0, len(cells) + 1, size, dtype=np.int32)
    return pc.binary_join(pa.ListArray.from_arrays(starts, cells), separator)
