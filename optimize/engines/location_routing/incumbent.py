"""The best plan and the best bound that a solve has reached."""

import math
from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats
from ..engine import PROOF_GAP
from .check import check_plan
from .plan import Plan
from .problem import Problem

#: Costs are tested for a common divisor after being multiplied by this.
_THOUSANDTHS = 1000


class Incumbent:
    """The best checked plan so far, and the best lower bound. One thread writes; any may read.

    A proof looks only for plans that cost less than `cutoff`, and drops whatever cannot.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan | None = None,
        on_plan: Callable[[Plan], None] | None = None,
    ) -> None:
        self.problem = problem
        self.plan = plan
        self.bound = 0.0  # No part of the objective is negative.
        self.rushed = False  # Whether the search has had too little time to be relied on.
        self._step = 0.0
        self._on_plan = on_plan

    @property
    def cutoff(self) -> float:
        if self.plan is None:
            return math.inf
        objective = self.plan.objective
        margin = 0.1 * PROOF_GAP * objective + 1e-10
        return objective - max(margin, self._step - 2 * margin)

    @property
    def settled(self) -> bool:
        """Whether the plan is proven optimal, or it is proven that there is none."""
        return self.bound >= self.cutoff

    def offer(self, plan: Plan | None) -> bool:
        """Keep the plan if it is better and breaks no rule. Return whether it breaks none."""
        if plan is None or not math.isfinite(plan.objective) or check_plan(self.problem, plan):
            return False
        if self.plan is None or plan.objective < self.plan.objective:
            self.plan = plan
            if self._on_plan:
                self._on_plan(plan)
        return True

    def raise_bound(self, bound: float) -> None:
        """Note that no plan costs less than `bound`, unless it costs at least `cutoff`."""
        bound = min(bound, self.cutoff)
        if self._step and math.isfinite(bound):
            rounding = 1e-2 * PROOF_GAP * abs(bound) + 1e-11
            bound = max(bound, math.ceil((bound - rounding) / self._step) * self._step)
        self.bound = max(self.bound, bound)

    def find_step(self, *costs: Floats) -> None:
        """Round bounds up from now on, if every term of the objective is a multiple of one step."""
        divisor = 0
        for terms in costs:
            scaled = terms[np.isfinite(terms)] * _THOUSANDTHS
            whole = np.rint(scaled)
            if not np.allclose(scaled, whole, rtol=1e-14, atol=0) or (abs(whole) > 2**53).any():
                return
            divisor = math.gcd(divisor, int(np.gcd.reduce(whole.astype(np.int64))))
        self._step = divisor / _THOUSANDTHS
