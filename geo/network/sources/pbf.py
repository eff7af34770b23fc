"""The blocks of a PBF file, and the nodes, ways and relations in them, as arrays.

osmium finds the positions of some nodes only by holding every node of the map, or a bit for every
id ever issued: for a country, either takes gigabytes. And it hands Python one object at a time.
The format is described at https://wiki.openstreetmap.org/wiki/PBF_Format.

Only blocks as map writers usually pack them are read. A damaged block, or a valid but unusual one,
raises one of `FAULTS`, and the caller lets osmium judge the file.
"""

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
from .pbf_file import Blob, blobs
from .protobuf import Fields, Message, Messages, count, read_message, repeated, signed, varints

Result = TypeVar("Result")

# Field numbers, by message. Ways and relations share some with nodes.
_STRINGS, _GROUP, _GRANULARITY, _DATE_GRANULARITY, _LAT_OFFSET, _LON_OFFSET = 1, 2, 17, 18, 19, 20
NODE, DENSE, WAY, RELATION = 1, 2, 3, 4
ID, _KEYS, _VALUES, _INFO = 1, 2, 3, 4
_DENSE_INFO, _NODE_LAT, _NODE_LON, _DENSE_TAGS = 5, 8, 9, 10
WAY_NODES, WAY_LAT, WAY_LON = 8, 9, 10
MEMBER_ROLES, MEMBER_IDS, MEMBER_KINDS = 8, 9, 10
_VERSION, _USER, _VISIBLE = 1, 5, 6

_BLOCK = Fields(
    numbers={_GRANULARITY, _DATE_GRANULARITY, _LAT_OFFSET, _LON_OFFSET},
    parts={_STRINGS, _GROUP},
    repeated={_GROUP},
)
_GROUP_KEYS = Fields(parts={NODE, DENSE, WAY, RELATION}).keys
_STRING_KEYS = Fields(parts={1}).keys
_DENSE_NODES = Fields(parts={ID, _DENSE_INFO, _NODE_LAT, _NODE_LON, _DENSE_TAGS})
_OBJECTS = {
    NODE: Fields({ID, _NODE_LAT, _NODE_LON}, {_KEYS, _VALUES, _INFO}),
    WAY: Fields({ID}, {_KEYS, _VALUES, _INFO, WAY_NODES, WAY_LAT, WAY_LON}),
    RELATION: Fields({ID}, {_KEYS, _VALUES, _INFO, MEMBER_ROLES, MEMBER_IDS, MEMBER_KINDS}),
}
_INFO_FIELDS = set(range(_VERSION, _VISIBLE + 1))

_NANODEGREES = 1_000_000_000 // PER_DEGREE
#: Unpacking and most of numpy run beside Python, but more threads than this only wait for it.
_THREADS = 2


class HistoryError(ValueError):
    """The file holds deleted objects, or several versions of one."""


class TagRows(NamedTuple):
    """A row for each tag, by object. Texts are numbers in `PrimitiveBlock.strings`."""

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


