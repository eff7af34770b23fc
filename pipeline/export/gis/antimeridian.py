"""GIS software expects longitudes from -180 to 180, with shapes cut where they cross."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import MultiLineString, MultiPolygon
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from ....optimize.model.arrays import Floats
from ...views.maps.atlas import WGS84, polygons_of


def cut_at_antimeridian(table: pd.DataFrame, shape: str) -> tuple[gpd.GeoDataFrame, str]:
    """Wrap a layer whose longitudes run from 0 to 360. Return it with its new type of geometry."""
    cut, shape = {
        "Point": (_point, "Point"),
        "MultiPolygon": (_polygons, "MultiPolygon"),
    }.get(shape, (_lines, "MultiLineString"))
    shapes = np.array([None if one is None else cut(one) for one in table["geometry"]], object)
    return gpd.GeoDataFrame(table.drop(columns="geometry"), geometry=shapes, crs=WGS84), shape


def _point(point: BaseGeometry) -> BaseGeometry:
    return translate(point, -360) if point.bounds[0] > 180 else point


def _polygons(area: BaseGeometry) -> BaseGeometry:
    west = area.intersection(shapely.box(0, -90, 180, 90))
    east = translate(area.intersection(shapely.box(180, -90, 360, 90)), -360)
    return MultiPolygon([*polygons_of(west).geoms, *polygons_of(east).geoms])


def _lines(lines: BaseGeometry) -> BaseGeometry:
    """Cut by hand, since an overlay would merge a road that is driven twice and lose the order."""
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(lines)]
    return MultiLineString([piece for part in parts if len(part) for piece in _pieces(part)])


def _pieces(points: Floats) -> list[Floats]:
    beyond = points[:, 0] > 180
    crossings = np.flatnonzero(np.diff(beyond)) + 1
    before, after = points[crossings - 1], points[crossings]
    share = (180 - before[:, :1]) / (after[:, :1] - before[:, :1])
    cuts = before + share * (after - before)
    cuts[:, 0] = 180
    pieces = []
    for place, (run, side) in enumerate(
        zip(np.split(points, crossings), beyond[np.append(0, crossings)], strict=True)
    ):
        joined = np.concatenate([cuts[max(place - 1, 0) : place], run, cuts[place : place + 1]])
        pieces.append(joined - [360 * side, 0])
    return pieces
