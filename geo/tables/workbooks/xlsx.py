"""Find the formatting of an XLSX workbook's sheets in its XML."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO

from ..cells import UNCALCULATED, Gap
from .formatting import Raised, SheetFormatting, zero_format
from .xml_scan import Attributes, Scan, Stray

_IS_SHARED = re.compile(r"/(sharedstrings|styles|workbook)[^/]*\.xml$")  # what sheets refer to
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _path(name: str) -> str:
    """Write the name of a part, or a link to it, so that the name ends with the link."""
    return "/" + name.lower().replace("\\", "/").lstrip("./")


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
    """Run it on each part that `needed` yields."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.formattings: dict[str, SheetFormatting] = {}  # by the name of the sheet's part
        self.sheets: list[Attributes] = []
        self.books: tuple[str, ...] = ("/workbook.xml",)  # the parts that may list the sheets
        self.targets: dict[str, str] = {}
        self.shared_lengths: list[int] = []
        self.shared_raised: dict[int, Raised] = {}
        self.runs: list[str] = []  # of a text in several fonts
        self.raised = False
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
            "vertAlign": self._alignment,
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
        self.ends["r"] = self._run_end

    def needed(self, parts: list[str]) -> Iterator[str]:
        """Yield the parts that cells are read from, each after those that it depends on.

        Charts, pivot caches and copies of linked workbooks use the same tags, but are no sheets.
        """
        paths = {name: _path(name) for name in parts}
        yield from (name for name, path in paths.items() if path == "/_rels/.rels")
        lists = tuple(f"/{book.rpartition('/')[2]}.rels" for book in self.books)
        yield from (name for name, path in paths.items() if path.endswith(lists))
        for name, path in paths.items():
            if _IS_SHARED.search(path) or (path.endswith(self.books) and path.endswith(".xml")):
                yield name
        sheets = tuple(target for sheet in self.sheets for target in self._parts_of(sheet))
        yield from (name for name, path in paths.items() if path.endswith(sheets))

    def run(self, name: str, part: IO[bytes]) -> list[Stray]:
        self.part, self.calculated, self.zeros = _path(name), False, []
        super().run(name, part)
        # Programs that cannot calculate store 0 for every formula, and ask for a recalculation.
        if self.recalculates and not self.calculated:
            for cell in self.zeros:
                self.row, self.column = cell
                self._mark(UNCALCULATED)
        self.formattings[self.part] = self._finish_sheet()
        return self.cuts

    def formatting_by_name(self) -> dict[str, SheetFormatting]:
        return {
            sheet.get("name", ""): formatting
            for sheet in self.sheets
            for part, formatting in self.formattings.items()
            if part.endswith(self._parts_of(sheet))
        }

    def _parts_of(self, sheet: Attributes) -> tuple[str, ...]:
        return tuple(self.targets.get(link, "?") for key, link in sheet.items() if ":id" in key)

    def _relationship(self, link: Attributes) -> None:
        target = _path(link.get("Target", ""))
        if self.part != "/_rels/.rels":
            self.targets[link.get("Id", "")] = target
        elif link.get("Type", "").endswith("/officeDocument"):
            self.books += (target,)

    def _calculation(self, settings: Attributes) -> None:
        self.recalculates = settings.get("fullCalcOnLoad") in ("1", "true")

    def _format(self, format_: Attributes) -> None:
        if template := zero_format(format_.get("formatCode", "")):
            self.formats[format_.get("numFmtId", "")] = template

    def _styles_end(self) -> None:
        self.templates = {str(index): style for index, style in enumerate(self.styles) if style}

    def _shared(self, _attributes: Attributes) -> None:
        self.length = 0

    def _shared_end(self) -> None:
        if self.runs and (text := self._raised_text()):
            self.shared_raised[len(self.shared_lengths)] = text
        self.shared_lengths.append(self.length)

    def _alignment(self, alignment: Attributes) -> None:
        self.raised = alignment.get("val") == "superscript" and "styles" not in self.part

    def _run_end(self) -> None:
        self.runs.append(self.text.translate(_RAISED) if self.raised else self.text)
        self.text, self.raised = "", False

    def _raised_text(self) -> Raised | None:
        """Return the text that just ended, if it is a number with a raised footnote mark."""
        text, self.runs = "".join(self.runs).strip(), []
        return Raised(text) if re.fullmatch(r"[\d\W]+[⁰¹²³⁴⁵⁶⁷⁸⁹]+\W*", text) else None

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
            self.sheet.formatting.hidden_rows.append(self.row)
            self.hidden = False

    def _cell_end(self) -> None:
        kind = self.cell.get("t", "n")
        if kind == "s" and self.text.isdecimal():
            self._count(self.shared_lengths[int(self.text)])
            if text := self.shared_raised.get(int(self.text)):
                self._mark(text)
        elif self.runs and (text := self._raised_text()):
            self._mark(text)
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
            self.sheet.formatting.merged.append((top, column - 1, bottom))
