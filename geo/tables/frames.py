"""Turn a DataFrame, or a GeoDataFrame of points, into a table of text."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .cells import cell_text
from .projections import own_crs, to_degrees
from .table import Row, Table, distinct


def frame_table(
    frame: pd.DataFrame, source: str, *, crs: str | None = None, row_noun: str = "row"
) -> Table:
    """Rows are numbered from 1. `crs` stands in where the frame's geometry has none."""
    points = None
    if (
        geometry := getattr(type(frame), "active_geometry_name", None)
        and frame.active_geometry_name
    ):
        points = _points(frame[geometry], source, crs, row_noun)
        frame = frame.drop(columns=geometry)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [Row(number, list(map(cell_text, cells))) for number, cells in enumerate(values, 1)]
    header = distinct([cell_text(name) for name in frame.columns])
    return Table(source, header, rows, points=points, row_noun=row_noun)


def _points(shapes: Any, source: str, crs: str | None, noun: str) -> list[tuple[float, float]]:
    x, y = np.full((2, len(shapes)), math.nan)
    for index, shape in enumerate(shapes):
        if shape is None or shape.is_empty:
            continue
        parts = getattr(shape, "geoms", [shape])
        if len(parts) != 1 or parts[0].geom_type != "Point":
            raise InputError(
                f"{source}, {noun} {index + 1}: is a {shape.geom_type}, not one point.\n"
                "Use a layer of points, such as the centroids of this one.",
                file=source,
                row=index + 1,
            )
        x[index], y[index] = parts[0].x, parts[0].y
    # GeoJSON claims WGS 84 whatever it holds, so --crs also overrules degrees that cannot be.
    impossible = shapes.crs and shapes.crs.is_geographic and (np.abs(x) > 360).any()
    system = crs if crs and impossible else own_crs(shapes.crs, crs, source)
    lat, lon = to_degrees(x, y, system) if system else (y, x)
    return list(zip(lat.tolist(), lon.tolist(), strict=True))
