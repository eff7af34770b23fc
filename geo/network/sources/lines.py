"""Read roads from a line layer. Lines meet at shared vertices, and where one ends on another."""

import warnings
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ....config.errors import InputError
from ....config.messages import counted, listed, log
from ....config.profile import Profile
from .. import quantities
from ..arrays import Ints, firsts, least_of_each, owners
from ..roads import Roads
from ..rules import RoadRule, road_keys
from ..ways import Ways, build_roads
from .attributes import AttributeRules, as_points

_DIRECTIONS = {
    "yes": ("yes", "y", "true", "1", "f", "ft", "forward"),
    "-1": ("-1", "t", "tf", "reverse", "backward"),
    "no": ("no", "false", "0", "b", "both", "alternating"),
    "reversible": ("reversible",),
    "": ("",),
}
#: A loose end this near another line, in the units of `Roads.points`, joins it: half a metre.
_JOIN_WITHIN = 45


def read_lines(
    frame: geopandas.GeoDataFrame,
    name: str,
    profile: Profile,
    oneway_column: str | None,
    speed_column: str | None,
) -> Roads | None:
    """Return None if the layer has no usable line."""
    frame = geopandas.GeoDataFrame(frame).reset_index(drop=True)
    rules = _rules(frame, name, profile, oneway_column, speed_column)
    lines, feature = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
    usable = (shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(
        lines
    )
    usable &= np.array([rule is not None for rule in rules], bool)[feature]
    if not usable.any():
        return None
    xy, line = shapely.get_coordinates(lines[usable], return_index=True)
    points, line = _with_ends_joined(as_points(xy, frame.crs, name), line)
    ways = Ways(
        ids=feature[usable],
        rule=np.arange(usable.sum()),
        rules=[rule for number in feature[usable] if (rule := rules[number])],
        first_node=firsts(np.bincount(line)),
        nodes=_nodes(points),
        points=points,
        barriers={},
        from_openstreetmap=not {"highway", "osm_id", "osmid"}.isdisjoint(frame.columns),
    )
    return build_roads(ways, profile)


def read_layers(paths: list[Path], layer: str | None) -> geopandas.GeoDataFrame:
    """Read files as one layer, in the coordinate system of the first. A shared line counts once."""
    first, *others = frames = [_read_file(path, layer) for path in paths]
    if not others:
        return first
    for path, frame in zip(paths, frames, strict=True):
        if frame.crs is None and any(one.crs for one in frames):
            raise InputError(
                f"{path.name}: states no coordinate system, so it cannot be joined to the others.\n"
                "Set it (in QGIS: Assign Projection) and save the layer again.",
                file=path,
            )
    others = [frame.to_crs(first.crs) if first.crs else frame for frame in others]
    return geopandas.GeoDataFrame(pd.concat([first, *others]).drop_duplicates())


def _read_file(path: Path, layer: str | None) -> geopandas.GeoDataFrame:
    address = str(path.absolute())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on fields that do not matter here.
            kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(address)}
            return geopandas.read_file(address, layer=_choose(kinds, layer, path.name))
    except InputError:
        raise
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError) as error:
        raise InputError(
            f"{path.name}: is damaged, or is no map ({str(error)[:200]}).\n"
            "Give an OpenStreetMap file (.osm.pbf, .osm), GraphML, or a line layer such as .gpkg."
        ) from error


def _choose(kinds: dict[str, str], wanted: str | None, name: str) -> str:
    lines = [layer for layer, kind in kinds.items() if "Line" in kind or "Curve" in kind]
    lines = lines or [layer for layer, kind in kinds.items() if "Unknown" in kind]
    if wanted in lines or (wanted is None and len(lines) == 1):
        return wanted or lines[0]
    if not lines:
        raise InputError(f"{name}: holds no lines, so no road.\nGive a layer of roads.")
    fault = f"has no line layer named {wanted}" if wanted else f"has {len(lines)} line layers"
    raise InputError(f"{name}: {fault}.\nChoose one with --roads-layer: {listed(lines)}.")


