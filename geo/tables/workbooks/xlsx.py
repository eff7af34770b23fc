"""Find the look of an XLSX workbook's sheets in its XML."""

from functools import lru_cache
from typing import IO

from ..cells import UNCALCULATED, Gap
from .look import Look, zero_template
from .xml_scan import Attributes, Scan, Stray


@lru_cache(maxsize=1 << 15)
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + ord(letter) - 64
    return number


def _cell_at(name: str) -> tuple[int, int]:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :] or 0), _column_number(letters)


class XlsxScan(Scan):
    """Run it on the styles, shared strings and list of sheets first, then on each sheet."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.looks: dict[str, Look] = {}  # by the name of the sheet's part
        self.sheets: list[Attributes] = []
        self.targets: dict[str, str] = {}
        self.shared_lengths: list[int] = []
        self.formats: dict[str, str] = {}
        self.styles: list[str | None] = []
        self.templates: dict[str, str] = {}  # by the style's number
        self.cell: Attributes = {}
        self.part = ""
        self.hidden = self.in_formula = self.has_result = False
        self.recalculates = self.calculated = False
        self.zeros: list[tuple[int, int]] = []
        self.starts = {
            "c": self._cell,
            "v": self._stored,
            "is": self._stored,
            "f": self._formula,
            "row": self._row,
            "si": self._shared,
            "mergeCell": self._merge,
            "sheet": self.sheets.append,
            "Relationship": self._relationship,
            "calcPr": self._calculation,
            "numFmt": self._format,
            "cellXfs": lambda _: self.styles.clear(),
            "xf": lambda xf: self.styles.append(self.formats.get(xf.get("numFmtId", ""))),
        }
        self.ends = {"c": self._cell_end, "si": self._shared_end, "cellXfs": self._styles_end}

    def run(self, name: str, part: IO[bytes]) -> list[Stray]:
        self.part, self.calculated, self.zeros = name.lower().replace("\\", "/"), False, []
        super().run(name, part)
        # Programs that cannot calculate store 0 for every formula, and ask for a recalculation.
        if self.recalculates and not self.calculated:
            for cell in self.zeros:
                self.row, self.column = cell
                self._mark(UNCALCULATED)
        self.looks[self.part] = self._finish_sheet()
        return self.cuts

    def looks_by_name(self) -> dict[str, Look]:
        looks = {}
        for sheet in self.sheets:
            link = next((value for key, value in sheet.items() if key.endswith(":id")), "")
            part = "xl/" + self.targets.get(link, "").lower().removeprefix("/").removeprefix("xl/")
            looks[sheet.get("name", "")] = self.looks.get(part, Look())
        return looks

    def _relationship(self, link: Attributes) -> None:
        if self.part.endswith("workbook.xml.rels"):
            self.targets[link.get("Id", "")] = link.get("Target", "")

    def _calculation(self, settings: Attributes) -> None:
        self.recalculates = settings.get("fullCalcOnLoad") in ("1", "true")

    def _format(self, format_: Attributes) -> None:
        if template := zero_template(format_.get("formatCode", "")):
            self.formats[format_.get("numFmtId", "")] = template

    def _styles_end(self) -> None:
        self.templates = {str(index): style for index, style in enumerate(self.styles) if style}

    def _shared(self, _attributes: Attributes) -> None:
        self.length = 0

    def _shared_end(self) -> None:
        self.shared_lengths.append(self.length)

    def _row(self, row: Attributes) -> None:
        self.row, self.column = int(row.get("r", self.row + 1)), 0
        self.hidden = row.get("hidden") in ("1", "true")

    def _cell(self, cell: Attributes) -> None:
        self.row, self.column = _cell_at(cell["r"]) if "r" in cell else (self.row, self.column + 1)
        self.cell, self.text, self.offset = cell, "", self.parser.CurrentByteIndex

    def _formula(self, _attributes: Attributes) -> None:
        if self.cell:
            self.in_formula, self.has_result = True, False

    def _stored(self, _attributes: Attributes) -> None:
        self.text, self.has_result = "", True
        self._value()
        if self.hidden:
            self.sheet.look.hidden_rows.append(self.row)
            self.hidden = False

    def _cell_end(self) -> None:
        kind = self.cell.get("t", "n")
        if kind == "s" and self.text.isdecimal():
            self._count(self.shared_lengths[int(self.text)])
        elif kind == "e":
            self._mark(Gap.of(self.text or "#N/A"))
        elif self.templates and kind == "n" and self.cell.get("s") in self.templates:
            self._mark(self.templates[self.cell["s"]])
        if self.in_formula:
            self._formula_end(kind)
        self.cell = {}

    def _formula_end(self, kind: str) -> None:
        self.in_formula = False
        if not self.has_result or (kind == "n" and not self.text.strip()):
            self._value()
            self._mark(UNCALCULATED)
        elif kind == "n" and self.text == "0":
            self.zeros.append((self.row, self.column))
        else:
            self.calculated = True

    def _merge(self, merge: Attributes) -> None:
        first, _, last = merge.get("ref", "").partition(":")
        (top, column), (bottom, _) = _cell_at(first), _cell_at(last)
        if bottom > top > 0 and column > 0:
            self.sheet.look.merged.append((top, column - 1, bottom))
