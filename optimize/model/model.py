"""A network with its rules: what every engine solves and every design is priced under."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .arrays import Bools, Ints
from .network import Network
from .rule import LaneRule, Rule
from .tables import DirectSupply, Service, TruckLegs, VanLegs

Kind = TypeVar("Kind", bound=Rule)


@dataclass(frozen=True, eq=False)
class Model:
    """One case to plan. It has at most one rule of each kind.

    Attributes:
        horizon: The periods over which the rules have spread their one-off costs.
    """

    network: Network
    rules: tuple[Rule, ...]
    horizon: float = 1.0

    def get(self, kind: type[Kind]) -> Kind | None:
        """Return the rule of a kind, if the model has one."""
        return next((rule for rule in self.rules if isinstance(rule, kind)), None)

    def __getitem__(self, kind: type[Kind]) -> Kind:
        """Return a rule that every model has."""
        if (rule := self.get(kind)) is None:
            raise KeyError(kind)
        return rule

    def value(self, field: str) -> Any:
        """Return a field of the network, or of whichever rule has it."""
        (holder,) = (part for part in (self.network, *self.rules) if field in _names(part))
        return getattr(holder, field)

    def but(self, **changes: Any) -> "Model":
        """Return a copy with some fields of the network or the rules replaced, unchecked."""

        def changed(part: Any) -> Any:
            own = {name: changes.pop(name) for name in _names(part) & changes.keys()}
            return replace(part, **own) if own else part

        copy = replace(self, network=changed(self.network), rules=tuple(map(changed, self.rules)))
        if changes:
            raise TypeError(f"the model has no field {sorted(changes)}")
        return copy

    def with_rules(self, rules: Iterable[Rule]) -> "Model":
        """Return a copy with further rules, each in place of any other of its kind."""
        by_kind = {type(rule): rule for rule in (*self.rules, *rules)}
        return replace(self, rules=tuple(by_kind.values()))

    @cached_property
    def lane_rules(self) -> tuple[LaneRule, ...]:
        return tuple(rule for rule in self.rules if isinstance(rule, LaneRule))

    def service(self, servers: Ints, retailers: Ints) -> Service:
        """Price the service of retailers. `np.ix_(servers, retailers)` gives a table."""
        return Service(self.network, servers, retailers, self.lane_rules)

    def cheapest_servers(self, open_dcs: Ints) -> Ints:
        """Give each retailer its cheapest open server, and of equals the nearest.

        An open site serves its own retailer, and one that none may serve gets the nearest. There
        must be a facility or a DC.
        """
        retailers = self.network.retailers
        sites = np.concatenate([self.network.facilities, open_dcs])
        if not len(retailers):
            return np.zeros(0, np.int64)
        service = self.service(sites[:, None], retailers)
        km = np.where(service.cost == service.cost.min(axis=0), service.km, np.inf)
        return np.where(np.isin(retailers, sites), retailers, sites[km.argmin(axis=0)])

    def direct_supply(self, facilities: Ints, dcs: Ints) -> DirectSupply:
        """Price the supply of DCs by truckloads."""
        return DirectSupply(self.network, facilities, dcs, self.lane_rules)

    def truck_legs(self, starts: Ints, ends: Ints) -> TruckLegs:
        """Price the legs of tours between facilities and DCs."""
        facilities = self.network.facilities
        departs, calls = np.isin(starts, facilities), ~np.isin(ends, facilities)
        return TruckLegs(self.network, starts, ends, departs, calls, self.lane_rules)

    def van_legs(self, starts: Ints, ends: Ints, *, departs: Bools, calls: Bools) -> VanLegs:
        """Price the legs of van routes, for all rounds.

        One site can be both a server and a retailer, so the caller says which legs leave a server
        (`departs`) and which end at a retailer (`calls`).
        """
        return VanLegs(self.network, starts, ends, departs, calls, self.lane_rules)


def _names(part: Any) -> set[str]:
    return {field.name for field in fields(part)}
