"""Gather the places, shores and borders of OpenStreetMap files, before any is chosen or drawn."""

import re
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray

from ...config.files import osmium_scratch, osmium_source
from ..network.arrays import Floats
from ..network.roads import PER_DEGREE
from ..network.sources.osm_copy import Copy, run_copies
from ..network.sources.pbf import find_points
from ..network.ways import ABSENT

Shapes = NDArray[Any]
Tags = Mapping[str, str]

#: From the greatest kind of place to the least.
PLACE_KINDS = ("city", "town", "borough", "village", "suburb", "quarter", "neighbourhood")

_AREA_KEYS = ["natural", "waterway", "boundary"]
_KEYS = {"NODE": ["place"], "WAY": _AREA_KEYS, "RELATION": _AREA_KEYS}
_TAGS = (
    *(("place", kind) for kind in PLACE_KINDS),
    *(("natural", "coastline"), ("natural", "water"), ("boundary", "administrative")),
    *(("waterway", "riverbank"), ("waterway", "river")),
)
#: The Latin script ends here, and its later additions and the punctuation lie in the second range.
_NOT_LATIN = re.compile("[^\u0000-\u036f\u1e00-\u206f]")


class Place(NamedTuple):
    name: str
    kind: str
    population: int
    lon: float
    lat: float


class Detail(NamedTuple):
    """How much to gather. A map of a country has no use for its ponds and parishes."""

    deepest_admin_level: int
    fewest_lake_nodes: int


@dataclass
class Objects:
    """The objects of one or more maps. Ways are known by id, so overlapping maps repeat none.

    Attributes:
        lakes: The ways around each body of water, by its own type and id.
        territories: The `admin_level` and the ways of each administrative area, by its id.
        borders: The least `admin_level` of each way that is a border.
        undrawn: Borders at sea or along the coast.
        lines: The pieces of each way. A clipped map lacks some nodes, and a way breaks there.
        boxes: What each map's header says that it covers, or None.
    """

    detail: Detail
    places: dict[int, Place] = field(default_factory=dict)
    coast: set[int] = field(default_factory=set)
    rivers: set[int] = field(default_factory=set)
    lakes: dict[tuple[str, int], list[int]] = field(default_factory=dict)
    territories: dict[int, tuple[int, list[int]]] = field(default_factory=dict)
    borders: dict[int, int] = field(default_factory=dict)
    undrawn: set[int] = field(default_factory=set)
    lines: dict[int, list[shapely.LineString]] = field(default_factory=dict)
    boxes: list[shapely.Polygon | None] = field(default_factory=list)

    def read(self, path: Path, file_format: str) -> None:
        """Add a map. Raises ValueError or RuntimeError if osmium cannot read it."""
        with osmium_source(path) as source, osmium_scratch() as folder:
            plain, tagged = folder / "plain.pbf", folder / "tagged.pbf"
            as_plain = Copy(source, file_format, plain, "pbf")
            whole, first = (source, []) if file_format == "pbf" else (plain, [as_plain])
            # This reads all of the file in a process of its own, so damage cannot end ours later.
            run_copies(*first, Copy(whole, "pbf", tagged, "pbf", _KEYS))
            self.boxes.append(_header_box(source, file_format))
            for item in _stream(tagged, osmium.osm.ALL, osmium.filter.TagFilter(*_TAGS)):
                self._add(item)
            ways = _Ways(whole, self._wanted_ways() - self.lines.keys())
            self.lines |= ways.drawn(whole)

    def shapes(self, ways: Iterable[int]) -> Shapes:
        """Return the lines of these ways, in the order of their ids."""
        return np.array([line for way in sorted(ways) for line in self.lines.get(way, ())], object)

    def _wanted_ways(self) -> set[int]:
        shores = (way for ways in self.lakes.values() for way in ways)
        return {*self.coast, *self.rivers, *self.borders, *shores}

    def _add(self, item: Any) -> None:
        tags = dict(item.tags)
        if item.is_node():
            if tags.get("place") in PLACE_KINDS and _name(tags) and item.location.valid():
                size = _whole_number(tags.get("population", "")) or 0
                self.places[item.id] = Place(_name(tags), tags["place"], size, item.lon, item.lat)
            return
        ways = [item.id] if item.is_way() else [m.ref for m in item.members if m.type == "w"]
        if tags.get("natural") == "water" or tags.get("waterway") == "riverbank":
            if not item.is_way() or len(item.nodes) >= self.detail.fewest_lake_nodes:
                self.lakes[item.type_str(), item.id] = ways
        elif item.is_way() and tags.get("waterway") == "river":
            self.rivers.add(item.id)
        elif item.is_way() and tags.get("natural") == "coastline":
            self.coast.add(item.id)
        if item.is_way() and (item.id in self.coast or tags.get("maritime") == "yes"):
            self.undrawn.add(item.id)
        level = _whole_number(tags.get("admin_level", "")) or np.inf
        if tags.get("boundary") == "administrative" and level <= self.detail.deepest_admin_level:
            self.borders |= {way: int(min(level, self.borders.get(way, level))) for way in ways}
            if item.is_relation():
                self.territories[item.id] = int(level), ways


