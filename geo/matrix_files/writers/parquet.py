"""Parquet. No route is null."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from ...network.arrays import Floats
from . import PAIR_COLUMNS, Matrix

_CELLS_IN_GROUP = 8_000_000


def write_parquet(path: Path, matrix: Matrix, *, long: bool) -> None:
    """Write either layout. The square one takes a single table, and has its ids in column one."""
    side = "id"
    while side in matrix.destinations:
        side = f"_{side}"
    texts, numbers = (PAIR_COLUMNS, list(matrix.tables)) if long else ([side], matrix.destinations)
    schema = pa.schema(
        [*((name, pa.string()) for name in texts), *((name, pa.float64()) for name in numbers)],
        metadata={"units": ", ".join(matrix.tables), "attribution": matrix.attribution},
    )
    with pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=list(texts)) as writer:
        for ids, columns in _groups(matrix, long):
            arrays = [*ids, *(pa.array(one, from_pandas=True) for one in columns)]
            writer.write_table(pa.Table.from_arrays(arrays, schema=schema))


def _groups(matrix: Matrix, long: bool) -> Iterator[tuple[list[pa.Array], list[Floats]]]:
    origins, destinations = pa.array(matrix.origins), pa.array(matrix.destinations)
    if long:
        for row, column, values in matrix.pairs(_CELLS_IN_GROUP // 8):
            yield [origins.take(row), destinations.take(column)], values
    else:
        for rows, tables in matrix.blocks(_CELLS_IN_GROUP):
            (table,) = tables.values()
            yield [origins.take(rows)], list(table.T)
