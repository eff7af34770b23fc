"""The blocks of a PBF file, and the nodes, ways and relations in them, as arrays.

osmium finds the positions of some nodes only by holding every node of the map, or a bit for every
id ever issued: for a country, either takes gigabytes. And it hands Python one object at a time.
The format is described at https://wiki.openstreetmap.org/wiki/PBF_Format.
"""

import lzma
import zlib
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Bools, Ints, owners
from ..roads import PER_DEGREE
from ..ways import ABSENT
from .protobuf import Message, Messages, read_message, repeated, signed, varints

Result = TypeVar("Result")

#: What reading a damaged file can raise.
FAULTS = (ValueError, LookupError, OverflowError, zlib.error, lzma.LZMAError)

# Field numbers, by message. Ways and relations share some with nodes.
_HEADER_TYPE, _HEADER_SIZE = 1, 3
_BLOB_RAW, _BLOB_SIZE, _BLOB_ZLIB, _BLOB_LZMA = 1, 2, 3, 4
_BLOB_CODECS = {6: "lz4_raw", 7: "zstd"}
_STRINGS, _GROUP, _GRANULARITY, _LAT_OFFSET, _LON_OFFSET = 1, 2, 17, 19, 20
NODE, DENSE, WAY, RELATION = 1, 2, 3, 4
ID, _KEYS, _VALUES = 1, 2, 3
_NODE_LAT, _NODE_LON, _DENSE_TAGS = 8, 9, 10
WAY_NODES, WAY_LAT, WAY_LON = 8, 9, 10
MEMBER_ROLES, MEMBER_IDS, MEMBER_KINDS = 8, 9, 10
_FIELDS = 11

_NANODEGREES = 1_000_000_000 // PER_DEGREE
#: The format allows a block half as many bytes.
_MOST_BYTES = 1 << 26
#: Unpacking and most of numpy run beside Python, but more threads than this only wait for it.
_THREADS = 2


class Blob(NamedTuple):
    """Where a packed block lies."""

    path: Path
    offset: int
    size: int


class TagRows(NamedTuple):
    """A row for each tag, in the order of the objects. Texts are numbers in `Block.strings`."""

    owner: Ints
    key: Ints
    value: Ints

    def take(self, rows: Ints | Bools) -> "TagRows":
        return TagRows._make(column[rows] for column in self)


class Nodes(NamedTuple):
    """A group of nodes. Their positions and tags are decoded only if they are asked for."""

    ids: Ints
    #: Gives the points of some of them.
    points: Callable[[Ints], Ints]
    tags: Callable[[], TagRows]


class Block:
    """Some thousands of objects, which share a table of strings."""

    def __init__(self, blob: Blob) -> None:
        with blob.path.open("rb") as file:
            file.seek(blob.offset)
            self._message = read_message(_unpacked(read_message(memoryview(file.read(blob.size)))))
        self.blob = blob

    @cached_property
    def strings(self) -> list[bytes]:
        table = self._message.part(_STRINGS)
        data = bytes(table)
        return [data[start:stop] for start, stop in zip(*repeated(table), strict=True)]

    def among(self, texts: Container[bytes]) -> Bools:
        """Mark the strings that are among `texts`."""
        return np.array([text in texts for text in self.strings], bool)

    def text(self, number: int) -> str:
        return self.strings[number].decode(errors="replace")

    def tags(self, rows: TagRows) -> dict[int, dict[str, str]]:
        """Spell out the tags of each owner."""
        tags: dict[int, dict[str, str]] = {}
        for owner, key, value in np.column_stack(rows).tolist():
            tags.setdefault(owner, {})[self.text(key)] = self.text(value)
        return tags

    def groups(self, kind: int) -> list[memoryview]:
        """Return the groups of one kind of object. The key of a group's first field tells."""
        groups = self._message.parts.get(_GROUP, [])
        return [group for group in groups if len(group) and group[0] >> 3 == kind]

    def objects(self, kind: int) -> Iterator[tuple[Messages, TagRows]]:
        """Yield each group of ways, of relations, or of nodes that are stored one by one."""
        for group in self.groups(kind):
            messages = Messages(group, _FIELDS)
            keys, values = messages.lists(_KEYS), messages.lists(_VALUES)
            if not np.array_equal(keys.first, values.first):
                raise ValueError("a tag lacks its value")
            yield messages, TagRows(owners(keys.first), keys.items, values.items)

    def nodes(self) -> Iterator[Nodes]:
        for group in self.groups(DENSE):
            yield from map(self._dense, map(read_message, read_message(group).parts[DENSE]))
        for messages, tags in self.objects(NODE):
            yield self._one_by_one(messages, tags)

    def points(self, lon: Ints, lat: Ints) -> Ints:
        """Scale coordinates to the points of `Roads`. What is not on Earth is `ABSENT`."""
        settings = self._message.numbers
        offsets = [settings.get(field, 0) for field in (_LON_OFFSET, _LAT_OFFSET)]
        scale = settings.get(_GRANULARITY, _NANODEGREES)
        lon, lat = (
            (raw * scale + offset) // _NANODEGREES
            for raw, offset in zip((lon, lat), offsets, strict=True)
        )
        on_earth = (np.abs(lon) <= 180 * PER_DEGREE) & (np.abs(lat) <= 90 * PER_DEGREE)
        return np.column_stack([np.where(on_earth, lon, ABSENT), lat]).astype(np.int32)

    def _dense(self, dense: Message) -> Nodes:
        def column(field: int) -> Ints:
            return np.cumsum(signed(varints(dense.part(field))))

        def tags() -> TagRows:
            numbers = varints(dense.part(_DENSE_TAGS))  # Keys and values in turn; 0 ends a node.
            keys = np.flatnonzero(numbers)[::2]
            return TagRows(keys - 2 * np.arange(len(keys)), numbers[keys], numbers[keys + 1])

        return Nodes(
            column(ID),
            lambda some: self.points(column(_NODE_LON)[some], column(_NODE_LAT)[some]),
            tags,
        )

    def _one_by_one(self, messages: Messages, tags: TagRows) -> Nodes:
        ids, lon, lat = (signed(messages.numbers(field)) for field in (ID, _NODE_LON, _NODE_LAT))
        return Nodes(ids, lambda some: self.points(lon[some], lat[some]), lambda: tags)


