"""Where the sites are, and the roads between them.

Longitudes run on past 180 in a study that straddles the antimeridian, so every shape is whole.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import LineString

from ....optimize.arrays import Floats
from ...planning.results import Results

WGS84 = "EPSG:4326"
Bounds = tuple[float, float, float, float]

#: From the greatest class of road to the least; a link counts with its class.
_ROAD_RANKS = {"motorway": 1, "trunk": 1, "primary": 2, "secondary": 2}


class Atlas:
    """Positions and routes. Each route is asked of the router once, whichever map needs it."""

    def __init__(self, results: Results) -> None:
        self._router = results.router
        placed = results.sites.dropna(subset=["lat", "lon"])
        lon = placed["lon"].to_numpy(dtype=np.float64)
        self.straddles = bool(len(lon) and np.ptp(lon % 360) < np.ptp(lon) - 1)
        #: Longitude and latitude of each site that has a position.
        self.places = pd.DataFrame(
            self._unwrapped(placed[["lon", "lat"]].to_numpy(dtype=np.float64)),
            index=pd.Index(placed["id"]),
            columns=["x", "y"],
        )
        self._at: dict[str, Floats] = dict(zip(placed["id"], self.places.to_numpy(), strict=True))
        self._legs: dict[tuple[str, str], Floats] = {}

    @cached_property
    def stretch(self) -> Floats:
        """Multiply degrees by this to get a flat map on which distances are about right."""
        middle = self.places["y"].mean() if len(self.places) else 0
        return np.array([max(np.cos(np.radians(middle)), 0.01), 1])

    @cached_property
    def span(self) -> float:
        """The longer side of the study in degrees of latitude; a street block at the least."""
        return max(float((np.ptp(self.places.to_numpy(), axis=0) * self.stretch).max()), 0.002)

    def bounds(self, margin: float) -> Bounds:
        """The box around the sites, widened on each side by a share of `span`."""
        places, room = self.places.to_numpy(), margin * self.span / self.stretch
        (west, south), (east, north) = places.min(axis=0) - room, places.max(axis=0) + room
        return float(west), max(float(south), -85), float(east), min(float(north), 85)

    def points(self, ids: Iterable[str]) -> list[shapely.Point | None]:
        return [shapely.Point(self._at[site]) if site in self._at else None for site in ids]

    def routes(self, journeys: Sequence[Sequence[str]]) -> list[LineString | None]:
        """Join the sites of each journey by road, or by straight lines where there is no router.

        A journey that goes nowhere is empty, and one through a site without a position is None.
        """
        drawable = [sites if all(site in self._at for site in sites) else () for sites in journeys]
        self._fetch({leg for sites in drawable for leg in pairwise(sites)})
        return [
            _line(np.concatenate([self._legs[leg] for leg in pairwise(sites)])) if sites else None
            for sites in drawable
        ]

    @cached_property
    def snap_lines(self) -> gpd.GeoDataFrame | None:
        """A line from each site to the point where it joins the roads."""
        if self._router is None:
            return None
        snaps = self._router.snaps.loc[self.places.index]
        ends = self._unwrapped(snaps[["road_lon", "road_lat"]].to_numpy(dtype=np.float64))
        lines = [_line(pair) for pair in np.stack([self.places.to_numpy(), ends], axis=1)]
        table = {
            "id": snaps.index.to_numpy(),
            "snap_km": snaps["snap_km"].to_numpy(),
            "snap_note": snaps["note"].to_numpy(),
        }
        return gpd.GeoDataFrame(table, geometry=lines, crs=WGS84)

    @cached_property
    def roads(self) -> gpd.GeoDataFrame | None:
        """The main roads around the study, with a `rank` from 1 (the greatest) to 3."""
        if self._router is None:
            return None
        west, south, east, north = self.bounds(margin=0.3)
        boxes = [(max(west, -180), south, min(east, 180), north)]
        if self.straddles:
            boxes.append((-180, south, east - 360, north))
        roads = pd.concat([self._router.network.main_roads(box) for box in boxes])
        classes = roads["highway"].astype(str)
        table = {
            "highway": classes.to_numpy(),
            "rank": [_ROAD_RANKS.get(name.removesuffix("_link"), 3) for name in classes],
        }
        lines = shapely.transform(roads["geometry"].to_numpy(), self._unwrapped)
        return gpd.GeoDataFrame(table, geometry=lines, crs=WGS84) if len(roads) else None

    def _fetch(self, legs: set[tuple[str, str]]) -> None:
        new = sorted(legs - self._legs.keys())
        for start, end in new:
            self._legs[start, end] = np.array([self._at[start], self._at[end]])
        driven = [(start, end) for start, end in new if start != end]
        if self._router is not None and driven:
            for leg, path in zip(driven, self._router.paths(driven), strict=True):
                if path is not None and not path.is_empty:
                    self._legs[leg] = self._unwrapped(shapely.get_coordinates(path))

    def _unwrapped(self, coordinates: Floats) -> Floats:
        if not self.straddles:
            return coordinates
        return np.column_stack([coordinates[:, 0] % 360, coordinates[:, 1]])


def _line(coordinates: Floats) -> LineString:
    moves = np.diff(coordinates, axis=0).any(axis=1)
    return LineString(coordinates[np.append(True, moves)]) if moves.any() else LineString()
