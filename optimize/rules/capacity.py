"""The most demand that passes through a site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Floats, Ints
from ..model.given import Given, filled
from ..model.network import Network
from ..model.program import FlowProgram
from ..model.rule import Loosening, Rule, saying, some
from ..model.words import Words


@dataclass(frozen=True, eq=False)
class Capacity(Rule):
    """A facility's capacity covers what it sends to DCs too."""

    capacity: Floats  # For each site.

    key = "capacity"
    breach = "over capacity"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        """The setting is a DC's capacity. A facility has only what the table gives it."""
        capacity, facilities = given.by_site("capacity"), given.network.facilities
        capacity[facilities] = filled(given.columns["capacity"][facilities], None)
        return cls(capacity)

    def can_bind(self, network: Network) -> bool:
        """Whether the capacity of a site or a tour is less than the total demand."""
        least = self.capacity[network.servers].min(initial=network.tour_capacity)
        return bool(least + network.load_slack < network.demand[network.retailers].sum())

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(np.flatnonzero(activity.network.overfills(activity.loads, self.capacity)))

    def constrain(self, program: FlowProgram) -> None:
        program.limit_loads(self.capacity)

    def widened(self, activity: Activity) -> Self:
        return replace(self, capacity=np.maximum(self.capacity, activity.loads))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        for kind, sites in (("DC", network.candidates), ("facility", network.facilities)):
            if self.can_bind(network) and np.isfinite(self.capacity[sites]).any():
                yield self._adding(kind, sites)

    def _adding(self, kind: str, sites: Ints) -> Loosening:
        def added(present: Floats, extra: float) -> Floats:
            capacity = present.copy()
            capacity[sites] = self.capacity[sites] + extra
            return capacity

        return Loosening(
            f"capacity of each {kind}",
            self.key,
            0,
            np.inf,
            lambda activity: float((activity.loads - self.capacity)[sites].max()),
            saying(f"add {{}} to the capacity of each {kind}"),
            added,
        )
