"""Ways as they come out of a map, a block at a time, and how those of several maps are joined."""

from collections import defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Ints, firsts, ranges


class WayBatch(NamedTuple):
    """Some usable ways, as in `Ways`."""

    ids: Ints
    rule: Ints
    first_node: Ints
    nodes: Ints
    #: The position of each item of `nodes`, or None until it is known.
    points: Ints | None

    def take(self, ways: Ints) -> "WayBatch":
        start, stop = self.first_node[ways], self.first_node[ways + 1]
        _, cited = ranges(start, stop)
        points = None if self.points is None else self.points[cited]
        first = firsts(stop - start)
        return WayBatch(self.ids[ways], self.rule[ways], first, self.nodes[cited], points)


def joined(batches: list[WayBatch]) -> WayBatch:
    ids, rule, first_nodes, nodes, points = zip(*batches, strict=True)
    first = firsts(np.concatenate([np.diff(one) for one in first_nodes]))
    columns = [np.concatenate(column) for column in (ids, rule, nodes, points)]
    return WayBatch(columns[0], columns[1], first, columns[2], columns[3])


def without_repeats(ways: WayBatch) -> WayBatch:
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
    return joined(parts)


def _marks(ways: WayBatch) -> Ints:
    return np.diff([ways.first_node, firsts(ways.nodes)[ways.first_node]])


def _steps(ways: WayBatch, way: int) -> list[frozenset[int]]:
    nodes: Ints = ways.nodes[ways.first_node[way] : ways.first_node[way + 1]]
    return [frozenset(step) for step in pairwise(nodes.tolist())]
