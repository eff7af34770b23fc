"""The cost of carrying each unit of demand one km."""

from dataclasses import dataclass
from typing import Self

from ..model.arrays import Floats, known
from ..model.given import Given
from ..model.lanes import Lanes
from ..model.rule import LaneRule
from .driving import TO_DCS, TO_RETAILERS


@dataclass(frozen=True, eq=False)
class OutboundCarriage(LaneRule):
    """From a server to a retailer, one way. It has no meaning on van routes."""

    outbound_rate: float

    key = "outbound_rate"
    accounts = (TO_RETAILERS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.settings.outbound_rate)

    def service_cost(self, lanes: Lanes) -> Floats | None:
        if not self.outbound_rate or lanes.network.delivery == "routes":
            return None
        demand = lanes.network.demand[lanes.destinations]
        return self.outbound_rate * demand * known(lanes.outward_km)


@dataclass(frozen=True, eq=False)
class InboundCarriage(LaneRule):
    """From a facility to a DC, one way."""

    inbound_rate: float

    key = "inbound_rate"
    accounts = (TO_DCS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.settings.inbound_rate)

    def unit_cost(self, lanes: Lanes) -> Floats | None:
        return self.inbound_rate * known(lanes.outward_km) if self.inbound_rate else None
