"""The cost of a route, as one whole number.

From its highest bits down, a cost holds the times that a route cuts through private roads, the
measure to minimise, and the other measure. So every engine breaks ties alike, its sums are exact,
and one search gives both km and minutes.
"""

from typing import NamedTuple

import numpy as np

from ...config.scenario import Route
from ..network.arrays import Floats, Ints
from ..network.roads import Roads
from .settings import SETTINGS

_LENGTH_BITS = 32  # centimetres, up to 42,949 km
_TIME_BITS = 25  # tenths of a second, up to 932 hours

#: The big M that a route pays each time it cuts through private roads.
TRESPASS = 1 << (_LENGTH_BITS + _TIME_BITS)
#: Every real cost is lower, and any two costs can be added without overflow.
NO_ROUTE = (1 << 62) - 1


class Costs(NamedTuple):
    """What links cost, when the shortest or the fastest route is wanted."""

    roads: Roads
    route: Route

    def of(self, links: Ints, share: Floats | float = 1.0) -> Ints:
        """Return the cost of the first `share` of each link."""
        metres = self.roads.length_m[links >> 1]
        centimetres: Ints = np.rint(np.maximum(100 * metres, 1) * share).astype(np.int64)
        tenths: Ints = np.rint(36 * metres / self.roads.kmh[links] * share).astype(np.int64)
        if self.route == "shortest":
            return centimetres << _TIME_BITS | tenths
        return tenths << _LENGTH_BITS | centimetres


class Meter(NamedTuple):
    """Reads km and minutes from the costs of routes, and from the metres of their straight legs."""

    route: Route
    #: What each trip takes beyond its driving.
    trip_minutes: float = 0
    speed_factor: float = 1

    def metres(self, costs: Ints) -> Floats:
        """Return the length of routes."""
        shift = _TIME_BITS if self.route == "shortest" else 0
        return (costs >> shift & (1 << _LENGTH_BITS) - 1) / 100

    def seconds(self, costs: Ints) -> Floats:
        """Return the driving time of routes, before the speed factor."""
        shift = 0 if self.route == "shortest" else _LENGTH_BITS
        return (costs >> shift & (1 << _TIME_BITS) - 1) / 10

    def km(self, costs: Ints, legs_m: Floats) -> Floats:
        """Return the length of trips, unrounded."""
        return (self.metres(costs) + legs_m) / 1000

    def minutes(self, costs: Ints, legs_m: Floats) -> Floats:
        """Return the time of trips, unrounded."""
        seconds = self.seconds(costs) + 3.6 * legs_m / SETTINGS.leg_kmh
        seconds += 60 * self.trip_minutes
        return seconds / (60 * self.speed_factor)

    def rounded(self, costs: Ints, legs_m: Floats, *, minutes: bool) -> Floats:
        """Return km to the metre, or minutes to two decimals, as results state them."""
        if minutes:
            return np.round(self.minutes(costs, legs_m), 2)
        return np.rint(self.metres(costs) + legs_m) / 1000
