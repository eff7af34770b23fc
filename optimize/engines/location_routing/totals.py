"""Turn a method's decisions into a `Plan`, with the totals of their evaluation, and back."""

from collections.abc import Iterable
from dataclasses import fields

import numpy as np

from ...model.activity import Trips
from ...model.arrays import Floats, Ints
from ...model.design import Design, Flows, Visits, circuits
from ...model.evaluation import Evaluation
from .plan import Costs, Lane, Plan, Route, Tour
from .problem import Problem


def build_plan(
    problem: Problem,
    supplies: Iterable[Visits],
    servers: Ints | None = None,
    routes: Iterable[Visits] = (),
) -> Plan:
    """Total up a plan. No rule is checked here.

    Args:
        problem: Its prices.
        supplies: `(facility, DCs)`: a tour, or DCs that the facility supplies directly. Where
            nothing is supplied, the facility is ignored. These DCs are the open ones.
        servers: The server of each of `problem.retailers`. By default, the cheapest open one.
        routes: `(server, retailers)` for each van route. Full vans are added here.
    """
    visits = circuits(supplies)
    homes = dict(sorted((dc, visit.home) for visit in visits for dc in visit.stops))
    opened = sorted(dc for visit in visits for dc in visit.stops)
    if servers is None:
        servers = problem.model.cheapest_servers(np.array(opened, np.int64))
    direct = homes if problem.supply == "direct" else {}
    design = Design(
        tuple(opened),
        Flows.whole(servers, problem.retailers),
        Flows.whole([*direct.values()], [*direct]),
        visits if problem.supply == "tours" else (),
        circuits(routes) if problem.delivery == "routes" else (),
    )
    return plan_of(Evaluation(problem.model, design))


def plan_of(evaluation: Evaluation) -> Plan:
    """Write an evaluated design as a `Plan`. Driving without a route makes its cost infinite."""
    activity = evaluation.activity
    supply, timed = activity.supply, activity.network.minutes is not None

    def minutes(values: Floats) -> list[float] | list[None]:
        return values.tolist() if timed else [None] * len(values)

    def columns(trips: Trips) -> tuple[list[int], list[tuple[int, ...]], list[float], list[float]]:
        stops = [circuit.stops for circuit in trips.circuits]
        return trips.homes.tolist(), stops, trips.km.tolist(), trips.loads.tolist()

    costs = dict.fromkeys((part.name for part in fields(Costs)), 0.0)
    for account, cost in evaluation.costs.items():
        costs[account.name if account.name in costs else "other"] += cost
    for part, trips in (("tours", activity.tours), ("retailers", activity.vans)):
        costs[part] += np.inf if np.isinf(trips.km).any() else 0
    lanes = supply.destinations, supply.origins, activity.lane_loads, activity.truckloads, supply.km
    served = activity.service.destinations
    return Plan(
        evaluation.design.open_dcs,
        tuple(map(Tour, *columns(activity.tours), minutes(activity.tours.minutes))),
        dict(zip(served.tolist(), activity.server_of[served].tolist(), strict=True)),
        activity.retailer_km,
        activity.tour_km,
        Costs(**costs),
        tuple(map(Lane, *(column.tolist() for column in lanes), minutes(supply.minutes))),
        tuple(map(Route, *columns(activity.vans), minutes(activity.vans.minutes))),
    )


def design_of(plan: Plan) -> Design:
    """Keep the decisions of a plan, without its totals."""
    return Design(
        plan.open_dcs,
        Flows.whole([*plan.served_by.values()], [*plan.served_by]),
        Flows.whole([lane.facility for lane in plan.supply], [lane.dc for lane in plan.supply]),
        circuits((tour.facility, tour.stops) for tour in plan.tours),
        circuits(routes_of(plan)),
    )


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
