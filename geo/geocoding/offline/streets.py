"""The ways and houses that share a name, sorted into separate streets."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from ...tables.projections import Floats
from ..houses import house_numbers
from ..weights import RADIUS
from .index import Index
from .space import Ints, Points, distances, from_units, least, steady

#: Ways of one name with a wider gap between them are separate streets.
_STREET_GAP_KM = 0.7
#: Houses this far from every way of their street's name stand on a stretch that the map lacks.
_STRAY_KM = 0.4
_COARSE_STEP_KM = 0.2
_FINE_STEP_KM = 0.01
_FEWEST_FOR_SETBACK, _SETBACK_SHARE = 3, 0.7
_MOST_FINE_POINTS = 800
#: Points this close are joined when measuring along a street, so that its two sides agree.
_ACROSS_KM = 0.05
#: The houses this close to a way share the way's alternative name.
_BESIDE_KM = 0.15


class House(NamedTuple):
    """A row of the table `houses`."""

    label: str
    number: str
    value: int | None
    town: str
    postcode: str
    lat: int
    lon: int
    mapped: bool


class Way(NamedTuple):
    """A piece of a street, with its course in space."""

    label: str
    one_way: bool
    line: Floats


@dataclass(eq=False)
class Street:
    """One connected street: its ways, if the map has any, and its houses."""

    ways: list[Way]
    houses: list[House]
    towns: list[str] = field(default_factory=list)  # each house's, as it is filed

    @property
    def label(self) -> str:
        """Its name, as the map spells it."""
        return self.ways[0].label if self.ways else self.houses[0].label

    @cached_property
    def house_points(self) -> Floats:
        """Where the houses are."""
        return from_units([(house.lat, house.lon) for house in self.houses])

    @cached_property
    def houses_as_points(self) -> Points:
        """The same, for weighing against a town."""
        return Points(self.house_points, np.array(self.towns, dtype=str))

    @cached_property
    def setback_km(self) -> float:
        """How far from the street its houses may stand."""
        if not self.ways or len(self.houses) < _FEWEST_FOR_SETBACK:
            return RADIUS.street_km
        km = np.quantile(self.nearest(self.house_points)[0], _SETBACK_SHARE)
        return max(float(steady(km)), RADIUS.street_km / 2)

    def town_at(self, row: int) -> str:
        """Return the town that the nearest house gives, if one stands near this point."""
        km = distances(self.house_points, self.points.space[row])
        km[[not house.town for house in self.houses]] = np.inf
        return self.houses[least(km)].town if (steady(km) < _STREET_GAP_KM).any() else ""

    @cached_property
    def _lines(self) -> list[Floats]:
        """Without ways, the street is taken to run from house to house."""
        if self.ways:
            return [way.line for way in self.ways]
        return [self.house_points[np.argsort([h.value or 0 for h in self.houses], kind="stable")]]

    @cached_property
    def length_km(self) -> float:
        """The length of all its ways together."""
        return sum(float(_along(line)[-1]) for line in self._lines)

    @cached_property
    def _step_km(self) -> float:
        return max(_FINE_STEP_KM, self.length_km / _MOST_FINE_POINTS)

    @cached_property
    def _sampled(self) -> list[Floats]:
        return [_resampled(line, self._step_km) for line in self._lines]

    @cached_property
    def points(self) -> Points:
        """Points spread evenly along it."""
        return Points(np.concatenate(self._sampled))

    @cached_property
    def tree(self) -> KDTree:
        """The same points, for measuring to."""
        return KDTree(self.points.space)

    @cached_property
    def headings(self) -> Floats:
        """For each point, a unit vector in the direction in which its way is drawn."""
        steps = np.concatenate([np.gradient(line, axis=0) for line in self._sampled])
        return np.asarray(steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9))

    @cached_property
    def chainage(self) -> Floats:
        """For each point, the km along the street from one of its ends."""
        space = self.points.space
        pairs = self.tree.query_pairs(max(_ACROSS_KM, 2 * self._step_km), output_type="ndarray")
        pairs = np.concatenate([pairs, _bridges(space, _components(pairs, len(space)))])
        km = np.linalg.norm(space[pairs[:, 0]] - space[pairs[:, 1]], axis=1) + 1e-9
        graph = coo_array((km, tuple(pairs.T)), shape=(len(space), len(space))).tocsr()
        end = least(-dijkstra(graph, directed=False, indices=[0])[0])
        return steady(dijkstra(graph, directed=False, indices=[end])[0])

    def nearest(self, space: Floats) -> tuple[Floats, Ints]:
        """Return the km from each of some points to the street, and the street's nearest point."""
        km, rows = map(np.asarray, self.tree.query(space, k=2))
        tied = km[:, 1] - km[:, 0] < 1e-6  # where two ways meet
        return km[:, 0], np.where(tied, rows.min(axis=1), rows[:, 0])


