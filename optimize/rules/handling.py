"""The cost of each unit that a site hands to retailers."""

from dataclasses import dataclass
from typing import Self

from ..model.arrays import Floats
from ..model.given import Given
from ..model.lanes import Lanes
from ..model.rule import Account, LaneRule


@dataclass(frozen=True, eq=False)
class Handling(LaneRule):
    handling_cost: Floats  # For each site.

    key = "handling_cost"
    accounts = (Account("handling", "handling"),)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.by_site("handling_cost"))

    def service_cost(self, lanes: Lanes) -> Floats | None:
        if not self.handling_cost.any():
            return None
        return self.handling_cost[lanes.origins] * lanes.network.demand[lanes.destinations]
