"""Today's network as it is, at the plan's prices. It need not keep the plan's rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from .arrays import SLACK, Bools, Floats, Ints
from .plan import Lane, Plan, Route, Tour, over_limit, service_of, site_loads
from .problem import Problem
from .tables import DirectSupply, Service
from .totals import Visits, build_plan, routes_of

CurrentSupply = Literal["direct", "tours"]
#: Finds van routes for a problem whose DCs and assignments are fixed, or gives up with None.
VanRouting = Callable[[Problem], Plan | None]


class Links(NamedTuple):
    """For each site: who serves its retailer today, and who supplies its DC. Unknown is -1."""

    servers: Ints
    facilities: Ints


@dataclass(frozen=True)
class Today:
    """Today's DCs, with each retailer and each DC at its known source, or else at the nearest.

    Attributes:
        problem: The plan's prices and limits, on the sites of today that the totals cover.
        supply: Which of the next two is the `actual` network.
        direct: Each DC gets its own truckloads.
        toured: The same DCs on nearest-neighbour tours. A truck goes home when no DC's load
            fits it any more, and a DC that needs more than a truck gets truckloads.
        over_limit: Retailers whose round trip exceeds their limit, in km or in minutes.
        unreached: Retailers and DCs with no route to their supply and back. Totals omit them.
        farthest_km: The longest round trip of a retailer.
        assumed_servers: How many retailers were put at the nearest server for want of a link.
        assumed_facilities: The same for DCs, where there is a choice of facilities.
        best: The same DCs with the solver's assignments, tours and routes, if it found any.
        best_keeps_rules: False where `best` had to be allowed the breaches that today has.
    """

    problem: Problem
    supply: CurrentSupply
    direct: Plan
    toured: Plan
    over_limit: tuple[int, ...]
    unreached: tuple[int, ...]
    farthest_km: float
    assumed_servers: int
    assumed_facilities: int
    best: Plan | None = None
    best_keeps_rules: bool = False

    @property
    def actual(self) -> Plan:
        """Today as it is."""
        return self.toured if self.supply == "tours" else self.direct

    @property
    def overloaded(self) -> dict[int, float]:
        """The load of each site that serves more than its capacity."""
        loads = site_loads(self.problem, self.actual)
        sites = np.flatnonzero(loads > self.problem.capacity + self.problem.load_slack)
        return dict(zip(sites.tolist(), loads[sites].tolist(), strict=True))

    @property
    def on_long_tours(self) -> list[int]:
        """The DCs whose supply drives farther or longer than a tour may."""
        limits = self.problem.max_tour_km, self.problem.max_tour_minutes
        dcs = [dc for tour in self.actual.tours if _breaks(tour, *limits) for dc in tour.stops]
        return sorted(dcs + [lane.dc for lane in self.actual.supply if _breaks(lane, *limits)])

    @property
    def on_long_routes(self) -> list[int]:
        """The retailers whose van drives farther or longer than a route may."""
        limits = self.problem.max_route_km, self.problem.max_route_minutes
        routes = (route for route in self.actual.routes if _breaks(route, *limits))
        return sorted({stop for route in routes for stop in route.stops})

    @property
    def at_facilities(self) -> list[int]:
        """The retailers that a facility serves, where the plan's facilities may not."""
        if self.problem.facilities_serve:
            return []
        service = service_of(self.problem, self.actual)
        return list(
            map(int, service.destinations[np.isin(service.origins, self.problem.facilities)])
        )


