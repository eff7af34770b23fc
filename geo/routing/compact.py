"""The routes between a few hubs and very many sites, without a cell for each pair.

A route reaches a site through one end of its link or the other. So the hubs are measured once to
those states of the graph, the anchors, and a site adds its own offset to the better of its two.
Each value is exactly that of the whole table.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config.messages import progress
from ..network.arrays import Bools, Floats, Ints, firsts, matches, ranges
from .costs import NO_ROUTE, Meter
from .engines import Engine
from .offsets import Seeds, TripEnds
from .points import PointRouter
from .selection import MeasuredPairs, Selection, measure_listed
from .settings import SETTINGS
from .snapping import NOT_CUT_OFF


class CompactTable(NamedTuple):
    """The routes in one direction. It is read by hub and then by site, whichever way they run."""

    #: Hub by anchor. A site with more than two ways on to the graph is an anchor itself.
    anchor_cost: Ints
    #: Two rows, with a column for each site: its anchors, and the cost between it and each.
    anchor: Ints
    offset: Ints
    #: The straight leg of each hub, and of each site.
    hub_leg_m: Floats
    leg_m: Floats

    #: The pairs that may pass no anchor, as on one link, each as `hub * sites + site`, in order.
    exception: Ints
    #: Their km, and below that their minutes.
    exception_values: Floats
    #: Whether each site is in such a pair.
    has_exception: Bools

    # The fields of a `Meter`.
    route: NDArray[np.str_]
    trip_minutes: Floats
    speed_factor: Floats

    def costs(self, hubs: Ints, sites: Ints) -> Ints:
        """Return the costs by way of the anchors. The two arrays are broadcast."""
        flat, row = self.anchor_cost.reshape(-1), hubs * self.anchor_cost.shape[1]
        one, other = (
            flat.take(row + anchor[sites]) + offset[sites]
            for anchor, offset in zip(self.anchor, self.offset, strict=True)
        )
        return np.asarray(np.minimum(np.minimum(one, other), NO_ROUTE))

    def values(self, hubs: Ints, sites: Ints, *, minutes: bool, missing: float = np.nan) -> Floats:
        """Return km or minutes, with `missing` for no route. The two arrays are broadcast."""
        route: Any = self.route.item()
        meter = Meter(route, float(self.trip_minutes), float(self.speed_factor))
        costs, legs_m = self.costs(hubs, sites), self.hub_leg_m[hubs] + self.leg_m[sites]
        values = np.asarray(meter.rounded(costs, legs_m, minutes=minutes))
        values[costs == NO_ROUTE] = missing
        if (marked := self.has_exception[sites]).any():
            marked = np.broadcast_to(marked, values.shape)
            hub, site = (np.broadcast_to(one, values.shape)[marked] for one in (hubs, sites))
            key = hub * len(self.leg_m) + site
            place = np.searchsorted(self.exception[:-1], key)
            own = self.exception_values[int(minutes), place]
            own[np.isnan(own)] = missing
            values[marked] = np.where(self.exception[place] == key, own, values[marked])
        return values


class CompactMatrix(NamedTuple):
    """From the hubs to all sites and back, and where each site lies on the roads."""

    outward: CompactTable
    inward: CompactTable
    #: The number of each hub among the sites.
    hubs: Ints
    #: Each site's edge, and how far along that it lies.
    edge: Ints
    along_m: Floats


class Marks(NamedTuple):
    """Hub by site: what the audit warns of. A table that has nothing to mark has no columns."""

    no_route: Bools
    by_ferry: Bools


def measure_compact(router: PointRouter, hubs: Ints) -> tuple[CompactMatrix, list[Marks]]:
    """Measure from these sites to all, and back. Also return the marks of each direction."""
    sites = np.arange(len(router.lon_lat))
    with progress("Measuring distances"):
        (outward, there), (inward, back) = (
            _measure(router, hubs, sites, is_inward=is_inward) for is_inward in (False, True)
        )
    edge = router.snapping.edge[sites]
    along_m = router.snapping.share[sites] * router.network.roads.length_m[edge]
    return CompactMatrix(outward, inward, hubs, edge, along_m), [there, back]


def _measure(
    router: PointRouter, hubs: Ints, sites: Ints, *, is_inward: bool
) -> tuple[CompactTable, Marks]:
    near = router.destinations(hubs) if is_inward else router.origins(hubs)
    far = router.origins(sites) if is_inward else router.destinations(sites)
    anchors, anchor, offset = _anchors(far.seeds)

    def to_anchors(engine: Engine) -> Ints:
        search = (engine.reversed() if is_inward else engine).table(near.seeds, anchors)
        return search(range(len(hubs)))

    hub, site = _exceptions(router, hubs, near, far)
    pairs = (site, hubs[hub]) if is_inward else (hubs[hub], site)
    engine = router.engine(len(hubs))
    own = measure_listed(router, *pairs, Selection())
    table = CompactTable(
        to_anchors(engine),
        anchor,
        offset,
        router.leg_m[hubs],
        router.leg_m[sites],
        hub * len(sites) + site,
        np.array([own.km, own.minutes]),
        np.isin(sites, site),
        *map(np.array, router.meter),
    )
    dearer = None
    if (ferries := router.network.roads.is_ferry[router.graph.link >> 1]).any():
        dearer = table._replace(anchor_cost=to_anchors(engine.marking(ferries)))
    return table, _check(router, hubs, table, dearer, own, is_inward)


def _anchors(seeds: Seeds) -> tuple[Seeds, Ints, Ints]:
    """Return the seeds of the anchors, and each site's two anchors with their offsets."""
    count = np.diff(seeds.first)
    is_own = (count > 2) | (count == 0)
    usual, own = np.flatnonzero(~is_own), np.flatnonzero(is_own)
    two = np.array([seeds.first[usual], seeds.first[usual + 1] - 1])
    states, number = np.unique(seeds.state[two], return_inverse=True)
    anchor, offset = np.empty((2, len(count)), np.int32), np.zeros((2, len(count)), np.int64)
    anchor[:, usual], offset[:, usual] = number.reshape(2, -1), seeds.cost[two]
    anchor[:, own] = len(states) + np.arange(len(own))
    _, rest = ranges(seeds.first[own], seeds.first[own + 1])
    cost = np.append(np.zeros(len(states), np.int64), seeds.cost[rest])
    first = firsts(np.append(np.ones(len(states), np.int64), count[own]))
    return Seeds(first, np.append(states, seeds.state[rest]), cost, 0 * cost), anchor, offset


