"""The legs that tours may drive. Stops are numbered candidates first, then facilities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.arrays import SLACK, Floats, Ints
from ..problem import Problem
from .tuning import STAGES

#: Stands for no limit, and still bars a leg that has no route.
_ANY_LENGTH = float(np.finfo(np.float64).max)


class LegList(NamedTuple):
    """Each leg belongs to a layer, and each layer to the facilities whose tours may use it.

    Where distances are symmetric a leg is an edge with no direction, and a tour with one stop is a
    single edge that is driven twice.
    """

    tail: Ints  #: The stop where each leg starts.
    head: Ints  #: The stop where it ends.
    layer: Ints  #: The copy of the network that it belongs to.
    times: Ints  #: How often it is driven: 1, or 2 for a tour with one stop.
    cost: Floats  #: For all those times.
    limit_shares: Floats  #: A row for each limit on tours: the share of it that each leg takes.
    directed: bool  #: Whether legs are arcs, or edges that may be driven either way.
    facility_layer: Ints  #: The layer of each facility.


def tour_limits(problem: Problem) -> dict[str, float]:
    """The greatest `km` of a tour, and its greatest `minutes` if it has any, with the slack."""
    limits = {"km": min(problem.max_tour_km + SLACK, _ANY_LENGTH)}
    if problem.max_tour_minutes < np.inf:
        limits["minutes"] = problem.max_tour_minutes + SLACK
    return limits


def free_supplier(problem: Problem) -> int | None:
    """Return a facility that can supply any DCs in any order for nothing, so tours don't matter."""
    total = problem.demand[problem.retailers].sum()
    priced = problem.prices_tours
    limited = min(problem.max_tour_km, problem.max_tour_minutes) < np.inf
    if problem.supply != "tours" or priced or limited or problem.truck_capacity < total:
        return None
    for site in problem.facilities.tolist():
        if problem.vehicles[site] and problem.capacity[site] >= total:
            stops = np.append(problem.candidates, site)
            if np.isfinite(problem.km[stops[:, None], stops]).all():
                return int(site)
    return None


def has_tours(problem: Problem) -> bool:
    """Whether tours add to the cost, or limit the choice of DCs."""
    return problem.supply == "tours" and free_supplier(problem) is None


def usable_leg_costs(problem: Problem) -> Floats:
    """Stop by stop: the cost of each leg, or infinity where no tour within the limits has it."""
    limits = tour_limits(problem)
    tables, _ = _leg_tables(problem, list(limits))
    anywhere, cost = np.zeros(len(problem.facilities)), tables["cost"]
    for name, limit in limits.items():
        if limit < _ANY_LENGTH:
            cost[_shortest_tours(tables[name], anywhere) > limit] = np.inf
    return cost


def no_legs(problem: Problem) -> LegList:
    """For a problem without tours. With direct supply, each facility still has a layer."""
    none = np.zeros(0, np.int64)
    layers = np.arange(len(problem.facilities)) * (problem.supply == "direct")
    return LegList(none, none, none, none, np.zeros(0), np.zeros((0, 0)), False, layers)


def list_legs(problem: Problem) -> LegList:
    """List every leg that lies on some tour within the limits."""
    count, facilities = len(problem.candidates), len(problem.facilities)
    limits = tour_limits(problem)
    tables, directed = _leg_tables(problem, list(limits))
    layered = facilities * count**2 / (1 if directed else 2) <= STAGES.most_layered_legs
    facility_layer = np.arange(facilities) * layered

    parts = []
    for layer in range(facility_layer.max() + 1):
        at_home = np.where(facility_layer == layer, 0, np.inf)
        usable = np.logical_and.reduce(
            [_shortest_tours(tables[name], at_home) <= limit for name, limit in limits.items()]
        )
        tail, head = np.nonzero(usable if directed else np.triu(usable))
        times = np.ones_like(tail)
        if not directed:
            lone = head >= count
            for name, limit in limits.items():
                lone &= 2 * tables[name][tail, head] <= limit
            tail, head = np.append(tail, tail[lone]), np.append(head, head[lone])
            times = np.append(times, 2 * times[lone])
        parts.append((tail, head, np.full_like(tail, layer), times))
    tail, head, layers, times = map(np.concatenate, zip(*parts, strict=True))
    shares = [
        times * tables[name][tail, head] / limit
        for name, limit in limits.items()
        if limit < _ANY_LENGTH
    ]
    cost, limit_shares = times * tables["cost"][tail, head], np.array(shares)
    limit_shares = limit_shares.reshape(len(shares), len(tail))
    return LegList(tail, head, layers, times, cost, limit_shares, directed, facility_layer)


def _leg_tables(problem: Problem, measures: list[str]) -> tuple[dict[str, Floats], bool]:
    """Return stop-by-stop tables of the cost and the `measures`, and whether direction matters.

    Where it does not, both directions get their mean. That spreads the cost of a truck and the
    time at a stop over the two legs that meet there, and changes no tour's total.
    """
    stops, count = problem.servers, len(problem.candidates)
    legs = problem.truck_legs(stops[:, None], stops)
    barred = np.eye(len(stops), dtype=np.bool_)
    barred[count:, count:] = True
    idle = count + np.flatnonzero(problem.vehicles[problem.facilities] == 0)
    barred[idle] = barred[:, idle] = True
    driving = [legs.km]
    if problem.minutes is not None and (problem.tour_hour_rate or "minutes" in measures):
        driving.append(problem.minutes[stops[:, None], stops])
    directed = any(((table != table.T) & ~barred).any() for table in driving)
    barred |= np.isinf(legs.cost)
    tables = {name: np.where(barred, np.inf, getattr(legs, name)) for name in ["cost", *measures]}
    if not directed:
        tables = {name: (table + table.T) / 2 for name, table in tables.items()}
    return tables, directed


def _shortest_tours(table: Floats, at_home: Floats) -> Floats:
    """For each leg, a length that no tour with it goes below. `at_home` is 0 for each start."""
    count = len(table) - len(at_home)

    def from_home(lengths: Floats) -> Floats:
        first = (lengths[count:, :count] + at_home[:, None]).min(axis=0)
        return np.append(shortest_paths(first, lambda site: lengths[site, :count]), at_home)

    return from_home(table)[:, None] + table + from_home(table.T)


def shortest_paths(first_legs: Floats, legs_from: Callable[[int], Floats]) -> Floats:
    """Dijkstra's method on a dense graph, whose rows are fetched one at a time."""
    reached, settled = first_legs.copy(), np.zeros(len(first_legs))
    for _ in first_legs:
        nearest = int((reached + settled).argmin())
        settled[nearest] = np.inf
        np.minimum(reached, reached[nearest] + legs_from(nearest), out=reached)
    return reached
