"""Listed pairs, the nearest and cutoffs give the whole matrix's own cells."""

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError
from depotwise.geo import Router
from depotwise.geo.routing import selection

from ..streets import Map
from .test_engines import random_town
from .test_ferries import two_islands

ENGINES = ["networkx", "compiled"]


def whole(router):
    km, minutes = router.distances(minutes=True)
    index = pd.MultiIndex.from_product(km.axes, names=["from_id", "to_id"])
    cells = {"km": km.to_numpy().ravel(), "minutes": minutes.to_numpy().ravel()}
    return pd.DataFrame(cells, index).reset_index()


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True), check_exact=True)


@pytest.fixture(params=[0, 1, 3])
def router(request, tmp_path, monkeypatch, engine, route):
    """Tiles are tiny and few neighbours are tried, so that the straight-line bound decides."""
    small = {"most_tile_cells": 12, "neighbours_tried": 1}
    monkeypatch.setattr(selection, "SETTINGS", selection.SETTINGS._replace(**small))
    tiles = selection._tiles
    monkeypatch.setattr(selection, "_tiles", lambda points, some, _: tiles(points, some, 2))
    network, sites = random_town(tmp_path, request.param)
    return Router(network, sites, engine=engine, route=route, snap_legs=request.param != 3)


@pytest.mark.parametrize("route", ["shortest", "fastest"])
@pytest.mark.parametrize("engine", ENGINES)
def test_each_selection_equals_the_cells_of_the_whole_matrix(router, route):
    table = whole(router)
    for listed in table.sample(15, random_state=0), table.sample(frac=0.6, random_state=0):
        assert_same(router.pair_distances(listed[["from_id", "to_id"]].to_numpy()), listed)
    assert_same(router.pair_distances(cutoff_km=0.5), table[table["km"] <= 0.5])
    assert_same(router.pair_distances(cutoff_minutes=1), table[table["minutes"] <= 1])

    others = table[table["from_id"] != table["to_id"]].dropna()
    others = others.assign(origin=others["from_id"].astype(int))
    ranked = others.sort_values(["origin", "km" if route == "shortest" else "minutes"])
    ranked = ranked.drop(columns="origin")
    assert_same(router.pair_distances(nearest=2), ranked.groupby("from_id").head(2))
    near = ranked[ranked["km"] <= 0.4].groupby("from_id").head(3)
    assert_same(router.pair_distances(nearest=3, cutoff_km=0.4), near)


def test_the_nearest_by_road_may_lie_behind_many_that_are_nearer_across_a_river(tmp_path):
    nodes = {"A": (0, 0), "B": (5000, 0), "C": (5000, 100), "D": (0, 100)}
    roads = Map(tmp_path, nodes, {"ABCD": ""})
    ends = roads.sites(*((10 * n, 100) for n in range(30)), (3000, 0))
    found = Router(roads.network(), roads.sites("A"), destinations=ends).pair_distances(nearest=1)
    assert found[["to_id", "km"]].to_numpy().tolist() == [["30", 3]]


def test_far_pairs_are_never_measured(tmp_path, monkeypatch):
    roads = Map(tmp_path, {"A": (0, 0), "B": (100_000, 0)}, {"AB": ""})
    router = roads.router(*((20 * n, 0) for n in range(5000)), engine="compiled")
    cells, measure = [], selection.measure_table

    def counting(points, rows, columns, **options):
        cells.append(len(rows) * len(columns))
        return measure(points, rows, columns, **options)

    monkeypatch.setattr(selection, "measure_table", counting)
    assert (router.pair_distances(nearest=1)["km"] == 0.02).all()
    assert sum(cells) < 5000**2 / 10


def test_a_listed_pair_without_a_route_is_empty_and_a_lone_origin_is_named(tmp_path, caplog):
    nodes = {"A": (0, 0), "B": (100, 0), "C": (9000, 0), "D": (9100, 0)}
    router = Map(tmp_path, nodes, {"AB": "", "CD": ""}).router("A", "B", "C")
    found = router.pair_distances([("0", "2"), ("1", "0")], extra_columns=["toll"])
    np.testing.assert_equal(found[["km", "toll_km"]].to_numpy(), [[np.nan] * 2, [0.1, 0]])
    assert "no route for 1 pair" in caplog.text
    assert router.pair_distances(nearest=5)["from_id"].tolist() == ["0", "1"]
    assert "within reach of 1 origin, which therefore get no row: 2" in caplog.text


@pytest.mark.parametrize("engine", ENGINES)
def test_km_on_tolls_and_ferries_and_each_ends_distance_to_its_road(tmp_path, engine):
    nodes = {"A": (0, 0), "B": (1000, 0), "C": (3000, 0), "D": (4000, 0)}
    roads = Map(tmp_path, nodes, {"AB": "toll=yes", "BC": "route=ferry", "CD": ""})
    router = roads.router((400, 30), "D", engine=engine)
    (row,) = router.pair_distances([("0", "1")], extra_columns=["toll", "ferry", "snap"]).iloc
    assert row.drop("minutes").tolist() == ["0", "1", 3.63, 0.6, 2, 0.03, 0]


def test_selected_pairs_warn_of_their_own_ferries_alone(tmp_path, caplog):
    router = two_islands(tmp_path).router("A", "B", "F")
    router.pair_distances([("0", "1")])
    assert caplog.text == ""
    router.pair_distances(nearest=1)
    assert "ferry is part of the route for 1 pair" in caplog.text


@pytest.mark.parametrize(
    "wrong", [{"nearest": 0}, {"nearest": 1.5}, {"cutoff_km": np.nan}, {"extra_columns": "toll"}]
)
def test_a_meaningless_selection_is_refused(tmp_path, wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} cannot be"):
        two_islands(tmp_path).router("A", "B").pair_distances(**wrong)
