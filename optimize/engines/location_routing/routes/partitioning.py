"""Choose among given van routes and supplies by set partitioning, on HiGHS.

Given every route and supply that the rules allow, its optimum is that of the problem. Given those
that a search has met, it recombines them. Stops and homes are nodes, as in `model`.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ....model.arrays import Bools, Floats
from ...clock import Clock
from ..problem import Problem
from .solutions import NodeRoute

#: From a good start, HiGHS's own heuristics and strong branching take long and seldom gain.
_QUICK: dict[str, float | str] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
}


class Column(NamedTuple):
    """A van route, with the service of its stops; or a tour, or a lane, which has a unit cost."""

    path: NodeRoute
    cost: float
    unit_cost: float = 0.0


class Selection(NamedTuple):
    """The best choice found, if `sites` is not None, and a cost that no choice goes below."""

    bound: float
    sites: Bools | None = None
    supplies: Sequence[NodeRoute] = ()
    routes: Sequence[NodeRoute] = ()


class Partitioning:
    """Has a binary for each route, candidate and supply, and a flow for each stop of a supply.

    Args:
        problem: The rules.
        routes: The van routes to choose from.
        supplies: The tours or lanes to choose from.
        site_cost: Of opening each candidate, with the service of the retailer on its site.
        sites: If given, just these candidates are open.
    """

    def __init__(
        self,
        problem: Problem,
        routes: Sequence[Column],
        supplies: Sequence[Column],
        site_cost: Floats,
        sites: Bools | None = None,
    ) -> None:
        self._problem, self._routes, self._supplies = problem, routes, supplies
        self._first_dc = len(problem.retailers)
        self._is_fixed = sites is not None
        # Loads are counted in mean demands, so that the solver's tolerances suit any unit.
        demand = problem.demand[problem.retailers]
        self._unit = float(demand.sum()) / max(len(demand), 1) or 1.0
        self._demand: list[float] = (demand / self._unit).tolist()
        self._rows: dict[Hashable, int] = {}
        self._limits: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []
        self._columns: list[tuple[float, float, float, bool]] = []
        self._add_rows()
        self._riders: defaultdict[int, list[Hashable]] = defaultdict(list)
        for route in routes:
            self._add_route(route)
        must = np.isin(problem.candidates, problem.must_open) if sites is None else sites
        may = np.isfinite(site_cost) if sites is None else sites
        for dc, cost in enumerate(np.nan_to_num(site_cost, posinf=0).tolist()):
            self._add_site(dc, cost, bool(must[dc]), bool(may[dc]))
        for supply in supplies:
            self._add_column(supply.cost, self._supply_terms(supply))
        for supply in supplies:
            self._add_flows(supply)
        if sites is not None:
            riding = ~np.isin(problem.retailers, problem.candidates[sites])
            vans = problem.vanloads[1][problem.retailers[riding]].sum() / problem.van_capacity
            self._limits[self._rows["vans"]] = math.ceil(vans - 1e-6), math.inf

    def _row(self, name: Hashable, lower: float = -math.inf, upper: float = 0.0) -> Hashable:
        if name not in self._rows:
            self._rows[name] = len(self._limits)
            self._limits.append((lower, upper))
        return name

    def _add_column(
        self,
        cost: float,
        terms: Iterable[tuple[Hashable, float]],
        limits: tuple[float, float] = (0, 1),
        *,
        whole: bool = True,
    ) -> None:
        """Terms in rows that this problem does not have are left out."""
        rows, column = self._rows, len(self._columns)
        self._entries += [(rows[name], column, value) for name, value in terms if name in rows]
        self._columns.append((cost, *limits, whole))

    def _room(self, capacity: float) -> float:
        return min((capacity + self._problem.load_slack) / self._unit, sum(self._demand))

    def _add_rows(self) -> None:
        problem = self._problem
        for retailer in range(self._first_dc):
            self._row(("served", retailer), 1, 1)
        self._row("dcs", problem.min_dcs, problem.max_dcs)
        self._row("vans", 0, math.inf)
        self._row("moved", 0, math.inf if problem.max_moved is None else problem.max_moved)
        for server, site in enumerate(problem.servers.tolist(), self._first_dc):
            if server - self._first_dc >= len(problem.candidates):
                self._row(("load", server), upper=self._room(problem.capacity[site]))
                if problem.supply == "tours":
                    self._row(("trucks", server), upper=problem.vehicles[site])
                continue
            self._row(("load", server))
            if problem.supply != "none":
                self._row(("supplied", server), 0, 0)
                self._row(("flow", server), 0, 0)

    def _add_route(self, route: Column) -> None:
        server, stops = route.path
        load = sum(self._demand[stop] for stop in stops)
        terms: list[tuple[Hashable, float]] = [(("served", stop), 1) for stop in stops]
        terms += [(("load", server), load), (("flow", server), load), ("vans", 1)]
        if not self._is_fixed and server - self._first_dc < len(self._problem.candidates):
            names = [("open", server, stop) for stop in stops]
            self._riders[server] += [name for name in names if name not in self._rows]
            terms += [(self._row(name), 1) for name in names]
        self._add_column(route.cost, terms)

    def _add_site(self, dc: int, cost: float, must: bool, may: bool) -> None:
        problem, server = self._problem, self._first_dc + dc
        site = problem.candidates[dc]
        terms: list[tuple[Hashable, float]] = [(name, -1) for name in self._riders[server]]
        terms += [("dcs", 1), ("moved", site not in problem.current_dcs)]
        terms += [
            (("supplied", server), -1),
            (("load", server), -self._room(problem.capacity[site])),
        ]
        for own in np.flatnonzero(problem.retailers == site).tolist():
            load = self._demand[own]
            terms += [(("served", own), 1), (("load", server), load), (("flow", server), load)]
        self._add_column(cost, terms, (must, may))

    def _supply_terms(self, supply: Column) -> list[tuple[Hashable, float]]:
        facility, dcs = supply.path
        terms: list[tuple[Hashable, float]] = [(("supplied", dc), 1) for dc in dcs]
        carried = self._row(("carried", supply.path))
        return [
            *terms,
            (("trucks", facility), 1),
            (carried, -self._room(self._problem.tour_capacity)),
        ]

    def _add_flows(self, supply: Column) -> None:
        facility, dcs = supply.path
        for dc in dcs:
            terms = [(("flow", dc), -1), (("carried", supply.path), 1), (("load", facility), 1)]
            self._add_column(supply.unit_cost * self._unit, terms, (0, math.inf), whole=False)

    def _solver(self, clock: Clock, *, whole: bool) -> tuple[highspy.Highs, float]:
        """Return HiGHS with the model in it, and the unit in which that counts costs."""
        rows, columns, values = np.array(self._entries, np.float64).reshape(-1, 3).T
        shape = len(self._limits), len(self._columns)
        matrix = sparse.csc_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
        cost, lower, upper, integer = np.array(self._columns, np.float64).reshape(-1, 4).T
        unit = float(np.median(abs(cost[cost != 0]))) / 1000 if cost.any() else 1.0
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = shape
        model.col_cost_, model.col_lower_, model.col_upper_ = cost / unit, lower, upper
        model.row_lower_, model.row_upper_ = np.array(self._limits, np.float64).T
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        if whole:
            model.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integer]
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("threads", 1)  # HiGHS fails if one thread asks for two numbers.
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", clock.remaining)
        solver.passModel(model)
        return solver, unit

    def reduced_costs(self, clock: Clock) -> Floats | None:
        """Return that of each route in the linear relaxation, if that is solved in time."""
        solver, unit = self._solver(clock, whole=False)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.asarray(unit * np.array(solver.getSolution().col_dual[: len(self._routes)]))

    def solve(
        self, clock: Clock, most_nodes: int, start: Iterable[NodeRoute] = (), *, quick: bool = False
    ) -> Selection:
        """Branch on at most so many nodes. `start` holds the routes of a plan to beat."""
        solver, unit = self._solver(clock, whole=True)
        options: dict[str, float | str]
        options = {"mip_rel_gap": 0.0, "mip_max_nodes": most_nodes, "presolve": "off"}
        for name, value in (options | _QUICK if quick else options).items():
            solver.setOptionValue(name, value)
        if chosen := {(home, frozenset(stops)) for home, stops in start}:
            used = [(route.path[0], frozenset(route.path[1])) in chosen for route in self._routes]
            solver.setSolution(
                len(used), np.arange(len(used), dtype=np.int32), np.array(used, float)
            )
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Selection(math.inf)
        info = solver.getInfo()
        bound = unit * info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Selection(bound)
        counts = len(self._routes), len(self._problem.candidates), len(self._supplies)
        taken = np.array(solver.getSolution().col_value) > 0.5
        routes, sites, supplies, _ = np.split(taken, np.cumsum(counts))
        return Selection(
            bound,
            sites,
            [self._supplies[at].path for at in np.flatnonzero(supplies).tolist()],
            [self._routes[at].path for at in np.flatnonzero(routes).tolist()],
        )
