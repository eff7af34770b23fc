"""Find the formatting of an ODS workbook's sheets in its XML."""

import re
import sys

from ..cells import UNCALCULATED, Gap
from .formatting import SheetFormatting
from .xml_scan import Attributes, Scan


class OdsScan(Scan):
    """Run it on `content.xml`. `row` and `column` are the last of a cell's repeats."""

    _ZEROS_SHOWN = re.compile(r"[^\d.,+-]{0,8}-?0\d[\d -]*")

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.formattings: dict[str, SheetFormatting] = {}
        self.name = ""
        self.cell: Attributes = {}
        self.row_copies = self.copies = 1
        self.hidden = self.paragraph = False
        self.starts = {"table": self._table, "table-row": self._row, "s": self._spaces}
        self.starts["p"] = self._paragraph
        self.ends = {"table": self._table_end}
        for tag in ("table-cell", "covered-table-cell"):
            self.starts[tag], self.ends[tag] = self._cell, self._cell_end

    def _table(self, table: Attributes) -> None:
        self.name = table.get("table:name", "")

    def _table_end(self) -> None:
        self.formattings[self.name] = self._finish_sheet()

    def _row(self, row: Attributes) -> None:
        self.row_copies = int(row.get("table:number-rows-repeated", 1))
        self.row, self.column = self.row + self.row_copies, 0
        self.hidden = row.get("table:visibility", "visible") != "visible"

    def _paragraph(self, _attributes: Attributes) -> None:
        self.paragraph = True  # a formula whose result is empty text has one

    def _spaces(self, spaces: Attributes) -> None:
        self.length += int(spaces.get("text:c", 1))

    def _cell(self, cell: Attributes) -> None:
        self.copies = int(cell.get("table:number-columns-repeated", 1))
        self.column, self.paragraph = self.column + self.copies, False
        self.cell, self.text, self.length, self.offset = cell, "", 0, self.parser.CurrentByteIndex
        if "table:formula" in cell or any(key.startswith("office:") for key in cell):
            self._value(single=self.copies == self.row_copies == 1)
            if self.hidden:
                self.sheet.formatting.hidden_rows += range(
                    self.row - self.row_copies + 1, self.row + 1
                )
                self.hidden = False
        if (rows := int(cell.get("table:number-rows-spanned", 1))) > 1:
            self.sheet.formatting.merged.append((self.row, self.column - 1, self.row + rows - 1))

    def _cell_end(self) -> None:
        self._count(self.length * self.copies * self.row_copies)
        kind = self.cell.get("office:value-type")
        if self.cell.get("calcext:value-type") == "error":
            self._mark(Gap.of(self.text))
        elif kind is None and "table:formula" in self.cell and not self.paragraph:
            self._mark(UNCALCULATED)
        elif kind == "float" and self._ZEROS_SHOWN.fullmatch(self.text):
            self._mark(sys.intern(re.sub(r"\d", "0", self.text)))
