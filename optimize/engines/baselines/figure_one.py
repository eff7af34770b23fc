"""The method `paper`: the algorithm in Figure 1 of the paper."""

import numpy as np
from numpy.random import Generator

from ....config.kernel import kernel
from ...model.arrays import Ints
from ..clock import Clock
from ..location_routing.plan import Plan
from ..location_routing.problem import Problem
from .replications import (
    BATCH,
    BaselineData,
    Batch,
    below,
    copy_into,
    replace_one,
    replicate,
    siting_cost,
    tour_cost,
)


def paper(problem: Problem, clock: Clock, *, seed: int, replications: int) -> Plan | None:
    """Start from greedy cover and nearest-neighbour tours, and keep each random move that gains."""
    return replicate(problem, clock, _start, seed=seed, replications=replications)


def prepare(_problem: Problem) -> None:
    """Compile the method on a tiny case, so that compiling uses none of a time limit."""
    paper(Problem(np.ones((3, 3)), facilities=[0], dcs=1), Clock(0), seed=0, replications=1)


def _start(data: BaselineData, order: Ints, rng: Generator) -> Batch:
    _nearest_neighbour(data, order)
    return lambda: (_improve(data, order, rng), order.copy())


@kernel
def _improve(data: BaselineData, order: Ints, rng: Generator) -> float:
    """Lines 8 to 24 of the figure, `BATCH` times over. Return the cost of `order`."""
    siting = siting_cost(data, order)
    cost = siting + tour_cost(data, order)
    trial, rebuilt = order.copy(), order.copy()
    for _ in range(BATCH):
        copy_into(trial, order)
        trial_siting = siting
        if rng.random() < 0.5:
            _switch(data, trial, rng)
        else:
            replace_one(data, trial, rng)
            trial_siting = siting_cost(data, trial)
            if trial_siting + tour_cost(data, trial) >= cost:
                copy_into(rebuilt, trial)
                _nearest_neighbour(data, rebuilt)
                if trial_siting + tour_cost(data, rebuilt) < cost:
                    copy_into(trial, rebuilt)
                else:
                    _switch(data, trial, rng)
        trial_cost = trial_siting + tour_cost(data, trial)
        if trial_cost < cost:
            copy_into(order, trial)
            siting, cost = trial_siting, trial_cost
    return cost


@kernel
def _switch(data: BaselineData, order: Ints, rng: Generator) -> None:
    """Take two DCs of one tour, and swap them, reverse the stretch between, or move one last."""
    if len(order) < 2:
        return
    home = data.home[order[below(rng, len(order))]]
    places = np.empty(len(order), np.int64)
    stops = 0
    for place in range(len(order)):
        if data.home[order[place]] == home:
            places[stops] = place
            stops += 1
    if stops < 2:
        return
    one = below(rng, stops)
    other = (one + 1 + below(rng, stops - 1)) % stops
    first, last = min(one, other), max(one, other)
    strategy = rng.random() * 3
    if strategy < 1:
        _swap(order, places[first], places[last])
    elif strategy < 2:
        for step in range((last - first + 1) // 2):
            _swap(order, places[first + step], places[last - step])
    else:
        for stop in range(one, stops - 1):
            _swap(order, places[stop], places[stop + 1])


@kernel
def _nearest_neighbour(data: BaselineData, order: Ints) -> None:
    """Reorder the DCs so that each tour always drives to the nearest of its unvisited ones."""
    done = 0
    for facility in range(data.facilities):
        here = facility
        while True:
            nearest, nearest_km = -1, np.inf
            for place in range(done, len(order)):
                dc = order[place]
                if data.home[dc] == facility and data.km[here, dc] < nearest_km:
                    nearest, nearest_km = place, data.km[here, dc]
            if nearest < 0:
                break
            here = order[nearest]
            order[nearest], order[done] = order[done], here
            done += 1


@kernel
def _swap(order: Ints, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]
