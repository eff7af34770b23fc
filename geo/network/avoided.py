"""Close or slow the roads within polygons. Edges are cut where they cross a border."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ...config.messages import log
from . import earth
from .arrays import Floats, Ints, firsts, owners
from .roads import PER_DEGREE, Roads

#: Areas shrink by this many degrees, about 5 cm, so that a road along the border stays outside.
_BORDER = 5e-7
#: No edge is cut this near its end, or another cut.
_LEAST_PIECE_M = 0.02
_BY_EDGE = (
    *("way_id", "highway", "speed_class", "surroundings"),
    *("toll", "tunnel", "bridge", "motorway", "untagged_ferry"),
)
_BY_LINK = ("access", "kmh", "cap_kmh")


class AvoidedAreas(NamedTuple):
    """Polygons in WGS 84, each with its speed factor or `CLOSED`."""

    #: What to call them in a message.
    name: str
    polygons: Any
    factors: Floats

    @property
    def content(self) -> bytes:
        """What tells these areas from others."""
        return self.name.encode() + b"".join(shapely.to_wkb(self.polygons)) + self.factors.tobytes()


def avoiding(roads: Roads, areas: AvoidedAreas) -> Roads:
    """Return the roads with an `area_factor`. Where areas overlap, the least factor holds."""
    factors = np.unique(areas.factors)[::-1]
    shapes = [_joined(areas.polygons[areas.factors == factor]) for factor in factors]
    roads = _cut(roads, _crossings(roads, shapes))
    begins, ends = _extents(roads)
    middles = _points_at(roads, (begins + ends) / 2)[1] / PER_DEGREE
    area_factor, is_inside = np.ones(len(middles)), np.zeros(len(middles), bool)
    for factor, shape in zip(factors, shapes, strict=True):
        inside = shapely.contains_xy(shape, *middles.T)
        area_factor[inside], is_inside[inside] = factor, True
    if not is_inside.any():
        log.warning(
            f"{areas.name}: no road around the sites lies in these areas, so they change nothing. "
            "Check their position and their coordinate system."
        )
    return roads._replace(area_factor=area_factor)


def _joined(polygons: Any) -> Any:
    shape = shapely.union_all(shapely.make_valid(polygons)).buffer(-_BORDER, join_style="mitre")
    shapely.prepare(shape)
    return shape


def _extents(roads: Roads) -> tuple[Floats, Floats]:
    """Return where each edge begins and ends, on the scale of `along_m`."""
    return roads.along_m[roads.first_point[:-1]], roads.along_m[roads.first_point[1:] - 1]


def _points_at(roads: Roads, along_m: Floats) -> tuple[Ints, Ints]:
    """Return the point after each place along the roads, and the place's own position."""
    after = np.clip(np.searchsorted(roads.along_m, along_m), 1, len(roads.along_m) - 1)
    start_m, span_m = roads.along_m[after - 1], roads.along_m[after] - roads.along_m[after - 1]
    share = np.divide(along_m - start_m, span_m, out=np.zeros(len(after)), where=span_m > 0)
    start = roads.lon_lat(after - 1)
    place = earth.wrapped(start + share[:, None] * earth.wrapped(roads.lon_lat(after) - start))
    return after, np.rint(place * PER_DEGREE).astype(np.int32)


def _crossings(roads: Roads, shapes: list[Any]) -> Floats:
    """Return the places along the roads at which they cross a border, in order."""
    start, end = roads.points[:-1], roads.points[1:]
    low, high = np.minimum(start, end), np.maximum(start, end)
    found = [np.empty(0)]
    for shape in shapes:
        bounds = np.array(shape.bounds) * PER_DEGREE
        is_near = ((high >= bounds[:2]) & (low <= bounds[2:])).all(axis=1)
        segment = np.flatnonzero(is_near & (np.diff(roads.along_m) > 0))
        ends = np.stack([roads.lon_lat(segment), roads.lon_lat(segment + 1)], axis=1)
        is_short = np.abs(ends[:, 0, 0] - ends[:, 1, 0]) < 180  # Not across the antimeridian.
        segment, lines = segment[is_short], np.asarray(shapely.linestrings(ends[is_short]))
        border = shape.boundary
        shapely.prepare(border)
        crossing = np.flatnonzero(shapely.intersects(border, lines))
        met = shapely.intersection(lines[crossing], border)
        xy, line = shapely.get_coordinates(met, return_index=True)
        segment, lines = segment[crossing[line]], lines[crossing[line]]
        share = shapely.line_locate_point(lines, shapely.points(xy), normalized=True)
        found.append((1 - share) * roads.along_m[segment] + share * roads.along_m[segment + 1])
    places = np.sort(np.concatenate(found))
    begins, ends = _extents(roads)
    edge = np.minimum(np.searchsorted(ends, places), len(ends) - 1)
    places = places[np.minimum(places - begins[edge], ends[edge] - places) > _LEAST_PIECE_M]
    return places[np.diff(places, prepend=-np.inf) > _LEAST_PIECE_M]


def _cut(roads: Roads, places: Floats) -> Roads:
    """Put a new node at each place. The pieces of an edge follow each other, in its direction."""
    begins, ends = _extents(roads)
    edge = np.searchsorted(ends, places)
    first_piece = firsts(np.bincount(edge, minlength=len(ends)) + 1)
    whole = owners(first_piece)
    after, position = _points_at(roads, places)
    twice = np.repeat(after, 2)  # One piece ends at the point, and the next begins there.
    starts = roads.first_point + 2 * np.searchsorted(after, roads.first_point)
    nodes = len(roads.node_id) + np.arange(len(places))
    columns: dict[str, Any] = {name: getattr(roads, name)[whole] for name in _BY_EDGE}
    columns |= {name: getattr(roads, name).reshape(-1, 2)[whole].ravel() for name in _BY_LINK}
    cut = roads._replace(
        **columns,
        node_id=np.append(roads.node_id, min(roads.node_id.min(), 0) - 1 - np.arange(len(nodes))),
        tail=np.insert(roads.tail, np.repeat(2 * edge + 1, 2), np.repeat(nodes, 2)),
        first_point=np.insert(starts, edge + 1, after + 2 * np.arange(len(places)) + 1),
        points=np.insert(roads.points, twice, np.repeat(position, 2, axis=0), axis=0),
        along_m=np.insert(roads.along_m, twice, np.repeat(places, 2)),
    )
    piece_m, whole_m = np.diff(_extents(cut), axis=0)[0], (ends - begins)[whole]
    share = np.divide(piece_m, whole_m, out=np.ones(len(whole)), where=whole_m > 0)
    cut = cut._replace(length_m=share * roads.length_m[whole])
    return cut.banning({_in_pieces(links, first_piece) for links in roads.banned_sequences()})


def _in_pieces(links: tuple[int, ...], first_piece: Ints) -> tuple[int, ...]:
    """Restate a forbidden sequence, from its first link's last piece to its last link's first."""
    pieces = []
    for link in links:
        edges = range(first_piece[link >> 1], first_piece[(link >> 1) + 1])
        pieces.append([2 * edge + (link & 1) for edge in (reversed(edges) if link & 1 else edges)])
    first, *between, last = pieces
    return first[-1], *(link for part in between for link in part), last[0]
