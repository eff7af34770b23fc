"""Read the roads of OpenStreetMap files, in memory that grows with the roads alone.

The first pass takes the ways that the vehicle may use, and the second the nodes that those cite.
Ids are the same in every extract, so several files join wherever they share a node.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from ....config.errors import InputError
from ....config.files import osmium_scratch, osmium_source, raise_if_full
from ....config.messages import counted, listed, log
from ....config.profile import Profile
from .. import earth
from ..access import Access
from ..area import Area
from ..arrays import Ints, firsts, owners
from ..restrictions import banned_sequences
from ..roads import PER_DEGREE, Roads
from ..rules import Rule
from ..ways import ABSENT, Ways, build_roads
from . import pbf
from .formats import damaged
from .osm_copy import Copy, run_copies
from .osm_objects import Found, Picker, WayBatch

#: If an area holds more than this share of a map's roads, the rest is kept as well.
_MOST_OF_A_MAP = 0.7
#: A node that two maps place farther apart is likely two nodes. Fewer than these prove nothing.
_MOVED_M, _FEW_NODES = 500, 20


def read_osm(formats: Mapping[Path, str], profile: Profile, area: Area | None) -> Roads | None:
    """Join files, each with osmium's name for its format. Return None if no way is usable.

    With an `area`, the ways that lie wholly outside it may be left out.
    """
    picker = Picker(profile)
    with ExitStack() as stack:
        found: dict[Path, list[Found]] = {}
        for path, file_format in formats.items():
            packed = stack.enter_context(_as_pbf(path, file_format))
            with _blaming(path):
                found[path] = list(pbf.each_block(picker.ways_and_restrictions, pbf.blobs(packed)))
        blocks = [block for of_file in found.values() for block in of_file]
        batches = [batch for block in blocks for batch in block.ways if len(batch.ids)]
        if not batches:
            return None
        restrictions = [one for block in blocks for one in block.restrictions]
        with_nodes = {
            path: [blob for block in of_file for blob in block.with_nodes]
            for path, of_file in found.items()
        }
        del found, blocks
        barriers = _locate(batches, with_nodes, picker)

    top_kmh = max(_top_kmh(batch, picker.rules) for batch in batches)
    inside = batches if area is None else [_touching(batch, area) for batch in batches]
    is_partial = 0 < _size(inside) < _MOST_OF_A_MAP * _size(batches)
    ways = _without_repeats(_joined(inside if is_partial else batches))
    del batches, inside
    assert ways.points is not None
    if cut := len(np.unique(owners(ways.first_node)[ways.points[:, 0] == ABSENT])):
        names = listed([path.name for path in formats])
        log.info(f"{names}: split {counted(cut, 'road')} where nodes are not in the map.")
    roads = build_roads(
        Ways(ways.ids, ways.rule, picker.rules, ways.first_node, ways.nodes, ways.points, barriers)
    )
    roads = roads._replace(
        is_partial=np.array(is_partial), top_kmh=np.maximum(roads.top_kmh, top_kmh)
    )
    return roads.banning(banned_sequences(roads, restrictions))


@contextmanager
def _as_pbf(path: Path, file_format: str) -> Iterator[Path]:
    """Yield the file, or a copy that osmium has packed. XML is slow to parse, so do that once."""
    if file_format == "pbf":
        yield path
        return
    with osmium_scratch() as folder, osmium_source(path) as source:
        try:
            run_copies(Copy(source, file_format, folder / "map", "pbf,locations_on_ways=true"))
        except ValueError as error:
            raise_if_full(folder, error)
            raise damaged(path, error) from error
        yield folder / "map"


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except pbf.FAULTS as error:
        reason = error if type(error) is ValueError else "a block cannot be decoded"
        raise damaged(path, reason) from error


def _locate(
    batches: list[WayBatch], with_nodes: dict[Path, list[pbf.Blob]], picker: Picker
) -> dict[int, Access]:
    """Give each batch its points, and return the barriers on its ways."""
    wanted = np.concatenate([batch.nodes for batch in batches])
    wanted.sort()
    wanted = wanted[np.append(True, wanted[1:] != wanted[:-1])]
    points = np.full((len(wanted), 2), ABSENT, np.int32)
    for batch in batches:
        if batch.points is not None:
            is_placed = batch.points[:, 0] != ABSENT
            points[np.searchsorted(wanted, batch.nodes[is_placed])] = batch.points[is_placed]
    barriers: dict[int, Access] = {}
    for number, (path, blobs) in enumerate(with_nodes.items()):
        earlier = points.copy() if number else None
        with _blaming(path):
            for some in pbf.each_block(partial(picker.nodes, wanted=wanted, points=points), blobs):
                barriers |= some
        if earlier is not None:
            _require_same_nodes(path, wanted, earlier, points)
    for number, batch in enumerate(batches):
        batches[number] = batch._replace(points=points[np.searchsorted(wanted, batch.nodes)])
    return barriers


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


def _top_kmh(batch: WayBatch, rules: list[Rule]) -> float:
    """Return the highest speed on any of the ways, even on a ferry with too short a duration."""
    assert batch.points is not None
    numbers = np.unique(batch.rule).tolist()
    speeds = [max(rules[number].kmh) for number in numbers]
    for way in np.flatnonzero(np.isin(batch.rule, [n for n in numbers if rules[n].duration_s])):
        points = batch.points[batch.first_node[way] : batch.first_node[way + 1]]
        line = points[points[:, 0] != ABSENT] / PER_DEGREE
        metres = float(earth.distance_m(line[:-1], line[1:]).sum())
        speeds.append(3.6 * metres / rules[batch.rule[way]].duration_s)
    return float(max(speeds))


def _touching(batch: WayBatch, area: Area) -> WayBatch:
    """Keep the ways whose own boxes overlap the area. A long one may cross with no node inside."""
    assert batch.points is not None
    starts, is_absent = batch.first_node[:-1], batch.points[:, :1] == ABSENT
    low = np.minimum.reduceat(np.where(is_absent, ABSENT, batch.points), starts) / PER_DEGREE
    high = np.maximum.reduceat(np.where(is_absent, -ABSENT, batch.points), starts) / PER_DEGREE
    return batch.take(np.flatnonzero(((low <= area[2:]) & (high >= area[:2])).all(axis=1)))


def _size(batches: list[WayBatch]) -> int:
    return sum(len(batch.nodes) for batch in batches)


def _joined(batches: list[WayBatch]) -> WayBatch:
    ids, rule, first_nodes, nodes, points = zip(*batches, strict=True)
    first = firsts(np.concatenate([np.diff(one) for one in first_nodes]))
    joined = (np.concatenate(column) for column in (ids, rule, nodes, points))
    return WayBatch(next(joined), next(joined), first, next(joined), next(joined))


def _without_repeats(ways: WayBatch) -> WayBatch:
    """Keep each way once, in the order of their ids, so that the order of files does not matter.

    Extracts repeat the ways along their border, and may each clip them to their own side. So a
    further copy of a way adds only those stretches that the longer copies lack.
    """
    if (np.diff(ways.ids) > 0).all():
        return ways
    order = np.lexsort((-np.diff(ways.first_node), ways.ids))
    is_first = np.append(True, np.diff(ways.ids[order]) != 0)
    copies = ways.take(order[~is_first])
    originals = ways.take(order[np.flatnonzero(is_first)[np.cumsum(is_first) - 1]][~is_first])
    assert copies.points is not None
    # Nearly all copies are whole. Those are told by their length, and the sum of their node ids.
    differs = (_marks(copies) != _marks(originals)).any(axis=0)

    parts = [ways.take(order[is_first])]
    seen: defaultdict[int, set[frozenset[int]]] = defaultdict(set)
    for way in np.flatnonzero(differs).tolist():
        known, steps = seen[copies.ids[way]], _steps(copies, way)
        known.update(_steps(originals, way))
        start = int(copies.first_node[way])
        for is_known, run in groupby([step in known for step in steps]):
            stop = start + len(list(run))
            if not is_known:
                one, cited = slice(way, way + 1), slice(start, stop + 1)
                nodes, points = copies.nodes[cited], copies.points[cited]
                first = firsts([len(nodes)])
                parts.append(WayBatch(copies.ids[one], copies.rule[one], first, nodes, points))
            start = stop
        known.update(steps)
    return _joined(parts)


def _marks(ways: WayBatch) -> Ints:
    return np.diff([ways.first_node, firsts(ways.nodes)[ways.first_node]])


def _steps(ways: WayBatch, way: int) -> list[frozenset[int]]:
    nodes: Ints = ways.nodes[ways.first_node[way] : ways.first_node[way + 1]]
    return [frozenset(step) for step in pairwise(nodes.tolist())]
