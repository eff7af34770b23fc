"""Measure only some pairs: those of a list, each origin's nearest, or those within a cutoff.

No route is shorter than the straight line, or quicker than that line at the map's top speed. So
neighbouring origins need a table only to the destinations around them, and the answer is exactly
what the whole table would give.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...config.messages import Advance, progress
from ..network import earth
from ..network.arrays import Bools, Floats, Ints
from .costs import NO_ROUTE
from .points import PointRouter
from .settings import SETTINGS
from .table import MeasuredTable, measure_table

#: Costs are rounded link by link, so a route may seem this much shorter than it is.
_ROUNDING, _ROUNDING_M, _ROUNDING_MINUTES = 1.01, 2, 0.01


class Selection(NamedTuple):
    """Which of an origin's destinations are wanted. None sets no limit."""

    nearest: int | None = None
    cutoff_km: float | None = None
    cutoff_minutes: float | None = None

    def admits(self, km: Floats, minutes: Floats) -> Bools:
        """Mark the routes that are within both cutoffs."""
        most_km, most_minutes = (np.inf if one is None else one for one in self[1:])
        return (km <= most_km) & (minutes <= most_minutes)


class MeasuredPairs(NamedTuple):
    """Pairs of sites, by their numbers, with what a `MeasuredTable` holds for each."""

    start: Ints
    end: Ints
    km: Floats
    minutes: Floats
    by_ferry: Bools

    def take(self, rows: Ints | Bools) -> "MeasuredPairs":
        return MeasuredPairs._make(column[rows] for column in self)


def measure_listed(
    router: PointRouter, starts: Ints, ends: Ints, selection: Selection
) -> MeasuredPairs:
    """Measure from each start to its end. The pairs that are selected keep their order."""
    count = len(starts)
    pairs = MeasuredPairs(starts, ends, np.empty(count), np.empty(count), np.zeros(count, bool))
    origins, destinations = len(np.unique(starts)), len(np.unique(ends))
    searches = min(origins, destinations) + origins * destinations / SETTINGS.cells_per_path
    with progress("Measuring distances", count) as advance:
        (_fill_from_tables if searches < count else _fill_by_tracing)(router, pairs, advance)
    if selection == Selection():
        return pairs
    kept = np.flatnonzero(selection.admits(pairs.km, pairs.minutes))
    if selection.nearest:
        kept = kept[starts[kept] != ends[kept]]
        kept = np.sort(kept[_nearest_first(router, pairs.take(kept), selection.nearest)])
    return pairs.take(kept)


def measure_around(
    router: PointRouter, rows: Ints, columns: Ints, selection: Selection
) -> MeasuredPairs:
    """Measure from the sites `rows` to those of `columns` that are selected, origin by origin.

    The nearest come nearest first, and leave out the origin itself.
    """
    search = _Search(router, columns, selection, len(rows))
    radius_m = np.full(len(rows), search.cutoff_m)
    with progress("Measuring distances", len(rows)) as advance:
        found: list[MeasuredPairs] = []
        if selection.nearest:
            found, rows, radius_m = search.try_neighbours(rows, selection.nearest, advance)
        # An origin that must look far, as from an island, should not make its neighbours do so.
        magnitude = np.ceil(np.log2(radius_m + 1) / 2)
        for alike in (magnitude == one for one in np.unique(magnitude)):
            found += search.within(rows[alike], radius_m[alike], advance)
    pairs = _joined(found)
    if selection.nearest:
        return pairs.take(_nearest_first(router, pairs, selection.nearest))
    return pairs.take(np.lexsort((pairs.end, pairs.start)))


