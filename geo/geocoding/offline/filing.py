"""File the objects of a map in the address index, under all their names."""

import math
import re
import sqlite3
from array import array
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .. import names
from ..houses import number_value, postcode_keys
from ..lexicon import LEVELS, Lexicon
from ..words import is_spaceless, without_umlauts
from . import schema
from .extraction import Feature, Line, Tags
from .schema import UNITS_PER_DEGREE, NameKind
from .space import KM_PER_DEGREE

_SHOP_KEYS = frozenset(
    ("shop", "amenity", "office", "craft", "tourism", "leisure", "healthcare", "industrial")
) | {"man_made", "aeroway", "historic", "landuse", "building"}
_SAME_NAME = re.compile(r"(official_|short_|int_)?name(:[a-z]{2}(-\w+)?)?")
_OTHER_NAME = re.compile(r"(alt|loc|old)_name(:[a-z]{2})?|name_\d")
_BETWEEN_NAMES = ";| / | - "
_POSTCODE_KEYS = ("addr:postcode", "postal_code", "postal_code:left", "postal_code:right")
_POSTCODE_KEYS_US = ("tiger:zip_left", "tiger:zip_right")
_NOT_STREETS = {"bus_stop", "platform", "proposed", "elevator"}
_STEPS = {"all": 1, "odd": 2, "even": 2}
_MOST_INTERPOLATED = 1000
_OUTLINE_TOLERANCE_DEGREES = 0.00005

Point = tuple[int, int]


