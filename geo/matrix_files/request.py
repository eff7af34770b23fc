"""What is asked of a matrix file, and what a reader finds in it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from ..tables.words import KM, METRES, MILES, Unit, fold
from .captions import Kind as Kind
from .captions import loosely

#: The values of the setting `matrix_unit`.
MATRIX_UNITS = {"km": KM, "m": METRES, "miles": MILES}
#: What `--column` can name in a matrix, by the words that may stand for it.
_PARTS = {"from": "from", "fromid": "from", "origin": "from"}
_PARTS |= {"to": "to", "toid": "to", "destination": "to"}
_PARTS |= {"distance": "distance", "km": "distance", "minutes": "time"}


def matrix_part(name: str) -> str | None:
    """Return the part of a matrix that the left side of a `--column` names, if it names one."""
    return _PARTS.get(fold(name))


@dataclass(frozen=True)
class Request:
    """How to read a matrix file.

    Attributes:
        kind: Whether distances or times are sought.
        unit: That of distances where the file states none.
        column: The user's `--column` choices, among them those for the sites.
        decimal_mark: The user's choice of it.
        labels: What the sites may be called, if they are known.
        only_stated: Times are sought among distances, so numbers that say nothing are none.
        is_hub: If given, a list of pairs is kept only where this holds for one end.
    """

    kind: Kind = "distance"
    sheet: str | None = None
    encoding: str | None = None
    unit: Unit | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    labels: Collection[str] = ()
    only_stated: bool = False
    is_hub: Callable[[str], bool] | None = None

    def chosen(self, part: str) -> str | None:
        """Return the header that the user has named for `from`, `to`, `distance` or `time`."""
        named = (header for name, header in self.column.items() if matrix_part(name) == part)
        return next(named, None) or None

    def wants(self, label: str) -> bool:
        """Say whether an id of the matrix may be that of a site."""
        return not self.labels or loosely(label) in self._loose_labels

    @cached_property
    def _loose_labels(self) -> set[str]:
        return set(map(loosely, self.labels))


class Found(NamedTuple):
    """The numbers of a matrix file as they are written, with NaN for no route.

    Attributes:
        source: The file's name for messages, with its sheet.
        outward: From each row's id to each column's id.
        inward: The same frame, unless only the pairs with a hub are held. Then `outward` has a
            row for each hub, and this a column for each.
        unit: What the file says its numbers are in.
        kind: What the file says they measure, which it may do without a unit.
        how: Clauses that say how it was read.
        unlisted: How many pairs a list leaves out.
    """

    source: str
    outward: pd.DataFrame
    inward: pd.DataFrame
    unit: Unit | None = None
    kind: Kind | None = None
    how: tuple[str, ...] = ()
    unlisted: int = 0

    @property
    def tables(self) -> tuple[pd.DataFrame, ...]:
        return (self.outward,) if self.outward is self.inward else (self.outward, self.inward)


class NoTimes(InputError):
    """A file holds no driving times. They may still lie beside it."""


def file_of(source: str) -> str:
    """Take the sheet off a `source`."""
    return source.partition(", sheet ")[0]
