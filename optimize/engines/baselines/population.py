"""The method `genetic`: the baseline that the paper measures its heuristic against.

The paper fixes the population, the tournaments and the crossover. The rest is our choice: one
iteration breeds one child, which replaces the worst member if it is better and no member costs
the same. Half of the children have one DC replaced at random, and half have two stops swapped.
"""

import numpy as np
from numpy.random import Generator

from ....config.kernel import kernel
from ...model.arrays import Floats, Ints
from ..clock import Clock
from ..location_routing.plan import Plan
from ..location_routing.problem import Problem
from .replications import (
    BATCH,
    BaselineData,
    Batch,
    below,
    copy_into,
    holds,
    replace_one,
    replicate,
    siting_cost,
    tour_cost,
)

POPULATION = 30
CROSSOVER = 0.5
MUTATION = 0.5
#: Random replacements tried for each DC, to make a starting member.
SCATTER = 20


def genetic(problem: Problem, clock: Clock, *, seed: int, replications: int) -> Plan | None:
    """Evolve a population of random feasible plans."""
    return replicate(problem, clock, _start, seed=seed, replications=replications)


def prepare(_problem: Problem) -> None:
    """Compile the method on a tiny case, so that compiling uses none of a time limit."""
    genetic(Problem(np.ones((3, 3)), facilities=[0], dcs=1), Clock(0), seed=0, replications=1)


def _start(data: BaselineData, order: Ints, rng: Generator) -> Batch:
    members = np.empty((POPULATION, len(order)), dtype=np.int64)
    costs = np.empty(POPULATION)
    for member in range(POPULATION):
        rng.shuffle(order)
        costs[member] = _scatter(data, order, rng)
        members[member] = order

    def batch() -> tuple[float, Ints]:
        _breed(data, members, costs, rng)
        return float(costs.min()), members[costs.argmin()].copy()

    return batch


@kernel
def _scatter(data: BaselineData, order: Ints, rng: Generator) -> float:
    """Walk at random among feasible plans, since drawing them outright can take hours."""
    trial = order.copy()
    for _ in range(SCATTER * len(order)):
        copy_into(trial, order)
        replace_one(data, trial, rng)
        if siting_cost(data, trial) < np.inf:
            copy_into(order, trial)
    return siting_cost(data, order) + tour_cost(data, order)


@kernel
def _breed(data: BaselineData, members: Ints, costs: Floats, rng: Generator) -> None:
    child = members[0].copy()
    for _ in range(BATCH):
        copy_into(child, members[_tournament(costs, rng)])
        mate = members[_tournament(costs, rng)]
        for place in range(len(child)):
            taken = rng.random() < CROSSOVER
            if taken and not data.must[child[place]] and not holds(child, mate[place]):
                child[place] = mate[place]
        if rng.random() < MUTATION:
            replace_one(data, child, rng)
        if len(child) and rng.random() < MUTATION:
            one, other = below(rng, len(child)), below(rng, len(child))
            child[one], child[other] = child[other], child[one]

        cost = siting_cost(data, child) + tour_cost(data, child)
        worst, is_new = 0, True
        for member in range(len(costs)):
            is_new = is_new and costs[member] != cost
            if costs[member] > costs[worst]:
                worst = member
        if is_new and cost < costs[worst]:
            copy_into(members[worst], child)
            costs[worst] = cost


@kernel
def _tournament(costs: Floats, rng: Generator) -> int:
    one, other = below(rng, len(costs)), below(rng, len(costs))
    return one if costs[one] <= costs[other] else other
