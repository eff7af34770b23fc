"""A dual bound at any size, by Lagrangian relaxation of "each retailer has exactly one server".

Each retailer gets a multiplier, which acts as a price. A site is worth its own cost, less what it
saves those who would pay less there than their price. The best sites, plus all the prices, cost no
more than any plan. Capacities are ignored, and a DC pays only for its shortest legs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depotwise.config.kernel import kernel

from ....model.arrays import Floats, blocks
from ...clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from .costs import ShiftedCosts
from .grouped_benders import solve_by_groups
from .neighbours import Neighbours, list_neighbours
from .rounding import PrimalHeuristic, plan_of_sites, round_sites
from .site_choice import SiteChooser
from .tuning import GROUPS, SUBGRADIENT, TOLERANCES


class LagrangianBound(NamedTuple):
    """The best bound that the subgradient method reached."""

    bound: float
    multipliers: Floats  #: By retailer.
    penalty: Floats  #: By candidate: the least that opening it adds to `bound`.
    dc_price: float  #: The dual of the number of DCs.


def lagrangian_bound(costs: ShiftedCosts, incumbent: Incumbent, clock: Clock) -> LagrangianBound:
    """Raise the incumbent's bound by subgradient steps, and return the best multipliers found."""
    problem, near, tuning = costs.problem, list_neighbours(costs, clock), SUBGRADIENT
    own_cost = costs.sites + _cheapest_visits(problem)
    choose = SiteChooser(problem)
    prices = _first_prices(problem, near)
    scale, factor, stalled = _step_scales(near, prices), tuning.first_factor, 0
    if _has_crowds(problem) and (solved := solve_by_groups(problem, near, own_cost, clock)):
        prices, factor = solved.multipliers, tuning.last_factor
        rounded = plan_of_sites(problem, round_sites(problem, solved.opened))
        PrimalHeuristic(incumbent).offer(rounded)
    best = LagrangianBound(-np.inf, prices, np.zeros(len(own_cost)), 0.0)
    direction = np.zeros(len(prices))
    for _ in range(tuning.most_steps):
        worth = own_cost.copy()
        _subtract_savings(near, prices, worth)
        choice = choose(worth)
        size = float(prices.sum() + abs(worth[choice.chosen]).sum())
        bound = float(problem.base_cost + prices.sum() + choice.total)
        bound -= TOLERANCES.long_sum_rounding * size
        stalled = 0 if bound > best.bound + tuning.least_gain * abs(bound) else stalled + 1
        if bound > best.bound:
            best = LagrangianBound(bound, prices, choice.penalty, choice.dc_price)
            incumbent.raise_bound(bound)
        if stalled == tuning.patience:
            factor, stalled = factor / 2, 0
        subgradient = np.ones(len(prices))
        _subtract_servers(near, prices, choice.chosen, subgradient)
        direction += tuning.newest_weight * (subgradient - direction)
        direction[(prices >= near.ceiling) & (direction > 0)] = 0
        length = float((scale * np.square(direction)).sum())
        has_converged = factor < tuning.last_factor or length < TOLERANCES.zero
        if has_converged or incumbent.settled or clock.expired:
            break
        target = tuning.furthest_target * max(best.bound, prices.sum() / 2)
        if incumbent.plan is not None:
            target = min(incumbent.plan.objective, target)
        rise = max(target - best.bound, tuning.nearest_target * target)
        step = factor * rise / max(length, tuning.least_length)
        prices = np.clip(prices + step * scale * direction, 0, near.ceiling)
    return best


def prepare() -> None:
    """Compile the kernels."""
    near = Neighbours(np.zeros((0, 0), np.int32), np.zeros((0, 0)), np.zeros(0))
    _subtract_savings(near, np.zeros(0), np.zeros(0))
    _subtract_servers(near, np.zeros(0), np.zeros(0, np.bool_), np.zeros(0))


def _has_crowds(problem: Problem) -> bool:
    """Whether retailers so outnumber the candidates that subgradient steps would be slow."""
    count = len(problem.candidates)
    fewest = max(GROUPS.retailers_per_candidate * count, GROUPS.fewest_retailers)
    return 0 < count <= GROUPS.most_candidates and len(problem.retailers) >= fewest


def _first_prices(problem: Problem, near: Neighbours) -> Floats:
    """Guess that a retailer's server is about as near as an even share of the sites allows."""
    rank = 1 + len(problem.candidates) // max(2 * problem.max_dcs, 1)
    nearest = near.cost[:, : rank + 1]
    guess = nearest.max(axis=1, where=np.isfinite(nearest), initial=0)
    return np.asarray(np.minimum(guess, near.ceiling))


def _step_scales(near: Neighbours, prices: Floats) -> Floats:
    """Give longer steps to retailers whose costs differ more by server, such as large ones."""
    spread = prices - np.minimum(near.cost[:, :1].min(axis=1, initial=np.inf), prices)
    if not spread.any():
        return np.ones(len(prices))
    ratio = SUBGRADIENT.widest_ratio
    return np.asarray(np.clip(spread / spread.mean(), 1 / ratio, ratio))


def _cheapest_visits(problem: Problem) -> Floats:
    """Half of the shortest leg into each candidate and out of it: no two DCs share these halves."""
    if problem.supply != "tours":
        return np.zeros(len(problem.candidates))
    stops = problem.servers
    leaving, entering = np.zeros(len(stops)), np.full(len(stops), np.inf)
    for block in blocks(len(stops), len(stops)):
        starts = stops[block, None]
        cost = np.where(starts == stops, np.inf, problem.truck_legs(starts, stops).cost)
        leaving[block], entering = cost.min(axis=1), np.minimum(entering, cost.min(axis=0))
    both = (leaving + entering)[: len(problem.candidates)]
    return np.where(np.isfinite(both), both / 2, 0)


@kernel
def _subtract_savings(near: Neighbours, prices: Floats, worth: Floats) -> None:
    """Lower each candidate's `worth` by what it saves the retailers, against their prices."""
    for retailer in range(len(prices)):
        for rank in range(near.cost.shape[1]):
            saving = prices[retailer] - near.cost[retailer, rank]
            if saving <= 0:
                break
            worth[near.sites[retailer, rank]] -= saving


@kernel
def _subtract_servers(
    near: Neighbours, prices: Floats, chosen: NDArray[np.bool_], unserved: Floats
) -> None:
    """Lower each retailer's entry by 1 for each chosen candidate that is below its price."""
    for retailer in range(len(prices)):
        for rank in range(near.cost.shape[1]):
            if near.cost[retailer, rank] >= prices[retailer]:
                break
            if chosen[near.sites[retailer, rank]]:
                unserved[retailer] -= 1
