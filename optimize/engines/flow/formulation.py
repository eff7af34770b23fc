"""The mixed-integer program of an instance, on some of its pairs. docs/flow.md has the symbols."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, sums
from .highs import MixedProgram
from .instance import Instance, Solution
from .supply import Supply

#: A share below this is the solver's rounding.
_NOISE = 1e-11


class LoadCuts(NamedTuple):
    """For each server that opens: the cost of its load plus its `prices` is at least `least`."""

    prices: Floats  # Server by retailer.
    least: Floats


class Formulation:
    """Columns `opens` for the servers, and `shares` for the pairs of `servers` and `retailers`."""

    def __init__(
        self, instance: Instance, pairs: Bools, *, whole: bool, margin: float = 0.0
    ) -> None:
        """Only `pairs` may be used. Unless shares are `whole`, any retailer may be split.

        A `margin` tightens capacities and requirements on shares, by that part of them.
        """
        self.instance, self.program = instance, MixedProgram(instance.constant)
        self.servers, self.retailers = np.nonzero(pairs & instance.allowed)
        # Loads are counted in mean demands, to keep the rows well scaled.
        self._unit = float(instance.demand.mean()) if instance.demand.any() else 1.0
        self._loads = instance.demand[self.retailers] / self._unit
        self._whole, self._margin = whole, margin
        program = self.program
        self.opens = program.add_columns(
            len(pairs),
            cost=instance.opening_cost,
            lower=instance.must_open,
            upper=instance.may_open,
        )
        self.shares = program.add_columns(
            len(self.servers), cost=instance.cost[self.servers, self.retailers]
        )
        program.make_whole(self.opens)
        if whole and (instance.is_coupled or instance.load_cost):
            program.make_whole(self.shares)
        self._sent = self._used = np.zeros(0, np.int64)
        self._meet_demand()
        self._serve_from_open_sites()
        self._keep_capacities()
        self._keep_requirements()
        if instance.chosen_supply:
            self._choose_lanes(instance.chosen_supply)

    def _meet_demand(self) -> None:
        instance, program = self.instance, self.program
        optional = np.flatnonzero(np.isfinite(instance.unserved_price))
        unserved = program.add_columns(len(optional), cost=instance.unserved_price[optional])
        terms = (self.retailers, self.shares, 1), (optional, unserved, 1)
        program.require(len(instance.demand), *terms, lower=1, upper=1)
        # Nobody else serves the retailer on an open server's own site.
        hosts = np.flatnonzero(instance.own_server >= 0)
        own = np.flatnonzero(instance.own_server[self.retailers] == self.servers)
        hosted = instance.own_server[optional] >= 0
        program.require(
            len(hosts),
            (np.searchsorted(hosts, self.retailers[own]), self.shares[own], 1),
            (np.searchsorted(hosts, optional[hosted]), unserved[hosted], 1),
            (np.arange(len(hosts)), self.opens[instance.own_server[hosts]], -1),
            lower=0,
        )

    def _serve_from_open_sites(self) -> None:
        instance = self.instance
        free = np.flatnonzero(~instance.must_open[self.servers])
        rows = np.arange(len(free))
        terms = (rows, self.shares[free], 1), (rows, self.opens[self.servers[free]], -1)
        self.program.require(len(free), *terms, upper=0)
        dcs = 0, self.opens[: instance.candidates], 1
        self.program.require(1, dcs, lower=instance.fewest, upper=instance.most)

    def _keep_capacities(self) -> None:
        instance, count = self.instance, len(self.opens)
        capacity = instance.capacity * (1 - self._margin) / self._unit
        reach = sums(self.servers, self._loads, count)
        binds, room = capacity < reach, np.minimum(capacity, reach)
        if not binds.any():
            return
        self.program.require(
            count,
            (self.servers, self.shares, self._loads * binds[self.servers]),
            (np.arange(count), self.opens, -room * binds),
            upper=0,
        )
        # This follows from the other rows, but lets HiGHS derive cover cuts on the sites.
        due = instance.demand[np.isinf(instance.unserved_price)].sum() / self._unit
        self.program.require(1, (0, self.opens, room), lower=due * (1 - 1e-9))

    def _keep_requirements(self) -> None:
        for opens, shares, least in self.instance.requirements:
            if shares is None:
                self.program.require(1, (0, self.opens, opens), lower=least)
                continue
            weights = shares[self.servers, self.retailers]
            unit = float(abs(weights[weights != 0]).mean()) if weights.any() else abs(least) or 1
            terms = (0, self.opens, opens / unit), (0, self.shares, weights / unit)
            self.program.require(1, *terms, lower=(least + abs(least) * self._margin) / unit)

    def _choose_lanes(self, supply: Supply) -> None:
        instance, program, count = self.instance, self.program, self.instance.candidates
        lanes = supply.allowed & instance.may_open[:count, None]
        self._lanes = facility, dc, commodity = np.nonzero(lanes)
        kinds, at_dc = lanes.shape[2], self.servers < count
        demand = instance.commodity_demand[self.retailers[at_dc]] / self._unit
        rows = self.servers[at_dc, None] * kinds + np.arange(kinds)
        most = sums(rows.ravel(), demand.ravel(), count * kinds)[dc * kinds + commodity]
        cost = supply.extra_unit_cost[lanes] * self._unit
        sent = self._sent = program.add_columns(len(dc), cost=cost, upper=most)
        needs = rows, self.shares[at_dc, None], -demand
        program.require(count * kinds, (dc * kinds + commodity, sent, 1), needs, lower=0, upper=0)
        program.require(
            len(supply.capacity),
            (facility, sent, 1),
            (self.servers[~at_dc] - count, self.shares[~at_dc], self._loads[~at_dc]),
            upper=supply.capacity * (1 - self._margin) / self._unit,
        )
        if not (supply.is_single or supply.lane_cost.any()):
            return
        pairs, pair_of = np.unique(facility * count + dc, return_inverse=True)
        used = program.add_columns(len(pairs), cost=supply.extra_lane_cost.ravel()[pairs])
        self._used, each = program.make_whole(used)[pair_of], np.arange(len(dc))
        program.require(len(dc), (each, sent, 1), (each, self._used, -most), upper=0)
        if supply.is_single:
            opens = np.arange(count), self.opens[:count], -1
            program.require(count, (dc, self._used, 1), opens, lower=0, upper=0)

    def charge_chords(
        self,
        load_cost: Callable[[Floats], Floats],
        breakpoints: Sequence[Floats],
        cuts: LoadCuts | None,
    ) -> None:
        """Charge each load by chords, which lie below a concave cost and meet it at `breakpoints`.

        Each of those arrays has a load for each server.
        """
        program, count, unit = self.program, len(self.opens), self._unit
        reach = np.minimum(sums(self.servers, self._loads, count) * unit, self.instance.capacity)
        points = np.sort(np.column_stack([0 * reach, *breakpoints, reach]).clip(0, reach[:, None]))
        server, step = np.nonzero(np.diff(points) > 1e-9 * reach[:, None])
        low, high = points[server, step], points[server, step + 1]
        money = float(load_cost(reach).max(initial=0)) or 1.0
        slope = (load_cost(high) - load_cost(low)) / (high - low)
        chosen = program.make_whole(program.add_columns(len(server)))
        load = program.add_columns(len(server), upper=high / unit)
        paid = program.add_columns(count, cost=money, upper=2)
        each, every = np.arange(len(server)), np.arange(count)
        program.require(len(each), (each, load, 1), (each, chosen, -high / unit), upper=0)
        program.require(len(each), (each, load, 1), (each, chosen, -low / unit), lower=0)
        program.require(count, (server, chosen, 1), (every, self.opens, -1), upper=0)
        handed = self.servers, self.shares, -self._loads
        program.require(count, (server, load, 1), handed, lower=0, upper=0)
        program.require(
            count,
            (every, paid, 1),
            (server, chosen, (slope * low - load_cost(low)) / money),
            (server, load, -slope * unit / money),
            lower=0,
        )
        if cuts:
            prices = np.minimum(cuts.prices[self.servers, self.retailers], 0) / money
            terms = (self.servers, self.shares, prices), (every, self.opens, -cuts.least / money)
            program.require(count, (every, paid, 1), *terms, lower=-1e-8)

    def start(self, solution: Solution) -> tuple[Ints, Floats]:
        """Give the columns of the sites and the shares the values of a solution."""
        table = np.zeros(self.instance.cost.shape)
        table[solution.servers, solution.retailers] = solution.shares
        values = solution.opened * 1.0, table[self.servers, self.retailers]
        return np.concatenate([self.opens, self.shares]), np.concatenate(values)

    def solution(self, values: Floats) -> Solution:
        instance, opened = self.instance, values[self.opens] > 0.5
        shares = np.minimum(values[self.shares], 1) * opened[self.servers]
        if self._whole:
            # Uncoupled shares are continuous, and may be split among equals. The largest is taken.
            served = sums(self.retailers, shares, len(instance.demand)) > 0.5
            largest, rising = np.zeros(len(served), np.int64), np.argsort(shares, kind="stable")
            largest[self.retailers[rising]] = rising
            shares = np.bincount(largest[served], minlength=len(shares)) * 1.0
        used, sent = shares > _NOISE, None
        if supply := instance.chosen_supply:
            amounts = values[self._sent] * (values[self._sent] > _NOISE)
            if len(self._used):
                amounts = np.rint(values[self._used]) * (1 if supply.is_single else amounts)
            sent = np.zeros(supply.unit_cost.shape)
            sent[self._lanes] = amounts
        return Solution(opened, self.servers[used], self.retailers[used], shares[used], sent)
