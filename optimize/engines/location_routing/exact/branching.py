"""Reliability branching: strong branching on a column, until its pseudocosts can be trusted."""

import math
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats, Ints
from .formulation import Formulation
from .relaxation import LpResult, Relaxation, VariableBounds
from .tuning import BRANCHING, TOLERANCES


class Branch(NamedTuple):
    """A column and the two ranges that divide it: one for each child of a node."""

    column: int
    ranges: list[tuple[float, float]]  #: Down, then up.
    value: float  #: The column's value in the parent's relaxation.
    objective: float  #: That relaxation's objective.


class Brancher:
    """Chooses branches. A pseudocost is what a unit of change in a column has gained on average."""

    def __init__(self, model: Formulation, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        # Sites settle most of the cost, so legs and assignments wait until those are whole.
        self._priorities = [
            model.tours,
            np.union1d(model.opens, model.visits),
            model.pairs.column,
            model.drives,
        ]
        # For each column and side: the summed gain for a unit of change, and the number of trials.
        self._pseudocost_sums = np.zeros((model.width, 2))
        self._trials = np.zeros((model.width, 2))

    def fractional(self, values: Floats) -> Ints:
        """Return the fractional columns of the highest priority that has any."""
        for columns in self._priorities:
            distance = abs(values[columns] - np.rint(values[columns]))
            found: Ints = columns[distance > TOLERANCES.integrality]
            if len(found):
                break
        return found

    def learn(self, branch: Branch, side: int, objective: float) -> None:
        """Update a pseudocost from the objective that one side of a branch reached."""
        change = abs(branch.value - branch.ranges[side][1 - side])
        gain = objective - branch.objective
        if change > TOLERANCES.integrality and math.isfinite(gain):
            self._pseudocost_sums[branch.column, side] += max(gain, 0) / change
            self._trials[branch.column, side] += 1

    def choose(self, result: LpResult, bounds: VariableBounds, cutoff: float) -> Branch | None:
        """Return the branch that should raise both children most, or None if no choice is open."""
        values = result.values
        if values is None or not len(columns := self.fractional(values)):
            return self._any_branch(values, bounds)
        branches = [_branch(column, values[column], result.objective, bounds) for column in columns]
        scores = self._predict(columns, values[columns] % 1)
        order = np.argsort(-scores, kind="stable")
        untried = order[self._trials[columns[order]].min(axis=1) < BRANCHING.reliable]
        scores[untried] = 0
        for place in untried[: BRANCHING.strong_candidates] if len(columns) > 1 else ():
            branch = branches[place]
            trials = self._relaxation.strong_branch(branch.column, branch.ranges)
            estimates = np.minimum(trials, cutoff)
            for side, estimate in enumerate(estimates):
                self.learn(branch, side, estimate)
            scores[place] = np.maximum(estimates - result.objective, BRANCHING.least_gain).prod()
        return branches[int(scores.argmax())]

    def _predict(self, columns: Ints, fraction: Floats) -> Floats:
        """Score columns by their pseudocosts; one that has none takes the mean of the others."""
        gains, trials = self._pseudocost_sums[columns], self._trials[columns]
        usual = (gains.sum(axis=0) + 1) / (trials.sum(axis=0) + 1)
        pseudocosts = np.where(trials > 0, gains / np.maximum(trials, 1), usual)
        changes = np.column_stack([fraction, 1 - fraction])
        return np.asarray(np.maximum(pseudocosts * changes, BRANCHING.least_gain).prod(axis=1))

    def _any_branch(self, values: Floats | None, bounds: VariableBounds) -> Branch | None:
        """Go on without guidance, where rounding errors or a missing cut leave none."""
        columns = np.concatenate(self._priorities)
        columns = columns[bounds.lower[columns] < bounds.upper[columns]]
        if not len(columns):
            return None
        column = columns[0 if values is None else (values[columns] > 0.5).argmax()]
        return _branch(column, bounds.lower[column], np.nan, bounds)


def _branch(column: int, value: float, objective: float, bounds: VariableBounds) -> Branch:
    below = math.floor(value)
    ranges = [(bounds.lower[column], below), (below + 1, bounds.upper[column])]
    return Branch(int(column), ranges, value, objective)
