"""Go through an XLSX or ODS file's XML before the reader, which holds whole sheets in memory."""

import re
from pathlib import Path
from typing import IO, NoReturn
from xml.parsers import expat

from ...config.errors import InputError
from ...config.messages import listed, log
from . import limits
from .archives import open_archive

_CELL_NAME = re.compile(r"([A-Za-z]{1,7})(\d{1,10})")


def check_workbook(path: Path) -> None:
    """Refuse a workbook that would take unbounded time or memory, and warn of error values."""
    check = _Check(path.name)
    with open_archive(path) as archive:
        parts = [name for name in archive.namelist() if name.lower().endswith((".xml", ".rels"))]
        for name in sorted(parts, key=lambda name: "sharedstrings" not in name.lower()):
            if archive.getinfo(name).file_size:
                with archive.open(name) as part:
                    check.run(part)
    if check.errors:
        log.warning(
            f"{path.name}: error values such as #N/A are read as blank, in {listed(check.errors)}."
        )


class _Check:
    """The reader fills the rectangle up to the farthest value, and copies each repeated text."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.errors: list[str] = []
        self.shared_lengths: list[int] = []
        self.depth = self.row = self.column = self.last_row = self.last_column = 0
        self.length = self.characters = 0
        self.row_copies = self.copies = 1
        self.text = self.cell_type = ""

    def run(self, part: IO[bytes]) -> None:
        self.row = self.last_row = self.last_column = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        while chunk := part.read(1 << 20):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def _refuse_entities(self, _name: str, _system: object, _public: object, inline: int) -> None:
        if inline:
            self._refuse("declares XML entities, which no spreadsheet does")

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.source}: {reason}.\nSave the table again as XLSX or CSV.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self._refuse(f"nests XML more than {limits.NESTING} deep")
        match name.rpartition(":")[2]:
            case "c":
                self._move_to(attributes.get("r", ""))
                self.cell_type = attributes.get("t", "")
                if self.cell_type == "e":
                    self.errors.append(attributes.get("r", "a cell"))
            case "v" | "is":
                self._value()
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            case "si":
                self.length = 0
            case "table":
                self.row = self.last_row = self.last_column = 0
            case "table-row":
                self.row_copies = int(attributes.get("table:number-rows-repeated", 1))
                self.row, self.column = self.row + self.row_copies, 0
            case "table-cell" | "covered-table-cell":
                copies = int(attributes.get("table:number-columns-repeated", 1))
                self.column += copies
                self.copies, self.length = copies * self.row_copies, 0
                if any(key.startswith("office:") for key in attributes):
                    self._value()
            case "s":
                self.length += int(attributes.get("text:c", 1))

    def _text(self, text: str) -> None:
        self.text = text
        self.length += len(text)

    def _end(self, name: str) -> None:
        self.depth -= 1
        match name.rpartition(":")[2]:
            case "v" if self.cell_type == "s" and self.text.isdecimal():
                self._count(self.shared_lengths[int(self.text)])
            case "si":
                self.shared_lengths.append(self.length)
            case "table-cell" | "covered-table-cell":
                self._count(self.length * self.copies)

    def _count(self, characters: int) -> None:
        self.characters += characters
        limits.require_within(self.characters, limits.UNPACKED_BYTES, "characters", self.source)

    def _move_to(self, cell_name: str) -> None:
        if found := _CELL_NAME.fullmatch(cell_name):
            self.row, self.column = int(found[2]), 0
            for letter in found[1].upper():
                self.column = 26 * self.column + ord(letter) - 64
        else:
            self.column += 1

    def _value(self) -> None:
        self.text = ""
        if self.row > self.last_row or self.column > self.last_column:
            self.last_row = max(self.last_row, self.row)
            self.last_column = max(self.last_column, self.column)
            cells = self.last_row * self.last_column
            limits.require_within(cells, limits.CELLS, "cells in one sheet", self.source)
