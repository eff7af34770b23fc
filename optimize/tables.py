"""The one place where distances and times become costs, and where limits bar a choice.

Every method and every view reads these tables; only the independent check has its own arithmetic.
A table is made of two arrays of sites that broadcast: a column and a row give a whole table, and
two rows give a list of pairs. Each figure is worked out when it is first asked for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import SLACK, Bools, Floats, Ints, Matrix
from .fields import ProblemFields

MINUTES_AN_HOUR = 60


@dataclass(frozen=True, eq=False)
class _RoundTrips:
    """From `origins` to `destinations` and back. Minutes are NaN where the problem has none."""

    problem: ProblemFields
    origins: Ints
    destinations: Ints

    @cached_property
    def outward_km(self) -> Floats:
        return _between(self.problem.km, self.origins, self.destinations)

    @cached_property
    def km(self) -> Floats:
        """There and back; infinite where either way has no route."""
        return self.outward_km + _between(self.problem.km, self.destinations, self.origins)

    @cached_property
    def outward_minutes(self) -> Floats:
        return _between(self.problem.minutes, self.origins, self.destinations)

    @cached_property
    def minutes(self) -> Floats:
        """There and back, with no time for a stop."""
        back = _between(self.problem.minutes, self.destinations, self.origins)
        return self.outward_minutes + back

    def _price_of_a_trip(self, km_rate: float, hour_rate: float) -> Floats:
        """Price each round trip. What has no route costs 0 here, and is barred by `_drivable`."""
        price = km_rate * _known(self.km)
        if hour_rate:
            price += hour_rate / MINUTES_AN_HOUR * _known(self.minutes)
        return price

    def _drivable(self, hour_rate: float) -> Bools:
        routed = np.isfinite(self.km)
        return routed & np.isfinite(self.minutes) if hour_rate else routed


class Service(_RoundTrips):
    """What it takes for servers (`origins`) to serve retailers (`destinations`), for one period.

    Where vans deliver, the driving is priced by `Legs`, and only the rest is here.
    """

    @cached_property
    def beyond_limit(self) -> Bools:
        """Whether the round trip is longer than the retailer's limit, in km or in minutes."""
        return self._too_far | self._too_slow

    @cached_property
    def allowed(self) -> Bools:
        """Whether the rules let this server serve this retailer, capacities apart."""
        problem = self.problem
        if problem.over_limit_rate is None:
            allowed = ~self.beyond_limit
        else:  # A soft limit cannot price the excess of a trip that has no route.
            allowed = ~self._too_slow & ~(self._too_far & np.isinf(self.km))
        if problem.delivery == "direct":
            allowed &= self._drivable(problem.retailer_hour_rate)
        if not problem.facilities_serve:
            allowed &= ~np.isin(self.origins, problem.facilities)
        if ((tied := problem.assigned[self.destinations]) >= 0).any():
            allowed &= (tied < 0) | (tied == self.origins)
        return allowed

    @cached_property
    def transport_cost(self) -> Floats:
        """The trips, their hours and the carrying of the demand."""
        problem, retailers = self.problem, self.destinations
        if problem.delivery == "routes":
            return np.zeros(self.km.shape)
        cost = self._price_of_a_trip(problem.retailer_rate, problem.retailer_hour_rate)
        cost *= problem.trips[retailers]
        if problem.outbound_rate:
            cost += problem.outbound_rate * problem.demand[retailers] * _known(self.outward_km)
        return cost

    @property
    def handling_cost(self) -> Floats:
        return self.problem.handling_cost[self.origins] * self.problem.demand[self.destinations]

    @property
    def over_limit_cost(self) -> Floats:
        """The price of the km beyond a soft limit."""
        problem, retailers = self.problem, self.destinations
        km_over = np.maximum(_known(self.km) - problem.max_round_trip_km[retailers], 0)
        return (problem.over_limit_rate or 0.0) * km_over * problem.trips[retailers]

    @property
    def price(self) -> Floats:
        """All three costs together, whether or not the service is allowed."""
        price = self.transport_cost
        if self.problem.over_limit_rate:
            price = price + self.over_limit_cost
        return price + self.handling_cost if self.problem.handling_cost.any() else price

    @cached_property
    def cost(self) -> Floats:
        """The `price`, or infinity where the service is not allowed."""
        return np.where(self.allowed, self.price, np.inf)

    @cached_property
    def _too_far(self) -> Bools:
        return self.km > self.problem.max_round_trip_km[self.destinations] + SLACK

    @cached_property
    def _too_slow(self) -> Bools:
        limit = self.problem.max_round_trip_minutes[self.destinations]
        return self.minutes > limit + SLACK if np.isfinite(limit).any() else np.zeros(1, np.bool_)


