"""A table of text, and how its header is found among title rows."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from ...config.errors import InputError
from . import limits

HEAD_ROWS = 50
_INVISIBLE = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"

#: How many cells of a row are headers that the caller knows.
Recognise = Callable[[Sequence[str]], int]


class Row(NamedTuple):
    """The cells of one row, and the number that a spreadsheet shows beside it."""

    number: int
    cells: list[str]
    overflows: bool = False  # it had cells beyond the header, so its values may have shifted


@dataclass(frozen=True)
class Table:
    """Rows of trimmed text under distinct headers, without blank rows or blank unnamed columns."""

    source: str
    header: list[str]
    rows: list[Row]
    decimal_mark: str | None = "."  # what the format suggests; None where it could be either
    points: list[tuple[float, float]] | None = None  # a layer's (lat, lon) in WGS 84, or NaN
    row_noun: str = "row"

    def column(self, index: int) -> list[str]:
        """Return the cells of one column."""
        return [row.cells[index] for row in self.rows]

    def where(self, row: Row) -> str:
        """Name a row for a message."""
        return f"{self.source}, {self.row_noun} {row.number}"


def trim(text: str) -> str:
    """Remove the spaces and invisible marks around a cell."""
    return text.strip(_INVISIBLE)


def cell_text(value: object) -> str:
    """Write a typed cell as its owner sees it: 7.0 is `7`, and a missing value is blank."""
    if isinstance(value, str):
        return trim(value)
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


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


def build_table(
    source: str, rows: Iterable[Row], recognise: Recognise, decimal_mark: str | None = "."
) -> Table:
    """Find the header among rows that are not blank, and square the rest off below it."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError(f"{source}: is empty.\nIt needs a header row and a row for each entry.")
    start = header_index(head, recognise)
    names = head[start].cells
    width = len(names)
    limits.require_within(width, limits.COLUMNS, "columns", source)
    body: list[Row] = []
    for number, cells, _ in chain(head[start + 1 :], rows):
        if cells == names:  # reports repeat their header on every page
            continue
        body.append(Row(number, cells[:width] + [""] * (width - len(cells)), any(cells[width:])))
        limits.require_within(len(body), limits.ROWS, "rows", source)
        limits.require_within(len(body) * width, limits.CELLS, "cells", source)
    kept = [i for i in range(width) if names[i] or any(row.cells[i] for row in body)]
    if len(kept) < width:
        body = [row._replace(cells=[row.cells[i] for i in kept]) for row in body]
    header = distinct([names[i] or f"column {i + 1}" for i in kept])
    return Table(source, header, body, decimal_mark)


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
