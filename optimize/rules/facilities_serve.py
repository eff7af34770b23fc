"""Whether a facility may serve retailers itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Bools
from ..model.given import Given
from ..model.lanes import Lanes
from ..model.network import Network
from ..model.rule import LaneRule, Loosening, saying
from ..model.words import Words


@dataclass(frozen=True, eq=False)
class FacilitiesServe(LaneRule):
    """Even where it may not, a facility meets the demand on its own site."""

    facilities_serve: bool

    key = "facilities_serve"
    breach = "served by a facility, which the plan rules out"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.settings.facilities_serve)

    def bars_service(self, lanes: Lanes) -> Bools | None:
        if self.facilities_serve:
            return None
        is_facility = np.isin(lanes.origins, lanes.network.facilities)
        return np.asarray(is_facility & (lanes.origins != lanes.destinations))

    def widened(self, activity: Activity) -> Self:
        return replace(self, facilities_serve=True)

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if not self.facilities_serve and len(network.facilities):
            yield Loosening(
                self.key,
                self.key,
                0,
                1,
                lambda activity: self.broken_at(activity) is not None,
                saying("set facilities_serve to true"),
                lambda _present, _on: True,
                whole=True,
                is_switch=True,
            )
