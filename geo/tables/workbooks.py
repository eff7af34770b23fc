"""Read a sheet of an XLSX, XLS or ODS workbook."""

import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...config.errors import InputError
from ...config.messages import listed, log
from . import limits
from .archives import check_workbook, damaged
from .table import HEAD_ROWS, Recognise, Row, cell_text


def read_sheet(path: Path, sheet: str | None, recognise: Recognise) -> tuple[str, Iterator[Row]]:
    """Return a name for messages, and the rows of the chosen sheet or the only likely one."""
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    if zipfile.is_zipfile(path):
        check_workbook(path)
    try:
        # From an open file, the format is told by content: exports often have the wrong suffix.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            names = workbook.sheet_names
            if sheet is None:
                name = _likely_sheet(workbook, path, recognise)
            else:
                name = choose_named(names, sheet, path, "sheet")
            source = path.name if len(names) == 1 else f"{path.name}, sheet {name}"
            return source, _rows(workbook.get_sheet_by_name(name))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of the compiled reader is not an Exception
        raise damaged(path, error) from error


def choose_named(names: list[str], wanted: str, path: Path, noun: str) -> str:
    """Find a sheet or layer by its name in any case, or by its number from 1."""
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    known = numbered | {name.strip().casefold(): name for name in names}
    if (name := known.get(wanted.strip().casefold())) is None:
        raise InputError(
            f'{path.name}: has no {noun} "{wanted}".\nChoose one with --sheet: {listed(names)}.'
        )
    return name


def _likely_sheet(workbook: CalamineWorkbook, path: Path, recognise: Recognise) -> str:
    names = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ] or workbook.sheet_names
    if len(names) == 1:
        return names[0]
    scores = {}
    for name in names:
        head = list(islice(_rows(workbook.get_sheet_by_name(name)), HEAD_ROWS))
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


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    if sheet.start is None:
        return
    for number, values in enumerate(sheet.iter_rows(), 1):
        if any(cells := [cell_text(value) for value in values]):
            yield Row(number, cells)
