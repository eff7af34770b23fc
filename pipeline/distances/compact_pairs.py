"""The km and minutes of a study with very many customers, and the file that keeps them."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import ATTRIBUTION, counted, listed, progress
from ...geo.routing.compact import CompactMatrix, CompactTable
from ...geo.routing.machine import require_room

if TYPE_CHECKING:
    from ...optimize.model.arrays import HubMatrix

SUFFIX = ".npz"
#: Raised if a later release changes what the file's arrays mean.
FORMAT = 1
_DIRECTIONS = ("outward", "inward")


class _Lookup(NamedTuple):
    """One direction of a `HubMatrix`, for some of a compact table's hubs and sites."""

    table: CompactTable
    hubs: Any
    sites: Any
    minutes: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.hubs), len(self.sites)

    def __getitem__(self, cells: Any) -> Any:
        hubs, sites = self.hubs[cells[0]], self.sites[cells[1]]
        return self.table.values(hubs, sites, minutes=self.minutes, missing=np.inf)[()]


@dataclass(frozen=True, eq=False)
class CompactPairs:
    """What `Pairs` is for a smaller study. A value is worked out when it is asked for."""

    ids: "pd.Index[str]"
    matrix: CompactMatrix
    minutes: bool = False
    is_square = False

    @cached_property
    def hubs(self) -> "pd.Index[str]":
        return self.ids[self.matrix.hubs]

    @cached_property
    def outward(self) -> pd.DataFrame:
        """The whole table from the hubs, which takes 8 bytes for each pair."""
        require_room(len(self.hubs), len(self.ids), minutes=False)
        values, sites = np.empty((len(self.hubs), len(self.ids))), np.arange(len(self.ids))
        for hub, row in enumerate(values):
            row[:] = self.matrix.outward.values(np.array(hub), sites, minutes=self.minutes)
        return pd.DataFrame(values, self.hubs, self.ids, copy=False)

    def among(self, ids: Sequence[str]) -> "HubMatrix":
        """Return the matrix that a model takes, for these sites in this order."""
        from ...optimize.model.arrays import HubMatrix, RoadPlaces

        wanted, matrix = pd.Index(ids), self.matrix
        sites, rows = self.ids.get_indexer(wanted), self.hubs.get_indexer(wanted)
        hubs = np.flatnonzero(rows >= 0)
        outward, inward = (_Lookup(one, rows[hubs], sites, self.minutes) for one in matrix[:2])
        places = RoadPlaces(matrix.edge[sites].astype(np.int64), matrix.along_m[sites] / 1000)
        return HubMatrix(hubs, outward, inward, places)

    def by_hub(self) -> "CompactPairs":
        return self


def write_compact(path: Path, pairs: CompactPairs) -> None:
    """Write NumPy's archive of arrays. It holds the minutes too, and nothing that can run."""
    arrays: dict[str, Any] = pairs.matrix._asdict()
    for direction in _DIRECTIONS:
        table = arrays.pop(direction)._asdict()
        arrays |= {f"{direction}_{name}": values for name, values in table.items()}
    ids = "\0".join(pairs.ids.tolist()).encode()
    arrays |= {"ids": np.frombuffer(ids, np.uint8), "format": FORMAT, "credit": ATTRIBUTION}
    with progress("Writing the matrix"), whole_file(path) as scratch:
        np.savez(scratch, **arrays)


def read_compact(path: Path, ids: Sequence[str], hubs: Sequence[str] | None) -> CompactPairs:
    """Read what `write_compact` wrote. It must hold these sites, and these hubs among its own."""
    pairs, again = _read(path), "Give --roads in place of --matrix, to measure them."
    if hubs is None:
        raise InputError(
            f"{path}: holds only the pairs with one of {counted(len(pairs.hubs), 'hub')}, and this "
            "study needs all pairs.\nUse --dc-sites candidates, and no van routes.",
            file=path,
            key="matrix",
        )
    for wanted, held, noun in ((ids, pairs.ids, "site"), (hubs, pairs.hubs, "possible server")):
        if lacking := pd.Index(wanted).difference(held, sort=False).tolist():
            message = f"{path}: lacks {counted(len(lacking), noun)}: {listed(lacking)}.\n{again}"
            raise InputError(message, file=path, key="matrix")
    return pairs


def _read(path: Path) -> CompactPairs:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            if arrays["format"] > FORMAT:
                raise ValueError("a later release wrote it")
            outward, inward = (
                CompactTable._make(arrays[f"{direction}_{name}"] for name in CompactTable._fields)
                for direction in _DIRECTIONS
            )
            rest = (arrays[name] for name in CompactMatrix._fields[2:])
            ids = pd.Index(arrays["ids"].tobytes().decode().split("\0"))
            return CompactPairs(ids, CompactMatrix(outward, inward, *rest))
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: cannot be read as the matrix of a study ({error}).\n"
            "Give one that `depotwise run` wrote, or give --roads to measure again.",
            file=path,
            key="matrix",
        ) from error
