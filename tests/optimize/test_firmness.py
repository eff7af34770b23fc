"""Alternatives, leeway, outages and held DCs, against the enumeration of small cases."""

import math
from itertools import combinations, islice

import numpy as np
import pytest

from depotwise.config import SolverSettings
from depotwise.optimize.analysis.firmness.alternatives import rank_sets
from depotwise.optimize.analysis.firmness.leeway import leeway
from depotwise.optimize.analysis.firmness.outages import lose_dc
from depotwise.optimize.analysis.firmness.regret import hold_dcs
from depotwise.optimize.analysis.firmness.shortage import unserved
from depotwise.optimize.engines.choice import solve_model
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.model.evaluation import Evaluation

from .enumeration import optimum, random_problem
from .lines import on_a_line

SETTINGS = SolverSettings()


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8)


def solve_all(models, start):
    return [solve_model(model, Job(SETTINGS, [start])) for model in models]


def best_plan(problem):
    result = solve_model(problem.model, Job(SETTINGS))
    return result.design and Evaluation(problem.model, result.design), result.lower_bound


def cases(seeds, options=None):
    for seed in seeds:
        problem = random_problem(seed, options, most_sites=5)
        plan, bound = best_plan(problem)
        if plan:
            yield seed, problem, plan, bound


def with_only(problem, dcs, **changes):
    dcs = np.array(dcs, np.int64)
    siting = {"min_dcs": len(dcs), "max_dcs": len(dcs), "candidates": dcs, "must_open": dcs}
    return problem.unchecked(**siting, **changes)


def every_set(problem):
    """The least cost of each set of DCs that has a plan."""
    costs = {
        dcs: optimum(with_only(problem, dcs))
        for count in range(problem.min_dcs, problem.max_dcs + 1)
        for dcs in combinations(problem.candidates.tolist(), count)
        if {*problem.must_open.tolist()} <= {*dcs}
    }
    return {dcs: cost for dcs, cost in costs.items() if cost < math.inf}


@pytest.mark.parametrize("options", [None, ["dc_range", "site_costs"], ["ties", "dc_range"]])
def test_next_best_sets_and_stand_ins_are_those_of_enumeration(options):
    listed = 0
    for seed, problem, plan, bound in cases(range(10 if options else 30), options):
        costs, ranking = every_set(problem), rank_sets(plan, bound, 5, solve_all)
        sets = [other.plan.design.open_dcs for other in ranking.next_best]
        assert len({plan.design.open_dcs, *sets}) == len(sets) + 1, seed
        found = [other.plan.objective for other in ranking.next_best]
        assert found == near(sorted(costs.values())[1:6]), seed
        assert found == near([costs[dcs] for dcs in sets]), seed
        for dc, (other, _) in ranking.stand_ins.items():
            without = min((cost for dcs, cost in costs.items() if dc not in dcs), default=math.inf)
            assert (other.objective if other else math.inf) == near(without), seed
        assert all(proven for _, proven in (*ranking.next_best, *ranking.stand_ins.values())), seed
        listed += len(sets)
    assert listed > 10


def test_a_cheaper_set_that_turns_up_becomes_the_plan():
    problem = on_a_line(0, 100, 110, 125, dcs=1, tour_rate=0)
    poor = Evaluation(problem.model, hold_dcs(problem.model, [3], Job(SETTINGS)).design)
    ranking = rank_sets(poor, None, 2, solve_all)
    assert (ranking.plan.objective, [*ranking.stand_ins]) == (50, [2])
    assert [other.plan.objective for other in ranking.next_best] == [70, 80]
    kept = rank_sets(poor, None, 2, solve_all, improve=False)
    assert [kept.plan.objective, *(other.plan.objective for other in kept.next_best)] == [
        80,
        50,
        70,
    ]


def test_a_solve_that_was_stopped_proves_nothing():
    plan, bound = best_plan(on_a_line(0, 100, 110, 125, dcs=1, tour_rate=0))
    ranking = rank_sets(plan, bound, 2, lambda models, _: [None] * len(models))
    assert (ranking.next_best, ranking.stand_ins) == ((), {2: (None, False)})


