"""Where the sites are, the roads between them, and what lies around them.

Longitudes run on past 180 in a study that straddles the antimeridian, so every shape is whole.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Protocol

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import Geometry, LineString, MultiPolygon

from ....config.cache import cache_folder
from ....config.scenario import Scenario
from ....geo import Router
from ....geo.backdrop import Backdrop, load_backdrop
from ....geo.backdrop.objects import Shapes
from ....optimize.model.arrays import Floats

WGS84 = "EPSG:4326"
Bounds = tuple[float, float, float, float]

#: From the greatest class of road to the least; a link counts with its class.
_ROAD_RANKS = {"motorway": 1, "trunk": 1, "primary": 2, "secondary": 2}
#: With more sites than this, maps draw neighbouring retailers as one.
CROWD = 10_000
#: The grid on which they are gathered has at most this many cells in use.
_MOST_CELLS = 5000
_FINEST_CELL, _CELL_GROWTH = 1 / 400, 1.2
#: The land beyond the map's territories is greyed only if they hold this share of the sites.
_INLAND = 0.9


class Ground(Protocol):
    """What a map is made from: the results of a run, or located sites alone."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def sites(self) -> pd.DataFrame: ...
    @property
    def router(self) -> Router | None: ...
    @property
    def road_files(self) -> tuple[Path, ...]: ...


