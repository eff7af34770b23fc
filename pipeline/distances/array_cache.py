"""Named tuples of arrays, kept on disk under a key made of everything that they depend on."""

import hashlib
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import log, noting
from ...geo.network.cache import Arrays

#: Raise this with any change to what the cached arrays hold or mean.
FORMAT = 5
#: Beyond this, the files that were used longest ago are deleted.
MOST_BYTES = 5_000_000_000

_NOTICES = "_notices"


class ArrayCache:
    """A folder of .npz files. Their checksums reveal damage, and nothing in them can run."""

    def __init__(self, folder: Path, *inputs: object) -> None:
        self._folder, self._inputs = folder, inputs

    def also_by(self, *inputs: object) -> "ArrayCache":
        """Return the cache of whatever depends on these inputs as well."""
        return ArrayCache(self._folder, *self._inputs, *inputs)

    def keep(
        self, name: str, kind: type[Arrays], make: Callable[[], Arrays], *inputs: object
    ) -> Arrays:
        """Load the arrays and repeat the warnings of their making, or make and store them."""
        key = _digest(FORMAT, *self._inputs, *inputs)
        path = self._folder / f"{name}-{key[:32]}.npz"
        if os.path.isfile(path):  # noqa: PTH113 - never raises
            try:
                return _load(path, kind)
            except (zipfile.BadZipFile, OSError, EOFError, LookupError, ValueError, RuntimeError):
                log.info(f"{path} was damaged, and is made again.")
        with noting() as notices:
            arrays = make()
        try:
            with whole_file(path) as scratch:
                fields: dict[str, Any] = dict(zip(_fields(kind), arrays, strict=True))
                fields[_NOTICES] = np.array(notices, dtype=str)
                np.savez(scratch, **fields)
        except InputError:
            log.info(f"{self._folder} cannot be written, so the next run will work this out again.")
        with suppress(OSError):  # Another run may be tidying too.
            self._make_room()
        return arrays

    def _make_room(self) -> None:
        files = [(path.stat(), path) for path in self._folder.glob("*.npz")]
        total = 0
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            total += status.st_size
            if total > MOST_BYTES:
                path.unlink()


def _digest(*inputs: object) -> str:
    digest = hashlib.sha256()
    for one in inputs:  # The repr of a long array leaves out its middle.
        if isinstance(one, np.ndarray):
            digest.update(repr((one.shape, one.dtype)).encode() + one.tobytes())
        else:
            digest.update(repr(one).encode() + b"\0")
    return digest.hexdigest()


def _fields(kind: Any) -> tuple[str, ...]:
    return tuple(kind._fields)


def _load(path: Path, kind: type[Arrays]) -> Arrays:
    with zipfile.ZipFile(path) as archive:
        # Check first: damage to an array's header could pass unnoticed, or ask for vast memory.
        if archive.testzip():
            raise zipfile.BadZipFile
        *columns, notices = (
            np.lib.format.read_array(archive.open(f"{field}.npy"))
            for field in (*_fields(kind), _NOTICES)
        )
    with suppress(OSError):
        path.touch()
    for notice in notices.tolist():
        log.warning(notice)
    return kind(*columns)
