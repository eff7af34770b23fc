"""The data of the flow relaxation, which docs/proof.md writes out, and a node's part of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depotwise.optimize.model.arrays import Bools, Floats, Ints

from ..costs import ShiftedCosts
from ..legs import has_tours, usable_leg_costs
from ..presolving import greatest_loads
from ..site_choice import SiteChooser
from .layout import Singles

#: The number of commodities is rounded up to a multiple of this, which SIMD loops take at once.
_SIMD_WIDTH = 16


class StopNetwork:
    """Stops (candidates, then facilities), the edges between them, and the commodities.

    An edge stands for both directions. Its variable is half of how often it is driven, which is
    also its capacity for each commodity: a tour carries half of a flow either way round.

    Args:
        costs: Those of the presolved problem.
        not_fixed_out: The candidates that a better plan could open.

    Attributes:
        count_rows: How many of a domain's rows count DCs. They come before the cuts.
        service: Stop by commodity; infinite where it is barred, and for a stop's own retailer.
        own: The retailer on each stop's site, or -1.
        stop_cost: Of opening each stop and serving that retailer.
        demand: Of each commodity, in units of the mean demand; 0 where no load is limited.
        room: The greatest load of each stop, in those units.
        trucks_per_load: The truckloads in one such unit; 0 without tours.
        tail, head: The ends of each edge. The tail is a candidate, and the lower number.
        edge_cost: Of driving an edge once each way.
        skew: The cost from tail to head, less that from head to tail.
    """

    def __init__(self, costs: ShiftedCosts, not_fixed_out: Bools) -> None:
        self.costs, self._not_fixed_out = costs, not_fixed_out
        self.problem = problem = costs.problem
        self.count_rows = 2 + (problem.max_moved is not None)
        self.has_tours = has_tours(problem)
        self.candidates, self.stops = len(problem.candidates), len(problem.servers)
        self.retailers = len(problem.retailers)
        self.commodities = -(-(self.retailers + 2) // _SIMD_WIDTH) * _SIMD_WIDTH
        self.choose_sites = SiteChooser(problem)
        self._set_service(costs)
        self._set_loads()
        self._set_edges()

    def _set_service(self, costs: ShiftedCosts) -> None:
        self.service = np.full((self.stops, self.commodities), np.inf)
        self.service[:, : self.retailers] = costs.service().T
        retailers = np.flatnonzero(costs.own_candidate >= 0)
        sites = costs.own_candidate[retailers]
        self.own = np.full(self.stops, -1)
        self.own[sites] = retailers
        self.stop_cost = np.pad(costs.sites, (0, self.stops - self.candidates))
        self.stop_cost[sites] += self.service[sites, retailers]
        self.service[sites, retailers] = np.inf

    def _set_loads(self) -> None:
        problem = self.problem
        self.demand, self.room = np.zeros(self.commodities), np.zeros(self.stops)
        self.trucks_per_load = 0.0
        if problem.has_loads:
            demand = problem.demand[problem.retailers]
            self.demand[: self.retailers] = demand / demand.mean()
            self.room = np.minimum(greatest_loads(problem), demand.sum()) / demand.mean()
            truck = min(problem.tour_capacity + problem.load_slack, demand.sum())
            self.trucks_per_load = float(demand.mean() / truck) * self.has_tours
            self.service[self.demand > self.room[:, None]] = np.inf

    def _set_edges(self) -> None:
        """An edge with one usable direction gets a dear other one, which only relaxes."""
        cost = usable_leg_costs(self.problem) if self.has_tours else np.zeros((0, 0))
        usable = np.isfinite(cost)
        self.tail, self.head = map(np.ascontiguousarray, np.nonzero(np.triu(usable | usable.T)))
        cost = np.minimum(cost, 2 * cost.max(where=usable, initial=0))
        there, back = cost[self.tail, self.head], cost[self.head, self.tail]
        self.edge_cost, self.skew = there + back, there - back

    def edges_between(self, starts: Ints, ends: Ints) -> Ints:
        """Return the numbers of the edges that join these pairs of stops, where there are such."""
        wanted = np.minimum(starts, ends) * self.stops + np.maximum(starts, ends)
        return np.flatnonzero(np.isin(self.tail * self.stops + self.head, wanted))

    def whole(self) -> "Domain":
        """The domain of the root: every plan of not_fixed_out candidates."""
        problem, facilities = self.problem, self.stops - self.candidates
        is_candidate = np.arange(self.stops) < self.candidates
        most_tours = np.minimum(problem.vehicles[problem.facilities], problem.max_dcs)
        counts = [(is_candidate * 1.0, problem.min_dcs), (is_candidate * -1.0, -problem.max_dcs)]
        if problem.max_moved is not None:
            new = is_candidate & ~np.isin(problem.servers, problem.current_dcs)
            counts.append((new * -1.0, -problem.max_moved))
        on_stops, least = (np.array(part, np.float64) for part in zip(*counts, strict=True))
        may_open = np.append(self._not_fixed_out, np.ones(facilities, np.bool_))
        domain = Domain(
            must_open=np.isin(problem.servers, problem.must_open) | ~is_candidate,
            may_open=may_open,
            fewest_tours=np.zeros(facilities),
            most_tours=most_tours * float(self.has_tours),
            edges=np.arange(len(self.tail)),
            must_drive=np.zeros(len(self.tail), np.bool_),
            rows=Rows(on_stops, np.zeros((len(least), len(self.tail)), np.int8), least),
        )
        return domain.with_edges(may_open[self.tail] & may_open[self.head])


class Rows(NamedTuple):
    """Constraints `on_stops @ stop values + on_edges @ edge values >= least`."""

    on_stops: Floats  #: A column for each stop.
    on_edges: np.typing.NDArray[np.int8]  #: A column for each of the domain's `edges`.
    least: Floats


@dataclass(frozen=True)
class Domain:
    """The plans of one node of the search tree. Facilities count as stops that must open."""

    must_open: Bools  #: By stop.
    may_open: Bools
    fewest_tours: Floats  #: By facility.
    most_tours: Floats
    edges: Ints  #: Those that may be driven, in rising order.
    must_drive: Bools  #: For each of `edges`.
    rows: Rows  #: The number of DCs, and then blossom inequalities.

    def with_edges(self, kept: Bools) -> "Domain":
        """Keep only some of the edges."""
        if kept.all():
            return self
        rows = self.rows._replace(on_edges=self.rows.on_edges[:, kept])
        return replace(self, edges=self.edges[kept], must_drive=self.must_drive[kept], rows=rows)


@dataclass(frozen=True)
class Point:
    """Primal and dual values. Only the stops and edges of the working set have primal ones."""

    stops: Ints  #: The working set, in rising order. It holds every facility.
    edges: Ints  #: Likewise in rising order.
    opened: Floats  #: For each of `stops`.
    shares: Singles
    driven: Floats  #: For each of `edges`: half of how often it is driven.
    flows: Singles
    prices: Singles  #: By commodity.
    potentials: Singles  #: For every stop of the network, as are the next two.
    degree_duals: Floats
    capacity_duals: Floats
    row_duals: Floats  #: For the domain's rows.

    @property
    def nbytes(self) -> int:
        return self.shares.nbytes + self.flows.nbytes + self.potentials.nbytes

    def without_cuts(self, count_rows: int) -> "Point":
        """Forget the duals of the cuts, so that the point suits any node."""
        return replace(self, row_duals=self.row_duals[:count_rows])
