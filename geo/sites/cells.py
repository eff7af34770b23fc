"""Turn the text of a table into the typed columns of the sites table."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..tables import Table, cell_text
from ..tables.cells import UNCALCULATED, Gap, Typed
from ..tables.projections import Floats
from ..tables.table import distinct
from .amounts import amount_column, read_amounts
from .columns import AMOUNTS, COLUMNS, REFERENCES, VAN_FIELDS
from .faults import Fault, Faults, shown
from .headers import Layout
from .positions import read_positions
from .shapes import check_widths, hidden_part
from .vocabulary import BLANKS, DC_RULES, YES_OR_NO, fold, role_in

#: A postcode or house number as pandas writes it, if its column has a blank.
_WHOLE = re.compile(r"^(\d+)\.0$")
#: For each column of choices: how a cell is read, what it may be, and what an unreadable one hides.
_CHOICES: dict[str, tuple[Callable[[str], str | None], str, str | None]] = {
    "role": (role_in, "facility, retailer or candidate", None),
    "dc": (lambda cell: DC_RULES.get(fold(cell)), "may, must or never", "a `must` site"),
    "current_dc": (lambda cell: YES_OR_NO.get(fold(cell)), "yes or no", "a current DC"),
    "remote": (lambda cell: YES_OR_NO.get(fold(cell)), "yes or no", None),
}


class SiteParser:
    """Reads every row, faulty or not, and notes in `faults` what is wrong with each.

    Attributes:
        amounts: The columns of amounts that the table has, with what their headers state.
        depots: How many rows are called depots or the like, and are not marked as today's.
        others: The number of each column that is passed through, by its name in `sites`.
        label: Goes before the ids, if those of several tables have to be told apart.
        may_rename: Whether ids that another table also has are given the label, or are faults.
        numbered: Whether the ids are only the rows' numbers.
        uses_crs: Whether a `crs` could bear on the positions.
    """

    def __init__(
        self,
        table: Table,
        layout: Layout,
        crs: str | None,
        default_role: str,
        decimal_mark: str | None = None,
    ) -> None:
        self.table, self.layout = table, layout
        self.faults: Faults = defaultdict(list)
        self.label, self.may_rename, self.numbered = table.sheet, False, "id" not in layout.fields
        self.amounts = [amount_column(table, layout, f) for f in AMOUNTS if f in layout.fields]
        roles, current = self._roles(default_role)
        retailers = [role == "retailer" for role in roles]
        check_widths(table, layout, retailers, self.faults)
        lat, lon, self.uses_crs = read_positions(table, layout, crs, self.faults)
        self._written = {
            column.field: read_amounts(table, layout, column, retailers, self.faults, decimal_mark)
            for column in self.amounts
        }
        ours: dict[str, Any] = {
            "id": self._ids(),
            **{field: self._text(field) for field in ("name", "region", *REFERENCES)},
            "address": [self._address(row.cells) for row in table.rows] if layout.address else "",
            "role": roles,
            "dc": self._choices("dc", "may"),
            "current_dc": current,
            "lat": lat,
            "lon": lon,
            **self._plain_amounts(),
            "source": [table.where(row) for row in table.rows],
            **self._matches(np.isnan(lat).tolist()),
        }
        self.others = self._other_columns()
        others = {name: table.column(index) for name, index in self.others.items()}
        self.sites = pd.DataFrame({name: ours[name] for name in COLUMNS} | others)
        self.remote = np.array([answer == "yes" for answer in self._choices("remote", "no")], bool)

    def plain_column(self, index: int) -> list[str]:
        """Return a column for writing back under its own header, in that header's unit.

        Amounts are written so that they read the same under any decimal mark.
        """
        cells = self.table.column(index)
        for field, amounts in self._written.items():
            if self.layout.fields[field] == index:
                texts = map(cell_text, amounts.tolist())
                plain = (text + "0" if isinstance(text, Typed) else text for text in texts)
                return [text or cell for text, cell in zip(plain, cells, strict=True)]
        return cells

    def _text(self, field: str) -> list[str]:
        index = self.layout.fields.get(field)
        if index is None:
            return [""] * len(self.table.rows)
        cells = self.table.column(index)
        for row, cell in enumerate(cells):
            if cell is UNCALCULATED:
                reason = f"{self.table.header[index]} is a formula with no stored result"
                self.faults[row].append(Fault.of(reason, field))
        return cells

    def _ids(self) -> list[str]:
        if self.numbered:
            return [str(number + 1) for number in range(len(self.table.rows))]
        ids = self._text("id")
        for row, site in enumerate(ids):
            if not site:
                self.faults[row].append(Fault.of("has no id", "id"))
        return ids

    def _address(self, cells: list[str]) -> str:
        parts: list[str] = []
        for group in self.layout.address:
            part = " ".join(_WHOLE.sub(r"\1", cells[index]) for index in group if cells[index])
            if part and not any(part in earlier.split(", ") for earlier in parts):
                parts.append(part)
        return ", ".join(parts)

    def _roles(self, default: str) -> tuple[list[str], list[bool]]:
        """Return each row's role, and whether a DC stands there today."""
        kinds = self._choices("role", default)
        answers = self._choices("current_dc", "")
        depot = "facility" if default == "facility" else "candidate"
        roles = [depot if kind in ("depot", "current") else kind for kind in kinds]
        unmarked = [
            row for row, role in enumerate(roles) if role == "candidate" and not answers[row]
        ]
        self.depots = sum(kinds[row] == "depot" for row in unmarked)
        for row in unmarked:
            answers[row] = "yes" if kinds[row] == "current" else "no"
        return roles, [answer == "yes" for answer in answers]

    def _choices(self, field: str, default: str) -> list[str]:
        if field not in self.layout.fields:
            return [default] * len(self.table.rows)
        meaning, allowed, hides = _CHOICES[field]
        cells, header = self._text(field), self.table.header[self.layout.fields[field]]
        known = {cell: meaning(cell.removesuffix(".0")) for cell in set(cells)}
        for row, cell in enumerate(cells):
            if known[cell] is None and cell.casefold() not in BLANKS:
                record = self.table.rows[row]
                hidden = hidden_part(record, self.layout) if record.beyond or not hides else hides
                reason = f"{header} {shown(cell)} is not {allowed}"
                self.faults[row].append(Fault.of(reason, field, hidden))
            elif field == "role" and isinstance(cell, Gap) and cell.shows:
                reason = f"{header} is the error value {cell.shows}"
                self.faults[row].append(Fault.of(reason, field, "a facility"))
        return [known[cell] or default for cell in cells]

    def _plain_amounts(self) -> dict[str, Floats]:
        """Obey the headers' units. A retailer makes one trip, unless its cell is faulty."""
        amounts = {field: np.full(len(self.table.rows), math.nan) for field in AMOUNTS}
        for column in self.amounts:
            amounts[column.field] = self._written[column.field] * column.stated.factor(column.field)
        blank = np.isnan(amounts["trips"])
        for row, faults in self.faults.items():
            blank[row] &= all(getattr(fault, "key", None) != "trips" for fault in faults)
        amounts["trips"][blank] = 1
        return amounts

    def _matches(self, blank: list[bool]) -> dict[str, list[str]]:
        """Keep how a position was found. One typed over a failed match counts as given."""
        cells, matched = self._text("match"), self._text("matched")
        folds = {cell: fold(cell) for cell in set(cells)}
        match = [folds[cell] for cell in cells]
        for row, is_blank in enumerate(blank):
            if is_blank or match[row] not in ("address", "street", "place"):
                match[row], matched[row] = "" if is_blank else "given", ""
        return {"match": match, "matched": matched}

    def _other_columns(self) -> dict[str, int]:
        fields, kept = self.layout.fields, ("remote", "x", "y", *VAN_FIELDS)
        used = {index for field, index in fields.items() if field not in kept}
        others = [index for index in range(len(self.table.header)) if index not in used]
        names = (self.table.header[index] for index in others)
        free = distinct([name + "_user" if name in COLUMNS else name for name in names])
        return dict(zip(free, others, strict=True))
