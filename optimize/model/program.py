"""The flow program, as the rules see it. Each adds its part in `Rule.constrain`.

The program chooses which servers open, and what share of each retailer's demand each one meets.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints
from .lanes import Lanes
from .network import Network


class Requirement(NamedTuple):
    """A weighted sum of the open servers and of the shares is at least `least`.

    Attributes:
        opens: The weight of each server.
        shares: Server by retailer: the weight of that share. None is all zeros.
    """

    opens: Floats
    shares: Floats | None
    least: float


class FlowProgram:
    """Collects costs and constraints.

    Its methods take values by site number, and tables that are laid out as `lanes`. Its own
    arrays have an entry for each of the network's `servers`, or for each of its `retailers`.
    """

    def __init__(self, network: Network, cost: Floats) -> None:
        """`cost` is the table of the lane rules, which is infinite where they bar a lane."""
        self.network = network
        #: From each server (rows) to each retailer (columns).
        self.lanes = Lanes(network, network.servers[:, None], network.retailers)
        self.cost = cost
        self.constant = 0.0
        self.opening_cost = np.zeros(len(network.servers))
        self.must_open = np.isin(network.servers, network.facilities)
        self.fewest_dcs, self.most_dcs = 0, len(network.candidates)
        self.capacity = np.full(len(network.servers), np.inf)
        self.unserved_price = np.full(len(network.retailers), np.inf)
        self.requirements: list[Requirement] = []
        self.splits = False
        self.load_cost: Callable[[Floats], Floats] | None = None
        self.makes: Bools | None = None

    def charge_opening(self, cost: Floats, constant: float = 0.0) -> None:
        """Add the cost of a DC at each site, which may be negative, and one that is always paid."""
        self.opening_cost[: len(self.network.candidates)] += cost[self.network.candidates]
        self.constant += constant

    def charge_loads(self, cost: Callable[[Floats], Floats]) -> None:
        """Add a cost of each server's sum of `Network.weights`: concave, rising, and 0 at 0."""
        other = self.load_cost
        self.load_cost = cost if other is None else lambda loads: other(loads) + cost(loads)

    def bar(self, lanes: Bools) -> None:
        self.cost = np.where(lanes, np.inf, self.cost)

    def open(self, sites: Ints) -> None:
        """Demand a DC at each of these sites."""
        self.must_open |= np.isin(self.network.servers, sites)
        if not np.isin(sites, self.network.candidates).all():
            self.limit_dcs(1, 0)

    def limit_dcs(self, fewest: int, most: int) -> None:
        self.fewest_dcs, self.most_dcs = max(self.fewest_dcs, fewest), min(self.most_dcs, most)

    def limit_loads(self, capacity: Floats) -> None:
        """Cap what passes through each site; for a facility, what it sends to DCs too."""
        self.capacity = np.minimum(self.capacity, capacity[self.network.servers])

    def require(
        self,
        *,
        opens: Floats | None = None,
        shares: Floats | None = None,
        at_least: float = -np.inf,
        at_most: float = np.inf,
    ) -> None:
        """Bound a weighted sum of the open DCs (`opens`, by site) and of the shares (a table)."""
        network, weights = self.network, np.zeros(len(self.opening_cost))
        if opens is not None:
            weights[: len(network.candidates)] = opens[network.candidates]
        if at_least > -np.inf:
            self.requirements.append(Requirement(weights, shares, at_least))
        if at_most < np.inf:
            negated = None if shares is None else -shares
            self.requirements.append(Requirement(-weights, negated, -at_most))

    def allow_splitting(self) -> None:
        """Let a retailer have several servers. The rule also `waives` "sourcing"."""
        self.splits = True

    def allow_unserved(self, price: Floats) -> None:
        """Let each site's whole demand go unmet at a price, or with splitting any share of it.

        The rule also `waives` "unserved", and `charges` that price.
        """
        self.unserved_price = np.minimum(self.unserved_price, price[self.network.retailers])

    def source_by_product(self, makes: Bools) -> None:
        """Let a DC draw each product from any facilities that make it (site by product)."""
        self.makes = makes[self.network.facilities]
