"""The flow relaxation: its bounds hold, and they are as strong as the cuts that it stands for."""

import math
import os

import numpy as np
import pytest

from depotwise.optimize import Problem
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing import exact
from depotwise.optimize.engines.location_routing.exact import proof
from depotwise.optimize.engines.location_routing.exact.first_order import tree
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.plan import servers_of
from depotwise.optimize.engines.location_routing.totals import build_plan, supplies_of

from ..enumeration import optimum, random_problem
from ..lines import on_a_line

DEPTH = int(os.environ.get("DEPOTWISE_TEST_DEPTH", "1"))
BATCH = 100


@pytest.fixture(autouse=True)
def flows_at_any_size(monkeypatch):
    monkeypatch.setattr(proof, "needs_first_order", lambda problem: len(problem.retailers) > 0)
    monkeypatch.setattr(proof, "STAGES", proof.STAGES._replace(most_side_rule_pairs=0))


def prove(problem, plan=None, most_nodes=math.inf):
    incumbent = Incumbent(problem, plan)
    if search := exact.begin_proof(exact.presolve(problem), incumbent, Clock(60)):
        search.run(most_nodes=most_nodes)
    return incumbent


def poor_plan(problem, seed):
    """The optimum under other prices. The true one would hide a bound that is too high."""
    fixed_cost = np.random.default_rng(seed).uniform(0, 300, len(problem.km))
    plan = prove(problem.but(fixed_cost=fixed_cost, tour_rate=0.0)).plan
    return build_plan(problem, supplies_of(plan), servers_of(problem, plan))


@pytest.mark.parametrize("first", range(0, 300 * DEPTH, BATCH))
def test_from_a_poor_plan_the_flow_tree_finds_the_optimum(first):
    improved = 0
    for seed in range(first, first + BATCH):
        problem = random_problem(seed, most_sites=5 if DEPTH == 1 else 6)
        if (best := optimum(problem)) == math.inf:
            continue
        start = poor_plan(problem, seed)
        incumbent = prove(problem, start)
        assert incumbent.settled, seed
        assert incumbent.bound <= best + 1e-9 * (1 + best), seed
        assert incumbent.plan.objective == pytest.approx(best, rel=1e-6, abs=1e-8), seed
        improved += incumbent.plan is not start
    assert improved > BATCH / 10


@pytest.mark.parametrize("seed", range(6 * DEPTH))
def test_the_flow_tree_and_the_integer_program_agree_where_both_must_branch(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (20, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    km *= rng.uniform(1, 1 + 0.3 * (seed % 2), km.shape)
    problem = Problem(km, facilities=range(1 + seed % 3), dcs=(4, 14), retailer_rate=0.5)
    by_flows = prove(problem, poor_plan(problem, seed))
    assert by_flows.settled
    assert by_flows.plan.objective == pytest.approx(prove(problem).plan.objective, rel=1e-6)


def test_the_root_charges_for_the_tour_to_a_far_cluster():
    problem = on_a_line(0, 10, 20, 80, 90, dcs=2)
    root = prove(problem, build_plan(problem, [(0, [1, 2])]), most_nodes=1)
    assert root.bound == pytest.approx(200, rel=1e-3)


def test_the_root_knows_which_way_round_a_tour_goes():
    # Each of the three legs is 1 km in one direction, but no tour can drive all three so.
    km = [[0, 1, 1], [9, 0, 1], [9, 9, 0]]
    problem = Problem(km, facilities=[0], dcs=2)
    root = prove(problem, build_plan(problem, [(0, [2, 1])]), most_nodes=1)
    assert root.bound == pytest.approx(11, rel=1e-3)


def test_the_root_sends_two_trucks_to_two_far_truckloads():
    rules = {"demand": [0, 1, 1, 1, 1], "truck_capacity": 2, "vehicles": 4}
    problem = on_a_line(0, 100, 100, 100, 100, dcs=4, **rules)
    root = prove(problem, build_plan(problem, [(0, [1, 2]), (0, [3]), (0, [4])]), most_nodes=1)
    assert root.bound == pytest.approx(400, rel=1e-2)


def test_blossoms_bar_half_driven_triangles(monkeypatch):
    # Two triangles of 6 km sides, whose corners are linked in pairs by 3 km; all else is 20 km.
    # Half of each side and all three links cost 27 km. A tour can drive only two links: 30 km.
    km = np.full((8, 8), 20.0)
    km[:3, :3] = km[3:6, 3:6] = 6
    km[[1, 2], [4, 5]] = 3
    km[[0, 6, 7], [6, 7, 3]] = 1  # The third link passes the facility and one more site.
    problem = Problem(np.minimum(km, km.T), facilities=[6], dcs=7)
    start = build_plan(problem, [(6, [0, 1, 2, 3, 4, 5, 7])])
    monkeypatch.setattr(tree, "likely_branches", lambda *node: [])
    assert prove(problem, start, most_nodes=1).bound == 30
    monkeypatch.setattr(tree, "renew_blossoms", lambda network, domain, point: (domain, point))
    assert prove(problem, start, most_nodes=1).bound == 27
