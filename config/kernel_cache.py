"""Compile a kernel again where its files on disk are damaged. numba alone would fail or crash."""

import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

_CHECKSUM_BYTES = 4


class _CheckedFiles(IndexDataCacheFile):
    """Ends each file with a checksum, which pickle ignores, and takes a damaged one as missing."""

    def _dump(self, value: Any) -> bytes:
        data: bytes = super()._dump(value)  # type: ignore[no-untyped-call]
        return data + _checksum(data)

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()  # type: ignore[no-untyped-call]
        is_whole = data[-_CHECKSUM_BYTES:] == _checksum(data[:-_CHECKSUM_BYTES])
        return pickle.loads(data) if is_whole else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()  # type: ignore[no-untyped-call]
        except Exception:  # Unpickling damaged bytes can raise anything.
            return {}


def rebuild_if_damaged(kernel: Any) -> None:
    """Guard a numba function's cache, if numba still keeps it in the way that is known here."""
    files = getattr(getattr(kernel, "_cache", None), "_cache_file", None)
    if isinstance(files, IndexDataCacheFile):
        files.__class__ = _CheckedFiles


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_BYTES)
