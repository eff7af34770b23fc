"""Share a plan's running costs among its DCs and its retailers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...optimize.arrays import Floats
from ...optimize.plan import Plan, service_of
from ...optimize.problem import Problem
from ...optimize.tables import Service
from .trips import Trip, truck_trips, van_trips


class CostToServe(NamedTuple):
    """Costs of a period, by site number. One-off costs are in none of them.

    Attributes:
        retailer: A retailer's delivery and handling, and its share of its DC's supply and running.
        delivery: What a server pays to reach its retailers.
        supply: What it costs to bring a DC its goods.
        server: A server's delivery, handling, supply and fixed cost. These sum to the running cost.
    """

    retailer: Floats
    delivery: Floats
    supply: Floats
    server: Floats


def cost_to_serve(problem: Problem, plan: Plan) -> CostToServe:
    """Share a trip by load times distance from its home, and a DC's own costs by load."""
    service, size = service_of(problem, plan), len(problem.km)
    servers, retailers = service.origins, service.destinations

    def by_server(values: Floats) -> Floats:
        return np.bincount(servers, values, size).astype(np.float64)

    delivery = service.transport_cost + service.over_limit_cost
    delivery += _shared(van_trips(problem, plan), problem)[retailers]
    own = delivery + service.handling_cost
    supply = _shared(truck_trips(problem, plan), problem)
    overhead, dcs = supply.copy(), list(plan.open_dcs)
    overhead[dcs] += problem.fixed_cost[dcs]

    # Where a server's retailers have no demand, trips stand for it; where no trips, heads.
    weight = np.ones(len(retailers))
    for better in (problem.trips[retailers], problem.demand[retailers]):
        weight = np.where(by_server(better)[servers] > 0, better, weight)
    retailer = np.full(size, np.nan)
    retailer[retailers] = own + overhead[servers] * weight / by_server(weight)[servers]
    return CostToServe(retailer, by_server(delivery), supply, by_server(own) + overhead)


def _shared(trips: Iterable[Trip], problem: Problem) -> Floats:
    """Return each site's share of the trips that call at it."""
    costs = np.zeros(len(problem.km))
    for trip in trips:
        km = Service(problem, np.array([trip.home]), trip.stops).km
        km = np.where(np.isfinite(km), km, trip.leg_km.sum())
        keys = trip.drops * km, trip.drops, km, np.ones(len(km))
        weight = next(key for key in keys if key.any())
        costs[trip.stops] += trip.cost * weight / weight.sum()
    return costs
