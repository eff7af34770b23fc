"""Choose where each site joins the roads.

A site takes the nearest road on which it could have a door. If that road lacks a way to or from
the other sites, it takes the nearest that has one.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..network.arrays import Bools, Floats, Ints
from ..network.roads import Roads
from .nearest import RoadIndex, SnappedPoints
from .settings import SETTINGS
from .turn_graph import NO_COMPONENT, sparse_graph

NOT_CUT_OFF = -1


class PassedOver(IntEnum):
    """Why a site did not join its nearest road."""

    NOTHING = 0
    TUNNEL = 1
    MOTORWAY_OR_BRIDGE = 2
    CUT_OFF = 3


class Snapping(NamedTuple):
    """Where sites join the roads, and why there.

    A site whose own road is cut off has a second point on that road, for its trips to other sites
    on the same piece. These points are numbered after those of all the sites.
    """

    # By point, as in `SnappedPoints`.
    edge: Ints
    share: Floats
    lon_lat: Floats
    distance_m: Floats

    # By site.
    #: The number of the site's second point, or else of its only one.
    own_point: Ints
    #: A label for the piece of road that the second point lies on, or `NOT_CUT_OFF`.
    piece: Ints
    #: The distance to the nearest road of any kind.
    nearest_m: Floats
    passed_over: Ints
    #: Whether the site is too far from the roads, but would not be with its coordinates swapped.
    fits_swapped: Bools

    @property
    def points(self) -> SnappedPoints:
        return SnappedPoints(self.edge, self.share, self.lon_lat, self.distance_m)


def snap(roads: Roads, component: Ints, lon_lat: Floats, limit_m: float) -> Snapping:
    """Snap rows of longitude and latitude. `component` is that of each link.

    A site with no road within `limit_m` keeps its nearest, and has no say in where others join.
    """
    doors = _Doors(roads, lon_lat, limit_m)
    nearest = doors.index.nearest(lon_lat)
    in_reach = nearest.distance_m <= limit_m
    own = doors.instead_of(nearest)
    joined, joined_components = _Components(doors, component, own).gather(np.flatnonzero(in_reach))

    is_moved = joined.edge != own.edge
    cut_off = np.flatnonzero(is_moved & (joined.distance_m > own.distance_m))
    own_point, piece = np.arange(len(lon_lat)), np.full(len(lon_lat), NOT_CUT_OFF)
    if len(cut_off):
        own_point[cut_off] = len(lon_lat) + np.arange(len(cut_off))
        piece[cut_off] = _pieces(roads, np.isin(component, joined_components))[own.edge[cut_off]]
    passed_over = np.select(
        [joined.edge == nearest.edge, own.edge == nearest.edge, roads.tunnel[nearest.edge]],
        [PassedOver.NOTHING, PassedOver.CUT_OFF, PassedOver.TUNNEL],
        PassedOver.MOTORWAY_OR_BRIDGE,
    )
    fits_swapped = ~in_reach & (np.abs(lon_lat[:, 0]) <= 90)
    swapped = doors.index.nearest(lon_lat[fits_swapped, ::-1], within_m=limit_m)
    fits_swapped[fits_swapped] = np.isfinite(swapped.distance_m)
    points = (np.concatenate(both) for both in zip(joined, own.take(cut_off), strict=True))
    return Snapping._make(
        [*points, own_point, piece, nearest.distance_m, passed_over, fits_swapped]
    )


class _Doors:
    """Finds the roads that sites could have a door on: no tunnel, motorway or bridge."""

    def __init__(self, roads: Roads, lon_lat: Floats, limit_m: float) -> None:
        self.roads, self.lon_lat, self.limit_m = roads, lon_lat, limit_m
        self.index = RoadIndex(roads, np.flatnonzero(~roads.is_ferry))

    def instead_of(self, nearest: SnappedPoints) -> SnappedPoints:
        """Replace the nearest points of all sites where no door can be, if another road is near."""
        every, surface = np.arange(len(self.lon_lat)), ~self.roads.tunnel
        points = nearest.take(every)
        above = every[self.roads.tunnel[points.edge] & (points.distance_m > SETTINGS.on_line_m)]
        street = self.index.nearest(self.lon_lat[above], surface, self.limit_m)
        is_found = np.isfinite(street.distance_m)
        points.put(above[is_found], street.take(is_found))
        return self._off_motorways(points, every, surface)

    def among(self, edges: Bools, sites: Ints) -> SnappedPoints:
        """Snap some sites to some edges."""
        surface = edges & ~self.roads.tunnel
        points = self.index.nearest(self.lon_lat[sites], surface, self.limit_m)
        return self._off_motorways(points, sites, surface)

    def _off_motorways(self, points: SnappedPoints, sites: Ints, edges: Bools) -> SnappedPoints:
        rows = np.flatnonzero(self.roads.doorless[points.edge] & np.isfinite(points.distance_m))
        within_m = min(self.limit_m, SETTINGS.door_within_m)
        door = self.index.nearest(self.lon_lat[sites[rows]], edges & ~self.roads.doorless, within_m)
        metres, on_line_m = points.distance_m[rows], SETTINGS.on_line_m
        most_m = np.where(metres <= on_line_m, on_line_m, metres + SETTINGS.door_farther_m)
        is_near = door.distance_m <= most_m
        points.put(rows[is_near], door.take(is_near))
        return points


class _Components:
    """Gathers sites on strongly connected components, where every road leads to every other."""

    def __init__(self, doors: _Doors, component: Ints, own: SnappedPoints) -> None:
        self.doors, self.own = doors, own
        self.of_edge = component.reshape(-1, 2)
        self.of_site = self.of_edge[own.edge]
        lengths = np.bincount(component + 1, np.repeat(doors.roads.length_m, 2), minlength=2)[1:]
        self.greatest = int(lengths.argmax())

    def gather(self, waiting: Ints) -> tuple[SnappedPoints, list[int]]:
        """Fill the component that suits most sites, then the next for those out of its reach.

        Returns the points of all sites, and the components that were filled.
        """
        points, filled = self.own.take(np.arange(len(self.of_site))), []
        while len(waiting):
            offers = {one: self._points_on(one, waiting) for one in self._candidates(waiting)}
            best = min(offers, key=lambda one: self._evaluate(one, offers[one]))
            joins = np.isfinite(offers[best].distance_m)
            if not joins.any():
                break
            points.put(waiting[joins], offers[best].take(joins))
            waiting = waiting[~joins]
            filled.append(best)
        return points, filled

    def _candidates(self, sites: Ints) -> list[int]:
        own = self.of_site[sites]
        components, votes = np.unique(own[own != NO_COMPONENT], return_counts=True)
        popular = components[np.argsort(-votes, kind="stable")[: SETTINGS.rival_components]]
        return [self.greatest, *(one for one in popular.tolist() if one != self.greatest)]

    def _evaluate(self, component: int, offer: SnappedPoints) -> tuple[int, float]:
        """Count the sites that are left out, and then the metres to the road."""
        joins = np.isfinite(offer.distance_m)
        weight = 1 if component == self.greatest else SETTINGS.rival_weight
        return int((~joins).sum()), weight * float(offer.distance_m[joins].sum())

    def _points_on(self, component: int, sites: Ints) -> SnappedPoints:
        points = self.own.take(sites)
        elsewhere = (self.of_site[sites] != component).all(axis=1)
        if elsewhere.any():
            edges = (self.of_edge[:, 0] == component) | (self.of_edge[:, 1] == component)
            points.put(elsewhere, self.doors.among(edges, sites[elsewhere]))
        return points


def _pieces(roads: Roads, is_joined: Bools) -> Ints:
    """Label each edge by the piece that it lies on, once the joined links are taken away."""
    from scipy.sparse.csgraph import connected_components

    ends = roads.tail.reshape(-1, 2)
    one, other = ends[~(is_joined[::2] | is_joined[1::2])].T
    _, label = connected_components(sparse_graph(one, other, len(roads.node_id)), directed=False)
    return np.asarray(label[ends[:, 0]])
