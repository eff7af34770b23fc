"""Rows of a table that are no sites: totals, and notes below the table."""

import math
import re
from dataclasses import replace

from ...config.messages import listed, log, remark
from ..tables import Row, Table
from ..tables.numbers import parse_number
from ..tables.table import filled
from ..tables.words import fold, words_of
from .columns import POSITIONS
from .faults import shown
from .headers import Layout
from .vocabulary import AVERAGES, TOTALS

_LAST_ROWS = 5  # where a grand total or a note may stand
_NOTE = re.compile(r"[*†].*|.*:.*|\S+ \S+ .*")
_FAR_BELOW = 100  # rows
_TOTAL_WORD = re.compile("|".join(sorted(TOTALS)), re.IGNORECASE)
_MOST_SUMMED = 20  # columns


def without_footers(table: Table, layout: Layout) -> Table:
    """Return the table without its totals and notes, and say which rows those were."""
    if table.points is not None or not table.rows:
        return table
    places = [layout.fields[name] for name in POSITIONS if name in layout.fields]
    places += [index for group in layout.address for index in group]
    notes = _notes(table, places)
    end = len(table.rows) - len(notes)
    totals = [
        index
        for index in _suspects(table, places, end)
        if _is_total(table, index, layout, places, last=index >= end - _LAST_ROWS)
    ]
    if totals:
        rows = [f"row {table.rows[index].number}" for index in totals]
        remark(f"{table.source}: totals, not sites: {listed(rows)}.")
    if notes:
        rows = [f"row {row.number} ({shown(' '.join(row.cells))})" for row in notes]
        log.warning(f"{table.source}: taken for notes below the table, not sites: {listed(rows)}.")
    if not totals and not notes:
        return table
    gone = set(totals)
    return replace(table, rows=[row for i, row in enumerate(table.rows[:end]) if i not in gone])


def _notes(table: Table, places: list[int]) -> list[Row]:
    """Find lone sentences after the last blank row of a table with several columns."""
    rows = table.rows
    found: list[Row] = []
    for index in range(len(rows) - 1, max(0, len(rows) - 1 - _LAST_ROWS), -1):
        cells = rows[index].cells
        if filled(cells) > 1 or any(cells[i] for i in places) or filled(rows[0].cells) < 2:
            break
        gap = rows[index].number - rows[index - 1].number
        if not (_NOTE.fullmatch("".join(cells)) or gap > _FAR_BELOW):
            break
        if gap > 1:
            found = rows[index:]
    return found


def _suspects(table: Table, places: list[int], end: int) -> list[int]:
    last = range(max(1, end - _LAST_ROWS), end)
    unplaced = list(range(min(last.start, end)))
    for column in places:
        unplaced = [index for index in unplaced if not table.rows[index].cells[column]]
    return [*unplaced, *last]


def _is_total(table: Table, index: int, layout: Layout, places: list[int], *, last: bool) -> bool:
    """Total is also a chain of filling stations, so the label alone is not always enough."""
    cells = table.rows[index].cells
    labels = [cell for cell in cells if cell and not cell[0].isdigit()][:2]
    if not last and not any(_TOTAL_WORD.search(label) for label in labels):
        return False
    if last and labels and fold(labels[0]) in AVERAGES:
        return True
    exact = any(fold(label) in TOTALS for label in labels)
    worded = exact or any(TOTALS & set(words_of(label)) for label in labels)
    placed = any(cells[column] and cells[column] not in labels for column in places)
    keys = [cells[layout.fields[name]] for name in ("id", "name") if name in layout.fields]
    own_id = any(key and not TOTALS & {fold(key), *words_of(key)} for key in keys[:1])
    if worded and not own_id and not placed and (places or exact):
        return True
    nameless = not labels and not placed and not any(keys) and bool(keys or places)
    return (nameless or (exact if placed else worded)) and _adds_up(table, index)


def _adds_up(table: Table, index: int) -> bool:
    """Say whether some cell of a row is the sum of two or more cells right above it."""
    columns = [i for i, cell in enumerate(table.rows[index].cells) if _number(cell) > 0]
    for column in columns[:_MOST_SUMMED]:
        total, running, terms = _number(table.rows[index].cells[column]), 0.0, 0
        for above in range(index - 1, -1, -1):
            value = _number(table.rows[above].cells[column])
            running, terms = running + value, terms + (value > 0)
            if terms > 1 and math.isclose(running, total, rel_tol=1e-6):
                return True
            if running > total:
                break
    return False


def _number(cell: str) -> float:
    try:
        return parse_number(cell, ".")
    except ValueError:
        return 0
