"""Cuts that make the legs into tours: each joined to one facility, and within its limits."""

from collections.abc import Iterator

import numpy as np

from depotwise.optimize.model.arrays import Floats

from ..formulation import Formulation
from ..program import Rows
from ..rounding import infeasible_paths
from ..tuning import SEPARATION
from .support import Support


def subtour_cuts(model: Formulation, support: Support) -> Iterator[Rows]:
    """Generalised subtour elimination: tours enter any set of candidates that holds an open DC.

    Each visited candidate sends its open share to the facilities. Where less arrives, the minimum
    cut is such a set.
    """
    nodes = np.argsort(-support.share, kind="stable")
    sent, cut_at = support.send(nodes[:, None], support.share[nodes, None])
    violated = np.flatnonzero(sent[:, 0] < support.share[nodes] - SEPARATION.least_violation)
    for view, owner in enumerate(support.owner):
        rows = violated[support.view[nodes[violated]] == view]
        cut_sets = model.cut_set_columns(support.layers[view], cut_at[rows][:, owner] == 0)
        cut_sets, first = np.unique(cut_sets, return_index=True)
        visits = support.visits[view, support.site[nodes[rows[first]]]]
        if len(cut_sets):
            each = np.arange(len(cut_sets))
            yield model.rows(len(each), (each, cut_sets, 1), (each, visits, -1), lower=0)


def infeasible_path_cuts(model: Formulation, values: Floats) -> Iterator[Rows]:
    """No plan drives every leg of a path that is too long, or that ends at another facility.

    `values` must be an integer solution.
    """
    for columns in infeasible_paths(model, values):
        yield model.rows(1, (0, columns, -1), lower=1 - len(columns))
