"""The hubs layout: a row for each site, with its distance from each hub and to each hub.

It holds all that a study reads whose DCs open at few sites. It runs down the page, as a table
with a column for each of 100,000 sites would open nowhere.
"""

from collections.abc import Sequence

import pandas as pd

_FROM, _TO = "from ", "to "


def hub_headers(hubs: Sequence[str]) -> list[str]:
    """Name the columns: first from each hub, then to each."""
    return [start + hub for start in (_FROM, _TO) for hub in hubs]


def split_hubs(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Return the tables from the hubs and to the hubs, or None if this is another layout."""
    count = len(table.columns) // 2
    hubs = [name.removeprefix(_FROM) for name in table.columns[:count]]
    if not hubs or list(table.columns) != hub_headers(hubs):
        return None
    values = table.to_numpy()
    outward = pd.DataFrame(values[:, :count].T, hubs, table.index, copy=False)
    return outward, pd.DataFrame(values[:, count:], table.index, hubs, copy=False)
