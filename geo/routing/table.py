"""Measure a table of km and minutes between sites, a block of rows at a time on every core."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import NamedTuple, TypeVar

import numpy as np

from ...config.messages import Advance, progress
from ..network.arrays import Bools, Floats, Ints, matches
from .costs import NO_ROUTE
from .coverage import Coverage
from .machine import cores
from .offsets import within_one_link
from .points import PointRouter
from .snapping import NOT_CUT_OFF

Side = TypeVar("Side")

#: A block has at most this many rows, and about this many cells: its arrays stay in the cache.
_ROWS_AT_ONCE, _CELLS_AT_ONCE = 64, 500_000


class MeasuredTable(NamedTuple):
    """What lies between origins (rows) and destinations (columns)."""

    #: A table of km, to the metre, and then one of minutes if that is wanted. NaN is no route.
    values: Floats
    #: Whether the route uses a ferry.
    by_ferry: Bools


def measure_table(
    router: PointRouter, rows: Ints, columns: Ints, *, minutes: bool, quietly: bool = False
) -> MeasuredTable:
    """Measure between the sites with these numbers, and show progress unless `quietly`."""
    measuring = _Measuring(router, rows, columns, minutes, router.coverage)
    if quietly:
        table = measuring.run()
    else:
        with progress("Measuring distances", len(measuring.sources)) as advance:
            table = measuring.run(advance)

    piece, own = router.snapping.piece, router.snapping.own_point
    shared = np.setdiff1d(np.intersect1d(piece[rows], piece[columns]), [NOT_CUT_OFF])
    starts, ends = (np.flatnonzero(np.isin(piece[sites], shared)) for sites in (rows, columns))
    row, column = matches(piece[rows[starts]], piece[columns[ends]])
    if (rows[starts[row]] != columns[ends[column]]).any():
        # Sites on one cut-off piece keep to its roads, where those lead from one to the other.
        points = own[rows[starts]], own[columns[ends]]
        local = _Measuring(router, *points, minutes, coverage=None).run()
        has_route = ~np.isnan(local.values[0, row, column])
        row, column = row[has_route], column[has_route]
        table.values[:, starts[row], ends[column]] = local.values[:, row, column]
        table.by_ferry[starts[row], ends[column]] = local.by_ferry[row, column]

    table.values[:, *matches(router.position[rows], router.position[columns])] = 0
    return table


class _Measuring:
    """Searches from the origins, or backward from the destinations if those are fewer.

    The points that are searched from are its sources, and the others its targets.
    """

    def __init__(
        self,
        router: PointRouter,
        rows: Ints,
        columns: Ints,
        minutes: bool,
        coverage: Coverage | None,
    ) -> None:
        self.router, self.is_backward = router, len(columns) < len(rows)
        self.coverage = coverage
        self.sources, self.targets = self._ordered(rows, columns)
        origins, destinations = router.origins(rows), router.destinations(columns)
        self.origins, self.destinations = origins.offsets, destinations.offsets
        self.near, self.far = self._ordered(origins.offsets, destinations.offsets)
        self.by_link = np.argsort(self.far.link, kind="stable")

        engines = [router.engine(len(self.sources))]
        if (ferries := router.network.roads.is_ferry[router.graph.link >> 1]).any():
            engines.append(engines[0].marking(ferries))
        seeds = self._ordered(origins.seeds, destinations.seeds)
        self.searches = [
            (one.reversed() if self.is_backward else one).table(*seeds) for one in engines
        ]
        shape = len(self.sources), len(self.targets)
        self.table = MeasuredTable(np.empty((1 + minutes, *shape)), np.zeros(shape, bool))

    def run(self, advance: Advance = lambda _rows: None) -> MeasuredTable:
        every = range(len(self.sources))
        size = max(1, min(_ROWS_AT_ONCE, _CELLS_AT_ONCE // max(len(self.targets), 1)))
        blocks = [every[first : first + size] for first in every[::size]]
        pool = ThreadPoolExecutor(cores())
        try:
            # A copy of the context keeps whatever a thread logs with this run.
            for job in [pool.submit(copy_context().run, self._fill, block) for block in blocks]:
                advance(job.result())
        finally:
            pool.shutdown(cancel_futures=True)  # Ctrl-C should not wait for the other rows.
        if self.is_backward:
            return MeasuredTable(self.table.values.transpose(0, 2, 1), self.table.by_ferry.T)
        return self.table

    def _fill(self, some: range) -> int:
        router, block = self.router, slice(some.start, some.stop)
        costs, *with_ferries_marked = (search(some) for search in self.searches)
        cells, direct = self._within_one_link(some)
        for table in (costs, *with_ferries_marked):
            np.minimum.at(table, cells, direct)
        if with_ferries_marked:
            self.table.by_ferry[block] = with_ferries_marked[0] != costs
        if self.coverage:
            starts, ends = self._ordered(self.sources[block, None], self.targets[None])
            self.coverage.check_routes(starts, ends, costs)

        values = self.table.values[:, block]
        legs_m = router.leg_m[self.sources[block], None] + router.leg_m[self.targets]
        for place in range(len(values)):
            values[place] = router.meter.rounded(costs, legs_m, minutes=place > 0)
        values[:, costs == NO_ROUTE] = np.nan
        return len(some)

    def _within_one_link(self, some: range) -> tuple[tuple[Ints, Ints], Ints]:
        """Return the cells of a block whose trips need pass no node, and their costs."""
        first, last = np.searchsorted(self.near.point, [some.start, some.stop])
        near, far = matches(self.near.link[first:last], self.far.link, self.by_link)
        pairs = self._ordered(near + first, far)
        start, end, cost = within_one_link(self.origins, self.destinations, *pairs)
        near, far = self._ordered(start, end)
        return (self.near.point[near] - some.start, self.far.point[far]), cost

    def _ordered(self, one: Side, other: Side) -> tuple[Side, Side]:
        """Turn origins and destinations into sources and targets, or back."""
        return (other, one) if self.is_backward else (one, other)
