"""Route the vans of one design with PyVRP, while its DCs and their supply stand still."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.stop import StoppingCriterion

from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Ints, sums
from ...model.design import Circuit, Design, Flows, joined
from ...model.evaluation import Evaluation
from ...model.model import Model
from ..clock import Clock
from .instance import Instance, unit_costs
from .kind_change import with_kind_changes
from .surrogate import fleet_of
from .tuning import TUNING

Start = Literal["warm", "shaken", "afresh"]
#: Penalties fall at most so many times below their first values.
_PENALTY_RANGE = 1e3
#: Divided by the number of stops: the highest penalty at which PyVRP's sums cannot overflow.
_HIGHEST_PENALTY = 2e9
#: So many random starts are drawn in search of one that overfills no site.
_DRAWS = 20


class Run(NamedTuple):
    """How to route: for how long, from what, and whether each retailer keeps its server."""

    clock: Clock
    seed: int
    start: Start = "warm"
    pinned: bool = False
    threads: int = 1


def is_plain(evaluation: Evaluation) -> bool:
    """Whether PyVRP sees all that bears on the choice of a retailer's server."""
    model, activity = evaluation.model, evaluation.activity
    servers, retailers = _servers(model, evaluation.design), model.network.retailers
    if len(servers) < 2:
        return True
    if len(_Capacities(model, activity, servers, retailers).room):
        return False
    costs = model.service(servers[:, None], retailers).price
    costs = costs + np.outer(unit_costs(model, activity)[servers], model.network.demand[retailers])
    return bool(np.isinf(fleet_of(model).kinds.max_km).all() or (costs == costs[0]).all())


def parts_of(evaluation: Evaluation, *, pinned: bool, seed: int) -> list[tuple[Ints, Ints]]:
    """Split a design into servers that are routed together, each time with their retailers."""
    model, server_of = evaluation.model, evaluation.activity.server_of
    servers = _servers(model, evaluation.design)
    retailers = np.setdiff1d(model.network.retailers, servers)
    service = model.service(servers[:, None], retailers)
    groups = [servers[service.allowed.any(axis=1)]]
    if pinned or (service.allowed.sum(axis=0) <= 1).all():
        groups = list(servers[:, None])
    tables = np.hstack([service.cost, unit_costs(model, evaluation.activity)[servers, None]])
    profiles = len(np.unique(tables, axis=0)) * len(fleet_of(model).kinds.names)
    rng, parts = random.Random(seed), []
    while groups:
        group = groups.pop()
        own = retailers[np.isin(server_of[retailers], group)]
        cells = min(profiles, len(group) * len(fleet_of(model).kinds.names)) * len(own) ** 2
        if len(group) > 1 and cells > TUNING.most_cells:
            nearest = group[model.service(group, group[[rng.randrange(len(group))]]).km.argsort()]
            groups += np.array_split(nearest, 2)
        elif len(own):
            parts.append((group, own))
    return parts


def routed(evaluation: Evaluation, run: Run) -> Evaluation:
    """Return the design with the routes of one run. They may be worse, or break rules."""
    model, design, activity = evaluation.model, evaluation.design, evaluation.activity
    parts = parts_of(evaluation, pinned=run.pinned, seed=run.seed)
    known, seconds = activity.timetable.routes(), run.clock.remaining
    stops = sum(len(own) for _, own in parts)

    def route(part: tuple[Ints, Ints]) -> list[Circuit]:
        servers, retailers = part
        instance, own = Instance(model, activity, *part), [r for r in known if r.home in servers]
        if instance.data is None:
            return own
        share = run.threads * seconds * len(retailers) / stops
        clock = Clock(min(share, run.clock.remaining), run.clock.stop)
        capacities = _Capacities(model, activity, servers, retailers)
        best = _solve(instance, instance.solution(own), capacities, run._replace(clock=clock))
        if len(parts) == 1:
            return instance.routes(best)
        # One part that has got worse should not hide the gains of the others.
        costs = pyvrp.CostEvaluator([0], 0, 0)
        is_better = costs.cost(best) <= costs.cost(instance.solution(own))
        return instance.routes(best) if is_better else own

    with ThreadPoolExecutor(run.threads) as pool:
        routes = joined(*pool.map(route, sorted(parts, key=lambda part: -len(part[1]))))
    found = Evaluation(model, with_routes(design, routes))
    # PyVRP seldom changes the kind of a whole van. Left open, each is chosen at its best.
    any_kind = tuple(route._replace(kind=-1) for route in routes)
    chosen = Activity(model.network, replace(found.design, routes=any_kind)).timetable.routes()
    other = Evaluation(model, replace(found.design, routes=joined(chosen)))
    return other if other.beats(None if found.violations else found) else found


def with_routes(design: Design, routes: tuple[Circuit, ...]) -> Design:
    """Give a design other routes, and each retailer on them the server of its route."""
    homes = {stop: route.home for route in routes if not route.is_full for stop in route.stops}
    servers, retailers = design.deliveries[:2]
    moved = [homes.get(*pair) for pair in zip(retailers.tolist(), servers.tolist(), strict=True)]
    return replace(design, deliveries=Flows.whole(moved, retailers), routes=routes)


def _servers(model: Model, design: Design) -> Ints:
    return np.concatenate([model.network.facilities, np.array(design.open_dcs, np.int64)])


