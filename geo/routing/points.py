"""Routes between the snapped points on one network, by number: no ids, and no warnings."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...config import scenario
from ..network import Network
from ..network.arrays import Floats, Ints, firsts, release_memory
from ..network.cache import Cache
from .costs import NO_ROUTE, TRESPASS, Costs, Meter
from .coverage import Coverage
from .drawing import Stretches, driven, in_order
from .engines import Engine
from .offsets import Seeds, TripEnds, destinations_at, origins_at
from .settings import SETTINGS
from .snapping import NOT_CUT_OFF, Snapping, snap
from .turn_graph import TurnGraph, expand_turns


class Options(NamedTuple):
    """The settings of a `Router`, which explains them."""

    route: scenario.Route
    engine: scenario.Engine
    max_snap_km: float
    snap_legs: bool
    speed_factor: float
    speeds: scenario.Speeds


class Routes(NamedTuple):
    """The routes of some pairs of sites."""

    #: The points at which each pair's route starts and ends.
    start: Ints
    end: Ints
    cost: Ints
    stretches: Stretches


class PointRouter:
    """Snaps sites, given as rows of longitude and latitude, and routes between their points.

    Attributes:
        coverage: What the work so far needed of the map, or None if all of it was read.
    """

    def __init__(self, network: Network, lon_lat: Floats, options: Options, cache: Cache) -> None:
        self.network, self.lon_lat, self.options = network, lon_lat, options
        self.costs = Costs(network.roads.at(options.speeds), options.route)
        self.meter = Meter(
            options.route, float(self.costs.roads.trip_minutes), options.speed_factor
        )
        limit_m = 1000 * options.max_snap_km
        self.snapping = cache.keep(
            "snapping",
            Snapping,
            lambda: snap(network.roads, self.graph.component, lon_lat, limit_m),
            network.area,
            lon_lat,
            limit_m,
        )
        release_memory()
        self.leg_m = self.snapping.distance_m * options.snap_legs
        self.coverage = None
        if network.area is not None:
            self.coverage = Coverage(network.area, self.costs, self.snapping, lambda: self.graph)
            self.coverage.check_snapping()

    @property
    def graph(self) -> TurnGraph:
        return self.network.prepared("turns", TurnGraph, lambda: expand_turns(self.network.roads))

    @cached_property
    def position(self) -> Ints:
        """A number for each site, which it shares with those at the very same place."""
        return np.unique(self.lon_lat[:, 0] + 1j * self.lon_lat[:, 1], return_inverse=True)[1]

    def origins(self, points: Ints) -> TripEnds:
        return origins_at(self.snapping.points.take(points), self.graph, self.costs)

    def destinations(self, points: Ints) -> TripEnds:
        return destinations_at(self.snapping.points.take(points), self.graph, self.costs)

    def engine(self, searches: float) -> Engine:
        """Return the engine that was asked for, or else the quicker one for so many searches."""
        graph, name = self.graph, self.options.engine

        def cost() -> Ints:
            return self.costs.of(graph.link) + TRESPASS * graph.trespass.astype(np.int64)

        work = max(searches, SETTINGS.searches_for_setup) * len(graph.link)
        name_in_cache = f"hierarchy-{self.options.route}-{self.options.speeds}"
        is_small = work <= SETTINGS.small_job and not self.network.has_prepared(name_in_cache)
        if name == "networkx" or (name == "auto" and is_small):
            from .engines.plain import PlainEngine

            return PlainEngine(graph, cost())

        from .engines.compiled import CompiledEngine
        from .engines.hierarchy import Hierarchy, contract

        hierarchy = self.network.prepared(name_in_cache, Hierarchy, lambda: contract(graph, cost()))
        return CompiledEngine(hierarchy, len(graph.link))

    def routes(self, starts: Ints, ends: Ints) -> Routes:
        """Trace the route from each start to its end, both numbers of sites.

        Two sites on one cut-off piece keep to its roads, if those lead from one to the other.
        """
        cost, stretches = self._trace(starts, ends)
        if self.coverage:
            self.coverage.check_routes(starts, ends, cost)
        piece, own = self.snapping.piece, self.snapping.own_point
        pairs = np.flatnonzero((piece[starts] != NOT_CUT_OFF) & (piece[starts] == piece[ends]))
        if len(pairs):
            own_cost, on_piece = self._trace(own[starts[pairs]], own[ends[pairs]])
            on_piece = on_piece._replace(pair=pairs[on_piece.pair])
            pairs, starts, ends = pairs[own_cost != NO_ROUTE], starts.copy(), ends.copy()
            starts[pairs], ends[pairs] = own[starts[pairs]], own[ends[pairs]]
            cost[pairs] = own_cost[own_cost != NO_ROUTE]
            stretches = in_order(stretches.take(~np.isin(stretches.pair, pairs)), on_piece)
        return Routes(starts, ends, cost, stretches)

    def costs_to_states(self, origin: TripEnds) -> Ints:
        """Return the cost from one origin to every state of the graph."""
        states = np.arange(self.graph.states, dtype=np.int32)
        nothing = np.zeros(len(states), np.int64)
        every = Seeds(firsts(nothing + 1), states, nothing, nothing)
        return np.asarray(self._for_rows.table(origin.seeds, every)(range(1))[0])

    @cached_property
    def _for_rows(self) -> Engine:
        return self.engine(SETTINGS.searches_for_reach)

    def _trace(self, starts: Ints, ends: Ints) -> tuple[Ints, Stretches]:
        origins, destinations = self.origins(starts), self.destinations(ends)
        engine = self.engine(SETTINGS.path_share_of_row * len(starts))
        paths = engine.paths(origins.seeds, destinations.seeds)
        return driven(self.graph, origins, destinations, paths)
