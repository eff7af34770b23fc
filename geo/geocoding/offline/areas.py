"""Towns, districts and postcodes: whether a point lies in one, and where its centre is."""

import sqlite3
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...sites.strays import in_space
from ...tables.projections import Floats
from . import schema
from .index import Points

#: The evidence that a point lies in an area, from none to the point's own word for it.
OUTSIDE, NEAR, INSIDE, TAGGED = range(4)

_FIRM = (*schema.SETTLEMENTS, *schema.WIDE)
_BORDER_DEGREES = 0.0003


class Place(NamedTuple):
    """One map object with an area's name."""

    label: str
    kind: str
    lat: float
    lon: float
    outline: Any


@dataclass(eq=False)
class Area:
    """Everything that the map knows under the name of a town or postcode."""

    name: str
    is_postcode: bool
    places: list[Place]
    cells: list[tuple[int, int, str]]

    @cached_property
    def is_local(self) -> bool:
        """Small enough to confirm an address."""
        return bool(self.cells) or any(place.kind not in schema.WIDE for place in self.places)

    @cached_property
    def is_firm(self) -> bool:
        """Known well enough to rule an address out; a hamlet's name may be there by chance."""
        return not self.is_postcode and (
            bool(self.cells) or any(place.outline or place.kind in _FIRM for place in self.places)
        )

    @cached_property
    def widened(self) -> list[Any]:
        """The outlines, with a strip of some 30 m around them."""
        return [p.outline.buffer(_BORDER_DEGREES, quad_segs=1) for p in self.places if p.outline]

    @cached_property
    def cell_centres(self) -> Floats:
        """Latitudes and longitudes of the cells in which houses give this name."""
        cells = np.array([cell[:2] for cell in self.cells], dtype=float).reshape(-1, 2)
        return np.asarray((cells.T + 0.5) * schema.CELL_DEGREES)

    @cached_property
    def cell_tree(self) -> KDTree:
        """The same cells, for measuring to."""
        return KDTree(in_space(*self.cell_centres))

    @cached_property
    def centres(self) -> list[Place]:
        """Where it could be: at its settlements, else in its outlines, else among its houses."""
        local = [place for place in self.places if place.kind not in schema.WIDE]
        marked = [place for place in local if not place.outline]
        found = marked + [
            place
            for place in local
            if place.outline
            and not any(shapely.contains_xy(place.outline, each.lon, each.lat) for each in marked)
        ]
        if found or not self.cells:
            return found
        lat, lon = self.cell_centres
        middle = int(np.argmin(np.hypot(lat - np.median(lat), lon - np.median(lon))))
        return [Place(self.cells[middle][2], "town", lat[middle], lon[middle], None)]


def centres(areas: list[Area]) -> tuple[Points, Floats]:
    """Return the centres of some areas as points, and how many km each reaches."""
    places = [place for area in areas for place in area.centres]
    blank = [""] * len(places)
    lat, lon = np.array([(place.lat, place.lon) for place in places]).T
    points = Points([place.label for place in places], blank, blank, blank, lat, lon)
    return points, np.array([schema.REACH_KM[place.kind] for place in places])


class Areas:
    """The areas of one index."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.named = lru_cache(maxsize=1000)(self._named)
        self.evidence = lru_cache(maxsize=2000)(self._evidence)
        self._settlements = lru_cache(maxsize=None)(self._load_settlements)

    def _named(self, name: str, is_postcode: bool) -> Area:
        rows = self._database.execute(
            "SELECT label, class, lat, lon, outline FROM places WHERE name = ? AND lat NOT NULL",
            (name,),
        )
        places = [Place._make([*row[:4], shapely.from_wkb(row[4])]) for row in rows]
        # A province that shares its capital's name says nothing about which town is meant.
        local = [place for place in places if place.kind not in schema.WIDE]
        if any(place.kind == "city" for place in local):
            local = places
        cells = self._database.execute("SELECT row, col, label FROM cells WHERE name = ?", (name,))
        return Area(name, is_postcode, local or places, cells.fetchall())

    def _evidence(self, area: Area, points: Points) -> NDArray[np.int_]:
        """Grade each point from OUTSIDE to TAGGED."""
        own = points.postcode_keys if area.is_postcode else points.town_keys
        if not area.places and not area.cells:  # a country that the map names but does not draw
            return np.full(len(own), NEAR)
        near = np.zeros(len(own), dtype=bool)
        inside = near.copy()
        outlines = [place.outline for place in area.places if place.outline]
        for outline in outlines:
            inside |= shapely.contains_xy(outline, points.lon, points.lat)
        # A street often is the border, and then goes by either name.
        for outline in area.widened:
            inside |= (own == "") & shapely.contains_xy(outline, points.lon, points.lat)
        for place in area.places:
            if not any(shapely.contains_xy(shape, place.lon, place.lat) for shape in outlines):
                near |= self._is_near(place, points)
        if area.cells and not outlines:
            near |= (own == "") & (np.asarray(area.cell_tree.query(points.in_space)[0]) < 0.7)
        return np.select([own == area.name, inside, near], [TAGGED, INSIDE, NEAR], OUTSIDE)

    def _is_near(self, place: Place, points: Points) -> NDArray[np.bool_]:
        """Within the place's reach, and not much nearer to another of its size or larger."""
        centre = in_space(np.array(place.lat), np.array(place.lon))
        km = np.linalg.norm(points.in_space - centre, axis=1)
        near: NDArray[np.bool_] = km <= schema.REACH_KM[place.kind]
        if place.kind in schema.SETTLEMENTS and near.any():
            rivals, _ = self._settlements(place.kind)
            near[near] = km[near] <= 1.5 * rivals.query(points.in_space[near])[0] + 0.3
        return near

    def _load_settlements(self, smallest: str) -> tuple[KDTree, list[str]]:
        kinds = schema.SETTLEMENTS[: schema.SETTLEMENTS.index(smallest) + 1]
        rows = self._database.execute(
            f"SELECT lat, lon, label FROM places WHERE class IN ({', '.join('?' * len(kinds))})",
            kinds,
        ).fetchall()
        lat, lon = np.array([row[:2] for row in rows], dtype=float).reshape(-1, 2).T
        return KDTree(in_space(lat, lon)), [row[2] for row in rows]

    def nearest_settlement(self, point: Floats) -> str:
        """Say `near Vaduz` for a point in space, or nothing if it is near no settlement."""
        tree, labels = self._settlements("village")
        km, index = tree.query(point)
        return f"near {labels[int(index)]}" if km < schema.REACH_KM["city"] else ""
