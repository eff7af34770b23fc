"""Cuts for problems with capacities, which have a column for each retailer and server."""

from collections.abc import Iterator

import numpy as np

from depotwise.optimize.model.arrays import Floats

from ..formulation import Formulation
from ..program import Rows
from ..tuning import SEPARATION
from .support import Support


def linking_cuts(model: Formulation, values: Floats) -> Iterator[Rows]:
    """No retailer uses a DC more than it is open. Few of these bind, so they are added lazily."""
    _, stop, column = model.pairs
    at_dc = stop < model.count
    uses, opens = column[at_dc], model.opens[stop[at_dc]]
    violated = values[uses] > values[opens] + SEPARATION.least_violation
    if count := int(violated.sum()):
        each = np.arange(count)
        yield model.rows(count, (each, opens[violated], 1), (each, uses[violated], -1), lower=0)


def capacity_cuts(model: Formulation, support: Support, values: Floats) -> Iterator[Rows]:
    """Fractional capacity cuts: tours enter a set once for each truckload that its DCs serve.

    All DCs send their loads to the facilities at once. The minimum cut is the worst such set.
    """
    truck = (model.problem.tour_capacity + model.problem.load_slack) / model.load_unit
    if not model.carries.size or truck == np.inf:
        return
    carries = model.carries.reshape(len(support.layers), -1, model.count)
    loads = values[carries].sum(axis=1)[support.view, support.site] / truck
    sent, cut_at = support.send(np.arange(support.size)[None], loads[None], np.inf)
    for view, owner in enumerate(support.owner):
        if (loads - sent[0])[support.view == view].sum() > SEPARATION.least_violation:
            inside = cut_at[:, owner] < support.size
            cut_set = model.cut_set_columns(support.layers[view], inside)
            carried = (0, carries[view][:, inside[0]], -1 / truck)
            yield model.rows(1, (0, cut_set, 1), carried, lower=0)
