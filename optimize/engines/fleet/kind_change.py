"""Now and then give a route another kind of van before PyVRP's local search, which seldom does.

A larger van pays only once it has taken over another route, and that is too many moves at once.
"""

import math
import random

import pyvrp
from pyvrp.search import SearchMethod

from .instance import Instance
from .tuning import TUNING


def with_kind_changes(step: SearchMethod, instance: Instance, seed: int) -> SearchMethod:
    rng = random.Random(seed)

    def changing(
        solution: pyvrp.Solution, cost_evaluator: pyvrp.CostEvaluator, exhaustive: bool = False
    ) -> pyvrp.Solution:
        if not exhaustive and rng.random() < TUNING.kind_changes:
            solution = _changed(solution, instance, rng)
        return step(solution, cost_evaluator, exhaustive)

    return changing


def _changed(solution: pyvrp.Solution, instance: Instance, rng: random.Random) -> pyvrp.Solution:
    """Leave out the stops that the new van cannot take, and for a larger one a route nearby too.

    The local search inserts them again.
    """
    data, routes = instance.data, solution.routes()
    assert data is not None
    route, types = routes.pop(rng.randrange(len(routes))), data.vehicle_types()
    old = types[route.vehicle_type()]
    others = [at for at, one in enumerate(types) if one.start_depot == old.start_depot]
    others.remove(route.vehicle_type())
    if not (others and (own := _clients(route))):
        return solution
    new = rng.choice(others)
    if routes and types[new].capacity >= old.capacity:
        near = instance.closeness[rng.choice(own)]
        routes.remove(min(routes, key=lambda r: near[_clients(r)].min(initial=math.inf)))
    if len(alike := [r for r in routes if r.vehicle_type() == new]) == types[new].num_available:
        routes.remove(rng.choice(alike))
    kept, room = [], types[new].capacity[0]
    for client in own:
        load = data.client(client).delivery[0]
        if instance.admitted[new][client] and load <= room:
            kept.append(client)
            room -= load
    return pyvrp.Solution(data, [*routes, *([pyvrp.Route(data, kept, new)] if kept else [])])


def _clients(route: pyvrp.Route) -> list[int]:
    """Of all its trips, any of which may be empty."""
    return [call.idx for call in route if call.is_client()]