def evaluate_today(
    problem: Problem,
    links: Links | None = None,
    *,
    supply: CurrentSupply = "direct",
    route_vans: VanRouting | None = None,
) -> Today:
    """Measure the network that `problem.current_dcs` and `links` describe.

    Where vans deliver, `route_vans` finds their routes. Without it, each retailer gets a van.
    """
    unknown = np.full(len(problem.km), -1)
    links = links or Links(unknown, unknown)
    homes, supplied = _homes(problem, links)
    dcs, homes = problem.current_dcs[supplied], homes[supplied]
    servers, reached = _servers(problem, links, dcs)
    retailers, servers = problem.retailers[reached], servers[reached]
    measured = problem.but(retailers=retailers, current_dcs=dcs)

    routes = _van_routes(measured, servers, route_vans) if problem.delivery == "routes" else []
    direct = toured = build_plan(measured.but(supply="none"), [(-1, dcs)], servers, routes)
    if problem.supply != "none":
        direct, toured = _supplied(measured, direct, homes)
    has_choice = problem.supply != "none" and len(problem.facilities) > 1
    unreached = np.union1d(problem.retailers[~reached], problem.current_dcs[~supplied])
    return Today(
        problem=measured,
        supply=supply,
        direct=direct,
        toured=toured,
        over_limit=over_limit(measured, direct),
        unreached=tuple(unreached.tolist()),
        farthest_km=float(service_of(measured, direct).km.max(initial=0)),
        assumed_servers=int(((links.servers[retailers] < 0) & (servers != retailers)).sum()),
        assumed_facilities=int((links.facilities[dcs] < 0).sum()) if has_choice else 0,
    )


def with_todays_dcs(problem: Problem) -> Problem:
    """Leave the solver every choice but that of the DCs, which are today's."""
    dcs = problem.current_dcs
    return problem.but(
        candidates=dcs, must_open=dcs, min_dcs=len(dcs), max_dcs=len(dcs), max_moved=None
    )


def with_todays_breaches(today: Today) -> Problem:
    """Fix today's DCs, and widen each limit that today breaks to what today does."""
    problem, plan = today.problem, today.actual
    service = service_of(problem, plan)

    def widened(limits: Floats, trips: Floats) -> Floats:
        limits = limits.copy()
        limits[service.destinations] = np.fmax(limits[service.destinations], trips)
        return limits

    trucks: list[Tour | Lane] = [*plan.tours, *plan.supply]
    km_limits = problem.max_round_trip_km
    if problem.over_limit_rate is None:  # A soft limit bars nothing, and its price must stay.
        km_limits = widened(km_limits, service.km)
    return with_todays_dcs(problem).but(
        max_round_trip_km=km_limits,
        max_round_trip_minutes=widened(problem.max_round_trip_minutes, service.minutes),
        capacity=np.maximum(problem.capacity, site_loads(problem, plan)),
        max_tour_km=max([problem.max_tour_km, *(trip.km for trip in trucks)]),
        max_tour_minutes=max([problem.max_tour_minutes, *(trip.minutes or 0 for trip in trucks)]),
        max_route_km=max([problem.max_route_km, *(van.km for van in plan.routes)]),
        max_route_minutes=max([problem.max_route_minutes, *(v.minutes or 0 for v in plan.routes)]),
        facilities_serve=problem.facilities_serve or bool(today.at_facilities),
    )


def _homes(problem: Problem, links: Links) -> tuple[Ints, Bools]:
    """Return the facility of each of today's DCs, and whether a truck can drive there and back."""
    dcs = problem.current_dcs
    if problem.supply == "none":
        return np.full(len(dcs), -1), np.ones(len(dcs), np.bool_)
    nearest = problem.facilities[problem.direct_supply(dcs).km.argmin(axis=0)]
    homes = np.where(links.facilities[dcs] >= 0, links.facilities[dcs], nearest)
    return homes, np.isfinite(DirectSupply(problem, homes, dcs).km)


def _servers(problem: Problem, links: Links, dcs: Ints) -> tuple[Ints, Bools]:
    """Return the server of each retailer, and whether it is supplied and can be driven to."""
    retailers = problem.retailers
    open_sites = np.concatenate([problem.facilities, dcs])
    if not len(open_sites):
        return np.full(len(retailers), -1), np.zeros(len(retailers), np.bool_)
    choice = open_sites if problem.facilities_serve or not len(dcs) else dcs
    nearest = choice[problem.service(choice).km.argmin(axis=0)]
    assumed = np.where(np.isin(retailers, dcs), retailers, nearest)
    servers = np.where(links.servers[retailers] >= 0, links.servers[retailers], assumed)
    drivable = np.isfinite(Service(problem, servers, retailers).km)
    return servers, drivable & np.isin(servers, open_sites)


