"""Read a table row by row, so that millions of rows need never be held as text."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from . import limits
from .archives import damaged
from .delimited import bounded_lines, find_delimiter, first_lines, split_rows
from .encodings import find_encoding, undecodable
from .table import HEAD_ROWS, Recognise, Row, Table, distinct, header_index, split_header

_HEAD_ROWS = 2000
_BLOCK_BYTES = 1 << 20
_SAMPLED_BLOCKS = 16


class Stream(NamedTuple):
    """A table's first rows, to judge its columns by, and all of its rows, to be read once."""

    head: Table
    rows: Iterator[Row]
    title: str = ""  # what stands above the header


def stream_rows(
    source: str, rows: Iterable[Row], recognise: Recognise, mark: str | None = ".", sheet: str = ""
) -> Stream:
    """Find the header, and give each row below it the header's width."""
    rows = iter(rows)
    top = list(islice(rows, HEAD_ROWS))
    names, body = split_header(source, chain(top, rows), recognise, sheet)
    title = " ".join(cell for row in top[: header_index(top, recognise)] for cell in row.cells)
    width = len(names)

    def squared(row: Row) -> Row:
        beyond = tuple(row.cells[width:]) if any(row.cells[width:]) else ()
        return Row(row.number, row.cells[:width] + [""] * (width - len(row.cells)), beyond)

    body = (row if len(row.cells) == width else squared(row) for row in body)
    first = list(islice(body, min(_HEAD_ROWS, limits.CELLS // width)))
    header = distinct([name or f"column {index + 1}" for index, name in enumerate(names)])
    return Stream(Table(source, header, first, mark, sheet=sheet), chain(first, body), title)


def stream_text(path: Path, recognise: Recognise, encoding: str | None, *, zipped: bool) -> Stream:
    """Open delimited text, which may be packed with gzip."""
    lines = _lines(path, encoding, zipped)
    head = first_lines(lines)
    delimiter = find_delimiter(head, recognise)
    rows = split_rows(chain(head, lines), delimiter, path.name)
    return stream_rows(path.name, rows, recognise, "." if delimiter == "," else None)


def _lines(path: Path, encoding: str | None, zipped: bool) -> Iterator[str]:
    try:
        with gzip.open(path) if zipped else path.open("rb") as file:
            codec = find_encoding(_sample(file, path.name), path.name, encoding)
            file.seek(0)
            with io.TextIOWrapper(file, codec) as text:
                yield from bounded_lines(text, path.name, limits.STREAMED_LINES)
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error
    except UnicodeError as error:
        raise undecodable(path.name, error) from error


def _sample(file: io.BufferedIOBase, source: str) -> bytes:
    """Return the file's start, and the next blocks of lines that are not plain ASCII."""
    blocks: list[bytes] = []
    while len(blocks) < _SAMPLED_BLOCKS and (block := file.read(_BLOCK_BYTES)):
        limits.require_within(file.tell(), limits.STREAMED_BYTES, "bytes", source)
        block += file.readline(_BLOCK_BYTES)
        if not blocks or not block.isascii():
            blocks.append(block)
    return b"".join(blocks)
