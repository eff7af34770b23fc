"""The stages of a proof, from the cheapest to the strongest."""

import math
from functools import partial

import numpy as np

from ....model.arrays import Bools, Floats, blocks
from ...clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from . import grouped_benders, lagrangian, max_flow
from .costs import ShiftedCosts
from .first_order import Domain, FlowTree, StopNetwork
from .first_order.network import Point
from .formulation import Formulation
from .lagrangian import LagrangianBound, lagrangian_bound
from .legs import LegList, free_supplier, has_tours, list_legs, no_legs
from .presolving import greatest_loads
from .rounding import Improver
from .tree import Tree
from .tuning import STAGES


def prepare(problem: Problem | None = None) -> None:
    """Compile the kernels that every proof needs, so that compiling uses none of a time limit."""
    lagrangian.prepare()
    grouped_benders.prepare()
    max_flow.prepare()


def needs_first_order(problem: Problem) -> bool:
    """Whether a proof may use the flow relaxation. A small one is done before that is compiled."""
    size = len(problem.retailers) * len(problem.servers) * problem.max_dcs
    is_sized = size > STAGES.least_flow_size and _suits_a_tree(problem)
    return is_sized and (has_tours(problem) or problem.has_loads)


def begin_proof(problem: Problem, incumbent: Incumbent, clock: Clock) -> Tree | FlowTree | None:
    """Raise the incumbent's bound by the Lagrangian, and return a tree that can finish the proof.

    `problem` must be presolved. There is no tree if the incumbent is settled, the clock has run
    out, or the problem is too large.
    """
    uses_flows = incumbent.plan is not None and needs_first_order(problem)
    if _suits_a_tree(problem) and problem.supply != "direct":
        stops = problem.servers[: None if problem.supply == "tours" else 0]
        incumbent.find_step(
            problem.service_cost(problem.servers),
            problem.truck_legs(stops[:, None], stops).cost,
            np.append(problem.site_cost[problem.candidates], problem.base_cost),
        )
    costs = ShiftedCosts(problem)
    share = STAGES.lagrangian_share if _suits_a_tree(problem) else STAGES.lone_lagrangian_share
    relaxed = lagrangian_bound(costs, incumbent, clock.share(share))
    not_fixed_out = relaxed.bound + relaxed.penalty < incumbent.cutoff
    left = problem.unchecked(candidates=problem.candidates[not_fixed_out])
    if incumbent.settled or clock.expired or not _suits_a_tree(left):
        return None
    if uses_flows:
        network = StopNetwork(costs, not_fixed_out)
        finish = partial(_finish_leaf, network, relaxed, incumbent, clock)
        # The integer program knows every rule, and is the better tree while it stays small.
        is_small = _pairs(left) <= STAGES.most_side_rule_pairs
        branches = not (_has_side_rules(problem) and is_small)
        return FlowTree(network, relaxed, incumbent, clock, finish, branches=branches)
    model = _formulate(costs, relaxed, not_fixed_out, incumbent)
    if model is None:
        incumbent.raise_bound(np.inf)
        return None
    return Tree(model, relaxed.multipliers, incumbent, clock, incumbent.bound)


def _suits_a_tree(problem: Problem) -> bool:
    return _pairs(problem) <= STAGES.most_pairs and len(problem.retailers) <= STAGES.most_retailers


def _has_side_rules(problem: Problem) -> bool:
    """Whether the problem has rules that the flow relaxation keeps only in part."""
    return problem.has_loads or min(problem.max_tour_km, problem.max_tour_minutes) < np.inf


def _finish_leaf(
    network: StopNetwork,
    relaxed: LagrangianBound,
    incumbent: Incumbent,
    clock: Clock,
    domain: Domain,
    point: Point,
    bound: float,
    rest: float,
    improve: Improver | None,
) -> None:
    """Settle a leaf of the flow tree by the integer program, on the sites and edges left in it."""
    count = network.candidates
    model = _formulate(network.costs, relaxed, domain.may_open[:count], incumbent)
    if model is None:
        return
    stops, legs = np.flatnonzero(domain.may_open), model.legs
    model.lower[model.opens] = domain.must_open[stops[: model.count]]
    if model.supplier is None:
        model.lower[model.tours] = domain.fewest_tours
        model.upper[model.tours] = domain.most_tours
        usable = np.zeros((network.stops, network.stops), np.bool_)
        usable[network.tail[domain.edges], network.head[domain.edges]] = True
        model.upper[model.drives] = (usable | usable.T)[stops[legs.tail], stops[legs.head]]
    prices = point.prices[: network.retailers].astype(np.float64)
    Tree(model, prices, incumbent, clock, bound, rest).run(improve)


def _formulate(
    costs: ShiftedCosts, relaxed: LagrangianBound, kept: Bools, incumbent: Incumbent
) -> Formulation | None:
    """Write the integer program for the `kept` candidates; None if they leave a retailer out."""
    problem = costs.problem.unchecked(candidates=costs.problem.candidates[kept])
    service = _service(costs, relaxed, kept, incumbent.cutoff)
    if np.isinf(service).all(axis=1).any():
        return None
    supplier = free_supplier(costs.problem) if problem.supply == "tours" else -1
    legs = list_legs(problem) if supplier is None else no_legs(problem)
    cost = incumbent.plan.objective if incumbent.plan else _rough_cost(problem, service, legs)
    terms = len(service) + problem.max_dcs + 1
    scale = 2.0 ** round(math.log2(STAGES.usual_cost * terms / (cost or 1)))  # That is exact.
    lanes = costs.lane_cost[:, kept], costs.lane_unit_cost[:, kept]
    return Formulation(problem, service, costs.sites[kept], lanes, legs, supplier, scale)


def _pairs(problem: Problem) -> int:
    stops = len(problem.candidates) + len(problem.facilities)
    return stops * max(stops, len(problem.retailers))


def _service(costs: ShiftedCosts, relaxed: LagrangianBound, kept: Bools, cutoff: float) -> Floats:
    """Retailer by kept stop; infinite where no plan below the cutoff has that service."""
    problem = costs.problem
    stops = np.append(kept, np.ones(len(problem.facilities), np.bool_))
    service = np.empty((len(problem.retailers), stops.sum()))
    for block in blocks(len(service), len(stops)):
        service[block] = costs.service(block)[:, stops]
    if_open = relaxed.bound + np.pad(relaxed.penalty, (0, len(problem.facilities)))[stops]
    barred = if_open + np.maximum(service - relaxed.multipliers[:, None], 0) >= cutoff
    barred |= problem.demand[problem.retailers, None] > greatest_loads(problem)[stops]
    service[barred & (problem.retailers[:, None] != problem.servers[stops])] = np.inf
    return service


def _rough_cost(problem: Problem, service: Floats, legs: LegList) -> float:
    """The size of a plan's cost, for scaling where there is no incumbent."""
    dearest = service.max(axis=1, where=np.isfinite(service), initial=0).sum()
    each_dc = legs.cost.max(initial=0) + abs(problem.site_cost).max()
    return float(dearest + problem.max_dcs * each_dc)
