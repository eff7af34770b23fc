"""Good solutions from the multipliers and from restricted programs. None gives a bound."""

import math
from dataclasses import replace

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..clock import Clock
from .formulation import Formulation
from .instance import Instance, Solution
from .lagrangian import Lagrangian
from .tuning import ASCENT, EFFORT, SIZES
from .volume import Dual, ascend

#: A server counts as settled where it was open this near to always, or to never.
_SETTLED = 0.03


def rounded_sites(instance: Instance, openness: Floats, spare: float = 0.0) -> Bools:
    """Open the servers that were most often open: about as many as were, and enough for all.

    A share of `spare` ones comes on top.
    """
    free = np.flatnonzero(instance.may_open & ~instance.must_open)
    opened, due = instance.must_open.copy(), np.isinf(instance.unserved_price)
    wanted = max(instance.fewest, round(openness[: instance.candidates].sum()))
    wanted += math.ceil(spare * max(wanted, 1))
    uncovered = due & ~instance.allowed[opened].any(axis=0)
    for server in free[np.argsort(-openness[free], kind="stable")]:
        count = opened[: instance.candidates].sum()
        is_short = instance.capacity[opened].sum() < instance.demand[due].sum()
        covers = instance.allowed[server, uncovered].any()
        if count < instance.most and (count < wanted or is_short or covers):
            opened[server] = True
            uncovered &= ~instance.allowed[server]
    for _, shares, least in instance.requirements:
        if shares is not None:
            _open_until_met(
                instance, opened, np.where(instance.allowed, shares, shares.min()), least
            )
    return opened


def _open_until_met(instance: Instance, opened: Bools, weights: Floats, least: float) -> None:
    """Open the server that adds most to a requirement, while even the best shares would miss it."""
    while opened.any() and opened[: instance.candidates].sum() < instance.most:
        best = weights[opened].max(axis=0)
        if best.sum() >= least or not (gains := (weights - best).clip(min=0).sum(axis=1)).any():
            return
        opened[gains.argmax()] = True


