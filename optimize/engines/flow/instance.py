"""A flow program as plain arrays, with the cheapest supply folded into its costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Ints, known, sums
from ...model.design import ALL_PRODUCTS, Design, Flows
from ...model.model import Model
from ...model.program import FlowProgram, Requirement
from ...model.rule import Rule
from .supply import Supply, supply_of


class Solution(NamedTuple):
    """Which servers open, and a list of the shares that they meet. Numbers are an instance's own.

    Attributes:
        sent: What goes on each lane, where that was a choice; see `Supply.flows`.
    """

    opened: Bools
    servers: Ints
    retailers: Ints
    shares: Floats
    sent: Floats | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Servers are the candidates and then the facilities. Tables are server by retailer."""

    #: Of meeting a retailer's whole demand. Infinite where that is not allowed.
    cost: Floats
    opening_cost: Floats
    constant: float
    #: The number of candidates, and how many of them may open.
    candidates: int
    fewest: int
    most: int
    must_open: Bools
    may_open: Bools
    #: Of what each server hands out; infinite where it cannot bind.
    capacity: Floats
    demand: Floats
    unserved_price: Floats
    #: For each retailer, the server on its own site, or -1.
    own_server: Ints
    requirements: tuple[Requirement, ...]
    splits: bool
    load_cost: Callable[[Floats], Floats] | None
    #: None where the DCs need no supply.
    supply: Supply | None
    #: Retailer by commodity.
    commodity_demand: Floats

    @cached_property
    def allowed(self) -> Bools:
        return np.isfinite(self.cost) & self.may_open[:, None]

    @property
    def chosen_supply(self) -> Supply | None:
        """The supply, if its lanes are still to be chosen."""
        return self.supply if self.supply and not self.supply.is_settled else None

    @cached_property
    def is_coupled(self) -> bool:
        """Whether a constraint ties retailers together. If none does, splitting gains nothing."""
        on_shares = any(each.shares is not None for each in self.requirements)
        return bool(on_shares or self.chosen_supply or np.isfinite(self.capacity).any())

    @property
    def is_plainly_infeasible(self) -> bool:
        unservable = ~self.allowed.any(axis=0) & np.isinf(self.unserved_price)
        fewest = max(self.fewest, int(self.must_open[: self.candidates].sum()))
        most = min(self.most, int(self.may_open[: self.candidates].sum()))
        return bool(unservable.any() or (self.must_open & ~self.may_open).any() or fewest > most)

    def loads(self, solution: Solution) -> Floats:
        handed = self.demand[solution.retailers] * solution.shares
        return sums(solution.servers, handed, len(self.cost))

    def linearised(self, loads: Floats) -> "Instance":
        """Replace the concave cost of each server by its tangent at a load, which lies above it."""
        if self.load_cost is None or not self.demand.any():
            return replace(self, load_cost=None)
        loads = np.maximum(loads, 1e-4 * self.demand.sum())
        slope = (self.load_cost(loads * 1.001) - self.load_cost(loads)) / (0.001 * loads)
        return replace(
            self,
            cost=self.cost + slope[:, None] * self.demand,
            opening_cost=self.opening_cost + self.load_cost(loads) - slope * loads,
            load_cost=None,
        )

    def merged(self, group_of: Ints) -> "Instance":
        """Treat each group of retailers as one, which may be split. This proves nothing."""
        count = len(group_of)
        members = sparse.csr_array((np.ones(count), (group_of, np.arange(count))))

        def added(table: Floats) -> Floats:
            return np.asarray((members @ table.T).T)

        return replace(
            self,
            cost=added(self.cost),
            demand=added(self.demand),
            unserved_price=added(self.unserved_price),
            own_server=np.full(group_of.max() + 1, -1),
            requirements=tuple(
                each if each.shares is None else each._replace(shares=added(each.shares))
                for each in self.requirements
            ),
            splits=True,
            commodity_demand=added(self.commodity_demand.T).T,
        )


def has_part(rule: Rule) -> bool:
    """Whether a rule says what it adds to the program."""
    return type(rule).constrain is not Rule.constrain


def instance_of(model: Model) -> Instance:
    """Gather the rules' parts, for a model without tours or van routes."""
    network = model.network
    servers, retailers, count = network.servers, network.retailers, len(network.candidates)
    program = FlowProgram(network, model.service(servers[:, None], retailers).cost)
    for rule in filter(has_part, model.rules):
        rule.constrain(program)
    cost, opening_cost = program.cost, program.opening_cost
    supply, commodity_demand = None, np.zeros((len(retailers), 0))
    may_open = np.ones(len(servers), np.bool_)
    if network.supply == "direct":
        supply, commodity_demand = supply_of(model, program)
        cost[:count] += known(supply.least_unit_cost) @ commodity_demand.T
        cost[:count][np.isinf(supply.least_unit_cost) @ (commodity_demand > 0).T] = np.inf
        opening_cost[:count] += known(supply.least_lane_cost)
        may_open[:count] = np.isfinite(supply.least_lane_cost)

    demand = network.demand[retailers]
    capacity = np.where(network.overfills(demand.sum(), program.capacity), program.capacity, np.inf)
    if not program.splits:
        cost[network.overfills(demand, capacity[:, None])] = np.inf
    number = np.full(network.size, -1)
    number[servers] = np.arange(len(servers))
    needed = demand[np.isinf(program.unserved_price)].sum() - capacity[count:].sum()
    return Instance(
        cost=cost,
        opening_cost=opening_cost,
        constant=program.constant,
        candidates=count,
        fewest=max(program.fewest_dcs, _fewest_to_hold(needed, capacity[:count][may_open[:count]])),
        most=program.most_dcs,
        must_open=program.must_open,
        may_open=may_open,
        capacity=capacity,
        demand=network.weights[retailers],
        unserved_price=program.unserved_price,
        own_server=number[retailers],
        requirements=tuple(program.requirements),
        splits=program.splits,
        load_cost=program.load_cost,
        supply=supply,
        commodity_demand=commodity_demand,
    )


def _fewest_to_hold(demand: float, capacities: Floats) -> int:
    room = np.concatenate([[0], np.cumsum(np.sort(capacities)[::-1])])
    return int(np.searchsorted(room, demand * (1 - 1e-6)))


def design_of(model: Model, instance: Instance, solution: Solution) -> Design:
    network, order = model.network, np.lexsort((solution.servers, solution.retailers))
    opened = np.flatnonzero(solution.opened[: instance.candidates])
    deliveries = Flows(
        network.servers[solution.servers[order]],
        network.retailers[solution.retailers[order]],
        solution.shares[order],
        np.full(len(order), ALL_PRODUCTS),
    )
    design = Design(tuple(network.candidates[opened].tolist()), deliveries, Flows.whole([], []))
    if instance.supply is None:
        return design
    needs = Activity(network, design).product_throughput
    return replace(design, lanes=instance.supply.flows(model, opened, needs, solution.sent))


def solution_of(model: Model, instance: Instance, design: Design) -> Solution:
    network, (servers, retailers, shares, _) = model.network, design.deliveries
    number = np.zeros(network.size, np.int64)
    number[network.servers] = np.arange(len(network.servers))
    opened = np.isin(network.servers, design.open_dcs) | instance.must_open
    return Solution(opened, number[servers], network.retailers.searchsorted(retailers), shares)
