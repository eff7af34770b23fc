"""The windows of the sites, and the kinds of van that they admit.

These columns stay in the sites table as text under their own headers. They are read only where vans
deliver, so no other study can fail by them.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from ...config.errors import InputError
from ...config.messages import clock_time, counted, listed
from ..sites.columns import COLUMNS, VAN_FIELDS
from ..sites.faults import describe, place_of, shown
from ..sites.header_units import stated_in
from ..sites.meanings import OWN_NAMES, bare
from ..sites.vocabulary import BLANKS, SYNONYMS
from ..tables import cell_text
from ..tables.cells import UNCALCULATED
from ..tables.words import fold
from .times import parse_time, parse_window

_ANY = (BLANKS - {"none"}) | {"any", "all", "anytime", "all day", "24h", "24/7", "*"}
_MOST_LINES = 10
_DAY = 24 * 60

_Faults = list[tuple[int, str, str]]


def van_columns(sites: pd.DataFrame, column: Mapping[str, str]) -> dict[str, str]:
    """Return the field of each column that speaks of windows or vans, unless it is blank."""

    def meaning(word: str) -> str | None:
        return OWN_NAMES.get(word) or SYNONYMS.get(word)

    chosen = {meaning(fold(name)): fold(header) for name, header in column.items()}
    named = {header: field for field, header in chosen.items() if header}
    found = {}
    for header in (name for name in sites if isinstance(name, str) and name not in COLUMNS):
        usual = meaning(bare(header))
        field = named.get(fold(header)) or (None if usual in chosen else usual)
        if field in VAN_FIELDS and any(_cells(sites, header)):
            found[header] = field
    return found


def read_windows(sites: pd.DataFrame, column: Mapping[str, str]) -> dict[str, tuple[float, float]]:
    """Return by site id when its window opens and closes, for those that have one."""
    ends: dict[int, dict[str, float]] = {}
    faults: _Faults = []
    for header, field in van_columns(sites, column).items():
        for row, cell in _cells(sites, header) if field != "vans" else ():
            try:
                for end, time in _ends(cell, header, field).items():
                    if ends.setdefault(row, {}).setdefault(end, time) != time:
                        raise ValueError(f"is not the {end} that another column gives")
            except ValueError as error:
                faults.append((row, field, f"{header} {shown(cell)} {error}"))
    windows, ids = {}, sites["id"].tolist()
    for row, own in ends.items():
        opens, closes = own.get("window_open", 0), own.get("window_close", math.inf)
        windows[ids[row]] = opens, closes or (_DAY if opens else 0)  # It closes at midnight.
        if 0 < closes < opens:
            reason = (
                f"its window closes at {clock_time(closes)}, before it opens at {clock_time(opens)}"
                f"; for the next day, write {clock_time(closes + _DAY)}"
            )
            faults.append((row, "window_close", reason))
        elif closes == 0 == opens:
            reason = "its window closes at 00:00; for the whole day, leave it blank"
            faults.append((row, "window_close", reason))
    _refuse(sites, faults)
    return windows


def _ends(cell: str, header: str, field: str) -> dict[str, float]:
    if cell is UNCALCULATED:
        raise ValueError("is a formula with no stored result")
    unit = stated_in(header).measure
    unit = unit if unit and unit.kind == "time" and ":" not in header else None
    if window := parse_window(cell, unit):
        pairs = zip(("window_open", "window_close"), window, strict=True)
        return {end: time for end, time in pairs if time is not None}
    if field == "window":
        raise ValueError("is no window; write it like 07:00-10:00")
    return {field: parse_time(cell, unit)}


def read_admitted(
    sites: pd.DataFrame, column: Mapping[str, str], names: Collection[str]
) -> dict[str, set[str]]:
    """Return by site id the kinds, folded, that may call there, for those that name any."""
    known, ids = set(map(fold, names)), sites["id"].tolist()
    admitted, faults = {}, []
    for header, field in van_columns(sites, column).items():
        for row, cell in _cells(sites, header) if field == "vans" else ():
            parts = [cell] if fold(cell) in known else re.split(r"[;,|/]", cell)
            admitted[ids[row]] = set(map(fold, parts)) - {""}
            if strange := [part.strip() for part in parts if fold(part) not in {"", *known}]:
                reason = f"{header} names {shown(strange[0])}, and the fleet has {listed([*names])}"
                faults.append((row, field, reason))
    _refuse(sites, faults)
    return admitted


def _cells(sites: pd.DataFrame, header: str) -> Iterator[tuple[int, str]]:
    """Yield the rows that have an entry. A user's own frame may hold numbers or times."""
    for row, value in enumerate(sites[header].tolist()):
        cell = value if isinstance(value, str) else "" if pd.isna(value) else cell_text(value)
        if cell is UNCALCULATED or cell.strip().casefold() not in _ANY:
            yield row, cell


def _refuse(sites: pd.DataFrame, faults: _Faults) -> None:
    if not faults:
        return
    faults.sort()
    lines = [f"{describe(sites, row)}: {reason}." for row, _, reason in faults[:_MOST_LINES]]
    lines += [f"and {len(faults) - len(lines):,} more"] * (len(faults) > len(lines))
    (file, row), key = place_of(sites, faults[0][0]), faults[0][1]
    lead = f"{counted(len(faults), 'cell')} cannot be used:"
    remedy = f"Correct them, or leave the column out with --column {key}=."
    raise InputError("\n".join([lead, *lines, remedy]), file=file, row=row, key=key)
