"""The long layout: a row for each origin and destination."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ....config.errors import InputError
from ...tables import cell_text, limits
from ...tables.delimited import clean_cell
from ...tables.projections import Floats
from ..request import Found, Request, file_of
from .pair_columns import PairColumns
from .values import decimal_mark, finite, to_numbers

_UNSET = -np.inf
_SAMPLE = 1000  # cells of a batch that settle its decimal mark

Numbers = NDArray[np.intp]
Keep = Callable[[str], bool] | None


def read_pairs(
    source: str,
    batches: Iterable[Sequence[pa.Array]],
    columns: PairColumns,
    usual_mark: str | None,
    request: Request,
    *,
    settled: bool = False,
) -> Found:
    """Gather batches of origins, destinations and distances. A pair not listed has no route.

    `usual_mark` is the decimal mark that the format suggests, or the one to use if `settled`.
    """
    is_hub, unit = request.is_hub, columns.measure.unit or request.unit
    grids = [_Grid(is_hub, None), _Grid(None, is_hub)] if is_hub else [_Grid(None, None)]
    for starts, ends, cells in batches:
        where = partial(_pair_name, source, starts, ends)
        if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
            cells = cells.fill_null("")
            if not settled:
                sample = cells[:_SAMPLE].to_pylist()
                usual_mark = request.decimal_mark or decimal_mark(sample, usual_mark, unit)
            values = to_numbers(cells, usual_mark, where, source, columns.measure)
        else:
            values = finite(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
        origins, destinations = _Ids(starts), _Ids(ends)
        half = origins.blank != destinations.blank
        if (nameless := half | (origins.blank & ~np.isnan(values))).any():
            raise InputError(
                f"{where(int(nameless.argmax()))}: lacks an id.\nName both ends.",
                file=file_of(source),
            )
        for grid in grids:
            for clash in grid.add(origins, destinations, values, source).tolist():
                if all(
                    request.wants(ids.names[ids.codes[clash]]) for ids in (origins, destinations)
                ):
                    raise InputError(
                        f"{where(clash)}: is listed with two different distances.\n"
                        "Keep one of them.",
                        file=file_of(source),
                    )
    tables, unlisted = zip(*(grid.finished() for grid in grids), strict=True)
    kind, stated = columns.measure
    return Found(source, tables[0], tables[-1], stated, kind, (columns.how,), sum(unlisted))


def _pair_name(source: str, starts: pa.Array, ends: pa.Array, index: int) -> str:
    return f'{source}, from "{starts[index]}" to "{ends[index]}"'


class _Ids:
    """One end of a batch of pairs: its different ids, and which of them each pair has."""

    def __init__(self, cells: pa.Array) -> None:
        coded = cells.dictionary_encode()
        self.names = [*(clean_cell(cell_text(name)) for name in coded.dictionary.to_pylist()), ""]
        self.codes = coded.indices.cast(pa.int32()).fill_null(len(self.names) - 1).to_numpy()
        self.blank = np.array([not name for name in self.names])[self.codes]

    def numbered(self, known: dict[str, int], keep: Keep) -> Numbers:
        """Number the ids in order of first sight. A blank, or one that is not kept, gets -1."""
        numbers = [
            known.setdefault(name, len(known)) if name and (not keep or keep(name)) else -1
            for name in self.names
        ]
        return np.asarray(np.array(numbers)[self.codes])


class _Grid:
    """A table that grows as pairs come in, and takes those whose ends it is to keep."""

    def __init__(self, keep_origin: Keep, keep_destination: Keep) -> None:
        self.keep_origin, self.keep_destination = keep_origin, keep_destination
        self.origins: dict[str, int] = {}
        self.destinations: dict[str, int] = {}
        self.values = np.empty((0, 0))

    def add(self, starts: _Ids, ends: _Ids, values: Floats, source: str) -> Numbers:
        """Store a batch, and return the positions of the pairs that contradict others."""
        rows = starts.numbered(self.origins, self.keep_origin)
        columns = ends.numbered(self.destinations, self.keep_destination)
        size = len(self.origins) * len(self.destinations)
        limits.require_within(size, limits.MATRIX_CELLS, "distances", source)
        self._grow()
        kept = (rows >= 0) & (columns >= 0)
        cells, new = rows[kept] * self.values.shape[1] + columns[kept], values[kept]
        flat = self.values.reshape(-1)
        old = flat[cells]
        flat[cells] = new
        other = np.where(old == _UNSET, flat[cells], old)
        clashes = (other != new) & ~(np.isnan(other) & np.isnan(new))
        return np.flatnonzero(kept).compress(clashes)

    def _grow(self) -> None:
        rows, columns = len(self.origins), len(self.destinations)
        height, width = self.values.shape
        if columns > width:
            wider = np.full((height, max(columns, width + width // 4)), _UNSET)
            wider[:, :width] = self.values
            self.values = wider
        if rows > height:
            shape = max(rows, height + height // 8), self.values.shape[1]
            self.values.resize(shape, refcheck=False)  # without a copy
            self.values[height:] = _UNSET

    def finished(self) -> tuple[pd.DataFrame, int]:
        """Return the table, and how many of its pairs were never listed."""
        origins, destinations = self.origins, self.destinations
        values = self.values[: len(origins), : len(destinations)]
        for site in origins.keys() & destinations.keys():
            if values[origins[site], destinations[site]] == _UNSET:
                values[origins[site], destinations[site]] = 0
        unset = values == _UNSET
        values[unset] = np.nan
        frame = pd.DataFrame(values, index=list(origins), columns=list(destinations), copy=False)
        reorder = origins.keys() == destinations.keys() and list(origins) != list(destinations)
        return frame[list(origins)] if reorder else frame, int(np.count_nonzero(unset))
