"""Turn coastlines into the sea. OpenStreetMap draws a coast with the land on its left."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import LineString, Polygon

from ..network.arrays import Floats
from .objects import Shapes

#: How far beside the coast its two sides are probed, in degrees: about a centimetre.
_BESIDE = 1e-7
#: A piece of the map is sea if this share of the coast around it says so. A broken coast lets
#: land and sea run together, and it misleads less to show sea as land than land as sea.
_AGREEMENT = 0.9


def sea(coast: Shapes, frame: Polygon, covered: Polygon | None) -> Shapes:
    """Return the polygons of sea within a frame.

    An extract's coast stops where the extract does. The sea then ends at the box that is `covered`
    by the map, and each loose end is carried straight on to the next one or to the frame.
    """
    chains = _chains(coast, frame)
    if covered is not None and covered.intersects(frame) and not shapely.is_closed(chains).all():
        frame = shapely.box(*covered.intersection(frame).bounds)
        chains = _chains(coast, frame)
    if not len(chains):
        return np.array([], object)
    edges = shapely.union_all([*chains, *_closures(chains, frame), frame.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    wet, dry = (_coast_along(faces, chains, side) for side in (1, -1))
    found: Shapes = faces[wet > _AGREEMENT * (wet + dry)]
    return found


def _chains(coast: Shapes, frame: Polygon) -> Shapes:
    """Join the ways end to end within the frame, each in its own direction."""
    parts = shapely.get_parts(shapely.clip_by_rect(coast, *frame.bounds))
    merged = shapely.line_merge(shapely.MultiLineString(list(parts)), directed=True)
    return shapely.get_parts(merged)


def _closures(chains: Shapes, frame: Polygon) -> Iterator[LineString]:
    """Bridge each gap in the coast, and run the other loose ends out through the frame."""
    loose = chains[~shapely.is_closed(chains)]
    if not len(loose):
        return
    starts, ends = (shapely.get_coordinates(shapely.get_point(loose, at)) for at in (0, -1))
    found = KDTree(starts).query(ends)
    gaps, nearest = np.asarray(found[0], np.float64), np.asarray(found[1], np.int64)
    free = set(range(len(loose)))
    for chain in np.argsort(gaps, kind="stable"):
        end, start = ends[chain], starts[nearest[chain]]
        ways_out = _way_out(end, frame), _way_out(start, frame)
        widest_gap = min(loose[chain].length / 2, *(way.length for way in ways_out))
        if nearest[chain] in free and gaps[chain] < widest_gap:
            free.remove(nearest[chain])
            yield LineString([end, start])
        else:
            yield ways_out[0]
    yield from (_way_out(starts[chain], frame) for chain in sorted(free))


def _way_out(point: Floats, frame: Polygon) -> LineString:
    (x, y), (west, south, east, north) = point.tolist(), frame.bounds
    exits = [(west - _BESIDE, y), (east + _BESIDE, y), (x, south - _BESIDE), (x, north + _BESIDE)]
    return min((LineString([(x, y), out]) for out in exits), key=lambda way: way.length)


def _coast_along(faces: Shapes, chains: Shapes, side: int) -> Floats:
    """Measure the coast that has each face on its right (1) or on its left (-1)."""
    points, chain = shapely.get_coordinates(chains, return_index=True)
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    real = (chain[1:] == chain[:-1]) & (lengths > 0)
    right = steps[real, ::-1] * [1, -1] / lengths[real, None]
    probes = shapely.points((points[:-1] + steps / 2)[real] + side * _BESIDE * right)
    face, probe = shapely.STRtree(probes).query(faces, predicate="contains")
    return np.bincount(face, lengths[real][probe], len(faces)).astype(np.float64)
