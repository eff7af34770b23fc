"""Keep the routes that annealing meets, and put the best plan together from them."""

import numpy as np

from ..clock import Clock
from ..problem import Problem
from .drafts import Draft, Ring
from .partitioning import Column, Partitioning

#: The linear relaxation gets the latest so many routes, and passes on those of least reduced cost.
MOST_RELAXED = 6000
MOST_BRANCHED = 500
MOST_NODES = 50


class RoutePool:
    """The cheapest order met for each set of stops and server, the latest last."""

    def __init__(self) -> None:
        self._routes: dict[tuple[int, frozenset[int]], Column] = {}

    def add(self, draft: Draft) -> None:
        """Note those routes of a draft that keep the rules for vans."""
        nodes, rules = draft.nodes, draft.model.rules
        vans, retailers = nodes[draft.vans], nodes[: rules["first_server"]]
        service = np.bincount(retailers["parent"], retailers["cost"], len(nodes))[draft.vans]
        cost = vans["cost"] + service
        fits = (vans["cargo"] <= vans["capacity"]) & (vans["km"] <= 1) & (vans["minutes"] <= 1)
        fits &= cost < rules["big_m"] / 2
        for ring, price in zip(draft.rings(draft.vans[fits]), cost[fits].tolist(), strict=True):
            self._note((ring[0], frozenset(ring[1])), Column(ring, price))

    def merge(self, other: "RoutePool") -> None:
        for key, route in other._routes.items():
            self._note(key, route)

    def _note(self, key: tuple[int, frozenset[int]], route: Column) -> None:
        known = self._routes.pop(key, route)
        self._routes[key] = known if known.cost <= route.cost else route

    def routes_for(self, draft: Draft) -> list[Column]:
        """Return the latest routes that fit the DCs of a draft, ending with its own."""
        self.add(draft)
        nodes, first = draft.nodes, draft.model.rules["first_server"]
        servers = set(np.flatnonzero(nodes["is_open"]).tolist())
        own = set(draft.model.servers["retailer"][[server - first for server in servers]].tolist())
        routes = [
            route
            for (server, stops), route in self._routes.items()
            if server in servers and own.isdisjoint(stops)
        ]
        return routes[-max(MOST_RELAXED, len(draft.vans)) :]


def recombine(
    problem: Problem, draft: Draft, routes: list[Column], clock: Clock
) -> list[Ring] | None:
    """Return the best choice found of `routes_for(draft)`, for that draft's DCs and supply."""
    supplies = [
        Column(ring, 0.0, float(draft.nodes["unit_cost"][ring[1][0]]))
        for ring in (draft.supplies() if problem.supply != "none" else ())
    ]
    free = np.zeros(len(draft.sites))
    if len(routes) > MOST_BRANCHED:
        reduced = Partitioning(problem, routes, supplies, free, draft.sites).reduced_costs(clock)
        if reduced is None:
            return None
        reduced[-len(draft.vans) :] = -np.inf
        routes = [routes[at] for at in np.argsort(reduced, kind="stable")[:MOST_BRANCHED].tolist()]
    model = Partitioning(problem, routes, supplies, free, draft.sites)
    chosen = model.solve(clock, MOST_NODES, draft.rings(draft.vans), quick=True)
    return None if chosen.sites is None else list(chosen.routes)
