"""Decide where, and in which order, to look for each kind of cut."""

from collections import deque

import numpy as np

from depotwise.optimize.model.arrays import Floats

from ..formulation import Formulation
from ..program import Rows
from ..tuning import SEPARATION, TOLERANCES
from .benders import benders_cuts
from .loads import capacity_cuts, linking_cuts
from .support import Support
from .tours import infeasible_path_cuts, subtour_cuts


class Separator:
    """Separates first at a moving average of the latest solutions, as in-out separation does.

    Successive solutions of a cutting-plane method jump about. Their average lies nearer the
    optimum, so the cuts that it violates are deeper and stay useful for longer.
    """

    def __init__(self, model: Formulation, incumbent_values: Floats) -> None:
        self._model = model
        first = [incumbent_values[: model.first_cut_set]] if incumbent_values.any() else []
        self._latest = deque(first, SEPARATION.memory)

    def find(self, values: Floats, gap: float | None) -> list[Rows]:
        """Return violated cuts, in blocks.

        Args:
            values: A solution of the relaxation.
            gap: What is left to prove; cuts that promise little beside it are passed over. Give
                None for an integer solution: then, if no cut is returned, it is a plan.
        """
        model, weight = self._model, SEPARATION.newest_weight
        values = values[: model.first_cut_set]
        blocks = list(linking_cuts(model, values))
        if gap is None:
            blocks += self._flow_cuts(values, TOLERANCES.integrality, grain=0)
            return blocks + list(infeasible_path_cuts(model, values))
        self._latest.appendleft(values)
        weights = (1 - weight) ** np.arange(len(self._latest))
        weights[:-1] *= weight
        average = np.einsum("i,ij->j", weights, np.array(self._latest))
        least = max(SEPARATION.least_gain * gap / max(len(model.pays), 1), TOLERANCES.integrality)
        found = self._flow_cuts(average, weight * least, SEPARATION.grain)
        if _count(found) < SEPARATION.few:
            found += self._flow_cuts(values, least, SEPARATION.grain / 2)
        return blocks + found

    def _flow_cuts(self, values: Floats, least_gain: float, grain: float) -> list[Rows]:
        """Find the cuts that are minimum cuts: for all tours together, then for each layer's."""
        model = self._model
        blocks: list[Rows] = []
        for layered in (False, True)[: model.layers if model.supplier is None else 1]:
            support = Support(model, values, layered=layered)
            blocks += benders_cuts(model, support, values[model.pays], least_gain, grain)
            if model.supplier is None:
                blocks += subtour_cuts(model, support)
                blocks += capacity_cuts(model, support, values)
            if _count(blocks) >= SEPARATION.few:
                break
        return blocks


def _count(blocks: list[Rows]) -> int:
    return sum(len(rows.lower) for rows in blocks)
