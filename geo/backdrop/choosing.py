"""Choose, among all that a map holds, what helps a reader at one scale."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Polygon

from ..network.arrays import Floats
from .objects import PLACE_KINDS, Detail, Objects, Shapes
from .sea import sea

#: What, its name, its rank from 1 (the greatest), and its shape.
Feature = tuple[str, str, int, shapely.Geometry]

# Lengths are shares of the view's longer side.
_FINEST = 1 / 8000
_SMALLEST_LAKE = 1 / 500
_SHORTEST_RIVER = 1 / 12
_LONGEST_BORDERS = 40
_SUBURBS = 1 / 100
_MOST_LAKES = 1500
_MOST_RIVERS = 60
_MOST_PLACES = 500
_MOST_BORDER_RANKS = 3
#: Countries, states and provinces have an `admin_level` of at most this.
_PROVINCE = 4


class View:
    """The part of the earth that a map shows, and the wider frame in which a reader may pan.

    `east` runs past 180 in a view across the antimeridian, and so do the shapes.
    """

    def __init__(self, west: float, south: float, east: float, north: float) -> None:
        self.box = shapely.box(west, south, east, north)
        stretch = max(np.cos(np.radians((south + north) / 2)), 0.01)
        self.span = float(max(north - south, (east - west) * stretch))
        room = min(self.span / stretch, 90)
        self.frame = shapely.box(
            west - room, max(south - self.span, -85), east + room, min(north + self.span, 85)
        )
        self.straddles = east > 180

    @property
    def detail(self) -> Detail:
        """A country, a county or a town."""
        return (
            Detail(6, 40) if self.span > 3 else Detail(8, 8) if self.span > 0.3 else Detail(11, 0)
        )

    def unwrapped(self, shapes: Shapes) -> Shapes:
        """Give shapes the view's longitudes."""

        def eastwards(points: NDArray[np.float64]) -> NDArray[np.float64]:
            return np.column_stack([points[:, 0] % 360, points[:, 1]])

        return shapely.transform(shapes, eastwards) if self.straddles else shapes

    def fitted(self, shapes: Shapes) -> Shapes:
        """Cut shapes to the frame and into single parts, without detail too fine to see."""
        near = shapes[shapely.intersects(shapely.envelope(shapes), self.frame)]
        simple = shapely.simplify(near, self.span * _FINEST)
        parts = shapely.get_parts(shapely.intersection(shapely.make_valid(simple), self.frame))
        parts = shapely.get_parts(parts)
        dimension = shapely.get_dimensions(near).max(initial=0)
        kept: Shapes = parts[
            (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
        ]
        return kept


def choose(objects: Objects, view: View) -> list[Feature]:
    """Return all that is worth drawing in a view."""
    coast = view.unwrapped(objects.shapes(objects.coast))
    covered = None
    if all(objects.boxes):
        covered = shapely.box(*shapely.total_bounds(view.unwrapped(np.array(objects.boxes))))
    plain = {
        "sea": view.fitted(sea(coast, view.frame, covered)),
        "coast": view.fitted(_joined(coast)),
        "lake": _lakes(objects, view),
        "river": _rivers(objects, view),
        "land": _land(objects, view),
    }
    shapes = [(kind, "", 1, shape) for kind, own in plain.items() for shape in own]
    return [*shapes, *_borders(objects, view), *_places(objects, view)]


def _lakes(objects: Objects, view: View) -> Shapes:
    lakes = view.fitted(_areas(list(objects.lakes.values()), objects, view))
    return _greatest(lakes, shapely.area(lakes), (view.span * _SMALLEST_LAKE) ** 2, _MOST_LAKES)


def _rivers(objects: Objects, view: View) -> Shapes:
    rivers = view.fitted(_joined(view.unwrapped(objects.shapes(objects.rivers))))
    return _greatest(rivers, shapely.length(rivers), view.span * _SHORTEST_RIVER, _MOST_RIVERS)


def _land(objects: Objects, view: View) -> Shapes:
    """The countries and provinces that the map holds whole. It knows little of what lies beyond."""
    outlines = [ways for level, ways in objects.territories.values() if level <= _PROVINCE]
    areas = shapely.make_valid(_areas(outlines, objects, view))
    parts = shapely.get_parts(shapely.union_all(areas))
    # Neighbours that were drawn apart leave slivers between them, so holes are filled.
    rings = shapely.get_exterior_ring(parts[shapely.get_dimensions(parts) == 2])
    return view.fitted(shapely.get_parts(shapely.union_all(shapely.polygons(rings))))


def _borders(objects: Objects, view: View) -> list[Feature]:
    """Take the levels from the country down, until their lines would fill the view."""
    found: list[Feature] = []
    length, ranks = 0.0, 0
    for level in sorted(set(objects.borders.values())):
        ways = {way for way, own in objects.borders.items() if own == level} - objects.undrawn
        lines = view.fitted(_joined(view.unwrapped(objects.shapes(ways))))
        seen = shapely.length(shapely.intersection(lines, view.box)).sum()
        length += seen
        if ranks == _MOST_BORDER_RANKS or (ranks and length > _LONGEST_BORDERS * view.span):
            break
        ranks += bool(seen)
        found += [("border", "", level, line) for line in lines]
    return found


def _places(objects: Objects, view: View) -> list[Feature]:
    """Rank places by kind, then by population, then by how many other places crowd around them."""
    places = sorted(objects.places.values())
    lon_lat = np.array([(place.lon, place.lat) for place in places]).reshape(-1, 2)
    points = view.unwrapped(np.asarray(shapely.points(lon_lat)))
    crowds = KDTree(lon_lat).query_ball_point(lon_lat, view.span * _SUBURBS, return_length=True)
    kinds = [PLACE_KINDS.index(place.kind) for place in places]
    order = np.lexsort(np.array([-np.ravel(crowds), [-p.population for p in places], kinds]))
    near = shapely.intersects(points, view.box.buffer(view.span / 5, join_style="mitre"))
    return [
        (places[row].kind, places[row].name, rank, points[row])
        for rank, row in enumerate(order[near[order]][:_MOST_PLACES].tolist(), 1)
    ]


def _areas(outlines: Sequence[list[int]], objects: Objects, view: View) -> Shapes:
    """Close each set of ways into polygons. Those that the map's edge has cut give none."""
    lines = [shapely.MultiLineString(list(objects.shapes(set(ways)))) for ways in outlines]
    rings = view.unwrapped(np.array(lines, object))
    near = rings[shapely.intersects(shapely.envelope(rings), view.frame)]
    areas: Shapes = shapely.build_area(near)
    return np.array([area for area in areas if isinstance(area, Polygon | shapely.MultiPolygon)])


def _joined(lines: Shapes) -> Shapes:
    return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines))))


def _greatest(shapes: Shapes, sizes: Floats, least: float, most: int) -> Shapes:
    order = np.argsort(-sizes, kind="stable")[:most]
    return shapes[order[sizes[order] >= least]]
