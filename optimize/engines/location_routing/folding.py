"""Fold direct supply into the costs of the DCs, where each has one plainly best facility."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints
from .plan import Plan, servers_of
from .problem import Problem
from .totals import build_plan, routes_of


class Folded(NamedTuple):
    """A problem with no supply, whose plans are those of the `original` at the same cost.

    A lane's cost for each unit has become a handling cost, and the rest a fixed cost.
    `facility_of` gives each site's lane.
    """

    original: Problem
    problem: Problem
    facility_of: Ints

    def unfold(self, plan: Plan) -> Plan:
        """Turn a plan for `problem` into the same plan for the `original`."""
        lanes = [(self.facility_of[dc], [dc]) for dc in plan.open_dcs]
        return build_plan(self.original, lanes, servers_of(self.problem, plan), routes_of(plan))


def fold_direct_supply(problem: Problem) -> Folded | None:
    """Return None unless supply is direct, and no DC's best facility depends on the loads.

    It does depend on them where a facility's capacity can bind, or where one lane is cheaper for a
    small load and another for a large one.
    """
    demand = problem.demand[problem.retailers].sum()
    capacity = problem.capacity[problem.facilities]
    if problem.supply != "direct" or (capacity + problem.load_slack < demand).any():
        return None
    supply = problem.direct_supply(problem.candidates)
    supplied = supply.allowed.any(axis=0)
    dcs = problem.candidates[supplied]
    empty = np.where(supply.allowed, supply.fixed_cost, np.inf)[:, supplied]
    full = empty + demand * supply.unit_cost[:, supplied]
    # Cost is linear in the load, so a lane that is best at both extremes is best between them.
    best = (empty == empty.min(axis=0)) & (full == full.min(axis=0))
    if not best.any(axis=0).all() or not np.isin(problem.must_open, dcs).all():
        return None
    rows = np.where(best, supply.km[:, supplied], np.inf).argmin(axis=0)
    lanes = rows, np.flatnonzero(supplied)
    fixed_cost, handling_cost = problem.fixed_cost.copy(), problem.handling_cost.copy()
    fixed_cost[dcs] += supply.fixed_cost[lanes]
    handling_cost[dcs] += supply.unit_cost[lanes]
    facility_of = np.full(len(problem.km), -1)
    facility_of[dcs] = problem.facilities[rows]
    folded = problem.unchecked(
        supply="none",
        inbound_rate=0.0,
        candidates=dcs,
        fixed_cost=fixed_cost,
        handling_cost=handling_cost,
    )
    return Folded(problem, folded, facility_of)
