"""Turn a method's decisions into a `Plan`, with every total. No rule is checked here."""

from collections.abc import Iterable, Sequence

import numpy as np

from .arrays import Floats, Ints
from .plan import Costs, Lane, Plan, Route, Tour
from .problem import Problem
from .tables import DirectSupply, Legs, Service

#: A home and the sites that it visits, in order.
Visits = tuple[int, Sequence[int] | Ints]
_Tidy = list[tuple[int, tuple[int, ...]]]


def build_plan(
    problem: Problem,
    supplies: Iterable[Visits],
    servers: Ints | None = None,
    routes: Iterable[Visits] = (),
) -> Plan:
    """Total up a plan.

    Args:
        problem: Its prices.
        supplies: `(facility, DCs)`: a tour, or DCs that the facility supplies directly. Where
            nothing is supplied, the facility is ignored. These DCs are the open ones.
        servers: The server of each of `problem.retailers`. By default, the cheapest open one.
        routes: `(server, retailers)` for each van route. Full vans are added here.
    """
    visits = _tidy(supplies)
    opened = np.array(sorted(dc for _, dcs in visits for dc in dcs), dtype=np.int64)
    retailers = problem.retailers
    if servers is None:
        servers = cheapest_servers(problem, opened)
    service = Service(problem, servers, retailers)
    loads = np.bincount(servers, problem.demand[retailers], len(problem.km)).astype(np.float64)

    tours, tours_cost = _tours(problem, visits if problem.supply == "tours" else [], loads)
    lanes, lanes_cost = _lanes(problem, visits if problem.supply == "direct" else [], loads)
    if problem.delivery == "routes":
        vans, transport_cost = _routes(problem, _tidy(routes), servers)
        retailer_km = problem.rounds * sum(van.km for van in vans)
    else:
        vans, transport_cost = (), float(service.transport_cost.sum())
        retailer_km = float(problem.trips[retailers] @ service.km)
    kept = int(np.isin(opened, problem.current_dcs).sum())
    costs = Costs(
        retailers=transport_cost,
        tours=tours_cost + lanes_cost,
        fixed=float(problem.fixed_cost[opened].sum()),
        opening=problem.open_cost * (len(opened) - kept),
        closing=problem.close_cost * (len(problem.current_dcs) - kept),
        over_limit=float(service.over_limit_cost.sum()),
        handling=float(service.handling_cost.sum()),
    )
    tour_km = sum(tour.km for tour in tours) + sum(lane.truckloads * lane.km for lane in lanes)
    served_by = dict(zip(retailers.tolist(), servers.tolist(), strict=True))
    return Plan(
        tuple(opened.tolist()),
        tours,
        served_by,
        float(retailer_km),
        float(tour_km),
        costs,
        lanes,
        vans,
    )


def cheapest_servers(problem: Problem, open_dcs: Ints) -> Ints:
    """Give each retailer its cheapest open server, and of equals the nearest; a DC serves its own.

    A retailer that none may serve gets the nearest. There must be a facility or a DC.
    """
    sites = np.concatenate([problem.facilities, open_dcs])
    if not len(problem.retailers):
        return np.zeros(0, np.int64)
    service = problem.service(sites)
    km = np.where(service.cost == service.cost.min(axis=0), service.km, np.inf)
    cheapest = sites[km.argmin(axis=0)]
    return np.where(np.isin(problem.retailers, open_dcs), problem.retailers, cheapest)


def supplies_of(plan: Plan) -> list[Visits]:
    """Return the `supplies` that would build this plan again."""
    supplies: list[Visits] = [(tour.facility, tour.stops) for tour in plan.tours]
    supplies += [(lane.facility, (lane.dc,)) for lane in plan.supply]
    return supplies or [(-1, plan.open_dcs)]


def routes_of(plan: Plan) -> list[Visits]:
    """Return the `routes` that would build this plan again: all but the full vans."""
    shared = {stop for route in plan.routes if len(route.stops) > 1 for stop in route.stops}
    kept = (r for r in plan.routes if len(r.stops) > 1 or r.stops[0] not in shared)
    return list(dict.fromkeys((route.server, route.stops) for route in kept))


def _tidy(visits: Iterable[Visits]) -> _Tidy:
    return sorted((int(home), tuple(map(int, stops))) for home, stops in visits if len(stops))


def _tours(problem: Problem, visits: _Tidy, loads: Floats) -> tuple[tuple[Tour, ...], float]:
    tours, cost = [], 0.0
    for facility, stops in visits:
        legs = problem.truck_legs(np.array([facility, *stops]), np.array([*stops, facility]))
        load = float(loads[list(stops)].sum())
        tours.append(Tour(facility, stops, float(legs.km.sum()), load, _minutes(legs)))
        cost += float(legs.cost.sum())
    return tuple(tours), cost


def _lanes(problem: Problem, visits: _Tidy, loads: Floats) -> tuple[tuple[Lane, ...], float]:
    pairs = sorted((dc, facility) for facility, dcs in visits for dc in dcs)
    dcs, facilities = np.array(pairs, np.int64).reshape(-1, 2).T
    supply, carried = DirectSupply(problem, facilities, dcs), loads[dcs]
    minutes = [None] * len(dcs) if problem.minutes is None else supply.minutes.tolist()
    columns = dcs, facilities, carried, supply.truckloads(carried), supply.km
    lanes = tuple(map(Lane, *(column.tolist() for column in columns), minutes))
    return lanes, float((supply.fixed_cost + supply.unit_cost * carried).sum())


def _routes(problem: Problem, shared: _Tidy, servers: Ints) -> tuple[tuple[Route, ...], float]:
    full_vans, rest = problem.vanloads
    vans = [(server, stops, float(rest[list(stops)].sum()), 1) for server, stops in shared]
    vans += [
        (server, (retailer,), problem.van_capacity, int(full_vans[retailer]))
        for server, retailer in zip(servers.tolist(), problem.retailers.tolist(), strict=True)
        if full_vans[retailer] and server != retailer
    ]
    routes, cost = [], 0.0
    for server, stops, load, count in sorted(vans):
        starts, ends = np.array([server, *stops]), np.array([*stops, server])
        place = np.arange(len(starts))
        legs = problem.van_legs(starts, ends, departs=place == 0, calls=place < len(stops))
        routes += [Route(server, stops, float(legs.km.sum()), load, _minutes(legs))] * count
        cost += count * float(legs.cost.sum())
    return tuple(routes), cost


def _minutes(legs: Legs) -> float | None:
    return None if legs.problem.minutes is None else float(legs.minutes.sum())
