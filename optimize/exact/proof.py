"""The stages of a proof, from the cheapest to the strongest."""

import math

import numpy as np

from ..arrays import Floats
from ..clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from . import flow, lagrangian
from .costs import ShiftedCosts
from .lagrangian import Prices, price_retailers
from .legs import LegList, free_supplier, list_legs, no_legs
from .model import Model
from .presolve import greatest_loads
from .tree import Tree

#: The tree is tried up to this many pairs of a retailer and a stop, or of two stops.
_MOST_PAIRS = 4_000_000


def prepare(problem: Problem | None = None) -> None:
    """Compile the kernels that a problem needs, so that compiling uses none of a time limit."""
    lagrangian.prepare()
    flow.prepare()


def begin_proof(problem: Problem, record: Incumbent, clock: Clock) -> Tree | None:
    """Raise the record's bound by the quick method, and return a tree that can finish the proof.

    There is none if the record is settled, the clock has run out, or the problem is too large.
    """
    costs = ShiftedCosts(problem)
    if _pairs(problem) <= _MOST_PAIRS and problem.supply != "direct":
        stops = problem.servers[: None if problem.supply == "tours" else 0]
        record.find_step(
            problem.service_cost(problem.servers),
            problem.truck_legs(stops[:, None], stops).cost,
            np.append(problem.site_cost[problem.candidates], problem.base_cost),
        )
    prices = price_retailers(costs, record, clock.share(0.5))
    hopeful = prices.bound + prices.penalty < record.cutoff
    problem = problem.but(candidates=problem.candidates[hopeful])
    if record.settled or clock.expired or _pairs(problem) > _MOST_PAIRS:
        return None
    service = _service(costs, prices, record.cutoff)
    service = service[:, np.append(hopeful, np.ones(len(problem.facilities), np.bool_))]
    if np.isinf(service).all(axis=1).any():
        record.raise_bound(np.inf)
        return None
    supplier = free_supplier(problem) if problem.supply == "tours" else -1
    legs = list_legs(problem) if supplier is None else no_legs(problem)
    cost = record.plan.objective if record.plan else _rough_cost(problem, service, legs)
    # HiGHS's tolerances are absolute, and suit terms of about 100. A power of 2 scales exactly.
    scale = 2.0 ** round(math.log2(100 * (len(service) + problem.max_dcs + 1) / (cost or 1)))
    lanes = costs.lane_cost[:, hopeful], costs.lane_unit_cost[:, hopeful]
    model = Model(problem, service, costs.sites[hopeful], lanes, legs, supplier, scale)
    return Tree(model, prices.retailers, record, clock)


def _pairs(problem: Problem) -> int:
    stops = len(problem.candidates) + len(problem.facilities)
    return stops * max(stops, len(problem.retailers))


def _service(costs: ShiftedCosts, prices: Prices, cutoff: float) -> Floats:
    """Price each retailer at each stop; infinite where no plan below the cutoff serves it so."""
    problem, service = costs.problem, costs.service()
    penalty = np.pad(prices.penalty, (0, len(problem.facilities)))
    barred = prices.bound + penalty + np.maximum(service - prices.retailers[:, None], 0) >= cutoff
    barred |= problem.demand[problem.retailers, None] > greatest_loads(problem)
    service[barred & (problem.retailers[:, None] != problem.servers)] = np.inf
    return service


def _rough_cost(problem: Problem, service: Floats, legs: LegList) -> float:
    dearest = service.max(axis=1, where=np.isfinite(service), initial=0).sum()
    each_dc = legs.cost.max(initial=0) + abs(problem.site_cost).max()
    return float(dearest + problem.max_dcs * each_dc)
