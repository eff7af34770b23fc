"""The sites of one region, the lanes between them, their demand, and how goods move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.scenario import Delivery, Supply
from .arrays import SLACK, Bools, Floats, Ints, Matrix, exceeds
from .fleet import Fleet


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """What is given before any rule or price. A site is a row number of `km`.

    `Ints` are sorted site numbers, and `Floats` have an entry for each site. Amounts are for one
    period.
    """

    km: Matrix
    minutes: Matrix | None
    #: Always open. They supply the DCs.
    facilities: Ints
    #: The sites whose demand must be met. One may be a facility or a DC too, and serves itself.
    retailers: Ints
    #: Where a DC may open.
    candidates: Ints
    #: Where DCs stand today.
    current_dcs: Ints
    demand: Floats
    trips: Floats
    #: Spent by a tour or a van route at each site that it calls at.
    stop_minutes: Floats
    supply: Supply
    delivery: Delivery
    #: One truckload, and one vanload; infinite where a vehicle takes any load.
    truck_capacity: float
    van_capacity: float
    #: How often the van routes are driven in a period.
    rounds: float
    #: Site by product: each product's share of the site's demand. None is a single product.
    product_shares: Floats | None = None
    product_names: tuple[str, ...] = ()
    #: Windows, kinds of van and second trips. With it, `van_capacity` is the largest kind's.
    fleet: Fleet | None = None

    @property
    def size(self) -> int:
        """The number of sites."""
        return len(self.km)

    @property
    def servers(self) -> Ints:
        """Every site that could serve retailers: the candidates, then the facilities."""
        return np.concatenate([self.candidates, self.facilities])

    @cached_property
    def product_demand(self) -> Floats:
        """Site by product: what is taken of each."""
        shares = self.product_shares
        return self.demand[:, None] if shares is None else self.demand[:, None] * shares

    @cached_property
    def weights(self) -> Floats:
        """What each site counts for in a share of all demand: its demand, or else its trips."""
        return self.demand if self.demand[self.retailers].any() else self.trips

    @cached_property
    def load_slack(self) -> float:
        """`SLACK` for loads, which shrinks where demand is given in a very large unit."""
        return SLACK * min(1.0, float(self.demand[self.retailers].max(initial=0)) or 1.0)

    def overfills(self, loads: Floats, capacity: Floats | float) -> Bools:
        """Whether loads are beyond a capacity, by more than their sums may be rounded."""
        return exceeds(loads, capacity, self.load_slack)

    @property
    def tour_capacity(self) -> float:
        """The greatest load of a tour. Only on tours does a truck limit what a DC can get."""
        return self.truck_capacity if self.supply == "tours" else np.inf

    @cached_property
    def vanloads(self) -> tuple[Ints, Floats]:
        """For each site: the full vans that it gets in a round, and the rest, which rides a route.

        The rest is at most one vanload, and is 0 only where the demand is.
        """
        load = self.demand / self.rounds
        if self.van_capacity == np.inf:
            return np.zeros(len(load), np.int64), load
        full = np.maximum(np.ceil((load - self.load_slack) / self.van_capacity) - 1, 0)
        return full.astype(np.int64), load - full * self.van_capacity
