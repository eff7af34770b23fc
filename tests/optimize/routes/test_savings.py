"""No plan's routes are worse than those of a plain savings heuristic, however short the time."""

import threading
from itertools import pairwise, permutations

import numpy as np
import pytest

from depotwise.config import SolverSettings
from depotwise.optimize import Problem, solve


def plain_savings(km, depot, shops, demand, capacity, longest):
    """Clarke and Wright's parallel version: sort all pairs, and join where the ends are free."""

    def length(route):
        return sum(km[leg] for leg in pairwise([depot, *route, depot]))

    route_of = {shop: [shop] for shop in shops}
    for a, b in sorted(
        permutations(shops, 2), key=lambda p: km[p] - km[p[0], depot] - km[depot, p[1]]
    ):
        one, other = route_of[a], route_of[b]
        if one is other or a not in (one[0], one[-1]) or b not in (other[0], other[-1]):
            continue
        joined = one[:: 1 if one[-1] == a else -1] + other[:: 1 if other[0] == b else -1]
        if demand[joined].sum() <= capacity and length(joined) <= longest:
            route_of |= dict.fromkeys(joined, joined)
    return sum(map(length, {tuple(route) for route in route_of.values()}))


def scattered(seed, longest=np.inf, **rules):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (200, 2))
    km, demand = np.linalg.norm(points[:, None] - points, axis=2), rng.integers(1, 10, 200)
    vans = {"delivery": "routes", "van_capacity": 40, "max_route_km": longest, "demand": demand}
    return Problem(km, supply="none", candidates=range(6), retailers=range(6, 200), **vans, **rules)


@pytest.mark.parametrize(("seed", "longest"), [(0, np.inf), (1, np.inf), (2, 230)])
def test_even_a_solve_that_is_stopped_at_once_matches_savings(seed, longest):
    problem, stop = scattered(seed, longest, dcs=2), threading.Event()
    stop.set()
    plan = solve(problem, SolverSettings(method="search"), stop=stop).plan
    for dc in plan.open_dcs:
        shops = [shop for shop, server in plan.served_by.items() if server == dc]
        ours = sum(route.km for route in plan.routes if route.server == dc)
        assert ours <= plain_savings(problem.km, dc, shops, problem.demand, 40, longest) + 1e-3


@pytest.mark.parametrize(("dcs", "rushed"), [(2, True), (6, False)])
def test_a_plan_is_rushed_if_there_was_no_time_to_choose_its_dcs(dcs, rushed):
    solution = solve(scattered(0, dcs=dcs), SolverSettings(method="search", time_limit=1e-9))
    assert (solution.status, solution.rushed) == ("feasible", rushed)
