"""A road network, as users hold it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .area import Area
from .arrays import Ints, release_memory
from .cache import NO_CACHE, Arrays, Cache
from .roads import PER_DEGREE, Roads
from .rules import MINOR_RANK, rank_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph

#: Reads the roads that touch an area, or with None all of them.
Reader = Callable[[Area | None], Roads]

_MOST_MAIN_ROADS = 20_000


class Network:
    """The roads that one vehicle may use. `load_network` makes one.

    It remembers the work of preparing it for routing, so later matrices come quickly.

    Args:
        roads: The arrays that describe it.
        cache: Keeps that work between runs. It must hold no other map's.
    """

    def __init__(self, roads: Roads, cache: Cache = NO_CACHE) -> None:
        self.roads, self._cache = roads, cache
        self._prepared: dict[str, tuple[Any, ...]] = {}
        #: The part of its map that the network holds, or None if it holds all.
        self.area: Area | None = None
        self._read: Reader | None = None

    @classmethod
    def of_area(cls, read: Reader, area: Area | None, cache: Cache) -> "Network":
        """Read the roads that touch an area, or take them from the cache."""
        network = cls(cache.keep("roads", Roads, lambda: read(area), area), cache)
        network.area, network._read = (area if network.roads.is_partial else None), read
        return network

    def to_graph(self) -> "MultiDiGraph[int]":
        """Return an osmnx graph in WGS 84, which `load_network` also reads."""
        from .graph_export import to_graph

        return to_graph(self.roads)

    def main_roads(self, bounds: tuple[float, float, float, float]) -> "GeoDataFrame":
        """Return the greater roads within west, south, east and north, to draw behind a plan."""
        import geopandas
        import shapely

        roads = self.roads
        edges = self._greatest(self._edges_within(bounds))
        line, points = roads.points_of(2 * edges)
        lines: Any = shapely.linestrings(roads.lon_lat(points), indices=line) if len(edges) else []
        highway = roads.highway_names[roads.highway[edges]]
        return geopandas.GeoDataFrame({"highway": highway}, geometry=lines, crs="EPSG:4326")

    def _edges_within(self, bounds: tuple[float, float, float, float]) -> Ints:
        roads = self.roads
        low = np.minimum.reduceat(roads.points, roads.first_point[:-1]) / PER_DEGREE
        high = np.maximum.reduceat(roads.points, roads.first_point[:-1]) / PER_DEGREE
        overlaps = ((high >= bounds[:2]) & (low <= bounds[2:])).all(axis=1)
        # An edge across the antimeridian would be drawn around the world.
        return np.flatnonzero(overlaps & (high[:, 0] - low[:, 0] < 180) & ~roads.is_ferry)

    def _greatest(self, edges: Ints) -> Ints:
        ranks = [rank_of(name) for name in self.roads.highway_names.tolist()]
        rank = np.array(ranks)[self.roads.highway[edges]]
        fitting = np.cumsum(np.bincount(rank, minlength=MINOR_RANK)) <= _MOST_MAIN_ROADS
        lowest = min(int(fitting.sum()), MINOR_RANK) - 1
        return edges[rank <= max(lowest, rank.min(initial=MINOR_RANK))]

    def prepared(self, name: str, kind: type[Arrays], make: Callable[[], Arrays]) -> Arrays:
        """Return arrays that depend on the roads alone, making them at most once."""
        if name not in self._prepared:
            self._prepared[name] = self._cache.keep(name, kind, make, self.area)
            release_memory()
        return cast("Arrays", self._prepared[name])

    def has_prepared(self, name: str) -> bool:
        """Say whether `prepared` has these arrays at hand."""
        return name in self._prepared

    def covering(self, area: Area | None) -> "Network":
        """Read another part of the same map, or with None all of it."""
        return self if self._read is None else Network.of_area(self._read, area, self._cache)

    def __repr__(self) -> str:
        km, nodes = self.roads.length_m.sum() / 1000, len(self.roads.node_id)
        return f"<Network: {km:,.1f} km of road between {nodes:,} nodes>"
