"""Run PDHG on a working set of stops and edges, which pricing renews after each epoch."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from depotwise.optimize.model.arrays import Floats, Ints

from ...plan import Plan
from ..grouping import least_in_groups
from ..lagrangian import LagrangianBound
from ..tuning import STEPS, WORKING_SET
from .dual_bound import DualBound
from .layout import DIRECTION, Iterate, Program, Singles
from .network import Domain, Point, StopNetwork
from .pdhg import run_epoch
from .step_sizes import Preconditioner

#: Stands for no upper bound on an edge to a facility.
_ANY = 1e9

_Array = TypeVar("_Array", Floats, Singles)


class FlowRelaxation:
    """Moves points of the flow relaxation towards its optimum.

    Attributes:
        far: An edge whose reduced cost is above this is far from the working set.
    """

    def __init__(self, network: StopNetwork, plan: Plan, prices: Floats) -> None:
        self.network, self._preconditioner = network, Preconditioner(network, plan, prices)
        self.far = WORKING_SET.far * self._preconditioner.dc_unit
        self._service = network.service.astype(np.float32)

    def first_point(self, domain: Domain, plan: Plan, relaxed: LagrangianBound) -> Point:
        """Start from a plan, and from the duals of the Lagrangian bound."""
        prices, dc_price = relaxed.multipliers, relaxed.dc_price
        network, problem = self.network, self.network.problem
        place = np.full(len(problem.km), -1)
        place[problem.servers] = np.arange(network.stops)
        opened = domain.must_open | np.isin(problem.servers, plan.open_dcs)
        shares = np.zeros((network.stops + 1, network.commodities), np.float32)
        servers = [plan.served_by[retailer] for retailer in problem.retailers.tolist()]
        shares[place[servers], np.arange(network.retailers)] = 1
        shares = shares[:-1] * np.isfinite(network.service)
        driven = np.zeros(len(network.tail))
        for tour in plan.tours if network.has_tours else ():
            stops = place[[tour.facility, *tour.stops, tour.facility]]
            stops = stops[stops >= 0]
            driven[network.edges_between(stops[:-1], stops[1:])] = 0.5 if len(tour.stops) > 1 else 1
        edges, row_duals = np.flatnonzero(driven), np.zeros(len(domain.rows.least))
        row_duals[:2] = max(dc_price, 0), max(-dc_price, 0)
        return Point(
            stops=np.flatnonzero(opened),
            edges=edges,
            opened=np.ones(opened.sum()),
            shares=shares[opened],
            driven=driven[edges],
            flows=np.zeros((len(edges), network.commodities), np.float32),
            prices=np.pad(prices, (0, network.commodities - len(prices))).astype(np.float32),
            potentials=np.zeros((network.stops, network.commodities), np.float32),
            degree_duals=np.zeros(network.stops),
            capacity_duals=np.zeros(network.stops),
            row_duals=row_duals,
        )

    def renew_working_set(self, domain: Domain, point: Point, priced: DualBound) -> Point:
        """Keep what is in use or nearly worth using, and bring in what has a negative reduced cost.

        `priced.edge_reduced` must have an entry for each of the domain's edges.
        """
        network, reduced = self.network, priced.edge_reduced
        tail, head = network.tail[domain.edges], network.head[domain.edges]
        is_working, in_use = np.zeros((2, len(network.tail)), np.bool_)
        is_working[point.edges], in_use[point.edges] = True, point.driven > 0
        working = is_working[domain.edges]
        margin = WORKING_SET.kept_margin * self._preconditioner.dc_unit
        edges = working & (in_use[domain.edges] | (reduced < margin)) | domain.must_drive
        gaining = np.flatnonzero(~working & (reduced < 0))
        for end in (tail, head):
            best = least_in_groups(end[gaining], reduced[gaining], WORKING_SET.new_edges)
            edges[gaining[best]] = True
        stops = domain.must_open.copy()
        stops[point.stops[point.opened > 0]] = True
        stops[tail[edges]] = stops[head[edges]] = True
        if not network.has_tours:
            stops |= priced.stop_reduced < margin
        point = replace(point, degree_duals=priced.degree_duals)
        return _with_working_set(
            point, np.flatnonzero(stops & domain.may_open), domain.edges[edges]
        )

    def advance(self, domain: Domain, point: Point, iterations: int, *, adapts: bool) -> Point:
        """Run one epoch. The working set must lie within the domain.

        If it `adapts`, the step sizes of later epochs learn from this one.
        """
        stops, program = point.stops, self._program(domain, point)
        anchor = Iterate(
            np.append(point.opened, point.driven),
            point.shares,
            point.flows,
            point.prices,
            point.potentials[stops],
            point.degree_duals[stops],
            point.capacity_duals[stops],
            point.row_duals,
        )
        steps = self._preconditioner.step_sizes(program, anchor)
        affordable = int(STEPS.most_work / (point.shares.size + point.flows.size + 1))
        iterations = min(iterations, max(affordable, STEPS.fewest_iterations))
        moved = run_epoch(program, steps, anchor, iterations)
        if adapts:
            self._preconditioner.rebalance(steps, anchor, moved)
        potentials = point.potentials
        if self.network.has_tours:
            potentials = _written(potentials, stops, moved.potentials)
            np.maximum(potentials[:, :DIRECTION], 0, out=potentials[:, :DIRECTION])
        return replace(
            point,
            opened=moved.values[: len(stops)],
            shares=moved.shares,
            driven=moved.values[len(stops) :],
            flows=moved.flows,
            prices=moved.prices,
            potentials=potentials,
            degree_duals=_written(point.degree_duals, stops, moved.degree_duals),
            capacity_duals=_written(point.capacity_duals, stops, moved.capacity_duals.clip(0)),
            row_duals=moved.row_duals.clip(0),
        )

    def _program(self, domain: Domain, point: Point) -> Program:
        network, stops, edges = self.network, point.stops, point.edges
        places, head = np.searchsorted(domain.edges, edges), network.head[edges]
        candidates = len(stops) - len(domain.most_tours)
        rows = np.hstack([domain.rows.on_stops[:, stops], domain.rows.on_edges[:, places]])
        row_numbers, row_variables = map(np.ascontiguousarray, np.nonzero(rows))
        return Program(
            candidates=candidates,
            cost=np.append(network.stop_cost[stops], network.edge_cost[edges]),
            lower=np.append(domain.must_open[stops], domain.must_drive[places] / 2),
            upper=np.append(np.ones(len(stops)), np.where(head < network.candidates, 0.5, _ANY)),
            service=self._service[stops],
            own=network.own[stops],
            need=(np.arange(network.commodities) < network.retailers).astype(np.float32),
            demand=network.demand.astype(np.float32),
            room=network.room[stops],
            trucks_per_load=network.trucks_per_load,
            tail=np.searchsorted(stops, network.tail[edges]),
            head=np.searchsorted(stops, head),
            skew=network.skew[edges].astype(np.float32),
            fewest_tours=np.append(np.zeros(candidates), domain.fewest_tours),
            most_tours=np.append(np.zeros(candidates), domain.most_tours),
            row_numbers=row_numbers,
            row_variables=row_variables,
            row_entries=rows[row_numbers, row_variables],
            least=domain.rows.least,
        )


def restricted(point: Point, domain: Domain) -> Point:
    """Fit a point of a wider domain, such as a node's parent, to this one."""
    stops = np.union1d(point.stops[domain.may_open[point.stops]], np.flatnonzero(domain.must_open))
    places = np.searchsorted(domain.edges, point.edges)
    edges = point.edges[np.append(domain.edges, -1)[places] == point.edges]
    if len(edges) == len(point.edges) and np.array_equal(stops, point.stops):
        stops, edges = point.stops, point.edges
    row_duals = np.pad(point.row_duals, (0, len(domain.rows.least) - len(point.row_duals)))
    return replace(_with_working_set(point, stops, edges), row_duals=row_duals)


def _with_working_set(point: Point, stops: Ints, edges: Ints) -> Point:
    opened, shares = _carried_over(point.stops, stops, point.opened, point.shares)
    driven, flows = _carried_over(point.edges, edges, point.driven, point.flows)
    return replace(
        point, stops=stops, edges=edges, opened=opened, shares=shares, driven=driven, flows=flows
    )


def _carried_over(old: Ints, new: Ints, values: Floats, rows: Singles) -> tuple[Floats, Singles]:
    """Lay out values and rows for the `new` members. Newcomers get zeros."""
    if new is old:
        return values, rows
    if not len(old):
        return np.zeros(len(new)), np.zeros((len(new), rows.shape[1]), np.float32)
    places = np.searchsorted(old, new).clip(max=len(old) - 1)
    values, rows = values[places] * (old[places] == new), rows[places]
    rows[values == 0] = 0
    return values, rows


def _written(whole: _Array, places: Ints, part: _Array) -> _Array:
    whole = whole.copy()
    whole[places] = part
    return whole