@pytest.mark.parametrize("options", [["dc_capacity", "vehicles"], ["greenfield", "limit"]])
def test_a_dc_can_move_to_each_site_of_its_leeway(options):
    moves = 0
    for seed, problem, first, _ in cases(range(25), options):
        # A large fixed cost widens the margin.
        problem = problem.but(fixed_cost=problem.fixed_cost + 4000)
        problem = problem.but(
            min_dcs=len(first.design.open_dcs), max_dcs=len(first.design.open_dcs)
        )
        plan, costs = best_plan(problem)[0], every_set(problem)
        for dc in plan.design.open_dcs if plan else ():
            rest = {*plan.design.open_dcs} - {dc}
            swaps = {site: tuple(sorted({*rest, site})) for site in problem.candidates.tolist()}
            good = {
                s for s, dcs in swaps.items() if costs.get(dcs, math.inf) <= 1.01 * plan.objective
            }
            found = {*leeway(plan, dc, [], Clock(60))}
            assert found <= good, seed
            assert "greenfield" not in options or found == good - {dc}, seed
            moves += len(found)
    assert moves > 2


def test_held_dcs_cost_what_enumeration_gives_whatever_the_rules_on_siting():
    for seed in range(40):
        problem = random_problem(seed, most_sites=5)
        dcs = np.setdiff1d(np.arange(problem.size), problem.facilities)[seed % 2 :: 2]
        if isinstance(problem.km, np.ndarray):
            design = hold_dcs(problem.model, dcs.tolist(), Job(SETTINGS)).design
            cost = Evaluation(problem.model, design).objective if design else math.inf
            assert cost == near(optimum(with_only(problem, dcs, max_moved=None))), seed


def best_outage(problem, dcs, lost):
    """The most that can be served, and its least cost, over every subset of the retailers."""
    rest, amounts = [dc for dc in dcs if dc != lost], problem.weights
    is_today = lost in problem.current_dcs
    paid = problem.fixed_cost[lost] + (-problem.close_cost if is_today else problem.open_cost)
    outcomes = []
    for count in range(len(problem.retailers) + 1):
        for served in map(list, combinations(problem.retailers.tolist(), count)):
            retailers = np.array(served, np.int64)
            cost = optimum(with_only(problem, rest, retailers=retailers, max_moved=None))
            if cost < math.inf:
                unserved = round(amounts[problem.retailers].sum() - amounts[served].sum(), 6)
                idle = (amounts[np.setdiff1d(problem.retailers, served)] == 0).sum()
                outcomes.append((unserved, idle, cost + paid))
    return min(outcomes, default=None)


@pytest.mark.parametrize(
    "options",
    [
        ["site_costs", "direct", "outbound"],
        ["limit", "only_dcs_serve", "site_costs"],
        ["greenfield", "missing", "own_limits"],
        ["greenfield", "dc_capacity", "limit"],
        ["direct", "dc_capacity", "facility_capacity", "only_dcs_serve"],
        ["dc_capacity", "truck_capacity", "only_dcs_serve"],
    ],
)
def test_an_outage_serves_the_most_at_least_cost(options):
    with_dcs = (case for case in cases(range(200), options) if case[2].design.open_dcs)
    tried = list(islice(with_dcs, 5))
    assert len(tried) == 5
    for seed, problem, plan, _ in tried:
        for dc in plan.design.open_dcs[:2]:
            least, _, cost = best_outage(problem, plan.design.open_dcs, dc)
            outage = lose_dc(problem.model, plan.design, dc, Job(SETTINGS))
            assert unserved(problem, outage.design) == near(least), seed
            # On tours, whom to serve is chosen by an estimate of the cost.
            assert outage.proven or (least and problem.supply == "tours"), seed
            if outage.proven:
                assert Evaluation(problem.model, outage.design).objective == near(cost), seed
