"""Turn a solution of the relaxation into a plan, and a plan into a solution."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats, Ints
from ..incumbent import Incumbent
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan
from .formulation import Formulation
from .tuning import TOLERANCES

#: Rounding leaves this part of a neighbour's share, so that it still ranks above closed sites.
_LEFT_OVER = 0.01


#: Repairs and improves a plan that may break rules.
Improver = Callable[[Plan], Plan | None]


class PrimalHeuristic:
    """Offers the incumbent the plans that a tree comes across, and spares it repeats."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._tried: set[tuple[int, ...]] = set()

    @staticmethod
    def is_due(nodes: int) -> bool:
        """Round at square numbers: ever more rarely, since good plans tend to turn up early."""
        return bool(nodes**0.5 % 1 == 0)

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.objective < self._incumbent.cutoff:
            self._incumbent.offer(plan)

    def improve(self, start: Plan | None, improve: Improver) -> None:
        """Let the search mend a rounded plan, unless it has had these sites before."""
        if start is not None and start.open_dcs not in self._tried:
            self._tried.add(start.open_dcs)
            self.offer(improve(start))


class Walk(NamedTuple):
    """Stops from a facility to a facility, and the legs between them."""

    stops: list[int]
    legs: list[int]


def walks(model: Formulation, values: Floats) -> list[Walk]:
    """Follow the legs of an integer solution from each facility until they meet a facility."""
    legs = model.legs
    exits = defaultdict(list)
    for leg in np.flatnonzero(values[model.drives] > 0.5).tolist():
        tail, head = int(legs.tail[leg]), int(legs.head[leg])
        exits[tail].append((leg, head))
        if not legs.directed:
            exits[head].append((leg, tail))
    found, driven = [], set()
    for home in range(model.count, len(model.stops)):
        for leg, stop in exits[home]:
            if leg in driven:
                continue
            walk = Walk([home, stop], [leg])
            while stop < model.count:
                onward = (way for way in exits[stop] if way[0] != walk.legs[-1])
                leg, stop = next(onward, (walk.legs[-1], home))
                walk.stops.append(stop)
                walk.legs.append(leg)
            driven.update(walk.legs)
            found.append(walk)
    return found


def infeasible_paths(model: Formulation, values: Floats) -> list[Ints]:
    """Return the columns of each walk that ends at another facility or is too long."""
    unique = [(walk.stops, np.unique(walk.legs)) for walk in walks(model, values)]
    return [
        model.drives[legs]
        for stops, legs in unique
        if stops[0] != stops[-1] or (model.legs.limit_shares[:, legs].sum(axis=1) > 1).any()
    ]


def integer_plan(model: Formulation, values: Floats) -> Plan | None:
    """Read off an integer solution. It may still break a rule that no cut has yet enforced."""
    if model.problem.supply == "direct":
        sites = model.problem.candidates
        lanes = values[model.visits] > 0.5
        routes = [
            (home, sites[lane]) for home, lane in zip(model.problem.facilities, lanes, strict=True)
        ]
    elif model.supplier is not None:
        routes = [(model.supplier, model.stops[: model.count][values[model.opens] > 0.5])]
    else:
        stops = (model.stops[walk.stops] for walk in walks(model, values))
        routes = [(sites[0], sites[1:-1]) for sites in stops]
    return _plan(model, values, routes)


def rounded_plan(model: Formulation, values: Floats) -> Plan | None:
    """Open the sites that are most open, for a search to repair and improve."""
    problem = model.problem
    return _plan(model, values, _nearest_homes(problem, round_sites(problem, values[model.opens])))