class Filer:
    """Writes to one index.

    Attributes:
        squares: The whole degrees of latitude and longitude in which the map holds anything.
    """

    def __init__(self, database: sqlite3.Connection, lexicon: Lexicon) -> None:
        self.execute, self.lexicon = database.execute, lexicon
        self.squares: set[Point] = set()
        self.file_name = lru_cache(maxsize=50_000)(self._file_name)
        self._link = lru_cache(maxsize=50_000)(self._insert_link)
        self._file_postcode = lru_cache(maxsize=10_000)(self._insert_postcode)

    def add(self, feature: Feature) -> None:
        """File whatever a map object is: a place, a house, a street, a shop, or several."""
        tags = feature.tags
        label = tags.get("name") or tags.get("name:en") or ""
        if place_class := _place_class(tags):
            self._add_area(feature, label, place_class)
        line = [units for each in feature.lines for units in each]
        if not line:
            return
        centre, radius_km = _centre(line)
        self.squares.add((centre[0] // UNITS_PER_DEGREE, centre[1] // UNITS_PER_DEGREE))
        if feature.houses:
            self._add_interpolated(feature)
        elif "addr:housenumber" in tags:
            self._add_house(tags, tags["addr:housenumber"], centre, mapped=True)
        is_street = tags.get("highway", "bus_stop") not in _NOT_STREETS and feature.kind != "n"
        if is_street or tags.get("place") == "square":
            self._add_street(feature, label)
            self._add_cells(tags, [(line[0], line[1]), centre, (line[-2], line[-1])])
            return
        if label and not place_class and _is_shop(tags):
            town, postcode = tags.get("addr:city", ""), tags.get("addr:postcode", "")
            row = self._insert("shops", label, town, postcode, *centre, radius_km)
            self._link_names("shop", tags, row)
        self._add_cells(tags, [centre])

    def _add_place(self, tags: Tags, label: str, place_class: str, *where: object) -> int:
        """File a place, and return its row. `where` holds the columns from `lat` on."""
        words = [word.text for word in self.lexicon.words(label)]
        name = names.parse(words or [label], self.lexicon)
        roles = {role for word in name.modifiers for role in self.lexicon.roles(word)}
        level = min(roles & LEVELS, default="")
        population = number_value(re.sub(r"[ ,.]", "", tags.get("population", ""))[:9], 9) or 0
        row = self._insert("places", label, place_class, name.stem, str(level), population, *where)
        if place_class == "postcode":
            for key in self._file_postcode(label)[:1]:
                self._link("postcode", key, row, 0)
        else:
            self._link_names("place", tags, row, by_sound=is_spaceless(label))
        return row

    def _add_cell(self, kind: str, filed: str, label: str, point: Point) -> None:
        """Note that something at `point` gives this town or postcode."""
        cell = (units // schema.CELL_UNITS for units in point)
        self.execute(
            "INSERT OR IGNORE INTO cells VALUES (?, ?, ?, ?, ?, ?, ?)",
            (kind, filed, *cell, *point, label),
        )

    def _insert(self, table: str, *values: object) -> int:
        marks = ", ".join("?" * len(values))
        return self.execute(f"INSERT INTO {table} VALUES ({marks})", values).lastrowid or 0

    def _add_area(self, feature: Feature, label: str, place_class: str) -> None:
        tags = feature.tags
        if place_class == "postcode":
            label = tags.get("postal_code") or tags.get("addr:postcode") or label
        outline = _outline(feature) if feature.kind != "n" and feature.complete else None
        seat = feature.lines[0] if feature.kind == "n" else feature.centre
        if outline is not None and seat:  # a district may be run from a town outside it
            lat, lon = (units / UNITS_PER_DEGREE for units in seat)
            seat = seat if shapely.intersects_xy(outline, lon, lat) else []
        point = seat or (_inside(outline) if outline is not None else [])
        if label and (feature.kind == "r" or point):
            shape = None if outline is None else outline.wkb
            lat_lon = point or (None, None)
            self._add_place(tags, label, place_class, *lat_lon, bool(seat), shape)

    def _add_house(self, tags: Tags, number: str, point: Point, *, mapped: bool) -> None:
        street = tags.get("addr:street") or tags.get("addr:place") or ""
        if filed := self.file_name("street", street):
            self._link("street", filed, filed, 0)
            area = tags.get("addr:city", ""), tags.get("addr:postcode", "")
            self._insert(
                "houses", filed, street, number, number_value(number), *area, *point, mapped
            )

    def _add_interpolated(self, feature: Feature) -> None:
        """Space the numbers that `addr:interpolation` implies evenly along its way."""
        rule = feature.tags["addr:interpolation"]
        step = _STEPS.get(rule) or number_value(rule)
        points = np.reshape(feature.lines[0], (-1, 2))
        squeeze = math.cos(math.radians(points[0, 0] / UNITS_PER_DEGREE))
        along = np.append(0, np.hypot(*(np.diff(points, axis=0) * (1, squeeze)).T).cumsum())
        for (start, first), (stop, last) in pairwise(feature.houses):
            one, other = (number_value(each.get("addr:housenumber", "")) for each in (first, last))
            if not (step and one and other) or abs(one - other) > _MOST_INTERPOLATED:
                continue
            for number in range(min(one, other) + step, max(one, other), step):
                at = along[start] + (along[stop] - along[start]) * (number - one) / (other - one)
                lat, lon = (round(float(np.interp(at, along, axis))) for axis in points.T)
                self._add_house(last | first | feature.tags, str(number), (lat, lon), mapped=False)

    def _add_street(self, feature: Feature, label: str) -> None:
        if not (street := self.file_name("street", label)):
            return
        one_way = feature.tags.get("oneway", "no") != "no"
        for line in filter(None, feature.lines):
            way = self._insert("ways", street, label, one_way, array("i", line).tobytes())
            for name, is_same in _names(feature.tags):
                if filed := self.file_name("street", name):
                    self._link("street", filed, street, 0 if is_same or filed == street else way)

    def _add_cells(self, tags: Tags, points: list[Point]) -> None:
        areas: list[tuple[NameKind, str, str]] = []
        for key in ("addr:city", "addr:suburb"):
            if key in tags and (filed := self.file_name("place", tags[key])):
                areas.append(("place", filed, tags[key]))
        for key in (*_POSTCODE_KEYS, *_POSTCODE_KEYS_US):
            for label in re.split("[;:,]", tags[key]) if key in tags else ():
                areas += [("postcode", filed, label) for filed in self._file_postcode(label)]
        for kind, filed, label in areas:
            for point in points:
                self._add_cell(kind, filed, label, point)

    def _link_names(self, kind: NameKind, tags: Tags, row: int, *, by_sound: bool = False) -> None:
        # A dash parts two languages in a town's name, but a chain from its town in a shop's.
        for name, _ in _names(tags, ";| / " if kind == "shop" else _BETWEEN_NAMES):
            if filed := self.file_name(kind, name, by_sound):
                self._insert_link(kind, filed, row, 0)

    def _insert_link(self, kind: NameKind, filed: str, target: str | int, way: int) -> None:
        self.execute("INSERT OR IGNORE INTO links VALUES (?, ?, ?, ?)", (kind, filed, target, way))

    def _insert_postcode(self, label: str) -> list[str]:
        found = postcode_keys(self.lexicon.words(label))
        for key in found:
            self._insert_name("postcode", key, key, [schema.POSTCODE_MARK + key])
        return found

    def _file_name(self, kind: NameKind, label: str, by_sound: bool = False) -> str:
        """Make each spelling of `label` lead to its filed name, and return that, or nothing."""
        filed = ""
        for form in dict.fromkeys([label.casefold(), without_umlauts(label)]):
            if words := [word.text for word in self.lexicon.words(form)]:
                name = names.parse(words, self.lexicon)
                filed = filed or names.filed_as(name, self.lexicon)
                keys = names.keys(name)
                if by_sound and name.stem.isascii():
                    keys.append(schema.SOUND_MARK + self.lexicon.by_sound(name.stem))
                row = self._insert_name(kind, " ".join(words), filed, keys)
                for word in name.core:
                    if kind == "street" or word[0].isdecimal():
                        self.execute("INSERT OR IGNORE INTO words VALUES (?, ?)", (word, row))
        return filed

    def _insert_name(self, kind: NameKind, words: str, filed: str, keys: list[str]) -> int:
        self.execute("INSERT OR IGNORE INTO names VALUES (NULL, ?, ?, ?)", (kind, words, filed))
        row: int = self.execute(
            "SELECT id FROM names WHERE kind = ? AND words = ? AND filed = ?", (kind, words, filed)
        ).fetchone()[0]
        for key in keys:
            self.execute("INSERT OR IGNORE INTO keys VALUES (?, ?, ?)", (key, row, key[::-1]))
        return row


def _names(tags: Tags, between: str = _BETWEEN_NAMES) -> Iterator[tuple[str, bool]]:
    """Yield each name, and whether it is the main one or a translation, not an alternative."""
    for key, text in tags.items():
        if "name" in key and ((same := _SAME_NAME.fullmatch(key)) or _OTHER_NAME.fullmatch(key)):
            for name in dict.fromkeys([text, *re.split(between, text)]):
                yield name, bool(same)


def _is_shop(tags: Tags) -> bool:
    return not _SHOP_KEYS.isdisjoint(tags) or tags.get("railway") == "station"


def _place_class(tags: Tags) -> str | None:
    if tags.get("boundary") == "postal_code":
        return "postcode"
    level = tags.get("admin_level", "") if tags.get("boundary") == "administrative" else ""
    if tags.get("place") in schema.PLACE_CLASSES:
        return schema.PLACE_CLASSES[tags["place"]]
    if not level.isdecimal():
        return None
    return next((name for deepest, name in schema.ADMIN_CLASSES if int(level) <= deepest), "suburb")


def _centre(line: Line) -> tuple[Point, float]:
    """Return the middle of the box around some points, and about how many km they reach."""
    lats, lons = line[::2], line[1::2]
    height, width = max(lats) - min(lats), max(lons) - min(lons)
    if width > 180 * UNITS_PER_DEGREE:
        return (line[0], line[1]), 0
    width_km = width * math.cos(math.radians(lats[0] / UNITS_PER_DEGREE))
    radius_km = math.hypot(height, width_km) / 2 / UNITS_PER_DEGREE * KM_PER_DEGREE
    return (min(lats) + height // 2, min(lons) + width // 2), round(radius_km, 3)


def _outline(feature: Feature) -> BaseGeometry | None:
    lines = [
        shapely.LineString(np.reshape(line, (-1, 2))[:, ::-1] / UNITS_PER_DEGREE)
        for line in feature.lines
        if len(line) > 2
    ]
    try:
        shape = shapely.build_area(shapely.node(shapely.MultiLineString(lines)))
    except shapely.errors.GEOSException:
        return None
    return None if shape.is_empty else shape.simplify(_OUTLINE_TOLERANCE_DEGREES)


def _inside(outline: BaseGeometry) -> Line:
    point = outline.centroid
    if not outline.contains(point):
        point = outline.point_on_surface()
    return [round(round(degrees, 5) * UNITS_PER_DEGREE) for degrees in (point.y, point.x)]
