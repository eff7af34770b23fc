"""Solve a small case exactly: list every route and tour that the rules allow, and partition."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model.arrays import SLACK, Floats, Ints
from ....model.tables import TruckLegs, VanLegs
from ...clock import Clock
from ..counts import dc_range
from ..incumbent import Incumbent
from ..problem import Problem
from ..totals import build_plan, routes_of
from .kernel_tables import driving, service_costs, van_cost
from .partitioning import Column, Partitioning, Selection

#: No proof is tried with more sites than this.
MOST_SITES = 60
#: For each second of the time limit: the paths that may be listed, and the nodes of branching.
PATHS_A_SECOND = 2000
NODES_A_SECOND = 50
FEWEST_PATHS, MOST_PATHS = 20_000, 300_000

#: A path from a home: its cost, km and minutes, and its stops.
_Path = tuple[float, float, float, tuple[int, ...]]


class _TooMany(Exception):
    """Listing the paths would take too long."""


class _Vehicle(NamedTuple):
    """Row and column 0 of each table is the home. A leg's figures include the stop at its end."""

    cost: Floats
    km: Floats
    minutes: Floats
    max_km: float
    max_minutes: float
    cargo: Floats
    capacity: float
    most_stops: int


class _Lister:
    """Dynamic programming over sets of stops, keeping each path that no other beats in all ways."""

    def __init__(self, most_paths: float, clock: Clock) -> None:
        self._paths_left, self._clock = most_paths, clock

    def routes(self, vehicle: _Vehicle) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Yield the cost and the order of the cheapest route through each set of stops."""
        tables = vehicle.cost, vehicle.km, vehicle.minutes
        legs, cargo = np.stack(tables, axis=-1).tolist(), vehicle.cargo.tolist()
        best: dict[int, tuple[float, tuple[int, ...]]] = {}
        level: dict[tuple[int, int], list[_Path]] = {(0, 0): [(0.0, 0.0, 0.0, ())]}
        while level:
            longer: dict[tuple[int, int], list[_Path]] = {}
            for (visited, last), paths in level.items():
                stops = paths[0][3]
                room = vehicle.capacity - sum(cargo[stop] for stop in stops)
                for path in self._extended(vehicle, paths, legs[last][0], 0) if stops else ():
                    if visited not in best or path[0] < best[visited][0]:
                        best[visited] = path[0], path[3][:-1]
                for stop in range(1, len(cargo) if len(stops) < vehicle.most_stops else 0):
                    if not visited >> stop & 1 and cargo[stop] <= room:
                        for path in self._extended(vehicle, paths, legs[last][stop], stop):
                            self._note(longer.setdefault((visited | 1 << stop, stop), []), path)
            level = longer
        yield from best.values()

    @staticmethod
    def _extended(
        vehicle: _Vehicle, paths: list[_Path], leg: list[float], stop: int
    ) -> Iterator[_Path]:
        for cost, km, minutes, stops in paths:
            path = cost + leg[0], km + leg[1], minutes + leg[2], (*stops, stop)
            if path[0] < math.inf and path[1] <= vehicle.max_km and path[2] <= vehicle.max_minutes:
                yield path

    def _note(self, leaders: list[_Path], path: _Path) -> None:
        if any(_beats(rival, path) for rival in leaders):
            return
        self._paths_left += len(leaders)
        leaders[:] = [*(rival for rival in leaders if not _beats(path, rival)), path]
        self._paths_left -= len(leaders)
        if self._paths_left < 0 or self._clock.expired:
            raise _TooMany


def _beats(path: _Path, other: _Path) -> bool:
    return path[0] <= other[0] and path[1] <= other[1] and path[2] <= other[2]


def _lengths(
    legs: TruckLegs | VanLegs, stop_minutes: Floats, max_km: float, max_minutes: float
) -> tuple[Floats, Floats, float, float]:
    """What has no limit is counted as 0, so that paths are compared by cost alone."""
    nothing = np.zeros(legs.km.shape)
    km = legs.km if max_km < math.inf else nothing
    minutes = legs.minutes + stop_minutes if max_minutes < math.inf else nothing
    return km, minutes, max_km + SLACK, max_minutes + SLACK


def _all_routes(problem: Problem, lister: _Lister, service: Floats) -> list[Column]:
    retailers, routes, fee = problem.retailers, [], van_cost(problem)
    for row, home in enumerate(problem.servers.tolist()):
        riders = np.flatnonzero(np.isfinite(service[row]) & (retailers != home))
        sites = np.array([home, *retailers[riders]])
        legs = driving(problem, sites[:, None], sites)
        stop_minutes = np.array([0, *problem.stop_minutes[sites[1:]]])
        van = _Vehicle(
            legs.cost + np.array([fee, *service[row, riders]]),
            *_lengths(legs, stop_minutes, problem.max_route_km, problem.max_route_minutes),
            problem.vanloads[1][sites],
            problem.van_capacity + 2 * problem.load_slack,
            len(riders),
        )
        nodes = [len(retailers) + row, *riders.tolist()]
        routes += _columns(lister, van, nodes)
    return routes


def _columns(lister: _Lister, vehicle: _Vehicle, nodes: list[int]) -> list[Column]:
    return [
        Column((nodes[0], tuple(nodes[stop] for stop in stops)), cost)
        for cost, stops in lister.routes(vehicle)
    ]


def _all_supplies(problem: Problem, lister: _Lister) -> list[Column]:
    first, dcs = len(problem.retailers), problem.candidates
    if problem.supply == "direct":
        lanes = problem.direct_supply(dcs)
        return [
            Column(
                (first + len(dcs) + row, (first + dc,)),
                lanes.fixed_cost[row, dc],
                lanes.unit_cost[row, dc],
            )
            for row, dc in np.argwhere(lanes.allowed).tolist()
        ]
    tours: list[Column] = []
    for row, home in enumerate(problem.facilities.tolist() if problem.supply == "tours" else ()):
        sites = np.array([home, *dcs])
        legs, nothing = problem.truck_legs(sites[:, None], sites), np.zeros(len(sites))
        lengths = _lengths(legs, nothing, problem.max_tour_km, problem.max_tour_minutes)
        most_stops = dc_range(problem)[-1] if problem.vehicles[home] else 0
        truck = _Vehicle(legs.cost, *lengths, nothing, math.inf, most_stops)
        tours += _columns(lister, truck, [first + len(dcs) + row, *range(first, first + len(dcs))])
    return tours


def site_costs(problem: Problem) -> Floats:
    """What opening each candidate costs, with the service of the retailer on its site."""
    dcs = problem.candidates
    own = problem.unchecked(retailers=dcs[np.isin(dcs, problem.retailers)])
    cost = problem.site_cost.copy()
    cost[own.retailers] += own.model.service(own.retailers, own.retailers).cost
    return np.asarray(cost[dcs])


def is_small(problem: Problem) -> bool:
    return len(np.union1d(problem.retailers, problem.servers)) <= MOST_SITES


def prove(problem: Problem, incumbent: Incumbent, clock: Clock, seconds: float) -> None:
    """Offer the best plan and raise the bound to it, if so many `seconds` are enough for that."""
    lister = _Lister(np.clip(PATHS_A_SECOND * seconds, FEWEST_PATHS, MOST_PATHS), clock)
    try:
        routes = _all_routes(problem, lister, service_costs(problem, problem.servers))
        supplies = _all_supplies(problem, lister)
    except _TooMany:
        return
    if not routes and not len(problem.candidates):  # HiGHS takes no model without columns.
        incumbent.raise_bound(math.inf if len(problem.retailers) else problem.base_cost)
        return
    site = np.concatenate([problem.retailers, problem.servers])
    retailer = {at: node for node, at in enumerate(problem.retailers.tolist())}
    server = {at: node for node, at in enumerate(problem.servers.tolist(), len(retailer))}
    known = routes_of(incumbent.plan) if incumbent.plan else []
    start = [(server[home], tuple(retailer[int(at)] for at in stops)) for home, stops in known]
    model = Partitioning(problem, routes, supplies, site_costs(problem))
    chosen = model.solve(clock, int(min(NODES_A_SECOND * (seconds + 10), 1e9)), start)
    _offer(problem, incumbent, chosen, site)
    incumbent.raise_bound(chosen.bound + problem.base_cost)


def _offer(problem: Problem, incumbent: Incumbent, chosen: Selection, site: Ints) -> None:
    if chosen.sites is None:
        return
    servers = problem.retailers.copy()
    for home, stops in chosen.routes:
        servers[list(stops)] = site[home]
    supplies, routes = (
        [(int(site[home]), site[list(stops)]) for home, stops in paths]
        for paths in (chosen.supplies, chosen.routes)
    )
    plan = build_plan(
        problem, supplies or [(-1, problem.candidates[chosen.sites])], servers, routes
    )
    if incumbent.plan is None or plan.objective < incumbent.cutoff:
        incumbent.offer(plan)
