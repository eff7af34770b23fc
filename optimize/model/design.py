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
    """A tour or a van route: from `home` through `stops` and back."""

    home: int
    stops: tuple[int, ...]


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
        routes: The van routes of one round. The full vans of a large retailer are not listed.
    """

    open_dcs: tuple[int, ...]
    deliveries: Flows
    lanes: Flows
    tours: tuple[Circuit, ...] = ()
    routes: tuple[Circuit, ...] = ()


def circuits(visits: Iterable[Visits]) -> tuple[Circuit, ...]:
    """Sort tours or routes, and leave out those with no stop."""
    found = (Circuit(int(home), tuple(map(int, stops))) for home, stops in visits if len(stops))
    return tuple(sorted(found))
