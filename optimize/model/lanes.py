"""The km and minutes of lanes and legs, before any price.

Each is made of two arrays of sites that broadcast: a column and a row give a whole table, and two
rows give a list of pairs. A figure is worked out when it is first asked for. It is infinite where
there is no route, and minutes are NaN where the network has none.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Bools, Floats, Ints, Matrix
from .network import Network


@dataclass(frozen=True, eq=False)
class Lanes:
    """From `origins` to `destinations` and back."""

    network: Network
    origins: Ints
    destinations: Ints

    @cached_property
    def outward_km(self) -> Floats:
        return _between(self.network.km, self.origins, self.destinations)

    @property
    def inward_km(self) -> Floats:
        return _between(self.network.km, self.destinations, self.origins)

    @cached_property
    def km(self) -> Floats:
        """There and back."""
        return self.outward_km + self.inward_km

    @cached_property
    def outward_minutes(self) -> Floats:
        return _between(self.network.minutes, self.origins, self.destinations)

    @property
    def inward_minutes(self) -> Floats:
        return _between(self.network.minutes, self.destinations, self.origins)

    @cached_property
    def minutes(self) -> Floats:
        """There and back, with no time for a stop."""
        return self.outward_minutes + self.inward_minutes


@dataclass(frozen=True, eq=False)
class Legs:
    """Driving from `starts` to `ends` on a tour or a van route.

    Attributes:
        departs: Whether a leg leaves the vehicle's home, and so bears the vehicle's own cost.
        calls: Whether it ends at a stop, and so bears the time spent there.
    """

    network: Network
    starts: Ints
    ends: Ints
    departs: Bools
    calls: Bools

    @cached_property
    def km(self) -> Floats:
        return _between(self.network.km, self.starts, self.ends)

    @cached_property
    def minutes(self) -> Floats:
        """Driving and stopping."""
        driving = _between(self.network.minutes, self.starts, self.ends)
        return driving + self.network.stop_minutes[self.ends] * self.calls


def _between(matrix: Matrix | None, starts: Ints, ends: Ints) -> Floats:
    if matrix is None:
        return np.full(np.broadcast_shapes(starts.shape, ends.shape), np.nan)
    return matrix[starts, ends]
