"""The sites and assignments of some plans as tables, by site id and without geometry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...optimize.model.lanes import Lanes
from ...optimize.rules.capacity import Capacity
from ...optimize.rules.round_trip import RoundTripLimit
from ...optimize.rules.site_costs import FixedCost
from ..planning.results import Results
from .bands import Bands, band_of
from .comparison import dc_changes
from .parts import Part, baseline, site_names, typed

__all__ = ["OPEN", "assignment_table", "site_names", "site_table"]

#: The statuses of the sites that serve retailers.
OPEN = ("facility", "new", "kept")

_SERVER_COSTS = ["delivery_cost", "supply_cost", "server_cost", "unallocated_cost"]
#: What a retailer's row says beyond its round trip.
_SERVICE = [
    *("round_trip_minutes", "distance_km", "distance_minutes", "band_km", "band_minutes"),
    *("cost_to_serve", "cost_per_unit", "current_distance_km", "current_distance_minutes"),
    *("current_band_km", "current_cost_to_serve", "change_cost"),
]
_SITE_TYPES = {
    **dict.fromkeys(["id", "name", "role", "status", "region", "served_by"], "object"),
    "served_by_name": "object",
    **dict.fromkeys(["round_trip_km", "max_round_trip_km", "over_limit_km"], "float64"),
    "current_dc": "bool",
    "current_served_by": "object",
    **dict.fromkeys(["current_round_trip_km", "current_over_limit_km", "change_km"], "float64"),
    "facility": "object",
    **dict.fromkeys(["tour", "stop", "retailers"], "Int64"),
    **dict.fromkeys(["load", "capacity", "fixed_cost", "trips", "demand"], "float64"),
    **dict.fromkeys(["route", "route_stop"], "Int64"),
    **dict.fromkeys([*_SERVICE, *_SERVER_COSTS, "server_cost_per_unit", "current_load"], "float64"),
}


def site_table(
    parts: Sequence[Part],
    stops: pd.DataFrame,
    route_stops: pd.DataFrame,
    bands: Bands,
    results: Results,
) -> pd.DataFrame:
    """Give every site of the run a row, in the order of the sites table."""
    given = results.sites[["id", "name", "role", "region", "current_dc", "demand"]].set_index("id")
    rows = pd.concat([_case_sites(part) for part in parts])
    # A facility of several regions has one row, with its work in all of them.
    sums = ["retailers", "load", "current_load", "own_load", *_SERVER_COSTS]
    work = rows[sums].groupby(level=0, sort=False).sum(min_count=1)
    table = rows[~rows.index.duplicated()].assign(**work).reindex(given.index)
    # A DC that draws on several facilities is shown with the one that sends it most.
    visits = stops[stops["stop"].notna()].sort_values("drop", ascending=False, kind="stable")
    visits = visits.drop_duplicates("id").set_index("id")
    table = table.join([visits[["facility", "tour", "stop"]], _van_calls(route_stops)]).assign(
        name=given["name"],
        role=table["role"].fillna(given["role"]),
        status=table["status"].fillna("unplanned"),
        region=given["region"].mask(given["region"] == "", table["region"].fillna("")),
        served_by_name=table["served_by"].map(site_names(results)),
        current_dc=given["current_dc"],
        demand=table["demand"].fillna(given["demand"]).where(given["demand"].notna()),
        change_km=table["round_trip_km"] - table["current_round_trip_km"],
        change_cost=table["cost_to_serve"] - table["current_cost_to_serve"],
        cost_per_unit=table["cost_to_serve"] / table["demand"].replace(0, np.nan),
        server_cost_per_unit=table["server_cost"] / table["own_load"].replace(0, np.nan),
        band_km=band_of(table["distance_km"].to_numpy(), bands.km),
        band_minutes=band_of(table["distance_minutes"].to_numpy(), bands.minutes),
        current_band_km=band_of(table["current_distance_km"].to_numpy(), bands.km),
    )
    gone = (given["role"] == "facility") & (table["role"] != "facility")
    table.loc[gone, "status"] = "closed"
    return typed(table.reset_index(names="id"), _SITE_TYPES, results)


def assignment_table(sites: pd.DataFrame) -> pd.DataFrame:
    """Keep the retailers that have a server, with what concerns their trips."""
    columns = [
        *("id", "name", "region", "served_by", "served_by_name", "round_trip_km", "trips"),
        *("demand", "max_round_trip_km", "over_limit_km"),
        *("current_served_by", "current_round_trip_km", "change_km", "route", "route_stop"),
        *_SERVICE,
    ]
    return sites.loc[sites["served_by"].notna(), columns].reset_index(drop=True)


def _van_calls(route_stops: pd.DataFrame) -> pd.DataFrame:
    """Each retailer's route. One that also gets full vans has the route that it shares."""
    calls = route_stops[route_stops["stop"].notna()]
    calls = calls.assign(length=calls.groupby("route")["stop"].transform("size"))
    calls = calls.sort_values("length", ascending=False, kind="stable").drop_duplicates("id")
    return calls.set_index("id")[["route", "stop"]].rename(columns={"stop": "route_stop"})


