"""Towns, districts and postcodes: where each is, how large, and how far a point lies outside it."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...tables.projections import Floats
from ..weights import AREA, RADIUS
from . import schema
from .index import Index
from .schema import CLASSES, NameKind
from .space import KM_PER_DEGREE, Points, distances, from_units, least, position, steady

_COLUMNS = "label, class, stem, level, population, lat, lon, seat, outline"
_PEOPLE_PER_KM2 = 3000
_CELL_KM = schema.CELL_UNITS / schema.UNITS_PER_DEGREE * KM_PER_DEGREE
#: A town or postcode that few houses give is taken to reach this far beyond them, at the least.
_CLOUD_REACH_KM = 1.5
_SAMPLES_ACROSS = 24
#: An outline may be off by this share of its width, up to so many km.
_SLACK_SHARE, _MOST_SLACK_KM = 0.25, 5
#: A settlement names what lies within so many of its radii.
_NEAR_RADII = 3
#: A point counts as another settlement's if this one is so many times as far, and so many km more.
_RIVAL_FACTOR, _RIVAL_KM = 1.5, 0.3


@dataclass(eq=False)
class Area:
    """One place, known by its outline, its centre, or the cells whose houses give its name."""

    label: str
    kind: str  # a key of `schema.CLASSES`
    centre: Floats | None  # in space; None where the map cuts the place off
    outline: Any = None
    cells: Floats | None = None
    level: str = ""  # the kind of area that its own name says it is
    population: int = 0
    rivals: KDTree | None = field(default=None, repr=False)  # settlements as large or larger

    @property
    def is_wide(self) -> bool:
        """A province or a country: too large to stand in for an address."""
        return self.kind in schema.WIDE

    @property
    def is_firm(self) -> bool:
        """Known well enough to speak against an address; a hamlet's name may be there by chance."""
        known = self.centre is not None and self.cells is None
        return known and CLASSES[self.kind].firm

    @cached_property
    def radius_km(self) -> float:
        """The distance from its centre within which an address in it very likely lies."""
        if self.centre is not None and self.outline is not None:
            return float(np.quantile(distances(self._samples, self.centre), RADIUS.confidence))
        if self.centre is not None and self.cells is not None:
            spread = float(np.quantile(distances(self.cells, self.centre), RADIUS.confidence))
            return spread + _CELL_KM + CLASSES[self.kind].radius_km / math.sqrt(len(self.cells))
        built_up_km = math.sqrt(self.population / _PEOPLE_PER_KM2 / math.pi)
        return max(CLASSES[self.kind].radius_km, built_up_km)

    def holds(self, point: Floats) -> bool:
        """Say whether a point lies in the outline."""
        lat, lon = position(point)
        return self.outline is not None and bool(shapely.intersects_xy(self.outline, lon, lat))

    def borders_on(self, point: Floats) -> bool:
        """Say whether a point lies in the outline, or just outside: outlines are often coarse."""
        if self.outline is None:
            return False
        return bool(steady(self._outside_km(Points(point[None])))[0] < self._slack_km)

    @cached_property
    def _slack_km(self) -> float:
        width_km = math.sqrt(self.outline.area) * KM_PER_DEGREE
        return min(_SLACK_SHARE * width_km, _MOST_SLACK_KM)

    def cost(self, points: Points) -> Floats:
        """Say how strongly being in this area speaks against each point; 0 for not at all."""
        if self.centre is None:
            return np.full(len(points.space), 0 if self.is_wide else AREA.confirming)
        if self.cells is not None:
            beyond_km = np.maximum(self._cell_tree.query(points.space)[0] - _CELL_KM, 0)
            return np.asarray(AREA.most_loose * beyond_km / _CLOUD_REACH_KM)
        spill_km = max(AREA.least_spill_km, min(self.radius_km, CLASSES["city"].radius_km))
        if self.outline is not None:
            beyond_km = self._outside_km(points)
            outside = AREA.outside + AREA.spill * beyond_km / spill_km
            return np.where(beyond_km > AREA.border_km, outside, 0)
        km = distances(points.space, self.centre)
        beyond_km = np.maximum(km - self.radius_km, 0)
        cost = np.minimum(km / self.radius_km, 1) + AREA.spill * beyond_km / spill_km
        if self.rivals is not None:
            nearest_km = self.rivals.query(points.space)[0]
            cost += AREA.nearer_town * (km > _RIVAL_FACTOR * nearest_km + _RIVAL_KM)
        return np.asarray(cost)

    @cached_property
    def _cell_tree(self) -> KDTree:
        assert self.cells is not None
        return KDTree(self.cells)

    @cached_property
    def _border_tree(self) -> KDTree:
        step = max(AREA.border_km / KM_PER_DEGREE, self.outline.length / 5000)
        return KDTree(_in_space(shapely.get_coordinates(self.outline.segmentize(step))))

    def _outside_km(self, points: Points) -> Floats:
        lat, lon = points.degrees
        outside = ~shapely.intersects_xy(self.outline, lon, lat)
        km = np.zeros(len(lat))
        if outside.any():
            km[outside] = self._border_tree.query(points.space[outside])[0]
        return km

    @cached_property
    def _samples(self) -> Floats:
        """Points spread evenly over the outline; its corners, if it is too thin to hit."""
        west, south, east, north = self.outline.bounds
        axes = np.linspace(west, east, _SAMPLES_ACROSS), np.linspace(south, north, _SAMPLES_ACROSS)
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        inside = grid[shapely.intersects_xy(self.outline, *grid.T)]
        enough = len(inside) >= _SAMPLES_ACROSS
        return _in_space(inside if enough else shapely.get_coordinates(self.outline))


