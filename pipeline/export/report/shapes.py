"""Shapes small enough to stand in the page. page/drawing.js reads them.

A line or ring is a flat list of steps in longitude and latitude, in units of 1/GRID degrees.
"""

from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...views.maps.atlas import Atlas

GRID = 100_000
Lines = list[list[int]]

#: Detail finer than this share of the study's width is left out; plan.gpkg has it all.
_DETAIL = 1 / 6000
_MOST_ROAD_POINTS = 150_000
_COUNTRY, _PROVINCE = 2, 4


class Encoder:
    """Simplifies and encodes the shapes of one study."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._tolerance = atlas.span * _DETAIL

    def lines(self, shapes: Any, coarseness: float = 1) -> Lines:
        """Encode a shape or an array of them. What is missing or empty adds nothing."""
        parts = shapely.get_parts(np.asarray(shapes, object).ravel())
        parts = shapely.simplify(parts, coarseness * self._tolerance, preserve_topology=False)
        points, part = shapely.get_coordinates(parts, return_index=True)
        spots = (points * GRID).round().astype(np.int64)
        starts = np.flatnonzero(np.diff(part, prepend=-1))
        steps = np.diff(spots, axis=0, prepend=0)
        steps[starts] = spots[starts]
        flat, cuts = steps.ravel().tolist(), [*(2 * starts).tolist(), steps.size]
        return [flat[start:stop] for start, stop in pairwise(cuts)]

    def rings(self, areas: Any) -> Lines:
        """Encode the outlines and holes of polygons."""
        return self.lines(shapely.boundary(np.asarray(areas, object)))

    def backdrop(self) -> dict[str, Any]:
        """What lies behind every design."""
        backdrop = self._atlas.backdrop
        levels, places = backdrop.borders["admin_level"], backdrop.places
        borders = (levels <= _COUNTRY, levels.between(_COUNTRY + 1, _PROVINCE), levels > _PROVINCE)
        return {
            "beyond": self.rings(self._atlas.beyond),
            "water": [self.rings(area) for area in backdrop.water.geometry],
            "waterlines": self.lines(backdrop.waterlines.geometry),
            "borders": [self.lines(backdrop.borders.geometry[rows], 2) for rows in borders],
            "roads": {} if self._atlas.roads is None else self._roads(self._atlas.roads),
            "places": [
                (name, round(point.y, 5), round(point.x, 5))
                for name, point in zip(places["name"], places.geometry.to_numpy(), strict=True)
            ],
        }

    def _roads(self, roads: gpd.GeoDataFrame) -> dict[int, Lines]:
        """The roads by rank, greatest first, for as long as the page can bear them."""
        ranks, points = {}, 0
        for rank in sorted(set(roads["rank"])):
            parts = shapely.get_parts(roads.geometry[roads["rank"] == rank].to_numpy())
            lines = self.lines(shapely.line_merge(shapely.MultiLineString(list(parts))), 2)
            points += sum(map(len, lines)) // 2
            if points > _MOST_ROAD_POINTS:
                break
            ranks[int(rank)] = lines
        return ranks