def _case_sites(part: Part) -> pd.DataFrame:
    case, model, plan = part
    network = model.network
    ids = np.array(case.site_ids, dtype=object)
    role = np.full(len(ids), "candidate", dtype=object)
    role[network.retailers] = "retailer"
    if case.today and model is case.today.model:
        unreached = np.intersect1d(case.today.unreached, case.model.network.retailers)
        role[unreached.astype(int)] = "retailer"
    is_retailer = role == "retailer"
    role[network.facilities] = "facility"
    has_trips = is_retailer & (network.delivery == "direct")
    today = _service(baseline(case), ids)
    columns: dict[str, Any] = {
        "region": case.region,
        "role": role,
        "status": np.where(role == "facility", role, "unplanned"),
        "max_round_trip_km": np.where(is_retailer, model[RoundTripLimit].max_round_trip_km, np.nan),
        "trips": np.where(has_trips, network.trips, np.nan),
        "demand": network.demand,
        **dict.fromkeys(["capacity", "fixed_cost"], np.nan),
        **_service(part, ids),
        **{f"current_{name}": values for name, values in today.items()},
    }
    if plan:
        status = role.copy()
        for kind, sites in dc_changes(plan.activity).items():
            status[sites] = kind
        is_open = np.isin(status, OPEN)
        columns |= {
            "status": status,
            "capacity": np.where(is_open, model[Capacity].capacity, np.nan),
            "fixed_cost": np.where(
                is_open & (role != "facility"), model[FixedCost].fixed_cost, np.nan
            ),
        }
    return pd.DataFrame(columns, index=pd.Index(ids, name="id"))


def _service(part: Part, ids: Any) -> dict[str, Any]:
    """The columns that depend on who serves whom. Without a plan, all are missing."""
    _, model, plan = part
    names = (
        *("round_trip_km", "over_limit_km", "round_trip_minutes", "distance_km"),
        *("distance_minutes", "cost_to_serve", "retailers", "load", "own_load", *_SERVER_COSTS),
    )
    columns: dict[str, Any] = {name: np.full(len(ids), np.nan) for name in names}
    columns["served_by"] = np.full(len(ids), None, dtype=object)
    if plan is None:
        return columns
    activity, costs = plan.activity, plan.cost_to_serve
    retailers = np.flatnonzero(activity.server_of >= 0)
    servers = activity.server_of[retailers]
    service, rule = Lanes(model.network, servers, retailers), model[RoundTripLimit]
    limit, beyond = rule.max_round_trip_km[retailers], rule.is_beyond(service)
    for name, values in {
        "served_by": ids[servers],
        "round_trip_km": service.km,
        "over_limit_km": np.subtract(service.km, limit, out=np.zeros(len(limit)), where=beyond),
        "round_trip_minutes": service.minutes,
        "distance_km": service.outward_km,
        "distance_minutes": service.outward_minutes,
        "cost_to_serve": costs.retailer[retailers],
    }.items():
        columns[name][retailers] = values
    open_sites = [*model.network.facilities, *activity.open_dcs]
    for name, values in {
        "retailers": np.bincount(activity.service.origins, minlength=len(ids)),
        "load": activity.loads,
        "own_load": activity.throughput,
        "delivery_cost": costs.delivery,
        "supply_cost": costs.supply,
        "server_cost": costs.server,
        "unallocated_cost": np.where(costs.unallocated > 0, costs.unallocated, np.nan),
    }.items():
        columns[name][open_sites] = values[open_sites]
    return columns
