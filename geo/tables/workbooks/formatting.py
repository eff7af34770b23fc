"""What a sheet shows beyond its stored values, and how that changes its rows."""

import operator
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache

from ....config.messages import counted, listed, log, remark
from ..cells import UNCALCULATED, Gap, Typed, cell_text
from ..table import Row

_LITERAL = r'"[^"\d]*"|\\\D|[- ]'
_PADDED = re.compile(rf"((?:{_LITERAL})*)#*(0(?:[0#]|{_LITERAL})*)")
_CONDITION = re.compile(r"\[([<>=]+)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}


class Raised(str):
    """A cell's text with its raised digits, which the reader takes for ordinary ones."""


@dataclass
class SheetFormatting:
    """Rows count from 1 and columns from 0.

    Attributes:
        merged: The top row, left column and bottom row of each range that spans several rows.
        marks: For some columns, by row: a `Gap`, `Raised` text, a format such as `00000`, or None.
        strays: Cells that lie far from all others, and are not read.
    """

    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    marks: dict[int, list[str | None]] = field(default_factory=dict)
    strays: list[str] = field(default_factory=list)

    def mark(self, row: int, column: int, mark: str) -> None:
        cells = self.marks.setdefault(column, [])
        cells += [None] * (row + 1 - len(cells))
        cells[row] = mark


def zero_format(number_format: str) -> str | None:
    """Return a number format if any of its sections pads with zeros."""
    return number_format if any(template for *_, template in _sections(number_format)) else None


@cache
def _sections(number_format: str) -> list[tuple[str, float, str]]:
    r"""Split a format into comparisons, limits and templates: `00000\-000` gives `00000-000`."""
    sections: list[tuple[str, float, str]] = []
    for section in number_format.split(";"):
        condition = _CONDITION.search(section)
        padded = _PADDED.fullmatch(re.sub(r"\[.*?\]|_.", "", section))  # colours, locales, spacing
        template = re.sub(r'["\\]', "", padded[1] + padded[2].replace("#", "0")) if padded else ""
        template = template if template.count("0") > 1 else ""
        if not condition or condition[1] not in _COMPARISONS:
            return [*sections, (">=", 0, template)]
        sections.append((condition[1], float(condition[2]), template))
    return sections


def cell_name(row: int, column: int) -> str:
    """Name a cell as a spreadsheet does: `B2`."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row}"


def shown_rows(
    values: Iterable[Iterable[object]], left: int, formatting: SheetFormatting
) -> Iterator[Row]:
    """Yield the rows that are not blank. `values` starts at row 1 and at the column `left`."""
    merged = sorted(formatting.merged, reverse=True)
    running: dict[int, tuple[int, str]] = {}  # by column: a merged cell's last row, and its text
    margin = [""] * left
    for number, row in enumerate(values, 1):
        cells = margin + [cell_text(value) for value in row]
        for column, marks in formatting.marks.items():
            if number < len(marks) and (mark := marks[number]) is not None and column < len(cells):
                whole = isinstance(mark, Gap | Raised)
                cells[column] = mark if whole else _padded(cells[column], mark)
        while merged and merged[-1][0] <= number:
            _, column, bottom = merged.pop()
            if column < len(cells):
                running[column] = bottom, cells[column]
        if any(cells):
            for column, (bottom, text) in running.items():
                if number <= bottom:
                    cells[column] = text
            yield Row(number, cells)


def _padded(cell: str, number_format: str) -> str:
    if not (cell.isascii() and cell.isdigit()):
        return cell
    for sign, limit, template in _sections(number_format):
        if _COMPARISONS[sign](float(cell), limit):
            return _filled(template, cell) if template else cell
    return cell


def _filled(template: str, cell: str) -> str:
    places = template.count("0")
    digits = cell.zfill(places)
    if places == len(template):
        return digits
    parts = iter([digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :]])
    return Typed.of(re.sub("0", lambda _: next(parts), template), float(cell))


def report(source: str, formatting: SheetFormatting) -> None:
    """Say where the rows that are read differ from what the sheet seems to hold."""
    gaps = sorted(
        (row, column, mark is UNCALCULATED)
        for column, marks in formatting.marks.items()
        for row, mark in enumerate(marks)
        if isinstance(mark, Gap)
    )
    if errors := [cell_name(row, column) for row, column, formula in gaps if not formula]:
        log.warning(f"{source}: error values such as #N/A stand in {listed(errors)}.")
    if formulas := [cell_name(row, column) for row, column, formula in gaps if formula]:
        log.warning(
            f"{source}: the formulas in {listed(formulas)} have no stored result. "
            "Open the workbook in a spreadsheet, recalculate it and save it."
        )
    if hidden := formatting.hidden_rows:
        log.warning(
            f"{source}: {counted(len(hidden), 'row')} hidden or filtered out, but read "
            f"all the same: {listed([f'row {row}' for row in hidden])}. "
            "To leave rows out, delete them."
        )
    if formatting.strays:
        log.warning(f"{source}: far from the table, and not read: {listed(formatting.strays)}.")
    if formatting.merged:
        ranges = [
            f"{cell_name(top, x)}:{cell_name(bottom, x)}" for top, x, bottom in formatting.merged
        ]
        remark(f"{source}: a merged cell counts for each of its rows: {listed(ranges, 5)}.")
