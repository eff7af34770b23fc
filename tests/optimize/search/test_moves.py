"""Every kind of move is made, and gains just what it predicted. Distances are asymmetric."""

from collections import defaultdict

import numpy as np
import pytest

from depotwise.optimize import Problem
from depotwise.optimize.engines.location_routing.search.iterated_local import (
    iterate,
    perturbation,
    tour_moves,
)
from depotwise.optimize.engines.location_routing.search.large_neighbourhood import recreate, ruin

from .interpreted import watch

SITES = 22
TOUR_MOVES = ["try_two_opt", "try_or_three_opt", "make_or_opt", "try_two_opt_star"]
SITE_MOVES = ["try_opening", "try_dropping"]
PERTURBATIONS = ["_double_bridge", "_reinsert", "_path_relinking", "_shake_sites"]
RUINS = ["remove_strings", "remove_retailers_near", "change_sites"]


def asymmetric(seed, **rules):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (SITES, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.5, (SITES, SITES))
    return Problem(km, facilities=[0, 1], trips=rng.uniform(0.5, 2, SITES), **rules)


def gathered(watches):
    calls = defaultdict(list)
    for found in watches:
        for name, more in found.items():
            calls[name] += more
    return calls


@pytest.fixture(scope="module")
def calls():
    moves = [(tour_moves, name) for name in TOUR_MOVES]
    moves += [(iterate, name) for name in SITE_MOVES]
    moves += [(perturbation, name) for name in PERTURBATIONS]
    local = [
        asymmetric(0, dcs=18),
        asymmetric(1, dcs=14, vehicles=2, max_tour_km=230),
        asymmetric(2, dcs=(5, 20), fixed_cost=np.arange(SITES) * 5.0),
    ]
    demand = np.arange(SITES) % 4 + 1
    large = asymmetric(3, dcs=(4, 6), demand=demand, capacity=15, truck_capacity=11, vehicles=2)
    large = large.but(capacity=np.where(np.arange(SITES) < 2, 30.0, 9.0))
    ruins = [(recreate, "relocate_or_swap"), *((ruin, name) for name in RUINS)]
    watches = [watch(problem, moves, iterations=25) for problem in local]
    return gathered([*watches, watch(large, ruins, iterations=80, large=True)])


def made(calls):
    return [call for call in calls if call.after != call.before]


@pytest.mark.parametrize("move", [*TOUR_MOVES, *SITE_MOVES, "relocate_or_swap"])
def test_a_move_changes_the_cost_by_what_it_predicted(calls, move):
    assert len(made(calls[move])) >= 3
    for call in calls[move]:
        # A limit counts as kept up to 1e-7 beyond it, and the recount knows nothing of that.
        slack = 1e-6 * (1 + call.penalty_weight)
        assert call.predicted == pytest.approx(call.counted, abs=slack)
        assert (call.predicted < 0) == (call.after != call.before)


@pytest.mark.parametrize("move", TOUR_MOVES + PERTURBATIONS[:2])
def test_a_change_of_tours_keeps_each_dc_on_one(calls, move):
    assert made(calls[move])
    for call in calls[move]:
        assert sorted(dc for tour in call.after.tours for dc in tour[1:]) == sorted(call.before.dcs)


def test_a_candidate_is_both_added_and_swapped_in(calls):
    added = {len(call.after.dcs) - len(call.before.dcs) for call in made(calls["try_opening"])}
    assert added == {0, 1}


def test_retailers_are_both_relocated_and_swapped(calls):
    changed = {
        np.count_nonzero(np.subtract(call.after.servers, call.before.servers))
        for call in made(calls["relocate_or_swap"])
    }
    assert changed == {1, 2}


@pytest.mark.parametrize("move", [*PERTURBATIONS[2:], "change_sites"])
def test_a_perturbation_of_sites_opens_new_dcs(calls, move):
    assert any(call.after.dcs - call.before.dcs for call in calls[move])


def test_string_removal_shortens_tours_and_closes_no_dc(calls):
    def stops(plan):
        return sum(map(len, plan.tours))

    assert any(stops(call.after) < stops(call.before) for call in calls["remove_strings"])
    assert all(call.after.dcs == call.before.dcs for call in calls["remove_strings"])


def test_radial_ruin_leaves_retailers_without_a_server(calls):
    assert any(-1 in call.after.servers for call in calls["remove_retailers_near"])
