"""Cut regions out of a plan, to be annealed while the rest stands still, and join the results.

A run on a whole plan gains here and loses there, and must be taken or left as one. Runs on regions
are judged one by one, and two that share no van can both be kept.
"""

from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Ints
from .solutions import NodeRoute, RoutingSolution, itinerary_of

#: Distances from a region's centre are stretched by up to this factor, so that its outline varies.
RAGGEDNESS = 1.5


class Region(NamedTuple):
    retailers: Bools  # Whether each is inside.
    frozen: Ints  # The vans and the servers outside.


def region_around(
    solution: RoutingSolution, centre: int, size: float, barred: Bools, random: np.random.Generator
) -> Region:
    """Take whole vans near the retailer `centre`, until they call at about `size` retailers.

    Where a server has far fewer than that, its vans are taken together, so that it may move.
    No van with a `barred` retailer is taken.
    """
    model, nodes = solution.model, solution.nodes
    first, end = model.rules["first_server"], model.rules["first_truck"]
    holder = nodes["parent"][:first]  # A van, or the DC on the retailer's own site.
    server = np.where(holder < end, holder, nodes["parent"][holder])
    is_small = np.bincount(server)[server] <= size / 2
    group = np.unique(np.where(is_small, server, holder), return_inverse=True)[1]
    members = np.bincount(group)
    legs = model.legs[nodes["row"][centre] + nodes["column"][:first]]
    distance = np.bincount(group, legs) / members * RAGGEDNESS ** random.random(len(members))
    distance[group[centre]] = -1
    order = np.argsort(distance, kind="stable")
    order = order[np.bincount(group, barred)[order] == 0]
    inside = np.isin(group, order[np.cumsum(members[order]) - members[order] < size])

    live = np.zeros(len(nodes), np.bool_)
    live[holder[inside]] = live[server[inside]] = True
    own = model.servers["retailer"]
    beside = np.where(own >= 0, own, model.servers["nearest"])
    live[first:end] |= inside[beside] & (nodes["is_open"][first:end] == 0)
    others = np.concatenate([np.arange(first, end), solution.vans])
    return Region(inside, others[~live[others]])


def joined(
    empty: RoutingSolution, base: RoutingSolution, one: RoutingSolution, other: RoutingSolution
) -> tuple[Bools, Ints] | None:
    """Return the sites and the itinerary that have the changes of two regions of `base`.

    None if together they break a rule on sites. Whatever the changes leave in doubt, such as a van
    of one at a DC that the other has closed, is left out, for the kernel to put back.
    """
    model, rules = base.model, base.model.rules
    sites = np.where(one.sites != base.sites, one.sites, other.sites)
    moved = model.servers["new"][: len(sites)][sites].sum()
    if not rules["fewest"] <= sites.sum() <= rules["most"] or moved > rules["most_moved"]:
        return None
    dcs = rules["first_server"] + np.flatnonzero(sites)
    closed = set((rules["first_server"] + np.flatnonzero(~sites)).tolist())
    own = set(model.servers["retailer"][dcs - rules["first_server"]].tolist())
    routes = _changed_first(*(solution.routes(solution.vans) for solution in (base, one, other)))
    routes = _once([route for route in routes if route[0] not in closed], own)
    supplies = _once(
        _changed_first(*(solution.supplies() for solution in (base, one, other))), closed
    )
    return sites, itinerary_of(empty, supplies, routes)


def _changed_first(
    base: list[NodeRoute], one: list[NodeRoute], other: list[NodeRoute]
) -> list[NodeRoute]:
    old = set(base)
    return [route for route in one + other if route not in old] + [
        route for route in one if route in old
    ]


def _once(routes: list[NodeRoute], barred: set[int]) -> list[NodeRoute]:
    """Keep each stop on the first route that has it, unless it is barred."""
    taken, kept = set(barred), []
    for home, stops in routes:
        if fresh := tuple(stop for stop in stops if stop not in taken):
            taken.update(fresh)
            kept.append((home, fresh))
    return kept
