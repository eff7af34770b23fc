"""What the scans of XLSX and ODS share: limits on the XML, and the extent of a sheet."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, NamedTuple, NoReturn
from xml.parsers import expat

from ....config.errors import InputError
from .. import limits
from .formatting import SheetFormatting, cell_name

Attributes = dict[str, str]

#: A few values this far beyond all others are strays, such as a key pressed after Ctrl+Down.
_STRAY_ROWS, _STRAY_COLUMNS, _MOST_STRAYS = 1000, 200, 2


class Stray(NamedTuple):
    """A value far from all others."""

    row: int
    column: int
    offset: int  # of its tag in the XML


@dataclass
class _Sheet:
    """The rectangle that a sheet's values span, which the reader fills with cells."""

    formatting: SheetFormatting = field(default_factory=SheetFormatting)
    rows: int = 0
    columns: int = 0
    values: int = 0
    far: list[Stray] = field(default_factory=list)


class Scan:
    """Calls `starts` and `ends` by the tags of the XML. Columns count from 1 here."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.sheet = _Sheet()
        self.cuts: list[Stray] = []
        self.depth = self.row = self.column = self.offset = self.length = self.characters = 0
        self.text = ""
        self.starts: dict[str, Callable[[Attributes], None]] = {}
        self.ends: dict[str, Callable[[], None]] = {}

    def run(self, name: str, part: IO[bytes]) -> list[Stray]:
        """Scan one XML part, and return the stray cells in it."""
        self.cuts = []
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        while chunk := part.read(1 << 20):
            parser.Parse(chunk)
        parser.Parse(b"", True)
        return self.cuts

    def _refuse_entities(self, _name: str, _system: object, _public: object, inline: int) -> None:
        if inline:
            self._refuse("declares XML entities, which no spreadsheet does")

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(
            f"{self.source}: {reason}.\nSave the table again as XLSX or CSV.", file=self.source
        )

    def _start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self._refuse(f"nests XML more than {limits.NESTING} deep")
        if handle := self.starts.get(name.rpartition(":")[2] if ":" in name else name):
            handle(attributes)

    def _end(self, name: str) -> None:
        self.depth -= 1
        if handle := self.ends.get(name.rpartition(":")[2] if ":" in name else name):
            handle()

    def _text(self, text: str) -> None:
        self.text = text
        self.length += len(text)

    def _count(self, characters: int) -> None:
        """The reader copies a repeated text for each cell that shows it."""
        self.characters += characters
        if self.characters > limits.UNPACKED_BYTES:
            limits.require_within(self.characters, limits.UNPACKED_BYTES, "characters", self.source)

    def _value(self, *, single: bool = True) -> None:
        sheet = self.sheet
        sheet.values += 1
        if self.row <= sheet.rows and self.column <= sheet.columns:
            return
        far = self.row > sheet.rows + _STRAY_ROWS or self.column > sheet.columns + _STRAY_COLUMNS
        if not (far and single and sheet.rows):
            self._reach(self.row, self.column)
        elif not sheet.far or sheet.far[-1].offset != self.offset:
            sheet.far.append(Stray(self.row, self.column, self.offset))
            if len(sheet.far) > _MOST_STRAYS:
                self._take_far()

    def _take_far(self) -> None:
        while self.sheet.far:
            self._reach(*self.sheet.far.pop()[:2])

    def _reach(self, row: int, column: int) -> None:
        sheet = self.sheet
        sheet.rows, sheet.columns = max(sheet.rows, row), max(sheet.columns, column)
        cells = sheet.rows * sheet.columns
        limits.require_within(cells, limits.CELLS, "cells in one sheet", self.source)

    def _mark(self, mark: str) -> None:
        if 0 < self.row <= self.sheet.rows and 0 < self.column <= self.sheet.columns:
            self.sheet.formatting.mark(self.row, self.column - 1, mark)

    def _finish_sheet(self) -> SheetFormatting:
        sheet = self.sheet
        if sheet.values <= 3 * len(sheet.far):  # too little of a table to stray from
            self._take_far()
        sheet.formatting.strays = [cell_name(row, column - 1) for row, column, _ in sheet.far]
        self.cuts += sheet.far
        self.sheet, self.row = _Sheet(), 0
        return sheet.formatting
