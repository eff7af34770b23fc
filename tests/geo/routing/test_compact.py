"""The compact matrix gives the whole table's values, and its warnings."""

import numpy as np
import pandas as pd
import pytest

from depotwise.geo import Router

from ..streets import Map
from .test_engines import random_town


def assert_as_the_tables(router, hubs, caplog):
    caplog.clear()
    there, back = router.from_and_to(hubs, minutes=True)
    warnings = list(caplog.messages)
    caplog.clear()
    compact = router.compact_from_and_to(hubs)
    assert caplog.messages == warnings
    cells = np.arange(len(hubs))[:, None], np.arange(len(router.sites))
    for minutes in (False, True):
        np.testing.assert_equal(
            compact.outward.values(*cells, minutes=minutes), there[minutes].values
        )
        np.testing.assert_equal(
            compact.inward.values(*cells, minutes=minutes), back[minutes].values.T
        )
    return warnings


@pytest.mark.parametrize("engine", ["networkx", "compiled"])
@pytest.mark.parametrize(("seed", "route"), [(0, "shortest"), (1, "fastest"), (3, "shortest")])
def test_in_a_town_of_one_ways_and_restrictions(tmp_path, caplog, seed, route, engine):
    network, sites = random_town(tmp_path, seed)
    shift = (
        np.random.default_rng(0).normal(0, 2e-4, (9, len(sites), 2)) * np.arange(9)[:, None, None]
    )
    near = [
        sites.assign(lat=sites["lat"] + one[:, 0], lon=sites["lon"] + one[:, 1]) for one in shift
    ]
    everyone = pd.concat([sites, *near], ignore_index=True)
    everyone["id"] = everyone.index.astype(str)
    router = Router(network, everyone, route=route, engine=engine, speed_factor=0.8)
    assert_as_the_tables(router, list(sites["id"][::2]), caplog)


def test_with_a_ferry_a_cut_off_road_and_an_island(tmp_path, caplog):
    nodes = {name: (1000 * place, 0) for place, name in enumerate("ABCD")}
    nodes |= {"E": (0, 500), "F": (200, 500), "G": (400, 500), "X": (9000, 0), "Y": (9500, 0)}
    roads = Map(
        tmp_path, nodes, {"AB": "", "BC": "route=ferry", "CD": "", "EF": "", "FG": "", "XY": ""}
    )
    router = roads.router("A", (50, 510), "X", (2500, 9), (300, 490), (700, 0), (9200, 5), "D", "B")
    warnings = "".join(assert_as_the_tables(router, ["0", "1", "2"], caplog))
    assert "There is no route" in warnings
    assert "A ferry is part" in warnings
