"""Check a plan against the rules, in plain Python that shares no code with any method."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .plan import Plan
from .problem import Problem


def check_plan(problem: Problem, plan: Plan) -> list[str]:
    """Return a sentence for each rule that the plan breaks, and each total that it misstates."""
    faults = [*_site_faults(problem, plan), *_structure_faults(problem, plan)]
    # The recounts look sites up, so they need a plan that names only real ones.
    return faults or [
        *_distance_faults(problem, plan),
        *_load_faults(problem, plan),
        *_total_faults(problem, plan),
    ]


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


def _structure_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    opened, facilities = set(plan.open_dcs), set(problem.facilities.tolist())
    for site in set(problem.retailers.tolist()) ^ set(plan.served_by):
        yield f"site {site} must have a server if it is a retailer, and none if it is not"
    for retailer, server in plan.served_by.items():
        if server not in opened and server not in facilities:
            yield f"retailer {retailer} is served by site {server}, which is not open"
        if retailer in opened and server != retailer:
            yield f"the DC at site {retailer} does not serve its own retailer"
    visits = Counter(stop for tour in plan.tours for stop in tour.stops)
    for site in opened | set(visits):
        if visits[site] != (site in opened):
            yield f"site {site} is visited {visits[site]} times, not {int(site in opened)}"
    if not all(tour.stops for tour in plan.tours):
        yield "a tour has no stop"
    for site, tours in Counter(tour.facility for tour in plan.tours).items():
        if site not in facilities:
            yield f"a tour starts at site {site}, which is no facility"
        elif tours > problem.vehicles[site]:
            yield f"facility {site} runs {tours} tours with {problem.vehicles[site]} vehicles"


def _distance_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    for retailer, server in plan.served_by.items():
        km = _length(problem, [retailer, server, retailer])
        if not math.isfinite(km):
            yield f"retailer {retailer} has no route to site {server} and back"
        elif problem.over_limit_rate is None and _exceeds(km, problem.max_round_trip_km[retailer]):
            yield f"retailer {retailer} drives {km} km, beyond its limit"
    for tour in plan.tours:
        km = _length(problem, [tour.facility, *tour.stops, tour.facility])
        if not math.isfinite(km):
            yield f"a tour of facility {tour.facility} has a leg without a route"
        elif _exceeds(km, problem.max_tour_km):
            yield f"a tour of facility {tour.facility} is {km} km long, beyond the limit"
        elif _differs(tour.km, km):
            yield f"a tour of facility {tour.facility} is given as {tour.km} km, and is {km}"


def _load_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    loads: defaultdict[int, float] = defaultdict(float)
    for retailer, server in plan.served_by.items():
        loads[server] += problem.demand[retailer]
    for tour in plan.tours:
        load = math.fsum(loads[stop] for stop in tour.stops)
        loads[tour.facility] += load
        if _exceeds(load, problem.truck_capacity):
            yield f"a truck of facility {tour.facility} carries {load}, beyond its capacity"
        if _differs(tour.load, load):
            yield f"a load of facility {tour.facility} is given as {tour.load}, and is {load}"
    for site, load in loads.items():
        if _exceeds(load, problem.capacity[site]):
            yield f"site {site} serves a demand of {load}, beyond its capacity"


def _total_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    retailer_km = km_over = 0.0
    for retailer, server in plan.served_by.items():
        km = _length(problem, [retailer, server, retailer])
        retailer_km += problem.trips[retailer] * km
        km_over += problem.trips[retailer] * max(0.0, km - problem.max_round_trip_km[retailer])
    tour_km = sum(_length(problem, [t.facility, *t.stops, t.facility]) for t in plan.tours)
    opened, today = set(plan.open_dcs), set(problem.current_dcs.tolist())
    costs = plan.costs
    parts = {
        "retailers' cost": (costs.retailers, problem.retailer_rate * retailer_km),
        "tours' cost": (costs.tours, problem.tour_rate * tour_km),
        "fixed cost": (costs.fixed, sum(problem.fixed_cost[site] for site in opened)),
        "opening cost": (costs.opening, problem.open_cost * len(opened - today)),
        "closing cost": (costs.closing, problem.close_cost * len(today - opened)),
        "cost beyond the limit": (costs.over_limit, (problem.over_limit_rate or 0) * km_over),
    }
    totals = {
        "retailers' distance": (plan.retailer_km, retailer_km),
        "tours' distance": (plan.tour_km, tour_km),
        "objective": (plan.objective, sum(recount for _, recount in parts.values())),
    }
    for name, (stated, recount) in (parts | totals).items():
        if _differs(stated, recount):
            yield f"the {name} is given as {stated}, and is {recount}"


def _length(problem: Problem, sites: list[int]) -> float:
    return math.fsum(problem.km[start, end] for start, end in pairwise(sites))


def _exceeds(value: float, limit: float) -> bool:
    """Allow for rounding in sums: a millimetre, or a part in a million million."""
    return value > limit + max(1e-6, 1e-12 * limit)


def _differs(stated: float, recount: float) -> bool:
    return not math.isclose(stated, recount, rel_tol=1e-9, abs_tol=1e-6)