def _in_space(lon_lat: Floats) -> Floats:
    return from_units(lon_lat[:, ::-1] * schema.UNITS_PER_DEGREE)


class Areas:
    """The areas of one index."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self.named = lru_cache(maxsize=2000)(self._named)
        self.cost = lru_cache(maxsize=5000)(Area.cost)
        self._place = lru_cache(maxsize=5000)(self._load_place)
        self._settlements = lru_cache(maxsize=None)(self._load_settlements)

    def _named(self, kind: NameKind, filed: str) -> list[Area]:
        """List everything that the map knows under the name of a town or postcode."""
        areas = [self._place(row) for row, _ in self._index.linked(kind, filed)]
        query = "SELECT lat, lon, label FROM cells WHERE kind = ? AND filed = ?"
        rows = self._index.execute(query, (kind, filed)).fetchall()
        if rows:
            cells = from_units([row[:2] for row in rows])
            middle = least(distances(cells, np.median(cells, axis=0)))
            place_class = "postcode" if kind == "postcode" else "municipality"
            areas.append(Area(rows[middle][2], place_class, cells[middle], cells=cells))
        return areas

    def _load_place(self, row: int) -> Area:
        label, kind, stem, level, population, lat, lon, seat, shape = self._index.execute(
            f"SELECT {_COLUMNS} FROM places WHERE rowid = ?", (row,)
        ).fetchone()
        outline = shapely.from_wkb(shape)
        shapely.prepare(outline)
        centre = None if lat is None else from_units((lat, lon))[0]
        area = Area(label, kind, centre, outline, None, level, population)
        if outline is None and kind in schema.SETTLEMENTS:
            area.rivals = self._settlements(kind)[0]
        if outline is not None and not seat:
            namesakes = self._namesakes(stem)
            inside = filter(area.holds, namesakes)
            area.centre = next(chain(inside, filter(area.borders_on, namesakes)), centre)
        return area

    def _namesakes(self, stem: str) -> Floats:
        """Return the centres of the places with this name's core, the most important first."""
        rows = self._index.execute(
            "SELECT class, lat, lon FROM places WHERE stem = ? AND seat", (stem,)
        ).fetchall()
        rows = sorted((-CLASSES[kind].rank, lat, lon) for kind, lat, lon in rows)
        return from_units([row[1:] for row in rows if row[0]])

    def _load_settlements(self, smallest: str) -> tuple[KDTree, list[tuple[str, str]]]:
        kinds = schema.SETTLEMENTS[: schema.SETTLEMENTS.index(smallest) + 1]
        rows = self._index.execute(
            "SELECT lat, lon, label, class FROM places WHERE lat NOT NULL "
            f"AND class IN ({', '.join('?' * len(kinds))}) ORDER BY lat, lon",
            kinds,
        ).fetchall()
        return KDTree(from_units([row[:2] for row in rows])), [row[2:] for row in rows]

    def settlement_around(self, point: Floats) -> Floats | None:
        """Return the centre of the settlement in or near which a point lies."""
        tree, _ = self._settlements("village")
        is_near = self.nearest_settlement(point)[0]
        return np.asarray(tree.data[tree.query(point)[1]]) if is_near else None

    def nearest_settlement(self, point: Floats) -> tuple[str, bool]:
        """Name the settlement near a point, or nothing; and say whether the point lies in it."""
        tree, settlements = self._settlements("village")
        km, index = tree.query(point)
        if not settlements:
            return "", False
        label, kind = settlements[int(index)]
        radii = steady(km / CLASSES[kind].radius_km)
        return label if radii < _NEAR_RADII else "", bool(radii < 1)
