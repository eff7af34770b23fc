"""Each product comes from the facilities that make it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Bools, Ints
from ..model.design import ALL_PRODUCTS
from ..model.given import Given
from ..model.lanes import Lanes
from ..model.program import FlowProgram
from ..model.rule import Rule, some


@dataclass(frozen=True, eq=False)
class Products(Rule):
    """Supply is direct, and a DC may draw on several facilities.

    A facility serves another site's retailer only if it makes all that the retailer orders.
    """

    makes: Bools  # Site by product. Only the rows of facilities count.

    key = "products"
    breach = "sent a product by a facility that does not make it"
    waives = ("one_facility",)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        if given.makers is None or given.network.supply != "direct":
            return None
        makes = np.zeros((given.network.size, len(given.makers)), np.bool_)
        for product, makers in enumerate(given.makers):
            makes[slice(None) if makers is None else makers, product] = True
        return cls(makes)

    def lacks_products(self, lanes: Lanes) -> Bools:
        """Whether a server (origin) is a facility that does not make all that a retailer orders."""
        network, (servers, retailers) = lanes.network, (lanes.origins, lanes.destinations)
        lacking = np.zeros((len(network.facilities) + 1, network.size), np.bool_)
        lacking[:-1] = ~self.makes[network.facilities] @ (network.product_demand > 0).T
        row = np.full(network.size, -1)
        row[network.facilities] = np.arange(len(network.facilities))
        return np.asarray(lacking[row[servers], retailers] & (servers != retailers))

    def broken_at(self, activity: Activity) -> Ints | None:
        facilities, dcs, _, _ = activity.design.lanes
        unmade = (_carried(activity) & ~self.makes[facilities]).any(axis=1)
        service = activity.service
        return some(dcs[unmade], service.destinations[self.lacks_products(service)])

    def constrain(self, program: FlowProgram) -> None:
        program.source_by_product(self.makes)
        program.bar(self.lacks_products(program.lanes))

    def widened(self, activity: Activity) -> Self:
        makes, service = self.makes.copy(), activity.service
        np.logical_or.at(makes, activity.supply.origins, _carried(activity))
        lacks = self.lacks_products(service)
        ordered = activity.network.product_demand[service.destinations[lacks]] > 0
        np.logical_or.at(makes, service.origins[lacks], ordered)
        return replace(self, makes=makes)


def _carried(activity: Activity) -> Bools:
    """Lane by product: whether any of it goes there."""
    _, dcs, _, products = activity.design.lanes
    needed, product = activity.product_throughput[dcs] > 0, products[:, None]
    return np.asarray(
        needed & ((product == ALL_PRODUCTS) | (product == np.arange(needed.shape[1])))
    )
