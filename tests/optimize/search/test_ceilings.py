"""At a fixed, small effort the search stays close to the best plan that long runs have found.

Effort is counted work, not time, so these hold on any machine.
"""

import math

import numpy as np
import pytest

from depotwise.optimize import Problem
from depotwise.optimize.engines.clock import Clock
from depotwise.optimize.engines.location_routing.search import search

SITES = 202
FLEET = {"demand": 1, "truck_capacity": 30, "vehicles": 5}
EFFORT = 0.02

#: The rules, the best cost known, and the share by which the mean of three seeds may exceed it.
CASES = {
    "one long tour": ({"facilities": [0], "dcs": 201}, 1222.64, 0.015),
    "tours of limited length": ({"dcs": 200, "vehicles": 4, "max_tour_km": 300}, 1333.73, 0.03),
    "sites alone": ({"dcs": 25, "supply": "none"}, 2661.46, 0.001),
    "sites and tours": ({"dcs": None, "tour_rate": 3}, 3110.16, 0.03),
    "loads": ({"dcs": 30, "capacity": [999] * 2 + [8] * 200, **FLEET}, 3361.38, 0.04),
}


def asymmetric(rules):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (SITES, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.3, (SITES, SITES))
    return Problem(km, **{"facilities": [0, 1], **rules})


@pytest.mark.parametrize("case", CASES)
def test_a_short_search_stays_under_its_ceiling(case):
    rules, best_known, margin = CASES[case]
    problem = asymmetric(rules)
    plans = [search(problem, Clock(math.inf), seed=seed, effort=EFFORT) for seed in range(3)]
    assert np.mean([plan.objective for plan in plans]) <= best_known * (1 + margin)
