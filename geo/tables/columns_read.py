"""How the columns of each table were understood, as data for a screen to show."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .table import Table

_FIRST_ROWS = 20


class ColumnsRead(NamedTuple):
    """One table, as it was read.

    Attributes:
        first_cells: By header, in the table's order.
        meanings: The field that each column in use holds, by its number.
        fields: Every field that such a table may have.
    """

    source: str
    first_cells: dict[str, list[str]]
    meanings: dict[int, str]
    fields: list[str]


_watched: ContextVar[dict[str, ColumnsRead] | None] = ContextVar("columns", default=None)


@contextmanager
def watching_columns() -> Iterator[dict[str, ColumnsRead]]:
    """Collect, by source, the last that `note_columns` is told of each table inside the block."""
    tables: dict[str, ColumnsRead] = {}
    token = _watched.set(tables)
    try:
        yield tables
    finally:
        _watched.reset(token)


def note_columns(table: Table, meanings: Mapping[int, str], fields: Iterable[str]) -> None:
    """Tell whoever watches which field each column holds."""
    if (tables := _watched.get()) is not None:
        rows = table.rows[:_FIRST_ROWS]
        cells = {name: [row.cells[n] for row in rows] for n, name in enumerate(table.header)}
        tables[table.source] = ColumnsRead(table.source, cells, dict(meanings), list(fields))
