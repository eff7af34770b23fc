"""The user's own table with positions added, for a person to correct and feed back."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..sites.cells import SiteParser
from ..tables import cell_text, write_csv
from ..tables.table import distinct
from ..tables.writing import write_xlsx

_ADDED = ("lat", "lon", "match", "matched", "accuracy_km")


def write_review(path: Path, parser: SiteParser, rows: Sequence[int], sites: pd.DataFrame) -> None:
    """Write the given rows of the parsed table, with the results that `sites` holds for them."""
    table, fields = parser.table, parser.layout.fields
    replaced = {
        fields[name]: name
        for name in _ADDED
        if name in fields and ("match" in fields or table.header[fields[name]] == name)
    }
    header = distinct(
        [
            replaced.get(index) or (name + "_user" if name in _ADDED else name)
            for index, name in enumerate(table.header)
        ]
    )
    own = (parser.plain_column(index) for index in range(len(header)))
    columns = {name: [cells[row] for row in rows] for name, cells in zip(header, own, strict=True)}
    columns |= {name: [cell_text(value) for value in sites[name].tolist()] for name in _ADDED}
    write = write_xlsx if path.suffix.lower() == ".xlsx" else write_csv
    write(path, list(columns), zip(*columns.values(), strict=True))
