"""One region's location-routing problem, as arrays. docs/model.md writes out the mathematics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..config.scenario import Delivery, Supply
from .arrays import SLACK, Bools, Floats, HubMatrix, Ints
from .fields import ProblemFields
from .tables import DirectSupply, Legs, Service
from .validation import (
    as_amount,
    as_amounts,
    as_choice,
    as_dc_range,
    as_limit,
    as_limits,
    as_matrix,
    as_sites,
    refusal,
)


@dataclass(frozen=True, init=False, eq=False)
class Problem(ProblemFields):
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
        distances = as_matrix("km", km)
        size = len(distances)
        depots = as_sites("facilities", facilities, size)
        others = np.setdiff1d(np.arange(size), depots)
        allowed = as_sites("candidates", others if candidates is None else candidates, size)
        fewest, most = as_dc_range(dcs, len(allowed))
        vars(self).update(
            km=distances,
            facilities=depots,
            retailers=as_sites("retailers", others if retailers is None else retailers, size),
            candidates=allowed,
            must_open=as_sites("must_open", must_open, size),
            current_dcs=as_sites("current_dcs", current_dcs, size),
            min_dcs=fewest,
            max_dcs=most,
            max_moved=None if max_moved is None else int(as_amount("max_moved", max_moved)),
            trips=as_amounts("trips", trips if delivery == "direct" else 1.0, size),
            max_round_trip_km=as_limits("max_round_trip_km", max_round_trip_km, size),
            over_limit_rate=(
                None if over_limit_rate is None else as_amount("over_limit_rate", over_limit_rate)
            ),
            retailer_rate=as_amount("retailer_rate", retailer_rate),
            tour_rate=as_amount("tour_rate", tour_rate),
            fixed_cost=as_amounts("fixed_cost", fixed_cost, size),
            open_cost=as_amount("open_cost", open_cost),
            close_cost=as_amount("close_cost", close_cost),
            demand=as_amounts("demand", demand, size),
            capacity=as_limits("capacity", capacity, size),
            # No facility can use more vehicles than there are sites, and more might overflow.
            vehicles=as_amounts("vehicles", vehicles, size).clip(max=size).astype(np.int64),
            max_tour_km=as_limit("max_tour_km", max_tour_km),
            truck_capacity=as_limit("truck_capacity", truck_capacity),
            supply=as_choice("supply", supply, Supply),
            delivery=as_choice("delivery", delivery, Delivery),
            facilities_serve=bool(facilities_serve),
            outbound_rate=as_amount("outbound_rate", outbound_rate),
            inbound_rate=as_amount("inbound_rate", inbound_rate),
            handling_cost=as_amounts("handling_cost", handling_cost, size),
            minutes=None if minutes is None else as_matrix("minutes", minutes),
            retailer_hour_rate=as_amount("retailer_hour_rate", retailer_hour_rate),
            tour_hour_rate=as_amount("tour_hour_rate", tour_hour_rate),
            truck_cost=as_amount("truck_cost", truck_cost),
            van_cost=as_amount("van_cost", van_cost),
            van_capacity=as_limit("van_capacity", van_capacity),
            max_route_km=as_limit("max_route_km", max_route_km),
            rounds=as_amount("rounds", rounds),
            max_round_trip_minutes=as_limits(
                "max_round_trip_minutes", max_round_trip_minutes, size
            ),
            max_tour_minutes=as_limit("max_tour_minutes", max_tour_minutes),
            max_route_minutes=as_limit("max_route_minutes", max_route_minutes),
            stop_minutes=as_amounts("stop_minutes", stop_minutes, size),
            assigned=np.full(size, -1),
        )
        self._check_roles()
        self._check_settings()

    def _check_roles(self) -> None:
        if not len(self.facilities) and self.supply != "none":
            raise refusal("facilities", 'give at least one, or set supply to "none".')
        for name in ("retailers", "candidates", "current_dcs"):
            if np.isin(getattr(self, name), self.facilities).any():
                raise refusal(name, "a facility cannot be one of these too.")
        if not np.isin(self.must_open, self.candidates).all():
            raise refusal("must_open", "each of these must be among the candidates.")

    def _check_settings(self) -> None:
        if self.inbound_rate and self.supply != "direct":
            raise refusal(
                "inbound_rate", f'it needs supply "direct", and supply is "{self.supply}".'
            )
        divisors = {"rounds": self.rounds, "van_capacity": self.van_capacity}
        if self.supply == "direct":
            divisors["truck_capacity"] = self.truck_capacity
        for name in (name for name, value in divisors.items() if not value):
            raise refusal(name, "must be above 0.")
        if self.minutes is None and self.uses_minutes:
            raise refusal("minutes", "hourly rates and limits in time need this matrix.")
        if self.minutes is not None and len(self.minutes) != len(self.km):
            raise refusal("minutes", "the matrix must have the shape of km.")

    def but(self, **changes: object) -> "Problem":
        """Return a copy with some fields replaced, unchecked. The matrix is shared."""
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if unknown := changes.keys() - fields.keys():
            raise TypeError(f"a Problem has no field {sorted(unknown)}")
        copy = object.__new__(Problem)
        vars(copy).update(fields | changes)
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
    def servers(self) -> Ints:
        """Every site that could serve retailers: the candidates, then the facilities."""
        return np.concatenate([self.candidates, self.facilities])

    @cached_property
    def load_slack(self) -> float:
        """`SLACK` for loads, which shrinks where demand is given in a very large unit."""
        return SLACK * min(1.0, float(self.demand[self.retailers].max(initial=0)) or 1.0)

    @property
    def tour_capacity(self) -> float:
        """The greatest load of a tour. Only on tours does a truck limit what a DC can get."""
        return self.truck_capacity if self.supply == "tours" else np.inf

    @property
    def has_loads(self) -> bool:
        """Whether the capacity of a site or a tour is less than the total demand."""
        least = self.capacity[self.servers].min(initial=self.tour_capacity)
        return bool(least + self.load_slack < self.demand[self.retailers].sum())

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
        return Service(self, np.asarray(servers, np.int64)[:, None], self.retailers)

    def direct_supply(self, dcs: Ints) -> DirectSupply:
        """The table of direct supply, with a row for each facility and a column for each DC."""
        return DirectSupply(self, self.facilities[:, None], dcs)

    def truck_legs(self, starts: Ints, ends: Ints) -> Legs:
        """The legs of tours between facilities and DCs; `np.ix_(sites, sites)` gives a table."""
        departs, calls = np.isin(starts, self.facilities), ~np.isin(ends, self.facilities)
        rates = self.tour_rate, self.tour_hour_rate, self.truck_cost
        return Legs(self, starts, ends, departs, calls, *rates)

    def van_legs(self, starts: Ints, ends: Ints, *, departs: Bools, calls: Bools) -> Legs:
        """The legs of van routes, priced for all rounds.

        One site can be both a server and a retailer, so the caller says which legs leave a server
        (`departs`) and which end at a retailer (`calls`).
        """
        rates = self.retailer_rate, self.retailer_hour_rate, self.van_cost
        return Legs(self, starts, ends, departs, calls, *(self.rounds * rate for rate in rates))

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

    def round_trips(self, servers: Ints) -> Floats:
        """Short for `service(servers).km`."""
        return self.service(servers).km

    def service_cost(self, servers: Ints) -> Floats:
        """Short for `service(servers).cost`."""
        return self.service(servers).cost
