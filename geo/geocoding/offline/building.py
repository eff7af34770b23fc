"""Stream an OpenStreetMap file into the address index."""

import math
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any

import osmium
import shapely

from ....config.errors import InputError
from ..words import filed_spellings, main_key
from . import schema
from .schema import NameKind

_LARGEST_IN_MEMORY = 30_000_000
_STREET_STEP_DEGREES = 0.002
_SHOP_KEYS = (
    *("shop", "amenity", "office", "craft", "tourism", "leisure", "healthcare", "industrial"),
    *("man_made", "aeroway", "historic", "landuse", "building"),
)
_NAME_KEY = re.compile(r"(alt_|official_|short_|int_|loc_)?name(:[a-z]{2}(-\w+)?)?")
_NOT_STREETS = {"bus_stop", "platform", "proposed", "elevator"}

Tags = dict[str, str]


def build_index(roads: Path, target: Path) -> None:
    """Write the index of `roads` to the new file `target`."""
    file = osmium.io.File(str(roads), _osm_format(roads))
    large = roads.stat().st_size > _LARGEST_IN_MEMORY
    try:
        try:
            _build(file, target, on_disk=large, outlines=True)
        except RuntimeError:  # outlines need sorted ids, which edited files and exports may lack
            target.unlink()
            _build(file, target, on_disk=large, outlines=False)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{roads.name}: cannot be read as OpenStreetMap data ({error}).\nDownload it again."
        ) from error
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error


def _osm_format(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(2000)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if ".graphml" not in path.name.lower():
        for mark, name in ((b"\x1f\x8b", "osm.gz"), (b"BZh", "osm.bz2")):
            if start.startswith(mark):
                return name
        if b"<osm" in start:
            return "osm"
    raise InputError(
        f"{path.name}: is not an OpenStreetMap file, so it has no addresses to look up.\n"
        "Give each site lat and lon, or first run `depotwise geocode` with an .osm.pbf file."
    )


def _build(file: osmium.io.File, target: Path, *, on_disk: bool, outlines: bool) -> None:
    with (
        tempfile.TemporaryDirectory(dir=target.parent, ignore_cleanup_errors=True) as scratch,
        closing(sqlite3.connect(target)) as database,
    ):
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + schema.TABLES
        )
        store = f"sparse_file_array,{Path(scratch, 'nodes')}" if on_disk else "flex_mem"
        wanted = osmium.filter.KeyFilter("name", "name:en", "addr:housenumber")
        objects = osmium.FileProcessor(file, thread_pool=osmium.io.ThreadPool(1, 2))
        objects.with_locations(store).with_filter(wanted)
        if outlines:
            objects.with_areas(wanted)
        writer = _Writer(database)
        for item in objects:
            writer.add(item)
        database.executescript(schema.INDEXES + f"PRAGMA user_version = {schema.FORMAT};")


