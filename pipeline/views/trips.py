"""The tours, lanes and van routes of some plans as tables, by site id and without geometry."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...optimize.model.activity import Trips
from ...optimize.model.arrays import Floats, Ints
from ...optimize.model.evaluation import Evaluation
from ..planning.results import Results
from .flows import truck_lanes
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
        leg_minutes: Driving, and any wait and stop at the leg's end; NaN where minutes are unknown.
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


def truck_trips(plan: Evaluation) -> Iterator[Trip]:
    """Yield each tour, and then each lane as a tour with one stop."""
    yield from _circuits(plan.activity.tours, plan.running_costs("tour_legs"))
    lanes, loads, truckloads, costs = truck_lanes(plan)
    km = np.column_stack([lanes.outward_km, lanes.inward_km])
    minutes = np.column_stack([lanes.outward_minutes, lanes.inward_minutes])
    homes, dcs = lanes.origins.tolist(), lanes.destinations[:, None]
    yield from map(
        Trip, homes, dcs, loads[:, None], km, minutes, costs.tolist(), truckloads.tolist()
    )


def van_trips(plan: Evaluation) -> Iterator[Trip]:
    """Yield each van route. A full van has one stop, and leaves its whole load there."""
    activity = plan.activity
    waits = activity.timetable.waits if activity.network.fleet else 0
    return _circuits(activity.vans, plan.running_costs("van_legs"), waits)


def _circuits(trips: Trips, leg_costs: Floats, waits: Floats | int = 0) -> Iterator[Trip]:
    legs, minutes, end = trips.legs, trips.legs.minutes + waits, 0
    for (home, stops, *_), cost in zip(
        trips.circuits, trips.total(leg_costs).tolist(), strict=True
    ):
        own, end = slice(end, end + len(stops) + 1), end + len(stops) + 1
        drops = trips.drops[own][:-1]
        yield Trip(home, np.array(stops), drops, legs.km[own], minutes[own], cost)


class Fleet:
    """The trips of the trucks, or of the vans, numbered from 1 across all regions."""

    def __init__(self, parts: Sequence[Part], results: Results, *, vans: bool) -> None:
        trips_of = van_trips if vans else truck_trips
        self._trips = [(case, trip) for case, _, plan in parts if plan for trip in trips_of(plan)]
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
