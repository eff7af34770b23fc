"""Safety stock, which grows with the number of sites that hold it (Maister's square-root law)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ..model.activity import Activity
from ..model.arrays import Floats, sums
from ..model.given import Given
from ..model.program import FlowProgram
from ..model.rule import Account, Charge, Rule

STOCK = Account("stock", "safety stock")


@dataclass(frozen=True, eq=False)
class Stock(Rule):
    """Each server costs `stock_cost` times a power of its share of all demand."""

    stock_cost: float  # With one server for all.
    stock_exponent: float  # Above 0, and at most 1.
    all_demand: float  # The sum of `Network.weights` over the retailers, of every region.

    key = "stock_cost"
    accounts = (STOCK,)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        settings, network = given.settings, given.network
        total = float(network.weights[network.retailers].sum())
        return (
            cls(settings.stock_cost, settings.stock_exponent, total)
            if settings.stock_cost
            else None
        )

    def cost(self, loads: Floats) -> Floats:
        return self.stock_cost * (loads / (self.all_demand or 1)) ** self.stock_exponent

    def charges(self, activity: Activity) -> Iterator[Charge]:
        network, (servers, retailers, shares, _) = activity.network, activity.design.deliveries
        loads = sums(servers, network.weights[retailers] * shares, network.size)
        yield Charge(STOCK, "sites", self.cost(loads))

    def constrain(self, program: FlowProgram) -> None:
        program.charge_loads(self.cost)