class DirectSupply(_RoundTrips):
    """What it takes for facilities (`origins`) to supply DCs (`destinations`) by truckloads.

    Supplying a load costs `fixed_cost + unit_cost * load`.
    """

    @cached_property
    def allowed(self) -> Bools:
        problem = self.problem
        allowed = self._drivable(problem.tour_hour_rate) & (self.km <= problem.max_tour_km + SLACK)
        if problem.max_tour_minutes < np.inf:
            allowed &= self.minutes <= problem.max_tour_minutes + SLACK
        return allowed

    @cached_property
    def fixed_cost(self) -> Floats:
        """One truck's round trip where a truck takes any load, and else nothing."""
        return self._truckload_cost * (self.problem.truck_capacity == np.inf)

    @cached_property
    def unit_cost(self) -> Floats:
        carrying = self.problem.inbound_rate * _known(self.outward_km)
        return self._truckload_cost / self.problem.truck_capacity + carrying

    def truckloads(self, loads: Floats) -> Floats:
        """Not rounded, since it is a mean over periods."""
        capacity = self.problem.truck_capacity
        return loads / capacity if capacity < np.inf else np.ones_like(loads)

    @cached_property
    def _truckload_cost(self) -> Floats:
        problem = self.problem
        return problem.truck_cost + self._price_of_a_trip(problem.tour_rate, problem.tour_hour_rate)


@dataclass(frozen=True, eq=False)
class Legs:
    """Driving from `starts` to `ends` on a tour or a van route, and the price of it in a period.

    Summed over the legs of a tour or route, each figure is that of the whole.

    Attributes:
        departs: Whether a leg leaves the vehicle's home, and so bears the vehicle's own cost.
        calls: Whether it ends at a stop, and so bears the time spent there.
    """

    problem: ProblemFields
    starts: Ints
    ends: Ints
    departs: Bools
    calls: Bools
    km_rate: float
    hour_rate: float
    vehicle_cost: float

    @cached_property
    def km(self) -> Floats:
        return _between(self.problem.km, self.starts, self.ends)

    @cached_property
    def minutes(self) -> Floats:
        """Driving and stopping; NaN where the problem has no minutes."""
        driving = _between(self.problem.minutes, self.starts, self.ends)
        return driving + self.problem.stop_minutes[self.ends] * self.calls

    @cached_property
    def cost(self) -> Floats:
        """Infinite where there is no route."""
        cost, routed = self.km_rate * _known(self.km), np.isfinite(self.km)
        if self.hour_rate:
            cost += self.hour_rate / MINUTES_AN_HOUR * _known(self.minutes)
            routed &= np.isfinite(self.minutes)
        if self.vehicle_cost:
            cost += self.vehicle_cost * (self.departs & self.calls)
        return np.where(routed, cost, np.inf)


def _between(matrix: Matrix | None, starts: Ints, ends: Ints) -> Floats:
    if matrix is None:
        return np.full(np.broadcast_shapes(starts.shape, ends.shape), np.nan)
    return matrix[starts, ends]


def _known(values: Floats) -> Floats:
    """Put 0 for a missing route, since infinity times a rate of 0 is no number."""
    finite = np.isfinite(values)
    return values if finite.all() else np.where(finite, values, 0)
