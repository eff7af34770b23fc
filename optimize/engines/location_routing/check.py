"""Check a plan against the rules, with arithmetic of its own that no method shares.

It reads only the problem's raw fields, never its tables, and recounts every total from the
definitions in docs/model.md. Only the prices and bars of a problem's `other_rules` are taken as
data, as the distances are.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Matrix
from .plan import Lane, Plan, Route, Tour
from .problem import Problem
from .totals import design_of

#: Sums may be off by this much through rounding: a millimetre, where they are km.
_ROUNDING = 1e-6
_SUMMED = ("retailers", "tours", "handling", "over_limit")


def check_plan(problem: Problem, plan: Plan) -> list[str]:
    """Return a sentence for each rule that the plan breaks, and each total that it misstates."""
    faults = [
        *_site_faults(problem, plan),
        *_server_faults(problem, plan),
        *_supply_faults(problem, plan),
        *_route_faults(problem, plan),
    ]
    # The recount looks sites up, so it needs a plan that names only real ones.
    return faults or list(_Recount(problem, plan).faults())


def _site_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    opened = set(plan.open_dcs)
    if len(opened) != len(plan.open_dcs):
        yield "a DC is listed twice"
    if not problem.min_dcs <= len(opened) <= problem.max_dcs:
        yield f"{len(opened)} DCs are open, not {problem.min_dcs} to {problem.max_dcs}"
    for site in opened - set(problem.candidates.tolist()):
        yield f"no DC may open at site {site}"
    for site in set(problem.must_open.tolist()) - opened:
        yield f"a DC must open at site {site}"
    moved = len(opened - set(problem.current_dcs.tolist()))
    if problem.max_moved is not None and moved > problem.max_moved:
        yield f"{moved} DCs open at new sites, and at most {problem.max_moved} may"


def _server_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    opened, facilities = set(plan.open_dcs), set(problem.facilities.tolist())
    for site in set(problem.retailers.tolist()) ^ set(plan.served_by):
        yield f"site {site} must have a server if it is a retailer, and none if it is not"
    for retailer, server in plan.served_by.items():
        if server not in opened and server not in facilities:
            yield f"retailer {retailer} is served by site {server}, which is not open"
        if server in facilities and not problem.facilities_serve:
            yield f"facility {server} serves retailer {retailer}, and facilities may not"
        if retailer in opened and server != retailer:
            yield f"the DC at site {retailer} does not serve its own retailer"
    for retailer in np.flatnonzero(problem.assigned >= 0).tolist():
        if plan.served_by.get(retailer, problem.assigned[retailer]) != problem.assigned[retailer]:
            yield f"retailer {retailer} must be served by site {problem.assigned[retailer]}"


def _supply_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    facilities = set(problem.facilities.tolist())
    stops = {
        "tours": [stop for tour in plan.tours for stop in tour.stops],
        "direct": [lane.dc for lane in plan.supply],
    }
    for kind, visited in stops.items():
        visits, due = Counter(visited), set(plan.open_dcs if problem.supply == kind else ())
        for site in due | set(visits):
            if visits[site] != (site in due):
                yield f"site {site} is visited {visits[site]} times, not {int(site in due)}"
    if not all(tour.stops for tour in plan.tours):
        yield "a tour has no stop"
    for site, tours in Counter(tour.facility for tour in plan.tours).items():
        if site not in facilities:
            yield f"a tour starts at site {site}, which is no facility"
        elif tours > problem.vehicles[site]:
            yield f"facility {site} runs {tours} tours with {problem.vehicles[site]} vehicles"
    for site in {lane.facility for lane in plan.supply} - facilities:
        yield f"truckloads start at site {site}, which is no facility"


def _route_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    if problem.delivery != "routes":
        if plan.routes:
            yield "there are van routes, and each retailer has its own trip"
        return
    for route in plan.routes:
        if not route.stops:
            yield "a van route has no stop"
        for stop in route.stops:
            if plan.served_by.get(stop) != route.server or stop == route.server:
                yield f"a van of site {route.server} calls at site {stop}, which needs none of its"
    calls = Counter(stop for route in plan.routes for stop in route.stops)
    shared = Counter(stop for route in plan.routes if len(route.stops) > 1 for stop in route.stops)
    for retailer in problem.retailers.tolist():
        due = 0 if plan.served_by.get(retailer) == retailer else _vans_due(problem, retailer)
        if calls[retailer] != due:
            yield f"{calls[retailer]} vans call at retailer {retailer}, not {due}"
        elif shared[retailer] > 1:
            yield f"retailer {retailer} rides {shared[retailer]} shared routes"


def _vans_due(problem: Problem, retailer: int) -> int:
    """A retailer gets as many full vans as leave at most one vanload, and then that rest."""
    load = problem.demand[retailer] / problem.rounds
    return max(1, math.ceil((load - problem.load_slack) / problem.van_capacity))


class _Recount:
    """Adds up a plan of sound structure, and holds each sum against its limit and the plan."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.retailers = np.array(list(plan.served_by), np.int64)
        self.servers = np.array(list(plan.served_by.values()), np.int64)
        self.loads = np.zeros(len(problem.km))
        np.add.at(self.loads, self.servers, problem.demand[self.retailers])
        self.load_rounding = _ROUNDING * min(1, problem.demand[self.retailers].max(initial=0) or 1)
        self.sums: defaultdict[str, float] = defaultdict(float)

    def faults(self) -> Iterator[str]:
        yield from self._service()
        yield from self._vans()
        yield from self._tours()
        yield from self._lanes()
        yield from self._other_rules()
        for site in np.flatnonzero(_exceeds(self.loads, self.problem.capacity, self.load_rounding)):
            yield f"site {site} serves a demand of {self.loads[site]}, beyond its capacity"
        yield from self._totals()

    def _service(self) -> Iterator[str]:
        problem, retailers, servers = self.problem, self.retailers, self.servers
        out = problem.km[servers, retailers]
        km = out + problem.km[retailers, servers]
        minutes = np.zeros(len(km))
        if problem.minutes is not None:
            minutes = problem.minutes[servers, retailers] + problem.minutes[retailers, servers]
        limit, direct = problem.max_round_trip_km[retailers], problem.delivery == "direct"
        lost = np.isinf(km) & (direct | np.isfinite(limit))
        lost |= np.isinf(minutes) & (direct and problem.retailer_hour_rate > 0)
        for retailer, server in zip(retailers[lost], servers[lost], strict=True):
            yield f"retailer {retailer} has no route to site {server} and back"
        far = ~lost & _exceeds(km, limit) & (problem.over_limit_rate is None)
        for retailer, length in zip(retailers[far], km[far], strict=True):
            yield f"retailer {retailer} drives {length} km, beyond its limit"
        slow = _exceeds(minutes, problem.max_round_trip_minutes[retailers])
        for retailer, time in zip(retailers[slow], minutes[slow], strict=True):
            yield f"retailer {retailer} drives {time} minutes, beyond its limit"

        out, km, minutes = (np.nan_to_num(values, posinf=0) for values in (out, km, minutes))
        trips, demand = problem.trips[retailers], problem.demand[retailers]
        self.sums["handling"] = math.fsum(demand * problem.handling_cost[servers])
        km_over = math.fsum(trips * np.maximum(km - limit, 0))
        self.sums["over_limit"] = (problem.over_limit_rate or 0) * km_over
        if direct:
            trip = problem.retailer_rate * km + problem.retailer_hour_rate * minutes / 60
            self.sums["retailers"] = math.fsum(trips * trip + demand * problem.outbound_rate * out)
            self.sums["retailer_km"] = math.fsum(trips * km)

    def _vans(self) -> Iterator[str]:
        problem = self.problem
        limits = problem.max_route_km, problem.max_route_minutes, problem.retailer_hour_rate
        for route in self.plan.routes:
            name = f"a van route of site {route.server}"
            km, minutes = self._circuit(route.server, route.stops)
            yield from _trip_faults(name, route, km, minutes, *limits)
            hours = _priced(problem.retailer_hour_rate, minutes / 60)
            cost = problem.van_cost + problem.retailer_rate * km + hours
            self.sums["retailers"] += problem.rounds * cost
            self.sums["retailer_km"] += problem.rounds * km
            if _exceeds(route.load, problem.van_capacity, self.load_rounding):
                yield f"{name} carries {route.load}, beyond the van's capacity"
        yield from self._van_loads()

    def _van_loads(self) -> Iterator[str]:
        """What the vans that call at one retailer alone do not bring it rides its shared route."""
        left = self.problem.demand / self.problem.rounds
        for route in self.plan.routes:
            if len(route.stops) == 1:
                left[route.stops[0]] -= route.load
        for route in self.plan.routes:
            if len(route.stops) > 1:
                due = math.fsum(left[list(route.stops)])
                left[list(route.stops)] = 0
                if not math.isclose(route.load, due, rel_tol=1e-9, abs_tol=self.load_rounding):
                    yield f"a van of site {route.server} is said to carry {route.load}, not {due}"
        called = np.unique(np.array([r.stops[0] for r in self.plan.routes], np.int64))
        rounding = self.load_rounding + 1e-9 * self.problem.demand[called]
        for retailer in called[abs(left[called]) > rounding]:
            yield f"the vans bring retailer {retailer} {left[retailer]} less than it takes"

    def _tours(self) -> Iterator[str]:
        problem = self.problem
        limits = problem.max_tour_km, problem.max_tour_minutes, problem.tour_hour_rate
        for tour in self.plan.tours:
            km, minutes = self._circuit(tour.facility, tour.stops)
            yield from _trip_faults(
                f"a tour of facility {tour.facility}", tour, km, minutes, *limits
            )
            load = math.fsum(self.loads[list(tour.stops)])
            self.loads[tour.facility] += load
            if _exceeds(load, problem.truck_capacity, self.load_rounding):
                yield f"a truck of facility {tour.facility} carries {load}, beyond its capacity"
            if _differs(tour.load, load):
                yield f"a load of facility {tour.facility} is given as {tour.load}, and is {load}"
            self._add_trucks(1, km, minutes)

    def _lanes(self) -> Iterator[str]:
        problem = self.problem
        limits = problem.max_tour_km, problem.max_tour_minutes, problem.tour_hour_rate
        for lane in self.plan.supply:
            name = f"the supply of site {lane.dc}"
            km, minutes = self._circuit(lane.facility, [lane.dc], stopping=False)
            yield from _trip_faults(name, lane, km, minutes, *limits)
            load = self.loads[lane.dc]
            self.loads[lane.facility] += load
            trucks = load / problem.truck_capacity if math.isfinite(problem.truck_capacity) else 1
            if _differs(lane.load, load) or _differs(lane.truckloads, trucks):
                yield f"{name} is misstated: it is {load} in {trucks} truckloads"
            self._add_trucks(trucks, km, minutes)
            out = _length(problem.km, [lane.facility, lane.dc])
            self.sums["tours"] += _priced(problem.inbound_rate * load, out)

    def _other_rules(self) -> Iterator[str]:
        for rule in self.problem.other_rules:
            activity = Activity(self.problem, design_of(self.plan))
            if (sites := rule.broken_at(activity)) is not None:
                yield f"sites {sites.tolist()} are {rule.breach}"
            for charge in rule.charges(activity):
                part = charge.account.name
                self.sums[part if part in _SUMMED else "other"] += math.fsum(charge.amounts)

    def _add_trucks(self, trucks: float, km: float, minutes: float) -> None:
        problem = self.problem
        driving = _priced(problem.tour_rate, km) + _priced(problem.tour_hour_rate, minutes / 60)
        self.sums["tours"] += _priced(trucks, problem.truck_cost + driving)
        self.sums["tour_km"] += _priced(trucks, km)

    def _circuit(
        self, home: int, stops: Sequence[int], stopping: bool = True
    ) -> tuple[float, float]:
        """Return the km and the minutes from home through the stops and back."""
        problem, sites = self.problem, [home, *stops, home]
        driving = 0.0 if problem.minutes is None else _length(problem.minutes, sites)
        waiting = math.fsum(problem.stop_minutes[list(stops)]) if stopping else 0.0
        return _length(problem.km, sites), driving + waiting

    def _totals(self) -> Iterator[str]:
        problem, plan, sums = self.problem, self.plan, self.sums
        opened, today = set(plan.open_dcs), set(problem.current_dcs.tolist())
        costs = plan.costs
        parts = {
            "retailers' cost": (costs.retailers, sums["retailers"]),
            "tours' cost": (costs.tours, sums["tours"]),
            "fixed cost": (costs.fixed, sum(problem.fixed_cost[site] for site in opened)),
            "opening cost": (costs.opening, problem.open_cost * len(opened - today)),
            "closing cost": (costs.closing, problem.close_cost * len(today - opened)),
            "cost beyond the limit": (costs.over_limit, sums["over_limit"]),
            "handling cost": (costs.handling, sums["handling"]),
            "other cost": (costs.other, sums["other"]),
        }
        totals = {
            "retailers' distance": (plan.retailer_km, sums["retailer_km"]),
            "tours' distance": (plan.tour_km, sums["tour_km"]),
            "objective": (plan.objective, sum(recount for _, recount in parts.values())),
        }
        for name, (stated, recount) in (parts | totals).items():
            if _differs(stated, recount):
                yield f"the {name} is given as {stated}, and is {recount}"


