"""Matrices in Parquet."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from ....config.errors import InputError
from ...tables import cell_text, limits
from ...tables.archives import damaged
from ..request import Found, Request
from . import pair_columns
from .pairs import read_pairs
from .square import captioned, rows_as_columns
from .values import finite

_COLUMNS_AT_ONCE = 256


def read_parquet(path: Path, request: Request) -> Found:
    """Read the long layout, or the square one with its ids in pandas' index or the first column."""
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            names = file.schema_arrow.names
            if not pair_columns.recognise(names, request):
                return _read_square(file, path.name)
            limits.require_within(file.metadata.num_rows, limits.MATRIX_CELLS, "rows", path.name)
            columns = pair_columns.find_columns(names, [], path.name, request)
            wanted = [names[index] for index in columns.positions]
            batches = (batch.select(wanted).columns for batch in file.iter_batches(columns=wanted))
            return read_pairs(path.name, batches, columns, ".", request)
    except InputError:
        raise
    except (pa.ArrowException, OSError, LookupError, ValueError) as error:
        raise damaged(path, error) from error


def _read_square(file: Any, source: str) -> Found:
    schema = file.schema_arrow
    names, pandas = schema.names, schema.pandas_metadata or {}
    side = next(
        (name for name in pandas.get("index_columns", []) if isinstance(name, str)), names[0]
    )
    height = file.metadata.num_rows
    ids = [cell_text(site) for site in file.read([side]).column(0).to_pylist()]
    if height == len(names) and ids[0] == "0" and "0" not in names[1:] and side == names[0]:
        side, ids = "", rows_as_columns(names, height, source)
    columns = [name for name in names if name != side]
    limits.require_within(height * len(names), limits.MATRIX_CELLS, "distances", source)
    km = np.empty((height, len(columns)))
    for first in range(0, len(columns), _COLUMNS_AT_ONCE):
        block = file.read(columns[first : first + _COLUMNS_AT_ONCE]).columns
        values = [column.cast(pa.float64()).to_numpy() for column in block]
        km[:, first : first + len(block)] = finite(np.array(values)).T
    table = pd.DataFrame(km, index=ids, columns=columns, copy=False)
    top = " ".join(str(level["name"] or "") for level in pandas.get("column_indexes", []))
    units = (schema.metadata or {}).get(b"units", b"").decode(errors="replace")
    return captioned(source, table, f"{side} \\ {top}".strip(" \\"), [units])