def round_sites(problem: Problem, share: Floats) -> Ints:
    """Return the sites to open, given how far each candidate is open."""
    sites = problem.candidates
    count = min(max(round(share.sum()), problem.min_dcs), problem.max_dcs, len(sites))
    left, opened = share.copy(), []
    for _ in range(count):
        site = int(left.argmax())
        opened.append(site)
        # Shares of one DC are often spread over neighbours. Use them up, or two would open.
        near = np.flatnonzero((left > 0) & (left < 1 - TOLERANCES.integrality))
        near = near[np.argsort(problem.km[sites[site], sites[near]], kind="stable")]
        near = near[near != site]
        before = left[site] + np.cumsum(left[near]) - left[near]
        left[near] -= np.clip(1 - before, 0, (1 - _LEFT_OVER) * left[near])
        left[site] = -1
    return sites[opened]


def plan_of_sites(problem: Problem, dcs: Ints) -> Plan | None:
    """Supply each DC from its nearest facility, and give each retailer its cheapest server."""
    if not len(dcs) + len(problem.facilities):
        return None
    with np.errstate(invalid="ignore"):  # A missing route may meet a rate of 0.
        return build_plan(problem, _nearest_homes(problem, dcs))


def _nearest_homes(problem: Problem, dcs: Ints) -> list[tuple[int, Ints]]:
    if problem.supply == "none":
        return [(-1, dcs)]
    homes = problem.facilities[problem.km[problem.facilities[:, None], dcs].argmin(axis=0)]
    return [
        (home, _nearest_first(problem, home, dcs[homes == home])) for home in problem.facilities
    ]


def _nearest_first(problem: Problem, home: int, dcs: Ints) -> Ints:
    """Put DCs in the order of a nearest-neighbour tour."""
    tour = [home]
    while len(dcs):
        nearest = problem.km[np.array(tour[-1:]), dcs].argmin()
        tour.append(dcs[nearest])
        dcs = np.delete(dcs, nearest)
    return np.array(tour[1:], np.int64)


def plan_values(model: Formulation, plan: Plan) -> Floats:
    """Write the plan's sites, legs and payments as columns, as far as the model has them."""
    values, legs = np.zeros(model.width), model.legs
    place = np.full(len(model.problem.km), -1)
    place[model.stops] = np.arange(len(model.stops))
    times = np.zeros((model.layers, len(model.stops) + 1, len(model.stops) + 1), np.int8)
    values[model.opens[np.isin(model.problem.candidates, plan.open_dcs)]] = 1
    for lane in plan.supply:
        if place[lane.dc] >= 0:
            values[model.visits[place[lane.facility] - model.count, place[lane.dc]]] = 1
    for tour in plan.tours:
        stops = place[[tour.facility, *tour.stops, tour.facility]]
        layer, sites = legs.facility_layer[stops[0] - model.count], stops[1:-1][stops[1:-1] >= 0]
        values[model.opens[sites]] = values[model.visits[layer, sites]] = 1
        times[layer, stops[:-1], stops[1:]] = 1
    if not legs.directed:
        times = times + times.transpose(0, 2, 1)
    values[model.drives] = times[legs.layer, legs.tail, legs.head] == legs.times
    servers = place[[plan.served_by[site] for site in model.problem.retailers.tolist()]]
    paid = model.service[np.arange(len(servers)), servers]
    values[model.pays] = np.minimum(paid, model.upper[model.pays])
    values[model.pairs.column[servers[model.pairs.retailer] == model.pairs.stop]] = 1
    return values


def _plan(model: Formulation, values: Floats, routes: list[tuple[int, Ints]]) -> Plan | None:
    """Keep the solution's assignments to open servers; other retailers take their cheapest."""
    problem = model.problem
    opened = np.concatenate([problem.facilities[:0], *(stops for _, stops in routes)])
    if len(problem.retailers) and not len(opened) + len(problem.facilities):
        return None
    servers = problem.model.cheapest_servers(opened)
    retailer, stop, column = model.pairs
    is_open = np.isin(model.stops, np.append(opened, problem.facilities))
    taken = (values[column] > 0.5) & is_open[stop] & ~np.isin(problem.retailers, opened)[retailer]
    servers[retailer[taken]] = model.stops[stop[taken]]
    with np.errstate(invalid="ignore"):  # A missing route may meet a rate of 0.
        return build_plan(problem, routes, servers)
