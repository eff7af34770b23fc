"""The long layout: a row for each origin and destination."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ....config.errors import InputError
from ....config.messages import counted, listed, log
from ...sites.vocabulary import fold
from ...tables import cell_text, limits
from ...tables.delimited import clean_cell
from ...tables.projections import Floats
from .values import decimal_mark, finite, to_km

_ORIGINS = {"from", "origin", "source", "start", "input", "von"}
_DESTINATIONS = {"to", "destination", "dest", "target", "end", "nach"}
_KM_IN_UNIT = {"km": 1, "kilometres": 1, "kilometers": 1, "": 1, "mi": 1.609344, "miles": 1.609344}
_KM_IN_UNIT |= {"m": 0.001, "metres": 0.001, "meters": 0.001}
_UNSET = -np.inf


class PairColumns(NamedTuple):
    """Where the long layout's three columns are, and the km in one unit of distance."""

    positions: list[int]
    unit_km: float


def _axes(cells: Sequence[str]) -> list[int]:
    words = [fold(cell).removesuffix("id") for cell in cells[:50]]
    found = (
        [i for i, word in enumerate(words) if word in side] for side in (_ORIGINS, _DESTINATIONS)
    )
    return [positions[0] for positions in found if positions]


def recognise(cells: Sequence[str]) -> int:
    """Score a row as the long layout's header: 2 if it names both ends, else 0."""
    return 2 if len(_axes(cells)) == 2 else 0


def find_columns(header: Sequence[str], source: str) -> PairColumns:
    """Find origin, destination and distance in a header that `recognise` accepts."""
    for unit, unit_km in _KM_IN_UNIT.items():
        for index, name in enumerate(header):
            if fold(name) in {stem + unit for stem in ("", "distance", "dist", "length")} - {""}:
                return PairColumns([*_axes(header), index], unit_km)
    raise InputError(f"{source}: no column among {listed(header)} is a distance.\nName it km.")


def read_pairs(
    source: str, batches: Iterable[Sequence[pa.Array]], unit_km: float, usual_mark: str | None
) -> pd.DataFrame:
    """Gather batches of origins, destinations and distances. A pair not listed has no route."""
    origins: dict[str, int] = {}
    destinations: dict[str, int] = {}
    km = np.empty((0, 0))
    for starts, ends, cells in batches:
        where = partial(_pair_name, source, starts, ends)
        if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
            cells = cells.fill_null("")
            usual_mark = decimal_mark(cells[:1000].to_pylist(), usual_mark)
            values = to_km(cells, usual_mark, where)
        else:
            values = finite(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
        rows, columns = _numbers(starts, origins), _numbers(ends, destinations)
        named = (rows >= 0) & (columns >= 0)
        if (nameless := ~named & ((rows >= 0) | (columns >= 0) | ~np.isnan(values))).any():
            raise InputError(f"{where(int(nameless.argmax()))}: lacks an id.\nName both ends.")
        cells_needed = len(origins) * len(destinations)
        limits.require_within(cells_needed, limits.MATRIX_CELLS, "distances", source)
        km = _grown(km, len(origins), len(destinations))
        if (clash := _put(km, rows[named], columns[named], values[named] * unit_km)) is not None:
            pair = where(int(np.flatnonzero(named)[clash]))
            raise InputError(f"{pair}: is listed with two different distances.\nKeep one of them.")
    return _finished(source, km[: len(origins), : len(destinations)], origins, destinations)


def _pair_name(source: str, starts: pa.Array, ends: pa.Array, index: int) -> str:
    return f'{source}, from "{starts[index]}" to "{ends[index]}"'


def _numbers(ids: pa.Array, known: dict[str, int]) -> NDArray[np.intp]:
    """Number the ids in order of first sight; a blank gets -1."""
    coded = ids.dictionary_encode()
    names = [clean_cell(cell_text(name)) for name in coded.dictionary.to_pylist()]
    numbers = [known.setdefault(name, len(known)) if name else -1 for name in names]
    codes = coded.indices.cast(pa.int32()).fill_null(len(numbers)).to_numpy()
    return np.asarray(np.array([*numbers, -1])[codes])


def _grown(km: Floats, rows: int, columns: int) -> Floats:
    height, width = km.shape
    if columns > width:
        wider = np.full((height, max(columns, width + width // 4)), _UNSET)
        wider[:, :width] = km
        km = wider
    if rows > height:
        km.resize((max(rows, height + height // 8), km.shape[1]), refcheck=False)  # without a copy
        km[height:] = _UNSET
    return km


def _put(km: Floats, rows: NDArray[np.intp], columns: NDArray[np.intp], new: Floats) -> int | None:
    """Store distances, and return the position of one that contradicts another."""
    cells, flat = rows * km.shape[1] + columns, km.reshape(-1)
    old = flat[cells]
    flat[cells] = new
    other = np.where(old == _UNSET, flat[cells], old)
    clashes = (other != new) & ~(np.isnan(other) & np.isnan(new))
    return int(clashes.argmax()) if clashes.any() else None


def _finished(
    source: str, km: Floats, origins: dict[str, int], destinations: dict[str, int]
) -> pd.DataFrame:
    for site in origins.keys() & destinations.keys():
        if km[origins[site], destinations[site]] == _UNSET:
            km[origins[site], destinations[site]] = 0
    unset = km == _UNSET
    if missing := int(np.count_nonzero(unset)):
        log.warning(f"{source}: does not list {counted(missing, 'pair')}, taken to have no route.")
        km[unset] = np.nan
    frame = pd.DataFrame(km, index=list(origins), columns=list(destinations), copy=False)
    reorder = origins.keys() == destinations.keys() and list(origins) != list(destinations)
    return frame[list(origins)] if reorder else frame
