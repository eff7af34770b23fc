"""The roads within some km or minutes of a site."""

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError
from depotwise.geo import Router

from ..streets import METRES_IN_A_DEGREE, SQUARE, Map
from .test_engines import random_town


def tips(segments, limit):
    """Return where the limit is reached, in metres."""
    ends = segments.loc[np.isclose(segments["end"], limit), ["lon1", "lat1"]].to_numpy()
    return sorted(map(tuple, np.rint((ends - [10, 0]) * METRES_IN_A_DEGREE).tolist()))


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
@pytest.mark.parametrize(
    ("tags", "ends"), [("", [(20, 100), (100, 80)]), ("oneway=yes", [(100, 80)])]
)
def test_reach_follows_the_roads_and_their_directions(tmp_path, engine, tags, ends):
    router = Map(tmp_path, SQUARE, dict.fromkeys(["AB", "BC", "CD", "DA"], tags)).router(
        (30, 0), engine=engine
    )
    assert tips(router.roads_within("0", km=0.15), 0.15) == ends


def test_minutes_reach_farther_on_a_faster_road(tmp_path):
    nodes = {"A": (-5000, 0), "B": (0, 0), "C": (5000, 0)}
    router = Map(tmp_path, nodes, {"AB": "", "BC": "highway=primary"}).router("B")
    assert tips(router.roads_within("0", minutes=3), 3) == [(-800, 0), (2550, 0)]


def test_no_point_is_said_to_be_nearer_than_the_matrix_has_it(tmp_path):
    network, sites = random_town(tmp_path, 1)
    segments = Router(network, sites).roads_within("5", km=0.6)
    middles = pd.DataFrame(
        {axis: (segments[f"{axis}0"] + segments[f"{axis}1"]) / 2 for axis in ("lat", "lon")}
    )
    router = Router(network, sites, destinations=middles.assign(id=middles.index))
    km = router.distances(["5"]).km.to_numpy()[0]
    stayed = router.snaps["snap_km"].to_numpy()[len(sites) :] == 0
    excess = ((segments["start"] + segments["end"]) / 2 - km)[stayed]
    assert len(excess) > 20
    assert excess.min() > -0.002
    assert (excess < 0.002).mean() > 0.5  # The others are listed in both directions.


def test_one_limit_is_needed(tmp_path):
    with pytest.raises(InputError, match="either km or minutes"):
        Map(tmp_path, SQUARE, {"ABCDA": ""}).router("A").roads_within("0", km=1, minutes=1)
