"""What a design must keep unless a rule waives it: each site is served and supplied just once."""

from collections.abc import Iterator

import numpy as np

from .activity import Activity
from .arrays import Ints, sums
from .design import ALL_PRODUCTS
from .rule import Violation

#: Shares that come from a linear program may miss 1 by this much.
_ROUNDING = 1e-6


def structural_violations(activity: Activity) -> Iterator[Violation]:
    network, service, supply = activity.network, activity.service, activity.supply
    servers, retailers = service.origins, service.destinations
    open_sites = np.concatenate([network.facilities, activity.open_dcs])
    served = sums(retailers, activity.design.deliveries.shares, network.size)
    served[network.retailers] -= 1
    legs = activity.tours.legs, activity.vans.legs
    lost = [
        retailers[np.isinf(service.km) & (network.delivery == "direct")],
        supply.destinations[np.isinf(supply.km)],
        *(some.ends[np.isinf(some.km)] for some in legs),
    ]
    found = {
        ("dc_sites", "open where no DC may be"): np.setdiff1d(
            activity.open_dcs, network.candidates
        ),
        ("unserved", "not served"): np.flatnonzero(abs(served) > _ROUNDING),
        ("sourcing", "served by several sites"): _with_several(servers, retailers),
        ("one_facility", "supplied by several facilities"): _with_several(
            supply.origins, supply.destinations
        ),
        ("closed_server", "served by a site that is not open"): retailers[
            ~np.isin(servers, open_sites)
        ],
        ("own_site", "open, and yet served by another site"): retailers[
            np.isin(retailers, open_sites) & (servers != retailers)
        ],
        ("supply", "not supplied as the scenario says"): _wrongly_supplied(activity),
        ("delivery", "not on one van route of its server"): _wrongly_routed(activity),
        ("no_route", "reached by no route"): np.concatenate(lost),
    }
    for (key, words), sites in found.items():
        if len(sites):
            yield Violation(key, tuple(np.unique(sites).tolist()), words)


def _with_several(origins: Ints, destinations: Ints) -> Ints:
    """Return the destinations that have more than one origin."""
    some_origin = np.zeros(destinations.max(initial=0) + 1, np.int64)
    some_origin[destinations] = origins
    return np.asarray(destinations[some_origin[destinations] != origins])


def _wrongly_supplied(activity: Activity) -> Ints:
    network, tours = activity.network, activity.tours
    facilities, dcs, shares, products = activity.design.lanes
    due = np.isin(np.arange(network.size), activity.open_dcs)
    wrong = np.bincount(tours.stops, minlength=network.size) != due * (network.supply == "tours")
    wrong[tours.legs.ends[~np.isin(tours.homes, network.facilities)[tours.trip_of]]] = True
    wrong[dcs[~np.isin(facilities, network.facilities)]] = True
    due &= network.supply == "direct"
    missing = due - sums(dcs, shares * (products == ALL_PRODUCTS), network.size)
    if network.product_shares is None:
        return np.flatnonzero(wrong | (abs(missing) > _ROUNDING))
    by_product = np.repeat(missing[:, None], network.product_shares.shape[1], axis=1)
    single = products != ALL_PRODUCTS
    np.subtract.at(by_product, (dcs[single], products[single]), shares[single])
    short = (abs(by_product) > _ROUNDING) & (activity.product_throughput > 0)
    return np.flatnonzero(wrong | short.any(axis=1))


def _wrongly_routed(activity: Activity) -> Ints:
    network, vans, server_of = activity.network, activity.vans, activity.server_of
    rides = (server_of >= 0) & (server_of != np.arange(network.size))
    due = (network.vanloads[0] + 1) * rides * (network.delivery == "routes")
    wrong = np.bincount(vans.stops, minlength=network.size) != due
    wrong[vans.stops[vans.homes[vans.trip_of[vans.legs.calls]] != server_of[vans.stops]]] = True
    return np.flatnonzero(wrong)
