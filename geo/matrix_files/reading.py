"""Read a distance matrix that was made elsewhere, in any format and layout that we know."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, log
from ..tables import limits
from ..tables.formats import find_format
from ..tables.words import KM, MINUTES, Unit
from .captions import loosely, measure_in
from .halves import half_of
from .hubs import split_hubs
from .repeats import without_repeats
from .request import MATRIX_UNITS, Found, NoTimes, Request, file_of
from .sentinels import warn_of_sentinel

_EQUATOR_KM = 40_075
_TIMED_NAME = re.compile(r"(?i).*[-_ ](minutes|times?|durations?)(\.\w+)+")


def read_matrix(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    unit: Literal["km", "m", "miles"] | None = None,
    column: Mapping[str, str] | None = None,
    minutes: bool = False,
) -> pd.DataFrame:
    """Read km from each row's id to each column's id; NaN means no route.

    The file is square, or long with columns `from`, `to` and `km`, as CSV (also gzipped), a
    workbook, Parquet or OMX. A unit or a direction that it states is obeyed. A table of times
    is refused, unless it is asked for by `minutes`, by its sheet, or as a `-minutes` file.

    Args:
        sheet: Chooses among several sheets, or an OMX file's matrices.
        unit: That of the distances, where the file states none. By default km.
        column: The headers of `from`, `to` and `distance`, where they are not recognised.
        minutes: Read the driving times that go with the distances.
    """
    if unit not in (None, *MATRIX_UNITS):
        raise InputError(f"unit cannot be {unit!r}.\nChoose km, m or miles.", key="matrix_unit")
    request = Request("distance", sheet, encoding, MATRIX_UNITS.get(unit or ""), column or {})
    path = Path(path)
    if minutes:
        found = read_minutes(path, request)
    else:
        found = _read(path, request)
        # Whoever names `matrix-minutes.csv`, or a sheet of minutes, knows what it holds.
        minutes = "-minutes." in path.name.lower() or measure_in(sheet or "").kind == "time"
        minutes = minutes and found.kind != "distance"
        found = _converted(found, found.unit or MINUTES) if minutes else _as_km(found, request)
    if found.unlisted:
        pairs = counted(found.unlisted, "pair")
        log.warning(f"{found.source}: does not list {pairs}, taken to have no route.")
    km = found.outward if found.outward is found.inward else _all_pairs(found)
    if km.index.equals(km.columns) and (half := half_of(km.to_numpy(), km.to_numpy())):
        log.warning(
            f"{found.source}: only half is filled in, and the other half is {half}. "
            "If distances are the same both ways, fill in the other half too."
        )
    km.attrs["unit"] = "minutes" if minutes else "km"
    return km


def read_distances(path: Path, request: Request) -> Found:
    """Read a file's distances as km, and refuse one that holds times."""
    return _as_km(_read(path, request), request)


def _as_km(found: Found, request: Request) -> Found:
    file = file_of(found.source)
    named_so = not found.kind and not request.unit and _TIMED_NAME.fullmatch(file)
    if found.kind == "time" or named_so:
        said = "is named as a table of times" if named_so else "says that it holds times"
        escape = "say so with --matrix-unit km" if named_so else "correct its heading"
        raise InputError(
            f"{found.source}: {said}, and {(found.unit or MINUTES).name} are never read as km.\n"
            "Give --matrix a file of distances, with the times in it or beside it, as "
            f"matrix-minutes.csv lies beside matrix.csv. If these are distances, {escape}.",
            file=file,
            key="matrix",
        )
    if found.unit and request.unit and found.unit != request.unit:
        log.warning(
            f"{found.source}: says that it is in {found.unit.name}, which outranks --matrix-unit."
        )
    found = _converted(found, found.unit or request.unit or KM)
    longest = max(np.fmax.reduce(each.to_numpy(), axis=None, initial=0) for each in found.tables)
    if longest > _EQUATOR_KM:
        log.warning(
            f"{found.source}: holds {longest:,.0f} km, more than around the Earth. For metres, "
            "use --matrix-unit m. A pair without a route must be left empty."
        )
    return found


def read_minutes(path: Path, request: Request) -> Found:
    """Read the minutes that go with a file's distances: in it, or in the `-minutes` file."""
    request = replace(request, kind="time", unit=None)
    beside = minutes_file(path)
    found = _times_in(path, request, stated=True)
    if found is None and beside.is_file():
        found = _times_in(beside, replace(request, sheet=None), stated=False)
    if found is None:
        there = "holds no times either" if beside.is_file() else "is not beside it"
        raise InputError(
            f"{path.name}: holds no driving times, and {beside.name} {there}. The study needs "
            "them for its limits or rates in time.\nAdd a column or a sheet named minutes, or "
            "that file. `depotwise matrix --minutes` writes both.",
            file=path.name,
            key="matrix",
        )
    return _converted(found, found.unit or MINUTES)


