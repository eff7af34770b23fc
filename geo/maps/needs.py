"""The ground that a map must cover, as sample points: around the sites, and between them."""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from ..sites.strays import in_space
from ..tables.projections import Floats
from .catalogue import KM_PER_DEGREE

_RING_POINTS = 12
_GRID_POINTS = 120
#: Far from any site, a road may stray from the straight line by this share of that distance.
_STRAY = 0.15


class Ground(NamedTuple):
    """Points on a grid over the sites and well beyond them."""

    lon_lat: Floats  # (points, 2)
    km: Floats  # (points, 2), on a plane that touches the globe amid the sites
    between: NDArray[np.bool_]  # lies on a straight line between sites, or amid such lines
    near: NDArray[np.bool_]  # a route between sites may well pass here


def margin_km(lat: Floats, lon: Floats) -> float:
    """Allow for detours: a tenth of the sites' extent, but from 3 to 25 km."""
    extent = float(np.linalg.norm(np.ptp(in_space(lat, lon), axis=0)))
    return min(max(extent / 10, 3), 25)


def rings(lon_lat: Floats, km: float) -> Floats:
    """Return a ring of points about each site."""
    lon, lat = lon_lat.T
    angles = np.linspace(0, 2 * np.pi, _RING_POINTS, endpoint=False)[:, None]
    north = lat + km / KM_PER_DEGREE * np.cos(angles)
    east = lon + km / KM_PER_DEGREE * np.sin(angles) / np.cos(np.radians(lat))
    return np.column_stack([((east + 180) % 360 - 180).ravel(), north.clip(-90, 90).ravel()])


def ground(sites: Floats, margin: float, landmarks: Floats) -> Ground:
    """Sample the ground about `sites`. `landmarks` join the grid, lest it step over a small region.

    Both are rows of longitude and latitude.
    """
    from scipy.spatial import KDTree

    x, y, z = in_space(sites[:, 1], sites[:, 0]).mean(axis=0)
    middle = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    plane = pyproj.Proj(proj="aeqd", lon_0=middle[0], lat_0=middle[1], units="km")
    sites_km = np.column_stack(plane(*sites.T))
    beyond = margin + np.ptp(sites_km, axis=0).max() / 2
    axes = np.linspace(sites_km.min(axis=0) - beyond, sites_km.max(axis=0) + beyond, _GRID_POINTS)
    grid = np.stack(np.meshgrid(*axes.T), axis=-1).reshape(-1, 2)

    hull = shapely.MultiPoint(sites_km).convex_hull
    # Two sites have a line for a hull, which no grid point need lie on.
    edge = shapely.get_coordinates(hull.segmentize(beyond / _GRID_POINTS))
    km = np.vstack([edge, grid, np.column_stack(plane(*landmarks.T))])
    from_hull = np.asarray(shapely.distance(hull, shapely.points(km)))
    from_hull[: len(edge)] = 0
    near = from_hull <= margin + _STRAY * KDTree(sites_km).query(km)[0]
    lon_lat = np.column_stack(plane(km[:, 0], km[:, 1], inverse=True))
    on_globe = np.isfinite(lon_lat).all(axis=1)
    return Ground(lon_lat[on_globe], km[on_globe], from_hull[on_globe] == 0, near[on_globe])


def around_seas(ground: Ground, land: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the shores of any sea between the sites: the road from Barcelona to Rome is in France.

    A shore counts if it is at most twice as far from that sea as the sea's middle is from land.
    """
    from scipy.spatial import KDTree

    sea = ground.km[ground.between & ~land]
    if not len(sea) or not land.any():
        return np.zeros_like(land)
    offshore_km = np.max(KDTree(ground.km[land]).query(sea)[0])
    return np.asarray(KDTree(sea).query(ground.km)[0] <= 2 * offshore_km)
