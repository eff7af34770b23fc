"""Studies that are solved and written once, for all the tests that read them."""

from functools import cache

import numpy as np
import pytest

from depotwise.pipeline.export.outputs import write_outputs
from tests.pipeline.views.studies import HOSTILE, road_sites, study, town

from .awkward import AWKWARD


def written(views, folder):
    (folder / "out").mkdir()
    write_outputs(views, folder / "out")
    return views, folder / "out"


@pytest.fixture(scope="session")
def full_study(tmp_path_factory):
    """A study on roads with all there is to show, and with hostile text wherever text can go."""
    folder = tmp_path_factory.mktemp("full")
    views = town(
        folder,
        columns={"name": HOSTILE, "demand": [np.nan, 1, 2, 3, 4, 5, 6], HOSTILE[2]: HOSTILE},
        title=HOSTILE[0],
        notes=[HOSTILE[3]],
        currency="<€>",
        retailer_co2=0.2,
        dcs="1..3",
        max_round_trip=4,
        over_limit_rate=1,
        variants={HOSTILE[2]: {"close": "S4"}},
    )
    return written(views, folder)


@pytest.fixture(scope="session")
def van_study(tmp_path_factory):
    """Vans of 11 units deliver from two DCs that are supplied directly, with drive-time areas."""
    folder = tmp_path_factory.mktemp("vans")
    views = town(
        folder,
        columns={"demand": [np.nan, 1, 2, 3, 4, 5, 6], "name": ["Works", *[HOSTILE[5]] * 6]},
        title=HOSTILE[5],
        delivery="routes",
        supply="direct",
        van_capacity=11,
        stop_minutes=5,
        reach=[1, 2],
        time_limit=1,
    )
    return written(views, folder)


@pytest.fixture(scope="session")
def mile_study(tmp_path_factory):
    """The straight road in miles: each move costs 50, and each DC needs truckloads of 10."""
    sites = road_sites(demand=[np.nan, 1, 2, 3, 4, 5, 6])
    rules = {"supply": "direct", "truck_capacity": 10, "open_cost": 50, "max_moved": "0..2"}
    views = study(sites, units="miles", currency="USD", bands=[10, 50], **rules)
    return written(views, tmp_path_factory.mktemp("miles"))


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Gives the folder of an awkward study, by its name."""
    return cache(lambda name: written(AWKWARD[name][0](), tmp_path_factory.mktemp("awkward"))[1])
