"""Look up the positions of some nodes in a PBF file, a block at a time.

osmium can do this only by holding every node of the map, or a bit for every id ever issued: for a
country, either takes gigabytes. The file has passed osmium's checks before it comes here.
The format is described at https://wiki.openstreetmap.org/wiki/PBF_Format.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Ints
from ..roads import PER_DEGREE
from ..ways import ABSENT

# Field numbers, by message.
_HEADER_TYPE, _HEADER_SIZE = 1, 3
_BLOB_RAW, _BLOB_ZLIB = 1, 3
_BLOCK_GROUP, _BLOCK_GRANULARITY, _BLOCK_LAT_OFFSET, _BLOCK_LON_OFFSET = 2, 17, 19, 20
_GROUP_NODE, _GROUP_DENSE = 1, 2
_DENSE_ID, _DENSE_LAT, _DENSE_LON = 1, 8, 9

_NANODEGREES = 1_000_000_000 // PER_DEGREE


class UnusualPbfError(ValueError):
    """The file is valid, but packs its nodes in a rare way. osmium can rewrite it."""


def find_points(path: Path, nodes: Ints) -> Ints:
    """Return a row of longitude and latitude for each node, `ABSENT` if the file lacks it."""
    wanted, place = np.unique(nodes, return_inverse=True)
    points = np.full((len(wanted), 2), ABSENT, np.int32)
    for block in _blocks(path) if len(wanted) else ():
        _, settings = _message(block)
        granularity = settings.get(_BLOCK_GRANULARITY, 100)
        offsets = [_signed(settings.get(key, 0)) for key in (_BLOCK_LON_OFFSET, _BLOCK_LAT_OFFSET)]
        for dense in _dense_groups(block):
            ids = _running_sums(dense.get(_DENSE_ID, memoryview(b"")))
            at = np.minimum(np.searchsorted(wanted, ids), len(wanted) - 1)
            if (hit := wanted[at] == ids).any():
                raw = [_running_sums(dense[key])[hit] for key in (_DENSE_LON, _DENSE_LAT)]
                found = (np.column_stack(raw) * granularity + offsets) // _NANODEGREES
                on_earth = (np.abs(found) <= [180 * PER_DEGREE, 90 * PER_DEGREE]).all(axis=1)
                points[at[hit][on_earth]] = found[on_earth]
    return points[place]


def _blocks(path: Path) -> Iterator[memoryview]:
    with path.open("rb") as file:
        while size := file.read(4):
            header, numbers = _message(memoryview(file.read(int.from_bytes(size))))
            if len(size) < 4 or _HEADER_SIZE not in numbers:
                raise ValueError("it ends within a block")
            blob, _ = _message(memoryview(file.read(numbers[_HEADER_SIZE])))
            if bytes(header[_HEADER_TYPE]) != b"OSMData":
                continue
            if _BLOB_ZLIB in blob:
                yield memoryview(zlib.decompress(blob[_BLOB_ZLIB]))
            elif _BLOB_RAW in blob:
                yield blob[_BLOB_RAW]
            else:
                raise UnusualPbfError("unknown compression")


def _dense_groups(block: memoryview) -> Iterator[dict[int, memoryview]]:
    for number, group in _fields(block):
        if number == _BLOCK_GROUP and isinstance(group, memoryview):
            for kind, content in _fields(group):
                if kind == _GROUP_NODE:
                    raise UnusualPbfError("nodes are stored one by one")
                if kind != _GROUP_DENSE or not isinstance(content, memoryview):
                    break  # A group holds one kind of object.
                yield _message(content)[0]


def _message(data: memoryview) -> tuple[dict[int, memoryview], dict[int, int]]:
    """Return the fields that hold bytes, and those that hold numbers."""
    fields = list(_fields(data))
    return (
        {number: value for number, value in fields if isinstance(value, memoryview)},
        {number: value for number, value in fields if isinstance(value, int)},
    )


def _fields(data: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    at = 0
    while at < len(data):
        key, at = _varint(data, at)
        value, at = _varint(data, at)
        if key & 7 == 0:
            yield key >> 3, value
        elif key & 7 == 2:
            yield key >> 3, data[at : at + value]
            at += value
        else:
            raise UnusualPbfError("a field of fixed width")


def _varint(data: memoryview, at: int) -> tuple[int, int]:
    value = shift = 0
    while data[at] & 0x80:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return value | data[at] << shift, at + 1


def _signed(value: int) -> int:
    return (value + 2**63) % 2**64 - 2**63


def _running_sums(packed: memoryview) -> Ints:
    """Decode signed varints, each the difference from the number before."""
    data = np.frombuffer(packed, np.uint8)
    last = np.flatnonzero(data < 0x80)
    sizes = np.diff(last, prepend=-1)
    values = data[last].astype(np.int64)
    for back in range(1, min(sizes.max(initial=0), 10)):
        longer = np.flatnonzero(sizes > back)
        values[longer] = values[longer] << 7 | data[last[longer] - back] & 0x7F
    return np.cumsum((values >> 1) ^ -(values & 1))
