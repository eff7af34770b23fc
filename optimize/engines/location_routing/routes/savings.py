"""Van routes by the savings heuristic of Clarke and Wright (1964): a sound start, and a floor.

It runs twice for each server: joining the last stop of one route to the first of another, which
suits one-way distances, and joining any two ends on the mean of both directions.
"""

import heapq
from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import inline, kernel

from ....model.activity import Trips
from ....model.arrays import SLACK, Floats, Ints
from ....model.design import Visits, circuits
from ..plan import Plan, servers_of
from ..problem import Problem
from ..totals import build_plan, routes_of, supplies_of
from .kernel_tables import Floats32, KernelTables, van_cost


class Stops(NamedTuple):
    """One server and its retailers. The server comes last in `sites`."""

    sites: Ints
    cargo: Floats
    stop_minutes: Floats
    km: Floats  # Between all sites of the problem, as are `minutes`.
    minutes: Floats
    limits: Floats  # A van's greatest cargo, km and minutes.


class Ends(NamedTuple):
    """For each stop that ends a route: the far end, and the route as driven from this end."""

    far: Ints
    cargo: Floats
    km: Floats
    minutes: Floats


def savings_routes(
    problem: Problem, tables: KernelTables, server: int, retailers: Ints
) -> tuple[float, list[Visits]]:
    """Return a server's routes and their cost, which is infinite if one breaks a limit."""
    sites = np.append(retailers, server)
    limits = [problem.van_capacity + problem.load_slack, problem.max_route_km + SLACK]
    stops = Stops(
        sites,
        problem.vanloads[1][sites],
        problem.stop_minutes[sites],
        tables.km,
        tables.minutes,
        np.array([*limits, problem.max_route_minutes + SLACK]),
    )
    size = len(problem.km)
    legs = tables.legs[: size**2].reshape(size, size)[np.ix_(sites, sites)]
    found = []
    for reversible in (False, True):
        links = _join(
            (legs + legs.T) / 2 if reversible else legs, stops, van_cost(problem), reversible
        )
        paths = _paths(links)
        if reversible:
            paths = [min(path, path[::-1], key=lambda p: _driving(legs, p)) for path in paths]
        routes: list[Visits] = [(server, retailers[path]) for path in paths]
        found.append((routes_cost(problem, routes), routes))
    return min(found, key=lambda pair: pair[0])


def routes_cost(problem: Problem, routes: list[Visits]) -> float:
    """The cost of some routes, or infinity if one is too long."""
    trips = Trips(problem, circuits(routes), problem.demand)
    legs = trips.legs
    too_long = (trips.km > problem.max_route_km + SLACK).any()
    if too_long or (trips.minutes > problem.max_route_minutes + SLACK).any():
        return np.inf
    priced = problem.van_legs(legs.starts, legs.ends, departs=legs.departs, calls=legs.calls)
    return float(priced.cost.sum())


def no_worse_than_savings(problem: Problem, tables: KernelTables, plan: Plan) -> Plan:
    """Give each server of a plan the savings heuristic's routes, where those cost less."""
    servers, before, routes = servers_of(problem, plan), routes_of(plan), []
    for server in sorted({home for home, _ in before}):
        own = [route for route in before if route[0] == server]
        riders = problem.retailers[(servers == server) & (problem.retailers != server)]
        cost, others = savings_routes(problem, tables, server, riders)
        routes += others if cost < routes_cost(problem, own) * (1 - 1e-9) else own
    return build_plan(problem, supplies_of(plan), servers, routes)


def _driving(legs: Floats32, path: list[int]) -> float:
    return float(legs[[-1, *path], [*path, -1]].sum())


def _paths(links: Ints) -> list[list[int]]:
    """Follow each route from an end. One that was joined in one direction keeps that direction."""
    pairs, seen, paths = links.tolist(), set(), []
    for side in (0, 1):
        for first in np.flatnonzero(links[:, side] < 0).tolist():
            path, before, stop = [], -1, first
            while stop >= 0 and stop not in seen:
                seen.add(stop)
                path.append(stop)
                before, stop = stop, sum(pairs[stop]) - before
            paths += [path] if path else []
    return paths


