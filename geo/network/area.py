"""A box of longitude and latitude: the part of a map that is read."""

import math
from typing import NamedTuple

import numpy as np

from . import earth
from .arrays import Bools, Floats, Ints
from .roads import PER_DEGREE

#: A box that reaches the antimeridian, or comes this near a pole, stands for the whole map.
_HIGHEST_LATITUDE = 85
#: Edges are moved out to multiples of this part of a degree, so that like boxes share a cache.
_STEPS_IN_A_DEGREE = 50


class Area(NamedTuple):
    """Edges in degrees."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon_lat: Floats) -> "Area":
        """Return the least box that holds rows of longitude and latitude."""
        return cls(*lon_lat.min(axis=0).tolist(), *lon_lat.max(axis=0).tolist())

    @property
    def corners(self) -> Floats:
        return np.array(self).reshape(2, 2)

    @property
    def metres_per_degree(self) -> Floats:
        """The least lengths of a degree in the box, eastward and northward."""
        highest = min(max(-self.south, self.north), _HIGHEST_LATITUDE)
        return np.diagonal(earth.metres_per_degree(np.array([highest, 0.0])))

    @property
    def diagonal_m(self) -> float:
        return float(earth.distance_m(*self.corners))

    def holds(self, points: Ints) -> Bools:
        """Say which of the points of `Roads` lie in the box."""
        west, south, east, north = (round(edge * PER_DEGREE) for edge in self)
        lon, lat = points.T
        return np.asarray((west <= lon) & (lon <= east) & (south <= lat) & (lat <= north))

    def joined(self, other: "Area") -> "Area":
        """Return the least box that holds both."""
        return Area.around(np.concatenate([self.corners, other.corners]))

    def widened(self, margin_m: float) -> "Area | None":
        """Return the box with at least this margin, or None where the whole map is needed."""
        low, high = _STEPS_IN_A_DEGREE * (
            self.corners + np.outer([-1, 1], margin_m / self.metres_per_degree)
        )
        steps = [*map(math.floor, low), *map(math.ceil, high)]
        area = Area._make(step / _STEPS_IN_A_DEGREE for step in steps)
        return area if (np.abs(area.corners) < [180, _HIGHEST_LATITUDE]).all() else None
