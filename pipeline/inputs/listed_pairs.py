"""Read the table of pairs that a matrix is wanted for."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...geo.matrix_files.captions import loosely
from ...geo.matrix_files.readers.pair_columns import end_positions
from ...geo.matrix_files.request import Request
from ...geo.tables import read_table, restore

_MOST_FAULTS = 20


def load_pairs(
    scenario: Scenario, path: Path, origins: pd.DataFrame, destinations: pd.DataFrame
) -> list[tuple[str, str]]:
    """Return the ids of each row's origin and destination, as the sites spell them."""
    request, (file, sheet) = Request(column=scenario.column), file_and_sheet(path)

    def recognise(cells: Sequence[str]) -> int:
        return len(end_positions(cells, request))

    table = read_table(file, recognise, sheet=sheet, encoding=scenario.encoding)
    if len(ends := end_positions(table.header, request)) < 2 or not table.rows:
        raise InputError(
            f"{table.source}: needs the columns from_id and to_id, and a row for each pair.\n"
            f"Its headers are {listed(table.header, 30)}. Rename two, or name them as in "
            "--column from_id=HEADER.",
            file=table.file,
            key="pairs",
        )
    finders = _finder(origins), _finder(destinations)
    nouns = "site", "site" if destinations is origins else "destination"
    pairs, faults = [], {}
    for row in table.rows:
        cells = [row.cells[end] for end in ends]
        start, end = found = [find(cell) for find, cell in zip(finders, cells, strict=True)]
        if start is not None and end is not None:
            pairs.append((start, end))
        else:
            side = found.index(None)
            faults[row.number] = f"{table.where(row)}: no {nouns[side]} has the id {cells[side]!r}."
    lines = listed(list(faults.values()), _MOST_FAULTS, "\n")
    if faults and not (scenario.skip_invalid and pairs):
        skipping = ", or leave such rows out with --skip-invalid" if pairs else ""
        message = f"{lines}\nWrite each id as the table of sites does{skipping}."
        raise InputError(message, file=table.file, row=next(iter(faults)), key="pairs")
    if faults:
        log.warning(f"Left out {counted(len(faults), 'pair')}:\n{lines}")
    return pairs


def _finder(sites: pd.DataFrame) -> Callable[[str], str | None]:
    """Find an id as it is written, or else the only one that differs as 7 and 7.0 do."""
    ids = set(sites["id"].tolist())
    alike: dict[str, str | None] = {}

    def find(cell: str) -> str | None:
        if cell in ids:
            return cell
        for site in () if alike else ids:
            alike[loosely(site)] = None if loosely(site) in alike else site
        return alike.get(loosely(restore(cell)))

    return find