def _trip_faults(
    name: str,
    stated: Tour | Lane | Route,
    km: float,
    minutes: float,
    max_km: float,
    max_minutes: float,
    hour_rate: float,
) -> Iterator[str]:
    if math.isinf(km) or (hour_rate and math.isinf(minutes)):
        yield f"{name} has a leg without a route"
    elif _exceeds(km, max_km):
        yield f"{name} is {km} km long, beyond the limit"
    elif _exceeds(minutes, max_minutes):
        yield f"{name} takes {minutes} minutes, beyond the limit"
    elif _differs(stated.km, km):
        yield f"{name} is given as {stated.km} km, and is {km}"
    elif stated.minutes is not None and _differs(stated.minutes, minutes):
        yield f"{name} is given as {stated.minutes} minutes, and takes {minutes}"


def _length(matrix: Matrix, sites: list[int]) -> float:
    return math.fsum(matrix[sites[:-1], sites[1:]])


def _priced(rate: float, amount: float) -> float:
    """At a rate of 0, even an unknown amount costs nothing."""
    return rate * amount if rate else 0.0


def _exceeds(value: Floats | float, limit: Floats | float, rounding: float = _ROUNDING) -> Bools:
    """Allow for `rounding` in sums, or a part in a million million."""
    return np.asarray(value > limit + np.maximum(rounding, 1e-12 * limit))


def _differs(stated: float, recount: float) -> bool:
    return not math.isclose(stated, recount, rel_tol=1e-9, abs_tol=_ROUNDING)
