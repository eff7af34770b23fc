"""One region's location-routing problem, as arrays. docs/model.md writes out the mathematics."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....config.scenario import Delivery, Supply
from ...model.arrays import Bools, Floats, HubMatrix, Ints
from ...model.model import Model
from ...model.network import Network
from ...model.rule import LaneRule
from ...model.tables import DirectSupply, Service, TruckLegs, VanLegs
from ...rules import STANDARD_RULES
from ...rules.capacity import Capacity
from .validation import as_dc_range, as_matrix, as_sites, check_together, checked_fields


@dataclass(frozen=True, init=False, eq=False)
class Problem(Network):
    """Where DCs may open, whom they must serve, and at what cost.

    A site is a row number of `km`. A per-site value is one number, or one for each row.

    Args:
        km: Distances from row to column. NaN or infinity means no route. The diagonal is ignored.
        facilities: Sites that are always open. They are neither retailers nor candidates.
        dcs: How many DCs to open: a number, a `(fewest, most)` pair, or None for any number.
        retailers: Sites to serve. By default, all but the facilities.
        candidates: Sites where a DC may open. By default, all but the facilities.
        must_open: Candidates that every plan opens.
        current_dcs: Where DCs stand today.
        max_moved: The most DCs that may open at sites outside `current_dcs`.
        trips: Round trips of each retailer in one period.
        max_round_trip_km: The limit L on each retailer's round trip.
        over_limit_rate: Makes L soft: the extra price of each km beyond it, on each trip.
        retailer_rate: The price of one km that a retailer drives.
        tour_rate: The price of one km on a tour.
        fixed_cost: The price of having a DC at each site.
        open_cost: The price of each DC that opens outside `current_dcs`.
        close_cost: The price of each of `current_dcs` that does not stay open.
        demand: What each retailer takes in one period.
        capacity: The most demand that a DC serves, or a facility itself and through its DCs.
        vehicles: The most tours that each facility runs.
        max_tour_km: The greatest length of a tour.
        truck_capacity: The most demand that the DCs on one tour serve together; with
            direct supply, one truckload.
        supply: DCs get their goods on `tours`, by `direct` truckloads, or at no cost (`none`,
            which needs no facility).
        delivery: Each retailer has a `direct` trip of its own, or vans call at several on `routes`.
            Then `trips` and `outbound_rate` have no effect.
        facilities_serve: Whether a facility may serve retailers itself.
        outbound_rate: The price of carrying one unit of demand one km to a retailer.
        inbound_rate: The same to a DC. It needs direct supply.
        handling_cost: The price of each unit that a site hands to retailers.
        minutes: Driving times, laid out as `km`. Hourly rates and limits in time need them.
        retailer_hour_rate: The price of an hour on a retailer's trip or on a van route.
        tour_hour_rate: The price of an hour of a truck.
        truck_cost: The price of each tour or truckload.
        van_cost: The price of each van route, each time it is driven.
        van_capacity: The greatest load of a van route.
        max_route_km: The greatest length of a van route.
        rounds: How often the van routes are driven in a period; each brings `demand / rounds`.
        max_round_trip_minutes: A hard limit on the time of each retailer's round trip.
        max_tour_minutes: The longest that a tour may take, stops included.
        max_route_minutes: The same for a van route.
        stop_minutes: The time that a tour or a van route spends at each site that it calls at.

    Attributes:
        assigned: For each site, the only server that its retailer may have, or -1 for any. It is
            set with `but`, to route a network whose assignments are known.
    """

    # The fields of `STANDARD_RULES`, under the same names. A limit that is not set is infinite.
    must_open: Ints
    min_dcs: int
    max_dcs: int
    max_moved: int | None
    max_round_trip_km: Floats
    max_round_trip_minutes: Floats
    over_limit_rate: float | None
    retailer_rate: float
    retailer_hour_rate: float
    van_cost: float
    tour_rate: float
    tour_hour_rate: float
    truck_cost: float
    outbound_rate: float
    inbound_rate: float
    handling_cost: Floats
    fixed_cost: Floats
    open_cost: float
    close_cost: float
    capacity: Floats
    vehicles: Ints
    max_tour_km: float
    max_tour_minutes: float
    max_route_km: float
    max_route_minutes: float
    facilities_serve: bool
    assigned: Ints
    #: Any further lane rules of the model that this was made of. They reach only the tables.
    other_rules: tuple[LaneRule, ...]

    def __init__(
        self,
        km: ArrayLike | HubMatrix,
        *,
        facilities: ArrayLike = (),
        dcs: int | tuple[int, int] | None,
        retailers: ArrayLike | None = None,
        candidates: ArrayLike | None = None,
        must_open: ArrayLike = (),
        current_dcs: ArrayLike = (),
        max_moved: int | None = None,
        trips: ArrayLike = 1.0,
        max_round_trip_km: ArrayLike | None = None,
        over_limit_rate: float | None = None,
        retailer_rate: float = 1.0,
        tour_rate: float = 1.0,
        fixed_cost: ArrayLike = 0.0,
        open_cost: float = 0.0,
        close_cost: float = 0.0,
        demand: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        vehicles: ArrayLike = 1,
        max_tour_km: float | None = None,
        truck_capacity: float | None = None,
        supply: Supply = "tours",
        delivery: Delivery = "direct",
        facilities_serve: bool = True,
        outbound_rate: float = 0.0,
        inbound_rate: float = 0.0,
        handling_cost: ArrayLike = 0.0,
        minutes: ArrayLike | HubMatrix | None = None,
        retailer_hour_rate: float = 0.0,
        tour_hour_rate: float = 0.0,
        truck_cost: float = 0.0,
        van_cost: float = 0.0,
        van_capacity: float | None = None,
        max_route_km: float | None = None,
        rounds: float = 1.0,
        max_round_trip_minutes: ArrayLike | None = None,
        max_tour_minutes: float | None = None,
        max_route_minutes: float | None = None,
        stop_minutes: ArrayLike = 0.0,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "dcs")}
        distances = as_matrix("km", given.pop("km"))
        size = len(distances)
        others = np.setdiff1d(np.arange(size), as_sites("facilities", facilities, size))
        given |= {name: others for name in ("retailers", "candidates") if given[name] is None}
        given |= {"assigned": np.full(size, -1), "trips": trips if delivery == "direct" else 1.0}
        vars(self).update(checked_fields(given, size), km=distances, other_rules=())
        fewest, most = as_dc_range(dcs, len(self.candidates))
        vars(self).update(min_dcs=fewest, max_dcs=most)
        check_together(self, self.must_open, self.inbound_rate, timed=self.uses_minutes)

    @classmethod
    def of(cls, model: Model) -> "Problem":
        """Lay out a model's network and standard rules as fields, and keep its other lane rules."""
        problem = object.__new__(cls)
        for part in (model.network, *(model[kind] for kind in STANDARD_RULES)):
            vars(problem).update(_values(part, type(part)))
        others = (rule for rule in model.lane_rules if not isinstance(rule, STANDARD_RULES))
        vars(problem).update(other_rules=tuple(others))
        return problem

    @cached_property
    def model(self) -> Model:
        """The same problem as a network and rules, which define its costs and its tables."""
        rules = (kind(**_values(self, kind)) for kind in STANDARD_RULES)
        return Model(Network(**_values(self, Network)), (*rules, *self.other_rules))

    def but(self, **changes: object) -> "Problem":
        """Return a copy with some fields replaced. They are checked as the arguments are.

        The fields have the arguments' names, except that `dcs` is `min_dcs` and `max_dcs`.
        """
        copy = self.unchecked(**checked_fields(changes, len(self.km)))
        if changes.keys() & {"min_dcs", "max_dcs"}:
            as_dc_range((copy.min_dcs, copy.max_dcs), len(copy.candidates))
        check_together(copy, copy.must_open, copy.inbound_rate, timed=copy.uses_minutes)
        return copy

    def unchecked(self, **changes: object) -> "Problem":
        """Like `but`, for the methods' own use: the values are taken as they are."""
        values = _values(self, Problem)
        if unknown := changes.keys() - values.keys():
            raise TypeError(f"a Problem has no field {sorted(unknown)}")
        copy = object.__new__(Problem)
        vars(copy).update(values | changes)
        return copy

    @cached_property
    def site_cost(self) -> Floats:
        """What opening each site adds to `base_cost`: negative where closing would cost more."""
        cost = self.fixed_cost + self.open_cost
        cost[self.current_dcs] = self.fixed_cost[self.current_dcs] - self.close_cost
        return cost

    @property
    def base_cost(self) -> float:
        """The cost before any site is opened: that of closing all of today's DCs."""
        return self.close_cost * len(self.current_dcs)

    @property
    def has_loads(self) -> bool:
        """Whether the capacity of a site or a tour is less than the total demand."""
        return Capacity(self.capacity).can_bind(self)

    @property
    def has_other_leg_rules(self) -> bool:
        """Whether one of `other_rules` prices or bars the legs of tours."""
        legs = self.truck_legs(self.facilities, self.facilities)
        said = (how(legs) for r in self.other_rules for how in (r.tour_leg_cost, r.bars_tour_leg))
        return any(answer is not None for answer in said)

    @property
    def prices_tours(self) -> bool:
        """Whether one order of stops can cost more than another."""
        rates = self.tour_rate, self.tour_hour_rate, self.truck_cost
        return any(rates) or self.has_other_leg_rules

    @property
    def has_fleet(self) -> bool:
        """Whether tours differ from the paper's: one for each facility, of any length."""
        limited = min(self.max_tour_km, self.max_tour_minutes) < np.inf
        return self.supply == "tours" and bool(
            limited or (self.vehicles[self.facilities] != 1).any()
        )

    @property
    def uses_minutes(self) -> bool:
        """Whether a limit or a price depends on driving times."""
        limits = (
            self.max_tour_minutes,
            self.max_route_minutes,
            *self.max_round_trip_minutes.tolist(),
        )
        return bool(min(limits) < np.inf or self.retailer_hour_rate or self.tour_hour_rate)

    def service(self, servers: Ints) -> Service:
        """The table of service, with a row for each of `servers` and a column for each retailer."""
        return self.model.service(np.asarray(servers, np.int64)[:, None], self.retailers)

    def direct_supply(self, dcs: Ints) -> DirectSupply:
        """The table of direct supply, with a row for each facility and a column for each DC."""
        return self.model.direct_supply(self.facilities[:, None], dcs)

    def truck_legs(self, starts: Ints, ends: Ints) -> TruckLegs:
        """The legs of tours between facilities and DCs; `np.ix_(sites, sites)` gives a table."""
        return self.model.truck_legs(starts, ends)

    def van_legs(self, starts: Ints, ends: Ints, *, departs: Bools, calls: Bools) -> VanLegs:
        """The legs of van routes, which leave a server (`departs`) or end at a stop (`calls`)."""
        return self.model.van_legs(starts, ends, departs=departs, calls=calls)

    def round_trips(self, servers: Ints) -> Floats:
        """Short for `service(servers).km`."""
        return self.service(servers).km

    def service_cost(self, servers: Ints) -> Floats:
        """Short for `service(servers).cost`."""
        return self.service(servers).cost


def _values(holder: object, kind: Any) -> dict[str, Any]:
    """Read the fields of a dataclass `kind` off an object that has them."""
    return {field.name: getattr(holder, field.name) for field in fields(kind)}
