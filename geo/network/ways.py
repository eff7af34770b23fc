"""Cut ways, from any source, into the edges of a network."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...config.profile import Profile
from . import earth, surroundings
from .access import Access
from .arrays import Bools, Floats, Ints, firsts, owners, ranges
from .roads import PER_DEGREE, Roads
from .rules import MINOR_RANK, RoadRule, rank_of

#: The longitude of a node that a way cites and the map lacks.
ABSENT = np.iinfo(np.int32).max
#: A stated time or speed that comes to less is taken as this.
SLOWEST_KMH = 0.1

_POINTS_AT_ONCE = 500_000


class Ways(NamedTuple):
    """Chains of nodes. Ways meet where they share a node.

    Attributes:
        rule: Each way's index in `rules`.
        points: The position of each item of `nodes`, as in `Roads`.
        barriers: The nodes that are not open to all traffic.
        length_m: Each way's length where the source states one, else NaN.
        corners: Those of the whole map, where the ways may be only a part of it.
    """

    ids: Ints
    rule: Ints
    rules: Sequence[RoadRule]
    first_node: Ints
    nodes: Ints
    points: Ints
    barriers: Mapping[int, Access]
    length_m: Floats | None = None
    from_openstreetmap: bool = True
    corners: Ints | None = None


def corners_of(points: Ints) -> Ints:
    """Return the least and the greatest longitude and latitude, as two points."""
    lon, lat = points.T
    columns = [column[lon != ABSENT] for column in (lon, lat)]
    return np.array([(one.min(), one.max()) if len(one) else (0, 0) for one in columns]).T


def build_roads(ways: Ways, profile: Profile) -> Roads:
    """Cut the ways at junctions and barriers, and leave gaps where nodes are absent."""
    way_of = owners(ways.first_node)
    starts, ends = _edge_ends(ways, way_of)
    way, first_point = way_of[starts], firsts(ends + 1 - starts)
    points = ways.points[ranges(starts, ends + 1)[1]].astype(np.int32)
    along_m = _along_m(points, first_point)

    length_m = along_m[first_point[1:] - 1] - along_m[first_point[:-1]]
    if ways.length_m is not None:
        stated, way_m = ways.length_m[way], np.bincount(way, length_m)[way]
        share = np.divide(length_m, way_m, out=np.ones_like(way_m), where=way_m > 0)
        length_m = np.where(np.isnan(stated), length_m, share * stated)

    columns = RoadRule._make(np.array(column) for column in zip(*ways.rules, strict=True))
    highway_names, highway = np.unique(columns.highway, return_inverse=True)
    rule = ways.rule[way]
    kmh, duration_s = np.asarray(columns.kmh)[rule], np.asarray(columns.duration_s)[rule]
    timed = duration_s > 0
    # Joined maps may each hold a part of one crossing, under the same id.
    _, crossing = np.unique(ways.ids[way[timed]], return_inverse=True)
    crossing_m = np.bincount(crossing, length_m[timed])[crossing]
    kmh[timed] = np.maximum(3.6 * crossing_m / duration_s[timed], SLOWEST_KMH)[:, None]
    cap_kmh = np.asarray(columns.cap_kmh, float)[rule]
    cap_kmh[timed] = kmh[timed]
    row_of = {name: row for row, name in enumerate([*profile.typical_kmh, ""])}
    class_kmh = np.minimum(list(profile.typical_kmh.values()), profile.top_speed_kmh)
    is_street = np.array([rank_of(name) < MINOR_RANK for name in highway_names.tolist()])[highway]
    is_street |= np.isin(columns.speed_class, ("service", "alley"))
    corners = corners_of(ways.points) if ways.corners is None else ways.corners

    end_ids = np.column_stack([ways.nodes[starts], ways.nodes[ends]]).ravel()
    access = np.asarray(columns.access, dtype=np.int8)[rule]
    passage = _passage(end_ids, np.repeat(rule, 2), ways)
    node_id, tail = _number_nodes(end_ids, passage == Access.CLOSED)
    # An edge that ends at a private gate serves only what lies along it or behind the gate.
    gates = np.where(passage == Access.CLOSED, np.int8(Access.OPEN), passage).reshape(-1, 2)
    access = np.minimum(access, np.minimum(gates[:, :1], gates[:, 1:]))
    return Roads(
        node_id=node_id,
        tail=tail,
        access=access.ravel(),
        kmh=kmh.ravel(),
        cap_kmh=cap_kmh.ravel(),
        way_id=ways.ids[way],
        highway=highway.astype(np.int32)[rule],
        speed_class=np.array([row_of[one.speed_class] for one in ways.rules], np.int16)[rule],
        surroundings=surroundings.classify(points, along_m, first_point, is_street[rule], corners),
        toll=np.asarray(columns.toll)[rule],
        tunnel=np.asarray(columns.tunnel)[rule],
        bridge=np.asarray(columns.bridge)[rule],
        motorway=np.asarray(columns.motorway)[rule],
        untagged_ferry=np.asarray(columns.untagged_ferry)[rule],
        area_factor=np.ones(len(length_m), np.float32),
        length_m=length_m,
        first_point=first_point,
        points=points,
        along_m=along_m,
        first_banned=firsts([]),
        banned=np.empty(0, np.int64),
        highway_names=highway_names,
        class_kmh=np.pad(class_kmh, [(0, 1), (0, 0)], constant_values=np.inf),
        class_names=np.array(list(profile.typical_kmh)),
        trip_minutes=np.array(float(profile.trip_minutes)),
        default_speeds=np.array(profile.speeds),
        from_openstreetmap=np.array(ways.from_openstreetmap),
        is_partial=np.array(False),
        top_kmh=np.array(kmh.max(initial=0)),
    )


def _edge_ends(ways: Ways, way_of: Ints) -> tuple[Ints, Ints]:
    """Return where in `ways.nodes` each edge starts and ends."""
    present = ways.points[:, 0] != ABSENT
    joined = (way_of[1:] == way_of[:-1]) & present[1:] & present[:-1]
    has_next, has_previous = np.append(joined, False), np.append(False, joined)
    _, node, uses = np.unique(ways.nodes, return_inverse=True, return_counts=True)
    cut = (uses[node] > 1) | ~has_next | ~has_previous | np.isin(ways.nodes, list(ways.barriers))
    starts, ends = np.flatnonzero(cut & has_next), np.flatnonzero(cut & has_previous)
    # A node that is cited twice in a row would make a loop of no length to turn round on.
    real = (ends > starts + 1) | (node[starts] != node[ends])
    return starts[real], ends[real]


def _along_m(points: Ints, first_point: Ints) -> Floats:
    steps = np.zeros(len(points))
    for start in range(0, len(points), _POINTS_AT_ONCE):
        in_space = earth.in_space(points[start : start + _POINTS_AT_ONCE + 1] / PER_DEGREE)
        steps[start + 1 : start + len(in_space)] = earth.over_ground_m(np.diff(in_space, axis=0))
    steps[first_point[:-1]] = 0
    return np.cumsum(steps)


def _passage(end_ids: Ints, rule: Ints, ways: Ways) -> Ints:
    """Return the `Access` that barriers leave at each end of an edge.

    A gate is often mapped on the junction where its lane leaves the street. So where a greater
    road runs through the node and a lesser one joins it, the barrier bars only the lesser.
    """
    passage = np.full(len(end_ids), Access.OPEN, np.int8)
    ends = np.flatnonzero(np.isin(end_ids, list(ways.barriers)))
    nodes, node = np.unique(end_ids[ends], return_inverse=True)
    passage[ends] = np.array([ways.barriers[one] for one in nodes.tolist()], np.int8)[node]
    rules = [ways.rules[number] for number in rule[ends].tolist()]
    rank = np.array(
        [rank_of(one.highway) if Access.OPEN in one.access else MINOR_RANK + 1 for one in rules]
    )
    lowest = np.zeros(len(nodes))
    np.maximum.at(lowest, node, rank)
    is_greater = rank < lowest[node]
    runs_through = np.bincount(node, is_greater) >= 2
    passage[ends[is_greater & runs_through[node]]] = Access.OPEN
    return passage


def _number_nodes(end_ids: Ints, blocked: Bools) -> tuple[Ints, Ints]:
    """Number the ends of edges. Each end at a closed barrier becomes a dead end of its own."""
    tail = np.empty(len(end_ids), np.int32)
    node_id, tail[~blocked] = np.unique(end_ids[~blocked], return_inverse=True)
    tail[blocked] = len(node_id) + np.arange(blocked.sum())
    return np.concatenate([node_id, end_ids[blocked]]), tail
