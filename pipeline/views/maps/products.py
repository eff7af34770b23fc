"""The flows of each product, and the deliveries to split retailers, as lines."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ..palette import UNSERVED
from .atlas import WGS84, Atlas
from .layers import Layers


def flow_lines(table: pd.DataFrame, layers: Layers, atlas: Atlas) -> gpd.GeoDataFrame:
    """Draw each flow one way, in the colour of its lane, or else of its server."""
    lanes = layers.supply
    colours = {**layers.colours, **dict(zip(lanes["facility"], lanes["colour"], strict=True))}
    ends = list(zip(table["from_id"], table["to_id"], strict=True))
    ways = list(dict.fromkeys(ends))
    line_of = dict(zip(ways, atlas.routes(ways), strict=True))
    return gpd.GeoDataFrame(
        table.assign(colour=[colours.get(origin, UNSERVED) for origin, _ in ends]),
        geometry=np.array([line_of[pair] for pair in ends], object),
        crs=WGS84,
    )
