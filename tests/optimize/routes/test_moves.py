"""Each case has a start that one kind of step mends. Without that kind, cold annealing is stuck."""

from dataclasses import fields, replace

import numpy as np
import pytest

from depotwise.optimize.engines.location_routing.routes.runs import Run
from depotwise.optimize.engines.location_routing.routes.tuning import MOVES, Moves

from .cases import carried_out, in_plane, plan_with, solution_of

GREENFIELD = {"supply": "none"}
COLD = (1e-6, 1e-6)


def route(count, radius=10, x=0):
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([x + radius * np.cos(angles), radius * np.sin(angles)]).tolist()


def a_route_that_crosses_itself():
    problem = in_plane(route(7), facilities=[0], dcs=0)
    return problem, [], [(0, [3, 1, 5, 2, 6, 4])], [], [(0, range(1, 7))]


def a_tour_that_crosses_itself():
    problem = in_plane(route(7), facilities=[0], dcs=6)
    return problem, [(0, [3, 1, 5, 2, 6, 4])], [], [(0, range(1, 7))], []


def a_long_route_from_the_wrong_home():
    """It is too long to be removed at once, and a second van costs more than it saves."""
    problem = in_plane([(-50, 0), *route(31)], facilities=[0, 1], dcs=0, van_cost=500)
    return problem, [], [(0, range(2, 32))], [], [(1, range(2, 32))]


def a_van_that_should_be_two():
    """All shops but site 2 are cheaper to handle at facility 1, but only six pay for a van."""
    problem = in_plane(
        np.zeros(32), facilities=[0, 1], dcs=0, demand=1, handling_cost=[10, *31 * [0]], van_cost=55
    ).but(assigned=np.array([-1, -1, 0, *29 * [-1]]))
    return problem, [], [(0, range(2, 32))], [], [(0, [2]), (1, range(3, 32))]


def two_towns(**rules):
    """Candidate 0 is in a town of 2 to 4, and candidate 1 in one of 5 to 7."""
    return in_plane(
        [0, 100, 1, 2, 3, 101, 102, 103],
        candidates=[0, 1],
        retailers=range(2, 8),
        demand=1,
        van_capacity=3,
        **GREENFIELD | rules,
    )


ONE = [(-1, [0])], [(0, [2, 3, 4]), (0, [5, 6, 7])]
BOTH = [(-1, [0, 1])], [(0, [2, 3, 4]), (1, [5, 6, 7])]


def a_town_without_a_dc():
    return two_towns(dcs=None, fixed_cost=50), *ONE, *BOTH


def a_dc_that_does_not_pay():
    return two_towns(dcs=None, fixed_cost=[500, 600, *6 * [0]]), *BOTH, *ONE


def a_dc_beside_the_right_site():
    problem = in_plane([0, 5, 6, 7], candidates=[0, 1], retailers=[2, 3], dcs=1, **GREENFIELD)
    return problem, [(-1, [0])], [(0, [2, 3])], [(-1, [1])], [(1, [2, 3])]


def a_dc_far_from_the_right_site():
    """Its 70 nearest sites are all worse, so it cannot get there by shifts."""
    problem = in_plane(
        [0, 100, 101, 102, *range(-70, 0)],
        candidates=[0, 1, *range(4, 74)],
        retailers=[2, 3],
        dcs=1,
        **GREENFIELD,
    )
    return problem, [(-1, [0])], [(0, [2, 3])], [(-1, [1])], [(1, [2, 3])]


#: For each kind of step: its case, and the other kinds that could stand in for it there.
CASES = {
    "strings": (a_route_that_crosses_itself, ["route_move"]),
    "supply_steps": (a_tour_that_crosses_itself, []),
    "route_move": (a_long_route_from_the_wrong_home, []),
    "new_van": (a_van_that_should_be_two, ["route_move"]),
    "site_steps": (a_town_without_a_dc, []),
    "opening": (a_town_without_a_dc, []),
    "closing": (a_dc_that_does_not_pay, []),
    "shifting": (a_dc_beside_the_right_site, ["leaping"]),
    "leaping": (a_dc_far_from_the_right_site, []),
}


def annealed(kind, *switched_off):
    """Return the cost that annealing reaches, and that of the mended plan."""
    case, stand_ins = CASES[kind]
    problem, supplies, routes, *mended = case()
    start = solution_of(problem, plan_with(problem, supplies, routes))
    moves = replace(MOVES, **dict.fromkeys([*stand_ins, *switched_off], 0))
    run = Run(start, start.sites, 0, 3e6, COLD, site_moves=True, moves=moves)
    return carried_out(run).plan(problem).objective, plan_with(problem, *mended).objective


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_step_mends_its_case(kind):
    reached, mended = annealed(kind)
    assert reached == pytest.approx(mended)


@pytest.mark.parametrize("kind", CASES)
def test_without_that_kind_the_case_stays_unmended(kind):
    reached, mended = annealed(kind, kind)
    assert reached > mended + 1


def test_every_kind_of_step_has_a_case():
    assert {move.name for move in fields(Moves)} - set(CASES) == {"mean_removed"}
