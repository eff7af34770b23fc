"""Blossom inequalities: tours cross the border of any set of stops an even number of times.

So if every edge of an odd set of crossing edges, the teeth, is driven, then another crossing edge
is too. In edge values, which are halves: crossing others - teeth >= (1 - number of teeth) / 2.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints
from ..tuning import BLOSSOMS
from .network import Domain, Network, Point, Rows


def renew_blossoms(network: Network, domain: Domain, point: Point) -> tuple[Domain, Point]:
    """Drop the blossom inequalities that are slack, and add those that a heuristic finds."""
    if not network.has_tours:
        return domain, point
    kept = point.row_duals > 0
    kept[: network.count_rows] = True
    on_edges = _violated_blossoms(network, domain, point)
    least = (1 - (on_edges < 0).sum(axis=1)) / 2
    new = Rows(np.zeros((len(least), network.stops)), on_edges, least)
    rows = Rows(
        *(np.concatenate([old[kept], more]) for old, more in zip(domain.rows, new, strict=True))
    )
    row_duals = np.append(point.row_duals[kept], np.zeros(len(least)))
    return replace(domain, rows=rows), replace(point, row_duals=row_duals)


def _violated_blossoms(network: Network, domain: Domain, point: Point) -> NDArray[np.int8]:
    """Return a row over the domain's edges for each: 1 for a crossing edge, -1 for a tooth."""
    used = point.driven > 0
    if not used.any():
        return np.zeros((0, len(domain.edges)), np.int8)
    edges, times = point.edges[used], 2 * point.driven[used]
    tail, head = network.tail[edges], network.head[edges]
    can_be_tooth = head < network.candidates  # An edge to a facility may be driven twice.
    # An edge adds its `slack` to a blossom's left side, and `slack + flip` if it changes its role.
    is_tooth = can_be_tooth & (times > 0.5)
    slack = np.where(is_tooth, 1 - times, times)
    flip = np.where(can_be_tooth, abs(1 - 2 * times), np.inf)
    handles = _clusters(network.stops, tail, head, slack, BLOSSOMS.least_fraction)
    crossing = handles[:, tail] != handles[:, head]
    flips = np.where(crossing, flip, np.inf)
    is_even = (crossing & is_tooth).sum(axis=1) % 2 == 0
    violation = 1 - crossing @ slack - np.where(is_even, flips.min(axis=1, initial=np.inf), 0)

    found: list[NDArray[np.int8]] = []
    covered = np.zeros(network.stops, np.bool_)
    for handle in np.argsort(-violation, kind="stable"):
        inside = handles[handle]
        if violation[handle] < BLOSSOMS.least_violation or len(found) == BLOSSOMS.most_new:
            break
        if covered[inside].sum() > inside.sum() / 2:  # Much the same as a better one.
            continue
        covered |= inside
        teeth = crossing[handle] & is_tooth
        teeth[flips[handle].argmin()] ^= is_even[handle]
        row = inside[network.tail[domain.edges]] != inside[network.head[domain.edges]]
        found.append(row.astype(np.int8))
        found[-1][np.searchsorted(domain.edges, edges[teeth])] = -1
    return np.array(found, np.int8).reshape(len(found), len(domain.edges))


def _clusters(stops: int, tail: Ints, head: Ints, weight: Floats, least: float) -> Bools:
    """Join stops along the heaviest edges first, as Kruskal does. Return each set that forms."""
    cluster, formed = np.arange(stops), []
    for edge in np.argsort(-weight, kind="stable")[: (weight > least).sum()].tolist():
        kept, joined = cluster[tail[edge]], cluster[head[edge]]
        if kept != joined:
            cluster[cluster == joined] = kept
            formed.append(cluster == kept)
    return np.array(formed, np.bool_).reshape(-1, stops)