@kernel
def _join(legs: Floats32, stops: Stops, van: float, reversible: bool) -> Ints:
    """Make the join that saves most, until none saves. Return each stop's two neighbours, or -1.

    The heap holds each stop's best join. A join that has become impossible stays so, and is
    replaced by the stop's next best when it comes to the top.
    """
    count = len(legs) - 1
    links = np.full((count, 2), -1)
    ends = Ends(np.arange(count), stops.cargo.copy(), np.zeros(count), stops.stop_minutes.copy())
    heap = [(-np.inf, stop, -1) for stop in range(count)]
    while heap:
        _, last, first = heapq.heappop(heap)
        if not _is_free(links, last, 1, reversible):
            continue
        if first >= 0 and _may_join(stops, ends, links, last, first, reversible):
            links[last, 1 if links[last, 1] < 0 else 0] = first
            links[first, 0 if links[first, 0] < 0 else 1] = last
            _update_ends(stops, ends, last, first)
            if not _is_free(links, last, 1, reversible):
                continue
        best, partner = -legs[last, count] - van, -1
        for other in range(count):
            gain = legs[count, other] - legs[last, other]
            if gain > best and _may_join(stops, ends, links, last, other, reversible):
                best, partner = gain, other
        if partner >= 0:
            heapq.heappush(heap, (-float(best + legs[last, count]), last, partner))
    return links


@inline
def _is_free(links: Ints, stop: int, side: int, reversible: bool) -> bool:
    """Whether a stop can take a neighbour before it (side 0), or after it (side 1)."""
    return bool(links[stop, side] < 0 or (reversible and links[stop, 1 - side] < 0))


@inline
def _may_join(
    stops: Stops, ends: Ends, links: Ints, last: int, first: int, reversible: bool
) -> bool:
    if not _is_free(links, first, 0, reversible) or first == last or first == ends.far[last]:
        return False
    if ends.cargo[last] + ends.cargo[first] > stops.limits[0]:
        return False
    fits = _fits(stops, ends, last, first)
    return fits and (not reversible or _fits(stops, ends, first, last))


@inline
def _fits(stops: Stops, ends: Ends, last: int, first: int) -> bool:
    """Whether the route through `last` and then `first` keeps the limits on km and minutes."""
    sites = stops.sites
    home, start, end = sites[len(sites) - 1], sites[ends.far[last]], sites[ends.far[first]]
    if stops.limits[1] < np.inf:
        km = stops.km[home, start] + stops.km[end, home]
        if km + _through(stops.km, ends.km, sites, ends.far, last, first) > stops.limits[1]:
            return False
    if stops.limits[2] == np.inf:
        return True
    minutes = stops.minutes[home, start] + stops.minutes[end, home]
    minutes += _through(stops.minutes, ends.minutes, sites, ends.far, last, first)
    return bool(minutes <= stops.limits[2])


@inline
def _through(matrix: Floats, sums: Floats, sites: Ints, far: Ints, last: int, first: int) -> float:
    """The length from the far end of `last`, across the join, to the far end of `first`."""
    return float(sums[far[last]] + matrix[sites[last], sites[first]] + sums[first])


@inline
def _update_ends(stops: Stops, ends: Ends, last: int, first: int) -> None:
    start, end = ends.far[last], ends.far[first]
    for matrix, sums in ((stops.km, ends.km), (stops.minutes, ends.minutes)):
        onward = _through(matrix, sums, stops.sites, ends.far, last, first)
        sums[end] = _through(matrix, sums, stops.sites, ends.far, first, last)
        sums[start] = onward
    ends.cargo[start] = ends.cargo[end] = ends.cargo[last] + ends.cargo[first]
    ends.far[start], ends.far[end] = end, start
