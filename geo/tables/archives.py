"""Look inside a zip file before a library unpacks it into memory."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NoReturn
from xml.parsers import expat

from ...config.errors import InputError
from . import limits

_CELL_NAME = re.compile(r"([A-Za-z]{1,7})(\d{1,10})")


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip file that is within the limits. `zipfile` reads no more than a stated size."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.require_within(len(members), limits.ARCHIVE_MEMBERS, "parts", path.name)
            unpacked = sum(member.file_size for member in members)
            limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes unpacked", path.name)
            yield archive
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ) as error:
        raise damaged(path, error) from error


def damaged(path: Path, error: BaseException) -> InputError:
    """Explain that a library could not read a file."""
    return InputError(
        f"{path.name}: is damaged, or protected by a password ({error}).\n"
        "Open it in the program that made it and save it again, as XLSX or CSV."
    )


def check_workbook(path: Path) -> None:
    """Refuse an XLSX or ODS file that would take the reader unbounded time or memory."""
    with open_archive(path) as archive:
        for member in archive.infolist():
            if member.file_size and member.filename.lower().endswith((".xml", ".rels")):
                with archive.open(member) as part:
                    _PartCheck(path.name).run(part)


class _PartCheck:
    """Follows one XML part. The reader fills the whole rectangle up to the farthest value."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.depth = self.row = self.column = self.last_row = self.last_column = 0

    def run(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        while chunk := part.read(1 << 20):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def _refuse_entities(self, name: str, _system: object, _public: object, inline: int) -> None:
        if inline:
            self._refuse("declares XML entities, which no spreadsheet does")

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.source}: {reason}.\nSave the table again as XLSX or CSV.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self._refuse(f"nests XML more than {limits.NESTING} deep")
        match name.rpartition(":")[2]:
            case "c" if name != "text:c":
                self._move_to(attributes.get("r", ""))
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            case "table-row":
                self.row += int(attributes.get("table:number-rows-repeated", 1))
                self.column = 0
            case "table-cell" | "covered-table-cell":
                self.column += int(attributes.get("table:number-columns-repeated", 1))
                if "office:value-type" in attributes:
                    self._value()
            case "v" | "is":
                self._value()
            case "table":
                self.row = self.last_row = self.last_column = 0
            case "s" if int(attributes.get("text:c", 1)) > 10_000:
                self._refuse("has a cell with more than 10,000 spaces in a row")

    def _end(self, _name: str) -> None:
        self.depth -= 1

    def _move_to(self, cell_name: str) -> None:
        if found := _CELL_NAME.fullmatch(cell_name):
            self.row, self.column = int(found[2]), 0
            for letter in found[1].upper():
                self.column = 26 * self.column + ord(letter) - 64
        else:
            self.column += 1

    def _value(self) -> None:
        if self.row > self.last_row or self.column > self.last_column:
            self.last_row = max(self.last_row, self.row)
            self.last_column = max(self.last_column, self.column)
            cells = self.last_row * self.last_column
            limits.require_within(cells, limits.CELLS, "cells in one sheet", self.source)
