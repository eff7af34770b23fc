"""The integer program of location-routing, without its cuts. docs/proof.md gives it in symbols."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ....model.arrays import Floats, Ints
from ..problem import Problem
from .legs import LegList
from .program import Program, Rows

#: The layer of a cut set that counts the legs of every layer.
ALL_LAYERS = -1


class Pairs(NamedTuple):
    """A column for each retailer and each stop that may serve it. Only loads need them."""

    retailer: Ints  #: Its place in `problem.retailers`.
    stop: Ints  #: Its place in `problem.servers`.
    column: Ints  #: 1 if the stop serves the retailer.


class CutSet(NamedTuple):
    """A set of candidates. Its column is how often the layer's tours enter the set.

    Many cuts share one set. With a column for it, only the row that defines it lists the legs.
    """

    layer: int  #: Or `ALL_LAYERS`.
    inside: NDArray[np.bool_]  #: By stop: the set, or the rest of the stops if those are fewer.


class Formulation(Program):
    """Columns by meaning, and the rows that are there from the start. Costs are times `scale`.

    A layer is a copy of the legs that only one facility's tours may drive, so that each tour
    returns where it began. With direct supply, it stands for one facility's lanes.

    Attributes:
        supplier: None where tours matter. Otherwise the facility that supplies all DCs for
            nothing, or -1 where supply is not by tours.
        count: The number of candidates.
        direct: What each retailer pays at its cheapest facility.
        service: What each retailer pays at each stop: candidates first, then facilities.
        opens: Whether each candidate is open.
        pays: What each retailer pays. Benders cuts tie it to the open sites.
        visits: Whether each layer visits each candidate.
        tours: How many tours each facility runs. Empty where tours don't matter.
        drives: Whether each leg is driven.
        carries: The load that each layer brings to each candidate, in units of `load_unit`.
    """

    def __init__(
        self,
        problem: Problem,
        service: Floats,
        site_cost: Floats,
        lanes: tuple[Floats, Floats],
        legs: LegList,
        supplier: int | None,
        scale: float,
    ) -> None:
        super().__init__()
        self.problem, self.legs, self.supplier, self.scale = problem, legs, supplier, scale
        self.service = service * scale
        self.stops = np.concatenate([problem.candidates, problem.facilities])
        self.count = count = len(problem.candidates)
        self.direct: Floats = self.service[:, count:].min(axis=1, initial=np.inf)
        self.layers = int(legs.facility_layer.max(initial=0)) + 1
        self.load_unit = float(problem.demand[problem.retailers].max(initial=0)) or 1.0

        self.opens = self.add_columns(
            count,
            cost=scale * site_cost,
            lower=np.isin(problem.candidates, problem.must_open),
        )
        dearest = self.service.max(axis=1, where=np.isfinite(service), initial=0)
        self.pays = self.add_columns(
            len(service), cost=1, lower=self.service.min(axis=1, initial=np.inf), upper=dearest
        )
        self.visits = self.opens[None]
        if self.layers > 1:
            self.visits = self.add_columns(self.layers * count).reshape(self.layers, count)
        fleets = np.minimum(problem.vehicles[problem.facilities], problem.max_dcs)
        fleets = fleets if supplier is None else fleets[:0]
        self.tours = self.add_columns(len(fleets), upper=fleets)
        self.first_leg = self.width
        self.drives = self.add_columns(len(legs.cost), cost=scale * legs.cost)
        self.pairs = Pairs(self.opens[:0], self.opens[:0], self.opens[:0])
        self.carries = self.visits[:, :0]

        blocks = list(self._site_rows())
        if supplier is None:
            blocks += self._tour_rows()
        if problem.has_loads or problem.supply == "direct":
            blocks += self._assignment_rows()
            blocks += self._load_rows()
        if problem.supply == "direct":
            allowed = np.isfinite(lanes[0])
            self.upper[self.visits] *= allowed
            self.cost[self.visits] += scale * np.where(allowed, lanes[0], 0)
            self.cost[self.carries] = scale * self.load_unit * np.where(allowed, lanes[1], 0)
        self.fixed_rows = self.stack(blocks)
        self.first_cut_set = self.width
        self.cut_sets: dict[int, CutSet] = {}
        self._cut_set_columns: dict[tuple[int, bytes], int] = {}

    def cut_set_columns(self, layer: int, members: NDArray[np.bool_]) -> Ints:
        """Return the column of the `CutSet` around each row of `members`, new or old."""
        columns = np.empty(len(members), np.int64)
        known = len(self.cut_sets)
        for row, inside in enumerate(members):
            following = self.width + len(self.cut_sets) - known
            column = self._cut_set_columns.setdefault((layer, inside.tobytes()), following)
            if column == following:
                self.cut_sets[column] = self._cut_set(layer, inside)
            columns[row] = column
        self.add_columns(len(self.cut_sets) - known, upper=self.problem.max_dcs)
        return columns

    def _cut_set(self, layer: int, members: NDArray[np.bool_]) -> CutSet:
        """Both sides are entered equally often, and the smaller side makes the shorter row."""
        inside = np.append(members, np.zeros(len(self.tours), np.bool_))
        return CutSet(layer, inside if 2 * members.sum() <= self.count else ~inside)

    def cut_set_rows(self, columns: Ints) -> Rows:
        """Entries into a set are the calls at its stops, less its inner legs (left out here)."""
        if not len(columns):
            return self.rows(0, (columns, 0, 0))
        layer, inside = self.cut_set_table(columns)
        row, site = np.nonzero(inside[:, : self.count])
        visits = np.vstack([self.visits, self.opens])[layer[row], site]
        own = (layer[:, None] == ALL_LAYERS) | (layer[:, None] == self.legs.facility_layer)
        each = np.arange(len(columns))
        tours = (each[:, None], self.tours, inside[:, self.count :] & own)
        return self.rows(len(each), (each, columns, -1), (row, visits, 1), tours, lower=0, upper=0)

    def cut_set_table(self, columns: Ints) -> tuple[Ints, NDArray[np.bool_]]:
        """Return the layer of each cut set, and a row that marks the stops inside it."""
        layers, inside = zip(*(self.cut_sets[column] for column in columns.tolist()), strict=True)
        return np.array(layers), np.array(inside)

    def arc_duals(self, columns: Ints, duals: Floats) -> Floats:
        """Return what the duals of these cut sets' rows add to each leg's reduced cost."""
        layers, inside = self.cut_set_table(columns)
        leaving = np.zeros((self.layers, len(self.stops), len(self.stops)))
        for layer in np.unique(layers).tolist():
            own = layers == layer
            summed = sparse.csr_array(inside[own]).T @ (duals[own, None] * inside[own])
            leaving[slice(None) if layer == ALL_LAYERS else layer] += summed
        return np.asarray(
            self.legs.times * leaving[self.legs.layer, self.legs.tail, self.legs.head]
        )

    def is_balanced(self, values: Floats) -> bool:
        """Whether as many legs meet at each stop as its visits and tours call for."""
        calls = values[np.append(self.visits, self.tours)]
        driven = values[self.drives] * self.legs.times
        out, back = (np.bincount(end, driven, len(calls)) for end in self.ends)
        met = (out + back == 2 * calls) & ((out == back) | (not self.legs.directed))
        return self.supplier is not None or bool(met.all())

    def _site_rows(self) -> Iterator[Rows]:
        """So many DCs open, so many of them are new, and each belongs to one layer."""
        problem = self.problem
        yield self.rows(1, (0, self.opens, 1), lower=problem.min_dcs, upper=problem.max_dcs)
        if problem.max_moved is not None:
            new = ~np.isin(problem.candidates, problem.current_dcs)
            yield self.rows(1, (0, self.opens, new), upper=problem.max_moved)
        count, sites = self.count, np.arange(self.count)
        if self.layers > 1:
            yield self.rows(
                count, (sites, self.visits, 1), (sites, self.opens, -1), lower=0, upper=0
            )

    def _tour_rows(self) -> Iterator[Rows]:
        """The degree constraints, and the limits on a tour summed over each layer's tours."""
        legs = self.legs
        yield self.rows(1, (0, self.tours, 1), lower=min(self.problem.min_dcs, 1))
        calls = np.append(self.visits, self.tours)
        tail, head = self.ends
        called = (np.arange(len(calls)), calls, -1 if legs.directed else -2)
        leaving, entering = (tail, self.drives, legs.times), (head, self.drives, legs.times)
        for ends in [[leaving], [entering]] if legs.directed else [[leaving, entering]]:
            yield self.rows(len(calls), called, *ends, lower=0, upper=0)
        for share in legs.limit_shares:
            driven = (legs.layer, self.drives, share)
            yield self.rows(self.layers, driven, (legs.facility_layer, self.tours, -1), upper=0)

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """Number both ends of each leg as in `visits` followed by `tours`."""
        count, legs = self.count, self.legs
        tail, head = (
            end + count * np.where(end < count, legs.layer, self.layers - 1)
            for end in (legs.tail, legs.head)
        )
        return tail, head

    def _assignment_rows(self) -> Iterator[Rows]:
        """Each retailer has one server, and pays what that one costs."""
        retailer, stop = np.nonzero(np.isfinite(self.service))
        # An open DC serves its own retailer, so that pair shares the column of the site.
        own = self.problem.retailers[retailer] == self.stops[stop]
        column = np.empty_like(stop)
        column[own] = self.opens[stop[own]]
        column[~own] = self.add_columns(int((~own).sum()))
        self.pairs = Pairs(retailer, stop, column)
        count = len(self.pays)
        yield self.rows(count, (retailer, column, 1), lower=1, upper=1)
        paid = (retailer, column, -self.service[retailer, stop])
        yield self.rows(count, (np.arange(count), self.pays, 1), paid, lower=0, upper=0)

    def _load_rows(self) -> Iterator[Rows]:
        """The capacities of DCs, of facilities with their DCs, and of each layer's fleet."""
        problem, count, layers = self.problem, self.count, self.layers
        retailer, stop, column = self.pairs
        demand = problem.demand[problem.retailers] / self.load_unit
        load, total = demand[retailer], demand.sum()
        room = np.minimum(
            (problem.capacity[self.stops] + problem.load_slack) / self.load_unit, total
        )
        truck = min((problem.tour_capacity + problem.load_slack) / self.load_unit, total)
        site_room = np.tile(np.minimum(room[:count], truck), layers)
        carries = self.add_columns(layers * count, upper=site_room)
        self.carries = carries.reshape(layers, count)

        each = np.arange(len(carries))
        visited = (each, self.visits.ravel(), -site_room)
        yield self.rows(len(each), (each, carries, 1), visited, upper=0)
        brought = (np.arange(count), self.carries, -1)
        lower = np.append(np.zeros(count), np.full(len(room) - count, -np.inf))
        upper = np.append(np.zeros(count), room[count:])
        yield self.rows(len(room), (stop, column, load), brought, lower=lower, upper=upper)
        if self.supplier is None or problem.supply == "direct":
            home, direct = self.legs.facility_layer, stop >= count
            carried = (np.arange(layers)[:, None], self.carries, 1)
            served = (home[stop[direct] - count], column[direct], load[direct])
            yield self.rows(layers, carried, served, upper=np.bincount(home, room[count:]))
        if self.supplier is None:
            yield self.rows(layers, carried, (home, self.tours, -truck), upper=0)
