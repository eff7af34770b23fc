"""Rows with more or fewer cells than the header, whose values may stand in the wrong columns."""

import difflib
from collections.abc import Sequence

from ...config.messages import counted, listed, log
from ..tables import Row, Table
from .columns import AMOUNTS
from .faults import Fault, Faults
from .headers import Layout
from .vocabulary import DC_RULES, ROLES, YES_OR_NO, fold

_FACILITY_WORDS = [word for word, role in ROLES.items() if role == "facility"]
_MISSPELT = 0.7  # difflib's likeness


def check_widths(table: Table, layout: Layout, retailers: Sequence[bool], faults: Faults) -> None:
    """Add a fault for each row whose cells may have shifted, and warn of other short rows."""
    for index, row in enumerate(table.rows):
        if row.beyond:
            reason = (
                "has more cells than the header; put quotes around any text or number that "
                "holds the separator"
            )
            faults[index].append(Fault.of(reason, None, hidden_part(row, layout)))
    short = [index for index, row in enumerate(table.rows) if row.number in table.short]
    if 2 * len(short) > len(table.rows):
        log.warning(
            f"{table.source}: {counted(len(short), 'row')} with fewer cells than the header, from "
            f"row {table.rows[short[0]].number} on. Their last columns are taken as blank."
        )
    elif short:
        _check_short(table, layout, short, retailers, faults)


def _check_short(
    table: Table, layout: Layout, short: list[int], retailers: Sequence[bool], faults: Faults
) -> None:
    """A retailer that ends on one amount and lacks the next may have lost either of them."""
    amounts = {layout.fields[field] for field in AMOUNTS if field in layout.fields}
    pairs = zip(table.rows, retailers, strict=True)
    whole = [row for row, retailer in pairs if retailer and row.number not in table.short]
    usual = {column for column in amounts if whole and all(row.cells[column] for row in whole)}
    harmless = []
    for index in short:
        row = table.rows[index]
        had = table.short[row.number]
        if retailers[index] and had in usual and had - 1 in amounts and row.cells[had - 1]:
            faults[index].append(
                f"has {counted(had, 'cell')}, and the header {len(table.header)}; add a "
                "separator where a value is missing"
            )
        else:
            harmless.append(f"row {row.number}")
    if harmless:
        log.warning(
            f"{table.source}: fewer cells than the header in {listed(harmless)}. The last columns "
            "are taken as blank; check that no value is missing before them."
        )


def hidden_part(row: Row, layout: Layout) -> str | None:
    """Say which vital site a row may be, if its cells are misspelt or have moved to the right."""

    def words(field: str) -> list[str]:
        cells = [*row.cells, *row.beyond]
        start = layout.fields.get(field, len(cells))
        return [fold(cell) for cell in cells[start : start + 1 + len(row.beyond)]]

    if any(difflib.get_close_matches(w, _FACILITY_WORDS, 1, _MISSPELT) for w in words("role")):
        return "a facility"
    if "yes" in map(YES_OR_NO.get, words("current_dc")):
        return "a current DC"
    return "a `must` site" if "must" in map(DC_RULES.get, words("dc")) else None
