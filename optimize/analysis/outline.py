"""A design of which only parts are given, and the quick way to fill in the rest."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Floats, Ints
from ..model.design import Circuit, Design, Flows, Visits, circuits
from ..model.lanes import Lanes
from ..model.model import Model
from ..model.network import Network
from ..rules.products import Products


class Outline(NamedTuple):
    """The open DCs of a design, and whatever else is known of it.

    Attributes:
        servers: For each site, the server of its retailer, or -1 where that is not given.
        facilities: For each site, the facility that supplies its DC, or -1.
        shared_deliveries: Pairs of server and retailer, for the retailers that have several.
        shared_lanes: Pairs of facility and DC, for the DCs that have several.
    """

    open_dcs: Ints
    servers: Ints
    facilities: Ints
    tours: tuple[Circuit, ...] = ()
    routes: tuple[Circuit, ...] = ()
    shared_deliveries: tuple[tuple[int, int], ...] = ()
    shared_lanes: tuple[tuple[int, int], ...] = ()


def only_dcs(network: Network, open_dcs: Ints) -> Outline:
    """An outline that gives nothing but the DCs."""
    return Outline(open_dcs, np.full(network.size, -1), np.full(network.size, -1))


def filled_in(
    model: Model, outline: Outline, *, toured: bool | None = None, as_given: bool = False
) -> Design:
    """Complete an outline without a solver. The design may break rules.

    A retailer gets its cheapest server and a van of its own, and a DC its nearest facility. DCs
    are put on nearest-neighbour tours if `toured`, which by default is as the network has it.
    A product that a DC's facility does not make comes from the nearest that does, unless the
    facility is to be taken `as_given`.
    """
    network, dcs = model.network, outline.open_dcs
    retailers, servers = network.retailers, outline.servers[network.retailers]
    if (servers < 0).any() and (len(dcs) or len(network.facilities)):
        servers = np.where(servers < 0, model.cheapest_servers(dcs), servers)
    retailers, servers = retailers[servers >= 0], servers[servers >= 0]
    vans: list[Visits | Circuit] = [*outline.routes]
    if network.delivery == "routes":
        alone = (servers != retailers) & ~np.isin(retailers, stops_of(outline.routes))
        vans += [
            (int(home), [stop]) for home, stop in zip(servers[alone], retailers[alone], strict=True)
        ]
    deliveries, no_lanes = Flows.whole(servers, retailers), Flows.whole([], [])
    design = Design(tuple(dcs.tolist()), deliveries, no_lanes, outline.tours, circuits(vans))
    if network.supply == "none":
        return design
    if products := model.get(Products):
        return replace(
            design, lanes=_product_lanes(Activity(network, design), products, outline, as_given)
        )

    left = np.setdiff1d(dcs, stops_of(outline.tours))
    homes, loads = homes_of(network, outline, left), Activity(network, design).throughput
    # A DC that needs more than one truck gets truckloads, even among tours, unless `as_given`.
    on_tour = ~network.overfills(loads[left], network.truck_capacity) | as_given
    on_tour &= network.supply == "tours" if toured is None else toured
    tours: list[Visits] = [
        (home, stops)
        for home in network.facilities.tolist()
        for stops in _nearest_neighbour_tours(network, home, left[on_tour & (homes == home)], loads)
    ]
    lanes = Flows.whole(homes[~on_tour], left[~on_tour])
    return replace(design, lanes=lanes, tours=circuits([*outline.tours, *tours]))


def _product_lanes(
    activity: Activity, products: Products, outline: Outline, as_given: bool
) -> Flows:
    network = activity.network
    at, product = np.nonzero(activity.product_throughput[outline.open_dcs])
    facilities, dcs = network.facilities[:, None], outline.open_dcs[at]
    is_given = facilities == outline.facilities[dcs]
    lacks = ~products.makes[facilities, product] & ~(is_given & as_given)
    order = np.lexsort((Lanes(network, facilities, dcs).km, ~is_given, lacks), axis=0)
    return Flows(network.facilities[order[0]], dcs, np.ones(len(dcs)), product)


def homes_of(network: Network, outline: Outline, dcs: Ints) -> Ints:
    """Return the facility of each DC: the given one, or else the nearest."""
    nearest = Lanes(network, network.facilities[:, None], dcs).km.argmin(axis=0)
    given = outline.facilities[dcs]
    return np.where(given >= 0, given, network.facilities[nearest])


def stops_of(trips: tuple[Circuit, ...]) -> Ints:
    return np.array([stop for trip in trips for stop in trip.stops], np.int64)


def _nearest_neighbour_tours(
    network: Network, facility: int, dcs: Ints, loads: Floats
) -> Iterator[list[int]]:
    """Drive to the nearest DC whose load still fits. Where none has a route, start again."""
    left = dcs
    while len(left):
        tour: list[int] = []
        room = network.truck_capacity + network.load_slack
        while len(left):
            km = network.km[tour[-1] if tour else facility, left]
            km = np.where(loads[left] <= room, km, np.inf)
            if tour and np.isinf(km.min()):
                break
            tour.append(int(left[km.argmin()]))
            room -= loads[tour[-1]]
            left = left[left != tour[-1]]
        yield tour
