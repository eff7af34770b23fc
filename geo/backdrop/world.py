"""Coasts and borders for a view of a country, where the road map has none of its own.

world.parquet is Natural Earth 4.1 at 1:50 million (public domain), made by .ci/world_outlines.py.
It has the states of Australia, Brazil, Canada and the US, and is good to a few km.
"""

from collections.abc import Collection
from importlib.resources import files

import numpy as np
import pandas as pd
import shapely

from .choosing import Feature, View
from .objects import Shapes

#: In a view that spans fewer degrees than this, a reader would see how coarse the outlines are.
_NARROWEST = 2.5


def world_outlines(view: View, kinds: Collection[str], own_land: Shapes) -> list[Feature]:
    """Return what a map with these kinds of feature lacks. The map's own land is never flooded."""
    if view.span < _NARROWEST:
        return []
    with (files(__package__) / "world.parquet").open("rb") as file:
        world = pd.read_parquet(file)
    west = 0 if view.straddles else -180
    frame = view.frame & shapely.box(west, -90, west + 360, 90)

    def in_view(kind: str, rank: int = 1) -> Shapes:
        rows = (world["kind"] == kind) & (world["rank"] == rank)
        shapes = shapely.from_wkb(world.loc[rows, "geometry"].to_numpy(object))
        if view.straddles:
            shapes = np.append(shapes, shapely.transform(shapes, lambda xy: np.add(xy, [360, 0])))
        return view.fitted(shapes)

    found: dict[tuple[str, int], Shapes] = {}
    if "coast" not in kinds:
        land = shapely.union_all([*in_view("land"), *shapely.make_valid(own_land)])
        found["ocean", 1] = shapely.get_parts(frame - land)
        if not len(own_land):
            shore = shapely.boundary(land) & frame.buffer(-view.span / 1000)
            found["coast", 1] = shapely.get_parts(shore)
    if "lake" not in kinds:
        found["lake", 1] = in_view("lake")
    if "border" not in kinds:
        found |= {("border", rank): in_view("border", rank) for rank in (2, 4)}
    return [
        (kind, "", rank, shape)
        for (kind, rank), shapes in found.items()
        for shape in shapes
        if shapely.get_dimensions(shape) > 0 and not shape.is_empty
    ]
