"""Prove that the part of a map that was read gives the whole map's routes, or say what is needed.

A route between two points that is at most L long stays within the ellipse that has them as its
foci and L as its major axis. So if the ellipse of the route that was found lies in the area, no
better route can leave it. For quickest routes, L is the time at the map's highest speed.

That argument fails where no route was found, or only one through private roads: any detour would
be better. Then the area must grow, unless no better route could even reach its edge and return.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...config.scenario import Route
from ..network.area import Area
from ..network.arrays import Floats, Ints, owners
from .costs import NO_ROUTE, TRESPASS, Costs, Meter
from .offsets import destinations_at, origins_at
from .settings import SETTINGS
from .snapping import Snapping
from .turn_graph import TurnGraph, sparse_graph

#: The weight of an arc that is no trespass. To scipy, 0 would mean that there is no arc.
_NEXT_TO_NOTHING = 1e-9
#: Each link's cost is rounded, which may make a route seem this much shorter than it is.
_ROUNDING = 1.01


def first_area(lon_lat: Floats, route: Route, max_snap_km: float) -> Area | None:
    """Guess the area that routes between these sites need. None means the whole map."""
    sites = Area.around(lon_lat)
    share, metres = SETTINGS.shortest_margin if route == "shortest" else SETTINGS.fastest_margin
    margin_m = share * sites.diagonal_m + metres + 1000 * max_snap_km
    return sites.widened(margin_m) if np.isfinite(margin_m) else None


class Coverage:
    """Collects what snapping and routing on an `area` needed. Threads may share it."""

    def __init__(
        self, area: Area, costs: Costs, snapping: Snapping, graph: Callable[[], TurnGraph]
    ) -> None:
        self._area, self._costs, self._snapping, self._graph = area, costs, snapping, graph
        self._needed: list[Area] = []
        self._is_unbounded = False

    @property
    def suffices(self) -> bool:
        """Whether everything that was checked so far is as on the whole map."""
        inside = all(self._area.joined(needed) == self._area for needed in self._needed)
        return inside and not self._is_unbounded

    def wider_area(self) -> Area | None:
        """Return the area to try next, or None for the whole map."""
        area = Area.around(np.concatenate([one.corners for one in (self._area, *self._needed)]))
        return area.widened(self._area.diagonal_m / 2 if self._is_unbounded else 0)

    def check_snapping(self) -> None:
        """No nearer road may lie outside, and no road may seem cut off for want of the outside."""
        sites = np.arange(len(self._snapping.own_point))
        # The site lies within its snap distance of the point, and a nearer road within as much.
        self.check_radius(sites, 2 * self._snapping.distance_m[sites])
        if len(own := self._snapping.own_point[self._snapping.own_point != sites]):
            leaving, returning = self._trespasses_at_edge
            self._is_unbounded |= bool(np.isfinite(leaving[own] + returning[own]).any())

    def check_radius(self, points: Ints, metres: Floats | float) -> None:
        """Require everything within this distance of the points."""
        self._require(points, points, 2 * np.asarray(metres))

    def check_routes(self, starts: Ints, ends: Ints, costs: Ints) -> None:
        """Check the costs that were found between points. The three arrays are broadcast."""
        if costs.max(initial=0) >= TRESPASS:
            leaving, returning = self._trespasses_at_edge
            found = np.where(costs == NO_ROUTE, np.inf, costs // TRESPASS)
            self._is_unbounded |= bool((leaving[starts] + returning[ends] < found).any())
            costs = np.where(costs == NO_ROUTE, 0, costs)
        meter = Meter(self._costs.route)
        if meter.route == "shortest":
            self._require(starts, ends, meter.metres(costs))
        else:
            top_kmh = float(self._costs.roads.top_kmh)
            self._require(starts, ends, meter.seconds(costs) * top_kmh / 3.6)

    def _require(self, starts: Ints, ends: Ints, length_m: Floats) -> None:
        """Note the box around the ellipses, on a plane whose scale overstates no distance."""
        if not np.size(length_m):
            return
        scale = self._area.metres_per_degree
        plane = (self._snapping.lon_lat * scale).T
        squared, corners = (_ROUNDING * length_m) ** 2, np.empty((2, 2))
        for axis, (along, across) in enumerate((plane, plane[::-1])):
            width = np.sqrt(np.maximum(squared - (across[starts] - across[ends]) ** 2, 0))
            both = along[starts] + along[ends]
            corners[:, axis] = (both - width).min() / 2, (both + width).max() / 2
        slack = np.array([[-SETTINGS.edge_slack_m], [SETTINGS.edge_slack_m]])
        self._needed.append(Area.around((corners + slack) / scale))

    @cached_property
    def _trespasses_at_edge(self) -> tuple[Floats, Floats]:
        """The fewest trespasses from each point to the outside, and from there to each point."""
        from scipy.sparse.csgraph import dijkstra

        roads, graph, points = self._costs.roads, self._graph(), self._snapping.points
        leaves = np.logical_or.reduceat(~self._area.holds(roads.points), roads.first_point[:-1])
        arcs, links = leaves[graph.link >> 1], np.repeat(leaves, 2) & roads.is_open
        outside = np.concatenate([graph.tail[arcs], graph.head[arcs], graph.start[links]])
        weight = graph.trespass + _NEXT_TO_NOTHING
        fewest = np.full((2, len(points.edge)), np.inf)
        directions = (origins_at, graph.head, graph.tail), (destinations_at, graph.tail, graph.head)
        for least, (ends_at, tail, head) in zip(fewest, directions, strict=True):
            if len(outside):
                matrix = sparse_graph(tail, head, graph.states, weight)
                count = np.floor(dijkstra(matrix, indices=np.unique(outside), min_only=True))
                seeds = ends_at(points, graph, self._costs).seeds
                at_seeds = count[seeds.state] + seeds.cost // TRESPASS
                np.minimum.at(least, owners(seeds.first), at_seeds)
        return fewest[0], fewest[1]
