"""A lower bound for cases of any size. It is valid, and often far below the best plan.

Each retailer is charged a part of its route such that no route is overcharged (docs/routes.md).
That leaves a facility location problem, which Lagrangian relaxation bounds.
"""

import math

import numpy as np

from depotwise.config.kernel import kernel

from ....model.arrays import SLACK, Floats, blocks
from ...clock import Clock
from ..counts import dc_range
from ..problem import Problem
from .kernel_tables import driving, service_costs, van_cost

#: With more sites, shortest paths take too long, and only the legs into retailers are charged.
MOST_SITES_FOR_PATHS = 1200
#: They cannot be stopped, so they are also left out if the sites cubed exceed this for each second.
TRIPLES_A_SECOND = 5e8
#: Beyond this many pairs of server and retailer, the bound is not worth its memory.
MOST_PAIRS = 4_000_000
#: The subgradient method takes at most so many steps, and visits at most so many pairs in all.
MOST_STEPS = 300
MOST_VISITS = 4e7
STEPS_BEFORE_HALVING = 10


@kernel
def shorten(lengths: Floats) -> None:
    """Turn the lengths of legs into those of shortest paths, by Floyd and Warshall's method."""
    for middle in range(len(lengths)):
        onward = lengths[middle]
        for start in range(len(lengths)):
            row, first = lengths[start], lengths[start, middle]
            if start != middle:
                for end in range(len(row)):
                    row[end] = min(row[end], first + onward[end])


def _round_trips(problem: Problem, lengths: Floats) -> Floats:
    """Server by retailer: the shortest route through both, over any sites."""
    paths = np.array(lengths, np.float64, order="C")
    np.fill_diagonal(paths, 0)
    shorten(paths)
    pairs = np.ix_(problem.servers, problem.retailers)
    return np.asarray(paths[pairs] + paths.T[pairs])


def _cheapest_arrivals(problem: Problem) -> Floats:
    """For each site, the cheapest leg that ends there if it is a retailer, and else 0."""
    arrival, retailers = np.zeros(len(problem.km)), problem.retailers
    starts = np.union1d(retailers, problem.servers)[:, None]
    for some in blocks(len(retailers), len(starts)):
        cost = driving(problem, starts, retailers[some]).cost
        arrival[retailers[some]] = cost.min(0, initial=np.inf, where=starts != retailers[some])
    return arrival


def charges(problem: Problem, clock: Clock) -> list[Floats]:
    """Return tables, server by retailer, whose sum over any plan's pairs is at most its cost.

    A pair that no plan can have is infinite.
    """
    retailers, every = problem.retailers, np.arange(len(problem.km))
    service, arrival = service_costs(problem, problem.servers), _cheapest_arrivals(problem)
    share = problem.vanloads[1][retailers] / (problem.van_capacity + 2 * problem.load_slack)
    share = np.maximum(share - 1e-12, 0)
    rides = problem.servers[:, None] != retailers
    by_van = [arrival[retailers] + share * van_cost(problem)]
    if len(every) ** 3 <= min(MOST_SITES_FOR_PATHS**3, TRIPLES_A_SECOND * clock.remaining):
        legs = driving(problem, every[:, None], every)
        known = np.where(np.isfinite(arrival), arrival, 0)
        barred = np.isinf(arrival[retailers]) | np.zeros(rides.shape, bool)
        if problem.max_route_km < np.inf:
            barred |= _round_trips(problem, legs.km) > problem.max_route_km + 2 * SLACK
        if problem.max_route_minutes < np.inf:
            minutes = _round_trips(problem, legs.minutes) + problem.stop_minutes[retailers]
            barred |= minutes > problem.max_route_minutes + 2 * SLACK
        by_van = []
        for paid in (known, 0 * known) if share.any() else (known,):
            trips = _round_trips(problem, np.maximum(legs.cost - paid, 0)) + van_cost(problem)
            barred |= np.isinf(trips)
            cost = paid[retailers] + share * np.where(barred, 0, trips)
            by_van.append(np.where(barred, np.inf, cost))
    return [service + np.where(rides, cost, 0) for cost in by_van]


