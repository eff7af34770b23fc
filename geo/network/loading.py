"""Read a road network from whatever holds one."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...config.errors import InputError
from ...config.messages import progress
from ...config.profile import Profile, read_profile
from .network import Network
from .roads import Roads
from .sources.formats import find_format

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import Graph


def load_network(
    source: "str | os.PathLike[str] | Graph[Any] | GeoDataFrame",
    *,
    profile: str | os.PathLike[str] = "car",
    avoid: Iterable[str] = (),
    layer: str | None = None,
    oneway_column: str | None = None,
    speed_column: str | None = None,
) -> Network:
    """Read the roads that a vehicle may use.

    Args:
        source: An OpenStreetMap file, an osmnx graph or its GraphML, or lines: a GeoDataFrame
            or any file that GDAL reads.
        profile: `car`, `truck`, or a profile file.
        avoid: `ferries`, `tolls`, or both.
        layer: Which layer of a file holds the lines.
        oneway_column: The column of the lines that says which way they may be driven.
        speed_column: The column of the lines that holds km/h.
    """
    vehicle = read_profile(profile, avoid)
    return Network(read_roads(source, vehicle, layer, oneway_column, speed_column))


def read_roads(
    source: Any,
    profile: Profile,
    layer: str | None,
    oneway_column: str | None,
    speed_column: str | None,
) -> Roads:
    """Hand the source to its reader. Each loads slow libraries, so only that one is imported."""
    if isinstance(source, str | os.PathLike):
        source = Path(source)
        name, kind = source.name, find_format(source)
    elif hasattr(source, "is_multigraph"):
        name, kind = "the graph", "graph"
    elif hasattr(source, "geometry"):
        name, kind = "the lines", "lines"
    else:
        raise InputError(f"Roads must be a file, a graph or lines, not {type(source).__name__}.")
    if kind != "lines" and (layer or oneway_column or speed_column):
        raise InputError(
            f"{name}: is not a line layer, so it has no layers or columns to choose.\n"
            "Leave out --roads-layer, --oneway-column and --speed-column."
        )
    with progress("Reading the roads"):
        if kind == "lines":
            from .sources.lines import read_lines

            roads = read_lines(source, name, profile, layer, oneway_column, speed_column)
        elif kind == "graph":
            from .sources.graphs import read_graph

            roads = read_graph(source, name, profile)
        else:
            from .sources.osm import read_osm

            roads = read_osm(source, kind, profile)
    if roads is None or roads.is_ferry.all():
        raise InputError(
            f"{name}: holds no road that this vehicle may use.\n"
            "Check that it is a whole map with its roads, and check --profile and --avoid."
        )
    return roads
