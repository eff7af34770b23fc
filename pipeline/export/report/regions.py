"""The report's section for one region."""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import pandas as pd

from ....config.messages import counted, listed
from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import compare
from ...views.headline import common_limit, proof
from ...views.tables import OPEN
from ...views.units import brief
from ..fields import trips
from .cells import Cells, ReportTable, Site, signed
from .charts import Chart, histogram

# The workbook has every row; the page has as many as a reader will look at.
_WORST, _MOST_OVER, _MOST_ROUTES, _MOST_NAMES = 10, 50, 200, 150
_DEPOT_FIELDS = ["retailers", "farthest_km", "load", "capacity"]
_COST_FIELDS = ["server_cost", "server_cost_per_unit"]


class Tour(NamedTuple):
    number: int
    colour: str | None
    facility: Site
    stops: list[Site]
    facts: str


class Depot(NamedTuple):
    site: Site
    status: str
    figures: list[object]
    retailers: str


@dataclass(frozen=True)
class Region:
    name: str
    verdict: str
    reason: str | None
    comparison: ReportTable | None
    spread: Chart | None
    tours: list[Tour]
    lanes: ReportTable | None
    fleet: str
    routes: ReportTable | None
    depot_headings: list[str]
    depots: list[Depot]
    changes: str
    worse_off: ReportTable | None
    over_limit: ReportTable | None


def region(case: RegionPlan, views: Views, cells: Cells) -> Region:
    comparison, units = compare([case], views.results.scenario), views.units
    sites = views.plan.sites[views.plan.sites["id"].isin(case.site_ids)]
    retailers = sites[sites["role"] == "retailer"]
    # Where vans or carriers deliver, nobody drives a round trip, and the way out is what counts.
    is_driven = units.has_round_trips and case.rules.delivery == "direct"
    field, title = (
        ("round_trip_km", "Round trip") if is_driven else ("distance_km", "Delivery distance")
    )
    retailers = retailers.assign(before=retailers[f"current_{field}"], after=retailers[field])
    lengths = {
        name: retailers[column].dropna().to_numpy() / units.km_per_unit
        for name, column in (("Today", "before"), ("Plan", "after"))
    }
    limit = common_limit([case]) if is_driven else None
    # A change too small to show in the table is no change.
    retailers["change_km"] = retailers["after"] - retailers["before"]
    change = (retailers["change_km"] / units.km_per_unit).round(units.trip_decimals)
    layers = views.layers(views.plan)
    lanes, routes = (_of(case, trips(table), views) for table in (layers.supply, layers.routes))
    others = [each for each in views.results.featured if each is not case]
    elsewhere = {each.site_ids[site] for each in others for site in each.model.network.facilities}
    depot_headings, depots = _depots(sites, elsewhere, cells, is_driven) if case.plan else ([], [])
    return Region(
        name=case.region,
        verdict=proof(comparison, units) if case.plan else "",
        reason=case.reason,
        comparison=cells.before_and_after(comparison),
        spread=histogram(lengths, limit and round(units.distance(limit), 4), units.length, title),
        tours=[] if len(lanes) else _tours(case, views, cells),
        lanes=cells.listing(lanes, {"dc": "DC", "facility": "Supplied from"}),
        fleet=f"{counted(len(routes), 'route')} a round",
        routes=_routes(case, routes, cells),
        depot_headings=depot_headings,
        depots=depots,
        changes=_changes(change, title) if change.notna().any() else "",
        worse_off=_worse_off(retailers[change > 0], cells),
        over_limit=_over_limit(retailers[retailers["over_limit_km"] > 0], cells),
    )


def _of(case: RegionPlan, trips: pd.DataFrame, views: Views) -> pd.DataFrame:
    """One region's lanes or routes, with the fields that say something."""
    own = trips[trips["region"] == case.region]
    hidden = ["region", "stops", "dc_name", "facility_name", "server_name"]
    hidden += ["cost"] * (views.units.measure == "km")
    return own.drop(columns=hidden, errors="ignore")


def _routes(case: RegionPlan, routes: pd.DataFrame, cells: Cells) -> ReportTable | None:
    """The van routes. Each row opens its route on the map."""
    table = cells.listing(routes.drop(columns="route"), {"server": "From"}, _MOST_ROUTES)
    if table is None:
        return None
    rows = [
        [cells.case(case, f"Route {number}", route=number), *row]
        for number, row in zip(routes["route"].tolist(), table.rows, strict=False)
    ]
    return replace(table, headings=["Van route", *table.headings], rows=rows, text_columns=2)