class PrimitiveBlock:
    """Some thousands of objects, which share a table of strings."""

    def __init__(self, blob: Blob) -> None:
        self.blob, self._message = blob, read_message(blob.unpacked(), _BLOCK)
        groups = [group for group in self._message.parts.get(_GROUP, []) if len(group)]
        if _STRINGS not in self._message.parts or any(one[0] not in _GROUP_KEYS for one in groups):
            raise ValueError("a block lacks its strings, or holds an unknown kind of object")
        self._groups = groups

    @cached_property
    def strings(self) -> list[bytes]:
        table = self._message.part(_STRINGS)
        data = bytes(table)
        strings = [data[start:stop] for start, stop in zip(*repeated(table), strict=True)]
        if (data and data[0] not in _STRING_KEYS) or b"\0" in b"".join(strings):
            raise ValueError("a table of strings is malformed")
        return strings

    def require_strings(self, *numbers: Ints) -> None:
        """Check that these are numbers of strings."""
        if any(len(one) and not 0 <= one.min() <= one.max() < len(self.strings) for one in numbers):
            raise ValueError("an object cites a string that its block lacks")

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
        return [group for group in self._groups if group[0] >> 3 == kind]

    def objects(self, kind: int) -> Iterator[tuple[Messages, TagRows]]:
        """Yield each group of ways, of relations, or of nodes that are stored one by one."""
        for group in self.groups(kind):
            messages = Messages(group, _OBJECTS[kind])
            if not all(messages.has(field).all() for field in _OBJECTS[kind].numbers):
                raise ValueError("an object lacks its id or its position")
            keys, values = messages.lists(_KEYS), messages.lists(_VALUES)
            if not np.array_equal(keys.first, values.first):
                raise ValueError("a tag lacks its value")
            self.require_strings(keys.items, values.items)
            self._check_metadata(messages, kind)
            yield messages, TagRows(owners(keys.first), keys.items, values.items)

    def nodes(self) -> Iterator[Nodes]:
        for group in self.groups(DENSE):
            dense = read_message(group, Fields(parts={DENSE})).part(DENSE)
            yield self._dense(read_message(dense, _DENSE_NODES))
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
        if not 0 < scale <= ABSENT or (np.abs([lon, lat]) > ABSENT).any():
            raise ValueError("a position is out of range")
        on_earth = (np.abs(lon) <= 180 * PER_DEGREE) & (np.abs(lat) <= 90 * PER_DEGREE)
        return np.column_stack([np.where(on_earth, lon, ABSENT), lat]).astype(np.int32)

    def _check_metadata(self, messages: Messages, kind: int) -> None:
        """Refuse deleted objects and earlier versions. An `Info` is keys and numbers in turn."""
        info = messages.lists(_INFO)
        keys, values = info.items[::2], info.items[1::2]
        if (info.first % 2).any() or not np.isin(keys, Fields(_INFO_FIELDS).keys).all():
            raise ValueError("the metadata of an object is malformed")
        self.require_strings(values[keys >> 3 == _USER])
        if not values[keys >> 3 == _VISIBLE].all():
            raise HistoryError
        ids = messages.numbers(ID)
        if (ids[1:] == ids[:-1]).any():
            versions, is_version = np.zeros_like(ids), keys >> 3 == _VERSION
            versions[owners(info.first // 2)[is_version]] = values[is_version]
            # Stripped of its metadata, a way's deletion is still a copy without nodes.
            _require_one_version(
                ids, np.where((kind != WAY) | messages.has(WAY_NODES), versions, -1)
            )

    def _dense(self, dense: Message) -> Nodes:
        def column(field: int) -> Ints:
            return np.cumsum(signed(varints(dense.part(field))))

        def tags() -> TagRows:
            numbers = varints(dense.part(_DENSE_TAGS))  # Keys and values in turn; 0 ends a node.
            filled = np.flatnonzero(numbers)
            keys = filled[::2]
            # An empty value may be written as string 0, which would pass for the end of a node.
            is_paired = np.array_equal(keys + 1, filled[1::2])
            ends = count(dense.part(_DENSE_TAGS)) - len(filled)
            if len(numbers) and (not is_paired or ends != len(ids) or numbers[-1]):
                raise ValueError("the tags of some nodes are malformed")
            self.require_strings(numbers[filled])
            return TagRows(keys - 2 * np.arange(len(keys)), numbers[keys], numbers[keys + 1])

        ids = column(ID)
        if any(count(dense.part(field)) != len(ids) for field in (ID, _NODE_LAT, _NODE_LON)):
            raise ValueError("some nodes lack an id or a position")
        info = read_message(dense.part(_DENSE_INFO), Fields(parts=_INFO_FIELDS))
        if any(count(info.part(field)) != len(ids) for field in info.parts):
            raise ValueError("the metadata of some nodes is malformed")
        self.require_strings(np.cumsum(signed(varints(info.part(_USER)))))
        if not varints(info.part(_VISIBLE)).all():
            raise HistoryError
        if _VERSION in info.parts and (ids[1:] == ids[:-1]).any():
            _require_one_version(ids, varints(info.part(_VERSION)))
        return Nodes(
            ids, lambda some: self.points(column(_NODE_LON)[some], column(_NODE_LAT)[some]), tags
        )

    def _one_by_one(self, messages: Messages, tags: TagRows) -> Nodes:
        ids, lon, lat = (signed(messages.numbers(field)) for field in (ID, _NODE_LON, _NODE_LAT))
        return Nodes(ids, lambda some: self.points(lon[some], lat[some]), lambda: tags)


def each_block(work: Callable[[PrimitiveBlock], Result], some: Iterable[Blob]) -> Iterator[Result]:
    """Work on a few blocks at once, and yield the results in order."""
    waiting: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for blob in some:
            waiting.append(pool.submit(lambda one: work(PrimitiveBlock(one)), blob))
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

    def fill(block: PrimitiveBlock) -> None:
        for nodes in block.nodes():
            locate(nodes, wanted, points)

    deque(each_block(fill, blobs(path) if len(wanted) else ()), maxlen=0)
    return points[place]


def _require_one_version(ids: Ints, versions: Ints) -> None:
    """A map may repeat an object, but only a history has different versions of it in a row."""
    if ((ids[1:] == ids[:-1]) & (versions[1:] != versions[:-1])).any():
        raise HistoryError
