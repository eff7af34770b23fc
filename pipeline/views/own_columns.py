"""The columns of the sites table that pass to the outputs as they are."""

from collections.abc import Iterable

import pandas as pd

from ...geo.sites import COLUMNS
from ..planning.results import Results

#: Names that a GeoPackage, SQLite or geopandas would take for their own.
_RESERVED = ("fid", "geom", "geometry", "rowid")
_LOCATION = ["dc", "vehicles", "lat", "lon", "address", "match", "matched", "accuracy_km"]


def location_columns(results: Results) -> pd.DataFrame:
    """Where each site is and how it was found, in the order of the sites table."""
    sites = results.sites
    table = sites.reindex(columns=_LOCATION)
    table = table.astype({"match": object, "matched": object})
    snaps = results.router.snaps["snap_km"] if results.router else pd.Series(dtype=float)
    return table.assign(snap_km=sites["id"].map(snaps).astype(float).round(3))


def user_columns(results: Results) -> pd.DataFrame:
    """The user's other columns, under their own headers."""
    return results.sites[[name for name in results.sites if name not in COLUMNS]]


def field_names(headers: Iterable[str], ours: Iterable[str]) -> dict[str, str]:
    """Name a field for each header. GIS formats ignore case, so one that clashes gets `_user`."""
    taken = {name.casefold() for name in (*ours, *_RESERVED)}
    fields = {}
    for header in headers:
        field, copies = header, 0
        while not field or field.casefold() in taken:
            copies += 1
            field = f"{header}_user{copies if copies > 1 else ''}"
        taken.add(field.casefold())
        fields[header] = field
    return fields
