"""Tie sites, which stand part-way along links, to the graph of moves."""

from typing import NamedTuple

import numpy as np

from ..network.arrays import Floats, Ints, firsts, least_of_each, matches
from .costs import TRESPASS, Costs
from .moves import Moves
from .nearest import Spots

_AT_NODE_M = 0.1


class Stands(NamedTuple):
    """Each link that a site stands on, what share along it, and the cost of that share."""

    site: Ints
    link: Ints
    share: Floats
    cost: Ints


class Seeds(NamedTuple):
    """For each site, the states at which a search starts or ends, and the cost of the rest."""

    first: Ints
    state: Ints
    cost: Ints
    stand: Ints


class Ends(NamedTuple):
    """Where some trips start, or where they end."""

    stands: Stands
    seeds: Seeds


def origins_at(spots: Spots, moves: Moves, costs: Costs) -> Ends:
    """A trip starts by driving to the end of a link, in either direction if the road allows."""
    stands = _stands(spots, costs)
    rest = costs.of(stands.link) - stands.cost
    every = np.arange(len(rest))
    return Ends(stands, _seeds(stands, every, moves.start[stands.link], rest, len(spots.edge)))


def destinations_at(spots: Spots, moves: Moves, costs: Costs) -> Ends:
    """A trip ends with part of a move along the site's link."""
    stands = _stands(spots, costs)
    arcs = np.flatnonzero(np.isin(moves.link, stands.link))
    stand, place = matches(stands.link, moves.link[arcs])
    arc = arcs[place]
    cost = stands.cost[stand] + TRESPASS * moves.trespass[arc].astype(np.int64)
    return Ends(stands, _seeds(stands, stand, moves.tail[arc], cost, len(spots.edge)))


def along_one_link(origins: Stands, destinations: Stands, rows: range) -> tuple[Ints, Ints, Ints]:
    """Find trips from these origins that pass no node: the stands at both ends, and the cost."""
    first, last = np.searchsorted(origins.site, [rows.start, rows.stop])
    start, end = matches(origins.link[first:last], destinations.link)
    ahead = origins.share[start + first] <= destinations.share[end]
    start, end = start[ahead] + first, end[ahead]
    return start, end, destinations.cost[end] - origins.cost[start]


def _stands(spots: Spots, costs: Costs) -> Stands:
    """A site in mid-road stands on both links of its edge; one at a node, on all that meet."""
    roads = costs.roads
    at_node = np.minimum(spots.share, 1 - spots.share) * roads.length_m[spots.edge] <= _AT_NODE_M
    within, at = np.flatnonzero(~at_node), np.flatnonzero(at_node)
    nodes = roads.tail[2 * spots.edge[at] + (spots.share[at] > 0.5)]
    meeting = np.flatnonzero(np.isin(roads.tail, nodes))
    node, leaving = matches(nodes, roads.tail[meeting])

    site = np.concatenate([within, at[node]])
    link = np.concatenate([2 * spots.edge[within], meeting[leaving]])
    share = np.concatenate([spots.share[within], np.zeros(len(node))])
    site, link, share = np.tile(site, 2), np.append(link, link ^ 1), np.append(share, 1 - share)
    order = np.argsort(site, kind="stable")
    kept = order[roads.is_open[link[order]]]
    return Stands(site[kept], link[kept], share[kept], costs.of(link[kept], share[kept]))


def _seeds(stands: Stands, stand: Ints, state: Ints, cost: Ints, sites: int) -> Seeds:
    site = stands.site[stand]
    best = least_of_each(site << 32 | state, cost)
    first = firsts(np.bincount(site[best], minlength=sites))
    return Seeds(first, state[best].astype(np.int32), cost[best], stand[best])
