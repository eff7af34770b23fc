"""Choose the column to split on: try the likely ones, until past splits predict their effect."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .model import Model
from .relaxation import Box, Relaxation, Result

#: So many columns are tried for each split, each for this many simplex iterations.
_PROBES = 8
_PROBE_ITERATIONS = 60
#: After this many trials on both sides, a column's record stands in for a new trial.
_RELIABLE = 2


class Split(NamedTuple):
    """Two ranges that divide a column, and the value and objective that the relaxation had."""

    column: int
    ranges: list[tuple[float, float]]
    value: float
    objective: float


class Brancher:
    def __init__(self, model: Model, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        # Sites settle most of the cost, so legs and assignments wait until those are whole.
        self._ranks = [
            model.tours,
            np.union1d(model.opens, model.visits),
            model.pairs.column,
            model.drives,
        ]
        # For each column and side: the summed gain for a unit of change, and the number of trials.
        self._gains = np.zeros((model.width, 2))
        self._trials = np.zeros((model.width, 2))

    def fractional(self, values: Floats) -> Ints:
        """Return the columns of the first rank that has any which should be whole and are not."""
        for columns in self._ranks:
            found: Ints = columns[abs(values[columns] - np.rint(values[columns])) > 1e-6]
            if len(found):
                break
        return found

    def learn(self, split: Split, side: int, objective: float) -> None:
        change = abs(split.value - split.ranges[side][1 - side])
        gain = objective - split.objective
        if change > 1e-6 and math.isfinite(gain):
            self._gains[split.column, side] += max(gain, 0) / change
            self._trials[split.column, side] += 1

    def choose(self, result: Result, box: Box, cutoff: float) -> Split | None:
        """Return None only if the box leaves no choice open."""
        values = result.values
        if values is None or not len(columns := self.fractional(values)):
            return self._any_split(values, box)
        splits = [_split(column, values[column], result.objective, box) for column in columns]
        scores = self._predict(columns, values[columns] % 1)
        order = np.argsort(-scores, kind="stable")
        untried = order[self._trials[columns[order]].min(axis=1) < _RELIABLE]
        scores[untried] = 0
        for place in untried[:_PROBES] if len(columns) > 1 else ():
            split = splits[place]
            estimates = np.minimum(
                self._relaxation.probe(split.column, split.ranges, _PROBE_ITERATIONS), cutoff
            )
            for side, estimate in enumerate(estimates):
                self.learn(split, side, estimate)
            scores[place] = np.maximum(estimates - result.objective, 1e-3).prod()
        return splits[int(scores.argmax())]

    def _predict(self, columns: Ints, fraction: Floats) -> Floats:
        gains, trials = self._gains[columns], self._trials[columns]
        usual = (gains.sum(axis=0) + 1) / (trials.sum(axis=0) + 1)
        rates = np.where(trials > 0, gains / np.maximum(trials, 1), usual)
        changes = np.column_stack([fraction, 1 - fraction])
        return np.asarray(np.maximum(rates * changes, 1e-3).prod(axis=1))

    def _any_split(self, values: Floats | None, box: Box) -> Split | None:
        """Go on without guidance, where rounding errors or a missing cut leave none."""
        columns = np.concatenate(self._ranks)
        columns = columns[box.lower[columns] < box.upper[columns]]
        if not len(columns):
            return None
        column = columns[0 if values is None else (values[columns] > 0.5).argmax()]
        return _split(column, box.lower[column], np.nan, box)


def _split(column: int, value: float, objective: float, box: Box) -> Split:
    below = math.floor(value)
    ranges = [(box.lower[column], below), (below + 1, box.upper[column])]
    return Split(int(column), ranges, value, objective)
