"""Read a distance matrix that was made elsewhere, in any format and layout that we know."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import log
from ..tables.formats import find_format

_EQUATOR_KM = 40_075


def read_matrix(
    path: str | os.PathLike[str], *, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read km from each row's id to each column's id; NaN means no route.

    The file is square, or long with columns `from`, `to` and `km`, as CSV (also gzipped), a
    workbook, Parquet or OMX. `sheet` chooses among several sheets, or an OMX file's matrices.
    """
    from .readers import binary, text

    path = Path(path)
    match kind := find_format(path):
        case "text" | "gzip":
            km = text.read_text(path, encoding, gzipped=kind == "gzip")
        case "workbook":
            km = text.read_workbook(path, sheet)
        case "parquet":
            km = binary.read_parquet(path)
        case "hdf5":
            km = binary.read_omx(path, sheet)
        case _:
            raise InputError(f"{path.name}: is not a matrix.\nUse CSV, XLSX, Parquet or OMX.")
    _check_ids(km, path.name)
    _check_values(km, path.name)
    return km


def _check_ids(km: pd.DataFrame, source: str) -> None:
    if km.empty:
        raise InputError(
            f"{source}: holds no distances.\n"
            "Put ids in the first row and column, or use the columns from, to and km."
        )
    for ids, noun in ((km.index, "rows"), (km.columns, "columns")):
        if not ids.is_unique:
            raise InputError(
                f'{source}: two {noun} have the id "{ids[ids.duplicated()][0]}".\n'
                "Give each id once. For a list of pairs, use the headers from, to and km."
            )


def _check_values(km: pd.DataFrame, source: str) -> None:
    values = km.to_numpy()
    if np.fmin.reduce(values, axis=None) < 0:
        row, column = divmod(int(np.argmax(values < 0)), values.shape[1])
        raise InputError(
            f"{source}: the distance from {km.index[row]} to {km.columns[column]} is "
            f"{values[row, column]:g}.\nIt cannot be negative; leave a cell empty for no route."
        )
    if (longest := np.fmax.reduce(values, axis=None)) > _EQUATOR_KM:
        log.warning(
            f"{source}: holds {longest:,.0f}, more km than around the Earth. Distances must be "
            "km, not metres, and a pair without a route must be left empty."
        )
    if len(km) > 2 and km.index.equals(km.columns):
        for turned in (values, values.T):
            empty_below = all(np.isnan(turned[i, :i]).all() for i in range(len(km)))
            if empty_below and not np.isnan(turned[0, 1:]).any():
                log.warning(
                    f"{source}: only half is filled in, and an empty cell means no route. "
                    "If distances are the same both ways, fill in the other half too."
                )
