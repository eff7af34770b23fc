"""Dual smoothing: a steady dual bound while columns are still being priced in.

The duals of each solve prove that every plan costs at least `constant + reduced @ columns`. A few
missing legs can make the least of that very low, but other legs do so in the next solve. A weighted
mean of duals gives such a bound too, and often a far higher one than each of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ....model.arrays import Floats
from ...engine import PROOF_GAP
from .formulation import Formulation
from .relaxation import LpResult, VariableBounds
from .tuning import PRICING, TOLERANCES


class _DualBound(NamedTuple):
    """Every plan costs at least `constant + reduced @ columns`."""

    constant: float
    reduced: Floats

    def least(self, bounds: VariableBounds) -> float:
        terms = bounds.least_terms(self.reduced)
        size = abs(terms).sum() + abs(self.constant)
        return float(self.constant + terms.sum() - TOLERANCES.rounding * size)


class DualSmoother:
    """Keeps the best mean of the dual bounds so far."""

    def __init__(self, model: Formulation) -> None:
        self._model = model
        self._best: _DualBound | None = None

    def raised(self, result: LpResult, bounds: VariableBounds) -> LpResult:
        """Return the result with a higher bound and its reduced costs, where one is found."""
        slack = result.objective - result.bound
        if result.values is None or slack < PROOF_GAP * abs(result.objective):
            return result
        new = _DualBound(
            result.bound - float(bounds.least_terms(result.reduced).sum()), result.reduced
        )
        old = self._best or new
        earlier = np.pad(old.reduced, (0, len(new.reduced) - len(old.reduced)))

        def mean(weight: float) -> _DualBound:
            constant = old.constant + weight * (new.constant - old.constant)
            return _DualBound(constant, earlier + weight * (new.reduced - earlier))

        def shortfall(weight: float) -> float:
            return -_tighten_dual_bound(self._model, mean(weight), bounds).least(bounds)

        precision = PRICING.smoothing_precision
        found = minimize_scalar(
            shortfall, bounds=(0, 1), method="bounded", options={"xatol": precision}
        )
        self._best = mean(float(found.x))
        dual = _tighten_dual_bound(self._model, self._best, bounds)
        bound = dual.least(bounds)
        return (
            result._replace(bound=bound, reduced=dual.reduced) if bound > result.bound else result
        )


def _tighten_dual_bound(model: Formulation, dual: _DualBound, bounds: VariableBounds) -> _DualBound:
    """Shift reduced costs along the assignment, degree, layer and DC-count constraints.

    Every plan satisfies these, so the bound stays valid. Of the columns in one constraint, only the
    most negative reduced cost then counts against the bound.
    """
    constant, reduced = dual.constant, dual.reduced.copy()
    usable = bounds.upper > 0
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
    return _DualBound(constant, reduced)
