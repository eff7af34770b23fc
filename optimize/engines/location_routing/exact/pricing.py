"""Pricing and reduced-cost fixing: which columns the relaxation needs, and which no plan can.

Only legs and assignments are ever left out of the linear program. They are too many to hold, and
all but a few stay at 0.
"""

import numpy as np

from ....model.arrays import Floats, Ints
from .formulation import Formulation
from .grouping import least_in_groups
from .relaxation import VariableBounds
from .tuning import PRICING, TOLERANCES


def first_columns(model: Formulation, incumbent_values: Floats) -> Ints:
    """Start from the incumbent, the cheapest legs and assignments, and all other columns."""
    legs, (retailer, stop, column) = model.legs, model.pairs
    tail, head = model.ends
    sites_per_dc = model.count / max(model.problem.max_dcs, 1)
    servers = PRICING.first_servers + int(PRICING.first_dcs_spanned * sites_per_dc)
    chosen = [
        np.flatnonzero(incumbent_values),
        np.arange(model.first_leg),
        model.carries.ravel(),
        model.drives[least_in_groups(tail, legs.cost, PRICING.first_legs)],
        model.drives[least_in_groups(head, legs.cost, PRICING.first_legs)],
        model.drives[np.maximum(legs.tail, legs.head) >= model.count],
        column[least_in_groups(retailer, model.service[retailer, stop], servers)],
        column[stop >= model.count],
    ]
    return np.concatenate(chosen)


def entering_columns(
    model: Formulation, present: Ints, reduced: Floats, bounds: VariableBounds
) -> Ints:
    """Return missing columns of negative reduced cost: the best few at each stop and retailer."""
    gains = (reduced < -TOLERANCES.reduced_cost) & (bounds.upper > 0)
    gains[present] = False
    legs = np.flatnonzero(gains[model.drives])
    drives = model.drives[legs]
    chosen = [
        drives[least_in_groups(end[legs], reduced[drives], PRICING.new_legs)] for end in model.ends
    ]
    pairs = gains[model.pairs.column]
    serves = model.pairs.column[pairs]
    chosen.append(
        serves[least_in_groups(model.pairs.retailer[pairs], reduced[serves], PRICING.new_servers)]
    )
    return np.unique(np.concatenate(chosen))


def spare_columns(model: Formulation, present: Ints, reduced: Floats) -> Ints:
    """Return the legs and assignments with the highest reduced costs, if there are many."""
    spare = []
    kinds = [
        (model.drives, PRICING.kept_legs * model.count),
        (model.pairs.column, PRICING.kept_servers * len(model.pays)),
    ]
    for columns, kept in kinds:
        columns = present[np.isin(present, columns) & (present >= model.first_leg)]
        columns = columns[np.argsort(reduced[columns], kind="stable")[kept:]]
        spare.append(columns[reduced[columns] > TOLERANCES.reduced_cost])
    return np.concatenate(spare)


def penalties(model: Formulation, reduced: Floats, bounds: VariableBounds) -> Floats:
    """Return the least that a plan adds to the bound by using each yes-or-no column.

    A leg or an assignment needs its sites open, and an open site needs two leg ends. So
    the penalty of a column is its own reduced cost and the least of those that it brings along.
    """
    alone = np.where(bounds.lower > 0, 0, np.maximum(reduced, 0))
    alone[bounds.upper == 0] = np.inf
    forced = np.zeros(len(alone))
    visit = alone[model.visits] + (alone[model.opens] if model.layers > 1 else 0)
    if model.supplier is None:
        call = np.append(visit, alone[model.tours])
        tail, head = model.ends
        drive = alone[model.drives]
        forced[model.drives] = drive + call[tail] + call[head]
        ends = np.full((2, len(call)), np.inf)
        np.minimum.at(ends[0], tail, drive / model.legs.times)
        np.minimum.at(ends[1], head, drive / model.legs.times)
        both = ends.sum(axis=0) if model.legs.directed else 2 * ends.min(axis=0)
        visit += both[: visit.size].reshape(visit.shape)
    _, stop, column = model.pairs
    opening = visit.min(axis=0)
    forced[column] = alone[column] + np.append(opening, 0 * model.problem.facilities)[stop]
    forced[model.visits] = visit
    forced[model.opens] = opening
    return forced


def close_dependents(model: Formulation, upper: Floats) -> None:
    """Propagate: set `upper` to 0 for the legs and assignments of sites that cannot open."""
    upper[model.visits] *= upper[model.opens]
    if model.supplier is None:
        called = upper[np.append(model.visits, model.tours)] > 0
        upper[model.drives] *= called[model.ends[0]] & called[model.ends[1]]
    _, stop, column = model.pairs
    upper[column] *= np.append(upper[model.opens], np.ones(len(model.problem.facilities)))[stop]
