"""The parts of a design that are given, and that a solve may not change."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..model.arrays import Bools, Ints
from ..model.given import Given
from ..model.lanes import Lanes, Legs
from ..model.rule import LaneRule


@dataclass(frozen=True, eq=False)
class PinnedServers(LaneRule):
    assigned: Ints  # For each site, the only server that its retailer may have, or -1 for any.

    key = "served_by"
    breach = "not served by the server that was given"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(np.full(given.network.size, -1))

    def bars_service(self, lanes: Lanes) -> Bools | None:
        return _differs(self.assigned[lanes.destinations], lanes.origins)


@dataclass(frozen=True, eq=False)
class PinnedSupply(LaneRule):
    """For each DC: its facility, and the sites before and after it on its tour; or -1 for any."""

    supplied_by: Ints
    previous_stop: Ints
    next_stop: Ints

    key = "supply"
    breach = "not supplied in the way that was given"

    def bars_supply(self, lanes: Lanes) -> Bools | None:
        return _differs(self.supplied_by[lanes.destinations], lanes.origins)

    def bars_tour_leg(self, legs: Legs) -> Bools:
        before, after = self.previous_stop[legs.ends], self.next_stop[legs.starts]
        strays = ((before >= 0) & (before != legs.starts)) | ((after >= 0) & (after != legs.ends))
        return np.asarray(strays & (legs.starts != legs.ends))


@dataclass(frozen=True, eq=False)
class PinnedLanes(LaneRule):
    """The pairs of origin and destination that are given, where a site has several suppliers."""

    given_deliveries: tuple[tuple[int, int], ...]
    given_lanes: tuple[tuple[int, int], ...]

    key = "flows"
    breach = "supplied by a site that was not given"

    def bars_service(self, lanes: Lanes) -> Bools:
        return _unlisted(self.given_deliveries, lanes)

    def bars_supply(self, lanes: Lanes) -> Bools:
        return _unlisted(self.given_lanes, lanes)


def _unlisted(pairs: tuple[tuple[int, int], ...], lanes: Lanes) -> Bools:
    size, (origins, destinations) = lanes.network.size, np.array(pairs, np.int64).reshape(-1, 2).T
    listed = np.isin(lanes.origins * size + lanes.destinations, origins * size + destinations)
    return np.isin(lanes.destinations, destinations) & ~listed


def _differs(pinned: Ints, sites: Ints) -> Bools | None:
    return (pinned >= 0) & (pinned != sites) if (pinned >= 0).any() else None
