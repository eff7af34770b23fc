"""A road network, as users hold it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from .arrays import Ints
from .roads import PER_DEGREE, Roads

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])

_BY_IMPORTANCE = (
    ("motorway", "trunk"),
    ("primary",),
    ("secondary",),
    ("tertiary",),
    ("unclassified", "residential", "living_street"),
)
_MOST_MAIN_ROADS = 20_000


class Network:
    """The roads that one vehicle may use. `load_network` makes one.

    It remembers the work of preparing it for routing, so later matrices come quickly.
    """

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._prepared: dict[str, tuple[Any, ...]] = {}

    def to_graph(self) -> "MultiDiGraph[int]":
        """Return an osmnx graph in WGS 84, which `load_network` also reads."""
        from .graph_export import to_graph

        return to_graph(self._roads)

    def main_roads(self, bounds: tuple[float, float, float, float]) -> "GeoDataFrame":
        """Return the greater roads within west, south, east and north, to draw behind a plan."""
        import geopandas
        import shapely

        roads = self._roads
        edges = self._greatest(self._edges_within(bounds))
        line, points = roads.points_of(2 * edges)
        lines: Any = shapely.linestrings(roads.lon_lat(points), indices=line) if len(edges) else []
        highway = roads.highway_names[roads.highway[edges]]
        return geopandas.GeoDataFrame({"highway": highway}, geometry=lines, crs="EPSG:4326")

    def _edges_within(self, bounds: tuple[float, float, float, float]) -> Ints:
        roads = self._roads
        low = np.minimum.reduceat(roads.points, roads.first_point[:-1]) / PER_DEGREE
        high = np.maximum.reduceat(roads.points, roads.first_point[:-1]) / PER_DEGREE
        overlaps = ((high >= bounds[:2]) & (low <= bounds[2:])).all(axis=1)
        # An edge across the antimeridian would be drawn around the world.
        return np.flatnonzero(overlaps & (high[:, 0] - low[:, 0] < 180) & ~roads.is_ferry)

    def _greatest(self, edges: Ints) -> Ints:
        rank_of = {name: rank for rank, names in enumerate(_BY_IMPORTANCE) for name in names}
        names = self._roads.highway_names.tolist()
        ranks = [rank_of.get(name.removesuffix("_link"), len(_BY_IMPORTANCE)) for name in names]
        rank = np.array(ranks)[self._roads.highway[edges]]
        fitting = np.cumsum(np.bincount(rank, minlength=len(_BY_IMPORTANCE))) <= _MOST_MAIN_ROADS
        lowest = min(int(fitting.sum()), len(_BY_IMPORTANCE)) - 1
        return edges[rank <= max(lowest, rank.min(initial=len(_BY_IMPORTANCE)))]

    def _keep(self, name: str, kind: type[Arrays], make: Callable[[], Arrays]) -> Arrays:
        """Return arrays that depend on the roads alone, making them at most once."""
        if name not in self._prepared:
            self._prepared[name] = make()
        return cast("Arrays", self._prepared[name])

    def __repr__(self) -> str:
        km, nodes = self._roads.length_m.sum() / 1000, len(self._roads.node_id)
        return f"<Network: {km:,.1f} km of road between {nodes:,} nodes>"
