"""The stages of a proof, from the cheapest to the strongest."""

import math

import numpy as np

from ..arrays import SLACK, Floats
from ..clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from . import flow, lagrangian
from .lagrangian import Prices, price_retailers
from .legs import Legs, free_supplier, list_legs, no_legs
from .model import Model
from .tree import Tree

#: The tree is tried up to this many pairs of a retailer and a stop, or of two stops.
_MOST_PAIRS = 4_000_000


def prepare() -> None:
    """Compile the kernels, so that compiling uses none of a time limit."""
    lagrangian.prepare()
    flow.prepare()


def begin_proof(problem: Problem, record: Incumbent, clock: Clock) -> Tree | None:
    """Raise the record's bound by the quick method, and return a tree that can finish the proof.

    There is none if the record is settled, the clock has run out, or the problem is too large.
    """
    if _pairs(problem) <= _MOST_PAIRS:
        stops = np.append(problem.candidates, problem.facilities)
        km = problem.km[np.ix_(stops, stops)]
        record.find_step(
            problem.service_cost(stops),
            problem.tour_rate * km[np.isfinite(km)],
            np.append(problem.site_cost[problem.candidates], problem.base_cost),
        )
    prices = price_retailers(problem, record, clock.share(0.5))
    hopeful = prices.bound + prices.penalty < record.cutoff
    problem = problem.but(candidates=problem.candidates[hopeful])
    if record.settled or clock.expired or _pairs(problem) > _MOST_PAIRS:
        return None
    service = _service(problem, prices._replace(penalty=prices.penalty[hopeful]), record.cutoff)
    if np.isinf(service).all(axis=1).any():
        record.raise_bound(np.inf)
        return None
    supplier = free_supplier(problem)
    legs = list_legs(problem) if supplier is None else no_legs(problem)
    cost = record.plan.objective if record.plan else _rough_cost(problem, service, legs)
    # HiGHS's tolerances are absolute, and suit terms of about 100. A power of 2 scales exactly.
    scale = 2.0 ** round(math.log2(100 * (len(service) + problem.max_dcs + 1) / (cost or 1)))
    return Tree(Model(problem, service, legs, supplier, scale), prices.retailers, record, clock)


def _pairs(problem: Problem) -> int:
    stops = len(problem.candidates) + len(problem.facilities)
    return stops * max(stops, len(problem.retailers))


def _service(problem: Problem, prices: Prices, cutoff: float) -> Floats:
    """Price each retailer at each stop; infinite where no plan below the cutoff serves it so."""
    stops = np.append(problem.candidates, problem.facilities)
    service = np.ascontiguousarray(problem.service_cost(stops).T)
    penalty = np.pad(prices.penalty, (0, len(problem.facilities)))
    barred = prices.bound + penalty + np.maximum(service - prices.retailers[:, None], 0) >= cutoff
    room = problem.capacity[stops]
    room[: len(problem.candidates)] = room[: len(problem.candidates)].clip(
        0, problem.truck_capacity
    )
    barred |= problem.demand[problem.retailers, None] > room + SLACK
    service[barred & (problem.retailers[:, None] != stops)] = np.inf
    return service


def _rough_cost(problem: Problem, service: Floats, legs: Legs) -> float:
    dearest = service.max(axis=1, where=np.isfinite(service), initial=0).sum()
    each_dc = problem.tour_rate * legs.km.max(initial=0) + abs(problem.site_cost).max()
    return float(dearest + problem.max_dcs * each_dc)
