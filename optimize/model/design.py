"""What is chosen: open sites, flows, tours and routes. A design holds no price and no total."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .arrays import Floats, Ints

#: The `products` of a flow that carries all of them.
ALL_PRODUCTS = -1
#: A home and the sites that a vehicle from there visits, in order.
Visits = tuple[int, Sequence[int] | Ints]


class Circuit(NamedTuple):
    """A tour or a van route: from `home` through `stops` and back.

    The other fields count only for the routes of a network with a fleet.
    """

    home: int
    stops: tuple[int, ...]
    #: The kind of van, or -1 for whichever suits it best.
    kind: int = -1
    #: Routes from one home with the same number are trips of one van. -1 is a van of its own.
    vehicle: int = -1
    #: Its place among that van's trips.
    turn: int = 0
    #: Whether it brings one retailer a full vanload, and not the rest of its demand.
    is_full: bool = False

    def shares_van(self, other: "Circuit") -> bool:
        return self.vehicle >= 0 and (self.home, self.vehicle) == (other.home, other.vehicle)


class Flows(NamedTuple):
    """Each flow brings a destination a share of what it needs of one product, or of all."""

    origins: Ints
    destinations: Ints
    shares: Floats
    products: Ints

    @classmethod
    def whole(cls, origins: Sequence[int] | Ints, destinations: Sequence[int] | Ints) -> Self:
        """Flows that each bring all that their destination needs."""
        count = len(destinations)
        pairs = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        return cls(*pairs, np.ones(count), np.full(count, ALL_PRODUCTS))


@dataclass(frozen=True, eq=False)
class Design:
    """One way to run a network: today's, a plan, or a user's proposal. It may break rules.

    Attributes:
        open_dcs: Sorted site numbers.
        deliveries: From servers to retailers. Each carries all products.
        lanes: From facilities to the DCs that get truckloads of their own.
        tours: The truck tours that supply the other DCs.
        routes: The van routes of one round. A large retailer's full vans need not be listed.
    """

    open_dcs: tuple[int, ...]
    deliveries: Flows
    lanes: Flows
    tours: tuple[Circuit, ...] = ()
    routes: tuple[Circuit, ...] = ()


def circuits(visits: Iterable[Visits | Circuit]) -> tuple[Circuit, ...]:
    """Sort tours or routes, each van's in the order of driving. Leave out those with no stop."""
    found = (
        one if isinstance(one, Circuit) else Circuit(int(one[0]), tuple(map(int, one[1])))
        for one in visits
        if len(one[1])
    )
    return tuple(sorted(found, key=lambda one: (one.home, one.vehicle, one.turn, one)))


def joined(*parts: Iterable[Circuit]) -> tuple[Circuit, ...]:
    """Put routes together whose vans were numbered apart, so that no two parts share a van."""
    numbers: dict[tuple[int, int, int], int] = {}
    return circuits(
        route._replace(vehicle=numbers.setdefault((at, route.home, route.vehicle), len(numbers)))
        if route.vehicle >= 0
        else route
        for at, part in enumerate(parts)
        for route in part
    )
