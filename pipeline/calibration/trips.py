"""Read a table of trips as they were driven."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...geo.sites.faults import shown
from ...geo.tables import Table, read_table
from ...geo.tables.numbers import DECIMAL_MARKS, find_decimal_mark, parse_number
from ...geo.tables.words import UNITS, fold, stated_unit, words_of
from .clock import read_starts

POSITIONS = ("from_lat", "from_lon", "to_lat", "to_lon")
IDS = ("from_id", "to_id")

_ENDS = {
    "from": "from origin start pickup source departure",
    "to": "to destination dest end dropoff target arrival",
}
_PARTS = {"lat": "lat latitude", "lon": "lon lng long longitude", "id": "id site"}
_SPELLINGS = {
    "minutes": "duration time traveltime drivetime drivingtime triptime tripduration driven",
    "km": "distance tripdistance length driven",
    "start": "start starttime started startedat departure departuretime departed pickupdatetime "
    "pickuptime timestamp datetime",
    "from_id": "from origin",
    "to_id": "to destination",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()} | {
    spelling: f"{end}_{part}"
    for end, ends in _ENDS.items()
    for part, parts in _PARTS.items()
    for one in ends.split()
    for other in parts.split()
    for spelling in (one + other, other + one)
}
COLUMNS = (*POSITIONS, *IDS, "minutes", "km", "start")
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def read_trips(path: Path, scenario: Scenario) -> pd.DataFrame:
    """Return a row for each trip, with a `source` that names its row.

    The other columns are `POSITIONS` or `IDS`, `minutes`, `km`, and `hour` and `weekday` of the
    start. The last three are NaN where they are unknown.
    """
    file, sheet = file_and_sheet(path)
    table = read_table(
        file,
        lambda cells: sum(_meaning(cell) is not None for cell in cells),
        sheet=sheet or scenario.sheet,
        encoding=scenario.encoding,
    )
    columns = _columns(table, scenario)
    cells = {name: table.column(index) for name, index in columns.items()}
    numeric = [name for name in (*POSITIONS, "minutes", "km") if name in cells]
    mark = DECIMAL_MARKS.get(scenario.decimal or "") or find_decimal_mark(
        cell for name in numeric for cell in cells[name]
    )
    trips = pd.DataFrame({"source": [table.where(row) for row in table.rows], "km": np.nan})
    faults = {n: "it has more cells than headers" for n, row in enumerate(table.rows) if row.beyond}
    for name in numeric:
        header, values = table.header[columns[name]], np.full(len(trips), np.nan)
        read = _reader(name, header, mark or table.decimal_mark, scenario)
        for number, cell in enumerate(cells[name]):
            try:
                values[number] = read(cell) if cell or name != "km" else np.nan
            except ValueError as error:
                faults.setdefault(number, f"{header} {shown(cell)} {error}")
        trips[name] = values
    trips = trips.assign(**{name: cells[name] for name in IDS if name in cells})
    starts = cells.get("start", [""] * len(trips))
    trips["hour"], trips["weekday"] = read_starts(starts)
    if unread := [n for n in np.flatnonzero(trips["hour"].isna()) if starts[n]]:
        log.warning(
            f"{trips['source'][unread[0]]}: the start {shown(starts[unread[0]])} gives no time of "
            f"day ({counted(len(unread), 'trip')} in all). Write it as 2025-03-31 08:15."
        )
    return without(trips, faults, scenario.skip_invalid, file)


def without(
    trips: pd.DataFrame, faults: dict[int, str], skip: bool, file: Path | None = None
) -> pd.DataFrame:
    """Leave out the trips at these positions with a warning, or unless `skip` refuse them."""
    if not faults:
        return trips
    lines = [f"{trips['source'].iloc[row]}: {faults[row]}." for row in sorted(faults)]
    report = listed(lines, 10, "\n")
    if not skip:
        raise InputError(
            f"{counted(len(lines), 'trip')} cannot be used:\n{report}\n"
            "Correct them, or go on without them with --skip-invalid.",
            file=file,
            row=int(trips["source"].iloc[min(faults)].rpartition(" ")[2]),
        )
    log.warning(f"Left out {counted(len(lines), 'trip')}:\n{report}")
    return trips.drop(index=trips.index[list(faults)]).reset_index(drop=True)


def _meaning(header: str) -> str | None:
    """Name the column that a header stands for. A unit may follow its name, or replace it."""
    if name := _NAMES.get(fold(header)):
        return name
    unit = stated_unit(header)
    rest = "".join(word for word in words_of(header) if word not in UNITS and word != "in")
    name = unit and ("km" if unit.kind == "distance" else "minutes")
    return name if name and rest in ("", "trip", *_SPELLINGS[name].split()) else None


def _columns(table: Table, scenario: Scenario) -> dict[str, int]:
    """Return the index of each column that is read."""
    found: dict[str, int] = {}
    # Our own names come first, so that `time` beside `minutes` is not taken for it.
    for index, header in sorted(enumerate(table.header), key=lambda one: one[1] not in COLUMNS):
        if name := _meaning(header):
            found.setdefault(name, index)
    headers = [fold(header) for header in table.header]
    for name in scenario.column.keys() & COLUMNS:
        found.pop(name, None)
        if wanted := fold(scenario.column[name]):
            if wanted not in headers:
                raise _lacking(table, [scenario.column[name]], name)
            found = {key: at for key, at in found.items() if at != headers.index(wanted)}
            found[name] = headers.index(wanted)
    by_id = not found.keys() >= {*POSITIONS} and found.keys() >= {*IDS}
    needed = (*(IDS if by_id else POSITIONS), "minutes")
    if lacking := [name for name in needed if name not in found]:
        raise _lacking(table, lacking, lacking[0])
    columns = {name: found[name] for name in (*needed, "km", "start") if name in found}
    read = [
        name if table.header[index] == name else f"{table.header[index]} as {name}"
        for name, index in columns.items()
    ]
    log.info(f"{table.source}: read {', '.join(read)}.")
    return columns


def _lacking(table: Table, names: Sequence[str], key: str) -> InputError:
    return InputError(
        f"{table.source}: has no column {listed(names)}. Its headers are "
        f"{listed(table.header, 30)}.\nA trip needs minutes, and either {', '.join(POSITIONS)} or "
        f"{' and '.join(IDS)}. Name a column as in --column {key}=HEADER.",
        file=table.file,
        key=key,
    )


def _reader(name: str, header: str, mark: str | None, scenario: Scenario) -> Callable[[str], float]:
    """Return what turns a cell into degrees, minutes or km, or raises the end of a sentence."""
    unit = stated_unit(header)

    def degrees(cell: str) -> float:
        value = parse_number(cell, "," if "," in cell else ".")
        if abs(value) > (90 if name.endswith("lat") else 180):
            raise ValueError("is not in degrees")
        return value

    def amount(cell: str) -> float:
        if name == "minutes" and (clock := _DURATION.fullmatch(cell)):
            if clock[3] is None and "mm:ss" in header.lower():
                return int(clock[1]) + int(clock[2]) / 60
            return 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
        usual = scenario.km_per_unit if name == "km" else 1
        return parse_number(cell, mark) * (unit.size if unit else usual)

    return degrees if name in POSITIONS else amount
