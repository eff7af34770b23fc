"""The flow engine on cases that a reader can work out, and on one too large to enumerate."""

import threading

import numpy as np
import pytest

from depotwise.config import InputError, SolverSettings
from depotwise.optimize import Problem
from depotwise.optimize.analysis.reasons import explain_model
from depotwise.optimize.engines.choice import solve_model
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.engines.flow import heuristics, solver
from depotwise.optimize.model.evaluation import Evaluation
from depotwise.optimize.model.rule import Rule
from depotwise.optimize.model.words import Words
from depotwise.optimize.rules.products import Products
from depotwise.optimize.rules.service_share import ServiceShare
from depotwise.optimize.rules.split_sourcing import SplitSourcing
from depotwise.optimize.rules.stock import Stock

from ..lines import on_a_line


def solved(model, **job):
    result = solve_model(model, Job(SolverSettings(), **job))
    return result, result.design and Evaluation(model, result.design)


def reason(model):
    words = Words([f"site {site}" for site in range(model.network.size)], 1)
    return explain_model(model, solved(model)[0], words, Clock(20))


def town(seed=0):
    """Two plants, 8 candidates and 30 retailers, under all four rules and tight capacities."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (40, 2))
    demand = rng.integers(1, 20, 40) * (np.arange(40) >= 10)
    problem = Problem(
        np.linalg.norm(points[:, None] - points, axis=2),
        facilities=[0, 1],
        candidates=range(2, 10),
        retailers=range(10, 40),
        dcs=None,
        supply="direct",
        truck_capacity=20,
        demand=demand,
        capacity=np.where(np.arange(40) < 2, 0.6, 0.5) * demand.sum(),
        fixed_cost=150,
    )
    makes = np.tile([[True, True, False], [False, True, True]], (20, 1))
    rules = [Products(makes), Stock(500, 0.5, demand.sum()), ServiceShare(70, 35, np.inf)]
    return problem.model.but(product_shares=rng.dirichlet([1, 3, 1], 40)).with_rules(rules)


@pytest.mark.parametrize(("stock_cost", "dcs", "cost"), [(40, 2, 40 * 2**0.5), (60, 1, 20 + 60)])
def test_dear_stock_pools_two_shops_at_one_dc(stock_cost, dcs, cost):
    model = on_a_line(0, 10, facilities=[], dcs=None, supply="none", demand=1).model
    result, plan = solved(model.with_rules([Stock(stock_cost, 0.5, 2)]))
    assert (result.status, len(plan.design.open_dcs)) == ("optimal", dcs)
    assert plan.objective == pytest.approx(cost)


def test_a_shop_too_large_for_any_dc_is_split():
    roles = {"facilities": [], "candidates": [0, 1], "retailers": [2], "supply": "none"}
    model = on_a_line(0, 30, 10, dcs=2, demand=10, capacity=6, **roles).model
    _, plan = solved(model.with_rules([SplitSourcing()]))
    assert plan.activity.delivered == pytest.approx([6, 4])
    assert plan.objective == pytest.approx(0.6 * 20 + 0.4 * 40)


def test_an_impossible_promise_gets_the_greatest_share_and_the_fewest_dcs():
    line = on_a_line(0, 100, 200, facilities=[], dcs=1, supply="none", demand=[5, 3, 1])
    text = reason(line.model.with_rules([ServiceShare(80, 50, np.inf)]))
    assert "The greatest share that can be had: 55.55% " in text
    assert "The fewest DCs that keep 80%: 2 " in text


def test_a_product_whose_only_maker_is_too_small_is_named():
    rules = {"facilities": [0, 1], "supply": "direct", "demand": 10, "capacity": [4, 99, 99]}
    model = on_a_line(0, 5, 9, dcs=1, **rules).model
    model = model.but(product_shares=np.full((3, 2), 0.5), product_names=("ale", "gin"))
    text = reason(model.with_rules([Products(np.eye(3, 2, dtype=bool))]))
    assert "The demand for ale is 5. It can come only from site 0, with a capacity of 4." in text


def test_van_routes_keep_a_promise_that_the_cheapest_dc_would_break():
    rules = {"facilities": [], "supply": "none", "delivery": "routes", "van_capacity": 20}
    line = on_a_line(0, 1, 2, 50, dcs=1, demand=[1, 1, 1, 9], fixed_cost=[0, 1, 1, 7], **rules)
    result, plan = solved(line.model.with_rules([ServiceShare(70, 10, np.inf)]))
    assert (plan.design.open_dcs, plan.objective) == ((3,), pytest.approx(107))
    assert result.lower_bound <= 107


def test_a_rule_without_a_part_in_the_program_is_refused_by_name():
    class Curfew(Rule):
        key = "curfew"

    with pytest.raises(InputError, match="`curfew`"):
        solved(town().with_rules([Curfew()]))


def test_merging_and_fixing_prove_what_the_whole_program_proves(monkeypatch):
    model, seen = town(), []
    monkeypatch.setattr(heuristics, "SIZES", solver.SIZES._replace(groups=12))
    monkeypatch.setattr(solver, "SIZES", solver.SIZES._replace(small=0, small_with_stock=0))
    reduced, plan = solved(model, on_design=lambda one: seen.append(Evaluation(model, one)))
    monkeypatch.setattr(solver, "SIZES", solver.SIZES._replace(small_with_stock=10**9))
    whole, best = solved(model)
    assert (reduced.status, whole.status) == ("optimal", "optimal")
    assert plan.objective == pytest.approx(best.objective, rel=2e-6)
    costs = [one.objective for one in seen]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == plan.objective


def test_a_stop_keeps_the_first_plan():
    stop = threading.Event()
    result, plan = solved(town(), stop=stop, on_design=lambda _design: stop.set())
    assert (result.status, result.interrupted, plan.violations) == ("feasible", True, ())
