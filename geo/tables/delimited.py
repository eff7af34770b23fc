"""Split CSV, TSV and their kin into rows of text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...config.errors import InputError
from .table import HEAD_ROWS, Recognise, Row, header_index, trim
from .writing import restore

_DELIMITERS = ",;\t|"
_DECLARATION = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*\s*', re.IGNORECASE)
_GUARDED = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros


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


def split_rows(lines: Iterable[str], delimiter: str, source: str) -> Iterator[Row]:
    """Yield the rows that are not blank. A quoted line break does not start a row."""
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line

    number = 0
    try:
        for cells in _reader(remembered(), delimiter):
            if len(record) > 1:
                # Lenient reading lets a stray quote swallow the rows after it.
                next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            number += 1
            declaration = number == 1 and _DECLARATION.fullmatch(record[0])
            record.clear()
            if not declaration and any(cleaned := [clean_cell(cell) for cell in cells]):
                yield Row(number, cleaned)
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: cannot be split into cells ({error}).\n"
            'Look for a quotation mark (") that is opened and not closed.'
        ) from error


def clean_cell(cell: str) -> str:
    """Trim a cell, and take off what was put on to protect it from a spreadsheet."""
    text = trim(cell)
    guarded = text.startswith('="') and _GUARDED.fullmatch(text)
    return guarded[1] if guarded else restore(text)
