"""Plans as the search holds them between runs, and the ways from and to a `Plan`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model.arrays import Bools, Floats, Ints
from ..compiled import Records
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan, routes_of, supplies_of
from .kernel_tables import KernelTables
from .state import KINDS

#: A home and its stops in driving order, as nodes.
NodeRoute = tuple[int, tuple[int, ...]]
NO_ITINERARY = np.zeros((0, 3), np.int64)


@dataclass(frozen=True, eq=False)
class RoutingSolution:
    """The nodes of a plan that may break rules. `state.keep` defines its penalised cost."""

    model: KernelTables
    nodes: Records
    penalised_cost: float = np.inf

    @property
    def keeps_rules(self) -> bool:
        return bool(self.penalised_cost < self.model.rules["big_m"] / 4)

    @cached_property
    def sites(self) -> Bools:
        """Whether each candidate is open."""
        rules = self.model.rules
        return np.array(
            self.nodes["is_open"][rules["first_server"] : rules["first_facility"]], bool
        )

    @cached_property
    def vans(self) -> Ints:
        """Those in use."""
        first = self.model.rules["first_van"]
        return np.asarray(first + np.flatnonzero(self.nodes["size"][first:]))

    @cached_property
    def trucks(self) -> Ints:
        """Those in use."""
        first, end = self.model.rules["first_truck"], self.model.rules["first_van"]
        return np.asarray(first + np.flatnonzero(self.nodes["size"][first:end]))

    @cached_property
    def totals(self) -> tuple[float, Floats, Ints]:
        """Add up the nodes: the cost, and of each kind of excess the sum and the count."""
        rules = self.model.rules
        nodes = self.nodes[: self.vans.max(initial=rules["first_van"]) + 1]
        sites, vans = nodes[rules["first_server"] : rules["first_van"]], nodes[rules["first_van"] :]
        excess = [vans["cargo"] - vans["capacity"], sites["load"] - sites["capacity"]]
        for part in (vans, sites):
            excess.append(np.maximum(part["km"] - 1, 0) + np.maximum(part["minutes"] - 1, 0))
        cost = nodes["cost"].sum() + (sites["unit_cost"] * sites["load"]).sum()
        sums = np.array([excess[kind].sum(where=excess[kind] > 0) for kind in range(KINDS)])
        return float(cost), sums, np.array([(amounts > 0).sum() for amounts in excess])

    def mean_leg(self, vehicles: Ints) -> float:
        """The mean cost of a leg of these vehicles, leaving out any that lacks a route."""
        used = self.nodes[vehicles]
        used = used[used["cost"] < self.model.rules["big_m"] / 2]
        return float(used["cost"].sum() / max((used["size"] + 1).sum(), 1))

    def routes(self, vehicles: Ints) -> list[NodeRoute]:
        following = self.nodes["next"][: vehicles.max(initial=0) + 1].tolist()
        routes = []
        for vehicle, home in zip(
            vehicles.tolist(), self.nodes["parent"][vehicles].tolist(), strict=True
        ):
            stops, stop = [], following[vehicle]
            while stop != vehicle:
                stops.append(stop)
                stop = following[stop]
            routes.append((home, tuple(stops)))
        return routes

    def supplies(self) -> list[NodeRoute]:
        """The tours, or else each DC with its facility, or with -1 where it needs none."""
        if len(self.trucks):
            return self.routes(self.trucks)
        dcs = self.model.rules["first_server"] + np.flatnonzero(self.sites)
        return [(int(self.nodes["parent"][dc]), (dc,)) for dc in dcs.tolist()]

    def plan(self, problem: Problem) -> Plan:
        rules, site = self.model.rules, self.nodes["site"].astype(np.int64)
        supplies, routes = (
            [(int(site[home]), site[list(stops)]) for home, stops in paths]
            for paths in (self.supplies(), self.routes(self.vans))
        )
        # A van's site is that of its server.
        servers = site[self.nodes["parent"][: rules["first_server"]]]
        return build_plan(problem, supplies, servers, routes)


def itinerary_of(
    empty: RoutingSolution, supplies: Iterable[NodeRoute], routes: Iterable[NodeRoute]
) -> Ints:
    """Write routes as `anneal.advance` reads them. Tours for which no truck is left are dropped."""
    rules, rows = empty.model.rules, []
    trucks = np.arange(rules["first_truck"], rules["first_van"])
    used: Counter[int] = Counter()
    for facility, dcs in supplies:
        fleet = trucks[empty.nodes["parent"][trucks] == facility]
        if empty.model.lanes.shape[1]:
            rows += [(dc, facility, False) for dc in dcs]
        elif used[facility] < len(fleet):
            rows += [(dc, fleet[used[facility]], False) for dc in dcs]
            used[facility] += 1
    for server, stops in routes:
        rows += [(stop, server, place == 0) for place, stop in enumerate(stops)]
    return np.array(rows, np.int64).reshape(-1, 3)


def outline_of(problem: Problem, empty: RoutingSolution, plan: Plan) -> tuple[Bools, Ints]:
    """Return the sites and the itinerary of as much of a plan as this problem's roles allow."""
    first = len(problem.retailers)
    sites = allowed_sites(empty.model, np.isin(problem.candidates, plan.open_dcs))
    dcs = {int(problem.candidates[dc]): first + dc for dc in np.flatnonzero(sites).tolist()}
    facilities = {site: first + len(sites) + at for at, site in enumerate(problem.facilities)}
    riders = {site: at for at, site in enumerate(problem.retailers.tolist()) if site not in dcs}
    servers, unsupplied = dcs | facilities, dict(dcs)
    supplies = [
        (facilities[home], tuple(unsupplied.pop(int(dc)) for dc in stops if dc in unsupplied))
        for home, stops in supplies_of(plan)
        if home in facilities
    ]
    routes = [
        (servers[home], tuple(riders.pop(int(stop)) for stop in stops if stop in riders))
        for home, stops in routes_of(plan)
        if home in servers
    ]
    return sites, itinerary_of(empty, supplies, routes)


def allowed_sites(model: KernelTables, liked: Bools) -> Bools:
    """Return a set of DCs that keeps the rules on sites, with as many `liked` ones as it can."""
    rules, servers = model.rules, model.servers[: len(liked)]
    sites = servers["must"].astype(bool)
    count, moved = int(sites.sum()), int(servers["new"][sites].sum())
    for dc in np.argsort(~liked, kind="stable").tolist():
        if count >= (rules["most"] if liked[dc] else rules["fewest"]):
            break
        if not sites[dc] and moved + servers["new"][dc] <= rules["most_moved"]:
            sites[dc], count, moved = True, count + 1, moved + servers["new"][dc]
    return np.asarray(sites)
