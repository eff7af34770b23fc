"""Keep the routes that annealing meets, and put the best plan together from them."""

import numpy as np

from ...clock import Clock
from ..problem import Problem
from .partitioning import Column, Partitioning
from .solutions import NodeRoute, RoutingSolution

#: The linear relaxation gets the latest so many routes, and passes on those of least reduced cost.
MOST_RELAXED = 6000
MOST_BRANCHED = 500
MOST_NODES = 50


class RoutePool:
    """The cheapest order met for each set of stops and server, the latest last."""

    def __init__(self) -> None:
        self._routes: dict[tuple[int, frozenset[int]], Column] = {}

    def add(self, solution: RoutingSolution) -> None:
        """Note those routes of a solution that keep the rules for vans."""
        nodes, rules = solution.nodes, solution.model.rules
        vans, retailers = nodes[solution.vans], nodes[: rules["first_server"]]
        service = np.bincount(retailers["parent"], retailers["cost"], len(nodes))[solution.vans]
        cost = vans["cost"] + service
        fits = (vans["cargo"] <= vans["capacity"]) & (vans["km"] <= 1) & (vans["minutes"] <= 1)
        fits &= cost < rules["big_m"] / 2
        for route, price in zip(
            solution.routes(solution.vans[fits]), cost[fits].tolist(), strict=True
        ):
            self._note((route[0], frozenset(route[1])), Column(route, price))

    def merge(self, other: "RoutePool") -> None:
        for key, route in other._routes.items():
            self._note(key, route)

    def _note(self, key: tuple[int, frozenset[int]], route: Column) -> None:
        known = self._routes.pop(key, route)
        self._routes[key] = known if known.cost <= route.cost else route

    def routes_for(self, solution: RoutingSolution) -> list[Column]:
        """Return the latest routes that fit the DCs of a solution, ending with its own."""
        self.add(solution)
        nodes, first = solution.nodes, solution.model.rules["first_server"]
        servers = set(np.flatnonzero(nodes["is_open"]).tolist())
        own = set(
            solution.model.servers["retailer"][[server - first for server in servers]].tolist()
        )
        routes = [
            route
            for (server, stops), route in self._routes.items()
            if server in servers and own.isdisjoint(stops)
        ]
        return routes[-max(MOST_RELAXED, len(solution.vans)) :]


def recombine(
    problem: Problem, solution: RoutingSolution, routes: list[Column], clock: Clock
) -> list[NodeRoute] | None:
    """Choose among `routes_for(solution)`, keeping that solution's DCs and supply."""
    supplies = [
        Column(route, 0.0, float(solution.nodes["unit_cost"][route[1][0]]))
        for route in (solution.supplies() if problem.supply != "none" else ())
    ]
    free = np.zeros(len(solution.sites))
    if len(routes) > MOST_BRANCHED:
        reduced = Partitioning(problem, routes, supplies, free, solution.sites).reduced_costs(clock)
        if reduced is None:
            return None
        reduced[-len(solution.vans) :] = -np.inf
        routes = [routes[at] for at in np.argsort(reduced, kind="stable")[:MOST_BRANCHED].tolist()]
    model = Partitioning(problem, routes, supplies, free, solution.sites)
    chosen = model.solve(clock, MOST_NODES, solution.routes(solution.vans), quick=True)
    return None if chosen.sites is None else list(chosen.routes)
