"""Turn the text of a table into the typed columns of the sites table."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

import numpy as np
import pandas as pd

from ..tables import Table, cell_text
from ..tables.numbers import find_decimal_mark, parse_number
from ..tables.table import distinct
from .faults import Faults, shown
from .headers import AMOUNTS, COLUMNS, REFERENCES, Layout
from .positions import read_positions
from .vocabulary import BLANKS, DC_RULES, ROLES, YES_OR_NO, fold


class SiteParser:
    """Reads every row, faulty or not, and notes in `faults` what is wrong with each."""

    def __init__(self, table: Table, layout: Layout, crs: str | None, default_role: str) -> None:
        self.table, self.layout = table, layout
        self.faults: Faults = defaultdict(list)
        self._check_widths()
        lat, lon = read_positions(table, layout, crs, self.faults)
        ours = {
            "id": self._ids(),
            "name": self._text("name"),
            "address": [self._address(row.cells) for row in table.rows],
            "region": self._text("region"),
            "role": self._choices("role", ROLES, default_role),
            "dc": self._choices("dc", DC_RULES, "may"),
            "current_dc": np.array(self._choices("current_dc", YES_OR_NO, "no")) == "yes",
            "lat": lat,
            "lon": lon,
            **{field: self._amounts(field) for field in AMOUNTS},
            "source": [table.where(row) for row in table.rows],
            **self._matches(np.isnan(lat).tolist()),
            **{field: self._text(field) for field in REFERENCES},
        }
        self.sites = pd.DataFrame({name: ours[name] for name in COLUMNS} | self._other_columns())
        self.remote = np.array(self._choices("remote", YES_OR_NO, "no")) == "yes"

    def plain_column(self, index: int) -> list[str]:
        """Return a column for writing back under its own header, in that header's unit.

        Amounts lose their marks between thousands, so that they read the same in any company.
        """
        cells = self.table.column(index)
        for field in AMOUNTS:
            if self.layout.fields.get(field) == index:
                pairs = zip(cells, self.sites[field].tolist(), strict=True)
                return [cell if cell.casefold() in BLANKS else cell_text(x) for cell, x in pairs]
        return cells

    def _text(self, field: str) -> list[str]:
        index = self.layout.fields.get(field)
        return [""] * len(self.table.rows) if index is None else self.table.column(index)

    def _fault(self, row: int, field: str, reason: str) -> None:
        index = self.layout.fields[field]
        cell = self.table.rows[row].cells[index]
        self.faults[row].append(f"{self.table.header[index]} {shown(cell)} {reason}")

    def _check_widths(self) -> None:
        for index, row in enumerate(self.table.rows):
            if row.overflows:
                self.faults[index].append(
                    "has more cells than the header; put quotes around any text or number "
                    "that holds the separator"
                )

    def _ids(self) -> list[str]:
        if "id" not in self.layout.fields:
            return [str(number + 1) for number in range(len(self.table.rows))]
        ids = self._text("id")
        for row, site in enumerate(ids):
            if not site:
                self.faults[row].append("has no id")
        return ids

    def _address(self, cells: list[str]) -> str:
        parts: list[str] = []
        for group in self.layout.address:
            part = " ".join(cells[index] for index in group if cells[index])
            if part and not any(part in earlier.split(", ") for earlier in parts):
                parts.append(part)
        return ", ".join(parts)

    def _choices(self, field: str, meanings: Mapping[str, str], default: str) -> list[str]:
        cells = self._text(field)
        known = {cell: meanings.get(fold(re.sub(r"\.0$", "", cell))) for cell in set(cells)}
        for row, cell in enumerate(cells):
            if known[cell] is None and cell.casefold() not in BLANKS:
                *others, last = dict.fromkeys(meanings.values())
                self._fault(row, field, f"is not {', '.join(others)} or {last}")
        return [known[cell] or default for cell in cells]

    def _amounts(self, field: str) -> list[float]:
        cells = self._text(field)
        amounts = [1.0 if field == "trips" else math.nan] * len(cells)
        if field not in self.layout.fields:
            return amounts
        mark = self._decimal_mark(cells)
        for row, cell in enumerate(cells):
            if cell.casefold() not in BLANKS:
                try:
                    amounts[row] = _amount(cell, field, mark)
                except ValueError as error:
                    self._fault(row, field, str(error))
        return amounts

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """Ask the column itself, then the other numbers, then the file's format."""
        others = (self._text(field) for field in (*AMOUNTS, "lat", "lon"))
        if "match" in self.layout.fields:  # we wrote the positions, the user the amounts
            others = (self._text(field) for field in AMOUNTS)
        found = find_decimal_mark(chain(cells, *others))
        return found or (None if any("," in cell for cell in cells) else self.table.decimal_mark)

    def _matches(self, blank: list[bool]) -> dict[str, list[str]]:
        """Keep how a position was found. One typed over a failed match counts as given."""
        match, matched = [fold(cell) for cell in self._text("match")], self._text("matched")
        for row, is_blank in enumerate(blank):
            if is_blank or match[row] not in ("address", "street", "place"):
                match[row], matched[row] = "" if is_blank else "given", ""
        return {"match": match, "matched": matched}

    def _other_columns(self) -> dict[str, list[str]]:
        fields = self.layout.fields
        used = {index for field, index in fields.items() if field not in ("remote", "x", "y")}
        others = [index for index in range(len(self.table.header)) if index not in used]
        names = (self.table.header[index] for index in others)
        free = distinct([name + "_user" if name in COLUMNS else name for name in names])
        return {name: self.table.column(index) for name, index in zip(free, others, strict=True)}


def _amount(cell: str, field: str, decimal_mark: str | None) -> float:
    value = parse_number(cell, decimal_mark)
    if value < 0:
        raise ValueError("is negative")
    if value > 1e15:
        raise ValueError("is too large")
    if field == "vehicles" and not value.is_integer():
        raise ValueError("is not a whole number")
    return value
