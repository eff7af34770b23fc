"""The sites, assignments and tours of some plans as tables, by site id and without geometry."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...optimize.plan import Plan, site_loads
from ..planning.results import RegionPlan, Results
from .comparison import dc_changes, journeys


class Part(NamedTuple):
    """One region of a network: its case, and the plan to show, which may be today's."""

    case: RegionPlan
    plan: Plan | None


#: The statuses of the sites that serve retailers.
OPEN = ("facility", "new", "kept")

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
}
_STOP_TYPES = {
    "region": "object",
    **dict.fromkeys(["tour", "stop"], "Int64"),
    **dict.fromkeys(["facility", "id", "name"], "object"),
    **dict.fromkeys(["leg_km", "driven_km", "drop", "on_board"], "float64"),
}
_TOUR_TYPES = {
    "region": "object",
    "tour": "int64",
    **dict.fromkeys(["facility", "facility_name", "stops"], "object"),
    "dcs": "int64",
    **dict.fromkeys(["km", "load", "cost"], "float64"),
}


def site_names(results: Results) -> dict[str, str]:
    """What to call each site: its name, or else its id."""
    sites = results.sites
    return {site: name or site for site, name in zip(sites["id"], sites["name"], strict=True)}


def site_table(parts: Sequence[Part], stops: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Give every site of the run a row, in the order of the sites table."""
    given = results.sites.set_index("id")
    rows = pd.concat([_case_sites(*part) for part in parts])
    # A facility of several regions has one row, with its work in all of them.
    work = rows[["retailers", "load"]].groupby(level=0).sum(min_count=1)
    table = rows[~rows.index.duplicated()].assign(**work).reindex(given.index)
    visits = stops[stops["stop"].notna()].set_index("id")
    table = table.join(visits[["facility", "tour", "stop"]]).assign(
        name=given["name"],
        role=table["role"].fillna(given["role"]),
        status=table["status"].fillna("unplanned"),
        region=given["region"].mask(given["region"] == "", table["region"].fillna("")),
        served_by_name=table["served_by"].map(site_names(results)),
        current_dc=given["current_dc"],
        change_km=table["round_trip_km"] - table["current_round_trip_km"],
        demand=given["demand"],
    )
    gone = (given["role"] == "facility") & (table["role"] != "facility")
    table.loc[gone, "status"] = "closed"
    return _typed(table.reset_index(), _SITE_TYPES, results)


def stop_table(parts: Sequence[Part], results: Results) -> pd.DataFrame:
    """List each tour from its facility, stop by stop, and home again. Only DCs have a `stop`."""
    names = site_names(results)
    rows: list[dict[str, object]] = []
    number = 0
    for case, plan in parts:
        loads = site_loads(case.problem, plan) if plan else np.empty(0)
        for tour in plan.tours if plan else ():
            number += 1
            driven, on_board = 0.0, tour.load
            route = (tour.facility, tour.facility, *tour.stops, tour.facility)
            for stop, (before, site) in enumerate(pairwise(route)):
                is_dc = site != tour.facility
                leg = case.problem.km[before, site]
                driven += leg
                on_board -= loads[site] if is_dc else 0
                rows.append(
                    {
                        "region": case.region,
                        "tour": number,
                        "stop": stop if is_dc else None,
                        "facility": case.site_ids[tour.facility],
                        "id": case.site_ids[site],
                        "name": names[case.site_ids[site]],
                        "leg_km": leg if stop else None,
                        "driven_km": driven,
                        "drop": loads[site] if is_dc else None,
                        "on_board": max(on_board, 0),
                    }
                )
    return _typed(pd.DataFrame(rows), _STOP_TYPES, results)


def tour_table(parts: Sequence[Part], results: Results) -> pd.DataFrame:
    """Give each tour a row, numbered as in `stop_table`."""
    names = site_names(results)
    tours = [(case, tour) for case, plan in parts if plan for tour in plan.tours]
    rows = [
        {
            "region": case.region,
            "tour": number,
            "facility": case.site_ids[tour.facility],
            "facility_name": names[case.site_ids[tour.facility]],
            "stops": " > ".join(case.site_ids[stop] for stop in tour.stops),
            "dcs": len(tour.stops),
            "km": tour.km,
            "load": tour.load,
            "cost": tour.km * case.problem.tour_rate,
        }
        for number, (case, tour) in enumerate(tours, 1)
    ]
    return _typed(pd.DataFrame(rows), _TOUR_TYPES, results)


def assignment_table(sites: pd.DataFrame) -> pd.DataFrame:
    """Keep the retailers that have a server, with what concerns their trips."""
    columns = [
        *("id", "name", "region", "served_by", "served_by_name", "round_trip_km", "trips"),
        *("demand", "max_round_trip_km", "over_limit_km"),
        *("current_served_by", "current_round_trip_km", "change_km"),
    ]
    return sites.loc[sites["served_by"].notna(), columns].reset_index(drop=True)


def _case_sites(case: RegionPlan, plan: Plan | None) -> pd.DataFrame:
    problem = case.problem
    role = np.full(len(case.site_ids), "candidate", dtype=object)
    role[problem.retailers] = "retailer"
    role[problem.facilities] = "facility"
    is_retailer = role == "retailer"
    columns: dict[str, Any] = {
        "region": case.region,
        "role": role,
        "status": np.where(role == "facility", role, "unplanned"),
        "max_round_trip_km": np.where(is_retailer, problem.max_round_trip_km, np.nan),
        "trips": np.where(is_retailer, problem.trips, np.nan),
        **dict.fromkeys(["retailers", "load", "capacity", "fixed_cost"], np.nan),
        **_trips(case, plan, ""),
        **_trips(case, case.today.direct if case.today else None, "current_"),
    }
    if plan:
        status = role.copy()
        for kind, sites in dc_changes(problem, plan).items():
            status[sites] = kind
        is_open = np.isin(status, OPEN)
        retailers = np.bincount(journeys(problem, plan)[1], minlength=len(status))
        columns |= {
            "status": status,
            "retailers": np.where(is_open, retailers, np.nan),
            "load": np.where(is_open, site_loads(problem, plan), np.nan),
            "capacity": np.where(is_open, problem.capacity, np.nan),
            "fixed_cost": np.where(is_open & (role != "facility"), problem.fixed_cost, np.nan),
        }
    return pd.DataFrame(columns, index=pd.Index(case.site_ids, name="id"))


def _trips(case: RegionPlan, plan: Plan | None, prefix: str) -> dict[str, Any]:
    size = len(case.site_ids)
    served_by = np.full(size, None, dtype=object)
    round_trip, over = np.full(size, np.nan), np.full(size, np.nan)
    if plan:
        retailers, servers, km, km_over = journeys(case.problem, plan)
        served_by[retailers] = [case.site_ids[server] for server in servers]
        round_trip[retailers], over[retailers] = km, km_over
    return {
        f"{prefix}served_by": served_by,
        f"{prefix}round_trip_km": round_trip,
        f"{prefix}over_limit_km": over,
    }


def _typed(table: pd.DataFrame, types: dict[str, str], results: Results) -> pd.DataFrame:
    """Fix the columns and types. No limit is missing, not infinite; so is a load without demand."""
    table = table.reindex(columns=list(types)).astype(types)
    numbers = [name for name, kind in types.items() if kind == "float64"]
    table[numbers] = table[numbers].replace(np.inf, np.nan).round(6)
    if results.sites["demand"].isna().all():
        table[table.columns.intersection(["load", "drop", "on_board"])] = np.nan
    return table
