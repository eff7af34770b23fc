"""Each retailer's cheapest candidates in order, which is all that a Lagrangian bound reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.arrays import Floats, blocks
from ...clock import Clock
from .costs import ShiftedCosts
from .tuning import SUBGRADIENT


class Neighbours(NamedTuple):
    """Each retailer's cheapest candidates in order. No other server costs less than `ceiling`."""

    sites: NDArray[np.int32]  #: Retailer by rank, as is the next.
    cost: Floats
    ceiling: Floats  #: No multiplier goes above it, so the other servers would save nothing.


def list_neighbours(costs: ShiftedCosts, clock: Clock) -> Neighbours:
    """Work in blocks and keep only the nearer sites, so that memory stays well below the matrix."""
    problem = costs.problem
    retailers, count = problem.retailers, len(problem.candidates)
    width = min(count, SUBGRADIENT.most_entries // max(len(retailers), 1))
    if problem.max_moved is None:
        spanned = SUBGRADIENT.dcs_spanned * count // max(problem.min_dcs, 1)
        least = min(
            SUBGRADIENT.least_neighbours, SUBGRADIENT.least_entries // max(len(retailers), 1)
        )
        width = min(width, least + spanned)
    shape = (len(retailers), width)
    near = Neighbours(np.zeros(shape, np.int32), np.full(shape, np.inf), np.zeros(len(retailers)))
    for block in blocks(len(retailers), count):
        if clock.expired:  # The rest keep a ceiling of 0, and so add nothing to the bound.
            break
        cost, direct = np.split(costs.service(block), [count], axis=1)
        near.ceiling[block] = direct.min(axis=1, initial=np.inf)
        sites = np.broadcast_to(np.arange(count), cost.shape)
        if width < count:
            sites = np.argpartition(cost, width, axis=1)[:, : width + 1]
            cost = np.take_along_axis(cost, sites, axis=1)
            near.ceiling[block] = np.minimum(near.ceiling[block], cost[:, width])
        order = np.argsort(cost[:, :width], axis=1, kind="stable")
        near.sites[block] = np.take_along_axis(sites, order, axis=1)
        near.cost[block] = np.take_along_axis(cost, order, axis=1)
    return near
