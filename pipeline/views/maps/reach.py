"""Drive-time areas: the land along the roads that a site reaches within some km or minutes."""

from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import binary_fill_holes, distance_transform_edt
from shapely import MultiPolygon

from ....optimize.model.arrays import Floats
from ..palette import reach_colours
from .atlas import WGS84, Atlas, polygons_of

#: An area is drawn on a grid with this many cells along its longer side.
_CELLS = 200
#: In degrees: about 10 m. On a finer grid, the blocks of a town would stay open.
_FINEST_CELL = 9e-5
#: In cells: the verge on each side of a road, and half the widest gap between roads to fill.
_VERGE, _CLOSING = 2.0, 9.0
_TYPES = {"id": object, "reach_km": float, "reach_minutes": float, "colour": object}


def reach_areas(ids: Sequence[str], atlas: Atlas) -> gpd.GeoDataFrame:
    """Return an area for each site and each band of the scenario, the widest bands first.

    A band holds all the narrower ones of its site. Without roads there are none.
    """
    scenario, router = atlas.ground.scenario, atlas.ground.router
    bands = {
        "km": sorted({limit * scenario.km_per_unit for limit in scenario.reach}),
        "minutes": sorted(set(scenario.reach_minutes)),
    }
    rows = []
    for unit, limits in bands.items():
        for site in ids if limits and router else ():
            assert router is not None
            roads = router.roads_within(site, **{unit: limits[-1]})
            areas = _bands(roads, limits, atlas)
            for limit, colour, area in zip(limits, reach_colours(len(limits)), areas, strict=True):
                rows.append({"id": site, f"reach_{unit}": limit, "colour": colour, "area": area})
    table = pd.DataFrame(rows, columns=[*_TYPES, "area"]).astype(_TYPES)
    table = table.sort_values(["reach_km", "reach_minutes"], ascending=False, kind="stable")
    shapes = table.pop("area").to_numpy()
    return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=shapes, crs=WGS84)


def ashore(areas: gpd.GeoDataFrame, atlas: Atlas) -> gpd.GeoDataFrame:
    """Take the sea out of the areas: the verge of a coast road would otherwise lie in it."""
    shapes = np.array([polygons_of(area - atlas.sea) for area in areas.geometry], object)
    return gpd.GeoDataFrame(areas.drop(columns="geometry"), geometry=shapes, crs=WGS84)


def _bands(roads: pd.DataFrame, limits: list[float], atlas: Atlas) -> Iterator[MultiPolygon]:
    tails, heads = (
        atlas.unwrapped(roads[[f"lon{end}", f"lat{end}"]].to_numpy(np.float64)) for end in (0, 1)
    )
    start, end = roads["start"].to_numpy(), roads["end"].to_numpy()
    stretch = np.array([np.cos(np.radians(tails[0, 1])) if len(tails) else 1, 1])
    area = MultiPolygon()
    for limit in limits:
        reached = start < limit
        share = np.clip((limit - start) / np.maximum(end - start, 1e-12), 0, 1)[:, None]
        tips = tails + share * (heads - tails)
        own = around(tails[reached] * stretch, tips[reached] * stretch)
        own = shapely.make_valid(shapely.transform(own, lambda xy: xy / stretch))
        area = polygons_of(shapely.union(area, polygons_of(own)))
        yield area


def around(tails: Floats, heads: Floats) -> shapely.Geometry:
    """Outline straight pieces of road on a flat map, with the land that they enclose.

    This is a morphological closing on a grid. Unlike a hull, it leaves out a bay or a range of
    hills that the roads only skirt, and its cost does not grow with the number of roads.
    """
    ends = np.vstack([tails, heads])
    if not len(ends):
        return MultiPolygon()
    cell = max(np.ptp(ends, axis=0).max() / _CELLS, _FINEST_CELL)
    margin = _VERGE + _CLOSING + 2
    corner = ends.min(axis=0) - margin * cell
    marks = np.rint((_along(tails, heads, cell) - corner) / cell).astype(np.int64)
    off_road = np.ones(marks.max(axis=0) + int(margin) + 1, bool)
    off_road[*marks.T] = False
    grown = distance_transform_edt(off_road) <= _VERGE + _CLOSING
    inside = np.asarray(binary_fill_holes(distance_transform_edt(grown) > _CLOSING))
    edges = np.diff(inside.astype(np.int8), axis=1)
    (x, low), (_, high) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    strips = shapely.union_all(shapely.box(x - 0.5, low + 0.5, x + 0.5, high + 0.5))
    return shapely.transform(shapely.simplify(strips, 1), lambda xy: corner + cell * xy)


def _along(tails: Floats, heads: Floats, step: float) -> Floats:
    """Return points on each piece, at most a step apart."""
    counts = np.ceil(np.hypot(*(heads - tails).T) / step).astype(np.int64) + 1
    piece = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
    shares = place / np.maximum(counts - 1, 1)[piece]
    points: Floats = tails[piece] + shares[:, None] * (heads - tails)[piece]
    return points
