"""A table's columns by field, as arrays, and what is wrong with its rows."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from itertools import count, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...config.errors import InputError
from ...config.messages import counted, listed, log, remark
from ..sites.amounts import settle_decimal_mark
from ..sites.faults import shown
from ..sites.header_units import Stated, stated_in
from ..sites.vocabulary import BLANKS
from ..tables import Row
from ..tables.cells import Gap, Typed
from ..tables.numbers import DECIMAL_MARKS, parse_number
from ..tables.projections import Floats
from ..tables.streams import Stream
from ..tables.words import fold

Bools = NDArray[np.bool_]

_CHUNK_ROWS = 500
_MOST_SHOWN = 20
_LARGEST = 1e15


class Cells(NamedTuple):
    """A column, in which each different text is held once: row `i` has `texts[codes[i]]`."""

    codes: NDArray[np.int32]
    texts: list[str]

    def each(self, function: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        """Give each row what a function makes of its text."""
        return np.fromiter(map(function, self.texts), dtype, len(self.texts))[self.codes]

    def at(self, row: int) -> str:
        return self.texts[int(self.codes[row])]


class Records:
    """Every row of a table. Faults are noted while its columns are read, and `check` raises them.

    Attributes:
        head: The header and the first rows.
        fields: Column numbers by field.
        columns: The cells of those columns, and of the `further` ones, by number.
        row_numbers: As a spreadsheet shows them.
        ignored: The rows in which no fault counts.
    """

    def __init__(
        self,
        stream: Stream,
        fields: dict[str, int],
        decimal: str | None = None,
        further: Iterable[int] = (),
    ) -> None:
        self.head, self.fields = stream.head, fields
        self._mark = DECIMAL_MARKS.get(decimal or "")
        self._faults: list[tuple[Bools, str | None, Callable[[int], str]]] = []
        self.columns, self.row_numbers, too_long = _encode(stream, {*fields.values(), *further})
        self.ignored = np.zeros(len(self), np.bool_)
        if not len(self):
            raise self.error("has a header but no rows.\nAdd a row for each entry.")
        reason = "has more cells than the header; put quotes around text that holds the separator"
        self.fault(np.isin(self.row_numbers, too_long), None, lambda _: reason)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    def header(self, field: str) -> str:
        return self.head.header[self.fields[field]] if field in self else field

    def stated(self, field: str) -> Stated:
        """Return the units that a field's header states."""
        return stated_in(self.header(field)) if field in self else Stated()

    def cells(self, field: str) -> Cells:
        """Return a field's column, which is blank if the table lacks it."""
        if field not in self:
            return Cells(np.zeros(len(self), np.int32), [""])
        return self.columns[self.fields[field]]

    def text(self, field: str) -> list[str]:
        codes, texts = self.cells(field)
        return [texts[code] for code in codes.tolist()]

    def numbers(self, field: str, *, signed: bool = False, blank: Collection[str] = ()) -> Floats:
        """Read a field as it is written. A cell that is blank, `blank` or faulty gives NaN."""
        cells, mark = self.cells(field), self.decimal_mark(field)
        reasons: dict[str, str] = {}

        def number(cell: str) -> float:
            if cell.casefold() in BLANKS or cell.casefold() in blank:
                return math.nan
            try:
                return read_number(cell, mark, signed=signed)
            except ValueError as error:
                reasons[cell] = str(error)
                return math.nan

        values: Floats = cells.each(number, np.float64)
        self.refuse(field, reasons)
        return values

    def decimal_mark(self, field: str) -> str:
        """Settle how the likes of `1.200` are read in a field."""
        cells = self.cells(field)

        def row_of(cell: str) -> Row:
            first = np.argmax(cells.codes == cells.texts.index(cell))
            return Row(int(self.row_numbers[first]), [])

        amounts = (self.cells(name).texts for name in self.fields if name != "date")
        return self._mark or settle_decimal_mark(
            self.head, self.header(field), cells.texts, row_of, amounts=amounts
        )

    def refuse(self, field: str, reasons: dict[str, str]) -> None:
        """Note a fault wherever a field has one of some texts. A reason follows the quoted text."""
        if reasons:
            cells, header = self.cells(field), self.header(field)
            rows = cells.each(reasons.__contains__, np.bool_)
            self.fault(
                rows, field, lambda i: f"{header} {shown(cells.at(i))} {reasons[cells.at(i)]}"
            )

    def fault(self, rows: Bools, key: str | None, reason: Callable[[int], str]) -> None:
        """Note that some rows are faulty. `reason` words the fault of one, without a full stop."""
        if rows.any():
            self._faults.append((rows, key, reason))

    def check(self, remedy: str = "Correct them", *, skip: bool = False) -> Bools:
        """Raise for all faulty rows at once, or `skip` them with a warning, and return them."""
        faulty = np.zeros(len(self), np.bool_)
        for rows, _, _ in self._faults:
            faulty |= rows & ~self.ignored
        if not faulty.any():
            return faulty
        first, total = np.flatnonzero(faulty)[:_MOST_SHOWN].tolist(), int(faulty.sum())
        lines = [
            f"{self.where(i)}: {'; '.join(why(i) for rows, _, why in self._faults if rows[i])}."
            for i in first
        ]
        lines += [f"and {total - len(first):,} more"] * (total > len(first))
        report = "\n".join(lines)
        if not skip or (faulty | self.ignored).all():
            raise InputError(
                f"{counted(total, 'row')} cannot be used:\n{report}\n{remedy}.",
                file=self.head.file,
                row=int(self.row_numbers[first[0]]),
                key=next(key for rows, key, _ in self._faults if rows[first[0]]),
            )
        log.warning(f"Left out {counted(total, 'row')}:\n{report}")
        return faulty

    def where(self, row: int) -> str:
        """Name a row, counted from 0, for a message."""
        return self.head.where(Row(int(self.row_numbers[row]), []))

    def error(self, text: str, key: str | None = None, row: int | None = None) -> InputError:
        """Make an error about the table, or about one row."""
        if row is None:
            return InputError(f"{self.head.source}: {text}", file=self.head.file, key=key)
        number = int(self.row_numbers[row])
        return InputError(f"{self.where(row)}: {text}", file=self.head.file, row=number, key=key)

    def explain(self, further: Iterable[str] = ()) -> list[str]:
        """Say which header became which field. Return the headers that were not read."""
        head = self.head
        parts = [
            field if fold(head.header[i]) == fold(field) else f'"{head.header[i]}" as {field}'
            for field, i in sorted(self.fields.items(), key=itemgetter(1))
        ]
        unread = [
            name
            for i, name in enumerate(head.header)
            if i not in self.columns and any(head.column(i))
        ]
        rest = f" Not read: {listed(unread, 12)}." if unread else ""
        remark(f"{head.source}: read {', '.join([*parts, *further])}.{rest}")
        return unread


