"""Matrices whose cells are text: delimited files, streamed, and sheets of workbooks."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....config.errors import InputError
from ...sites.faults import shown
from ...tables import Row, defuse
from ...tables.archives import damaged
from ...tables.delimited import bounded_lines, clean_cell, find_delimiter, first_lines, split_rows
from ...tables.encodings import find_encoding, undecodable
from ...tables.table import HEAD_ROWS
from ...tables.workbooks import choose_sheet, likely_sheets, open_workbook
from . import pairs, square

_SAMPLE_ROWS = 12


def read_workbook(path: Path, sheet: str | None) -> pd.DataFrame:
    """Read either layout from a sheet."""
    book = open_workbook(path)
    usual = [name for name in book.visible if name.casefold() == "km"]
    name = choose_sheet(book, sheet, lambda: usual or likely_sheets(book, _recognise_sheet))
    source, rows = book.source(name), book.rows(name)
    head = list(islice(rows, HEAD_ROWS))
    start = _find_header(head, source)
    body = chain(head[start + 1 :], rows)
    if not pairs.recognise(head[start].cells):
        cells = ((row.number, pa.array(row.cells)) for row in body)
        return square.read_square(source, head[start:], cells, ".")
    columns = pairs.find_columns(head[start].cells, source)
    chosen = zip(*([row.cells[i] for i in columns.positions] for row in body), strict=True)
    batch = [pa.array(column) for column in chosen]
    return pairs.read_pairs(source, [batch] if batch else [], columns.unit_km, ".")


def _recognise_sheet(cells: Sequence[str]) -> int:
    """A sheet of distances has the long header, or a row that is nearly all numbers."""
    numbers = sum(cell.replace(".", "", 1).isdigit() for cell in cells)
    return pairs.recognise(cells) or (2 if numbers >= max(2, 0.6 * len(cells)) else 0)


def _find_header(head: list[Row], source: str) -> int:
    if not head:
        raise InputError(f"{source}: is empty.\nPut ids in the first row and column.")
    long = (index for index, row in enumerate(head) if pairs.recognise(row.cells))
    return next(long, square.find_header(head))


def read_text(path: Path, encoding: str | None, *, gzipped: bool) -> pd.DataFrame:
    """Read either layout from delimited text, holding little more than the matrix."""

    def opened() -> Any:
        return gzip.open(path) if gzipped else path.open("rb")

    try:
        with opened() as file:
            codec = find_encoding(file.read(4_000_000), path.name, encoding)
        return _read_stream(opened, codec, path.name)
    except UnicodeError as error:
        raise undecodable(path.name, error) from error
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error


def _read_stream(opened: Callable[[], Any], codec: str, source: str) -> pd.DataFrame:
    with io.TextIOWrapper(opened(), codec) as text:
        lines = bounded_lines(text, source)
        first = first_lines(lines)
        delimiter = find_delimiter(first, pairs.recognise)
        usual_mark = "." if delimiter == "," else None
        text.seek(0)
        head = list(
            islice(split_rows(bounded_lines(text, source), delimiter, source), _SAMPLE_ROWS)
        )
        start = _find_header(head, source)
        header = head[start]
        if not pairs.recognise(header.cells):
            text.seek(0)
            rows = _split_quickly(bounded_lines(text, source), delimiter, source)
            body = (row for row in rows if row[0] > header.number)
            return square.read_square(source, head[start:], body, usual_mark)
    columns = pairs.find_columns(header.cells, source)
    with opened() as file:
        batches = _pair_batches(file, codec, delimiter, header, columns.positions, source)
        return pairs.read_pairs(source, batches, columns.unit_km, usual_mark)


def _split_quickly(lines: Iterator[str], delimiter: str, source: str) -> Iterator[square.Cells]:
    """Split lines in compiled code, except those with quotes."""
    for number, line in enumerate(lines, 1):
        if '"' not in line:
            yield number, pc.split_pattern(pa.array([line.rstrip("\n")]), delimiter).values
        elif line.strip(f'"{delimiter} \n'):
            for row in islice(split_rows(chain([line], lines), delimiter, source, number - 1), 1):
                yield number, pa.array([defuse(cell) for cell in row.cells])


def _pair_batches(
    file: Any, codec: str, delimiter: str, header: Row, positions: list[int], source: str
) -> Iterator[list[pa.Array]]:
    names = [str(index) for index in range(len(header.cells))]
    wanted = [names[index] for index in positions]

    def skip_if_blank(row: Any) -> str:
        return "error" if clean_cell(row.text.replace(delimiter, "")) else "skip"

    try:
        for batch in pyarrow.csv.open_csv(
            file,
            pyarrow.csv.ReadOptions(
                skip_rows=header.number, column_names=names, encoding=codec, use_threads=False
            ),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, invalid_row_handler=skip_if_blank
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
            ),
        ):
            yield batch.columns
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{source}: cannot be read as a list of pairs: {shown(str(error))}.\n"
            "Each row needs as many cells as the header. Was the file cut short?"
        ) from error
