"""Evaluate a plan, and accept or undo it: simulated annealing with adaptive penalty weights."""

import math

from depotwise.config.kernel import inner

from ....model.arrays import Ints
from ..compiled import Record, uniform
from .data import SearchData
from .state import BEST, CURRENT, State, first_dc, open_end
from .tuning import PENALTIES


@inner
def evaluate(data: SearchData, state: State, lane_cost: float, excess_resources: float) -> None:
    """Total the plan afresh, and save it if it is the incumbent: the best of this run so far.

    The caller brings what only the large neighbourhood search knows: the two arguments, and
    `tally.excess_load`. The penalised cost is the cost if every rule is kept, and else
    over `big_m / 2`.
    """
    rules, tally, run = data.rules, state.tally, state.run
    cost, excess_length = lane_cost, excess_resources
    for retailer in range(len(state.retailers)):
        cost += state.retailers[retailer].first_cost
    for slot in range(first_dc(data), open_end(data, state)):
        cost += data.nodes[state.opened[slot]].price
    for vehicle in range(rules.servers, tally.horizon):
        cost += rules.tour_rate * state.stops[vehicle].length
        excess_length += max(state.stops[vehicle].length - rules.longest, 0.0)
    tally.cost, tally.excess_length, tally.penalised_cost = cost, excess_length, cost
    if excess_length > 0 or tally.excess_load > 0:
        tally.penalised_cost += rules.big_m + PENALTIES.ranking * (
            run.first_length_penalty * excess_length + run.first_load_penalty * tally.excess_load
        )
    if tally.penalised_cost < run.best_penalised_cost:
        run.best_penalised_cost = tally.penalised_cost
        _copy(state.memory, state.saved[BEST])
    run.work += len(state.retailers) + len(state.saved[CURRENT]) // 4


@inner
def accept_or_undo(state: State, penalty_step: float) -> None:
    """Accept the evaluated plan by the Metropolis criterion, or return to the current one.

    A penalty weight then rises if the current plan breaks its limit, and falls if it does not, so
    that the search stays near the border between the two.
    """
    run, tally = state.run, state.tally
    worse = tally.cost - run.current_cost
    worse += run.length_penalty * (tally.excess_length - run.current_excess_length)
    worse += run.load_penalty * (tally.excess_load - run.current_excess_load)
    if worse <= -run.temperature * math.log(1 - uniform(run)):
        run.current_cost = tally.cost
        run.current_excess_length, run.current_excess_load = tally.excess_length, tally.excess_load
        _copy(state.memory, state.saved[CURRENT])
    else:
        _copy(state.saved[CURRENT], state.memory)
    run.length_penalty = _adapted(
        run.length_penalty, run.first_length_penalty, run.current_excess_length, penalty_step
    )
    run.load_penalty = _adapted(
        run.load_penalty, run.first_load_penalty, run.current_excess_load, penalty_step
    )
    run.iterations += 1


@inner
def progress(run: Record) -> float:
    """Return the share of its iterations or of its work that a run has used, whichever is more."""
    return float(max((run.iterations + 1) / (run.most_iterations + 1), run.work / run.most_work))


@inner
def _adapted(weight: float, first: float, excess: float, step: float) -> float:
    if excess > 0:
        return min(weight * (1 + step), PENALTIES.most * first)
    return max(weight / (1 + step), PENALTIES.least * first)


@inner
def _copy(source: Ints, target: Ints) -> None:
    """Copy as much as both hold: where nothing is routed, the saved copies leave the stops out."""
    for index in range(min(len(source), len(target))):
        target[index] = source[index]
