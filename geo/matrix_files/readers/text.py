"""Matrices in delimited text, which is streamed."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....config.errors import InputError
from ...sites.faults import shown
from ...tables import Row, defuse
from ...tables.archives import damaged
from ...tables.delimited import bounded_lines, clean_cell, find_delimiter, first_lines, split_rows
from ...tables.encodings import find_encoding, undecodable
from ..captions import measure_under
from ..request import Found, NoTimes, Request, file_of
from . import pair_columns, square
from .pairs import read_pairs
from .values import decimal_mark, timed

_SAMPLE_ROWS = 12
_CELLS_AT_ONCE = 50_000


def find_header(head: Sequence[Row], source: str, request: Request) -> int:
    """Find the header of either layout among the first rows."""
    if not head:
        raise InputError(
            f"{source}: is empty.\nPut ids in the first row and column.", file=file_of(source)
        )
    long = (index for index, row in enumerate(head) if pair_columns.recognise(row.cells, request))
    return next(long, square.find_header(head))


def titles(rows: Sequence[Row]) -> list[str]:
    """Return the text of the rows above a header, the nearest first."""
    return [" ".join(filter(None, row.cells)) for row in reversed(rows)]


def read_text(path: Path, request: Request, *, gzipped: bool) -> Found:
    """Read either layout from delimited text, holding little more than the matrix."""

    def opened() -> Any:
        return gzip.open(path) if gzipped else path.open("rb")

    try:
        with opened() as file:
            codec = find_encoding(file.read(4_000_000), path.name, request.encoding)
        return _read_stream(opened, codec, path.name, request)
    except UnicodeError as error:
        raise undecodable(path.name, error) from error
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error


def _read_stream(opened: Callable[[], Any], codec: str, source: str, request: Request) -> Found:
    with io.TextIOWrapper(opened(), codec) as text:
        first = first_lines(bounded_lines(text, source))
        delimiter = find_delimiter(first, partial(pair_columns.recognise, request=request))
        usual_mark = "." if delimiter == "," else None
        text.seek(0)
        rows = split_rows(bounded_lines(text, source), delimiter, source)
        head = list(islice(rows, _SAMPLE_ROWS))
        start = find_header(head, source, request)
        top, captions = head[start], titles(head[:start])
        if not pair_columns.recognise(top.cells, request):
            header = square.read_header(head[start:], source)
            sample = header.cells_of(head[start + 1 :])
            captions += timed(sample)
            kind, unit = measure_under([header.corner, *captions])
            if request.only_stated and kind != "time":  # which spares reading it all again
                raise NoTimes(f"{source}: holds no times.", file=source)
            mark = request.decimal_mark or decimal_mark(sample, usual_mark, unit or request.unit)
            text.seek(0)
            body = _blocks(bounded_lines(text, source), delimiter, source, top.number)
            return square.read_square(source, header, body, mark, captions)
    columns = pair_columns.find_columns(top.cells, captions, source, request)
    with opened() as file:
        batches = _pair_batches(file, codec, delimiter, top, columns.positions, source)
        return read_pairs(source, batches, columns, usual_mark, request)


def _blocks(
    lines: Iterator[str], delimiter: str, source: str, header: int
) -> Iterator[square.RowBatch]:
    """Split the rows below row `header` in compiled code, except those with quotes."""
    run: dict[int, str] = {}  # lines of one width, by their rows' numbers
    width = 0

    def split_run() -> Iterator[square.RowBatch]:
        if run:
            cells = pc.split_pattern(pa.array(list(run.values())), delimiter).values
            yield square.RowBatch(list(run), cells)
            run.clear()

    for number, line in enumerate(lines, 1):
        if line.startswith("```"):  # copied with its fence from a chat
            continue
        if '"' not in line:
            own = line.count(delimiter) + 1
            if own != width or len(run) * width >= _CELLS_AT_ONCE:
                yield from split_run()
            if number > header:
                run[number], width = line.rstrip("\n"), own
        elif line.strip(f'"{delimiter} \n'):
            yield from split_run()
            for row in islice(split_rows(chain([line], lines), delimiter, source, number - 1), 1):
                if number > header:
                    yield square.RowBatch([number], pa.array([defuse(cell) for cell in row.cells]))
    yield from split_run()


def _pair_batches(
    file: Any, codec: str, delimiter: str, header: Row, positions: list[int], source: str
) -> Iterator[list[pa.Array]]:
    names = [str(index) for index in range(len(header.cells))]
    wanted = [names[index] for index in positions]

    def skip_if_blank(row: Any) -> str:
        return "error" if clean_cell(row.text.replace(delimiter, "").strip("`")) else "skip"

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
            "Each row needs as many cells as the header. Was the file cut short?",
            file=source,
        ) from error
