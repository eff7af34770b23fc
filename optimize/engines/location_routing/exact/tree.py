"""Branch, cut and price: divide the plans among nodes, until none can beat the incumbent."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats, Ints
from ...clock import Clock
from ..incumbent import Incumbent
from .branching import Branch, Brancher
from .cuts import Separator
from .cuts.benders import lagrangian_cuts
from .formulation import Formulation
from .pricing import close_dependents, entering_columns, first_columns, penalties, spare_columns
from .program import Rows
from .relaxation import LpResult, Relaxation, VariableBounds
from .rounding import Improver, PrimalHeuristic, integer_plan, plan_values, rounded_plan
from .smoothing import DualSmoother
from .tuning import AT_ROOT, BELOW_ROOT, CuttingRounds


class _Node(NamedTuple):
    """Some of the plans. Nodes sort by bound, and of equals the newest comes first."""

    bound: float  #: None of the plans costs less, in the model's units.
    age: int  #: 0 for the root; later nodes count down.
    usable: bytes  #: A bit for each column that reduced-cost fixing has left.
    ranges: tuple[tuple[int, float, float], ...] = ()  #: The branches so far: column, low, high.
    origin: tuple[Branch, int] | None = None  #: The last branch and its side, for pseudocosts.

    @property
    def cutting(self) -> CuttingRounds:
        return BELOW_ROOT if self.age else AT_ROOT


class Tree:
    """A best-first search. All nodes share one linear program, and every cut holds in all of them.

    Args:
        model: The integer program.
        multipliers: Each retailer's Lagrange multiplier, from which the first cuts are made.
        incumbent: Is given each better plan and each higher bound.
        clock: Ends the search early. The bound so far stays valid.
        bound: What is known already of the model's plans.
        rest: A bound on all other plans, if the model holds only some.
    """

    def __init__(
        self,
        model: Formulation,
        multipliers: Floats,
        incumbent: Incumbent,
        clock: Clock,
        bound: float,
        rest: float = np.inf,
    ) -> None:
        self.model, self._incumbent, self._clock = model, incumbent, clock
        self._relaxation = Relaxation(model, clock)
        self._smoother = DualSmoother(model)
        self._brancher = Brancher(model, self._relaxation)
        self._separator = Separator(model, self._incumbent_values())
        self._relaxation.add_columns(first_columns(model, self._incumbent_values()))
        self._relaxation.add_cuts([lagrangian_cuts(model, multipliers * model.scale)])
        # For each column, a cost that no plan which uses it goes below.
        self._bound_if_used = np.full(model.first_cut_set, -np.inf)
        self._open = [_Node(bound * model.scale, 0, self._packed(model.upper))]
        self._ages = itertools.count(-1, -1)
        self._solves = 0
        self._heuristic, self._rest = PrimalHeuristic(incumbent), rest
        #: How many nodes have been taken up.
        self.nodes = 0

    def run(self, improve: Improver | None = None, most_nodes: float = np.inf) -> None:
        """Take the node with the lowest bound first, until all is settled or time runs out."""
        while self.nodes < most_nodes and not (self._is_settled or self._clock.expired):
            node, bounds, result = self._cut_and_price(heapq.heappop(self._open))
            self.nodes += 1
            if node.bound < self._cutoff and self._clock.expired:
                break
            if improve and node.bound < self._cutoff and self._heuristic.is_due(self.nodes):
                start = None if result.values is None else rounded_plan(self.model, result.values)
                self._heuristic.improve(start, improve)
            if node.bound < self._cutoff:
                self._branch(node, bounds, result)
            self._report(np.inf)

    @property
    def _is_settled(self) -> bool:
        return self._incumbent.settled or not self._open or self._open[0].bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self._incumbent.cutoff * self.model.scale

    def _report(self, bound_in_hand: float) -> None:
        """The dual bound is the least of the open nodes' bounds and that of the node in hand."""
        least = min(bound_in_hand, self._open[0].bound if self._open else np.inf)
        self._incumbent.raise_bound(min(least / self.model.scale, self._rest))

    def _cut_and_price(self, node: _Node) -> tuple[_Node, VariableBounds, LpResult]:
        """Add columns and cuts in rounds, until the node is pruned or the rounds tail off."""
        model, relaxation = self.model, self._relaxation
        history: list[float] = []
        while True:
            bounds = self._variable_bounds(node)
            result = relaxation.solve(bounds)
            self._solves += 1
            if node.origin and not history:
                self._brancher.learn(*node.origin, min(result.objective, self._cutoff))
            proven = result if node.age else self._smoother.raised(result, bounds)
            node = node._replace(bound=max(node.bound, proven.bound))
            history.append(node.bound)
            self._report(node.bound)
            if node.bound >= self._cutoff or self._clock.expired:
                return node, bounds, result
            entering = entering_columns(model, relaxation.columns, result.reduced, bounds)
            cuts: list[Rows] = []
            if result.values is not None:
                is_integer = not len(self._brancher.fractional(result.values))
                if is_integer:
                    self._incumbent.offer(integer_plan(model, result.values))
                node = self._fix_by_reduced_cost(node, bounds, proven)
                gap = None if is_integer else self._gap(node, result)
                if node.bound >= self._cutoff or _tails_off(node.cutting, history, result, gap):
                    return node, bounds, result
                cuts = self._separator.find(result.values, gap)
            if not (cuts or len(entering)):
                return node, bounds, result
            self._extend(node.cutting, result, entering, cuts)

    def _gap(self, node: _Node, result: LpResult) -> float:
        widest = node.cutting.widest_gap * abs(result.objective)
        return max(min(self._cutoff - result.objective, widest), 0)

    def _extend(
        self, cutting: CuttingRounds, result: LpResult, columns: Ints, cuts: list[Rows]
    ) -> None:
        """Drop what the linear program no longer needs, and add the new columns and cuts."""
        relaxation = self._relaxation
        if result.values is not None and not self._solves % cutting.purge_every:
            spare = spare_columns(self.model, relaxation.columns, result.reduced)
            spare = spare[self._incumbent_values()[spare] == 0]
            fixed = np.flatnonzero(self._bound_if_used >= self._cutoff)
            relaxation.purge(np.append(spare, fixed), cutting.age_limit)
        relaxation.add_columns(columns)
        if cuts:
            relaxation.add_cuts(cuts)

    def _variable_bounds(self, node: _Node) -> VariableBounds:
        model = self.model
        bounds = VariableBounds(model.lower.copy(), model.upper.copy())
        usable = np.unpackbits(np.frombuffer(node.usable, np.uint8), count=model.first_cut_set)
        bounds.upper[: model.first_cut_set] *= usable & (self._bound_if_used < self._cutoff)
        for column, lower, upper in node.ranges:
            bounds.lower[column] = max(bounds.lower[column], lower)
            bounds.upper[column] = min(bounds.upper[column], upper)
        close_dependents(model, bounds.upper)
        return bounds

    def _fix_by_reduced_cost(self, node: _Node, bounds: VariableBounds, result: LpResult) -> _Node:
        """Fix at 0 the columns whose use alone would lift the node's bound to the cutoff.

        What the root shows is kept, so that a better incumbent fixes more in every node.
        """
        if_used = result.bound + penalties(self.model, result.reduced, bounds)
        if not node.age:
            known = self._bound_if_used
            self._bound_if_used = np.maximum(known, if_used[: len(known)])
        return node._replace(usable=self._packed(bounds.upper * (if_used < self._cutoff)))

    def _packed(self, upper: Floats) -> bytes:
        return np.packbits(upper[: self.model.first_cut_set] > 0).tobytes()

    def _incumbent_values(self) -> Floats:
        plan = self._incumbent.plan
        return np.zeros(self.model.width) if plan is None else plan_values(self.model, plan)

    def _branch(self, node: _Node, bounds: VariableBounds, result: LpResult) -> None:
        branch = self._brancher.choose(result, bounds, self._cutoff)
        if branch is None:  # Every choice is made, so the node holds one plan at most.
            if self.model.is_balanced(bounds.lower):
                self._incumbent.offer(integer_plan(self.model, bounds.lower))
            return
        for side, (lower, upper) in enumerate(branch.ranges):
            ranges = (*node.ranges, (branch.column, lower, upper))
            child = _Node(node.bound, next(self._ages), node.usable, ranges, (branch, side))
            heapq.heappush(self._open, child)


def _tails_off(
    cutting: CuttingRounds, history: list[float], result: LpResult, gap: float | None
) -> bool:
    """Whether the last rounds closed too little of the gap, missing columns apart.

    An integer solution, which has no `gap`, is cut until it is a plan.
    """
    if len(history) > cutting.most_rounds:
        return True
    if gap is None or len(history) <= cutting.rounds:
        return False
    return result.objective - history[-1 - cutting.rounds] <= cutting.rounds * cutting.gain * gap
