"""Write a matrix in the format that the file's name asks for."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

import pandas as pd

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import listed, progress
from ..tables.projections import Floats
from .hubs import hub_headers
from .reading import minutes_file
from .writers import PAIR_COLUMNS, HubRows, Matrix

_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".parquet", ".xlsx", ".omx")


def write_matrix(
    path: str | os.PathLike[str],
    km: pd.DataFrame,
    *,
    minutes: pd.DataFrame | None = None,
    layout: Literal["square", "long"] = "square",
    units: Literal["km", "miles"] = "km",
) -> list[Path]:
    """Write distances by id, whole or not at all, and return the files. NaN means no route.

    A square CSV or Parquet file holds one table, so the minutes of `matrix.csv` go to
    `matrix-minutes.csv`. With `units`, the km are written as miles, and the file says so.
    """
    path = Path(path)
    suffix = matrix_suffix(path, layout)
    return _write_files(path, suffix, _in_units(_checked(km, minutes), units), layout)


def write_pairs(
    path: str | os.PathLike[str], pairs: pd.DataFrame, *, units: Literal["km", "miles"] = "km"
) -> list[Path]:
    """Write what `Router.pair_distances` gives in the long layout, as `write_matrix` would."""
    path = Path(path)
    suffix = matrix_suffix(path, "long")
    (row, origins), (column, destinations) = (pd.factorize(pairs[end]) for end in PAIR_COLUMNS)
    matrix = Matrix(
        [str(site) for site in origins.tolist()],
        [str(site) for site in destinations.tolist()],
        {str(name): pairs[name].to_numpy(float) for name in pairs if name not in PAIR_COLUMNS},
        pairs.attrs.get("openstreetmap", True),
        listed=(row, column),
    )
    return _write_files(path, suffix, _in_units(matrix, units), "long")


def _in_units(matrix: Matrix, units: str) -> Matrix:
    if units not in ("km", "miles"):
        raise InputError(f"units cannot be {units!r}. Choose km or miles.", key="units")
    tables = {re.sub("km$", units, name): table for name, table in matrix.tables.items()}
    return matrix._replace(tables=tables)


def write_hub_matrix(
    path: Path, km: Sequence[pd.DataFrame], minutes: Sequence[pd.DataFrame] | None = None
) -> list[Path]:
    """Write the hubs layout. Each pair of tables is from the hubs to all sites, and back."""
    hubs, sites = ([str(site) for site in ids] for ids in km[0].axes)
    tables: dict[str, Floats | HubRows] = {
        unit: HubRows(pair[0].to_numpy(float), pair[1].to_numpy(float))
        for unit, pair in (("km", km), ("minutes", minutes))
        if pair is not None
    }
    matrix = Matrix(sites, hub_headers(hubs), tables, km[0].attrs.get("openstreetmap", True))
    return _write_files(path, matrix_suffix(path, "square"), matrix, "square")


def _write_files(path: Path, suffix: str, matrix: Matrix, layout: str) -> list[Path]:
    files = {path: matrix}
    if "minutes" in matrix.tables and layout == "square" and suffix not in (".xlsx", ".omx"):
        files = dict(zip((path, minutes_file(path)), map(matrix.only, matrix.tables), strict=True))
    with progress("Writing the matrix"), ExitStack() as stack:
        for target, content in files.items():
            _write(stack.enter_context(whole_file(target)), suffix, content, layout == "long")
    return list(files)


def matrix_suffix(path: Path, layout: str) -> str:
    """Return the ending that chooses the format. Call it early, to refuse a name at once."""
    suffix = next((end for end in _SUFFIXES if path.name.lower().endswith(end)), None)
    if suffix is None:
        raise InputError(f"{path}: no matrix format has this ending.\nUse {listed(_SUFFIXES)}.")
    if layout not in ("square", "long"):
        raise InputError(f"layout cannot be {layout!r}. Choose square or long.")
    if suffix == ".omx" and layout == "long":
        raise InputError(f"{path}: OMX is always square.\nWrite pairs as CSV or Parquet.")
    return suffix


def _checked(km: pd.DataFrame, minutes: pd.DataFrame | None) -> Matrix:
    origins, destinations = ([str(site) for site in ids] for ids in km.axes)
    if km.empty or any(len(set(ids)) < len(ids) for ids in (origins, destinations)):
        raise InputError("A matrix needs rows and columns, each with an id of its own.")
    tables: dict[str, Floats | HubRows] = {"km": km.to_numpy(dtype=float)}
    if minutes is not None:
        if not (minutes.index.equals(km.index) and minutes.columns.equals(km.columns)):
            raise InputError("The minutes need the same ids as the km, in the same order.")
        tables["minutes"] = minutes.to_numpy(dtype=float)
    return Matrix(origins, destinations, tables, km.attrs.get("openstreetmap", True))


def _write(path: Path, suffix: str, matrix: Matrix, long: bool) -> None:
    if suffix == ".omx":
        from .writers.omx import write_omx

        write_omx(path, matrix)
    elif suffix == ".xlsx":
        from .writers.workbook import write_workbook

        write_workbook(path, matrix, long=long)
    elif suffix == ".parquet":
        from .writers.parquet import write_parquet

        write_parquet(path, matrix, long=long)
    else:
        from .writers.text import write_text

        write_text(path, matrix, "\t" if ".tsv" in suffix else ",", long=long)
