"""Benders cuts on what a retailer pays. They tie it to the open sites and the tours to them.

A retailer pays at least any price, less the integral up to that price of its share that is served
at each cost or less. That share is at most the entries into any set of sites, plus the open share
of the sites that are cheap enough and lie outside the set. docs/proof.md has the details.
"""

from collections.abc import Iterator

import numpy as np

from depotwise.optimize.model.arrays import Floats, Ints

from ..formulation import Formulation
from ..max_flow import Flows
from ..program import Rows, Terms
from ..tuning import SEPARATION, TOLERANCES
from .support import Support


def lagrangian_cuts(model: Formulation, prices: Floats) -> Rows:
    """A retailer pays at least its price, less what each open site would save it."""
    prices = np.minimum(np.minimum(prices, model.upper[model.pays]), model.direct)
    retailer, site = np.nonzero(model.service[:, : model.count] < prices[:, None])
    savings = (retailer, model.opens[site], prices[retailer] - model.service[retailer, site])
    return model.rows(len(prices), (np.arange(len(prices)), model.pays, 1), savings, lower=prices)


def benders_cuts(
    model: Formulation, support: Support, pays: Floats, tolerance: float, grain: float
) -> Iterator[Rows]:
    """Serve each retailer from the cheapest sites, as far as the tours can supply those sites.

    Yield a cut for each that then pays over `tolerance` more than `pays`, or is left stranded.
    """
    cost = model.service[:, support.site]
    order = np.argsort(cost, axis=1, kind="stable")
    cost = np.take_along_axis(cost, order, axis=1)
    supply = support.share[order] * (cost < model.direct[:, None])
    flows = support.send(order, supply)
    sent, cut_at = _coarsened(flows, supply, grain) if grain else flows
    served = sent.sum(axis=1)
    price = np.where(
        served < 1 - TOLERANCES.integrality,
        model.direct,
        cost.max(axis=1, where=sent > 0, initial=0),
    )
    stranded = np.isinf(price)
    price[stranded] = 1
    least = price - (sent * np.maximum(price[:, None] - cost, 0)).sum(axis=1)
    rows = np.flatnonzero(
        np.where(stranded, served < 1 - SEPARATION.least_violation, least > pays + tolerance)
    )
    if len(rows):
        cut_cost = np.column_stack([cost[rows], np.full(len(rows), np.inf)])
        cut_cost = np.take_along_axis(cut_cost, cut_at[rows], axis=1)
        yield _cut_rows(model, support, rows, price[rows], cut_cost, stranded[rows])


def _coarsened(flows: Flows, supply: Floats, grain: float) -> Flows:
    """Widen the set only each time another `grain` of supply is lost.

    A cut with a few sets is a little weaker than one with all, but its sets recur in other cuts.
    The relaxation then stays small and closes in on its bound in far fewer rounds.
    """
    rows, steps = supply.shape
    lost = np.cumsum(supply - flows.sent, axis=1)
    widens = np.diff(lost // grain, axis=1, prepend=0) > 0
    following = np.column_stack([np.where(widens, np.arange(steps), steps), np.full(rows, steps)])
    following = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    served = np.cumsum(supply, axis=1) - np.maximum.accumulate(lost * widens, axis=1)
    served = np.maximum.accumulate(np.where(served > 1 - TOLERANCES.integrality, 1, served), axis=1)
    cut_at = np.take_along_axis(following, flows.cut_at, axis=1)
    return Flows(np.diff(served, axis=1, prepend=0), cut_at)


def _cut_rows(
    model: Formulation,
    support: Support,
    retailers: Ints,
    price: Floats,
    cut_cost: Floats,
    stranded: Ints,
) -> Rows:
    """A site saves up to the cost at which its node joins the set. From there the set saves."""
    site_cost = model.service[retailers, : model.count]
    # For a stranded retailer the cut says only that one whole unit must be within reach.
    for costs in (cut_cost, site_cost):
        costs[stranded[:, None] & np.isfinite(costs)] = 0
    cut_cost = np.minimum(cut_cost, price[:, None])
    terms: list[Terms] = [(np.arange(len(price)), model.pays[retailers], ~stranded)]
    for view, owner in enumerate(support.owner):
        saving = cut_cost[:, owner] - site_cost
        row, site = np.nonzero(saving > 0)
        terms.append((row, support.visits[view, site], saving[row, site]))
        levels = np.sort(np.column_stack([cut_cost[:, :-1][:, support.view == view], price]))
        rise = np.diff(levels)
        row, rank = np.nonzero(rise)
        inside = (cut_cost[row] <= levels[row, rank, None])[:, owner]
        terms.append((row, model.cut_set_columns(support.layers[view], inside), rise[row, rank]))
    return model.rows(len(price), *terms, lower=price)
