"""The report's section on how far the inputs can be trusted."""

from dataclasses import dataclass

import pandas as pd

from ...views import Views
from ...views.notes import data_quality
from ...views.own_columns import location_columns
from .cells import Cells, Table, written

_FARTHEST = 8
_MOST_COARSE = 50
_COARSE = ("street", "place")


@dataclass(frozen=True)
class Quality:
    notes: list[str]
    located: str
    coarse: Table | None
    snapped: str
    snaps: Table | None


def quality(views: Views, cells: Cells) -> Quality:
    sites = location_columns(views.results).assign(id=views.results.sites["id"])
    matches = sites.loc[sites["match"].fillna("") != "", "match"].value_counts()
    counts = ", ".join(f"{match} {count:,}" for match, count in matches.items())
    snapped = sites.dropna(subset="snap_km")
    return Quality(
        notes=data_quality(views.results),
        located=f"How the positions were found: {counts}." if counts else "",
        coarse=_coarse(sites[sites["match"].isin(_COARSE)], cells),
        snapped=_snapped(snapped["snap_km"]) if len(snapped) else "",
        snaps=_farthest(snapped[snapped["snap_km"] > 0], cells),
    )


def _coarse(sites: pd.DataFrame, cells: Cells) -> Table | None:
    rows = [
        [cells.sites[site["id"]], site["address"], site["match"], site["matched"]]
        for site in sites.head(_MOST_COARSE).to_dict("records")
    ]
    if len(sites) > _MOST_COARSE:
        rows.append([f"and {len(sites) - _MOST_COARSE:,} more", "", "", ""])
    return Table(["Site", "Address", "Placed by", "Found"], rows, text_columns=4) if rows else None


def _snapped(km: "pd.Series[float]") -> str:
    return (
        f"Half of the sites lie within {written(1000 * km.median())} m of the point where they "
        f"join the roads, and all within {written(1000 * km.max())} m."
    )


def _farthest(sites: pd.DataFrame, cells: Cells) -> Table | None:
    rows = [
        [cells.sites[site["id"]], written(1000 * site["snap_km"])]
        for site in sites.nlargest(_FARTHEST, "snap_km").to_dict("records")
    ]
    return Table(["Farthest from a road", "Metres"], rows) if rows else None