class _Ways:
    """The nodes of some ways, with their positions where the file keeps those on the ways."""

    def __init__(self, path: Path, wanted: set[int]) -> None:
        self._ids, self._sizes, self._nodes = array("q"), array("q"), array("q")
        self._points = array("d")
        # osmium's filter takes no negative id, which editors give to what they add.
        known = osmium.filter.IdFilter(way for way in wanted if way > 0)
        filters = [known] if min(wanted, default=0) > 0 else []
        for way in _stream(path, osmium.osm.WAY, *filters) if wanted else ():
            if way.id in wanted:
                self._ids.append(way.id)
                self._sizes.append(len(way.nodes))
                self._nodes.extend(node.ref for node in way.nodes)
                if len(way.nodes) and way.nodes[0].location.valid():
                    self._points.extend(xy for node in way.nodes for xy in (node.x, node.y))

    def drawn(self, path: Path) -> dict[int, list[shapely.LineString]]:
        points: Floats = np.asarray(self._points).reshape(-1, 2)
        if len(points) != len(self._nodes):
            points = find_points(path, np.asarray(self._nodes)).astype(np.float64)
        present = (points[:, 0] != ABSENT) & (np.abs(points[:, 0]) <= 180 * PER_DEGREE)
        way = np.repeat(np.asarray(self._ids), np.asarray(self._sizes))
        piece = np.cumsum(~present | (np.diff(way, prepend=way[:1]) != 0))
        kept = present & (np.bincount(piece, present)[piece] > 1)
        if not kept.any():
            return {}
        _, first, numbers = np.unique(piece[kept], return_index=True, return_inverse=True)
        lines = np.ravel(shapely.linestrings(points[kept] / PER_DEGREE, indices=numbers))
        found: dict[int, list[shapely.LineString]] = {}
        for owner, line in zip(way[kept][first].tolist(), lines, strict=True):
            found.setdefault(owner, []).append(line)
        return found


def _stream(path: Path, kinds: Any, *filters: Any) -> Iterable[Any]:
    objects = osmium.FileProcessor(osmium.io.File(str(path), "pbf"), kinds)
    for each in filters:
        objects.with_filter(each)
    return objects


def _header_box(path: Path, file_format: str) -> shapely.Polygon | None:
    with osmium.io.Reader(osmium.io.File(str(path), file_format), osmium.osm.NOTHING) as reader:
        box = reader.header().box()
    if not box.valid():
        return None
    return shapely.box(box.bottom_left.lon, box.bottom_left.lat, *_lon_lat(box.top_right))


def _lon_lat(location: Any) -> tuple[float, float]:
    return location.lon, location.lat


def _name(tags: Tags) -> str:
    """The outputs are in English, so a name in another script gives way to the English one."""
    name = tags.get("name", "")
    return tags.get("name:en", name) if not name or _NOT_LATIN.search(name) else name


def _whole_number(text: str) -> int | None:
    found = re.match(r"\d{1,10}", re.sub("[ ,.]", "", text), re.ASCII)
    return int(found[0]) if found else None
