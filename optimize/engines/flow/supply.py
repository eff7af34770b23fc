"""The supply of the DCs: the cheapest lanes, and what it costs to depart from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.arrays import Bools, Floats, Ints, known
from ...model.design import Flows
from ...model.model import Model
from ...model.program import FlowProgram


@dataclass(frozen=True, eq=False)
class Supply:
    """Lanes from facilities to candidates. Products with the same makers are one commodity.

    Attributes:
        unit_cost: Facility by candidate by commodity. Infinite where that cannot be sent.
        lane_cost: Facility by candidate: the cost of using a lane at all.
        capacity: Of each facility; infinite where it cannot bind.
        commodity_of: For each product; or None, where a DC has one facility for everything.
    """

    unit_cost: Floats
    lane_cost: Floats
    capacity: Floats
    commodity_of: Ints | None

    @property
    def is_single(self) -> bool:
        return self.commodity_of is None

    @cached_property
    def allowed(self) -> Bools:
        return np.isfinite(self.unit_cost)

    @cached_property
    def least_unit_cost(self) -> Floats:
        """Candidate by commodity."""
        return np.asarray(self.unit_cost.min(axis=0, initial=np.inf))

    @cached_property
    def least_lane_cost(self) -> Floats:
        """What each candidate pays for lanes, whatever it serves."""
        if not self.is_single:
            return np.zeros(self.lane_cost.shape[1])
        costs = np.where(self.allowed[:, :, 0], self.lane_cost, np.inf)
        return np.asarray(costs.min(axis=0, initial=np.inf))

    @cached_property
    def extra_unit_cost(self) -> Floats:
        return self.unit_cost - known(self.least_unit_cost)

    @cached_property
    def extra_lane_cost(self) -> Floats:
        return self.lane_cost - known(self.least_lane_cost)

    @cached_property
    def is_settled(self) -> bool:
        """Whether the cheapest lanes are best for any loads, so that nothing is left to choose."""
        has_best = (self._extra == 0).any(axis=0) | ~self.allowed.any(axis=0)
        return bool(np.isinf(self.capacity).all() and has_best.all())

    @property
    def _extra(self) -> Floats:
        return self.extra_unit_cost + self.extra_lane_cost[:, :, None]

    def flows(self, model: Model, opened: Ints, needs: Floats, sent: Floats | None) -> Flows:
        """List the lanes of the `opened` candidates, which hand out `needs` (site by product).

        `sent` is laid out as `unit_cost`, in any unit. Where it has nothing, the cheapest is taken.
        """
        facilities, dcs = model.network.facilities, model.network.candidates[opened]
        if not len(dcs):
            return Flows.whole([], [])
        cheapest = np.arange(len(facilities))[:, None, None] == self._extra.argmin(axis=0)
        sent = cheapest * 1.0 if sent is None else np.where(sent.any(axis=0), sent, cheapest)
        shares = (sent / sent.sum(axis=0))[:, opened]
        if self.commodity_of is None:
            return Flows.whole(facilities[shares[:, :, 0].argmax(axis=0)], dcs)
        shares = (shares[:, :, self.commodity_of] * (needs[dcs] > 0)).transpose(1, 0, 2)
        dc, facility, product = np.nonzero(shares)
        return Flows(facilities[facility], dcs[dc], shares[dc, facility, product], product)


def supply_of(model: Model, program: FlowProgram) -> tuple[Supply, Floats]:
    """Return the supply, and the demand of each retailer for each commodity."""
    network = model.network
    lanes = model.direct_supply(network.facilities[:, None], network.candidates)
    demand = network.demand[network.retailers, None]
    makes, commodity_of = np.ones((len(network.facilities), 1), np.bool_), None
    if program.makes is not None:
        makes, commodity_of = np.unique(program.makes, axis=1, return_inverse=True)
        commodity_of = commodity_of.ravel()
        demand = network.product_demand[network.retailers] @ np.eye(makes.shape[1])[commodity_of]
    can_send = lanes.allowed[:, :, None] & makes[:, None, :]
    capacity = program.capacity[len(network.candidates) :]
    on_site = network.demand[network.facilities] * np.isin(network.facilities, network.retailers)
    capacity = np.where(capacity < makes @ demand.sum(axis=0) + on_site, capacity, np.inf)
    unit_cost = np.where(can_send, lanes.unit_cost[:, :, None], np.inf)
    return Supply(unit_cost, lanes.fixed_cost, capacity, commodity_of), demand
