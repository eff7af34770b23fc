"""Which legs and assignments the relaxation needs, and which no better plan can use."""

import numpy as np

from ..arrays import Floats, Ints
from .model import Model
from .relaxation import Box

#: Legs at each end of each stop: to start with, and to add in one round.
_FIRST_LEGS = 3
_MORE_LEGS = 2
#: The relaxation keeps about this many legs for each stop, and servers for each retailer.
_KEPT_LEGS = 6
_KEPT_SERVERS = 30


def first_columns(model: Model, best: Floats) -> Ints:
    """Start from the plan, the shortest legs and assignments, and every column of another kind."""
    legs, (retailer, stop, column) = model.legs, model.pairs
    tail, head = model.ends
    chosen = [
        np.flatnonzero(best),
        np.arange(model.first_leg),
        model.carries.ravel(),
        model.drives[_least(tail, legs.cost, _FIRST_LEGS)],
        model.drives[_least(head, legs.cost, _FIRST_LEGS)],
        model.drives[np.maximum(legs.tail, legs.head) >= model.count],
        column[
            _least(
                retailer,
                model.service[retailer, stop],
                10 + 2 * model.count // max(model.problem.max_dcs, 1),
            )
        ],
        column[stop >= model.count],
    ]
    return np.concatenate(chosen)


def wanted_columns(model: Model, present: Ints, reduced: Floats, box: Box) -> Ints:
    """Return missing columns that would lower the cost: the best few at each stop and retailer."""
    gains = (reduced < -1e-7) & (box.upper > 0)
    gains[present] = False
    legs = np.flatnonzero(gains[model.drives])
    drives = model.drives[legs]
    chosen = [drives[_least(end[legs], reduced[drives], _MORE_LEGS)] for end in model.ends]
    pairs = gains[model.pairs.column]
    serves = model.pairs.column[pairs]
    chosen.append(serves[_least(model.pairs.retailer[pairs], reduced[serves], 5)])
    return np.unique(np.concatenate(chosen))


def spare_columns(model: Model, present: Ints, reduced: Floats) -> Ints:
    """Return the legs and assignments that are furthest from being of use, if there are many."""
    spare = []
    kinds = [
        (model.drives, _KEPT_LEGS * model.count),
        (model.pairs.column, _KEPT_SERVERS * len(model.pays)),
    ]
    for columns, kept in kinds:
        columns = present[np.isin(present, columns) & (present >= model.first_leg)]
        columns = columns[np.argsort(reduced[columns], kind="stable")[kept:]]
        spare.append(columns[reduced[columns] > 1e-6])
    return np.concatenate(spare)


def forced_costs(model: Model, reduced: Floats, box: Box) -> Floats:
    """Return the least that a plan adds to the bound by using each yes-or-no column.

    A leg or an assignment needs its sites open, and an open site needs two leg ends.
    """
    alone = np.where(box.lower > 0, 0, np.maximum(reduced, 0))
    alone[box.upper == 0] = np.inf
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


def close_dependents(model: Model, upper: Floats) -> None:
    """Close the legs and assignments of closed sites."""
    upper[model.visits] *= upper[model.opens]
    if model.supplier is None:
        called = upper[np.append(model.visits, model.tours)] > 0
        upper[model.drives] *= called[model.ends[0]] & called[model.ends[1]]
    _, stop, column = model.pairs
    upper[column] *= np.append(upper[model.opens], np.ones(len(model.problem.facilities)))[stop]


def _least(groups: Ints, values: Floats, count: int) -> Ints:
    """Return the places of the `count` least values in each group."""
    order = np.lexsort((values, groups))
    sorted_groups = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(sorted_groups, sorted_groups) < count]
