"""A bound at any size, from pricing the rule that each retailer has exactly one server.

With a price for each retailer, a site is worth its own cost less what it saves those who would pay
less there than their price. The best sites, plus all the prices, cost no more than any plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config.kernel import kernel
from ..arrays import Floats, Ints, blocks
from ..clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from .costs import ShiftedCosts

_MOST_NEIGHBOURS = 30_000_000
_BLOCK = 2_000_000
_MOST_STEPS = 3000
_PATIENCE = 20
_LEAST_STRIDE = 1e-3


class Prices(NamedTuple):
    """A bound, the price of each retailer, and the least that opening each candidate adds to it."""

    bound: float
    retailers: Floats
    penalty: Floats
    chosen: Ints


class _Neighbours(NamedTuple):
    """Each retailer's cheapest candidates in order. No other server costs less than `ceiling`."""

    sites: NDArray[np.int32]
    cost: Floats
    ceiling: Floats


def price_retailers(costs: ShiftedCosts, record: Incumbent, clock: Clock) -> Prices:
    """Raise the record's bound by subgradient steps, and return the best prices found."""
    problem, near = costs.problem, _neighbours(costs, clock)
    own_cost = costs.sites + _cheapest_visits(problem)
    choose = _Chooser(problem)
    prices = _first_prices(problem, near)
    best = Prices(-np.inf, prices, np.zeros(len(own_cost)), problem.must_open)
    direction = np.zeros(len(prices))
    stride, stalled = 1.0, 0
    for _ in range(_MOST_STEPS):
        worth = own_cost.copy()
        _subtract_savings(near, prices, worth)
        chosen = choose(worth)
        bound = float(problem.base_cost + prices.sum() + worth[chosen].sum())
        bound -= 1e-12 * float(prices.sum() + abs(worth[chosen]).sum())  # Rounding errors.
        stalled = 0 if bound > best.bound + 1e-7 * abs(bound) else stalled + 1
        if bound > best.bound:
            best = Prices(bound, prices, choose.penalty(worth, chosen), problem.candidates[chosen])
            record.raise_bound(bound)
        if stalled == _PATIENCE:
            stride, stalled = stride / 2, 0
        unserved = np.ones(len(prices))
        _subtract_servers(near, prices, chosen, unserved)
        # Averaging with earlier directions damps the zigzag of plain subgradient steps.
        direction = 0.3 * unserved + 0.7 * direction
        direction[(prices >= near.ceiling) & (direction > 0)] = 0
        length = float(np.square(direction).sum())
        if record.settled or clock.expired or stride < _LEAST_STRIDE or length < 1e-9:
            break
        hoped = 1.1 * max(best.bound, prices.sum() / 2)
        if record.plan is not None:
            hoped = min(record.plan.objective, hoped)
        step = 0.3 * stride * max(hoped - best.bound, 1e-4 * hoped) / max(length, 0.1)
        prices = np.clip(prices + step * direction, 0, near.ceiling)
    return best


def prepare() -> None:
    near = _Neighbours(np.zeros((0, 0), np.int32), np.zeros((0, 0)), np.zeros(0))
    _subtract_savings(near, np.zeros(0), np.zeros(0))
    _subtract_servers(near, np.zeros(0), np.zeros(0, np.bool_), np.zeros(0))


def _neighbours(costs: ShiftedCosts, clock: Clock) -> _Neighbours:
    """Work in blocks and keep only the nearer sites, so that memory stays well below the matrix."""
    problem = costs.problem
    retailers, count = problem.retailers, len(problem.candidates)
    width = min(count, _MOST_NEIGHBOURS // max(len(retailers), 1))
    if problem.max_moved is None:
        width = min(width, 200 + 6 * count // max(problem.min_dcs, 1))
    shape = (len(retailers), width)
    near = _Neighbours(np.zeros(shape, np.int32), np.full(shape, np.inf), np.zeros(len(retailers)))
    size = max(_BLOCK // max(count, 1), 1)
    for start in range(0, len(retailers), size):
        if clock.expired:  # The rest keep a ceiling of 0, and so add nothing to the bound.
            break
        block = slice(start, start + size)
        cost, direct = np.split(costs.service(block), [count], axis=1)
        near.ceiling[block] = direct.min(axis=1, initial=np.inf)
        sites = np.broadcast_to(np.arange(count), cost.shape)
        if width < count:
            sites = np.argpartition(cost, width, axis=1)[:, : width + 1]
            cost = np.take_along_axis(cost, sites, axis=1)
            near.ceiling[block] = np.minimum(near.ceiling[block], cost[:, width])
        order = np.argsort(cost[:, :width], axis=1, kind="stable")
        near.sites[block] = np.take_along_axis(sites, order, axis=1)
        near.cost[block] = np.take_along_axis(cost, order, axis=1)
    return near


def _first_prices(problem: Problem, near: _Neighbours) -> Floats:
    """Guess that a retailer's server is about as near as an even share of the sites allows."""
    rank = 1 + len(problem.candidates) // max(2 * problem.max_dcs, 1)
    nearest = near.cost[:, : rank + 1]
    guess = nearest.max(axis=1, where=np.isfinite(nearest), initial=0)
    return np.asarray(np.minimum(guess, near.ceiling))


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


class _Chooser:
    """Picks the sites of least total worth. The rules form a matroid, so greed is exact."""

    def __init__(self, problem: Problem) -> None:
        self._forced = np.isin(problem.candidates, problem.must_open)
        self._new = ~np.isin(problem.candidates, problem.current_dcs)
        self._fewest, self._most = problem.min_dcs, problem.max_dcs
        self._most_new = self._most if problem.max_moved is None else problem.max_moved

    def __call__(self, worth: Floats) -> NDArray[np.bool_]:
        order = np.argsort(np.where(self._forced, -np.inf, worth), kind="stable")
        new = self._new[order]
        order = order[~new | (np.cumsum(new) <= self._most_new)]
        wanted = int((self._forced[order] | (worth[order] < 0)).sum())
        chosen = np.zeros(len(worth), np.bool_)
        chosen[order[: min(max(wanted, self._fewest), self._most)]] = True
        return chosen

    def penalty(self, worth: Floats, chosen: NDArray[np.bool_]) -> Floats:
        """A site that is forced in replaces at best the worst chosen one, or nothing."""
        nothing = 0 if chosen.sum() < self._most else -np.inf
        replaced = worth[chosen & ~self._forced].max(initial=nothing)
        return np.where(chosen, 0, np.maximum(worth - replaced, 0))


@kernel
def _subtract_savings(near: _Neighbours, prices: Floats, worth: Floats) -> None:
    for retailer in range(len(prices)):
        for rank in range(near.cost.shape[1]):
            saving = prices[retailer] - near.cost[retailer, rank]
            if saving <= 0:
                break
            worth[near.sites[retailer, rank]] -= saving


@kernel
def _subtract_servers(
    near: _Neighbours, prices: Floats, chosen: NDArray[np.bool_], unserved: Floats
) -> None:
    for retailer in range(len(prices)):
        for rank in range(near.cost.shape[1]):
            if near.cost[retailer, rank] >= prices[retailer]:
                break
            if chosen[near.sites[retailer, rank]]:
                unserved[retailer] -= 1