class Atlas:
    """Positions and routes. Each route is asked of the router once, whichever map needs it.

    Args:
        also: Rows of longitude and latitude that maps must show beside the sites.
    """

    def __init__(self, ground: Ground, also: Floats | None = None) -> None:
        self.ground = ground
        self._router = ground.router
        placed = ground.sites.dropna(subset=["lat", "lon"])
        lon = placed["lon"].to_numpy(dtype=np.float64)
        self.straddles = bool(len(lon) and np.ptp(lon % 360) < np.ptp(lon) - 1)
        #: Longitude and latitude of each site that has a position.
        self.places = pd.DataFrame(
            self.unwrapped(placed[["lon", "lat"]].to_numpy(dtype=np.float64)),
            index=pd.Index(placed["id"]),
            columns=["x", "y"],
        )
        self._shown = np.vstack([self.places.to_numpy(), *([] if also is None else [also])])
        self.is_crowded = len(placed) > CROWD
        self._legs: dict[tuple[str, str], Floats] = {}
        self._afloat: dict[tuple[str, str], float] = {}

    def along(self, router: Router | None) -> "Atlas":
        """Return the same map with the routes of another router, if one is given."""
        if router is None:
            return self
        other = copy(self)
        other._router, other._legs, other._afloat = router, {}, {}
        return other

    @cached_property
    def stretch(self) -> Floats:
        """Multiply degrees by this to get a flat map on which distances are about right."""
        middle = self.places["y"].mean() if len(self.places) else 0
        return np.array([max(np.cos(np.radians(middle)), 0.01), 1])

    @cached_property
    def span(self) -> float:
        """The longer side of the study in degrees of latitude; a street block at the least."""
        return max(float((np.ptp(self._shown, axis=0) * self.stretch).max()), 0.002)

    @cached_property
    def cells(self) -> "pd.Series[int]":
        """The cell of each site, on the finest square grid that leaves few enough in use."""
        flat = (self.places.to_numpy() * self.stretch) @ np.array([1, 1j])
        side = self.span * _FINEST_CELL
        while True:
            cells, used = pd.factorize(np.round(flat / side))
            if len(used) <= _MOST_CELLS:
                return pd.Series(cells, index=self.places.index, dtype=int)
            side *= _CELL_GROWTH

    def bounds(self, margin: float) -> Bounds:
        """The box around the sites, widened on each side by a share of `span`."""
        places, room = self._shown, margin * self.span / self.stretch
        (west, south), (east, north) = places.min(axis=0) - room, places.max(axis=0) + room
        return float(west), max(float(south), -85), float(east), min(float(north), 85)

    def points(self, ids: Iterable[str]) -> Shapes:
        """A point for each site, or None for one without a position."""
        xy = self._positions(ids)
        return np.where(np.isnan(xy[:, 0]), np.array(None), np.asarray(shapely.points(xy)))

    def straight_lines(self, *stops: Iterable[str]) -> Shapes:
        """Join the first ids of all the columns, then the second, and so on, as the crow flies."""
        return _straight(np.stack([self._positions(ids) for ids in stops], axis=1))

    def routes(self, journeys: Sequence[Sequence[str]]) -> list[LineString | None]:
        """Join the sites of each journey by road, or by straight lines where there is no router.

        A journey that goes nowhere is empty, and one through a site without a position is None.
        """
        placed = self.places.index
        drawable = [sites if all(site in placed for site in sites) else () for sites in journeys]
        self._fetch({leg for sites in drawable for leg in pairwise(sites)})
        return [
            _line(np.concatenate([self._legs[leg] for leg in pairwise(sites)])) if sites else None
            for sites in drawable
        ]

    def ferry_km(self, journeys: Sequence[Sequence[str]]) -> Floats:
        """The km of each journey that are by ferry. Without a router they are unknown."""
        if self._router is None:
            return np.full(len(journeys), np.nan)
        legs = {leg for sites in journeys for leg in pairwise(sites) if leg[0] != leg[1]}
        if new := sorted(legs - self._afloat.keys()):
            self._afloat |= dict.fromkeys(new, 0.0)
            crossings = self._router.ferries(new)
            for start, end, km in crossings[["from", "to", "km"]].to_numpy():
                self._afloat[start, end] += km
        sums = [sum(self._afloat.get(leg, 0) for leg in pairwise(sites)) for sites in journeys]
        return np.array(sums, np.float64).round(3)

    @cached_property
    def snap_lines(self) -> gpd.GeoDataFrame | None:
        """A line from each site to the point where it joins the roads."""
        if self._router is None:
            return None
        snaps = self._router.snaps.reindex(self.places.index)
        ends = self.unwrapped(snaps[["road_lon", "road_lat"]].to_numpy(dtype=np.float64))
        lines = _straight(np.stack([self.places.to_numpy(), ends], axis=1))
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
        lines = shapely.transform(roads["geometry"].to_numpy(), self.unwrapped)
        return gpd.GeoDataFrame(table, geometry=lines, crs=WGS84) if len(roads) else None

    @cached_property
    def backdrop(self) -> Backdrop:
        """The water, borders and places around the study, as far as its road maps hold them."""
        maps, cache_dir = self.ground.road_files, cache_folder(self.ground.scenario)
        return load_backdrop(maps, self.bounds(margin=0.05), cache_dir=cache_dir if maps else None)

    @cached_property
    def sea(self) -> MultiPolygon:
        water = self.backdrop.water
        parts = shapely.make_valid(np.asarray(water.geometry[water["kind"] == "sea"]))
        return polygons_of(shapely.union_all(parts))

    @cached_property
    def beyond(self) -> MultiPolygon | None:
        """All that lies outside the map's own countries or provinces, if the study lies inside."""
        land = shapely.union_all(self.backdrop.land.geometry.to_numpy())
        inland = shapely.contains_xy(land, self.places["x"], self.places["y"])
        if land.is_empty or np.mean(inland) < _INLAND:
            return None
        west, south, east, north = self.bounds(margin=1)
        low, high = (0, 360) if self.straddles else (-180, 180)
        return polygons_of(shapely.box(max(west, low), south, min(east, high), north) - land)

    def _positions(self, ids: Iterable[str]) -> Floats:
        return self.places.reindex(list(ids)).to_numpy(dtype=np.float64)

    def _fetch(self, legs: set[tuple[str, str]]) -> None:
        new = sorted(legs - self._legs.keys())
        ends = self._positions(site for leg in new for site in leg).reshape(-1, 2, 2)
        self._legs.update(zip(new, ends, strict=True))
        driven = [(start, end) for start, end in new if start != end]
        if self._router is not None and driven:
            for leg, path in zip(driven, self._router.paths(driven), strict=True):
                if path is not None and not path.is_empty:
                    self._legs[leg] = self.unwrapped(shapely.get_coordinates(path))

    def unwrapped(self, coordinates: Floats) -> Floats:
        """Give rows of longitude and latitude the longitudes of this atlas."""
        if not self.straddles:
            return coordinates
        return np.column_stack([coordinates[:, 0] % 360, coordinates[:, 1]])


def polygons_of(shape: Geometry) -> MultiPolygon:
    """Drop the stray lines and points that clipping leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return MultiPolygon(list(parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]))


def _line(coordinates: Floats) -> LineString:
    moves = np.diff(coordinates, axis=0).any(axis=1)
    return LineString(coordinates[np.append(True, moves)]) if moves.any() else LineString()


def _straight(corners: Floats) -> Shapes:
    """Join each row of points. A row with a gap gives None, and one on a single spot is empty."""
    lines = np.full(len(corners), None, object)
    placed = ~np.isnan(corners).any(axis=(1, 2))
    moving = placed & (corners != corners[:, :1]).any(axis=(1, 2))
    lines[placed] = LineString()
    lines[moving] = shapely.linestrings(corners[moving])
    return lines
