"""Ids that head several rows or columns of a matrix."""

import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed
from .request import Found, Request, file_of


def without_repeats(found: Found, request: Request) -> Found:
    """Keep the first row and column of each id. Those of a site must not contradict each other."""
    tables = [_distinct(table, found.source, request) for table in found.tables]
    return found._replace(outward=tables[0], inward=tables[-1])


def _distinct(table: pd.DataFrame, source: str, request: Request) -> pd.DataFrame:
    if table.index.is_unique and table.columns.is_unique:
        return table
    used = table.loc[[*map(request.wants, table.index)], [*map(request.wants, table.columns)]]
    # A list of pairs whose headers are not recognised has no column that is named after a site.
    used = table if used.empty else used
    for lines, noun in ((used, "rows"), (used.T, "columns")):
        repeated = lines[lines.index.duplicated(keep=False)]
        for site, copies in repeated.groupby(level=0, sort=False):
            if not copies.equals(copies.iloc[[0] * len(copies)]):
                raise InputError(
                    f'{source}: two {noun} have the id "{site}", and they differ; its columns are '
                    f"{listed(list(table.columns), 6)}.\nGive each id once. For a list of pairs, "
                    "use the headers from, to and km, or name its own with --column from=HEADER "
                    "--column to=HEADER.",
                    file=file_of(source),
                )
    return table.loc[~table.index.duplicated(), ~table.columns.duplicated()]
