"""Catch positions that are valid numbers, yet cannot be where the user meant."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.messages import log
from ..tables.projections import Floats
from .faults import Faults, describe

EARTH_RADIUS_KM = 6371.0088
_FEWEST_TO_COMPARE = 4


def in_space(lat: Floats, lon: Floats) -> Floats:
    """Place points on a sphere, in km. Straight lines between them have no seam at 180°."""
    north, east = np.radians(lat), np.radians(lon)
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.asarray(EARTH_RADIUS_KM * np.stack(axes, axis=-1))


def find_strays(sites: pd.DataFrame, remote: NDArray[np.bool_], faults: Faults) -> None:
    """Add a fault for each point at 0, 0, swapped, or far from all others and not `remote`."""
    lat, lon = sites["lat"].to_numpy(), sites["lon"].to_numpy()
    at_zero = (lat == 0) & (lon == 0)
    for row in np.flatnonzero(at_zero & ~remote).tolist():
        faults[row].append("the position is 0, 0, which usually stands for an unknown one")
    rows = np.flatnonzero(~np.isnan(lat) & ~at_zero)
    if len(rows) < _FEWEST_TO_COMPARE:
        return
    points = in_space(lat[rows], lon[rows])
    centre = np.median(points, axis=0)
    from_centre = np.linalg.norm(points - centre, axis=1)
    spread = float(np.quantile(from_centre, 0.8, method="lower"))
    limit = max(spread, min(max(100, 10 * spread), 500))
    outer = np.flatnonzero((from_centre > limit) & ~remote[rows])
    if not len(outer):
        return

    from scipy.spatial import KDTree

    # Mistakes come in twos and threes in a long list, and must not vouch for each other.
    company = min(3, 1 + len(rows) // 100)
    gaps = np.asarray(KDTree(points).query(points[outer], k=company + 1)[0])[:, -1]
    core = KDTree(points[from_centre <= spread])
    swapped = in_space(lon[rows[outer]], lat[rows[outer]])
    if_swapped = np.asarray(core.query(swapped, distance_upper_bound=limit)[0])
    suspect = (gaps > limit) | (if_swapped < limit)
    outer, gaps, if_swapped = outer[suspect], gaps[suspect], if_swapped[suspect]
    from_core = np.asarray(core.query(points[outer])[0])
    for index, row in enumerate(rows[outer].tolist()):
        position = f"the position {lat[row]:.10g}, {lon[row]:.10g}"
        far = f"{position} is {_along_ground(from_core[index]):,.0f} km from the main body of sites"
        if if_swapped[index] < limit < from_core[index] and abs(lon[row]) <= 90:
            faults[row].append(f"{far}: latitude and longitude seem swapped")
        elif gaps[index] > limit and sites["role"].iloc[row] == "facility":
            log.warning(f"{describe(sites, row)}: {far}. It is a facility, so it is kept.")
        elif gaps[index] > limit:
            faults[row].append(f'{far}; if that is right, put "yes" in a column named "remote"')


def _along_ground(chord_km: float) -> float:
    return float(2 * EARTH_RADIUS_KM * np.arcsin(min(1, chord_km / (2 * EARTH_RADIUS_KM))))
