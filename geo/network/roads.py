"""The roads that one vehicle may use, as arrays."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .access import Access
from .arrays import Bools, Floats, Ints, ranges
from .rules import FERRY

#: Positions are whole numbers of this part of a degree, as in OpenStreetMap: about 1 cm.
PER_DEGREE = 10_000_000
#: The speed factor of an area that routes may start or end in, but not cross.
CLOSED = 0.0


class Roads(NamedTuple):
    """Nodes, the edges between them, and the points that give each edge its shape.

    An edge is a stretch of one way, from one junction, barrier or end of the way to the next.
    A link is an edge in one direction: `2 * edge` runs along it and `2 * edge + 1` against it,
    so `link ^ 1` is the way back.
    """

    # By node. A closed barrier is a separate node on each side, all with the same id.
    node_id: Ints

    # By link.
    tail: Ints
    access: Ints
    #: The speed that routes are timed at: free-flow, unless `at` has made it typical.
    kmh: Floats
    #: The highest typical speed, as in `RoadRule`.
    cap_kmh: Floats

    # By edge.
    way_id: Ints
    highway: Ints
    #: The row and the column of `class_kmh`.
    speed_class: Ints
    surroundings: Ints
    toll: Bools
    tunnel: Bools
    bridge: Bools
    #: Whether the edge is a motorway, a link to one, or a road under the same rules.
    motorway: Bools
    #: Whether the edge is a ferry with no tag that says that it carries vehicles.
    untagged_ferry: Bools
    #: What avoided areas leave of the speed, which `at` applies: 1 outside them, or `CLOSED`.
    area_factor: Floats
    length_m: Floats
    first_point: Ints

    # By point: rows of longitude and latitude, and the length of all shapes up to each.
    points: Ints
    along_m: Floats

    # The sequences of links that turn restrictions forbid.
    first_banned: Ints
    banned: Ints

    highway_names: NDArray[np.str_]
    #: Typical speeds, by class and surroundings. The last row, of infinities, is for no class.
    class_kmh: Floats
    class_names: NDArray[np.str_]
    #: What each trip takes beyond its driving, at typical speeds.
    trip_minutes: Floats
    #: The profile's `speeds`.
    default_speeds: NDArray[np.str_]
    from_openstreetmap: Bools
    #: Whether some of the map's roads were left out, as they lie outside the area that was read.
    is_partial: Bools
    #: No road or ferry of the whole map is faster.
    top_kmh: Floats

    @property
    def head(self) -> Ints:
        """The node at which each link ends."""
        return self.tail.reshape(-1, 2)[:, ::-1].ravel()

    @property
    def is_open(self) -> Bools:
        """Whether each link may be driven at all."""
        return np.asarray(self.access != Access.CLOSED)

    @property
    def is_ferry(self) -> Bools:
        """Whether each edge is a crossing by boat or train."""
        return np.asarray((self.highway_names == FERRY)[self.highway])

    @property
    def doorless(self) -> Bools:
        """Whether each edge is of a kind that no building opens on to."""
        return self.bridge | self.motorway

    def at(self, speeds: str) -> "Roads":
        """Return these roads as they are timed at `typical` or at `free-flow` speeds."""
        slowing = np.repeat(np.where(self.area_factor == CLOSED, 1, self.area_factor), 2)
        if speeds == "free-flow":
            return self._replace(kmh=self.kmh * slowing, trip_minutes=np.array(0.0))
        of_edge = self.class_kmh[self.speed_class, self.surroundings]
        kmh = np.minimum(np.repeat(of_edge, 2), self.cap_kmh)
        top_kmh = max(float(self.top_kmh), kmh.max(initial=0), self.class_kmh[:-1].max())
        return self._replace(kmh=kmh * slowing, top_kmh=np.array(top_kmh))

    def lon_lat(self, points: Ints) -> Floats:
        """Return points in degrees."""
        return self.points[points] / PER_DEGREE

    def points_of(self, links: Ints) -> tuple[Ints, Ints]:
        """Return each point's place in `links`, and the points in the order driven."""
        start, stop = self.first_point[links >> 1], self.first_point[(links >> 1) + 1]
        place, point = ranges(start, stop)
        return place, np.where(links[place] & 1, (start + stop - 1)[place] - point, point)

    def banned_sequences(self) -> list[tuple[int, ...]]:
        """Return the forbidden sequences of links."""
        links, first = self.banned.tolist(), self.first_banned.tolist()
        return [tuple(links[start:stop]) for start, stop in pairwise(first)]

    def banning(self, sequences: set[tuple[int, ...]]) -> "Roads":
        """Return these roads with other forbidden sequences."""
        ordered = sorted(sequences)
        return self._replace(
            first_banned=np.cumsum([0, *map(len, ordered)]),
            banned=np.array([link for links in ordered for link in links], dtype=np.int64),
        )
