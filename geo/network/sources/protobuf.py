"""Protocol Buffers' wire format, decoded whole arrays at a time.

A message is a run of fields: a key, and then a number or some bytes. Numbers are varints, seven
bits to a byte, of which only the last is below 128. Libraries make a Python object of every
message, which for a map's millions of ways takes ten times as long.

Only the plain encoding that map writers use is read. Anything else raises ValueError.
"""

from collections.abc import Set
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints, firsts

Bytes = NDArray[np.uint8]

_NUMBER, _BYTES = 0, 2
#: The widths of the other wire types, which no field that is read has.
_FIXED_WIDTH = {1: 8, 5: 4}
_MORE, _LOW_BITS = 0x80, 0x7F
_LONGEST_VARINT = 10
_WORD, _MORE_IN_A_WORD = 8, 0x8080_8080_8080_8080
#: Masks of the lower and the higher groups of bits, and the gap between them.
_SQUEEZES = (
    (0x007F_007F_007F_007F, 0x7F00_7F00_7F00_7F00, 1),
    (0x0000_3FFF_0000_3FFF, 0x3FFF_0000_3FFF_0000, 2),
    (0x0000_0000_0FFF_FFFF, 0x0FFF_FFFF_0000_0000, 4),
)


class Fields(NamedTuple):
    """The fields that a kind of message may hold, by what they hold."""

    numbers: Set[int] = frozenset()
    parts: Set[int] = frozenset()
    #: Those of the parts that may occur more than once.
    repeated: Set[int] = frozenset()

    @property
    def keys(self) -> list[int]:
        """The keys that stand for them on the wire."""
        return [8 * one for one in self.numbers] + [8 * one + _BYTES for one in self.parts]


class Message(NamedTuple):
    """The fields of one message, by number."""

    numbers: dict[int, int]
    #: A field that holds bytes may be repeated.
    parts: dict[int, list[memoryview]]

    def part(self, field: int) -> memoryview:
        """Return the bytes of a field, or none if it is absent."""
        return self.parts.get(field, [memoryview(b"")])[-1]


class Lists(NamedTuple):
    """A list of numbers for each message: list `i` is `items[first[i] : first[i + 1]]`."""

    first: Ints
    items: Ints

    def summed(self) -> Ints:
        """Decode the items, where each is the signed difference from the one before."""
        sums = np.concatenate([[0], np.cumsum(signed(self.items))])
        return np.asarray(sums[1:] - np.repeat(sums[self.first[:-1]], np.diff(self.first)))


def read_message(data: memoryview, known: Fields | None = None) -> Message:
    """Split one message into its fields, which must be among the `known` if those are given."""
    message, at = Message({}, {}), 0
    while at < len(data):
        key, at = _varint(data, at)
        field, kind = divmod(key, 8)
        is_again = field in message.parts or field in message.numbers
        if known and (key not in known.keys or (is_again and field not in known.repeated)):
            raise ValueError("a message has an unknown or repeated field")
        if kind == _NUMBER:
            value, at = _varint(data, at)
            message.numbers[field] = _wrapped(value)
        elif kind == _BYTES:
            size, at = _varint(data, at)
            message.parts.setdefault(field, []).append(data[at : at + size])
            at += size
        else:
            at += _FIXED_WIDTH[kind]
    if at > len(data):
        raise ValueError("it ends within a message")
    return message


def repeated(data: memoryview) -> tuple[list[int], list[int]]:
    """Return where each item starts and stops, in a message that only repeats one short field."""
    starts, stops, stop, end = [], [], 0, len(data)
    while stop < end:
        if data[stop] != data[0]:
            raise ValueError("a list mixes kinds of item")
        size, start = data[stop + 1], stop + 2
        if size >= _MORE:
            size, start = _varint(data, stop + 1)
        stop = start + size
        starts.append(start)
        stops.append(stop)
    if stop > end:
        raise ValueError("it ends within a message")
    return starts, stops


