"""The Lagrangian relaxation of an instance: a valid bound for any multipliers, at any size.

Meeting each retailer's demand, the requirements and the facilities' capacities are priced and not
kept. Each server then chooses its retailers alone, by a sort, which is exact for a capacity and a
concave cost (Shen, Coullard and Daskin 2003).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.arrays import Bools, Floats, Ints, known, sums
from ...model.program import Requirement
from .instance import Instance
from .subproblem import Loads, Pairs, Prices, fill_servers


class Relaxed(NamedTuple):
    """The optimum of the relaxation at some multipliers.

    Attributes:
        shortfalls: By how much each priced constraint is missed: a subgradient.
        gains: The least that each server pays for its retailers and its load, if it is open.
        values: The same with its cost of opening.
    """

    bound: float
    shortfalls: Floats
    opened: Bools
    loads: Floats
    gains: Floats
    values: Floats


class Lagrangian:
    """Multipliers are one vector: for the retailers, the requirements and the facilities."""

    def __init__(self, instance: Instance) -> None:
        self.instance, supply = instance, instance.supply
        self._supply = supply if supply and np.isfinite(supply.capacity).any() else None
        self._room = self._supply.capacity if self._supply else np.zeros(0)
        retailers, rows = len(instance.demand), len(instance.requirements)
        self._cuts = retailers, retailers + rows
        self._requirements = [_shifted(each, instance) for each in instance.requirements]
        self._opens = np.array([each.opens for each in self._requirements])
        self._opens = self._opens.reshape(rows, len(instance.cost))
        self._least = np.array([each.least for each in self._requirements])
        by_commodity = np.ascontiguousarray(instance.commodity_demand)
        has_cost = instance.load_cost is not None
        self._loads = Loads(instance.demand, by_commodity, instance.capacity, has_cost)
        #: The range of each multiplier.
        self.lower = np.repeat([-np.inf, 0], [retailers, rows + len(self._room)])
        self.upper = np.concatenate(
            [
                instance.unserved_price,
                np.full(rows, np.inf),
                np.where(self._room < np.inf, np.inf, 0),
            ]
        )

    def first_multipliers(self) -> tuple[Floats, Floats]:
        """Return multipliers to set out from, and the scale on which each should move."""
        instance = self.instance
        cost = np.where(instance.allowed, instance.cost, np.inf)
        least = np.minimum(cost.min(axis=0), instance.unserved_price)
        rank = min(len(cost) - 1, len(cost) // min(max(instance.most, 2), 10))
        spread = known(np.partition(cost, rank, axis=0)[rank] - least)
        opening = float(abs(instance.opening_cost).mean())
        share = instance.demand / (instance.demand.sum() or 1)
        scale = spread + opening * share
        scale = scale + (0.1 * scale.mean() or 1.0)
        # A multiplier that bears on many retailers moves as far as they would together.
        per_dc = scale.sum() / min(max(instance.most, 1), 10)
        inertia = []
        for opens, shares, bound in self._requirements:
            weights = 0 * scale if shares is None else abs(shares).max(axis=0)
            affected = np.clip(abs(bound) / (weights.sum() or 1), 0.05, 1)
            inertia.append((opens**2).sum() / per_dc + affected * (weights**2 / scale).sum())
        inertia += [(instance.demand**2 / scale).sum() / max(len(self._room), 1)] * len(self._room)
        others = np.array([1 / each if each else 0 for each in inertia])
        return np.concatenate([least, 0 * others]), np.concatenate([scale, others])

    def reduced_costs(self, multipliers: Floats) -> Floats:
        """Server by retailer; infinite where a pair is not allowed."""
        instance = self.instance
        prices, rows, rents = np.split(multipliers, self._cuts)
        table = np.where(instance.allowed, instance.cost, np.inf)
        table -= prices
        for price, (_, shares, _) in zip(rows, self._requirements, strict=True):
            if price and shares is not None:
                table -= price * shares
        if rents.any():
            table += self._surcharges(rents) @ instance.commodity_demand.T
        return table

    def pairs(self, chosen: Bools) -> Pairs:
        at = np.nonzero(chosen)
        weights = np.zeros((len(at[0]), len(self._requirements)))
        for row, (_, shares, _) in enumerate(self._requirements):
            weights[:, row] = 0 if shares is None else shares[at]
        starts = np.searchsorted(at[0], np.arange(len(chosen) + 1))
        return Pairs(starts, np.ascontiguousarray(at[1]), self.instance.cost[at], weights)

    def solve(self, multipliers: Floats, pairs: Pairs) -> Relaxed:
        """The bound is valid if `pairs` holds all whose reduced cost is negative."""
        instance, (first, second) = self.instance, self._cuts
        prices, rows, rents = multipliers[:first], multipliers[first:second], multipliers[second:]
        surcharges = self._surcharges(rents) if rents.any() else np.zeros((0, 0))
        starts, chosen, (shares, loads, totals) = fill_servers(
            pairs, Prices(prices, rows, surcharges), self._loads
        )
        # A concave cost is least at the end of a retailer, or at the capacity.
        totals = totals + instance.load_cost(loads) if instance.load_cost else totals
        gains, busy = np.zeros(len(starts) - 1), starts[1:] > starts[:-1]
        gains[busy] = np.minimum.reduceat(totals, starts[:-1][busy]).clip(max=0)
        values = gains + instance.opening_cost - rows @ self._opens
        opened = self._best_sites(values)

        servers = np.repeat(np.arange(len(gains)), np.diff(starts))
        taken = np.flatnonzero((opened & (gains < 0))[servers])
        ends, last = taken[totals[taken] == gains[servers[taken]]], np.full(len(gains), -1)
        last[servers[ends]] = ends
        taken = taken[taken <= last[servers[taken]]]
        servers, chosen, shares = servers[taken], chosen[taken], shares[taken]
        retailers = pairs.retailers[chosen]
        met = self._opens @ opened + np.einsum("pr,p->r", pairs.weights[chosen], shares)
        shortfalls = [1 - sums(retailers, shares, first), self._least - met]
        if self._supply:
            shortfalls.append(self._sent(rents, servers, retailers, shares) - known(self._room))
        bound = instance.constant + values[opened].sum() + prices.sum() + rows @ self._least
        bound -= rents @ known(self._room)
        loads = sums(servers, shares * instance.demand[retailers], len(values))
        return Relaxed(float(bound), np.concatenate(shortfalls), opened, loads, gains, values)

    def penalties(self, relaxed: Relaxed) -> Floats:
        """Return by how much the bound would rise if each server were closed, or else opened."""
        instance, opened, values = self.instance, relaxed.opened, relaxed.values
        free = instance.may_open & ~instance.must_open
        count = opened[: instance.candidates].sum()
        best_out = values[free & ~opened].min(initial=np.inf)
        worst_in = values[free & opened].max(initial=-np.inf)
        replacing = best_out if count <= instance.fewest else min(best_out, 0)
        displaced = worst_in if count >= instance.most else max(worst_in, 0)
        return np.where(free, np.where(opened, replacing - values, values - displaced), np.inf)

    def _best_sites(self, values: Floats) -> Bools:
        instance, opened = self.instance, self.instance.must_open.copy()
        free, fixed = (
            np.flatnonzero(instance.may_open & ~opened),
            opened[: instance.candidates].sum(),
        )
        wanted = min(max((values[free] < 0).sum(), instance.fewest - fixed), instance.most - fixed)
        opened[free[np.argsort(values[free], kind="stable")[:wanted]]] = True
        return opened

    def _lane_prices(self, rents: Floats) -> Floats:
        assert self._supply
        return self._supply.extra_unit_cost + rents[:, None, None]

    def _surcharges(self, rents: Floats) -> Floats:
        """Server by commodity: what a unit costs further, at these prices of capacity."""
        at_dcs = known(self._lane_prices(rents).min(axis=0))
        return np.vstack([at_dcs, np.repeat(rents[:, None], at_dcs.shape[1], axis=1)])

    def _sent(self, rents: Floats, servers: Ints, retailers: Ints, shares: Floats) -> Floats:
        """What leaves each facility, where every DC draws on the cheapest."""
        instance = self.instance
        starts = np.searchsorted(servers, np.arange(len(instance.cost) + 1))
        table = sparse.csr_array((shares, retailers, starts), shape=instance.cost.shape)
        needs = np.asarray(table @ self._loads.by_commodity)
        sources = self._lane_prices(rents).argmin(axis=0).ravel()
        to_dcs = sums(sources, needs[: instance.candidates].ravel(), len(rents))
        return np.asarray(to_dcs + needs[instance.candidates :].sum(axis=1))


def _shifted(requirement: Requirement, instance: Instance) -> Requirement:
    """Count each share by what it loses against the retailer's best, which says the same.

    Its multiplier then leaves the best pairs alone, and does not work against the retailers' own.
    """
    opens, shares, least = requirement
    if shares is None:
        return requirement
    best = shares.max(axis=0) * np.isinf(instance.unserved_price)
    return Requirement(opens, shares - best, least - best.sum())
