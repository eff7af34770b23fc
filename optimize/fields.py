"""The raw arrays and numbers of a problem, from which its tables are worked out."""

from dataclasses import dataclass

from ..config.scenario import Delivery, Supply
from .arrays import Floats, Ints, Matrix


@dataclass(frozen=True, init=False, eq=False)
class ProblemFields:
    """`Problem` checks and describes each of these.

    `Floats`, `vehicles` and `assigned` have an entry for each site; the other `Ints` are sorted
    site numbers. A limit that is not set is infinite.
    """

    km: Matrix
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
    supply: Supply
    delivery: Delivery
    facilities_serve: bool
    outbound_rate: float
    inbound_rate: float
    handling_cost: Floats
    minutes: Matrix | None
    retailer_hour_rate: float
    tour_hour_rate: float
    truck_cost: float
    van_cost: float
    van_capacity: float
    max_route_km: float
    rounds: float
    max_round_trip_minutes: Floats
    max_tour_minutes: float
    max_route_minutes: float
    stop_minutes: Floats
    assigned: Ints
