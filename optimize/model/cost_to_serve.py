"""Share a design's running cost among its sites and its retailers."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .activity import Activity, Trips
from .arrays import Floats, shares_within, sums
from .lanes import Lanes
from .model import Model
from .rule import Basis, Charge


class CostToServe(NamedTuple):
    """Running costs of a period, by site number. One-off costs and penalties are in none of them.

    Attributes:
        retailer: A retailer's delivery and handling, and its share of its server's other costs.
            It is NaN for other sites.
        delivery: What a server pays to reach its retailers.
        supply: What it costs to bring a DC its goods.
        server: All that a server costs, its supply included. These sum to the running cost.
        unallocated: What a site costs that serves nobody. With `retailer`, it sums to that too.
    """

    retailer: Floats
    delivery: Floats
    supply: Floats
    server: Floats
    unallocated: Floats


def running_costs(activity: Activity, charges: Iterable[Charge], basis: Basis) -> Floats:
    """Add up the running cost of each delivery, lane, leg or site."""
    count = {
        "deliveries": len(activity.service.origins),
        "lanes": len(activity.supply.origins),
        "tour_legs": len(activity.tours.trip_of),
        "van_legs": len(activity.vans.trip_of),
        "sites": activity.network.size,
    }[basis]
    own = (c.amounts for c in charges if (c.basis, c.account.kind) == (basis, "running"))
    return sum(own, np.zeros(count))


def share_out(model: Model, activity: Activity, charges: Sequence[Charge]) -> CostToServe:
    """Charge each stop to its own site, share driving by load times distance, the rest by load."""
    costs = partial(running_costs, activity, charges)
    size, shares = model.network.size, activity.design.deliveries.shares
    servers, retailers = activity.service.origins, activity.service.destinations
    tours, vans = activity.tours, activity.vans

    # A leg of no length that calls at a site costs just the stop there.
    ends, never = vans.legs.ends, np.zeros(1, np.bool_)
    van_stops = model.van_legs(ends, ends, departs=never, calls=vans.legs.calls).price
    by_van = _by_stop(vans, costs("van_legs"), van_stops)
    truck_stops = model.truck_legs(tours.legs.ends, tours.legs.ends).price
    supply = _by_stop(tours, costs("tour_legs"), truck_stops)
    supply += sums(activity.supply.destinations, costs("lanes"), size)

    own = costs("deliveries") + by_van[retailers] * shares
    handling = sum(c.amounts for c in charges if c.account.name == "handling")
    overhead = supply + costs("sites")
    share = shares_within(servers, activity.delivered, activity.delivery_trips)
    retailer = np.full(size, np.nan)
    retailer[retailers] = sums(retailers, own + overhead[servers] * share, size)[retailers]
    return CostToServe(
        retailer=retailer,
        delivery=sums(servers, own - handling, size),
        supply=supply,
        server=sums(servers, own, size) + overhead,
        unallocated=overhead * (np.bincount(servers, minlength=size) == 0),
    )


def _by_stop(trips: Trips, leg_costs: Floats, stop_costs: Floats) -> Floats:
    """Return each site's share of the trips that call at it."""
    network, calls = trips.legs.network, trips.legs.calls
    trip_of, drops = trips.trip_of[calls], trips.drops[calls]
    km = Lanes(network, trips.homes[trip_of], trips.stops).km
    km = np.where(np.isfinite(km), km, np.nan_to_num(trips.km, posinf=0)[trip_of])
    driving = trips.total(leg_costs - stop_costs)[trip_of] * shares_within(
        trip_of, drops * km, drops, km
    )
    return sums(trips.stops, driving + stop_costs[calls], network.size)
