"""The tours, lanes and van routes of some plans as tables, by site id and without geometry."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...optimize.arrays import Floats, Ints
from ...optimize.plan import Plan, site_loads
from ...optimize.problem import Problem
from ...optimize.tables import DirectSupply
from ..planning.results import Results
from .parts import Part, site_names, typed

_LEG_TYPES = dict.fromkeys(
    ["leg_km", "driven_km", "leg_minutes", "elapsed_minutes", "drop", "on_board"], "float64"
)
_STOP_TYPES = {
    "region": "object",
    **dict.fromkeys(["tour", "stop"], "Int64"),
    **dict.fromkeys(["facility", "id", "name"], "object"),
    **_LEG_TYPES,
}
_ROUTE_STOP_TYPES = {
    "region": "object",
    **dict.fromkeys(["route", "stop"], "Int64"),
    **dict.fromkeys(["server", "id", "name"], "object"),
    **_LEG_TYPES,
}
_TOUR_TYPES = {
    "region": "object",
    "tour": "int64",
    **dict.fromkeys(["facility", "facility_name", "stops"], "object"),
    "dcs": "int64",
    **dict.fromkeys(["km", "load", "cost", "minutes", "truckloads"], "float64"),
}
_LANE_TYPES = {
    **dict.fromkeys(["region", "dc", "dc_name", "facility", "facility_name"], "object"),
    **dict.fromkeys(["load", "truckloads", "km", "minutes", "cost"], "float64"),
}
_ROUTE_TYPES = {
    "region": "object",
    "route": "int64",
    **dict.fromkeys(["server", "server_name", "stops"], "object"),
    "retailers": "int64",
    **dict.fromkeys(["km", "minutes", "load", "cost"], "float64"),
}


class Trip(NamedTuple):
    """A tour, a lane or a van route, leg by leg.

    Attributes:
        drops: The load left at each of the `stops`.
        leg_km: One more than there are stops, since the last leg goes home.
        leg_minutes: Driving, and the stop at the leg's end; NaN where minutes are unknown.
        cost: For the whole period, so for every truckload or round.
        truckloads: How often a lane is driven; None for a tour or a route.
    """

    home: int
    stops: Ints
    drops: Floats
    leg_km: Floats
    leg_minutes: Floats
    cost: float
    truckloads: float | None = None


def truck_trips(problem: Problem, plan: Plan) -> Iterator[Trip]:
    """Yield each tour, and then each lane as a tour with one stop."""
    loads = site_loads(problem, plan)
    for tour in plan.tours:
        stops = np.array(tour.stops)
        legs = problem.truck_legs(np.append(tour.facility, stops), np.append(stops, tour.facility))
        outward = DirectSupply(problem, np.array([tour.facility]), stops).outward_km
        # Only today can have both tours and a price for a unit-km.
        carriage = problem.inbound_rate * loads[stops] @ outward if problem.inbound_rate else 0
        cost = float(legs.cost.sum() + carriage)
        yield Trip(tour.facility, stops, loads[stops], legs.km, legs.minutes, cost)
    for lane in plan.supply:
        ends = np.array([lane.facility, lane.dc])
        both_ways = DirectSupply(problem, ends, ends[::-1])
        carriage = problem.inbound_rate * lane.load * both_ways.outward_km[0]
        cost = float(lane.truckloads * _truckload_cost(problem, ends) + carriage)
        km, minutes = both_ways.outward_km, both_ways.outward_minutes
        yield Trip(lane.facility, ends[1:], loads[ends[1:]], km, minutes, cost, lane.truckloads)


def van_trips(problem: Problem, plan: Plan) -> Iterator[Trip]:
    """Yield each van route. A full van has one stop, and leaves its whole load there."""
    for route in plan.routes:
        stops, place = np.array(route.stops), np.arange(len(route.stops) + 1)
        starts, ends = np.append(route.server, stops), np.append(stops, route.server)
        legs = problem.van_legs(starts, ends, departs=place == 0, calls=place < len(stops))
        drops = problem.vanloads[1][stops] if len(stops) > 1 else np.array([route.load])
        yield Trip(route.server, stops, drops, legs.km, legs.minutes, float(legs.cost.sum()))


class Fleet:
    """The trips of the trucks, or of the vans, numbered from 1 across all regions."""

    def __init__(self, parts: Sequence[Part], results: Results, *, vans: bool) -> None:
        trips_of = van_trips if vans else truck_trips
        self._trips = [
            (case, trip)
            for case, problem, plan in parts
            if plan
            for trip in trips_of(problem, plan)
        ]
        self._results, self._vans = results, vans
        self._names = site_names(results) if self._trips else {}
        self._trip, self._home = ("route", "server") if vans else ("tour", "facility")

    def trips(self) -> pd.DataFrame:
        """Give each trip a row."""
        rows = [
            {
                "region": case.region,
                self._trip: number,
                self._home: case.site_ids[trip.home],
                f"{self._home}_name": self._names[case.site_ids[trip.home]],
                "stops": " > ".join(case.site_ids[stop] for stop in trip.stops),
                "retailers" if self._vans else "dcs": len(trip.stops),
                "km": trip.leg_km.sum(),
                "minutes": trip.leg_minutes.sum(),
                "load": trip.drops.sum(),
                "truckloads": trip.truckloads,
                "cost": trip.cost,
            }
            for number, (case, trip) in enumerate(self._trips, 1)
        ]
        return typed(pd.DataFrame(rows), _ROUTE_TYPES if self._vans else _TOUR_TYPES, self._results)

    def stops(self) -> pd.DataFrame:
        """List each trip from its home, stop by stop, and home again. Home has no `stop`."""
        columns: dict[str, list[Any]] = {}
        for number, (case, trip) in enumerate(self._trips, 1):
            ids = [case.site_ids[site] for site in (trip.home, *trip.stops, trip.home)]
            left = np.maximum(trip.drops.sum() - trip.drops.cumsum(), 0)
            start = 0 * trip.leg_minutes[0]  # Unknown minutes stay unknown.
            rows: dict[str, list[Any]] = {
                "region": [case.region] * len(ids),
                self._trip: [number] * len(ids),
                "stop": [None, *range(1, len(ids) - 1), None],
                self._home: ids[:1] * len(ids),
                "id": ids,
                "name": [self._names[site] for site in ids],
                "leg_km": [None, *trip.leg_km],
                "driven_km": [0, *trip.leg_km.cumsum()],
                "leg_minutes": [None, *trip.leg_minutes],
                "elapsed_minutes": [start, *trip.leg_minutes.cumsum()],
                "drop": [None, *trip.drops, None],
                "on_board": [trip.drops.sum(), *left, 0],
            }
            for name, values in rows.items():
                columns.setdefault(name, []).extend(values)
        types = _ROUTE_STOP_TYPES if self._vans else _STOP_TYPES
        return typed(pd.DataFrame(columns), types, self._results)


def lane_table(tours: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Keep the trucks' trips that are lanes, under the names that suit a lane."""
    lanes = tours[tours["truckloads"].notna()].rename(columns={"stops": "dc"})
    lanes = lanes.assign(dc_name=lanes["dc"].map(site_names(results))).reset_index(drop=True)
    return typed(lanes, _LANE_TYPES, results)


def _truckload_cost(problem: Problem, ends: Ints) -> float:
    """What the model charges for a lane whose truck takes any load is the price of one trip."""
    any_load = problem.but(truck_capacity=np.inf)
    return float(DirectSupply(any_load, ends[:1], ends[1:]).fixed_cost[0])
