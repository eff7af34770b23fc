"""Points on the globe as vectors in km, and choices among them that no rounding noise can turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...sites.strays import in_space
from ...tables.projections import Floats
from .schema import UNITS_PER_DEGREE

KM_PER_DEGREE = 111.2
#: Figures that agree to this many decimals are equal; the noise of sines differs between systems.
_DECIMALS = 6

Ints = NDArray[np.int64]


@dataclass(eq=False)
class Points:
    """Positions, and for houses and shops the town that each one gives, as it is filed."""

    space: Floats  # a row for each point
    towns: NDArray[np.str_] | None = None

    @cached_property
    def degrees(self) -> tuple[Floats, Floats]:
        """The latitudes and the longitudes."""
        return in_degrees(self.space)


def from_units(units: ArrayLike) -> Floats:
    """Place pairs of latitude and longitude, in the index's units, in space."""
    lat, lon = np.asarray(units, dtype=float).reshape(-1, 2).T / UNITS_PER_DEGREE
    return in_space(lat, lon)


def in_degrees(space: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of points in space."""
    x, y, z = space.T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def position(point: Floats) -> tuple[float, float]:
    """Return one point's latitude and longitude, to the map's own seven decimals."""
    lat, lon = in_degrees(point)
    return round(float(lat), 7) + 0.0, round(float(lon), 7) + 0.0


def distances(space: Floats, point: Floats) -> Floats:
    """Measure from each of some points to one, in km."""
    gaps = space - point
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", gaps, gaps)))


def steady(values: ArrayLike) -> Floats:
    """Round away the noise, so that equal figures compare equal on every system."""
    return np.asarray(np.asarray(values, dtype=float).round(_DECIMALS))


def least(values: Floats) -> int:
    """Return the index of the least value; of equals, the first."""
    return int(np.argmax(values <= values.min() + 10.0**-_DECIMALS))


def quantile(values: Floats, weights: Floats, share: float) -> float:
    """Return the least value at or below which `share` of the weight lies."""
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(steady(total / total[-1]), share)]])
