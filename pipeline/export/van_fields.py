"""What plan.json says of each route beyond its stops, where the network has a fleet."""

from typing import Any

from ...optimize.model.activity import Activity


def van_fields(activity: Activity) -> list[dict[str, Any]]:
    """For each of the activity's `vans`: its kind, its van, and its times where minutes are known.

    A route's `minutes` run from leaving to returning, and so include waiting.
    """
    if activity.network.fleet is None:
        return [{} for _ in activity.vans.circuits]
    timetable, trip_of = activity.timetable, activity.vans.trip_of
    names, is_timed = timetable.fleet.kinds.names, activity.network.minutes is not None
    found = []
    for trip, van in enumerate(timetable.van_of.tolist()):
        *arrivals, back = timetable.starts[trip_of == trip].round(6).tolist()
        depart = round(float(timetable.departs[trip]), 6) + 0.0
        times = {"depart": depart, "arrivals": arrivals, "minutes": round(back - depart, 6)}
        own = {"van": names[timetable.kinds[van]], "vehicle": van + 1}
        found.append(own | (times if is_timed else {"depart": None, "arrivals": None}))
    return found
