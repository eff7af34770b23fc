"""Each stop starts within its retailer's window, and each van is back within its server's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Floats, Ints, exceeds
from ..model.given import Given
from ..model.network import Network
from ..model.rule import Loosening, Rule, saying, some
from ..model.words import Words

_A_YEAR = 365 * 24 * 60


@dataclass(frozen=True, eq=False)
class Windows(Rule):
    """The windows are those of the network's fleet, since they shape every timetable."""

    grace_minutes: Floats  # For each site: how late a van may be. It is 0 until it is loosened.

    key = "window"
    breach = "reached after the window has closed"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        fleet = given.network.fleet
        return cls(np.zeros(given.network.size)) if fleet and fleet.has_windows else None

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(np.flatnonzero(exceeds(_lateness(activity), self.grace_minutes)))

    def widened(self, activity: Activity) -> Self:
        return replace(self, grace_minutes=np.maximum(self.grace_minutes, _lateness(activity)))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        yield Loosening(
            self.key,
            "grace_minutes",
            0,
            _A_YEAR,
            lambda activity: float(np.ceil(_lateness(activity).max().round(6))),
            saying("move every window_close {} minutes later"),
            lambda _present, minutes: np.maximum(self.grace_minutes, minutes),
            whole=True,
        )


def _lateness(activity: Activity) -> Floats:
    """For each site: by how long the latest van misses its window."""
    lateness = np.zeros(activity.network.size)
    np.maximum.at(lateness, activity.vans.legs.ends, activity.timetable.lateness)
    return lateness