class Namesakes:
    """Everything on the map that one street name leads to.

    With `other_name`, these are the ways that have it as an alternative or former name.
    """

    def __init__(self, index: Index, filed: str, other_name: bool) -> None:
        self._index = index
        self._links = [
            link for link in index.linked("street", filed) if bool(link[1]) == other_name
        ]
        self._other_name = other_name

    def __bool__(self) -> bool:
        return bool(self._links)

    @cached_property
    def _ways(self) -> list[Way]:
        rows = []
        for street, way in self._links:
            column, value = ("rowid", way) if way else ("street", street)
            query = f"SELECT label, one_way, line FROM ways WHERE {column} = ?"
            rows += self._index.execute(query, (value,)).fetchall()
        return [
            Way(label, one_way, from_units(np.frombuffer(line, np.int32)))
            for label, one_way, line in dict.fromkeys(rows)  # maps may overlap
        ]

    @cached_property
    def houses(self) -> list[House]:
        """The houses, from south to north."""
        found = {
            House(*row)
            for street in {street for street, _ in self._links}
            for row in self._index.execute(
                f"SELECT {', '.join(House._fields)} FROM houses WHERE street = ?", (street,)
            )
        }
        houses = sorted(found, key=lambda h: (h.lat, h.lon, h.number, h.label, h.town, h.postcode))
        if houses and self._other_name:
            km, _ = Street(self._ways, []).nearest(from_units([(h.lat, h.lon) for h in houses]))
            houses = [house for house, near in zip(houses, km < _BESIDE_KM, strict=True) if near]
        return houses

    @cached_property
    def house_points(self) -> Points:
        """Where the houses are, and which town each gives."""
        towns = np.array([self._index.filed_as(house.town) for house in self.houses], dtype=str)
        return Points(from_units([(house.lat, house.lon) for house in self.houses]), towns)

    @cached_property
    def by_number(self) -> dict[str, list[int]]:
        """The houses that answer to each number."""
        found = defaultdict(list)
        for row, house in enumerate(self.houses):
            for number in house_numbers(house.number, self._index.lexicon):
                found[number].append(row)
        return dict(found)

    @cached_property
    def _coarse(self) -> tuple[Points, Ints, Ints]:
        """Return a few points on each way and then the houses; each one's owner; and its street."""
        pieces = [_resampled(way.line, _COARSE_STEP_KM) for way in self._ways]
        pieces += list(self.house_points.space[:, None])
        space = np.concatenate(pieces)
        owners = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])
        is_on_way = owners < len(self._ways)
        is_stray = KDTree(space[is_on_way]).query(space)[0] > _STRAY_KM
        labels = np.zeros(len(space), dtype=np.int64)
        labels[~is_stray] = _clusters(space[~is_stray])
        labels[is_stray] = _clusters(space[is_stray]) + labels.max() + bool(self._ways)
        return Points(space), owners, labels

    @property
    def coarse_points(self) -> Points:
        """A few points of every street, enough to tell which town each is in."""
        return self._coarse[0]

    @property
    def street_of_point(self) -> Ints:
        """The place in `streets` of each of the `coarse_points`."""
        return self._coarse[2]

    @property
    def street_of_house(self) -> Ints:
        """The place in `streets` of each house."""
        return self.street_of_point[len(self.street_of_point) - len(self.houses) :]

    @cached_property
    def streets(self) -> list[Street]:
        """The separate streets of this name."""
        _, owners, labels = self._coarse
        streets = [Street([], []) for _ in range(labels.max() + 1)]
        _, first = np.unique(owners, return_index=True)
        for owner, label in enumerate(labels[first].tolist()):
            if owner < len(self._ways):
                streets[label].ways.append(self._ways[owner])
            else:
                house = self.houses[owner - len(self._ways)]
                streets[label].houses.append(house)
                streets[label].towns.append(self._index.filed_as(house.town))
        return streets


def _along(line: Floats) -> Floats:
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def _resampled(line: Floats, step_km: float) -> Floats:
    """Return evenly spaced points on a line, at most a step apart, with its ends and middle."""
    along = _along(line)
    steps = 2 * max(1, int(np.ceil(steady(along[-1] / step_km / 2))))
    at = np.linspace(0, along[-1], steps + 1)
    return np.stack([np.interp(at, along, axis) for axis in line.T], axis=1)


def _clusters(space: Floats) -> Ints:
    """Label the groups of points. Thousands of houses make millions of pairs, so join cells."""
    if not len(space):
        return np.zeros(0, dtype=np.int64)
    cells = np.round(space / _COARSE_STEP_KM)
    _, first, cell = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    pairs = KDTree(space[first]).query_pairs(_STREET_GAP_KM, output_type="ndarray")
    return _components(pairs, len(first))[cell.ravel()]


def _components(pairs: Ints, size: int) -> Ints:
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _bridges(space: Floats, pieces: Ints) -> Ints:
    """Join the pieces of a street across their shortest gaps, as Prim's algorithm would."""
    joined, bridges = pieces == 0, []
    while not joined.all():
        inside, outside = np.flatnonzero(joined), np.flatnonzero(~joined)
        far = outside[least(np.asarray(KDTree(space[inside]).query(space[outside])[0]))]
        bridges.append((inside[least(distances(space[inside], space[far]))], far))
        joined |= pieces == pieces[far]
    return np.array(bridges, dtype=np.int64).reshape(-1, 2)
