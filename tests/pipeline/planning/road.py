"""Solve the straight road of tests/pipeline/views/studies.py. A km takes two minutes.

F ---- a ---- b ---- c ------------- d ---- e ---- f
0      8      20     30              100    110    120
"""

from depotwise.config import Scenario
from depotwise.pipeline import prepare
from tests.pipeline.views.studies import road_km, road_sites

DEMAND = {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5, "f": 6}


def prepared(sites=None, **settings):
    sites = road_sites() if sites is None else sites
    return prepare(Scenario(**settings), sites=sites, km=road_km(), minutes=2 * road_km())


def solved(sites=None, **settings):
    return prepared(sites, **settings).solve()


def plan_of(sites=None, **settings):
    (plan,) = solved(sites, **settings).plans
    return plan


def loaded(**columns):
    return road_sites(demand=DEMAND, **columns)


def fixed(**columns):
    """With DCs at b and e: c drives 20 km, d and f 20 each, a 16 to F, and the tour is 220."""
    return loaded(dc={"b": "must", "e": "must"}, **columns)
