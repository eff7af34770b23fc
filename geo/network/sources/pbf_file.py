"""The framing of a PBF file: its header, and where its blocks lie and how they are packed."""

import lzma
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .protobuf import Fields, read_message

#: What reading a damaged file can raise.
FAULTS = (ValueError, LookupError, OverflowError, zlib.error, lzma.LZMAError)

# Field numbers, by message.
_HEADER_TYPE, _HEADER_INDEX, _HEADER_SIZE = 1, 2, 3
_RAW, _RAW_SIZE, _ZLIB, _LZMA = 1, 2, 3, 4
_CODECS = {6: "lz4_raw", 7: "zstd"}
_REQUIRED_FEATURES = 4
#: The format allows a block half as many bytes.
_MOST_BYTES = 1 << 26

_BLOB_HEADER = Fields(numbers={_HEADER_SIZE}, parts={_HEADER_TYPE, _HEADER_INDEX})
_BLOB = Fields(numbers={_RAW_SIZE}, parts={_RAW, _ZLIB, _LZMA, *_CODECS})


class Blob(NamedTuple):
    """Where a packed block lies."""

    path: Path
    offset: int
    size: int

    def unpacked(self) -> memoryview:
        """Read the block, and check that it is as long as it says."""
        with self.path.open("rb") as file:
            file.seek(self.offset)
            blob = read_message(memoryview(file.read(self.size)), _BLOB)
        if len(blob.parts) != 1:
            raise ValueError("a block is empty, or is packed twice")
        (packing,) = blob.parts
        if packing == _RAW:
            return blob.part(_RAW)
        size = min(blob.numbers[_RAW_SIZE], _MOST_BYTES)
        data = _unpack(blob.part(packing), packing, size)
        if len(data) != size:
            raise ValueError("a block is not as long as it says")
        return memoryview(data)


def blobs(path: Path, kind: bytes = b"OSMData") -> Iterator[Blob]:
    """Yield the blocks of one kind, without reading them."""
    end = path.stat().st_size
    with path.open("rb") as file:
        while size := file.read(4):
            data = file.read(min(int.from_bytes(size), _MOST_BYTES))
            header = read_message(memoryview(data), _BLOB_HEADER)
            blob = Blob(path, file.tell(), header.numbers.get(_HEADER_SIZE, -1))
            if not 0 <= blob.size <= min(end - blob.offset, _MOST_BYTES):
                raise ValueError("it ends within a block")
            if bytes(header.part(_HEADER_TYPE)) not in (b"OSMHeader", b"OSMData"):
                raise ValueError("a block is of no known type")
            if header.part(_HEADER_TYPE) == kind:
                yield blob
            file.seek(blob.offset + blob.size)


def required_features(path: Path) -> set[str]:
    """Return what the header says that a reader must understand."""
    headers = [read_message(blob.unpacked()) for blob in blobs(path, b"OSMHeader")]
    features = [name for header in headers for name in header.parts.get(_REQUIRED_FEATURES, [])]
    return {bytes(name).decode(errors="replace") for name in features}


def _unpack(packed: memoryview, packing: int, size: int) -> bytes:
    if packing in _CODECS:
        import pyarrow

        try:
            return bytes(pyarrow.decompress(packed, max(size, 0), _CODECS[packing], asbytes=True))
        except OSError as error:
            raise ValueError(error) from error
    unpacker = zlib.decompressobj() if packing == _ZLIB else lzma.LZMADecompressor()
    data = unpacker.decompress(packed, _MOST_BYTES)
    if not unpacker.eof:
        raise ValueError("a block is cut short, or is too large")
    return data
