"""Open Matrix (OMX) 0.2, the HDF5 format of transport models."""

import io
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from . import Matrix


class _QuietFile(io.FileIO):
    """Keeps the first error of a write to itself: HDF5 crashes if it cannot flush on closing."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and self.error is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


def write_omx(path: Path, matrix: Matrix) -> None:
    """Write `/data/km` and `/data/minutes`, with ids as UTF-8 in `/lookup`. No route is NaN."""
    with _QuietFile(path, "w+") as target:
        _write(target, matrix)
    if target.error:
        raise target.error


def _write(target: _QuietFile, matrix: Matrix) -> None:
    shape = len(matrix.origins), len(matrix.destinations)
    with h5py.File(target, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array(shape, np.int32)
        file.attrs["attribution"] = matrix.attribution
        for unit in matrix.tables:
            table = file.create_dataset(
                f"data/{unit}", shape, "f8", chunks=(1, shape[1]), compression=1, shuffle=True
            )
            table.attrs["NA"] = np.nan
        for rows, values in matrix.blocks():
            for unit, block in values.items():
                file["data"][unit][rows[0] : rows[-1] + 1] = block
            if target.error:
                return
        if matrix.origins == matrix.destinations:
            file["lookup/id"] = np.char.encode(matrix.origins, "utf-8")
        else:
            sides = {"from_id": matrix.origins, "to_id": matrix.destinations}
            for axis, (name, ids) in enumerate(sides.items()):
                file[f"lookup/{name}"] = np.char.encode(ids, "utf-8")
                file["lookup"][name].attrs["DIM"] = axis
