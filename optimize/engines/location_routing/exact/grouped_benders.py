"""The best Lagrange multipliers for very many retailers, by Benders decomposition in groups.

Given how far each candidate is open, a retailer's price is the cost at which its cheapest
candidates add up to one whole DC. It pays at least that price, less what open sites save it. The
master program sums these cuts over the retailers that share a cheapest candidate, so its size does
not grow with their number. Its duals then weigh the prices of all rounds into multipliers.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from depotwise.config.kernel import kernel

from ....model.arrays import Floats, Ints
from ...clock import Clock
from ..problem import Problem
from .neighbours import Neighbours
from .tuning import GROUPS, STAGES, TOLERANCES

_WHOLE = 1 - TOLERANCES.integrality


class GroupSolution(NamedTuple):
    """The master program's last solution. No bound rests on its being right."""

    multipliers: Floats  #: By retailer, and no higher than its ceiling.
    opened: Floats  #: By candidate.


def solve_by_groups(
    problem: Problem, near: Neighbours, site_cost: Floats, clock: Clock
) -> GroupSolution | None:
    """Return None if the clock runs out before the first solution, or HiGHS finds none."""
    count, group = len(site_cost), near.sites[:, 0].astype(np.int64)
    dearest = near.cost.max(axis=1, where=np.isfinite(near.cost), initial=0)
    # A retailer that must have a DC still needs a finite price: more than any DC could cost it.
    unserved = 2 * dearest + abs(site_cost).max()
    near = near._replace(ceiling=np.where(np.isfinite(near.ceiling), near.ceiling, unserved))
    scale = STAGES.usual_cost * count / (float(near.ceiling.sum()) or 1.0)
    master = _Master(problem, scale * site_cost)
    point = np.full(count, min(max(problem.min_dcs, 1) / count, 1.0))
    rounds: list[tuple[Floats, Ints]] = []
    solution, duals, least_cost = None, np.zeros(0), np.inf
    while len(rounds) < GROUPS.most_rounds and not clock.expired:
        prices, savings = np.zeros(len(group)), np.zeros((count, count))
        _price(near, point, prices, savings)
        paid, savings = scale * np.bincount(group, prices, count), scale * savings
        cost = paid.sum() + (scale * site_cost - savings.sum(axis=0)) @ point
        least_cost = min(least_cost, cost) if rounds else np.inf  # The first point breaks rules.
        violated = np.arange(count)
        if solution is not None:
            left = paid - np.einsum("ij,j->i", savings, solution[:count]) - solution[count:]
            violated = np.flatnonzero(left > TOLERANCES.integrality)
        if (solved := master.solve_with(violated, paid.astype(np.float64), savings, clock)) is None:
            break
        rounds.append((prices, violated))
        solution, duals, objective = solved
        if least_cost - objective <= GROUPS.precision * abs(objective):
            break
        weight = GROUPS.newest_weight if len(violated) else 1.0
        point = point + weight * (solution[:count] - point)
    if solution is None:
        return None
    multipliers = np.zeros(len(group))
    for prices, violated in rounds:
        weights = np.zeros(count)
        weights[violated], duals = np.split(duals, [len(violated)])
        multipliers += weights[group] * prices
    return GroupSolution(multipliers.clip(0, near.ceiling), solution[:count])


def prepare() -> None:
    """Compile the kernel."""
    near = Neighbours(np.zeros((0, 0), np.int32), np.zeros((0, 0)), np.zeros(0))
    _price(near, np.zeros(0), np.zeros(0), np.zeros((0, 0)))


class _Master:
    """A column for how far each candidate is open, and then one for what each group pays."""

    def __init__(self, problem: Problem, site_cost: Floats) -> None:
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        count, ones = len(site_cost), np.ones(len(site_cost))
        lower = np.append(ones * np.isin(problem.candidates, problem.must_open), 0 * ones)
        highs.addVars(2 * count, lower, np.append(ones, np.inf * ones))
        highs.changeColsCost(2 * count, np.arange(2 * count), np.append(site_cost, ones))
        highs.addRow(problem.min_dcs, problem.max_dcs, count, np.arange(count), ones)
        if problem.max_moved is not None:
            new = np.flatnonzero(~np.isin(problem.candidates, problem.current_dcs))
            highs.addRow(0, problem.max_moved, len(new), new, ones[new])
        self._first_cut = highs.getNumRow()

    def solve_with(
        self, groups: Ints, paid: Floats, savings: Floats, clock: Clock
    ) -> tuple[Floats, Floats, float] | None:
        """Add these groups' cuts. Return the solution, the duals of all cuts and the objective."""
        highs, own = self._highs, sparse.eye_array(len(paid), format="csr")[groups]
        cuts = sparse.csr_array(sparse.hstack([sparse.csr_array(savings[groups]), own]))
        upper = np.full(len(groups), np.inf)
        highs.addRows(
            len(groups), paid[groups], upper, cuts.nnz, cuts.indptr[:-1], cuts.indices, cuts.data
        )
        highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)[self._first_cut :]
        return np.array(solution.col_value), duals, highs.getObjectiveValue()


@kernel
def _price(near: Neighbours, opened: Floats, prices: Floats, savings: Floats) -> None:
    """Set each retailer's price, and add to `savings` (group by candidate) what sites save it."""
    for retailer in range(len(prices)):
        cost, sites = near.cost[retailer], near.sites[retailer]
        price, served = near.ceiling[retailer], 0.0
        for rank in range(len(cost)):
            served += opened[sites[rank]]
            if served >= _WHOLE or cost[rank] >= price:
                price = min(price, cost[rank])
                break
        prices[retailer] = price
        for rank in range(len(cost)):
            if cost[rank] >= price:
                break
            savings[sites[0], sites[rank]] += price - cost[rank]
