"""The usual practice: choose the DCs as if each retailer had its own trip, then route by PyVRP."""

import math
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from depotwise.config import SolverSettings
from depotwise.optimize import Plan, Problem, solve
from depotwise.optimize.engines.location_routing.check import check_plan
from depotwise.optimize.engines.location_routing.totals import Visits, build_plan, supplies_of

#: The share of the time in which the sites are chosen.
SITES_SHARE = 1 / 6
#: PyVRP counts in whole numbers: here metres.
METRES = 1000
#: Each server has so many vans more than the retailers nearest to it would fill.
SPARE_VANS = 2
CORES = 2


def sites_first(problem: Problem, seconds: float, *, by_load: bool) -> Plan:
    """Return a checked plan. PyVRP runs on each core with a seed of its own, and the best counts.

    Args:
        problem: Its only limit is the van's capacity, which every retailer fits; rates are 1.
        seconds: For both steps, without compiling and without starting processes.
        by_load: Whether a retailer's trip counts by its share of a vanload, and not in full.
    """
    trips = problem.demand / problem.van_capacity if by_load else problem.trips
    settings = SolverSettings(method="search", time_limit=SITES_SHARE * seconds)
    sited = solve(problem.but(delivery="direct", trips=trips), settings)
    assert sited.plan is not None
    route = partial(_routed, problem, sited.plan, seconds - sited.seconds)
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        plan = min(pool.map(route, range(CORES)), key=lambda plan: plan.objective)
    if faults := check_plan(problem, plan):
        raise SystemExit(f"PyVRP's plan breaks a rule: {faults}")
    return plan


def _routed(problem: Problem, sited: Plan, seconds: float, seed: int) -> Plan:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    began, capacity = time.monotonic(), int(problem.van_capacity)
    homes = [*problem.facilities.tolist(), *sited.open_dcs]
    stops = np.setdiff1d(problem.retailers, homes).tolist()
    nearest = [sited.served_by[stop] for stop in stops]
    loads = np.bincount(nearest, problem.demand[stops], len(problem.km))
    metres = np.rint(METRES * problem.km).astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in metres],
        clients=[pyvrp.Client(stop, delivery=[int(problem.demand[stop])]) for stop in stops],
        depots=[pyvrp.Depot(home) for home in homes],
        vehicle_types=[
            pyvrp.VehicleType(
                math.ceil(loads[home] / capacity) + SPARE_VANS,
                capacity=[capacity],
                start_depot=depot,
                end_depot=depot,
            )
            for depot, home in enumerate(homes)
        ],
        distance_matrices=[metres],
        duration_matrices=[0 * metres],
    )
    limit = MaxRuntime(seconds - (time.monotonic() - began))
    routes: list[Visits] = [
        (homes[route.start_depot()], [stops[call.idx] for call in route if call.is_client()])
        for route in pyvrp.solve(data, limit, seed, collect_stats=False).best.routes()
    ]
    servers = np.arange(len(problem.km))
    for home, calls in routes:
        servers[calls] = home
    return build_plan(problem, supplies_of(sited), servers[problem.retailers], routes)