def minutes_file(path: Path) -> Path:
    """Name the file that holds the minutes of a square matrix: `matrix-minutes.csv.gz`."""
    ending = "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :])
    return path.with_name(f"{path.name.removesuffix(ending)}-minutes{ending}")


def _times_in(path: Path, request: Request, *, stated: bool) -> Found | None:
    """Read a file's times, or return None. Unless they must be `stated`, any numbers will do."""
    try:
        found = _read(path, replace(request, only_stated=stated))
    except NoTimes:
        return None
    return found if found.kind == "time" or not (stated or found.kind) else None


def _read(path: Path, request: Request) -> Found:
    match kind := find_format(path):
        case "text" | "gzip":
            from .readers.text import read_text

            found = read_text(path, request, gzipped=kind == "gzip")
        case "workbook":
            from .readers.workbook import read_workbook

            found = read_workbook(path, request)
        case "parquet":
            from .readers.parquet import read_parquet

            found = read_parquet(path, request)
        case "hdf5":
            from .readers.omx import read_omx

            found = read_omx(path, request)
        case "layer" | "geojson":
            from .readers.layer import read_layer

            found = read_layer(path, request)
        case _:
            raise InputError(
                f"{path.name}: is not a matrix.\nSave it as CSV, XLSX, Parquet or OMX.",
                file=path.name,
            )
    if found.outward is found.inward and (tables := split_hubs(found.outward)):
        how = f"the pairs with {counted(len(tables[0]), 'hub')}"
        found = found._replace(outward=tables[0], inward=tables[1], how=(how,))
    found = without_repeats(found, request)
    _require_distances(found)
    if found.outward is found.inward:
        _spell_alike(found.outward)
    for table in found.tables:
        _check_signs(table, found.source)
    warn_of_sentinel(found)
    return found


def _converted(found: Found, unit: Unit) -> Found:
    if unit.size == 1:
        return found
    # 873 / 1000 is exactly the number that 0.873 is read as, and 873 * 0.001 is not.
    parts = 1 / unit.size
    tables = [each / parts if parts.is_integer() else each * unit.size for each in found.tables]
    return found._replace(outward=tables[0], inward=tables[-1])


def _all_pairs(found: Found) -> pd.DataFrame:
    ids, hubs = found.inward.index, found.inward.columns
    limits.require_within(len(ids) ** 2, limits.MATRIX_CELLS, "pairs of sites", found.source)
    log.warning(
        f"{found.source}: holds only the pairs with one of {counted(len(hubs), 'hub')}. "
        "The others are taken to have no route."
    )
    km = found.outward.reindex(ids).to_numpy(copy=True)
    columns = ids.get_indexer(hubs)
    km[:, columns[columns >= 0]] = found.inward.to_numpy()[:, columns >= 0]
    np.fill_diagonal(km, 0)
    return pd.DataFrame(km, ids, ids, copy=False)


def _require_distances(found: Found) -> None:
    source = found.source
    if not any(len(ids) for table in found.tables for ids in table.axes) or (
        found.outward is found.inward and found.outward.empty
    ):
        raise InputError(
            f"{source}: holds no distances.\n"
            "Put ids in the first row and column, or use the columns from, to and km.",
            file=file_of(source),
        )


def _spell_alike(table: pd.DataFrame) -> None:
    """Head the columns as the rows are headed, where the same ids differ only as 7 and 7.0 do."""
    if len(table.index) == len(table.columns) and set(table.index) != set(table.columns):
        rows = {loosely(site): site for site in table.index}
        columns = [loosely(site) for site in table.columns]
        if len(rows) == len(columns) and rows.keys() == set(columns):
            table.columns = pd.Index([rows[site] for site in columns])


def _check_signs(table: pd.DataFrame, source: str) -> None:
    values = table.to_numpy()
    if values.size and np.fmin.reduce(values, axis=None) < 0:
        row, column = divmod(int(np.argmax(values < 0)), values.shape[1])
        raise InputError(
            f"{source}: the distance from {table.index[row]} to {table.columns[column]} is "
            f"{values[row, column]:g}.\nIt cannot be negative; leave a cell empty for no route.",
            file=file_of(source),
        )
