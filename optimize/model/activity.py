"""What a design makes happen in one period: loads, trips, km and minutes. No price is applied."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from .arrays import Floats, Ints, known, shares_within, sums
from .design import ALL_PRODUCTS, Circuit, Design, circuits
from .lanes import Lanes, Legs
from .network import Network
from .timetable import Timetable


class Trips:
    """Tours or van routes, leg by leg.

    Attributes:
        circuits: The home and the stops of each trip.
        legs: The legs of all trips in a row. Each trip ends with its leg home.
        trip_of: The trip of each leg.
        drops: The load left at the end of each leg.
        homes: The home of each trip. Its `km`, `minutes` and `loads` are those of the whole.
    """

    def __init__(self, network: Network, circuits: Sequence[Circuit], drops: Floats) -> None:
        """`drops` is the load that a vehicle leaves at each site."""
        count = len(circuits)
        starts = np.fromiter(chain.from_iterable((c.home, *c.stops) for c in circuits), np.int64)
        ends = np.fromiter(chain.from_iterable((*c.stops, c.home) for c in circuits), np.int64)
        self.circuits = circuits
        self.trip_of = np.repeat(np.arange(count), [len(c.stops) + 1 for c in circuits])
        departs = np.diff(self.trip_of, prepend=-1) > 0
        calls = np.diff(self.trip_of, append=count) == 0
        self.legs = Legs(network, starts, ends, departs, calls)
        self.homes = starts[departs]
        self.drops = drops[ends] * calls

    def total(self, by_leg: Floats) -> Floats:
        """Add up a figure over the legs of each trip."""
        return sums(self.trip_of, by_leg, len(self.circuits))

    @cached_property
    def km(self) -> Floats:
        return self.total(self.legs.km)

    @cached_property
    def minutes(self) -> Floats:
        return self.total(self.legs.minutes)

    @cached_property
    def loads(self) -> Floats:
        return self.total(self.drops)

    @property
    def stops(self) -> Ints:
        """The site of each call."""
        return self.legs.ends[self.legs.calls]


@dataclass(frozen=True, eq=False)
class Activity:
    """The quantities that rules price and limit. Each is worked out when it is first asked for."""

    network: Network
    design: Design

    @cached_property
    def open_dcs(self) -> Ints:
        return np.array(self.design.open_dcs, np.int64)

    @property
    def new_dcs(self) -> Ints:
        return np.setdiff1d(self.open_dcs, self.network.current_dcs)

    @property
    def closed_dcs(self) -> Ints:
        return np.setdiff1d(self.network.current_dcs, self.open_dcs)

    @cached_property
    def service(self) -> Lanes:
        """From server to retailer, for each of the design's deliveries."""
        return Lanes(self.network, *self.design.deliveries[:2])

    @cached_property
    def delivered(self) -> Floats:
        """The load of each delivery."""
        return self.network.demand[self.service.destinations] * self.design.deliveries.shares

    @cached_property
    def delivery_trips(self) -> Floats:
        """The round trips of each delivery."""
        return self.network.trips[self.service.destinations] * self.design.deliveries.shares

    @cached_property
    def server_of(self) -> Ints:
        """For each site, the server that brings it the largest share, or -1."""
        deliveries, servers = self.design.deliveries, np.full(self.network.size, -1)
        rising = np.argsort(deliveries.shares, kind="stable")
        servers[deliveries.destinations[rising]] = deliveries.origins[rising]
        return servers

    @cached_property
    def throughput(self) -> Floats:
        """What each site hands to retailers."""
        return sums(self.service.origins, self.delivered, self.network.size)

    @cached_property
    def product_throughput(self) -> Floats:
        """Site by product: what each site hands to retailers."""
        deliveries, demand = self.design.deliveries, self.network.product_demand
        handed = np.zeros(demand.shape)
        loads = demand[deliveries.destinations] * deliveries.shares[:, None]
        np.add.at(handed, deliveries.origins, loads)
        return handed

    @cached_property
    def loads(self) -> Floats:
        """What passes through each site; for a facility, what it sends to DCs too."""
        size = self.network.size
        sent = sums(self.supply.origins, self.lane_loads, size)
        return self.throughput + sent + sums(self.tours.homes, self.tours.loads, size)

    @cached_property
    def supply(self) -> Lanes:
        """From facility to DC, for each of the design's lanes."""
        return Lanes(self.network, *self.design.lanes[:2])

    @cached_property
    def lane_loads(self) -> Floats:
        _, dcs, shares, products = self.design.lanes
        needs = self.throughput[dcs]
        if (single := products != ALL_PRODUCTS).any():
            needs[single] = self.product_throughput[dcs[single], products[single]]
        return needs * shares

    @cached_property
    def truckloads(self) -> Floats:
        """Of each lane. They are not rounded, since they are a mean over periods."""
        capacity = self.network.truck_capacity
        if capacity < np.inf:
            trucks = self.lane_loads / capacity
        else:  # The products that go from one facility to one DC share one truck.
            pairs = self.supply.origins * self.network.size + self.supply.destinations
            trucks = shares_within(np.unique(pairs, return_inverse=True)[1], self.lane_loads)
        # A tour is driven whole in each period, so a lane that is compared with tours is too.
        return np.maximum(trucks, 1) if self.network.supply == "tours" else trucks

    @cached_property
    def tours(self) -> Trips:
        return Trips(self.network, self.design.tours, self.throughput)

    @cached_property
    def vans(self) -> Trips:
        """The routes of one round, with a route of its own for each full van."""
        network = self.network
        full, rest = network.vanloads
        routes = list(self.design.routes)
        listed = [route.stops[0] for route in routes if route.is_full]
        full = (full - np.bincount(listed, minlength=network.size)).clip(min=0) if listed else full
        for retailer in np.flatnonzero(full).tolist() if network.delivery == "routes" else ():
            if (server := int(self.server_of[retailer])) not in (-1, retailer):
                routes += [Circuit(server, (retailer,), is_full=True)] * int(full[retailer])
        trips = Trips(network, circuits(routes), rest)
        is_full = np.array([route.is_full for route in trips.circuits], np.bool_)
        trips.drops[is_full[trips.trip_of] & trips.legs.calls] = network.van_capacity
        return trips

    @cached_property
    def timetable(self) -> Timetable:
        """Which van drives each of `vans`, and when. The network must have a fleet."""
        assert self.network.fleet is not None
        return Timetable(self.vans, self.network.fleet)

    @cached_property
    def retailer_km(self) -> float:
        """Driven to retailers: every trip, or every round of every route."""
        if self.network.delivery == "routes":
            return self.network.rounds * float(known(self.vans.legs.km).sum())
        return float(self.delivery_trips @ known(self.service.km))

    @cached_property
    def tour_km(self) -> float:
        """Driven to DCs: every tour and every truckload."""
        return float(known(self.tours.legs.km).sum() + self.truckloads @ known(self.supply.km))
