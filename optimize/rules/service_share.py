"""A service promise, such as 95% of the demand within 400 miles of its server."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import SLACK, Bools, Floats, Ints
from ..model.given import Given, limit
from ..model.lanes import Lanes
from ..model.network import Network
from ..model.program import FlowProgram
from ..model.rule import Loosening, Rule, saying
from ..model.words import Words

#: A share may fall short by this many percentage points, through rounding.
_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class ServiceShare(Rule):
    """At least a percentage of `Network.weights` lies within both limits, one way."""

    service_share: float
    service_km: float
    service_minutes: float

    key = "service_share"
    breach = "too far from their servers for the service promise"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        """Of a sweep, take the first share."""
        settings = given.settings
        if not (share := next(iter(settings.service_share), 0)):
            return None
        return cls(share, limit(settings.service_distance), limit(settings.service_minutes))

    def is_within(self, lanes: Lanes) -> Bools:
        within = lanes.outward_km <= self.service_km + SLACK
        if self.service_minutes < np.inf:
            within &= lanes.outward_minutes <= self.service_minutes + SLACK
        return within

    def served_within(self, activity: Activity) -> float:
        """Return the percentage that a design reaches."""
        network, service = activity.network, activity.service
        if not network.weights[network.retailers].any():
            return 100.0
        return float(self.points(service) @ activity.design.deliveries.shares)

    def points(self, lanes: Lanes) -> Floats:
        """Return the percentage points that each lane adds, if it meets the whole demand."""
        network = lanes.network
        total = network.weights[network.retailers].sum() or 1
        return self.is_within(lanes) * (100 / total * network.weights[lanes.destinations])

    def broken_at(self, activity: Activity) -> Ints | None:
        if self.served_within(activity) >= self.service_share - _ROUNDING:
            return None
        return np.unique(activity.service.destinations[~self.is_within(activity.service)])

    def constrain(self, program: FlowProgram) -> None:
        network = program.network
        if self.service_share and network.weights[network.retailers].any():
            least = self.service_share - _ROUNDING / 100
            program.require(shares=self.points(program.lanes), at_least=least)

    def widened(self, activity: Activity) -> Self:
        return replace(self, service_share=min(self.service_share, self.served_within(activity)))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        yield Loosening(
            self.key,
            self.key,
            0,
            self.service_share,
            lambda activity: self.service_share - self.served_within(activity),
            saying("lower service_share to {}", lambda less: percentage(self.service_share - less)),
            lambda _present, less: self.service_share - less,
        )


def percentage(share: float) -> str:
    """Write a share, rounded down so that typing it back in is a promise that can be kept."""
    return f"{math.floor(100 * (share + _ROUNDING / 10)) / 100:g}"
