"""Plans in the search's own numbering, which may break rules, as they pass between runs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ....model.arrays import Ints
from ...clock import Clock
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan, supplies_of
from .data import SearchData, search_data
from .state import BEST, State, new_state
from .supply import needs_large_neighbourhood


class SitingSolution(NamedTuple):
    """Anywhere, -1 leaves the choice to the search.

    Attributes:
        visits: A row for each DC: its node and the node before it, in the order of driving.
        servers: Each retailer's server.
        penalised_cost: As `evaluate` gives it. This and the rest are known only after a run.
        service_cost: What the retailers that are served cost.
        tour_cost: What the legs that have a route cost.
    """

    visits: Ints
    servers: Ints
    penalised_cost: float = np.inf
    service_cost: float = 0.0
    tour_cost: float = 0.0


def solution_of_sites(
    data: SearchData, dcs: Sequence[int] | Ints = (), count: int = 0
) -> SitingSolution:
    """Open these DCs and those that must, and leave the search to choose more, up to `count`."""
    solution = _solution(data, [(dc, -1) for dc in dcs])
    blanks = np.full((max(count - len(solution.visits), 0), 2), -1)
    return solution._replace(visits=np.concatenate([solution.visits, blanks]))


def solution_of_plan(problem: Problem, data: SearchData, plan: Plan) -> SitingSolution:
    """Keep what can be kept of a plan that may have been made under other rules."""
    servers = int(data.rules["servers"])
    sites = data.nodes["site"].tolist()
    dc_at = {site: dc for dc, site in enumerate(sites[: data.rules["candidates"]])}
    idle = list(range(servers, len(sites)))
    visits = []
    for facility, stops in supplies_of(plan):
        before = next((vehicle for vehicle in idle if sites[vehicle] == facility), -1)
        if before >= 0 and problem.supply == "tours":
            idle.remove(before)
        for dc in (dc_at[stop] for stop in stops if stop in dc_at):
            visits.append((dc, before))
            before = dc if before >= 0 else -1
    solution = _solution(data, visits if data.rules["most"] else [])
    in_use = [*solution.visits[:, 0], *range(len(dc_at), servers)]
    server_at = {sites[server]: server for server in in_use}
    chosen = [server_at.get(plan.served_by.get(site), -1) for site in problem.retailers.tolist()]
    return solution._replace(servers=np.array(chosen, np.int64))


def _solution(data: SearchData, visits: Iterable[tuple[int, int]]) -> SitingSolution:
    before = dict(visits)
    for dc in np.flatnonzero(data.nodes["must"][: data.rules["candidates"]]).tolist():
        before.setdefault(dc, -1)
    rows = np.array(list(before.items()), np.int64).reshape(-1, 2)
    return SitingSolution(rows, np.full(len(data.demand), -1))


def best_solution(data: SearchData, state: State) -> SitingSolution:
    """Read the best plan that a run has saved. The run cannot go on afterwards."""
    state.memory[: state.saved.shape[1]] = state.saved[BEST]
    return present_solution(data, state)._replace(
        penalised_cost=float(state.run["best_penalised_cost"])
    )


def present_solution(data: SearchData, state: State) -> SitingSolution:
    """Read the plan that a run is working on."""
    rules = data.rules
    following, visits = state.stops["next"].tolist(), []
    for vehicle in range(rules["servers"], state.tally["horizon"]):
        node = vehicle
        while following[node] != vehicle:
            visits.append((following[node], node))
            node = following[node]
    if not rules["routed"]:
        visits = [(dc, -1) for dc in np.flatnonzero(state.servers["slot"] >= 0)]
        visits = visits[: state.tally["dcs"]]
    costs, legs = state.retailers["first_cost"], state.stops["leg"][state.stops["vehicle"] >= 0]
    return SitingSolution(
        np.array(visits, np.int64).reshape(-1, 2),
        state.retailers["first"].copy(),
        service_cost=float(costs[costs < rules["big_m"]].sum()),
        tour_cost=float(rules["tour_rate"] * legs[legs < rules["missing_leg"]].sum()),
    )


def tiny_run() -> tuple[SearchData, State, SitingSolution]:
    """Return arguments of the right types to compile a kernel with."""
    data = search_data(Problem(np.ones((3, 3)), facilities=[0], dcs=1), Clock(0))
    return data, new_state(data, np.uint64(0)), solution_of_sites(data, [0])


def keeps_rules(data: SearchData, solution: SitingSolution) -> bool:
    return bool(solution.penalised_cost < data.rules["big_m"] / 2)


def plan_of_solution(problem: Problem, data: SearchData, solution: SitingSolution) -> Plan:
    """Total up a solution that a run made. DCs that were on no tour go to the first vehicle."""
    sites, vehicles = data.nodes["site"], int(data.rules["servers"])
    supplies: list[tuple[int, list[int]]] = []
    for dc, before in solution.visits.tolist():
        if before >= vehicles or not supplies:
            supplies.append((-1 if problem.supply == "none" else sites[max(before, vehicles)], []))
        supplies[-1][1].append(sites[dc])
    # Where each retailer may choose, `build_plan` also settles ties, for the nearest server.
    chosen = needs_large_neighbourhood(problem)
    return build_plan(problem, supplies, sites[solution.servers] if chosen else None)
