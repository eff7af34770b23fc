"""A steady bound while columns are still being priced in.

Each solve proves that every plan costs at least `constant + reduced @ columns`. A few missing legs
can make the least of that very low, but other legs do so in the next solve. A weighted mean of such
floors is a floor too, and is often far higher than each of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ..arrays import Floats
from .model import Model
from .relaxation import Box, Result


class _Floor(NamedTuple):
    constant: float
    reduced: Floats

    def least(self, box: Box) -> float:
        terms = box.least_terms(self.reduced)
        return float(self.constant + terms.sum() - 1e-13 * (abs(terms).sum() + abs(self.constant)))


class Blend:
    """Keeps the best mean of the floors so far."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._best: _Floor | None = None

    def raised(self, result: Result, box: Box) -> Result:
        """Return the result with a higher bound and its reduced costs, where one is found."""
        if result.values is None or result.objective - result.bound < 1e-6 * abs(result.objective):
            return result
        new = _Floor(result.bound - float(box.least_terms(result.reduced).sum()), result.reduced)
        old = self._best or new
        earlier = np.pad(old.reduced, (0, len(new.reduced) - len(old.reduced)))

        def mean(weight: float) -> _Floor:
            constant = old.constant + weight * (new.constant - old.constant)
            return _Floor(constant, earlier + weight * (new.reduced - earlier))

        def shortfall(weight: float) -> float:
            return -_gathered(self._model, mean(weight), box).least(box)

        found = minimize_scalar(shortfall, bounds=(0, 1), method="bounded", options={"xatol": 0.02})
        self._best = mean(float(found.x))
        floor = _gathered(self._model, self._best, box)
        bound = floor.least(box)
        return (
            result._replace(bound=bound, reduced=floor.reduced) if bound > result.bound else result
        )


def _gathered(model: Model, floor: _Floor, box: Box) -> _Floor:
    """Add multiples of rows that every plan keeps, so that of rival columns only one can gain.

    A stop has two leg ends, a DC one layer, a retailer one server, and a plan so many DCs.
    """
    constant, reduced = floor.constant, floor.reduced.copy()
    usable = box.upper > 0
    retailer, stop, column = model.pairs
    if len(column):
        own = model.problem.retailers[retailer] == model.stops[stop]
        best = np.zeros(len(model.pays))
        np.minimum.at(best, retailer, reduced[column] * (usable[column] & ~own))
        reduced[column] -= best[retailer]
        constant += float(best.sum())
    if model.supplier is None:
        calls, times = np.append(model.visits, model.tours), model.legs.times
        ends = model.ends[:1] if model.legs.directed else model.ends
        gaining = np.flatnonzero((reduced[model.drives] < 0) & usable[model.drives])
        share = reduced[model.drives[gaining]] / (len(ends) * times[gaining])
        best = np.zeros(len(calls))
        for end in ends:
            np.minimum.at(best, end[gaining], share)
        reduced[model.drives] -= times * sum(best[end] for end in ends)
        reduced[calls] += len(ends) * best
    if model.layers > 1:
        best = reduced[model.visits].min(axis=0)
        reduced[model.visits] -= best
        reduced[model.opens] += best
    most, gains = model.problem.max_dcs, np.sort(reduced[model.opens] * usable[model.opens])
    if most < len(gains) and gains[most] < 0:
        reduced[model.opens] -= gains[most]
        constant += most * float(gains[most])
    return _Floor(constant, reduced)
