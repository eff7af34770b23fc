"""Which van drives each route, and when. It is counted in floats, and shares no engine's code."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Bools, Floats, Ints, exceeds, known, sums
from .design import Circuit
from .fleet import Fleet

if TYPE_CHECKING:
    from .activity import Trips

_MINUTES_AN_HOUR = 60


class Timetable:
    """The day of each van. Times are minutes after midnight; unknown driving takes no time.

    A van leaves at the earliest hour that gives it the shortest day and makes no stop later than
    it has to be. Vans are numbered from 0 in the order of their trips.

    Attributes:
        van_of: The van of each trip.
        van_of_leg: The same for each leg.
        homes: The server of each van.
        departs: When each trip leaves.
        starts: For each leg: when the stop at its end starts, or when the van is back.
        waits: For each leg: the time spent waiting for the window at its end.
        leg_minutes: Each leg's part of the day: reloading, driving, waiting and the stop.
    """

    def __init__(self, trips: "Trips", fleet: Fleet) -> None:
        """The trips of one van must follow each other, in the order in which they are driven."""
        self.trips, self.fleet = trips, fleet
        routes, legs = trips.circuits, trips.legs
        is_first = [at == 0 or not routes[at - 1].shares_van(one) for at, one in enumerate(routes)]
        self._firsts = np.flatnonzero(is_first)
        self.van_of = np.cumsum(is_first, dtype=np.int64) - 1
        self.van_of_leg, self.homes = self.van_of[trips.trip_of], trips.homes[self._firsts]

        stopping = legs.network.stop_minutes[legs.ends] * legs.calls
        driving = np.where(np.isfinite(legs.minutes), legs.minutes - stopping, 0)
        reloads = legs.departs & ~np.array(is_first, np.bool_)[trips.trip_of]
        busy = reloads * (fleet.reload_minutes or 0) + driving + stopping
        self.starts, self.waits = np.zeros((2, len(busy)))
        bounds = np.flatnonzero(np.diff(self.van_of_leg, prepend=-1, append=len(self.homes)))
        for home, own in zip(self.homes, map(slice, bounds, bounds[1:]), strict=True):
            ends, after = legs.ends[own], busy[own].cumsum() - stopping[own]
            # To start a stop `after` so long without waiting, the van must leave within these.
            earliest = np.maximum.accumulate(fleet.opens[ends] - after).clip(min=fleet.opens[home])
            latest = np.maximum(fleet.closes[ends] - after, earliest).min()
            leaves = min(latest, earliest[-1])
            self.starts[own] = after + np.maximum(earliest, leaves)
            self.waits[own] = np.diff(np.maximum(earliest, leaves), prepend=leaves)
        self.leg_minutes = busy + self.waits
        self.departs = (self.starts - driving - self.waits)[legs.departs]

    def total(self, by_leg: Floats) -> Floats:
        """Add up a figure over the legs of each van."""
        return sums(self.van_of_leg, by_leg, len(self.homes))

    def stops_of(self, vans: Bools) -> Ints:
        """Return the sites at which some vans call."""
        return self.trips.legs.ends[vans[self.van_of_leg] & self.trips.legs.calls]

    @cached_property
    def km(self) -> Floats:
        return self.total(known(self.trips.legs.km))

    @cached_property
    def minutes(self) -> Floats:
        """From each van's leaving to its last return."""
        return self.total(self.leg_minutes)

    @cached_property
    def lateness(self) -> Floats:
        """For each leg: by how long it misses the window at its end."""
        return np.maximum(self.starts - self.fleet.closes[self.trips.legs.ends], 0)

    @cached_property
    def loads(self) -> Floats:
        """The largest load of each van."""
        loads = np.zeros(len(self.homes))
        np.maximum.at(loads, self.van_of, self.trips.loads)
        return loads

    @cached_property
    def kinds(self) -> Ints:
        """The kind of each van. Where the design gives none: the cheapest that fits and is free."""
        kinds = np.array([self.trips.circuits[at].kind for at in self._firsts.tolist()], np.int64)
        if (kinds >= 0).all():
            return kinds
        costs, misfits = self._costs_and_misfits()
        # To take a van too many is less of a fault than to take one that does not fit.
        too_many = costs.max(axis=1).sum() + 1
        costs += too_many * len(kinds) * (2 * misfits + (self.fleet.count[self.homes] == 0))
        for home in np.unique(self.homes[kinds < 0]):
            own = self.homes == home
            taken = np.bincount(kinds[own & (kinds >= 0)], minlength=costs.shape[1])
            left = np.flatnonzero(own & (kinds < 0))
            kinds[left] = _cheapest_kinds(costs[left], self.fleet.count[home] - taken, too_many)
        return kinds

    @cached_property
    def leg_costs(self) -> Floats:
        """The cost of each leg in one round. A van's first leg bears its own cost."""
        prices, kinds = self.fleet.kinds, self.kinds[self.van_of_leg]
        is_first = np.diff(self.van_of_leg, prepend=-1) > 0
        driving = prices.km_rate[kinds] * known(self.trips.legs.km)
        hours = self.leg_minutes / _MINUTES_AN_HOUR
        driving += prices.hour_rate[kinds] * hours + prices.van_cost[kinds] * is_first
        return np.asarray(driving)

    @cached_property
    def in_use(self) -> Floats:
        """Site by kind: the vans that are based there."""
        vans = np.zeros(self.fleet.count.shape)
        np.add.at(vans, (self.homes, self.kinds), 1)
        return vans

    def routes(self) -> list[Circuit]:
        """Return every trip with its kind and its van, full vans included."""
        turns = np.arange(len(self.van_of)) - self._firsts[self.van_of]
        each = zip(self.trips.circuits, self.van_of.tolist(), turns.tolist(), strict=True)
        return [
            route._replace(kind=int(self.kinds[van]), vehicle=van, turn=turn)
            for route, van, turn in each
        ]

    def _costs_and_misfits(self) -> tuple[Floats, Floats]:
        """Van by kind: the cost of its day, and how many of the kind's limits that would break."""
        kinds, legs = self.fleet.kinds, self.trips.legs
        km, minutes = self.km[:, None], self.minutes[:, None]
        costs = kinds.van_cost + kinds.km_rate * km + kinds.hour_rate * minutes / _MINUTES_AN_HOUR
        misfits = np.zeros(costs.shape)
        np.maximum.at(misfits, self.van_of_leg[legs.calls], ~self.fleet.admits[self.trips.stops])
        misfits += legs.network.overfills(self.loads[:, None], kinds.capacity)
        return costs, misfits + exceeds(km, kinds.max_km) + exceeds(minutes, kinds.max_minutes)


def _cheapest_kinds(costs: Floats, free: Floats, penalty: float) -> Ints:
    """Give each row a column. A column's rows beyond its `free` number each cost the penalty."""
    from scipy.optimize import linear_sum_assignment

    best: Ints = costs.argmin(axis=1)
    if (np.bincount(best, minlength=len(free)) <= free).all():
        return best
    places = np.repeat(np.arange(len(free)), free.clip(0, len(costs)).astype(np.int64))
    beyond = np.repeat(costs.min(axis=1, keepdims=True) + penalty, len(costs), axis=1)
    rows, columns = linear_sum_assignment(np.hstack([costs[:, places], beyond]))
    placed = columns < len(places)
    best[rows[placed]] = places[columns[placed]]
    return best
