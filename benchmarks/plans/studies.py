"""Cases with volumes and prices, and cases whose distances come from a road map."""

from functools import cache, partial

import numpy as np
import pandas as pd

from benchmarks import DATA
from depotwise.config import SolverSettings
from depotwise.geo import distance_matrix, load_network
from depotwise.optimize import Problem, solve
from depotwise.optimize.engines.location_routing.totals import design_of
from depotwise.optimize.model.activity import Activity

from .instances import THAILAND, Case, pmed, thai_regions, thai_sites

#: Dollars: for a km to a store, for a km of a full truck to a DC, and for a DC in a week.
US_STORE_RATE, US_TRUCK_RATE, US_FIXED_COSTS = 2.0, 1.3, (20_000, 60_000)
US_TRUCK_PALLETS = 20
#: A DC holds this many times the mean load of a DC in the plan without capacities.
HEADROOM = 1.2
#: For carrying what a thousand people take one km: to a retailer, and to a DC.
THAI_OUTBOUND_RATE, THAI_INBOUND_RATE = 1.0, 0.3


def us_direct() -> list[Case]:
    """825 stores, supplied by direct truckloads. Any number of DCs may open, at any site."""
    return [
        Case(f"US, ${cost:,} a DC", 849, np.nan, False, partial(_us, cost))
        for cost in US_FIXED_COSTS
    ]


def us_capacitated() -> list[Case]:
    return [
        Case(case.name, case.size, np.nan, False, partial(_with_headroom, case))
        for case in us_direct()
    ]


def thai_rates() -> list[Case]:
    """The five regions with population as demand, priced by the unit-km in and out."""

    def build(case: Case) -> Problem:
        return case.problem().but(
            demand=thai_sites("sites.csv", case.name)["population"].to_numpy(float) / 1000,
            supply="direct",
            retailer_rate=0.0,
            tour_rate=0.0,
            outbound_rate=THAI_OUTBOUND_RATE,
            inbound_rate=THAI_INBOUND_RATE,
        )

    return [Case(c.name, c.size, np.nan, False, partial(build, c)) for c in thai_regions()]


def thai_roads() -> list[Case]:
    """The five regions on distances from the road map, which differ by direction."""

    def build(case: Case) -> Problem:
        ids = thai_sites("sites.csv", case.name)["id"]
        posed = case.problem()
        return Problem(
            _thai_road_matrix().loc[ids, ids].to_numpy(),
            facilities=posed.facilities,
            dcs=posed.max_dcs,
            max_round_trip_km=posed.max_round_trip_km,
        )

    return [Case(c.name, c.size, np.nan, False, partial(build, c)) for c in thai_regions()]


def pmed_greenfield() -> list[Case]:
    """The p-median cases as they are published: a list of points, and no facility."""

    def build(case: Case) -> Problem:
        posed = case.problem()
        km = posed.km[np.ix_(posed.retailers, posed.retailers)]
        return Problem(km, dcs=posed.max_dcs, supply="none", retailer_rate=0.5)

    return [Case(c.name, c.size, c.published, c.proven, partial(build, c)) for c in pmed()]


@cache
def _thai_road_matrix() -> pd.DataFrame:
    sites = thai_sites("sites.csv", "")[["id", "lat", "lon"]]
    network = load_network(THAILAND / "roads-and-places.osm.pbf")
    return distance_matrix(network, sites, max_snap_km=60)


@cache
def _us(fixed_cost: float) -> Problem:
    sites = pd.read_csv(DATA / "us" / "sites.csv")
    network = load_network(DATA / "us" / "roads.osm.pbf")
    return Problem(
        distance_matrix(network, sites[["id", "lat", "lon"]], max_snap_km=30).to_numpy(),
        facilities=np.flatnonzero(sites["role"] == "facility"),
        retailers=np.flatnonzero(sites["role"] == "retailer"),
        dcs=None,
        trips=sites["trips"].fillna(0),
        demand=sites["demand"].fillna(0),
        supply="direct",
        truck_capacity=US_TRUCK_PALLETS,
        retailer_rate=US_STORE_RATE,
        tour_rate=US_TRUCK_RATE,
        fixed_cost=fixed_cost,
    )


def _with_headroom(case: Case) -> Problem:
    problem = case.problem()
    plan = solve(problem, SolverSettings(method="search")).plan
    assert plan is not None
    capacity = np.full(len(problem.km), np.inf)
    mean_load = Activity(problem, design_of(plan)).loads[list(plan.open_dcs)].mean()
    capacity[problem.candidates] = np.ceil(HEADROOM * mean_load)
    return problem.but(capacity=capacity)
