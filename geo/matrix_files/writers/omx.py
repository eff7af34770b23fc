"""Open Matrix (OMX) 0.2, the HDF5 format of transport models."""

from pathlib import Path

import h5py
import numpy as np

from . import Matrix


def write_omx(path: Path, matrix: Matrix) -> None:
    """Write `/data/km` and `/data/minutes`, with ids as UTF-8 in `/lookup`. No route is NaN."""
    shape = len(matrix.origins), len(matrix.destinations)
    with h5py.File(path, "w") as file:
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
        if matrix.origins == matrix.destinations:
            file["lookup/id"] = np.char.encode(matrix.origins, "utf-8")
        else:
            sides = {"from_id": matrix.origins, "to_id": matrix.destinations}
            for axis, (name, ids) in enumerate(sides.items()):
                file[f"lookup/{name}"] = np.char.encode(ids, "utf-8")
                file["lookup"][name].attrs["DIM"] = axis
