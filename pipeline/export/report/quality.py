"""The report's section on how far the inputs can be trusted."""

from dataclasses import dataclass

import pandas as pd

from ....config.messages import listed
from ...views import Views
from ...views.notes import data_quality
from ...views.own_columns import location_columns
from ...views.tables import site_names
from ...views.units import Units, brief
from .cells import BLANK, Cells, ReportTable, written

_FARTHEST = 8
_MOST_COARSE = 50
_MOST_AFLOAT = 30
_COARSE = ("street", "place")
#: A position that is surer than this needs no look.
_SURE_KM = 0.1
_FEET_IN_A_KM = 3280.84


@dataclass(frozen=True)
class Quality:
    notes: list[str]
    located: str
    coarse: ReportTable | None
    ferries: str
    snapped: str
    snaps: ReportTable | None


def quality(views: Views, cells: Cells) -> Quality:
    sites = location_columns(views.results).assign(id=views.results.sites["id"])
    matches = sites.loc[sites["match"].fillna("") != "", "match"].value_counts()
    counts = ", ".join(f"{match} {count:,}" for match, count in matches.items())
    snapped = sites.dropna(subset="snap_km")
    return Quality(
        notes=data_quality(views.results),
        located=f"How the positions were found: {counts}."
        if set(matches.index) - {"given"}
        else "",
        coarse=_least_sure(sites, views, cells),
        ferries=_ferries(views),
        snapped=_snapped(snapped["snap_km"], views.units) if len(snapped) else "",
        snaps=_farthest(snapped[snapped["snap_km"] > 0], cells),
    )


def _least_sure(sites: pd.DataFrame, views: Views, cells: Cells) -> ReportTable | None:
    """The sites whose position is in most doubt, each weighed by its demand."""
    doubt = sites["accuracy_km"] * views.results.sites["demand"].fillna(1)
    unsure = sites["match"].isin(_COARSE) | (sites["accuracy_km"] > _SURE_KM)
    sites = sites.loc[doubt[unsure].sort_values(ascending=False, kind="stable").index]
    rows = [
        [
            cells.site(site["id"]),
            *(site[field] for field in ("address", "match", "matched")),
            BLANK if pd.isna(site["accuracy_km"]) else _short(site["accuracy_km"], views.units),
        ]
        for site in sites.head(_MOST_COARSE).fillna({"match": "", "matched": ""}).to_dict("records")
    ]
    more = f"The workbook has {len(sites) - len(rows):,} more." * (len(sites) > len(rows))
    headings = ["Least sure", "Address", "Placed by", "Found", "Very likely within"]
    return ReportTable(headings, rows, text_columns=4, note=more) if rows else None


def _ferries(views: Views) -> str:
    """Name the trips of the plan that use a ferry."""
    plan = views.layers(views.plan)
    names = site_names(views.results)

    def by_ferry(table: pd.DataFrame, field: str) -> list[str]:
        return list(table.loc[table["ferry_km"] > 0, field])

    afloat = [f"the supply of {dc}" for dc in by_ferry(plan.supply, "dc_name")]
    afloat = afloat or [f"tour {tour}" for tour in by_ferry(plan.tours, "tour")]
    if views.plan.has_routes:
        afloat += [f"van route {route}" for route in by_ferry(plan.routes, "route")]
    else:
        afloat += [f"the trip of {names[site]}" for site in by_ferry(plan.assignments, "id")]
    return f"By ferry: {listed(afloat, _MOST_AFLOAT)}." if afloat else ""


def _snapped(km: "pd.Series[float]", units: Units) -> str:
    return (
        f"Half of the sites lie within {_short(km.median(), units)} of the point where they "
        f"join the roads, and all within {_short(km.max(), units)}."
    )


def _farthest(sites: pd.DataFrame, cells: Cells) -> ReportTable | None:
    rows = [
        [cells.site(site["id"]), _short(site["snap_km"], cells.units)]
        for site in sites.nlargest(_FARTHEST, "snap_km").to_dict("records")
    ]
    return ReportTable(["Farthest from a road", "Distance"], rows) if rows else None


def _short(km: float, units: Units) -> str:
    """Write a distance that may be well under one km or mile."""
    if units.distance(km) >= 1:
        return f"{brief(units.distance(km), 1)} {units.length}"
    return (
        f"{written(1000 * km)} m" if units.length == "km" else f"{written(_FEET_IN_A_KM * km)} ft"
    )
