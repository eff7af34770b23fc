"""Read a road network from whatever holds one."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...config.errors import InputError
from ...config.messages import listed, progress
from ...config.profile import Profile, read_profile
from .area import Area
from .network import Network
from .roads import Roads
from .sources.formats import find_format

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import Graph

File = str | os.PathLike[str]


def load_network(
    source: "File | Sequence[File] | Graph[Any] | GeoDataFrame",
    *,
    profile: File = "car",
    avoid: Iterable[str] = (),
    avoid_areas: "File | GeoDataFrame | None" = None,
    layer: str | None = None,
    oneway_column: str | None = None,
    speed_column: str | None = None,
) -> Network:
    """Read the roads that a vehicle may use.

    Args:
        source: An OpenStreetMap file, an osmnx graph or its GraphML, or lines: a GeoDataFrame
            or any file that GDAL reads. A list of OpenStreetMap files, or of files of lines,
            is joined into one network.
        profile: `car`, `van`, `truck`, `cargo-bike`, or a profile file.
        avoid: `ferries`, `tolls`, or both.
        avoid_areas: Polygons that routes may start or end in, but not cross. Those with a
            `speed_factor` are slower instead.
        layer: Which layer of a file holds the lines.
        oneway_column: The column of the lines that says which way they may be driven.
        speed_column: The column of the lines that holds km/h.
    """
    vehicle = read_profile(profile, avoid)
    roads = read_roads(source, vehicle, layer, oneway_column, speed_column)
    if avoid_areas is None:
        return Network(roads)
    from .avoided import avoiding
    from .sources.polygons import read_areas

    is_file = isinstance(avoid_areas, str | os.PathLike)
    if not (is_file or hasattr(avoid_areas, "geometry")):
        message = f"Areas must be a file or a GeoDataFrame, not {type(avoid_areas).__name__}."
        raise InputError(message, key="avoid_areas")
    areas: Any = avoid_areas
    return Network(avoiding(roads, read_areas(Path(areas) if is_file else areas)))


def read_roads(
    source: Any,
    profile: Profile,
    layer: str | None,
    oneway_column: str | None,
    speed_column: str | None,
    area: Area | None = None,
) -> Roads:
    """Hand the source to its reader. Each loads slow libraries, so only that one is imported.

    With an `area`, the roads of OpenStreetMap files that lie outside it may be left out.
    """
    formats = _formats(source)
    if formats:
        name, kind = listed([path.name for path in formats]), _one_kind(formats)
    elif hasattr(source, "is_multigraph"):
        name, kind = "the graph", "graph"
    elif hasattr(source, "geometry"):
        name, kind = "the lines", "lines"
    else:
        raise InputError(
            f"Roads must be files, a graph or lines, not {type(source).__name__}.", key="roads"
        )
    file = next(iter(formats), None)
    if kind != "lines" and (layer or oneway_column or speed_column):
        raise InputError(
            f"{name}: is not a line layer, so it has no layers or columns to choose.\n"
            "Leave out --roads-layer, --oneway-column and --speed-column.",
            file=file,
        )
    with progress("Reading the roads"):
        if kind == "lines":
            from .sources.lines import read_layers, read_lines

            lines = read_layers(list(formats), layer) if formats else source
            roads = read_lines(lines, name, profile, oneway_column, speed_column)
        elif kind == "graph":
            from .sources.graphs import read_graph

            roads = read_graph(file or source, name, profile)
        else:
            from .sources.osm import read_osm

            roads = read_osm(formats, profile, area)
    if roads is not None and roads.is_ferry.all() and roads.is_partial:
        return read_roads(source, profile, layer, oneway_column, speed_column)
    if roads is None or roads.is_ferry.all():
        raise InputError(
            f"{name}: holds no road that this vehicle may use.\n"
            "Check that it is a whole map with its roads, and check --profile and --avoid.",
            file=file,
        )
    return roads


def _formats(source: Any) -> dict[Path, str]:
    """Return the format of each file, or nothing if the source is not files."""
    sources = source if isinstance(source, list | tuple) else [source]
    if not all(isinstance(one, str | os.PathLike) for one in sources):
        return {}
    return {path: find_format(path) for path in map(Path, sources)}


def _one_kind(formats: dict[Path, str]) -> str:
    kinds = {path: kind if kind in ("graph", "lines") else "osm" for path, kind in formats.items()}
    (first, kind), *others = kinds.items()
    for path, other in others:
        if other != kind or kind == "graph":
            raise InputError(
                f"{path.name}: cannot be joined to {first.name}.\n"
                "Give several OpenStreetMap files, or several line layers, or one graph.",
                file=path,
                key="roads",
            )
    return kind