def _exceptions(
    router: PointRouter, hubs: Ints, near: TripEnds, far: TripEnds
) -> tuple[Ints, Ints]:
    """Return each hub and site that share a link, a cut-off piece or a position, in order."""
    sites, piece = len(router.lon_lat), router.snapping.piece
    one, other = matches(near.offsets.link, far.offsets.link)
    cut_off = np.flatnonzero(piece[hubs] != NOT_CUT_OFF)
    hub, on_piece = matches(piece[hubs[cut_off]], piece)
    shared = [
        (near.offsets.point[one], far.offsets.point[other]),
        (cut_off[hub], on_piece),
        matches(router.position[hubs], router.position),
    ]
    return np.divmod(np.unique(np.concatenate([hub * sites + site for hub, site in shared])), sites)


def _check(
    router: PointRouter,
    hubs: Ints,
    table: CompactTable,
    dearer: CompactTable | None,
    exceptions: MeasuredPairs,
    is_inward: bool,
) -> Marks:
    """Go through all pairs, if any may lack a route, use a ferry or leave the part of the map read.

    `dearer` is the same table where ferries cost one unit more.
    """
    sites = len(table.leg_m)
    if dearer is not None and (dearer.anchor_cost == table.anchor_cost).all():
        dearer = None
    has_gaps = bool((table.anchor_cost == NO_ROUTE).any())
    marks = Marks(*(np.zeros((len(hubs), sites * one), bool) for one in (has_gaps, bool(dearer))))
    rows, step = np.arange(len(hubs))[:, None], max(1, SETTINGS.least_tile_cells // len(hubs))
    for first in range(0, sites, step) if has_gaps or dearer or router.coverage else ():
        some = np.arange(first, min(first + step, sites))
        costs = table.costs(rows, some)
        if has_gaps:
            marks.no_route[:, first : first + step] = costs == NO_ROUTE
        if dearer:
            marks.by_ferry[:, first : first + step] = dearer.costs(rows, some) != costs
        if router.coverage:
            start, end = (some, hubs[:, None]) if is_inward else (hubs[:, None], some)
            router.coverage.check_routes(start, end, costs)
    for marked, own in zip(marks, (np.isnan(exceptions.km), exceptions.by_ferry), strict=True):
        if marked.size:
            marked.reshape(-1)[table.exception] = own
    return marks
