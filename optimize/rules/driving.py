"""The cost of driving: for each km, each hour, and each vehicle that is sent out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..model.arrays import Bools, Floats, known
from ..model.given import Given
from ..model.lanes import Lanes, Legs
from ..model.rule import Account, LaneRule

TO_RETAILERS = Account("retailers", "transport to retailers")
TO_DCS = Account("tours", "supplying the DCs")
_MINUTES_AN_HOUR = 60


@dataclass(frozen=True, eq=False)
class DeliveryCost(LaneRule):
    """Each retailer's own round trips, or else the van routes.

    An hourly rate bars the driving whose minutes are unknown.
    """

    retailer_rate: float
    retailer_hour_rate: float
    van_cost: float

    key = "retailer_hour_rate"
    breach = "reached in an unknown time"
    accounts = (TO_RETAILERS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        settings = given.settings
        return cls(settings.retailer_rate, settings.retailer_hour_rate, settings.van_cost)

    def service_cost(self, lanes: Lanes) -> Floats | None:
        if lanes.network.delivery == "routes":
            return None
        cost = _driving(lanes, self.retailer_rate, self.retailer_hour_rate)
        cost *= lanes.network.trips[lanes.destinations]
        return cost

    def bars_service(self, lanes: Lanes) -> Bools | None:
        is_direct = lanes.network.delivery == "direct"
        return _untimed(lanes, self.retailer_hour_rate) if is_direct else None

    def van_leg_cost(self, legs: Legs) -> Floats | None:
        if legs.network.fleet:  # Each kind of van has its own prices.
            return None
        rates = self.retailer_rate, self.retailer_hour_rate, self.van_cost
        return _leg_cost(legs, *(legs.network.rounds * rate for rate in rates))

    def bars_van_leg(self, legs: Legs) -> Bools | None:
        return _untimed(legs, self.retailer_hour_rate)


@dataclass(frozen=True, eq=False)
class TruckCost(LaneRule):
    """The tours, or the truckloads, that supply the DCs."""

    tour_rate: float
    tour_hour_rate: float
    truck_cost: float

    key = "tour_hour_rate"
    breach = "supplied in an unknown time"
    accounts = (TO_DCS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        settings = given.settings
        return cls(settings.tour_rate, settings.tour_hour_rate, settings.truck_cost)

    def truckload_cost(self, lanes: Lanes) -> Floats:
        return self.truck_cost + _driving(lanes, self.tour_rate, self.tour_hour_rate)

    def bars_supply(self, lanes: Lanes) -> Bools | None:
        return _untimed(lanes, self.tour_hour_rate)

    def tour_leg_cost(self, legs: Legs) -> Floats:
        return _leg_cost(legs, self.tour_rate, self.tour_hour_rate, self.truck_cost)

    def bars_tour_leg(self, legs: Legs) -> Bools | None:
        return _untimed(legs, self.tour_hour_rate)


def _driving(way: Lanes | Legs, km_rate: float, hour_rate: float) -> Floats:
    cost = km_rate * known(way.km)
    if hour_rate:
        cost += hour_rate / _MINUTES_AN_HOUR * known(way.minutes)
    return cost


def _leg_cost(legs: Legs, km_rate: float, hour_rate: float, vehicle_cost: float) -> Floats:
    cost = _driving(legs, km_rate, hour_rate)
    if vehicle_cost:
        cost += vehicle_cost * (legs.departs & legs.calls)
    return cost


def _untimed(way: Lanes | Legs, hour_rate: float) -> Bools | None:
    return np.isfinite(way.km) & ~np.isfinite(way.minutes) if hour_rate else None
