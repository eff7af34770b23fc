"""How many tours a facility may run, and what a truck and a van hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...config.messages import counted
from ..model.activity import Activity, Trips
from ..model.arrays import Floats, Ints
from ..model.given import Given
from ..model.network import Network
from ..model.rule import Loosening, Rule, saying, some
from ..model.words import Words


@dataclass(frozen=True, eq=False)
class Vehicles(Rule):
    vehicles: Ints  # The most tours of each site.

    key = "vehicles"
    breach = "running more tours than it has vehicles"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        # No facility can use more vehicles than there are sites, and more might overflow.
        return cls(given.by_site("vehicles").clip(max=given.network.size).astype(np.int64))

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(np.flatnonzero(_tours(activity) > self.vehicles))

    def widened(self, activity: Activity) -> Self:
        return replace(self, vehicles=np.maximum(self.vehicles, _tours(activity)))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        def most_tours_beyond_fleet(activity: Activity) -> float:
            tours = _tours(activity)
            return int(tours[tours > self.vehicles].max(initial=0))

        if network.supply == "tours":
            yield Loosening(
                self.key,
                self.key,
                int(self.vehicles[network.facilities].min()),
                len(network.candidates),
                most_tours_beyond_fleet,
                saying("give each facility {}", lambda trucks: counted(int(trucks), "vehicle")),
                lambda _present, trucks: np.maximum(self.vehicles, trucks),
                whole=True,
            )


@dataclass(frozen=True, eq=False)
class TourLoad(Rule):
    """A tour carries at most the network's `truck_capacity`."""

    key = "truck_capacity"
    breach = "on a tour that carries more than a truck holds"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls()

    def broken_at(self, activity: Activity) -> Ints | None:
        return _overloaded(activity.tours, activity.network.truck_capacity)

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if network.tour_capacity < network.demand[network.retailers].sum():
            yield Loosening(
                self.key,
                self.key,
                network.truck_capacity,
                np.inf,
                lambda activity: float(activity.tours.loads.max(initial=0)),
                saying("raise truck_capacity to {}"),
            )


@dataclass(frozen=True, eq=False)
class VanLoad(Rule):
    """A van route carries at most the network's `van_capacity`, or that of its kind of van."""

    key = "van_capacity"
    breach = "on a route that carries more than a van holds"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls()

    def broken_at(self, activity: Activity) -> Ints | None:
        if (fleet := activity.network.fleet) is None:
            return _overloaded(activity.vans, activity.network.van_capacity)
        kinds = activity.timetable.kinds[activity.timetable.van_of]
        return _overloaded(activity.vans, fleet.kinds.capacity[kinds])


def _tours(activity: Activity) -> Ints:
    return np.bincount(activity.tours.homes, minlength=activity.network.size)


def _overloaded(trips: Trips, capacity: Floats | float) -> Ints | None:
    is_full = trips.legs.network.overfills(trips.loads, capacity)
    return some(trips.legs.ends[is_full[trips.trip_of] & trips.legs.calls])
