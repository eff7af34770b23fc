"""The streets around some points, with their names, to check a geocoded position by."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...config.messages import log
from ..network.arrays import Floats
from ..network.sources.formats import find_format

#: Streets are read in the squares of this many degrees that hold a point, or touch one that does.
_SQUARE = 0.01
#: How GDAL opens each format of OpenStreetMap that it can read.
_PREFIXES = {"pbf": "", "osm": "", "osm.gz": "/vsigzip/"}


def load_streets(maps: Sequence[Path], lon_lat: Floats) -> gpd.GeoDataFrame | None:
    """Return the `name`, `highway` and line of each street within a km or so of a point.

    As with the backdrop, a file that cannot be read adds nothing.
    """
    x, y = np.unique(np.floor(lon_lat / _SQUARE), axis=0).T * _SQUARE
    squares = shapely.box(x - _SQUARE, y - _SQUARE, x + 2 * _SQUARE, y + 2 * _SQUARE)
    near, tables = shapely.union_all(squares), []
    for path in maps if len(lon_lat) else ():
        if (prefix := _PREFIXES.get(find_format(path))) is None:
            continue
        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                table = gpd.read_file(
                    f"{prefix}{path.absolute()}",
                    layer="lines",
                    columns=["osm_id", "name", "highway"],
                    where="highway IS NOT NULL",
                    mask=near,
                    USE_CUSTOM_INDEXING="NO",  # GDAL's own index needs the nodes in order.
                )
        except (DataSourceError, DataLayerError) as error:
            log.info(f"The map shows no streets of {path.name}: {error}")
        else:
            tables.append(table)
    if not tables:
        return None
    streets = pd.concat(tables, ignore_index=True).drop_duplicates("osm_id")
    return gpd.GeoDataFrame(streets.drop(columns="osm_id"))