class _Capacities:
    """The capacities of sites and tours that the routing of some retailers could overfill.

    Attributes:
        members: Capacity by server: whether the server's load counts against it.
        room: What each has left for those retailers, in one round.
    """

    def __init__(self, model: Model, activity: Activity, servers: Ints, retailers: Ints) -> None:
        network, design, size = model.network, activity.design, model.network.size
        sites = np.union1d(network.facilities, servers)
        source = np.arange(size)
        source[activity.supply.destinations] = activity.supply.origins
        for tour in design.tours:
            source[list(tour.stops)] = tour.home
        rows = [(servers == site) | (source[servers] == site) for site in sites]
        rows += [np.isin(servers, tour.stops) for tour in design.tours]
        free = (model.value("capacity") - activity.loads)[sites]
        room = np.concatenate([free, network.truck_capacity - activity.tours.loads])
        members: Bools = np.array(rows)
        demand = network.demand[retailers]
        room += members @ sums(activity.server_of[retailers], demand, size)[servers]
        binds = (room < demand.sum()) & members.any(axis=1) & ~members.all(axis=1)
        self.members, self.room = (
            members[binds],
            (room[binds] + network.load_slack) / network.rounds,
        )

    def excess(self, loads: Floats) -> float:
        return float((self.members @ loads - self.room).clip(min=0).sum())


def _solve(
    instance: Instance, warm: pyvrp.Solution, capacities: _Capacities, run: Run
) -> pyvrp.Solution:
    """Run PyVRP's iterated local search, with penalties that suit the scale of the data."""
    data, clock = instance.data, run.clock
    assert data is not None
    rng = pyvrp.RandomNumberGenerator(seed=run.seed % 2**32)
    load, time, distance = instance.penalties
    # PyVRP's own weight of waiting presumes that a unit of time costs about 1.
    nearness = search.NeighbourhoodParams(TUNING.wait_weight * time, TUNING.neighbours)
    neighbours = search.compute_neighbours(data, nearness)
    local_search = search.LocalSearch(data, rng, neighbours)
    for operator in search.OPERATORS:
        if operator.supports(data):
            local_search.add_operator(operator(data))
    limits = pyvrp.PenaltyParams(
        solutions_between_updates=TUNING.iterations_a_penalty_update,
        target_feasible=TUNING.feasible_share,
        min_penalty=min(instance.penalties) / _PENALTY_RANGE,
        max_penalty=_HIGHEST_PENALTY / data.num_clients,
    )
    penalties = _QuietPenalties(([load], time, distance), limits)
    step = with_kind_changes(local_search, instance, run.seed)
    step = _within(capacities, instance, step) if len(capacities.room) else step

    if run.start == "afresh":
        drawn = (pyvrp.Solution.make_random(data, rng) for _ in range(_DRAWS))
        warm = next((one for one in drawn if not capacities.excess(instance.served(one))), warm)
    first = step(warm, penalties.max_cost_evaluator(), exhaustive=True)
    # The shakes also tell how many iterations there is time for.
    shaken, began, shakes = first, clock.elapsed, math.ceil(data.num_clients / TUNING.stops_a_shake)
    for _ in range(shakes):
        shaken = shaken if clock.expired else step(shaken, penalties.cost_evaluator())
    first = shaken if run.start == "shaken" else first
    iterations = shakes * clock.remaining / max(clock.elapsed - began, 1e-6)
    history = iterations / (TUNING.iterations_a_history_entry * data.num_clients)
    params = pyvrp.IteratedLocalSearchParams(
        history_length=int(np.clip(history, 1, min(TUNING.longest_history, 5 * data.num_clients)))
    )
    stop = _until_idle(clock, TUNING.least_patience + TUNING.patience_a_stop * data.num_clients)
    algorithm = pyvrp.IteratedLocalSearch(data, penalties, step, first, params)
    return algorithm.run(stop, collect_stats=False).best


class _QuietPenalties(pyvrp.PenaltyManager):
    """Does not warn of a penalty at its limit: a set of DCs may well have no feasible routes."""

    def register(self, sol: pyvrp.Solution) -> None:
        self._prev_avg_violations = [math.inf] * len(self._prev_avg_violations)
        super().register(sol)


def _within(
    capacities: _Capacities, instance: Instance, local_search: search.SearchMethod
) -> search.SearchMethod:
    """PyVRP's depots have no capacity, so take back each step that overfills one further."""

    def excess(solution: pyvrp.Solution) -> float:
        return capacities.excess(instance.served(solution))

    def step(
        solution: pyvrp.Solution, cost_evaluator: pyvrp.CostEvaluator, exhaustive: bool = False
    ) -> pyvrp.Solution:
        found = local_search(solution, cost_evaluator, exhaustive)
        is_worse = (beyond := excess(found)) > 0 and beyond > excess(solution)
        return solution if is_worse and solution.is_complete() else found

    return step


def _until_idle(clock: Clock, patience: int) -> StoppingCriterion:
    least, idle = math.inf, 0

    def stop(best_cost: int) -> bool:
        nonlocal least, idle
        least, idle = (best_cost, 0) if best_cost < least else (least, idle + 1)
        return idle > patience or clock.expired

    return stop
