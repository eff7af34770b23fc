"""The problem's costs, rearranged so that bounds need not know two of its rules.

No plan's total changes. First, the least that direct supply can cost becomes a cost of the DC and
of each unit that it hands out. Second, an open DC serves its own retailer even where another
server would be cheaper: that pair gets the retailer's lowest cost, and the DC pays the difference.
Loads apart, every retailer then takes its cheapest open server.
"""

from functools import cached_property

import numpy as np

from ....model.arrays import Floats, Ints, blocks
from ..problem import Problem


class ShiftedCosts:
    """The costs of a presolved problem. Stops are its `servers`: candidates, then facilities.

    Attributes:
        lane_cost: Facility by candidate: what a lane costs beyond the candidate's cheapest, or
            infinity where it is barred. It has no rows unless supply is direct.
        lane_unit_cost: The same for each unit that the lane carries.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        sites = problem.candidates
        self.lane_cost = self.lane_unit_cost = np.zeros((0, len(sites)))
        self._priced = problem
        if problem.supply == "direct":
            lanes = problem.direct_supply(sites)
            fixed, unit = np.where(lanes.allowed, [lanes.fixed_cost, lanes.unit_cost], np.inf)
            fixed_cost, handling_cost = problem.fixed_cost.copy(), problem.handling_cost.copy()
            fixed_cost[sites] += fixed.min(axis=0)
            handling_cost[sites] += unit.min(axis=0)
            self.lane_cost, self.lane_unit_cost = fixed - fixed.min(axis=0), unit - unit.min(axis=0)
            self._priced = problem.unchecked(fixed_cost=fixed_cost, handling_cost=handling_cost)
        self._candidate_at = np.full(len(problem.km), -1)
        self._candidate_at[sites] = np.arange(len(sites))

    @property
    def own_candidate(self) -> Ints:
        """For each retailer, the candidate on its site, or -1."""
        return self._candidate_at[self.problem.retailers]

    @cached_property
    def sites(self) -> Floats:
        """What opening each candidate costs, tours apart."""
        problem = self._priced
        cost = problem.site_cost[problem.candidates]
        both = np.intersect1d(problem.candidates, problem.retailers)
        own_cost = problem.model.service(both, both).cost
        both, own_cost = both[own_cost > 0], own_cost[own_cost > 0]
        for block in blocks(len(both), len(problem.servers)):
            lowest = self._unshifted(both[block]).min(axis=1)
            cost[self._candidate_at[both[block]]] += own_cost[block] - lowest
        return cost

    def service(self, block: slice = slice(None)) -> Floats:
        """Retailer by stop, for a block of the retailers. Infinite where it is not allowed."""
        cost, own = self._unshifted(self.problem.retailers[block]), self.own_candidate[block]
        rows = np.flatnonzero(own >= 0)
        cost[rows, own[rows]] = cost[rows].min(axis=1, initial=np.inf)
        return cost

    def _unshifted(self, retailers: Ints) -> Floats:
        table = self._priced.model.service(self.problem.servers[:, None], retailers).cost
        return np.ascontiguousarray(table.T)