def dive(instance: Instance, dual: Dual, clock: Clock) -> Dual:
    """Fix the clearest of the undecided servers, and adjust the multipliers, until none is left."""
    while not clock.expired:
        free = instance.may_open & ~instance.must_open
        undecided = np.flatnonzero(free & (abs(dual.openness - 0.5) < 0.5 - _SETTLED))
        if not len(undecided):
            break
        must_open = instance.must_open | (free & (dual.openness >= 1 - _SETTLED))
        falling = undecided[np.argsort(-dual.openness[undecided], kind="stable")]
        may_open = instance.may_open.copy()
        if dual.openness[falling[0]] < 0.3:
            may_open[falling[len(falling) // 2 :]] = False
        else:
            first = falling[: 1 + len(falling) // 8]
            must_open[first[: max(1, (dual.openness[first] > 0.6).sum())]] = True
        instance = replace(instance, must_open=must_open, may_open=may_open)
        if instance.is_plainly_infeasible:
            break
        dual = ascend(Lagrangian(instance), clock, ASCENT.resumed, dual)
    return dual


def best_sites(instance: Instance, dual: Dual, core: Bools, clock: Clock) -> Bools | None:
    """Choose among the `core` servers by a program on merged retailers and their cheaper lanes."""
    restricted = replace(instance.linearised(dual.loads), may_open=core)
    group_of = _groups(dual.reduced_costs[core])
    merged = restricted.merged(group_of)
    reduced = replace(instance, cost=dual.reduced_costs).merged(group_of).cost
    # A retailer must keep some open server among its choices, however few of the core open.
    choices = int(SIZES.choices * core.sum() / max(dual.openness.sum(), 1) / 1.5)
    pairs = _cheapest(reduced, core, max(choices, SIZES.choices)) | (reduced < 0)
    formulation = Formulation(merged, pairs, whole=False)
    found = formulation.program.solve(clock, gap=EFFORT.gap, nodes=EFFORT.nodes)
    return None if found.values is None else formulation.solution(found.values).opened


def assign(instance: Instance, opened: Bools, dual: Dual, clock: Clock) -> Solution | None:
    """Serve the retailers from these servers, linearising the cost of loads until they settle."""
    fixed = replace(instance, must_open=opened, may_open=opened)
    if fixed.is_plainly_infeasible:
        return None
    pairs = _cheapest(dual.reduced_costs, opened, SIZES.choices)
    pairs |= np.arange(len(opened))[:, None] == instance.own_server
    loads = np.where(dual.openness > _SETTLED, dual.loads, instance.demand.sum() / opened.sum())
    best, offered = None, None
    for _ in range(EFFORT.tangents if instance.load_cost else 1):
        linear = fixed.linearised(loads)
        found = _split(linear, pairs, clock if best is None else clock.share(0.3))
        if found is None and best is None and (wider := _widened(fixed, pairs, dual)) is not None:
            found = _split(linear, pairs := wider, clock)
        if found is None:
            break
        best, before, loads = found, loads, instance.loads(found[0])
        offered = found[1] if offered is None else np.where(pairs, found[1], offered)
        pairs = _nearby(*found, max(len(instance.demand), SIZES.small))
        if abs(loads - before)[opened].sum() <= 0.01 * loads.sum():
            break
    if best is None or offered is None:
        return None
    solution = best[0]
    if instance.splits or (solution.shares == 1).all():
        return solution
    return _made_whole(fixed.linearised(loads), solution, offered, clock)


def _widened(fixed: Instance, pairs: Bools, dual: Dual) -> Bools | None:
    """Return as many more pairs as a program can bear, if there are any."""
    choices = SIZES.provable // max(len(fixed.demand), 1)
    wider = pairs | _cheapest(dual.reduced_costs, fixed.may_open, max(choices, 1))
    return wider if (wider & fixed.allowed & ~pairs).any() else None


def _split(instance: Instance, pairs: Bools, clock: Clock) -> tuple[Solution, Floats] | None:
    """Return the best split assignment, and the reduced cost of each pair."""
    formulation = Formulation(instance, pairs, whole=False)
    found = formulation.program.solve(clock, gap=EFFORT.gap, nodes=EFFORT.nodes)
    if found.values is not None and found.reduced_costs is None:
        formulation.program.fix_integers(found.values)
        found = formulation.program.solve(clock)
    if found.values is None or found.reduced_costs is None:
        return None
    reduced = np.full(pairs.shape, np.inf)
    reduced[formulation.servers, formulation.retailers] = found.reduced_costs[formulation.shares]
    solution = formulation.solution(found.values)
    # A share at its upper bound holds part of its retailer's price.
    return solution, reduced - np.minimum(reduced.min(axis=0), 0)


def _made_whole(
    instance: Instance, split: Solution, reduced: Floats, clock: Clock
) -> Solution | None:
    """Give each retailer one server, moving only those that cost least to move, or else more."""
    spare = SIZES.spare
    while not clock.expired:
        pairs = _nearby(split, reduced, spare)
        formulation = Formulation(instance, pairs, whole=True)
        found = formulation.program.solve(clock, gap=2 * EFFORT.gap, nodes=EFFORT.nodes)
        if found.values is not None:
            return formulation.solution(found.values)
        if spare >= np.isfinite(reduced).sum():
            break
        spare *= 5
    return None


def _nearby(split: Solution, reduced: Floats, spare: int) -> Bools:
    """Mark the pairs in use, all those of a split retailer, and the cheapest `spare` others."""
    pairs, is_known = np.zeros(reduced.shape, np.bool_), np.isfinite(reduced)
    pairs[split.servers, split.retailers] = True
    pairs[:, split.retailers[split.shares < 1]] = True
    offers = np.sort(reduced[is_known & ~pairs])
    return np.asarray(is_known & (pairs | (reduced <= offers[:spare].max(initial=0))))


def _cheapest(table: Floats, servers: Bools, count: int) -> Bools:
    """Mark the `count` least entries of each column, among the rows of `servers`."""
    rank = min(count, int(servers.sum())) - 1
    return np.asarray(
        servers[:, None] & (table <= np.partition(table[servers], rank, axis=0)[rank])
    )


def _groups(table: Floats) -> Ints:
    """Group the retailers (columns) that rank their first servers alike, as finely as fits."""
    count = table.shape[1]
    if count <= SIZES.groups:
        return np.arange(count)
    group_of = np.zeros(count, np.int64)
    for servers in np.argsort(table, axis=0, kind="stable")[: SIZES.choices]:
        finer = np.unique(group_of * len(table) + servers, return_inverse=True)[1]
        if finer.max() >= SIZES.groups and group_of.any():
            break
        group_of = finer
    return group_of
