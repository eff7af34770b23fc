"""Read the roads of OpenStreetMap files, in memory that grows with the roads alone.

The first pass takes the ways that the vehicle may use, and the second the nodes that those cite.
Ids are the same in every extract, so several files join wherever they share a node.
"""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....config.errors import InputError
from ....config.messages import counted, listed, log
from ....config.profile import Profile
from .. import earth
from ..access import Access
from ..area import Area
from ..arrays import Ints, owners, release_memory
from ..restrictions import Restriction, banned_sequences
from ..roads import PER_DEGREE, Roads
from ..rules import RoadRule
from ..ways import ABSENT, Ways, build_roads, corners_of
from . import pbf
from .osm_objects import Picker
from .osm_packing import blaming, read_packed
from .pbf_file import Blob, blobs
from .way_batches import WayBatch, joined, without_repeats

#: If an area holds more than this share of a map's roads, the rest is kept as well.
_MOST_OF_A_MAP = 0.7
#: A node that two maps place farther apart is likely two nodes. Fewer than these prove nothing.
_MOVED_M, _FEW_NODES = 500, 20


class _Nodes(NamedTuple):
    """The nodes that the usable ways cite, in the order of their ids."""

    ids: Ints
    points: Ints
    barriers: dict[int, Access]

    def placed(self, batch: WayBatch) -> WayBatch:
        return batch._replace(points=self.points.take(np.searchsorted(self.ids, batch.nodes), 0))


def read_osm(formats: Mapping[Path, str], profile: Profile, area: Area | None) -> Roads | None:
    """Join files, each with osmium's name for its format. Return None if no way is usable.

    With an `area`, the ways that lie wholly outside it may be left out.
    """
    found = read_packed(formats, partial(_read_objects, profile=profile))
    if found is None:
        return None
    rules, batches, restrictions, nodes = found
    del found

    inside, top_kmh = [], 0.0
    if area is not None:
        inside = _touching(batches, nodes, area)
        top_kmh = max(_top_kmh(batch, nodes, rules) for batch in batches)
    is_partial = 0 < _size(inside) < _MOST_OF_A_MAP * _size(batches)
    ways = without_repeats(joined([*map(nodes.placed, inside if is_partial else batches)]))
    barriers, corners = nodes.barriers, corners_of(nodes.points)
    del batches, inside, nodes
    release_memory()
    assert ways.points is not None
    if cut := len(np.unique(owners(ways.first_node)[ways.points[:, 0] == ABSENT])):
        names = listed([path.name for path in formats])
        log.info(f"{names}: split {counted(cut, 'road')} where nodes are not in the map.")
    chains = Ways(ways.ids, ways.rule, rules, ways.first_node, ways.nodes, ways.points, barriers)
    roads = build_roads(chains._replace(corners=corners), profile)
    roads = roads._replace(
        is_partial=np.array(is_partial), top_kmh=np.maximum(roads.top_kmh, top_kmh)
    )
    return roads.banning(banned_sequences(roads, restrictions))


def _read_objects(
    packed: Mapping[Path, Path], profile: Profile
) -> tuple[list[RoadRule], list[WayBatch], list[Restriction], _Nodes] | None:
    """Make both passes over the PBF file that stands for each map."""
    picker = Picker(profile)
    batches: list[WayBatch] = []
    restrictions: list[Restriction] = []
    with_nodes: dict[Path, list[Blob]] = {path: [] for path in packed}
    for path, file in packed.items():
        with blaming(path):
            for found in pbf.each_block(picker.ways_and_restrictions, blobs(file)):
                batches += [batch for batch in found.ways if len(batch.ids)]
                restrictions += found.restrictions
                with_nodes[path] += found.with_nodes
    if not batches:
        return None
    return picker.rules, batches, restrictions, _read_nodes(batches, with_nodes, picker)


def _read_nodes(
    batches: list[WayBatch], with_nodes: dict[Path, list[Blob]], picker: Picker
) -> _Nodes:
    wanted = np.concatenate([batch.nodes for batch in batches])
    wanted.sort()
    wanted = wanted[np.append(True, wanted[1:] != wanted[:-1])]
    points = np.full((len(wanted), 2), ABSENT, np.int32)
    for batch in batches:
        if batch.points is not None:
            is_placed = batch.points[:, 0] != ABSENT
            points[np.searchsorted(wanted, batch.nodes[is_placed])] = batch.points[is_placed]
    barriers: dict[int, Access] = {}
    for number, (path, blocks) in enumerate(with_nodes.items()):
        earlier = points.copy() if number else None
        with blaming(path):
            for some in pbf.each_block(partial(picker.nodes, wanted=wanted, points=points), blocks):
                barriers |= some
        if earlier is not None:
            _require_same_nodes(path, wanted, earlier, points)
    return _Nodes(wanted, points, barriers)


def _require_same_nodes(path: Path, ids: Ints, earlier: Ints, points: Ints) -> None:
    """Refuse a map whose ids are its own invention: its roads would be tied to far-off nodes."""
    moved = np.flatnonzero((earlier[:, 0] != ABSENT) & (earlier != points).any(axis=1))
    far = moved[
        earth.distance_m(earlier[moved] / PER_DEGREE, points[moved] / PER_DEGREE) > _MOVED_M
    ]
    # Between two days' extracts some nodes do move far, but more of them move a little.
    if 2 * len(far) > len(moved) and len(far) >= min(_FEW_NODES, len(ids) / 10):
        raise InputError(
            f"{path.name}: cannot be joined to the other maps, which use the same ids for other "
            f"places, such as node {ids[far[0]]}.\nJoin extracts of OpenStreetMap, or give this "
            "map ids of its own with `osmium renumber --start-id`.",
            file=path,
            key="roads",
        )


def _top_kmh(batch: WayBatch, nodes: _Nodes, rules: list[RoadRule]) -> float:
    """Return the highest speed on any of the ways, even on a ferry with too short a duration."""
    numbers = np.unique(batch.rule).tolist()
    speeds = [max(rules[number].kmh) for number in numbers]
    for way in np.argwhere(np.isin(batch.rule, [n for n in numbers if rules[n].duration_s])):
        points = np.asarray(nodes.placed(batch.take(way)).points)
        line = points[points[:, 0] != ABSENT] / PER_DEGREE
        metres = float(earth.distance_m(line[:-1], line[1:]).sum())
        speeds.append(3.6 * metres / rules[batch.rule[way[0]]].duration_s)
    return float(max(speeds))


def _touching(batches: list[WayBatch], nodes: _Nodes, area: Area) -> list[WayBatch]:
    """Drop the ways that lie wholly beyond one edge of the area, as Cohen and Sutherland do.

    A long way may cross the area with no node inside it.
    """
    west, south, east, north = (round(edge * PER_DEGREE) for edge in area)
    lon, lat = nodes.points.T
    beyond = np.zeros(len(lon), np.uint8)
    for bit, is_beyond in enumerate((lon < west, lon > east, lat < south, lat > north)):
        beyond |= (is_beyond | (lon == ABSENT)).view(np.uint8) << bit
    kept = []
    for batch in batches:
        cited = beyond[np.searchsorted(nodes.ids, batch.nodes)]
        shared = np.bitwise_and.reduceat(cited, batch.first_node[:-1])
        kept.append(batch.take(np.flatnonzero(shared == 0)))
    return kept


def _size(batches: list[WayBatch]) -> int:
    return sum(len(batch.nodes) for batch in batches)