class _Writer:
    """Files each map object under all its names."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._execute = database.execute
        self._file = lru_cache(maxsize=50_000)(self._file_name)

    def add(self, item: Any) -> None:
        kind = item.type_str()
        if (
            kind == "a"
            and item.from_way()
            and "place" not in item.tags
            and "boundary" not in item.tags
        ):
            return  # already seen as a way
        tags = dict(item.tags)
        place = _place_class(tags)
        if kind == "r":
            if place in schema.WIDE:
                self._add_place(tags, place, None, None)
            return
        points = list(_points(item))
        if not points:
            return
        if place and kind != "w":
            self._add_place(tags, place, _centre(points), _outline(item) if kind == "a" else None)
        if not (kind == "a" and item.from_way()):
            self._add_points(tags, points, is_way=kind == "w")

    def _add_points(self, tags: Tags, points: list[tuple[float, float]], *, is_way: bool) -> None:
        centre = _centre(points)
        street = tags.get("addr:street") or tags.get("addr:place")
        town, postcode = tags.get("addr:city", ""), tags.get("addr:postcode", "")
        self._add_cell("place", town, centre)
        self._add_cell("postcode", postcode, centre)
        row = "INSERT INTO points VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        if street and (number := tags.get("addr:housenumber")):
            name = self._file("street", street, street)
            self._execute(row, ("street", name, street, number, town, postcode, *centre))
        if not (label := tags.get("name") or tags.get("name:en")):
            return
        is_street = (
            tags.get("highway", "bus_stop") not in _NOT_STREETS or tags.get("place") == "square"
        )
        if is_way and is_street:
            name = self._file_names("street", label, tags)
            for point in _spaced(points):
                self._execute(row, ("street", name, label, "", "", "", *point))
        elif any(key in tags for key in _SHOP_KEYS) or tags.get("railway") == "station":
            name = self._file_names("shop", label, tags)
            self._execute(row, ("shop", name, label, "", town, postcode, *centre))

    def _add_place(
        self, tags: Tags, place: str, centre: tuple[float, float] | None, outline: Any
    ) -> None:
        if label := tags.get("name") or tags.get("name:en"):
            if outline is not None:
                inside = outline.point_on_surface()
                centre = inside.y, inside.x
            shape = None if outline is None else outline.wkb
            values = (
                self._file_names("place", label, tags),
                label,
                place,
                *(centre or (None, None)),
            )
            self._execute("INSERT INTO places VALUES (?, ?, ?, ?, ?, ?)", (*values, shape))

    def _add_cell(self, kind: NameKind, label: str, point: tuple[float, float]) -> None:
        if label:
            row, column = (math.floor(degrees / schema.CELL_DEGREES) for degrees in point)
            values = (self._file(kind, label, label), row, column, label)
            self._execute("INSERT OR IGNORE INTO cells VALUES (?, ?, ?, ?)", values)

    def _file_names(self, kind: NameKind, label: str, tags: Tags) -> str:
        for key, names in tags.items():
            if _NAME_KEY.fullmatch(key):
                for name in re.split(";| / ", names):
                    self._file(kind, name, label)
        return self._file(kind, label, label)

    def _file_name(self, kind: NameKind, name: str, label: str) -> str:
        """Make `name` lead to the objects called `label`, and return the key of those."""
        filed = main_key(label)
        for (key, marks, stem), whole in filed_spellings(name, street=kind == "street").items():
            self._execute(
                "INSERT INTO spellings VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (key, kind, name) "
                "DO UPDATE SET whole = max(whole, excluded.whole)",
                (key, kind, filed, whole, marks, stem, key[::-1]),
            )
        return filed


def _place_class(tags: Tags) -> str | None:
    level = tags.get("admin_level", "")
    if tags.get("place") in schema.PLACE_CLASSES:
        return schema.PLACE_CLASSES[tags["place"]]
    if tags.get("boundary") != "administrative" or not level.isdecimal():
        return None
    classes = ((2, "country"), (5, "region"), (8, "municipality"))
    return next((name for deepest, name in classes if int(level) <= deepest), "suburb")


def _points(item: Any) -> Iterator[tuple[float, float]]:
    if item.is_node():
        nodes = [item]
    else:
        nodes = item.nodes if item.is_way() else next(iter(item.outer_rings()), [])
    for node in nodes:
        if (location := node.location).valid():
            yield location.lat, location.lon


def _centre(points: list[tuple[float, float]]) -> tuple[float, float]:
    lats, lons = zip(*points, strict=True)
    if max(lons) - min(lons) > 180:
        return points[0]
    return (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2


def _spaced(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Keep a way's middle point, and others some 200 m apart."""
    kept = [points[0]]
    for point in points:
        if math.dist(point, kept[-1]) > _STREET_STEP_DEGREES:
            kept.append(point)
    return list(dict.fromkeys([points[len(points) // 2], *kept[1:]]))


def _outline(area: Any) -> Any:
    try:
        shape = shapely.from_wkb(osmium.geom.WKBFactory().create_multipolygon(area))
    except RuntimeError:
        return None
    return shape.simplify(0.00005)
