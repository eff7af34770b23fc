"""Matrices whose cells are numbers already: Parquet and OMX."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ....config.errors import InputError
from ....config.messages import listed
from ...tables import cell_text, limits
from ...tables.archives import choose_named, damaged
from . import pairs
from .values import finite

_COLUMNS_AT_ONCE = 256


def read_parquet(path: Path) -> pd.DataFrame:
    """Read the long layout, or the square one with its ids in pandas' index or the first column."""
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            names = file.schema_arrow.names
            if not pairs.recognise(names):
                return _square_parquet(file, path.name)
            limits.require_within(file.metadata.num_rows, limits.MATRIX_CELLS, "rows", path.name)
            columns = pairs.find_columns(names, path.name)
            wanted = [names[index] for index in columns.positions]
            batches = (batch.select(wanted).columns for batch in file.iter_batches(columns=wanted))
            return pairs.read_pairs(path.name, batches, columns.unit_km, ".")
    except InputError:
        raise
    except (pa.ArrowException, OSError, LookupError, ValueError) as error:
        raise damaged(path, error) from error


def _square_parquet(file: Any, source: str) -> pd.DataFrame:
    names = file.schema_arrow.names
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    side = next((name for name in index if isinstance(name, str)), names[0])
    columns = [name for name in names if name != side]
    height = file.metadata.num_rows
    limits.require_within(height * len(names), limits.MATRIX_CELLS, "distances", source)
    km = np.empty((height, len(columns)))
    for first in range(0, len(columns), _COLUMNS_AT_ONCE):
        block = file.read(columns[first : first + _COLUMNS_AT_ONCE]).columns
        values = [column.cast(pa.float64()).to_numpy() for column in block]
        km[:, first : first + len(block)] = finite(np.array(values)).T
    ids = [cell_text(site) for site in file.read([side]).column(0).to_pylist()]
    return pd.DataFrame(km, index=ids, columns=columns, copy=False)


def read_omx(path: Path, name: str | None) -> pd.DataFrame:
    """Read one matrix of an OMX file. Without a lookup, zones are numbered from 1."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            matrix = file["data"][_matrix_name(list(file["data"]), name, path)]
            height, width = matrix.shape
            limits.require_within(height * width, limits.MATRIX_CELLS, "distances", path.name)
            km = matrix.astype(float)[:]
            km[(km == np.inf) | (km == float(matrix.attrs.get("NA", np.nan)))] = np.nan
            lookups = list(file.get("lookup", {}).values())
            rows, columns = _labels(lookups, 0, height), _labels(lookups, 1, width)
            return pd.DataFrame(km, index=rows, columns=columns, copy=False)
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise damaged(path, error) from error


def _matrix_name(names: list[str], wanted: str | None, path: Path) -> str:
    if wanted is not None and len(names) > 1:
        return choose_named(names, wanted, path, "matrix")
    likely = [name for name in names if name.lower() in ("km", "distance", "dist")] or names
    if len(likely) != 1:
        raise InputError(
            f"{path.name}: holds {len(names)} matrices.\nChoose one with --sheet: {listed(names)}."
        )
    return likely[0]


def _labels(lookups: list[Any], axis: int, length: int) -> list[str]:
    fitting = [
        ids for ids in lookups if ids.shape == (length,) and ids.attrs.get("DIM", axis) == axis
    ]
    labels = fitting[0][:].tolist() if fitting else range(1, length + 1)
    return [cell_text(label.decode() if isinstance(label, bytes) else label) for label in labels]
