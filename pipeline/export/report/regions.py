"""The report's section for one region."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import compare
from ...views.headline import common_limit, proof
from ...views.tables import OPEN
from ...views.units import exact
from .cells import BLANK, Cells, Site, Table, signed
from .charts import Chart, histogram

#: The workbook lists every retailer; the page names those who lose most.
_WORST = 10


class Tour(NamedTuple):
    number: int
    facility: Site
    stops: list[Site]
    facts: str


class Depot(NamedTuple):
    site: Site
    status: str
    farthest: str
    load: str
    retailers: list[str]


@dataclass(frozen=True)
class Region:
    name: str
    verdict: str
    reason: str | None
    comparison: Table | None
    spread: Chart | None
    tours: list[Tour]
    depots: list[Depot]
    changes: str
    worse_off: Table | None
    over_limit: Table | None


def region(case: RegionPlan, views: Views, cells: Cells) -> Region:
    comparison = compare([case], views.results.scenario)
    sites = views.plan.sites[views.plan.sites["id"].isin(case.site_ids)]
    retailers = sites[sites["role"] == "retailer"]
    trips = {
        "Today": retailers["current_round_trip_km"].dropna().to_numpy(),
        "Plan": retailers["round_trip_km"].dropna().to_numpy(),
    }
    # A change too small to show in the table is no change.
    change = retailers["change_km"].round(views.units.trip_decimals)
    return Region(
        name=case.region,
        verdict=proof(comparison) if case.plan else "",
        reason=case.reason,
        comparison=cells.before_and_after(comparison),
        spread=histogram(trips, common_limit([case])),
        tours=_tours(case, views, cells),
        depots=_depots(sites, cells) if case.plan else [],
        changes=_changes(change) if change.notna().any() else "",
        worse_off=_worse_off(retailers[change > 0], cells),
        over_limit=_over_limit(retailers[retailers["over_limit_km"] > 0], cells),
    )


def _tours(case: RegionPlan, views: Views, cells: Cells) -> list[Tour]:
    tours, stops = views.plan.tours, views.plan.stops.dropna(subset="stop")
    found = []
    for tour in tours[tours["region"] == case.region].to_dict("records"):
        facts = [views.units.km(tour["km"])]
        if pd.notna(tour["load"]):
            facts.append(f"load {_load(tour['load'], case.problem.truck_capacity)}")
        visited = [cells.sites[site] for site in stops.loc[stops["tour"] == tour["tour"], "id"]]
        found.append(Tour(tour["tour"], cells.sites[tour["facility"]], visited, ", ".join(facts)))
    return found


def _depots(sites: pd.DataFrame, cells: Cells) -> list[Depot]:
    served: dict[str, list[tuple[str, float]]] = {}
    for site, server, km in sites[["id", "served_by", "round_trip_km"]].dropna().to_numpy():
        served.setdefault(server, []).append((cells.sites[site].name, km))
    depots = sites[sites["status"].isin(OPEN)].sort_values(["tour", "stop"], na_position="first")
    return [
        Depot(
            cells.sites[depot["id"]],
            depot["status"],
            cells.trip(max(km for _, km in own)) if own else BLANK,
            _load(depot["load"], depot["capacity"]),
            sorted((name for name, _ in own), key=str.casefold),
        )
        for depot in depots.to_dict("records")
        for own in [served.get(depot["id"], [])]
    ]


def _load(load: float, capacity: float) -> str:
    if pd.isna(load):
        return ""
    limit = f" of {exact(capacity)}" if capacity < float("inf") else ""
    return exact(round(load, 2)) + limit


def _changes(change: "pd.Series[float]") -> str:
    shorter, same, longer = (change < 0).sum(), (change == 0).sum(), (change > 0).sum()
    text = f"The round trip is shorter for {shorter:,}, the same for {same:,}"
    text += f" and longer for {longer or 'none'} of the retailers."
    if longer > _WORST:
        text += f" These {_WORST} lose most; the workbook has them all."
    return text


def _worse_off(retailers: pd.DataFrame, cells: Cells) -> Table | None:
    rows = [
        [
            *(cells.sites[row[site]] for site in ("id", "current_served_by", "served_by")),
            cells.trip(row["current_round_trip_km"]),
            cells.trip(row["round_trip_km"]),
            signed(row["change_km"], cells.units.trip_decimals),
        ]
        for row in retailers.nlargest(_WORST, "change_km").to_dict("records")
    ]
    headings = [
        "Retailer",
        "Served today by",
        "In the plan by",
        "Today (km)",
        "Plan (km)",
        "Change",
    ]
    return Table(headings, rows, text_columns=3) if rows else None


def _over_limit(retailers: pd.DataFrame, cells: Cells) -> Table | None:
    lengths = ("round_trip_km", "max_round_trip_km", "over_limit_km")
    rows = [
        [
            cells.sites[row["id"]],
            cells.sites[row["served_by"]],
            *(cells.trip(row[length]) for length in lengths),
        ]
        for row in retailers.sort_values("over_limit_km", ascending=False).to_dict("records")
    ]
    headings = ["Retailer", "Served by", "Round trip (km)", "Limit (km)", "Over by (km)"]
    return Table(headings, rows, text_columns=2) if rows else None