def read_number(cell: str, mark: str, *, signed: bool = False) -> float:
    """Read an amount. Accounts write a negative one as `5-` or `(5)` too."""
    if isinstance(cell, Typed):
        value = cell.value
    elif cell.endswith("-") or (cell.startswith("(") and cell.endswith(")")):
        value = -parse_number(cell.strip("()").removesuffix("-"), mark)
    else:
        value = parse_number(cell, mark)
    if value < 0 and not signed:
        raise ValueError("is negative")
    if abs(value) > _LARGEST:
        raise ValueError("is too large")
    return value


def _encode(
    stream: Stream, wanted: Collection[int]
) -> tuple[dict[int, Cells], NDArray[np.int32], list[int]]:
    """Return the wanted columns, each row's number, and the numbers of rows that are too long."""
    known: dict[int, dict[str, int]] = {index: defaultdict(count().__next__) for index in wanted}
    codes: dict[int, list[NDArray[np.int32]]] = {index: [np.zeros(0, np.int32)] for index in wanted}
    numbers, too_long = [np.zeros(0, np.int32)], []
    while chunk := list(islice(stream.rows, _CHUNK_ROWS)):
        row_numbers, rows, beyond = zip(*chunk, strict=True)
        numbers.append(np.array(row_numbers, np.int32))
        if any(beyond):
            too_long += [row.number for row in chunk if row.beyond]
        for index in wanted:
            cells: Iterable[str] = map(itemgetter(index), rows)
            if stream.head.sheet:  # as text, a failed formula would equal a blank
                cells = (c.shows or "=" if isinstance(c, Gap) else c for c in cells)
            codes[index].append(np.fromiter(map(known[index].__getitem__, cells), np.int32))
    columns = {i: Cells(np.concatenate(codes.pop(i)), list(known.pop(i))) for i in wanted}
    return columns, np.concatenate(numbers), too_long