class _Search:
    """Measures tiles of neighbouring origins, each to the destinations that it could select."""

    def __init__(
        self, router: PointRouter, columns: Ints, selection: Selection, origins: int
    ) -> None:
        from scipy.spatial import KDTree

        self.router, self.columns, self.selection = router, columns, selection
        self.in_space = earth.in_space(router.lon_lat)
        self.tree = KDTree(self.in_space[columns])
        router.engine(min(origins, len(columns)))  # It is chosen for all the work, not for a tile.
        # Setting a table up takes about as long as a cell for each arc.
        cells = max(SETTINGS.least_tile_cells, len(router.graph.link))
        self.tile_rows = max(1, int(np.sqrt(cells * origins / len(columns))))

        roads = router.costs.roads
        drawn_m = roads.along_m[roads.first_point[1:] - 1] - roads.along_m[roads.first_point[:-1]]
        # A graph may state lengths that are less than those of its shapes.
        self.stretch = _ROUNDING * np.max(drawn_m / np.maximum(roads.length_m, 0.01), initial=1)
        uncounted_m = router.snapping.distance_m - router.leg_m
        self.slack_m = _ROUNDING_M + 2 * uncounted_m.max()
        _, km, minutes = (np.inf if one is None else one for one in selection)
        self.cutoff_m = float(min(self._reach_m(km, False), self._reach_m(minutes, True)))

    def try_neighbours(
        self, rows: Ints, nearest: int, advance: Advance
    ) -> tuple[list[MeasuredPairs], Ints, Floats]:
        """Measure to the destinations that are nearest in a straight line.

        Returns the pairs of the origins that this settles, then the other origins, and the
        radius in which each of those has its answer.
        """
        count = min(SETTINGS.neighbours_tried * (nearest + 1), len(self.columns))
        found, radius_m, is_settled = [], np.empty(len(rows)), np.empty(len(rows), bool)
        most_rows = max(1, min(self.tile_rows, SETTINGS.most_tile_cells // count))
        for tile in _tiles(self.in_space[rows], np.arange(len(rows)), most_rows):
            metres, near = self.tree.query(self.in_space[rows[tile]], range(1, count + 2))
            columns = self.columns[np.unique(np.asarray(near)[:, :-1])]
            for some in _parts(np.arange(len(tile)), len(columns)):
                here = tile[some]
                pairs, last = self._selected(rows[here], columns)
                radius_m[here] = np.minimum(
                    self._reach_m(last, _by_time(self.router)), self.cutoff_m
                )
                untried_m = np.asarray(metres)[some, -1]
                is_settled[here] = (radius_m[here] < untried_m) | np.isinf(untried_m)
                found.append(pairs.take(np.isin(pairs.start, rows[here[is_settled[here]]])))
            advance(int(is_settled[tile].sum()))
        return found, rows[~is_settled], radius_m[~is_settled]

    def within(self, rows: Ints, radius_m: Floats, advance: Advance) -> Iterator[MeasuredPairs]:
        """Measure to every destination within each origin's radius."""
        from scipy.spatial import KDTree

        for tile in _tiles(self.in_space[rows], np.arange(len(rows)), self.tile_rows):
            origins, reach_m = self.in_space[rows[tile]], radius_m[tile].max()
            low, high = origins.min(axis=0) - reach_m, origins.max(axis=0) + reach_m
            boxed = np.flatnonzero(((self.tree.data >= low) & (self.tree.data <= high)).all(axis=1))
            metres, _ = KDTree(origins).query(self.tree.data[boxed], distance_upper_bound=reach_m)
            columns = self.columns[boxed[np.isfinite(metres)]]
            for some in _parts(rows[tile], len(columns)) if len(columns) else ():
                yield self._selected(some, columns)[0]
            advance(len(tile))

    def _selected(self, rows: Ints, columns: Ints) -> tuple[MeasuredPairs, Floats]:
        """Return a table's selected cells, and each row's last value: infinite if it has too few.

        All cells that tie with the last are kept.
        """
        table = measure_table(self.router, rows, columns, minutes=True, quietly=True)
        wanted, last = self.selection.admits(*table.values), np.full(len(rows), np.inf)
        if nearest := self.selection.nearest:
            wanted &= rows[:, None] != columns
            if nearest <= len(columns):
                value = np.where(wanted, table.values[int(_by_time(self.router))], np.inf)
                last = np.partition(value, nearest - 1)[:, nearest - 1]
                wanted &= value <= last[:, None]
        row, column = np.nonzero(wanted)
        return MeasuredPairs(rows[row], columns[column], *_cells(table, row, column)), last

    def _reach_m(self, value: Floats | float, in_minutes: bool) -> Floats:
        """Return how far apart two sites can be whose route takes so many km or minutes."""
        if in_minutes:
            top_kmh = max(float(self.router.costs.roads.top_kmh), SETTINGS.leg_kmh)
            value = (value + _ROUNDING_MINUTES) / 60 * top_kmh * self.router.options.speed_factor
        return np.asarray(1000 * value * self.stretch + self.slack_m)


def _by_time(router: PointRouter) -> bool:
    """Nearness is judged by what the routes minimise."""
    return router.options.route == "fastest"


def _nearest_first(router: PointRouter, pairs: MeasuredPairs, nearest: int) -> Ints:
    """Return the places of each origin's nearest pairs. The earlier destination wins a tie."""
    order = np.lexsort((pairs.end, pairs.minutes if _by_time(router) else pairs.km, pairs.start))
    starts = pairs.start[order]
    return order[np.arange(len(order)) - np.searchsorted(starts, starts) < nearest]


def _tiles(points: Floats, some: Ints, most: int) -> Iterator[Ints]:
    """Halve some points along their longest side, until no part has more than `most`."""
    if len(some) <= most:
        yield some
        return
    along = points[some, np.ptp(points[some], axis=0).argmax()]
    for half in np.array_split(some[np.argsort(along, kind="stable")], 2):
        yield from _tiles(points, half, most)


def _parts(rows: Ints, columns: int) -> list[Ints]:
    """Split rows, so that no table to so many columns takes much memory."""
    size = max(1, SETTINGS.most_tile_cells // columns)
    return [rows[first : first + size] for first in range(0, len(rows), size)]


def _cells(table: MeasuredTable, row: Ints, column: Ints) -> tuple[Floats, Floats, Bools]:
    return table.values[0][row, column], table.values[1][row, column], table.by_ferry[row, column]


def _joined(parts: list[MeasuredPairs]) -> MeasuredPairs:
    nothing = [np.empty(0, kind) for kind in (np.int64, np.int64, float, float, bool)]
    return MeasuredPairs._make(map(np.concatenate, zip(nothing, *parts, strict=True)))


def _fill_from_tables(router: PointRouter, pairs: MeasuredPairs, advance: Advance) -> None:
    """Where many pairs share their ends, a table for some origins at a time is quicker."""
    origins, destinations = np.unique(pairs.start), len(np.unique(pairs.end))
    router.engine(min(len(origins), destinations))
    order = np.argsort(pairs.start, kind="stable")
    starts = pairs.start[order]
    for rows in _parts(origins, destinations):
        some = order[np.searchsorted(starts, rows[0]) : np.searchsorted(starts, rows[-1], "right")]
        columns, column = np.unique(pairs.end[some], return_inverse=True)
        table = measure_table(router, rows, columns, minutes=True, quietly=True)
        cells = _cells(table, np.searchsorted(rows, pairs.start[some]), column)
        pairs.km[some], pairs.minutes[some], pairs.by_ferry[some] = cells
        advance(len(some))


def _fill_by_tracing(router: PointRouter, pairs: MeasuredPairs, advance: Advance) -> None:
    is_ferry = router.network.roads.is_ferry
    for first in range(0, len(pairs.start), SETTINGS.paths_at_once):
        some = slice(first, first + SETTINGS.paths_at_once)
        start, end, cost, driven = router.routes(pairs.start[some], pairs.end[some])
        legs_m = router.leg_m[start] + router.leg_m[end]
        stays = router.position[pairs.start[some]] == router.position[pairs.end[some]]
        for column in (pairs.km, pairs.minutes):
            values = router.meter.rounded(cost, legs_m, minutes=column is pairs.minutes)
            column[some] = np.select([stays, cost == NO_ROUTE], [0, np.nan], values)
        afloat = is_ferry[driven.link >> 1] & (driven.end > driven.begin)
        pairs.by_ferry[first + driven.pair[afloat]] = True
        advance(len(cost))
