"""The stages of a proof, from the cheapest to the strongest."""

import math

import numpy as np

from ..arrays import Floats
from ..clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from . import lagrangian
from .costs import ShiftedCosts
from .cuts import max_flow
from .formulation import Formulation
from .lagrangian import LagrangianBound, lagrangian_bound
from .legs import LegList, free_supplier, list_legs, no_legs
from .presolving import greatest_loads
from .tree import Tree
from .tuning import STAGES


def prepare(problem: Problem | None = None) -> None:
    """Compile the kernels that a problem needs, so that compiling uses none of a time limit."""
    lagrangian.prepare()
    max_flow.prepare()


def begin_proof(problem: Problem, incumbent: Incumbent, clock: Clock) -> Tree | None:
    """Raise the incumbent's bound at the root, and return a tree that can finish the proof.

    `problem` must be presolved. There is no tree if the incumbent is settled, the clock has run
    out, or the problem is too large.
    """
    costs = ShiftedCosts(problem)
    if _pairs(problem) <= STAGES.most_pairs and problem.supply != "direct":
        stops = problem.servers[: None if problem.supply == "tours" else 0]
        incumbent.find_step(
            problem.service_cost(problem.servers),
            problem.truck_legs(stops[:, None], stops).cost,
            np.append(problem.site_cost[problem.candidates], problem.base_cost),
        )
    relaxed = lagrangian_bound(costs, incumbent, clock.share(STAGES.lagrangian_share))
    hopeful = relaxed.bound + relaxed.penalty < incumbent.cutoff
    problem = problem.but(candidates=problem.candidates[hopeful])
    if incumbent.settled or clock.expired or _pairs(problem) > STAGES.most_pairs:
        return None
    service = _service(costs, relaxed, incumbent.cutoff)
    service = service[:, np.append(hopeful, np.ones(len(problem.facilities), np.bool_))]
    if np.isinf(service).all(axis=1).any():
        incumbent.raise_bound(np.inf)
        return None
    supplier = free_supplier(problem) if problem.supply == "tours" else -1
    legs = list_legs(problem) if supplier is None else no_legs(problem)
    cost = incumbent.plan.objective if incumbent.plan else _rough_cost(problem, service, legs)
    # A power of 2 scales exactly.
    scale = 2.0 ** round(
        math.log2(STAGES.usual_cost * (len(service) + problem.max_dcs + 1) / (cost or 1))
    )
    lanes = costs.lane_cost[:, hopeful], costs.lane_unit_cost[:, hopeful]
    model = Formulation(problem, service, costs.sites[hopeful], lanes, legs, supplier, scale)
    return Tree(model, relaxed.multipliers, incumbent, clock)


def _pairs(problem: Problem) -> int:
    stops = len(problem.candidates) + len(problem.facilities)
    return stops * max(stops, len(problem.retailers))


def _service(costs: ShiftedCosts, relaxed: LagrangianBound, cutoff: float) -> Floats:
    """Price each retailer at each stop; infinite where no plan below the cutoff serves it so."""
    problem, service = costs.problem, costs.service()
    penalty = np.pad(relaxed.penalty, (0, len(problem.facilities)))
    barred = (
        relaxed.bound + penalty + np.maximum(service - relaxed.multipliers[:, None], 0) >= cutoff
    )
    barred |= problem.demand[problem.retailers, None] > greatest_loads(problem)
    service[barred & (problem.retailers[:, None] != problem.servers)] = np.inf
    return service


def _rough_cost(problem: Problem, service: Floats, legs: LegList) -> float:
    """The size of a plan's cost, for scaling where there is no incumbent."""
    dearest = service.max(axis=1, where=np.isfinite(service), initial=0).sum()
    each_dc = legs.cost.max(initial=0) + abs(problem.site_cost).max()
    return float(dearest + problem.max_dcs * each_dc)