def _tours(case: RegionPlan, views: Views, cells: Cells) -> list[Tour]:
    tours = views.layers(views.plan).tours
    stops, units = views.plan.stops.dropna(subset="stop"), views.units
    found = []
    for tour in tours[tours["region"] == case.region].to_dict("records"):
        facts = [units.km(tour["km"])]
        if pd.notna(tour["minutes"]):
            facts.append(f"{brief(tour['minutes'], 0)} minutes")
        if pd.notna(tour["load"]):
            most = case.model.network.truck_capacity
            facts.append(f"load {brief(tour['load'], 2)}" + f" of {brief(most, 2)}" * (most < inf))
        if tour["ferry_km"] > 0:
            facts.append(f"{units.trip(tour['ferry_km'])} by ferry")
        visited = [cells.site(site) for site in stops.loc[stops["tour"] == tour["tour"], "id"]]
        home = cells.site(tour["facility"])
        found.append(
            Tour(
                tour["tour"],
                tour["colour"] if views.has_map else None,
                home,
                visited,
                ", ".join(facts),
            )
        )
    return found


def _depots(
    sites: pd.DataFrame, elsewhere: set[str], cells: Cells, is_driven: bool
) -> tuple[list[str], list[Depot]]:
    """The headings of the figures, and each open site with its figures and its retailers."""
    served = sites.groupby("served_by")
    depots = sites[sites["status"].isin(OPEN)].sort_values(["tour", "stop"], na_position="first")
    depots = depots.assign(farthest_km=depots["id"].map(served["round_trip_km"].max()))
    depots["farthest_km"] = depots["farthest_km"].where(pd.Series(is_driven, depots.index))
    # The load and costs of a facility that other regions share are not this region's alone.
    own = depots["id"].map(served.size()).fillna(0).astype("Int64")
    shared = (depots["status"] == "facility") & depots["id"].isin(elsewhere)
    depots = depots.assign(retailers=own)
    depots.loc[shared, ["load", *_COST_FIELDS]] = float("nan")
    fields = _DEPOT_FIELDS + _COST_FIELDS * (cells.units.measure == "cost")
    if (table := cells.listing(depots[fields], {})) is None:
        return [], []
    names = {
        server: listed(
            sorted(map(cells.names.__getitem__, ids.tolist()), key=str.casefold), _MOST_NAMES, " · "
        )
        for server, ids in served["id"]
    }
    return list(map(str, table.headings)), [
        Depot(cells.site(site), status, list(figures), names.get(site, ""))
        for site, status, figures in zip(depots["id"], depots["status"], table.rows, strict=True)
    ]


def _changes(change: "pd.Series[float]", title: str) -> str:
    shorter, same, longer = (change < 0).sum(), (change == 0).sum(), (change > 0).sum()
    text = f"The {title.lower()} is shorter for {shorter:,}, the same for {same:,}"
    text += f" and longer for {f'{longer:,}' if longer else 'none'} of the retailers."
    if longer > _WORST:
        text += f" These {_WORST} lose most; the workbook has them all."
    return text


def _worse_off(retailers: pd.DataFrame, cells: Cells) -> ReportTable | None:
    units = cells.units
    rows = [
        [
            *(cells.site(row[site]) for site in ("id", "current_served_by", "served_by")),
            cells.trip(row["before"]),
            cells.trip(row["after"]),
            signed(units.distance(row["change_km"]), units.trip_decimals),
        ]
        for row in retailers.nlargest(_WORST, "change_km").to_dict("records")
    ]
    headings = ["Retailer", "Served today by", "In the plan by"]
    headings += [f"Today ({units.length})", f"Plan ({units.length})", "Change"]
    return ReportTable(headings, rows, text_columns=3) if rows else None


def _over_limit(retailers: pd.DataFrame, cells: Cells) -> ReportTable | None:
    fields = ["id", "served_by", "round_trip_km", "max_round_trip_km", "over_limit_km"]
    worst_first = retailers.sort_values("over_limit_km", ascending=False)[fields]
    return cells.listing(worst_first, {"id": "Retailer", "served_by": "Served by"}, _MOST_OVER)
