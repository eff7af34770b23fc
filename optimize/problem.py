"""One region's model, as arrays. docs/model.md writes out the mathematics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..config.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

#: A limit counts as kept up to this much beyond it, so that 0.1 + 0.2 fits within 0.3.
SLACK = 1e-7


@dataclass(frozen=True, init=False, eq=False)
class Problem:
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
        truck_capacity: The most demand that the DCs on one tour serve together.
    """

    km: Floats
    facilities: Ints
    retailers: Ints
    candidates: Ints
    must_open: Ints
    current_dcs: Ints
    min_dcs: int
    max_dcs: int
    max_moved: int | None
    trips: Floats
    max_round_trip_km: Floats
    over_limit_rate: float | None
    retailer_rate: float
    tour_rate: float
    fixed_cost: Floats
    open_cost: float
    close_cost: float
    demand: Floats
    capacity: Floats
    vehicles: Ints
    max_tour_km: float
    truck_capacity: float

    def __init__(
        self,
        km: ArrayLike,
        *,
        facilities: ArrayLike,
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
    ) -> None:
        distances = _distances(km)
        size = len(distances)
        depots = _sites("facilities", facilities, size)
        others = np.setdiff1d(np.arange(size), depots)
        allowed = _sites("candidates", others if candidates is None else candidates, size)
        fewest, most = _dc_range(dcs, len(allowed))
        vars(self).update(
            km=distances,
            facilities=depots,
            retailers=_sites("retailers", others if retailers is None else retailers, size),
            candidates=allowed,
            must_open=_sites("must_open", must_open, size),
            current_dcs=_sites("current_dcs", current_dcs, size),
            min_dcs=fewest,
            max_dcs=most,
            max_moved=None if max_moved is None else int(_amount("max_moved", max_moved)),
            trips=_amounts("trips", trips, size),
            max_round_trip_km=_limits("max_round_trip_km", max_round_trip_km, size),
            over_limit_rate=(
                None if over_limit_rate is None else _amount("over_limit_rate", over_limit_rate)
            ),
            retailer_rate=_amount("retailer_rate", retailer_rate),
            tour_rate=_amount("tour_rate", tour_rate),
            fixed_cost=_amounts("fixed_cost", fixed_cost, size),
            open_cost=_amount("open_cost", open_cost),
            close_cost=_amount("close_cost", close_cost),
            demand=_amounts("demand", demand, size),
            capacity=_limits("capacity", capacity, size),
            vehicles=_amounts("vehicles", vehicles, size).astype(np.int64),
            max_tour_km=float(_limits("max_tour_km", max_tour_km, 1)[0]),
            truck_capacity=float(_limits("truck_capacity", truck_capacity, 1)[0]),
        )
        self._check_roles()

    def _check_roles(self) -> None:
        if not len(self.facilities):
            raise InputError("facilities: give at least one.")
        for name in ("retailers", "candidates", "current_dcs"):
            if np.isin(getattr(self, name), self.facilities).any():
                raise InputError(f"{name}: a facility cannot be one of these too.")
        if not np.isin(self.must_open, self.candidates).all():
            raise InputError("must_open: each of these must be among the candidates.")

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
    def has_loads(self) -> bool:
        """Whether the capacity of a site or a truck is less than the total demand."""
        servers = np.concatenate([self.facilities, self.candidates])
        least = min(self.capacity[servers].min(), self.truck_capacity)
        return bool(least + SLACK < self.demand[self.retailers].sum())

    @property
    def has_fleet(self) -> bool:
        """Whether tours differ from the paper's: one for each facility, of any length."""
        return bool((self.vehicles[self.facilities] != 1).any() or self.max_tour_km < np.inf)

    def round_trips(self, servers: Ints) -> Floats:
        """Return the km there and back, with a row for each server and a column each retailer."""
        trips: Floats = self.km[np.ix_(servers, self.retailers)]
        trips += self.km[np.ix_(self.retailers, servers)].T
        return trips

    def service_cost(self, servers: Ints) -> Floats:
        """Price `round_trips(servers)`; infinite where there is no route or a hard L forbids it."""
        cost = self.round_trips(servers)
        limit = self.max_round_trip_km[self.retailers]
        barred = np.isinf(cost)
        cost[barred] = 0
        if self.over_limit_rate is None:
            barred |= cost > limit + SLACK
            cost *= self.retailer_rate
        else:
            cost = self.retailer_rate * cost + self.over_limit_rate * np.maximum(cost - limit, 0)
        cost *= self.trips[self.retailers]
        cost[barred] = np.inf
        return cost


def _distances(km: ArrayLike) -> Floats:
    distances = np.array(km, dtype=np.float64, order="C")
    if distances.ndim != 2 or distances.shape[0] != distances.shape[1]:
        raise InputError(f"km: the matrix must be square, and its shape is {distances.shape}.")
    distances[np.isnan(distances)] = np.inf
    np.fill_diagonal(distances, 0)
    if (distances < 0).any():
        row, column = np.argwhere(distances < 0)[0]
        raise InputError(f"km: the distance from site {row} to site {column} is negative.")
    return distances


def _dc_range(dcs: int | tuple[int, int] | None, candidates: int) -> tuple[int, int]:
    if dcs is None:
        return 0, candidates
    fewest, most = dcs if isinstance(dcs, tuple) else (dcs, dcs)
    if not 0 <= fewest <= most or fewest % 1 or most % 1:
        raise InputError(f"dcs: {dcs} is not a whole number from 0 up, or a rising pair of them.")
    return int(fewest), int(max(fewest, min(most, candidates)))


def _sites(name: str, values: ArrayLike, size: int) -> Ints:
    sites = np.unique(np.asarray(values))
    if sites.size and (sites.dtype.kind not in "iu" or sites[0] < 0 or sites[-1] >= size):
        raise InputError(f"{name}: give row numbers of the matrix, from 0 to {size - 1}.")
    return sites.astype(np.int64)


def _limits(name: str, values: ArrayLike | None, size: int) -> Floats:
    given = np.asarray(np.inf if values is None else values, dtype=np.float64)
    if given.shape not in ((), (size,)) or not (given >= 0).all():
        raise InputError(f"{name}: give one number from 0 up, or one for each site.")
    return np.broadcast_to(given, size).copy()


def _amounts(name: str, values: ArrayLike, size: int) -> Floats:
    amounts = _limits(name, values, size)
    if np.isinf(amounts).any():
        raise InputError(f"{name}: must be finite.")
    return amounts


def _amount(name: str, value: float) -> float:
    return float(_amounts(name, value, 1)[0])
