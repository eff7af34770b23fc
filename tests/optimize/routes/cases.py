"""Cases in the plane, and short ways to run the search or one annealing on them."""

import numpy as np
from scipy.spatial.distance import cdist

from depotwise.config import SolverSettings
from depotwise.optimize import Problem
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.routes import plan_routes
from depotwise.optimize.engines.location_routing.routes.kernel_tables import build_model
from depotwise.optimize.engines.location_routing.routes.runs import Run, Scale, anneal
from depotwise.optimize.engines.location_routing.routes.solutions import RoutingSolution, outline_of
from depotwise.optimize.engines.location_routing.totals import build_plan

NEVER = 1e9


def in_plane(points, **rules):
    points = np.array(points, float).reshape(len(points), -1)
    return Problem(cdist(points, points), delivery="routes", **rules)


def town(sites=60, seed=0, **rules):
    """Site 0 is the facility. Roads are up to a third longer than the straight line, each way."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (sites, 2))
    km = cdist(points, points) * rng.uniform(1, 1.3, (sites, sites))
    usual = {"facilities": [0], "dcs": 4, "demand": rng.integers(1, 6, sites), "van_capacity": 20}
    return Problem(km, minutes=1.5 * km, delivery="routes", **usual | rules)


def searched(problem, seconds=0.1, seed=0, starts=()):
    """The plan after the work that is planned for so many seconds, however long that takes."""
    incumbent = Incumbent(problem)
    settings = SolverSettings(method="search", time_limit=seconds, seed=seed)
    plan_routes(problem, settings, Clock(NEVER), incumbent, starts)
    return incumbent.plan


def plan_with(problem, supplies, routes):
    servers = np.arange(len(problem.km))
    for server, stops in routes:
        servers[list(stops)] = server
    return build_plan(problem, supplies, servers[problem.retailers], routes)


def solution_of(problem, plan):
    empty = RoutingSolution(*build_model(problem))
    sites, itinerary = outline_of(problem, empty, plan)
    return carried_out(Run(empty, sites, 0, itinerary=itinerary))


def carried_out(run):
    return anneal(run, Scale(10, 10), Clock(NEVER)).solution
