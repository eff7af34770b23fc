"""One evaluation prices every design, and a new rule needs only its own module."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from depotwise.config import InputError, SolverSettings
from depotwise.optimize import check_plan
from depotwise.optimize.analysis.completion import complete
from depotwise.optimize.analysis.outline import filled_in, only_dcs
from depotwise.optimize.engines.choice import solve_model
from depotwise.optimize.engines.engine import Job
from depotwise.optimize.engines.location_routing.totals import plan_of
from depotwise.optimize.model.design import Design, Flows, circuits
from depotwise.optimize.model.evaluation import Evaluation
from depotwise.optimize.model.rule import Account, LaneRule, Rule

from . import enumeration
from .lines import on_a_line
from .routes import enumeration as with_vans

JOB = Job(SolverSettings())


def random_design(problem, rng):
    """Any DCs, any open server for each retailer, and stops in any order. Most break rules."""
    dcs = problem.candidates[rng.random(len(problem.candidates)) < 0.5]
    outline, open_sites = only_dcs(problem, dcs), np.concatenate([problem.facilities, dcs])
    if len(open_sites):
        chosen = problem.retailers[rng.random(len(problem.retailers)) < 0.3]
        outline.servers[chosen] = rng.choice(open_sites, len(chosen))
    design = filled_in(problem.model, outline)
    by_home = {}
    for home, stops, *_ in design.routes:
        by_home.setdefault((home, rng.integers(2)), []).extend(stops)
    return replace(design, routes=circuits((home, s) for (home, _), s in by_home.items()))


@pytest.mark.parametrize("kind", [enumeration, with_vans], ids=["trips", "vans"])
def test_an_evaluation_and_the_independent_check_agree_on_any_design(kind):
    verdicts = set()
    for seed in range(400):
        problem = kind.random_problem(seed)
        found = Evaluation(problem.model, random_design(problem, np.random.default_rng(seed)))
        faults = check_plan(problem, plan_of(found))
        assert bool(faults) == bool(found.violations), (seed, faults, found.violations)
        verdicts.add(bool(faults))
        costs = found.cost_to_serve
        shared = np.nansum(costs.retailer) + costs.unallocated.sum()
        assert [shared, costs.server.sum()] == pytest.approx(2 * [found.running_cost]), seed
    assert verdicts == {True, False}


def test_completing_a_set_of_dcs_finds_its_optimum():
    for seed in range(40):
        problem = enumeration.random_problem(seed, most_sites=4)
        dcs = problem.candidates[::2]
        fixed = problem.unchecked(
            candidates=dcs, must_open=dcs, min_dcs=len(dcs), max_dcs=len(dcs), max_moved=None
        )
        best, found = enumeration.optimum(fixed), complete(fixed.model, only_dcs(fixed, dcs), JOB)
        assert found.status == ("feasible" if best < np.inf else "violates"), seed
        if best < np.inf:
            assert Evaluation(fixed.model, found.design).objective == pytest.approx(best), seed


def test_shares_and_products_are_priced_flow_by_flow():
    """Plants at 0 and 100 each make one product for the DC at 10, which shares a shop with one."""
    rules = {"supply": "direct", "tour_rate": 0, "inbound_rate": 1, "retailers": [3]}
    problem = on_a_line(0, 100, 10, 30, facilities=[0, 1], dcs=1, demand=8, **rules)
    model = problem.model.but(product_shares=np.tile([0.75, 0.25], (4, 1)))
    deliveries = Flows.whole([2, 0], [3, 3])._replace(shares=np.array([0.5, 0.5]))
    lanes = Flows.whole([0, 1], [2, 2])._replace(products=np.array([0, 1]))
    found = Evaluation(model, Design((2,), deliveries, lanes))
    assert found.objective == (40 + 60) / 2 + 3 * 10 + 1 * 90
    assert [one.rule for one in found.violations] == ["sourcing", "one_facility"]
    short = Design((2,), deliveries, Flows(*(column[:1] for column in lanes)))
    assert Evaluation(model, short).breaking("supply") == [2]


def test_a_shop_pays_for_its_own_stop():
    rules = {"delivery": "routes", "supply": "none", "retailer_rate": 0, "retailer_hour_rate": 60}
    minutes = abs(np.subtract.outer([0, 1, 10], [0, 1, 10]))
    problem = on_a_line(
        0, 1, 10, dcs=0, minutes=minutes, stop_minutes=[0, 30, 5], demand=1, **rules
    )
    found = Evaluation(problem.model, solve_model(problem.model, JOB).design)
    # The 20 minutes of driving are shared as 1 to 10.
    assert found.cost_to_serve.retailer[1:] == pytest.approx([30 + 20 / 11, 5 + 200 / 11])


@dataclass(frozen=True, eq=False)
class Toll(LaneRule):
    """Each delivery from site 2 pays a toll."""

    toll: float
    key, accounts = "toll", (Account("tolls", "tolls"),)

    def service_cost(self, lanes):
        return self.toll * (lanes.origins == 2) * (lanes.destinations != 2)


@pytest.mark.parametrize("delivery", ["direct", "routes"])
@pytest.mark.parametrize(("toll", "dc"), [(0.1, 2), (50, 1)])
def test_a_new_lane_rule_is_kept_by_the_engines_as_they_are(delivery, toll, dc):
    rules = {"supply": "none", "facilities": [], "demand": 1, "van_capacity": 1}
    problem = on_a_line(0, 9, 10, 20, 21, dcs=1, candidates=[1, 2], delivery=delivery, **rules)
    model = problem.model.with_rules([Toll(toll)])
    result = solve_model(model, JOB)
    assert (result.status, result.design.open_dcs) == ("optimal", (dc,))
    paid = Evaluation(model, result.design).costs[Toll.accounts[0]]
    assert paid == pytest.approx(4 * toll if dc == 2 else 0)


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_an_engine_declines_a_rule_that_it_does_not_know(method):
    class Fairness(Rule):
        key = "fairness"

    model = on_a_line(0, 1, 2, dcs=1).model.with_rules([Fairness()])
    with pytest.raises(InputError, match="keep `fairness`"):
        solve_model(model, Job(SolverSettings(method=method)))