class Messages:
    """Many messages of one kind. All are stepped through together, a field at a time."""

    def __init__(self, data: memoryview, known: Fields) -> None:
        """Find the fields of each item of `repeated(data)`."""
        self._data = np.frombuffer(data, np.uint8)
        at, stop = (np.array(places, np.int64) for places in repeated(data))
        # By field and message: its number, or how many bytes it has; and where those start.
        self._value, self._start = np.zeros((2, max(known.keys) // 8 + 1, len(at)), np.int64)
        is_known = np.isin(np.arange(max(known.keys) + 2), known.keys)
        message = np.flatnonzero(at < stop)
        at = at[message]
        while len(message):
            key, at = _varint_at(self._data, at)
            value, start = _varint_at(self._data, at)
            kind, field = key & 7, key >> 3
            if not is_known.take(key, mode="clip").all() or self._start[field, message].any():
                raise ValueError("a message has an unknown or repeated field")
            at = start + value * (kind == _BYTES)
            if (at > stop[message]).any() or (at < start).any():
                raise ValueError("a message is malformed")
            self._value[field, message], self._start[field, message] = value, start
            goes_on = at < stop[message]
            message, at = message[goes_on], at[goes_on]

    def has(self, field: int) -> Bools:
        """Say which messages hold a field."""
        return np.asarray(self._start[field] > 0)

    def numbers(self, field: int) -> Ints:
        """Return a number of each message."""
        return np.asarray(self._value[field])

    def lists(self, field: int, messages: Ints | slice = slice(None)) -> Lists:
        """Return a packed list of some messages, or of all."""
        sizes, starts = self._value[field, messages], self._start[field, messages]
        first = firsts(sizes)
        if (self._data[(starts + sizes - 1)[sizes > 0]] >= _MORE).any():
            raise ValueError("a list ends within a number")
        data = self._data[np.arange(first[-1]) + np.repeat(starts - first[:-1], sizes)]
        return Lists(firsts(data < _MORE)[first], varints(data))


def count(packed: memoryview) -> int:
    """Count the numbers in a packed list, without decoding them."""
    if len(packed) and packed[-1] >= _MORE:
        raise ValueError("a list ends within a number")
    return int(np.count_nonzero(np.frombuffer(packed, np.uint8) < _MORE))


def varints(packed: Bytes | memoryview) -> Ints:
    """Decode a packed list of numbers.

    The eight bytes at the start of each are taken as one word. What follows the number's last
    byte is masked off, and the gaps between its groups of seven bits are closed in three steps.
    """
    data = np.frombuffer(packed, np.uint8)
    stops = (data < _MORE).nonzero()[0] + 1
    if len(stops) in (0, len(data)):
        return data[: len(stops)].astype(np.int64)
    starts, padded = np.concatenate([[0], stops[:-1]]), data.tobytes() + bytes(_WORD)
    words: NDArray[np.uint64] = np.ndarray(len(data), "<u8", padded, strides=(1,)).take(starts)
    ends = ~words & _MORE_IN_A_WORD
    words &= ends ^ (ends - 1)
    for low, high, gap in _SQUEEZES:
        words = np.asarray(words & low | (words & high) >> gap, np.uint64)
    values = words.view(np.int64)
    for longer in (ends == 0).nonzero()[0].tolist():
        values[longer] = _wrapped(_varint(memoryview(padded), int(starts[longer]))[0])
    return values


def signed(values: Ints) -> Ints:
    """Undo the zigzag code, in which 0, -1, 1, -2 are written as 0, 1, 2, 3."""
    return (values >> 1) ^ -(values & 1)


def _wrapped(value: int) -> int:
    """A negative number is written as 64 bits."""
    return (value + 2**63) % 2**64 - 2**63


def _varint(data: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place in range(_LONGEST_VARINT):
        value |= (data[at + place] & _LOW_BITS) << 7 * place
        if data[at + place] < _MORE:
            return value, at + place + 1
    raise ValueError("a number is too long")


def _varint_at(data: Bytes, at: Ints) -> tuple[Ints, Ints]:
    """Return the number that starts at each place, and the place after it."""
    values, after = data[at].astype(np.int64), at + 1
    longer = np.flatnonzero(values >= _MORE)
    values &= _LOW_BITS
    for place in range(1, _LONGEST_VARINT):
        if not len(longer):
            break
        byte = data[after[longer]].astype(np.int64)
        values[longer] |= (byte & _LOW_BITS) << 7 * place
        after[longer] += 1
        longer = longer[byte >= _MORE]
    if len(longer):
        raise ValueError("a number is too long")
    return values, after
