"""Let two designs share the van routes of the servers that they have in common.

Two searches of the same routes end a little apart, and that difference is no saving.
"""

from dataclasses import replace

import numpy as np

from ..model.arrays import Floats, sums
from ..model.design import Design, circuits, joined
from ..model.evaluation import Evaluation


def with_routes_of(lender: Design, own: Evaluation) -> Evaluation:
    """Give each server the lender's routes, where they cost less and break no further rule.

    They lose the stops that the server does not have here. Its other stops keep their own routes.
    """
    server_of = own.activity.server_of.tolist()
    lent = circuits(
        route._replace(stops=tuple(stop for stop in route.stops if server_of[stop] == route.home))
        for route in lender.routes
    )
    taken = {stop for route in lent for stop in route.stops}
    rest = [
        route._replace(stops=tuple(stop for stop in route.stops if stop not in taken))
        for route in own.design.routes
    ]
    trial = Evaluation(own.model, replace(own.design, routes=joined(lent, rest)))
    is_better = _van_costs(trial) < _van_costs(own)
    for breach in trial.violations:
        fresh = np.setdiff1d(breach.sites, own.breaking(breach.rule)).astype(np.int64)
        is_better[fresh] = is_better[own.activity.server_of[fresh]] = False
    if not is_better.any():
        return own
    routes = [route for route in trial.design.routes if is_better[route.home]]
    routes += [route for route in own.design.routes if not is_better[route.home]]
    return Evaluation(own.model, replace(own.design, routes=circuits(routes)))


def _van_costs(evaluation: Evaluation) -> Floats:
    """What the vans of each site cost."""
    vans = evaluation.activity.vans
    costs = vans.total(evaluation.running_costs("van_legs"))
    return sums(vans.homes, costs, evaluation.model.network.size)
