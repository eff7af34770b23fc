"""Run the kernels as plain Python, and recount the plan around each move that they make."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest

from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.search import iterated_local, large_neighbourhood
from depotwise.optimize.engines.location_routing.search.data import search_data
from depotwise.optimize.engines.location_routing.search.runs import Run, state_for
from depotwise.optimize.engines.location_routing.search.solutions import solution_of_sites

#: Several times what any case here needs.
MOST_WORK = 1_000_000


class Fields:
    """A record or an array of records whose fields are attributes, as in compiled code."""

    def __init__(self, records):
        vars(self)["records"] = records

    def __getattr__(self, name):
        return self.records[name]

    def __setattr__(self, name, value):
        self.records[name] = value

    def __getitem__(self, index):
        return Fields(self.records[index])

    def __len__(self):
        return len(self.records)


def with_fields(arrays):
    return type(arrays)(*(Fields(array) if array.dtype.names else array for array in arrays))


class Snapshot(NamedTuple):
    """A plan in site numbers, read by following links and never from a running total."""

    dcs: frozenset
    tours: tuple
    servers: tuple


def snapshot(data, state):
    site, tours = data.nodes.site, []
    for vehicle in range(data.rules.servers, len(site)):
        tour, node = [site[vehicle]], state.stops[vehicle].next
        while node != vehicle:
            tour.append(site[node])
            assert len(tour) <= len(site), "a tour does not return to its facility"
            node = state.stops[node].next
        tours.append(tuple(tour))
    dcs = frozenset(site[np.flatnonzero(state.servers.slot[: data.rules.candidates] >= 0)])
    return Snapshot(
        dcs, tuple(tours), tuple(site[n] if n >= 0 else -1 for n in state.retailers.first)
    )


def recount(problem, plan, run, *, cheapest_servers):
    """The cost with penalties, from the problem's own arrays."""
    km, cost = problem.km, problem.fixed_cost[list(plan.dcs)].sum()
    loads = np.zeros(len(km))
    for retailer, server in zip(problem.retailers, plan.servers, strict=True):
        choices = [*plan.dcs, *problem.facilities] if cheapest_servers else [server]
        cost += problem.trips[retailer] * min(km[s, retailer] + km[retailer, s] for s in choices)
        loads[server] += problem.demand[retailer]
    excess_load = 0.0
    for tour in plan.tours:
        length = sum(km[leg] for leg in pairwise([*tour, tour[0]]))
        cost += problem.tour_rate * length
        cost += run.length_penalty * max(length - problem.max_tour_km, 0)
        load = loads[list(tour[1:])].sum()
        loads[tour[0]] += load
        excess_load += max(load - problem.truck_capacity, 0)
    excess_load += np.maximum(loads - problem.capacity, 0).sum()
    return cost + run.load_penalty * excess_load


class Call(NamedTuple):
    """One call of a move. `predicted` is what it returned, and `counted` the change in cost."""

    before: Snapshot
    after: Snapshot
    predicted: float
    counted: float
    penalty_weight: float


def watch(problem, moves, *, iterations, large=False, seed=0):
    """Search, and return the calls of each of `moves`, which are `(caller's module, name)`."""
    data = search_data(problem, Clock(math.inf))
    start = solution_of_sites(data, range(problem.min_dcs))
    state = state_for(data, Run(start, iterations, guide=_guide(data, problem)), np.uint64(seed))
    calls = defaultdict(list)

    def watched(move):
        def call(data, state, *arguments):
            before = snapshot(data, state)
            predicted = move(data, state, *arguments)
            after, counted = snapshot(data, state), 0.0
            if after != before and -1 not in before.servers + after.servers:
                old, new = (
                    recount(problem, plan, state.run, cheapest_servers=not large)
                    for plan in (before, after)
                )
                counted = new - old
            weight = state.run.load_penalty if large else state.run.length_penalty
            calls[move.__name__].append(Call(before, after, predicted, counted, weight))
            return predicted

        return call

    # The random numbers overflow on purpose.
    with pytest.MonkeyPatch.context() as patch, np.errstate(over="ignore"):
        for module, name in moves:
            patch.setattr(module, name, watched(getattr(module, name)))
        kernel = large_neighbourhood if large else iterated_local
        solution = start[:2] if large else start[:1]
        kernel.advance.py_func(with_fields(data), with_fields(state), *solution, MOST_WORK)
    assert state.run["done"], "the descent goes round in circles: some move misprices itself"
    return calls


def _guide(data, problem):
    return solution_of_sites(data, range(len(problem.candidates))[::-1][: problem.min_dcs])
