"""Service areas: each point of the study belongs to the server of the site nearest to it."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, MultiPolygon

from ....optimize.model.arrays import Floats
from .atlas import Atlas, polygons_of

#: The radius of the area around a site at sea, as a share of the study's width.
_PATCH = 1 / 400


def outline(atlas: Atlas) -> Geometry:
    """A smooth shape around the sites that leaves out wide empty stretches, such as a sea."""
    points = np.unique(atlas.places.to_numpy() * atlas.stretch, axis=0)
    gaps = np.ravel(KDTree(points).query(points, k=[2])[0]) if len(points) > 1 else [atlas.span]
    reach = float(np.clip(np.quantile(gaps, 0.9), atlas.span / 60, atlas.span / 5))
    # Thousands of discs are slow to join, and nearby ones add nothing to the shape.
    cell = reach / 3
    centres = shapely.points(np.unique((points / cell).round(), axis=0) * cell)
    shape = shapely.buffer(shapely.union_all(shapely.buffer(centres, 3 * reach)), -2.3 * reach)
    return polygons_of(shape - _off_the_land(atlas, points))


def _off_the_land(atlas: Atlas, points: Floats) -> Geometry:
    """The sea and what lies beyond the map, but for a patch around any site that stands there."""
    water = atlas.backdrop.water
    parts = [atlas.sea, atlas.beyond, *water.geometry[water["kind"] == "ocean"]]
    flat = shapely.transform(np.array(parts, object), lambda xy: xy * atlas.stretch)
    off = shapely.union_all(shapely.make_valid(flat))
    shapely.prepare(off)
    offshore = points[shapely.intersects_xy(off, *points.T)]
    patch = atlas.span * _PATCH
    centres = shapely.points(np.unique((offshore / patch).round(), axis=0) * patch)
    return off - shapely.union_all(shapely.buffer(centres, patch, quad_segs=3))


def service_areas(
    owners: "pd.Series[str]", atlas: Atlas, within: Geometry
) -> dict[str, MultiPolygon]:
    """Join the Voronoi cells of each server's sites. On a shared spot, the first site decides.

    Args:
        owners: The server of each site, by id. A missing value keeps the site's cell blank.
        atlas: The positions.
        within: What `outline` returned.
    """
    owners = owners[owners.index.isin(atlas.places.index)]
    spots = (atlas.places.loc[owners.index].round(6) * atlas.stretch).drop_duplicates()
    if spots.empty:
        return {}
    cells = np.array([within])
    if len(spots) > 1:
        points = shapely.multipoints(spots.to_numpy())
        cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=within, ordered=True))
    areas = {}
    for server, rows in spots.groupby(owners.loc[spots.index], sort=False).indices.items():
        joined = shapely.union_all(shapely.make_valid(cells[rows]))
        parts = shapely.get_parts(polygons_of(shapely.intersection(joined, within)))
        # A cell may reach across a bay, to land where the server has nobody.
        parts = parts[shapely.intersects(parts, shapely.multipoints(spots.to_numpy()[rows]))]
        area = shapely.transform(MultiPolygon(list(parts)), lambda xy: xy / atlas.stretch)
        areas[str(server)] = polygons_of(shapely.make_valid(area))
    return areas
