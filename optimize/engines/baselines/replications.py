"""What both baselines share: how a plan is held and priced, and how a run starts and stops.

Sites are renumbered, facilities first and candidates after them. A plan is an `order` of its DCs.
Each DC belongs to its nearest facility, whose tour visits its DCs in that order.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ....config.kernel import kernel
from ...model.arrays import Floats, Ints
from ..clock import Clock
from ..location_routing.cover import smallest_cover
from ..location_routing.plan import Plan
from ..location_routing.problem import Problem
from ..location_routing.totals import build_plan

MOST_ITERATIONS = 50_000
PATIENCE = 10_000
LEAST_GAIN = 1e-4
#: The clock and the stopping rule are read between batches of this many iterations.
BATCH = 250
#: The price of a leg without a route. It is finite so that a tour can shed such legs one by one.
NO_ROUTE = 1e12


class BaselineData(NamedTuple):
    """A problem's tables, by the sites' new numbers."""

    service: Floats  # The cost of each retailer (column) at each site; infinite if not allowed.
    legs: Floats  # The cost of driving from row to column.
    km: Floats
    site_cost: Floats
    home: Ints  # Each site's nearest facility.
    must: NDArray[np.bool_]  # Whether it must have a DC.
    facilities: int  # How many.


#: Runs one batch of iterations in place, and returns the cost of the best order and that order.
Batch = Callable[[], tuple[float, Ints]]


def replicate(
    problem: Problem,
    clock: Clock,
    start: Callable[[BaselineData, Ints, Generator], Batch],
    *,
    seed: int,
    replications: int,
) -> Plan | None:
    """Run a method several times, each from its own covering set of DCs, and keep the best."""
    if not len(problem.must_open) <= problem.min_dcs <= len(problem.candidates):
        return None
    sites = np.concatenate([problem.facilities, problem.candidates])
    data = _data(problem, sites)
    cover = _greedy_cover(data)
    if cover is None or len(cover) > problem.min_dcs:
        # Greedy cover can need more DCs than a plan does.
        exact = smallest_cover(problem, clock, enough=problem.min_dcs).sites
        if exact is None or len(exact) > problem.min_dcs:
            return None
        cover = np.flatnonzero(np.isin(sites, exact))

    best_cost, best = np.inf, cover
    closed = np.setdiff1d(np.arange(data.facilities, len(sites)), cover)
    parent = np.random.default_rng(seed)
    for _ in range(replications):
        (rng,) = parent.spawn(1)
        extra = rng.choice(closed, problem.min_dcs - len(cover), replace=False)
        cost, order = _until_settled(start(data, np.concatenate([cover, extra]), rng), clock)
        if cost < best_cost:
            best_cost, best = cost, order
        if clock.expired:
            break
    routes = [
        (sites[home], sites[best[data.home[best] == home]]) for home in range(data.facilities)
    ]
    plan = build_plan(problem, routes)
    return plan if np.isfinite(plan.costs.tours) else None


def _data(problem: Problem, sites: Ints) -> BaselineData:
    legs = problem.truck_legs(*np.ix_(sites, sites))
    km = np.minimum(legs.km, NO_ROUTE)
    facilities = len(problem.facilities)
    return BaselineData(
        service=problem.service(sites).cost,
        legs=np.where(legs.cost < np.inf, legs.cost, NO_ROUTE),
        km=km,
        site_cost=problem.site_cost[sites],
        home=(km[:facilities] + km[:, :facilities].T).argmin(axis=0),
        must=np.isin(sites, problem.must_open),
        facilities=facilities,
    )


def _greedy_cover(data: BaselineData) -> Ints | None:
    """Keep opening the candidate that covers most of the retailers who are still out of reach."""
    reach = np.isfinite(data.service)
    opened = np.flatnonzero(data.must).tolist()
    left = ~reach[[*range(data.facilities), *opened]].any(axis=0)
    while left.any():
        gains = reach[:, left].sum(axis=1)
        if not gains.any():
            return None
        opened.append(int(gains.argmax()))
        left &= ~reach[opened[-1]]
    return np.array(opened, dtype=np.int64)


def _until_settled(batch: Batch, clock: Clock) -> tuple[float, Ints]:
    mark, marked_at = np.inf, 0
    for iteration in range(BATCH, MOST_ITERATIONS + 1, BATCH):
        cost, order = batch()
        if mark - cost > LEAST_GAIN * abs(cost):
            mark, marked_at = cost, iteration
        if iteration - marked_at >= PATIENCE or clock.expired:
            break
    return cost, order


@kernel
def below(rng: Generator, limit: int) -> int:
    """Draw a whole number from 0 to `limit` - 1."""
    return int(rng.random() * limit)


@kernel
def holds(order: Ints, site: int) -> bool:
    for dc in order:  # noqa: SIM110 - numba compiles no generator expression
        if dc == site:
            return True
    return False


@kernel
def copy_into(target: Ints, source: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def replace_one(data: BaselineData, order: Ints, rng: Generator) -> None:
    """Put a random closed candidate in the place of a random DC, unless that DC must stay."""
    candidates = len(data.home) - data.facilities
    if not 0 < len(order) < candidates:
        return
    place = below(rng, len(order))
    if data.must[order[place]]:
        return
    site = order[place]
    while holds(order, site):
        site = data.facilities + below(rng, candidates)
    order[place] = site


@kernel
def siting_cost(data: BaselineData, order: Ints) -> float:
    """Price the DCs and the retailers' trips; infinite if a retailer is out of reach."""
    cheapest = data.service[0].copy()
    total = 0.0
    for place in range(1, data.facilities + len(order)):
        site = place
        if place >= data.facilities:
            site = order[place - data.facilities]
            total += data.site_cost[site]
        costs = data.service[site]
        for retailer in range(len(cheapest)):
            cheapest[retailer] = min(cheapest[retailer], costs[retailer])
    for cost in cheapest:
        total += cost
    return total


@kernel
def tour_cost(data: BaselineData, order: Ints) -> float:
    total = 0.0
    for facility in range(data.facilities):
        here = facility
        for dc in order:
            if data.home[dc] == facility:
                total += data.legs[here, dc]
                here = dc
        total += data.legs[here, facility]
    return total
