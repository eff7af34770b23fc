"""Each kind of cut, on a case where no other kind does its work.

Branching makes up for a missing cut, only slowly. So these tests stop at the root.
"""

import math

import numpy as np
import pytest

from depotwise.optimize import Problem
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing import exact
from depotwise.optimize.engines.location_routing.exact.cuts import Separator
from depotwise.optimize.engines.location_routing.exact.rounding import plan_values
from depotwise.optimize.engines.location_routing.incumbent import Incumbent
from depotwise.optimize.engines.location_routing.totals import build_plan

from ..lines import on_a_line


def root_bound(problem):
    incumbent = Incumbent(problem)
    exact.begin_proof(exact.presolve(problem), incumbent, Clock(math.inf)).run(most_nodes=1)
    return pytest.approx(incumbent.bound, rel=1e-6)


def formulate(problem):
    return exact.begin_proof(problem, Incumbent(problem), Clock(math.inf)).model


def is_cut_off(model, values):
    cuts = Separator(model, 0 * values).find(values, None)
    return any((rows.matrix @ values < rows.lower - 0.1).any() for rows in cuts)


def test_subtour_cuts_join_a_far_cluster_to_the_facility():
    assert root_bound(on_a_line(0, 1, 100, 101, 102, dcs=4, retailers=[])) == 2 * 102


def test_benders_cuts_charge_for_the_tour_that_reaches_a_retailers_dc():
    # With DCs at 10 and 20 the far retailers drive 260 km. A tour to 80 and back is 160 km.
    assert root_bound(on_a_line(0, 10, 20, 80, 90, dcs=2)) == 200


def test_capacity_cuts_send_two_trucks_to_two_far_truckloads():
    # The near DCs take nothing, but a second tour to them would satisfy a count of all trucks.
    rules = {"demand": [0, 0, 0, 1, 1, 1, 1], "truck_capacity": 2, "vehicles": 3}
    assert root_bound(on_a_line(0, 0, 0, 100, 100, 100, 100, dcs=6, **rules)) == 400


def test_linking_cuts_keep_a_retailer_from_a_dc_that_is_half_open():
    roles = {"facilities": [], "supply": "none", "candidates": [0, 1], "retailers": [2, 3]}
    model = formulate(on_a_line(0, 0, 0, 0, dcs=1, demand=1, capacity=[2, 1, 0, 0], **roles))
    values = np.zeros(model.width)
    values[model.opens] = values[model.pairs.column] = 0.5
    assert not is_cut_off(model, values)
    values[model.pairs.column] = model.pairs.retailer == model.pairs.stop
    assert is_cut_off(model, values)


def test_infeasible_path_cuts_bar_a_tour_that_is_too_long():
    # Every leg is 10 km, so a tour may have two stops.
    problem = Problem(np.full((4, 4), 10), facilities=[0], dcs=3, max_tour_km=35, vehicles=2)
    model = formulate(problem)
    two_tours = plan_values(model, build_plan(problem, [(0, [1, 2]), (0, [3])]))
    one_tour = plan_values(model, build_plan(problem, [(0, [1, 2, 3])]))
    assert not is_cut_off(model, two_tours)
    assert is_cut_off(model, one_tour)
