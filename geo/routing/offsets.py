"""Tie snapped points, which lie part-way along links, to the turn-expanded graph."""

from typing import NamedTuple

import numpy as np

from ..network.access import Access
from ..network.arrays import Floats, Ints, firsts, least_of_each, matches, owners
from .costs import TRESPASS, Costs
from .nearest import SnappedPoints
from .settings import SETTINGS
from .turn_graph import TurnGraph


class LinkOffsets(NamedTuple):
    """A row for each link that a point lies on, in the order of the points."""

    point: Ints
    link: Ints
    #: How far along the link the point lies, from 0 to 1.
    share: Floats
    #: The cost of driving from the link's start to the point.
    cost: Ints


class Seeds(NamedTuple):
    """The states at which searches start or end, in the order of the points and then by state."""

    #: Where each point's seeds begin.
    first: Ints
    state: Ints
    #: The cost of the stretch between the point and the state.
    cost: Ints
    #: The row of `LinkOffsets` on which that stretch lies.
    offset: Ints

    def offset_at(self, points: Ints, states: Ints) -> Ints:
        """Return the `offset` of these points' seeds at these states."""
        keys = owners(self.first) << 32 | self.state
        return self.offset[np.searchsorted(keys, points << 32 | states)]


class TripEnds(NamedTuple):
    """Where some trips start, or where they end."""

    offsets: LinkOffsets
    seeds: Seeds


def origins_at(points: SnappedPoints, graph: TurnGraph, costs: Costs) -> TripEnds:
    """A trip starts by driving to the end of a link, in either direction if the road allows."""
    offsets = _link_offsets(points, costs)
    rest = costs.of(offsets.link) - offsets.cost
    every, states = np.arange(len(rest)), graph.start[offsets.link]
    return TripEnds(offsets, _seeds(offsets, every, states, rest, len(points.edge)))


def destinations_at(points: SnappedPoints, graph: TurnGraph, costs: Costs) -> TripEnds:
    """A trip ends with part of any arc that drives the point's link."""
    offsets = _link_offsets(points, costs)
    arcs = np.flatnonzero(np.isin(graph.link, offsets.link))
    offset, place = matches(offsets.link, graph.link[arcs])
    arc = arcs[place]
    cost = offsets.cost[offset] + TRESPASS * graph.trespass[arc].astype(np.int64)
    return TripEnds(offsets, _seeds(offsets, offset, graph.tail[arc], cost, len(points.edge)))


def within_one_link(
    origins: LinkOffsets, destinations: LinkOffsets, start: Ints, end: Ints
) -> tuple[Ints, Ints, Ints]:
    """Of pairs of rows on one link, keep those that run forward, and add the cost of each.

    Such a trip passes no node, so no search of the graph finds it.
    """
    ahead = origins.share[start] <= destinations.share[end]
    start, end = start[ahead], end[ahead]
    return start, end, destinations.cost[end] - origins.cost[start]


def _link_offsets(points: SnappedPoints, costs: Costs) -> LinkOffsets:
    """A point in mid-road lies on both links of its edge; one at a node, on all that meet."""
    roads = costs.roads
    to_node_m = np.minimum(points.share, 1 - points.share) * roads.length_m[points.edge]
    at_node = to_node_m <= SETTINGS.at_node_m
    within, at = np.flatnonzero(~at_node), np.flatnonzero(at_node)
    nodes = roads.tail[2 * points.edge[at] + (points.share[at] > 0.5)]
    meeting = np.flatnonzero(np.isin(roads.tail, nodes))
    node, leaving = matches(nodes, roads.tail[meeting])

    # A site at the mouth of a road of last resort has its door on the better road.
    is_better = roads.access.reshape(-1, 2)[meeting[leaving] >> 1].max(axis=1) > Access.LAST_RESORT
    has_door = is_better | ~np.isin(node, node[is_better])
    node, leaving = node[has_door], leaving[has_door]

    point = np.tile(np.concatenate([within, at[node]]), 2)
    link = np.concatenate([2 * points.edge[within], meeting[leaving]])
    share = np.concatenate([points.share[within], np.zeros(len(node))])
    link, share = np.append(link, link ^ 1), np.append(share, 1 - share)
    order = np.argsort(point, kind="stable")
    kept = order[roads.is_open[link[order]]]
    return LinkOffsets(point[kept], link[kept], share[kept], costs.of(link[kept], share[kept]))


def _seeds(offsets: LinkOffsets, offset: Ints, state: Ints, cost: Ints, points: int) -> Seeds:
    """Keep the cheapest way between each point and each of its states."""
    point = offsets.point[offset]
    best = least_of_each(point << 32 | state, cost)
    first = firsts(np.bincount(point[best], minlength=points))
    return Seeds(first, state[best].astype(np.int32), cost[best], offset[best])
