"""Blossom inequalities: tours cross the border of any set of stops an even number of times.

So if every edge of an odd set of crossing edges, the teeth, is driven, then another crossing edge
is too. In edge values, which are halves: crossing others - teeth >= (1 - number of teeth) / 2.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from depotwise.optimize.model.arrays import Bools, Floats, Ints

from ..max_flow import build_graph, minimum_cuts
from ..tuning import BLOSSOMS
from .network import Domain, Point, Rows, StopNetwork


def renew_blossoms(network: StopNetwork, domain: Domain, point: Point) -> tuple[Domain, Point]:
    """Drop the blossom inequalities that are slack, and add the most violated ones."""
    if not network.has_tours:
        return domain, point
    kept = point.row_duals > 0
    kept[: network.count_rows] = True
    on_edges = _violated_blossoms(network, domain, point)
    least = (1 - (on_edges < 0).sum(axis=1)) / 2
    rows = Rows(
        np.pad(domain.rows.on_stops[kept], ((0, len(least)), (0, 0))),
        np.vstack([domain.rows.on_edges[kept], on_edges]),
        np.append(domain.rows.least[kept], least),
    )
    row_duals = np.append(point.row_duals[kept], np.zeros(len(least)))
    return replace(domain, rows=rows), replace(point, row_duals=row_duals)


def _violated_blossoms(network: StopNetwork, domain: Domain, point: Point) -> NDArray[np.int8]:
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
    handles = _handles(network.stops, tail, head, slack)
    crossing = handles[:, tail] != handles[:, head]
    flips = np.where(crossing, flip, np.inf)
    is_even = (crossing & is_tooth).sum(axis=1) % 2 == 0
    violation = 1 - crossing @ slack - np.where(is_even, flips.min(axis=1, initial=np.inf), 0)

    found: list[NDArray[np.int8]] = []
    bitten = np.zeros(len(edges), np.bool_)
    for handle in np.argsort(-violation, kind="stable"):
        inside = handles[handle]
        if violation[handle] < BLOSSOMS.least_violation or len(found) == BLOSSOMS.most_new:
            break
        teeth = crossing[handle] & is_tooth
        teeth[flips[handle].argmin()] ^= is_even[handle]
        if bitten[teeth].mean() > BLOSSOMS.most_shared_teeth:  # Much the same as a better one.
            continue
        bitten |= teeth
        row = inside[network.tail[domain.edges]] != inside[network.head[domain.edges]]
        found.append(row.astype(np.int8))
        found[-1][np.searchsorted(domain.edges, edges[teeth])] = -1
    return np.array(found, np.int8).reshape(len(found), len(domain.edges))


def _handles(stops: int, tail: Ints, head: Ints, slack: Floats) -> Bools:
    """Return sets with little slack on their border: the minimum cuts, as in the separation of
    Letchford, Reinelt and Theis (2008). Edges that are as good as integer are left out.
    """
    fractional = slack > BLOSSOMS.least_fraction
    nodes, ends = np.unique(np.append(tail[fractional], head[fractional]), return_inverse=True)
    # One more node, which no edge meets, comes first: each component is then cut off from it.
    starts, ends = (ends + 1).reshape(2, -1)
    sides = minimum_cuts(build_graph(len(nodes), starts, ends, slack[fractional]))
    handles = np.zeros((len(sides), stops), np.bool_)
    handles[:, nodes] = sides[:, 1:]
    return handles


def prepare() -> None:
    """Compile the kernel."""
    _handles(2, np.array([0]), np.array([1]), np.ones(1))
