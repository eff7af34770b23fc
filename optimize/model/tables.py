"""The tables that engines read: the prices of all lane rules added up, and their bars joined."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Bools, Floats
from .lanes import Lanes, Legs
from .rule import LaneRule


@dataclass(frozen=True, eq=False)
class Service(Lanes):
    """What it takes for servers (`origins`) to serve retailers (`destinations`), for one period.

    Where vans deliver, the driving is priced by `VanLegs`, and only the rest is here.
    """

    rules: tuple[LaneRule, ...]

    @cached_property
    def allowed(self) -> Bools:
        """Whether the rules let this server serve this retailer, capacities apart."""
        routed = np.isfinite(self.km) | (self.network.delivery == "routes")
        return _unbarred(routed, (rule.bars_service(self) for rule in self.rules))

    @property
    def price(self) -> Floats:
        """The cost, whether or not the service is allowed."""
        return _total(self.km, (rule.service_cost(self) for rule in self.rules))

    @cached_property
    def cost(self) -> Floats:
        """The `price`, or infinity where the service is not allowed."""
        return np.where(self.allowed, self.price, np.inf)


@dataclass(frozen=True, eq=False)
class DirectSupply(Lanes):
    """What it takes for facilities (`origins`) to supply DCs (`destinations`) by truckloads.

    Supplying a load costs `fixed_cost + unit_cost * load`.
    """

    rules: tuple[LaneRule, ...]

    @cached_property
    def allowed(self) -> Bools:
        return _unbarred(np.isfinite(self.km), (rule.bars_supply(self) for rule in self.rules))

    @cached_property
    def fixed_cost(self) -> Floats:
        """One truck's round trip where a truck takes any load, and else nothing."""
        return self._truckload_cost * (self.network.truck_capacity == np.inf)

    @cached_property
    def unit_cost(self) -> Floats:
        carrying = _total(self.km, (rule.unit_cost(self) for rule in self.rules))
        return self._truckload_cost / self.network.truck_capacity + carrying

    @cached_property
    def _truckload_cost(self) -> Floats:
        return _total(self.km, (rule.truckload_cost(self) for rule in self.rules))


@dataclass(frozen=True, eq=False)
class TruckLegs(Legs):
    """Legs of tours. Summed over a tour, `cost` is that of the whole."""

    rules: tuple[LaneRule, ...]

    @property
    def price(self) -> Floats:
        return _total(self.km, (rule.tour_leg_cost(self) for rule in self.rules))

    @cached_property
    def cost(self) -> Floats:
        """The `price`, or infinity where a leg has no route or is barred."""
        bars = (rule.bars_tour_leg(self) for rule in self.rules)
        return np.where(_unbarred(np.isfinite(self.km), bars), self.price, np.inf)


@dataclass(frozen=True, eq=False)
class VanLegs(Legs):
    """Legs of van routes. Summed over a route, `cost` is that of all its rounds."""

    rules: tuple[LaneRule, ...]

    @property
    def price(self) -> Floats:
        return _total(self.km, (rule.van_leg_cost(self) for rule in self.rules))

    @cached_property
    def cost(self) -> Floats:
        """The `price`, or infinity where a leg has no route or is barred."""
        bars = (rule.bars_van_leg(self) for rule in self.rules)
        return np.where(_unbarred(np.isfinite(self.km), bars), self.price, np.inf)


def _total(like: Floats, costs: Iterable[Floats | None]) -> Floats:
    total = None
    for cost in costs:
        if cost is not None:
            total = cost if total is None else total + cost
    if total is not None and total.shape == like.shape:
        return total
    return np.zeros(like.shape) + (0 if total is None else total)


def _unbarred(allowed: Bools, bars: Iterable[Bools | None]) -> Bools:
    for barred in bars:
        if barred is not None:
            allowed &= ~barred
    return allowed
