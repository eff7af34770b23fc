"""Open a workbook, choose among its sheets, and read their rows."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO, StringIO
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ....config.errors import InputError
from ....config.messages import listed, remark
from .. import limits
from ..archives import choose_named, damaged
from ..cells import Gap
from ..table import HEAD_ROWS, Recognise, Row
from .formatting import SheetFormatting, report, shown_rows, zero_format
from .scan import scan_workbook

#: A sheet's values from row 1 on, the column at which they start, and its formatting.
_Content = tuple[Iterable[Iterable[object]], int, SheetFormatting]


class Workbook(NamedTuple):
    """An open workbook. `names` are those of all its sheets."""

    path: Path
    names: list[str]
    visible: list[str]
    content: Callable[[str], _Content]

    def source(self, name: str) -> str:
        """Name a sheet for a message."""
        return self.path.name if len(self.names) == 1 else f"{self.path.name}, sheet {name}"

    def rows(self, name: str) -> Iterator[Row]:
        """Yield a sheet's rows that are not blank, and report what is odd about them."""
        with _explained(self.path):
            values, left, formatting = self.content(name)
            report(self.source(name), formatting)
            for row in shown_rows(values, left, formatting):
                limits.require_within(row.number, limits.LINES, "lines", self.path.name)
                yield row

    def head(self, name: str) -> list[Row]:
        """Return a sheet's first rows, to judge it by."""
        with _explained(self.path):
            return list(islice(shown_rows(*self.content(name)), HEAD_ROWS))


def open_workbook(path: Path) -> Workbook:
    """Open an XLSX, XLS or ODS file that is within the limits."""
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    with _explained(path):
        with path.open("rb") as file:
            zipped = file.read(2) == b"PK"
        return _open_zipped(path) if zipped else _open_xls(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic of the compiled reader is not an Exception
        raise damaged(path, error) from error


def _open_zipped(path: Path) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data, formattings = scan_workbook(path)
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    visible = [each.name for each in book.sheets_metadata if (each.typ, each.visible) == shown]

    def content(name: str) -> _Content:
        sheet, formatting = book.get_sheet_by_name(name), formattings.get(name, SheetFormatting())
        return (
            ([], 0, formatting)
            if sheet.start is None
            else (sheet.iter_rows(), sheet.start[1], formatting)
        )

    return Workbook(path, book.sheet_names, visible, content)


def _open_xls(path: Path) -> Workbook:
    """calamine could read these too, but it allocates whatever size a damaged one claims."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), logfile=StringIO(), formatting_info=True, ragged_rows=True
    )
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    templates = [zero_format(each.format_str or "") if each else None for each in formats]

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def content(name: str) -> _Content:
        sheet = book.sheet_by_name(name)
        formatting = SheetFormatting(
            merged=[(top + 1, x, end) for top, end, x, _ in sheet.merged_cells if end > top + 1],
            hidden_rows=sorted(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden),
        )
        for number, row in enumerate(sheet.get_rows(), 1):
            for column, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    formatting.mark(number, column, Gap.of(str(value(cell))))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and (template := templates[cell.xf_index]):
                    formatting.mark(number, column, template)
        rows = ([*map(value, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows())
        return rows, 0, formatting

    visible = [sheet.name for sheet in book.sheets() if not sheet.visibility]
    return Workbook(path, book.sheet_names(), visible, content)


def likely_sheets(book: Workbook, recognise: Recognise) -> list[str]:
    """Return the visible sheets that look most like the table that is sought."""
    names = book.visible or book.names
    if len(names) == 1:
        return names
    heads = {name: head for name in names if len(head := book.head(name)) > 1}
    scores = {name: min(2, max(recognise(row.cells) for row in heads[name])) for name in heads}
    return [name for name, score in scores.items() if score == max(scores.values())] or names[:1]


def choose_sheet(book: Workbook, wanted: str | None, likely: Callable[[], list[str]]) -> str:
    """Return the name of the wanted sheet, or of the only likely one."""
    if wanted is not None:
        return choose_named(book.names, wanted, book.path, "sheet")
    names = likely()
    if len(names) > 1:
        raise InputError(
            f"{book.path.name}: {len(names)} sheets hold such a table.\n"
            f"Choose one with --sheet: {listed(names)}. "
            f'Or add it to the file\'s name, as in "{book.path.name}#{names[0]}".',
            file=book.path.name,
            key="sheet",
        )
    if len(book.visible) > 1:
        remark(f"{book.path.name}: only sheet {names[0]} is read; --sheet chooses another.")
    return names[0]
