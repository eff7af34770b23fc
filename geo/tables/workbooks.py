"""Read a sheet of an XLSX, XLS or ODS workbook."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO, StringIO
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...config.errors import InputError
from ...config.messages import listed, log
from . import limits
from .archives import damaged
from .table import HEAD_ROWS, Recognise, Row, cell_text
from .workbook_check import check_workbook


class _Workbook(NamedTuple):
    names: list[str]
    visible: list[str]
    values: Callable[[str], Iterable[Iterable[object]]]  # a sheet's rows, from the first


def read_sheet(
    path: Path, sheet: str | None, recognise: Recognise, *, usual: str | None = None
) -> tuple[str, Iterator[Row]]:
    """Return a name for messages, and the rows of the chosen, `usual` or only likely sheet."""
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    with _explained(path):
        data = path.read_bytes()
        workbook = _open_zipped(path, data) if data.startswith(b"PK") else _open_xls(data)
        if sheet is None and usual in workbook.names:
            sheet = usual
        if sheet is None:
            name = _likely_sheet(workbook, path, recognise)
        else:
            name = choose_named(workbook.names, sheet, path, "sheet")
    source = path.name if len(workbook.names) == 1 else f"{path.name}, sheet {name}"
    return source, _rows(workbook, name, path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic of the compiled reader is not an Exception
        raise damaged(path, error) from error


def _open_zipped(path: Path, data: bytes) -> _Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    check_workbook(path)
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    visible = [each.name for each in book.sheets_metadata if (each.typ, each.visible) == shown]

    def values(name: str) -> Iterable[Iterable[object]]:
        sheet = book.get_sheet_by_name(name)
        return [] if sheet.start is None else sheet.iter_rows()

    return _Workbook(book.sheet_names, visible, values)


def _open_xls(data: bytes) -> _Workbook:
    """calamine could read these too, but it allocates whatever size a damaged one claims."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def values(name: str) -> Iterable[Iterable[object]]:
        return (map(value, row) for row in book.sheet_by_name(name).get_rows())

    visible = [sheet.name for sheet in book.sheets() if not sheet.visibility]
    return _Workbook(book.sheet_names(), visible, values)


def choose_named(names: list[str], wanted: str, path: Path, noun: str) -> str:
    """Find a sheet or layer by its name in any case, or by its number from 1."""
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    known = numbered | {name.strip().casefold(): name for name in names}
    if (name := known.get(wanted.strip().casefold())) is None:
        raise InputError(
            f'{path.name}: has no {noun} "{wanted}".\nChoose one with --sheet: {listed(names)}.'
        )
    return name


def _likely_sheet(workbook: _Workbook, path: Path, recognise: Recognise) -> str:
    names = workbook.visible or workbook.names
    if len(names) == 1:
        return names[0]
    scores = {}
    for name in names:
        head = list(islice(_rows(workbook, name, path), HEAD_ROWS))
        if len(head) > 1:
            scores[name] = min(2, max(recognise(row.cells) for row in head))
    likely = [name for name, score in scores.items() if score == max(scores.values())] or names[:1]
    if len(likely) > 1:
        raise InputError(
            f"{path.name}: {len(likely)} sheets hold such a table.\n"
            f"Choose one with --sheet: {listed(likely)}."
        )
    if len(scores) > 1:
        log.info(f"{path.name}: reading sheet {likely[0]}; --sheet chooses another.")
    return likely[0]


def _rows(workbook: _Workbook, name: str, path: Path) -> Iterator[Row]:
    with _explained(path):
        for number, values in enumerate(workbook.values(name), 1):
            limits.require_within(number, limits.LINES, "lines", path.name)
            if any(cells := [cell_text(value) for value in values]):
                yield Row(number, cells)