def _supply_charges(problem: Problem) -> tuple[Floats, Floats]:
    """For each candidate, the least that its supply costs: once, and for each unit."""
    dcs = problem.candidates
    fixed, unit = np.zeros((2, len(dcs)))
    if problem.supply == "direct":
        lanes = problem.direct_supply(dcs)
        fixed = lanes.fixed_cost.min(0, initial=np.inf, where=lanes.allowed)
        unit = np.nan_to_num(lanes.unit_cost.min(0, initial=np.inf, where=lanes.allowed), posinf=0)
    elif problem.supply == "tours":
        starts = problem.servers[:, None]
        legs = problem.unchecked(truck_cost=0.0).truck_legs(starts, dcs)
        fixed = legs.cost.min(0, initial=np.inf, where=starts != dcs)
        unit += problem.truck_cost / (problem.truck_capacity + problem.load_slack)
    return fixed, unit


def lower_bound(problem: Problem, clock: Clock, target: float) -> float:
    """Return a cost that no plan goes below: infinite if it is plain that there is no plan.

    `target` is the cost of a known plan, or infinite. It only sizes the steps.
    """
    if not 0 < len(problem.servers) * len(problem.retailers) <= MOST_PAIRS:
        return 0.0
    dcs, demand = len(problem.candidates), problem.demand[problem.retailers]
    fixed, unit = _supply_charges(problem)
    fixed += problem.site_cost[problem.candidates]
    capacity = problem.capacity[problem.servers] + problem.load_slack
    capacity[:dcs] = np.minimum(capacity[:dcs], problem.tour_capacity + problem.load_slack)
    if _lacks_room(problem, capacity):
        return math.inf
    bound = 0.0
    for cost in charges(problem, clock):
        cost[:dcs] += unit[:, None] * demand
        cost[:dcs][np.isinf(fixed)] = np.inf
        if np.isinf(cost).all(axis=0).any():
            return math.inf
        rest = _ascend(problem, cost, fixed, capacity, clock, target - problem.base_cost)
        bound = max(bound, problem.base_cost + rest)
    return bound * (1 - 1e-9)


def _lacks_room(problem: Problem, capacity: Floats) -> bool:
    dcs, demand = len(problem.candidates), problem.demand[problem.retailers].sum() * (1 - 1e-9)
    room = np.sort(capacity[:dcs])[::-1][: dc_range(problem)[-1]].sum()
    room += capacity[dcs:].sum() if problem.facilities_serve else 0
    return bool(room < demand or (problem.supply != "none" and capacity[dcs:].sum() < demand))


def _ascend(
    problem: Problem, cost: Floats, fixed: Floats, capacity: Floats, clock: Clock, target: float
) -> float:
    """Relax the rule that each retailer has one server, and raise its prices by subgradients."""
    demand, counts = problem.demand[problem.retailers], dc_range(problem)
    must = np.isin(problem.candidates, problem.must_open)
    prices, best, step, stalled = cost.min(axis=0), -math.inf, 1.0, 0
    for _ in range(int(min(MOST_STEPS, MOST_VISITS / cost.size))):
        gain = np.minimum(cost - prices, 0)
        taken = _fill(gain, demand, capacity)
        worth = (gain * taken).sum(axis=1)
        worth[: len(fixed)] += fixed
        order = np.lexsort([worth[: len(fixed)], ~must])
        count = np.clip((must | (worth[: len(fixed)] < 0)).sum(), counts[0], counts[-1])
        opened = np.concatenate([order[:count], np.arange(len(fixed), len(cost))])
        value = float(prices.sum() + worth[opened].sum())
        stalled = 0 if value > best else stalled + 1
        best, slope = max(best, value), 1 - taken[opened].sum(axis=0)
        if stalled == STEPS_BEFORE_HALVING:
            step, stalled = step / 2, 0
        if best >= target or best == math.inf or slope @ slope < 1e-12 or clock.expired:
            break
        aim = target if target < math.inf else best + abs(best) + 1
        prices = prices + step * (aim - value) / (slope @ slope) * slope
    return best


def _fill(gain: Floats, demand: Floats, capacity: Floats) -> Floats:
    """Solve each server's continuous knapsack: the share that it takes of each retailer."""
    taken = (gain < 0).astype(np.float64)
    for server in np.flatnonzero(taken @ demand > capacity):
        wanted = np.flatnonzero((gain[server] < 0) & (demand > 0))
        wanted = wanted[np.argsort(gain[server, wanted] / demand[wanted])]
        left = capacity[server] - (np.cumsum(demand[wanted]) - demand[wanted])
        taken[server, wanted] = np.clip(left / demand[wanted], 0, 1)
    return taken