def blobs(path: Path) -> Iterator[Blob]:
    """Yield the blocks of data, without reading them."""
    end = path.stat().st_size
    with path.open("rb") as file:
        while size := file.read(4):
            header = read_message(memoryview(file.read(min(int.from_bytes(size), _MOST_BYTES))))
            blob = Blob(path, file.tell(), header.numbers.get(_HEADER_SIZE, -1))
            if not 0 <= blob.size <= min(end - blob.offset, _MOST_BYTES):
                raise ValueError("it ends within a block")
            if bytes(header.part(_HEADER_TYPE)) == b"OSMData":
                yield blob
            file.seek(blob.offset + blob.size)


def each_block(work: Callable[[Block], Result], some: Iterable[Blob]) -> Iterator[Result]:
    """Work on a few blocks at once, and yield the results in order."""
    waiting: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for blob in some:
            waiting.append(pool.submit(lambda one: work(Block(one)), blob))
            if len(waiting) > 2 * _THREADS:
                yield waiting.popleft().result()
        yield from (job.result() for job in waiting)


def locate(nodes: Nodes, wanted: Ints, points: Ints) -> Ints:
    """Fill in the `points` of those `wanted` ids, which are sorted, that are among the nodes.

    Returns which of the nodes those are.
    """
    if not len(nodes.ids):
        return nodes.ids
    low, high = np.searchsorted(wanted, [nodes.ids.min(), nodes.ids.max() + 1])
    if low == high:
        return nodes.ids[:0]
    ids, nearby = nodes.ids, wanted[low:high]
    # Most nodes are buildings', so it is quicker to look for the wanted ones, where ids are sorted.
    if len(nearby) < len(ids) and (ids[1:] > ids[:-1]).all():
        at = ids.searchsorted(nearby)
        place = np.flatnonzero(ids[at] == nearby)
        some = at[place]
    else:
        at = nearby[:-1].searchsorted(ids)
        some = np.flatnonzero(nearby[at] == ids)
        place = at[some]
    if len(some):
        found = nodes.points(some)
        is_placed = found[:, 0] != ABSENT
        points[low + place[is_placed]] = found[is_placed]
    return some


def find_points(path: Path, ids: Ints) -> Ints:
    """Return a row of longitude and latitude for each node, `ABSENT` if the file lacks it."""
    wanted, place = np.unique(ids, return_inverse=True)
    points = np.full((len(wanted), 2), ABSENT, np.int32)

    def fill(block: Block) -> None:
        for nodes in block.nodes():
            locate(nodes, wanted, points)

    deque(each_block(fill, blobs(path) if len(wanted) else ()), maxlen=0)
    return points[place]


def _unpacked(blob: Message) -> memoryview:
    if _BLOB_RAW in blob.parts:
        return blob.part(_BLOB_RAW)
    for field, unpacker in (
        (_BLOB_ZLIB, zlib.decompressobj()),
        (_BLOB_LZMA, lzma.LZMADecompressor()),
    ):
        if field in blob.parts:
            data = unpacker.decompress(blob.part(field), _MOST_BYTES)
            if not unpacker.eof:
                raise ValueError("a block is cut short, or is too large")
            return memoryview(data)
    for field in blob.parts.keys() & _BLOB_CODECS:
        import pyarrow

        size = min(blob.numbers[_BLOB_SIZE], _MOST_BYTES)
        try:
            data = pyarrow.decompress(blob.part(field), size, _BLOB_CODECS[field], asbytes=True)
        except OSError as error:
            raise ValueError(error) from error
        return memoryview(data)
    raise ValueError("a block is empty")
