"""CSV in which no user's text runs as a formula, and from which that text can be read back."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from ...config.files import whole_file

_FORMULA = re.compile(r"['\s]*[=+\-@]")
_HARMLESS = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?|-")


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. Numbers stay numbers.

    Text that already has such an apostrophe gets another, so that `restore` is exact.
    """
    return "'" + text if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def restore(text: str) -> str:
    """Undo `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Write text cells, whole or not at all. A byte-order mark tells Excel that it is UTF-8."""
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerow(map(defuse, header))
        writer.writerows(map(defuse, row) for row in rows)


def write_xlsx(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Write every cell as text, so that a spreadsheet neither runs it nor drops a leading zero."""
    import xlsxwriter

    with whole_file(path) as scratch, xlsxwriter.Workbook(scratch) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        for number, cells in enumerate(chain([header], rows)):
            for column, cell in enumerate(cells):
                if cell:
                    sheet.write_string(number, column, cell)
        sheet.autofit()
