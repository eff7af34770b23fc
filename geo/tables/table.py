"""A table of text, and how its header is found among title rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, dropwhile, islice
from typing import NamedTuple

from ...config.errors import InputError
from . import limits, two_rows

HEAD_ROWS = 50

#: How many cells of a row are headers that the caller knows.
Recognise = Callable[[Sequence[str]], int]


class Row(NamedTuple):
    """The cells of one row, and the number that a spreadsheet shows beside it."""

    number: int
    cells: list[str]
    beyond: tuple[str, ...] = ()  # cells past the header's end, so the others may have shifted


class FeatureKey(NamedTuple):
    """The numbers by which a layer knows its features, which are none of its attributes."""

    name: str
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows of trimmed text under distinct headers, without blank rows or blank unnamed columns."""

    source: str  # for messages: the file's name, and the sheet if there are several
    header: list[str]
    rows: list[Row]
    decimal_mark: str | None = "."  # what the format suggests; None where it could be either
    points: list[tuple[float, float]] | None = None  # a layer's (lat, lon) in WGS 84, or NaN
    row_noun: str = "row"
    sheet: str = ""
    key: FeatureKey | None = None
    short: dict[int, int] = field(default_factory=dict)  # by row number: the cells that it had

    @property
    def file(self) -> str:
        return self.source.removesuffix(f", sheet {self.sheet}")

    def column(self, index: int) -> list[str]:
        """Return the cells of one column."""
        return [row.cells[index] for row in self.rows]

    def where(self, row: Row) -> str:
        """Name a row for a message."""
        return f"{self.source}, {self.row_noun} {row.number}"


def filled(cells: Sequence[str]) -> int:
    """Count the cells that are not blank."""
    return len(cells) - cells.count("")


def header_index(head: Sequence[Row], recognise: Recognise) -> int:
    """Choose the header: the row with most known names, else the first that is not a title."""
    scores = [recognise(row.cells) for row in head]
    if max(scores) >= 2:
        return scores.index(max(scores))
    widths = [filled(row.cells) for row in head]
    usual = sorted(widths)[len(widths) // 2]
    wide = [index for index, width in enumerate(widths) if 2 * width > usual]
    return next((index for index in range(wide[0], -1, -1) if scores[index]), wide[0])


def _find_header(head: Sequence[Row], recognise: Recognise) -> tuple[list[str], range]:
    """Return the columns' names, and the one or two rows of `head` that give them."""

    def known(cell: str) -> bool:
        return recognise([cell]) > 0

    start = header_index(head, recognise)
    cells = [row.cells for row in head]
    for top, belongs in (
        (start - 1, two_rows.heads_from_above),
        (start, two_rows.heads_from_below),
    ):
        adjacent = 0 <= top < len(head) - 1 and head[top + 1].number == head[top].number + 1
        if adjacent and belongs(cells[top], cells[top + 1], cells[top + 2 :], known):
            return two_rows.joined(cells[top], cells[top + 1], known), range(top, top + 2)
    return cells[start], range(start, start + 1)


def split_header(
    source: str, rows: Iterable[Row], recognise: Recognise, sheet: str = ""
) -> tuple[list[str], Iterator[Row]]:
    """Find the header among rows that are not blank. Return it, and the rows below it."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError(
            f"{source}: is empty.\nIt needs a header row and a row for each entry.",
            file=source.removesuffix(f", sheet {sheet}"),
        )
    names, header_rows = _find_header(head, recognise)
    repeats = [head[index].cells for index in header_rows]  # reports repeat them on every page
    limits.require_within(len(names), limits.COLUMNS, "columns", source)
    body = (row for row in chain(head[header_rows.stop :], rows) if row.cells not in repeats)
    return names, dropwhile(lambda row: _is_rule(row.cells), body)


def build_table(
    source: str,
    rows: Iterable[Row],
    recognise: Recognise,
    decimal_mark: str | None = ".",
    *,
    sheet: str = "",
) -> Table:
    """Find the header among rows that are not blank, and square the rest off below it."""
    names, rows = split_header(source, rows, recognise, sheet)
    width = len(names)
    named = max((index + 1 for index, name in enumerate(names) if name), default=0)
    most_rows = min(limits.ROWS, limits.CELLS // width)
    body: list[Row] = []
    short: dict[int, int] = {}
    for number, cells, _ in rows:
        if len(cells) < named:
            short[number] = len(cells)
        padded = cells[:width] + [""] * (width - len(cells))  # a new list has no room to spare
        body.append(Row(number, padded, tuple(cells[width:]) if any(cells[width:]) else ()))
        if len(body) > most_rows:
            limits.require_within(len(body), limits.ROWS, "rows", source)
            limits.require_within(len(body) * width, limits.CELLS, "cells", source)
    kept = [i for i in range(width) if names[i] or any(row.cells[i] for row in body)]
    if len(kept) < width:
        body = [row._replace(cells=[row.cells[i] for i in kept]) for row in body]
        short = {number: sum(i < had for i in kept) for number, had in short.items()}
    header = distinct([names[i] or f"column {i + 1}" for i in kept])
    return Table(source, header, body, decimal_mark, sheet=sheet, short=short)


def _is_rule(cells: Sequence[str]) -> bool:
    """Say whether a row holds only dashes, as one below a header may."""
    return not "".join(cells).strip("-–—=")


def distinct(names: Sequence[str]) -> list[str]:
    """Number the repeats of a name: `note`, `note (2)`."""
    copies: dict[str, int] = {}
    for name in names:
        unique = name
        while unique in copies:
            copies[name] += 1
            unique = f"{name} ({copies[name]})"
        copies[unique] = 1
    return list(copies)
