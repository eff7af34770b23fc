"""The Lagrangian relaxation of an instance: a valid bound for any multipliers, at any size.

Meeting each retailer's demand, the requirements and the facilities' capacities are priced and not
kept. Each server then chooses its retailers alone, by a sort, which is exact for a capacity and a
concave cost (Shen, Coullard and Daskin 2003).
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, known, sums
from .instance import Instance


class Pairs(NamedTuple):
    """Some pairs of a server and a retailer, with their costs and their weight in each row."""

    servers: Ints
    retailers: Ints
    cost: Floats
    weights: list[Floats | None]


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
        self._opens = np.array([each.opens for each in instance.requirements])
        self._opens = self._opens.reshape(rows, len(instance.cost))
        self._least = np.array([each.least for each in instance.requirements])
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
        inertia = [
            (opens**2).sum() / per_dc
            + (0 if shares is None else (abs(shares).max(axis=0) ** 2 / scale).sum())
            for opens, shares, _ in instance.requirements
        ]
        inertia += [(instance.demand**2 / scale).sum() / max(len(self._room), 1)] * len(self._room)
        others = np.array([1 / each if each else 0 for each in inertia])
        return np.concatenate([least, 0 * others]), np.concatenate([scale, others])

    def reduced_costs(self, multipliers: Floats) -> Floats:
        """Server by retailer; infinite where a pair is not allowed."""
        instance = self.instance
        prices, rows, rents = np.split(multipliers, self._cuts)
        table = np.where(instance.allowed, instance.cost, np.inf)
        table -= prices
        for price, (_, shares, _) in zip(rows, instance.requirements, strict=True):
            if price and shares is not None:
                table -= price * shares
        if rents.any():
            table += self._surcharges(rents) @ instance.commodity_demand.T
        return table

    def pairs(self, chosen: Bools) -> Pairs:
        at = servers, retailers = np.nonzero(chosen)
        weights = [None if s is None else s[at] for _, s, _ in self.instance.requirements]
        return Pairs(servers, retailers, self.instance.cost[at], weights)

    def solve(self, multipliers: Floats, pairs: Pairs) -> Relaxed:
        """The bound is valid if `pairs` holds all whose reduced cost is negative."""
        instance, (first, second) = self.instance, self._cuts
        prices, rows, rents = multipliers[:first], multipliers[first:second], multipliers[second:]
        reduced = pairs.cost - prices[pairs.retailers]
        for price, weights in zip(rows, pairs.weights, strict=True):
            if price and weights is not None:
                reduced -= price * weights
        paying = np.flatnonzero(reduced < 0)
        if rents.any():
            demand = instance.commodity_demand[pairs.retailers[paying]]
            surcharges = self._surcharges(rents)[pairs.servers[paying]]
            reduced[paying] += np.einsum("pk,pk->p", surcharges, demand)
            paying = paying[reduced[paying] < 0]
        servers, retailers = pairs.servers[paying], pairs.retailers[paying]
        gains, shares = self._best_shares(servers, instance.demand[retailers], reduced[paying])
        values = gains + instance.opening_cost - rows @ self._opens
        opened = self._best_sites(values)
        shares *= opened[servers]

        met = self._opens @ opened
        for row, weights in enumerate(pairs.weights):
            met[row] += 0 if weights is None else weights[paying] @ shares
        shortfalls = [1 - sums(retailers, shares, first), self._least - met]
        if self._supply:
            shortfalls.append(self._sent(rents, servers, retailers, shares) - known(self._room))
        bound = instance.constant + values[opened].sum() + prices.sum() + rows @ self._least
        loads = sums(servers, shares * instance.demand[retailers], len(values))
        bound -= rents @ known(self._room)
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

    def _best_shares(self, servers: Ints, demand: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        """Return each server's least cost, and the share that it takes of each pair."""
        instance, count = self.instance, len(self.instance.cost)
        is_tight = (sums(servers, demand, count) > instance.capacity).any()
        if not len(servers) or not (is_tight or instance.load_cost):
            return sums(servers, reduced, count), np.ones(len(servers))
        with np.errstate(divide="ignore"):
            order = np.argsort(reduced / demand)
        # The narrowest type sorts by radix. `servers` is in order already, and stays valid.
        order = order[np.argsort(servers[order].astype(np.min_scalar_type(count)), kind="stable")]
        demand, reduced = demand[order], reduced[order]
        first = np.searchsorted(servers, servers)

        def running(amounts: Floats) -> Floats:
            totals = np.cumsum(amounts)
            return totals - (totals - amounts)[first]

        room = instance.capacity[servers] - (running(demand) - demand)
        taken = np.divide(room, demand, out=np.ones(len(room)), where=demand > 0).clip(0, 1)
        if instance.load_cost is None:
            gains = sums(servers, reduced * taken, count)
        else:  # A concave cost is least at the end of a retailer, or at the capacity.
            loads = running(demand * taken).clip(min=0)
            totals, gains = running(reduced * taken) + instance.load_cost(loads), np.zeros(count)
            np.minimum.at(gains, servers, totals)
            ends, last = np.flatnonzero(totals == gains[servers]), np.full(count, -1)
            last[servers[ends]] = ends
            taken *= np.arange(len(taken)) <= last[servers]
        shares = np.empty(len(taken))
        shares[order] = taken
        return gains, shares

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
        instance, used = self.instance, shares > 0
        loads = instance.commodity_demand[retailers[used]].T * shares[used]
        needs = np.column_stack([sums(servers[used], each, len(instance.cost)) for each in loads])
        sources = self._lane_prices(rents).argmin(axis=0).ravel()
        to_dcs = sums(sources, needs[: instance.candidates].ravel(), len(rents))
        return np.asarray(to_dcs + needs[instance.candidates :].sum(axis=1))