def _van_routes(problem: Problem, servers: Ints, route_vans: VanRouting | None) -> list[Visits]:
    """Route the vans for fixed assignments. Whom no route within the rules can serve gets a van."""
    retailers, size = problem.retailers, len(problem.km)
    trips = Service(problem, servers, retailers)
    alone = trips.km > problem.max_route_km + SLACK
    alone |= trips.minutes + problem.stop_minutes[retailers] > problem.max_route_minutes + SLACK
    alone |= np.isin(retailers, problem.current_dcs)  # The solver would let the DC serve it.
    assigned, no_limit = np.full(size, -1), np.full(size, np.inf)
    assigned[retailers[~alone]] = servers[~alone]
    fixed = with_todays_dcs(problem).but(
        retailers=retailers[~alone],
        assigned=assigned,
        supply="none",
        inbound_rate=0.0,
        facilities_serve=True,
        capacity=no_limit,
        max_round_trip_km=no_limit,
        max_round_trip_minutes=no_limit,
        over_limit_rate=None,
    )
    routed = route_vans(fixed) if route_vans and not alone.all() else None
    own_van = (alone | (routed is None)) & (servers != retailers)
    vans: list[Visits] = [
        (server, [retailer])
        for server, retailer in zip(servers[own_van], retailers[own_van], strict=True)
    ]
    return vans + (routes_of(routed) if routed else [])


def _supplied(problem: Problem, unsupplied: Plan, homes: Ints) -> tuple[Plan, Plan]:
    """Add the supply of the DCs to a plan in both ways: directly, and on tours."""
    dcs, loads = problem.current_dcs, site_loads(problem, unsupplied)
    servers = service_of(problem, unsupplied).origins

    def priced(visits: Sequence[Visits], **rules: object) -> Plan:
        return build_plan(problem.but(delivery="direct", **rules), visits, servers)

    def lanes(chosen: Bools) -> list[Visits]:
        return [(home, [dc]) for home, dc in zip(homes[chosen], dcs[chosen], strict=True)]

    fits = loads[dcs] <= problem.truck_capacity + problem.load_slack
    large = priced(lanes(~fits), supply="direct")
    # A tour is driven whole in each period, so the trips that it is compared with are too.
    truckload = np.inf if problem.supply == "tours" else problem.truck_capacity
    small = priced(lanes(fits), supply="direct", truck_capacity=truckload)
    tours: list[Visits] = [
        (home, stops)
        for home in problem.facilities.tolist()
        for stops in _nearest_neighbour_tours(problem, home, dcs[fits & (homes == home)], loads)
    ]
    toured = priced(tours, supply="tours")
    # Tours have no price for a unit-km, and today must not get that carriage for nothing.
    unit_km = loads[dcs[fits]] @ DirectSupply(problem, homes[fits], dcs[fits]).outward_km
    carriage = toured.costs.tours + problem.inbound_rate * float(unit_km)
    toured = replace(toured, costs=replace(toured.costs, tours=carriage))
    return _joined(unsupplied, small, large), _joined(unsupplied, toured, large)


def _joined(unsupplied: Plan, *parts: Plan) -> Plan:
    """Give a plan the tours and lanes of the `parts`, with their km and their cost."""
    return replace(
        unsupplied,
        tours=tuple(tour for part in parts for tour in part.tours),
        supply=tuple(sorted((lane for part in parts for lane in part.supply), key=lambda x: x.dc)),
        tour_km=sum(part.tour_km for part in parts),
        costs=replace(unsupplied.costs, tours=sum(part.costs.tours for part in parts)),
    )


def _nearest_neighbour_tours(
    problem: Problem, facility: int, dcs: Ints, loads: Floats
) -> Iterator[list[int]]:
    """Drive to the nearest DC whose load still fits. Where none has a route, start again."""
    left = dcs
    while len(left):
        tour: list[int] = []
        room = problem.truck_capacity + problem.load_slack
        while len(left):
            km = problem.km[tour[-1] if tour else facility, left]
            km = np.where(loads[left] <= room, km, np.inf)
            if np.isinf(km.min()):
                break
            tour.append(int(left[km.argmin()]))
            room -= loads[tour[-1]]
            left = left[left != tour[-1]]
        yield tour


def _breaks(trip: Tour | Lane | Route, max_km: float, max_minutes: float) -> bool:
    return trip.km > max_km + SLACK or (trip.minutes or 0) > max_minutes + SLACK
