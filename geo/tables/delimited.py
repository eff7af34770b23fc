"""Split CSV, TSV and their kin into rows of text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import TextIO

from ...config.errors import InputError
from . import limits
from .cells import INVISIBLE, trim
from .table import HEAD_ROWS, Recognise, Row, header_index
from .writing import restore

_DELIMITERS = ",;\t|"
_DECLARATION = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*\s*', re.IGNORECASE)
_GUARDED = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros


def bounded_lines(file: TextIO, source: str, most: int | None = None) -> Iterator[str]:
    """Yield the lines of a file, which may have neither too many nor too long ones."""
    most = most or limits.LINES
    for number, line in enumerate(iter(lambda: file.readline(limits.ROW_CHARACTERS + 1), "")):
        if len(line) > limits.ROW_CHARACTERS or number > most:
            limits.require_within(len(line), limits.ROW_CHARACTERS, "characters in a row", source)
            limits.require_within(number, most, "lines", source)
        yield line


def first_lines(lines: Iterator[str]) -> list[str]:
    """Take enough lines to tell the delimiter and the header by."""
    head: list[str] = []
    size = 0
    for line in lines:
        head.append(line)
        size += len(line)
        if len(head) >= 500 or (size > 100_000 and len(head) >= 10):
            break
    return head


def find_delimiter(lines: Sequence[str], recognise: Recognise) -> str:
    """Choose the delimiter that gives a known header, and rows as wide as that header."""
    if lines and (declared := _DECLARATION.fullmatch(lines[0])):
        return declared[1]
    return max(_DELIMITERS, key=lambda delimiter: _fit(lines, delimiter, recognise))


def _fit(lines: Sequence[str], delimiter: str, recognise: Recognise) -> tuple[int, float, int]:
    try:
        records = islice(filter(any, _reader(lines, delimiter)), HEAD_ROWS)
        head = [Row(0, cells) for cells in records]
    except csv.Error:
        head = []
    if not head:
        return (0, 0, 0)
    header, *body = head[header_index(head, recognise) :]
    known, width = recognise(header.cells), len(header.cells)
    if width == 1 and not known:
        return (0, 0, 1)
    agreeing = 1 + sum(len(row.cells) == width for row in body)
    return (known, agreeing / len(head), width)


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def split_rows(lines: Iterable[str], delimiter: str, source: str, number: int = 0) -> Iterator[Row]:
    """Yield the rows that are not blank, numbered on from `number`, whatever lines they span."""
    record: list[str] = []

    def remembered() -> Iterator[str]:
        size = 0
        for line in lines:
            if (size := len(line) + (size if record else 0)) > limits.ROW_CHARACTERS:
                limits.require_within(size, limits.ROW_CHARACTERS, "characters in a row", source)
            record.append(line)
            yield line

    try:
        for cells in _reader(remembered(), delimiter):
            if len(record) > 1:
                # Lenient reading lets a stray quote swallow the rows after it.
                next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            number += 1
            text = "".join(record)
            record.clear()
            if "=" in text or "'" in text or "`" in text:
                markup = _DECLARATION.fullmatch(text) or text.startswith("```")
                cells = [] if markup else list(map(clean_cell, cells))
            else:  # Nearly every row: spare it a Python call for each cell.
                cells = list(map(str.strip, cells, repeat(INVISIBLE)))
            if any(cells):
                yield Row(number, cells)
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: cannot be split into cells ({error}).\n"
            'Look for a quotation mark (") that is opened and not closed.',
            file=source,
            row=number + 1,
        ) from error


def clean_cell(cell: str) -> str:
    """Trim a cell, and take off what was put on to protect it from a spreadsheet."""
    text = trim(cell)
    if not text or text[0] not in "='":
        return text
    guarded = text.startswith('="') and _GUARDED.fullmatch(text)
    return guarded[1] if guarded else restore(text)