def _rules(
    frame: pd.DataFrame, name: str, profile: Profile, oneway: str | None, speed: str | None
) -> list[RoadRule | None]:
    """Columns that are named as OpenStreetMap keys count as those tags."""
    headers = {str(header).casefold(): header for header in frame.columns}
    tags = {key: _texts(frame[headers[key]]) for key in sorted(road_keys(profile) & set(headers))}
    if "fclass" in headers and "osm_id" in headers:  # Geofabrik's Shapefiles
        tags["highway"] = _texts(frame[headers["fclass"]])
    if oneway or "oneway" in headers:
        tags["oneway"] = _directions(_column(frame, headers, oneway or "oneway", name), name)
    judge = AttributeRules(profile, tags.get("highway", ()))
    rules = [
        judge.rule({key: texts[row] for key, texts in tags.items()}) for row in range(len(frame))
    ]
    judge.warn_of_unclassed(name, "line")
    if speed is None:
        return rules
    speeds = [quantities.speed_kmh(text, 1) for text in _column(frame, headers, speed, name)]
    if lacking := sum(1 for rule, kmh in zip(rules, speeds, strict=True) if rule and not kmh):
        log.warning(
            f"{name}: column {speed} has no usable km/h for {counted(lacking, 'road')}. "
            "The profile's speed is used there."
        )
    capped = [kmh and min(kmh, profile.top_speed_kmh) for kmh in speeds]
    return [
        rule._replace(kmh=(kmh, kmh), speed_class="", cap_kmh=(kmh, kmh)) if rule and kmh else rule
        for rule, kmh in zip(rules, capped, strict=True)
    ]


def _column(frame: pd.DataFrame, headers: dict[str, Any], wanted: str, name: str) -> list[str]:
    if wanted.casefold() not in headers:
        raise InputError(
            f"{name}: has no column {wanted}.\n"
            f"Its columns are: {listed([str(header) for header in frame.columns], 40)}."
        )
    return _texts(frame[headers[wanted.casefold()]])


def _texts(column: "pd.Series[Any]") -> list[str]:
    words = {"True": "yes", "False": "no"}
    texts = (
        f"{value:g}" if isinstance(value, float) else str(value).strip()
        for value in column.astype(object).where(column.notna(), "")
    )
    return [words.get(text, text) for text in texts]


def _directions(texts: list[str], name: str) -> list[str]:
    meaning = {word: tag for tag, words in _DIRECTIONS.items() for word in words}
    for row, text in enumerate(texts):
        if text.casefold() not in meaning:
            raise InputError(
                f"{name}, feature {row + 1}: cannot tell the direction {text[:40]!r}.\n"
                "Write yes (along the line), -1 (against it), or no (both ways)."
            )
    return [meaning[text.casefold()] for text in texts]


def _nodes(points: Ints) -> Ints:
    return np.unique(points[:, 0].astype(np.int64) * 2**32 + points[:, 1], return_inverse=True)[1]


def _with_ends_joined(points: Ints, line: Ints) -> tuple[Ints, Ints]:
    """Make each loose end a vertex of the lines that it touches."""
    first, node = firsts(np.bincount(line)), _nodes(points)
    ends = np.concatenate([first[:-1], first[1:] - 1])
    loose = ends[np.bincount(node)[node[ends]] == 1]
    segment = np.flatnonzero(line[1:] == line[:-1])
    shapes = np.asarray(shapely.linestrings(np.stack([points[segment], points[segment + 1]], 1)))
    tips = np.asarray(shapely.points(points[loose]))
    tip, near = shapely.STRtree(shapes).query(tips, "dwithin", distance=_JOIN_WITHIN)
    # A line may end on itself, as a loop does, but not on its own last segments.
    apart = (line[segment[near]] != line[loose[tip]]) | (np.abs(segment[near] - loose[tip]) > 2)
    tip, near = tip[apart], near[apart]
    best = least_of_each(tip, shapely.distance(tips[tip], shapes[near]))
    tip, near = tip[best], near[best]

    along = shapely.line_locate_point(shapes[near], tips[tip])
    order = np.lexsort((along, near))
    after = segment[near[order]]
    sizes = np.diff(first) + np.bincount(line[after], minlength=len(first) - 1)
    return np.insert(points, after + 1, points[loose[tip[order]]], axis=0), owners(firsts(sizes))
