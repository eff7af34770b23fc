"""Plans in the search's own numbering, which may break rules, as they pass between runs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan
from .model import Model
from .state import BEST, State


class Draft(NamedTuple):
    """A row of `visits` holds a DC and the node before it on its tour, in the order of driving.

    `servers` holds each shop's server. Anywhere, -1 leaves the choice to the search. The last three
    fields are known only of a draft that a run returned: see `weigh` for `rank`.
    """

    visits: Ints
    servers: Ints
    rank: float = np.inf
    service_cost: float = 0.0
    tour_cost: float = 0.0


def draft_of_sites(model: Model, dcs: Sequence[int] | Ints = (), count: int = 0) -> Draft:
    """Open these DCs and those that must, and leave the search to choose more, up to `count`."""
    draft = _draft(model, [(dc, -1) for dc in dcs])
    blanks = np.full((max(count - len(draft.visits), 0), 2), -1)
    return draft._replace(visits=np.concatenate([draft.visits, blanks]))


def draft_of_plan(problem: Problem, model: Model, plan: Plan) -> Draft:
    """Keep what can be kept of a plan that may have been made under other rules."""
    servers = int(model.rules["servers"])
    sites = model.nodes["site"].tolist()
    dc_at = {site: dc for dc, site in enumerate(sites[: model.rules["candidates"]])}
    idle = list(range(servers, len(sites)))
    visits = []
    for tour in plan.tours:
        before = next((depot for depot in idle if sites[depot] == tour.facility), -1)
        if before >= 0:
            idle.remove(before)
        for dc in (dc_at[stop] for stop in tour.stops if stop in dc_at):
            visits.append((dc, before))
            before = dc if before >= 0 else -1
    draft = _draft(model, visits if len(sites) > servers else [])
    in_use = [*draft.visits[:, 0], *range(len(dc_at), servers)]
    server_at = {sites[server]: server for server in in_use}
    chosen = [server_at.get(plan.served_by.get(shop), -1) for shop in problem.retailers.tolist()]
    return draft._replace(servers=np.array(chosen, np.int64))


def _draft(model: Model, visits: Iterable[tuple[int, int]]) -> Draft:
    before = dict(visits)
    for dc in np.flatnonzero(model.nodes["must"][: model.rules["candidates"]]).tolist():
        before.setdefault(dc, -1)
    rows = np.array(list(before.items()), np.int64).reshape(-1, 2)
    return Draft(rows, np.full(len(model.demand), -1))


def best_draft(model: Model, state: State) -> Draft:
    """Read the best plan that a run has saved. The run cannot go on afterwards."""
    rules = model.rules
    state.memory[: state.saved.shape[1]] = state.saved[BEST]
    following, visits = state.stops["next"].tolist(), []
    for depot in range(rules["servers"], state.tally["horizon"]):
        node = depot
        while following[node] != depot:
            visits.append((following[node], node))
            node = following[node]
    if not rules["routed"]:
        visits = [(dc, -1) for dc in np.flatnonzero(state.servers["slot"] >= 0)]
        visits = visits[: state.tally["dcs"]]
    rows = np.array(visits, np.int64).reshape(-1, 2)
    costs, legs = state.shops["first_cost"], state.stops["leg"][state.stops["depot"] >= 0]
    return Draft(
        rows,
        state.shops["first"].copy(),
        float(state.run["best_rank"]),
        float(costs[costs < rules["barred"]].sum()),
        float(rules["tour_rate"] * legs[legs < rules["missing_km"]].sum()),
    )


def keeps_rules(model: Model, draft: Draft) -> bool:
    return bool(draft.rank < model.rules["barred"] / 2)


def plan_of_draft(problem: Problem, model: Model, draft: Draft) -> Plan:
    sites, depots = model.nodes["site"], int(model.rules["servers"])
    routes: list[tuple[int, list[int]]] = []
    for dc, before in draft.visits.tolist():
        if before >= depots or not routes:
            routes.append((sites[max(before, depots)], []))
        routes[-1][1].append(sites[dc])
    # Without loads, the nearest server is also the right one where a trip costs nothing.
    return build_plan(problem, routes, sites[draft.servers] if problem.has_loads else None)
