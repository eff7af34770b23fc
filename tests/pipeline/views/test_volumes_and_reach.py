import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString

from depotwise.pipeline.views.maps.reach import around
from depotwise.pipeline.views.maps.volumes import flows, sizing
from depotwise.pipeline.views.palette import colour_tours

from .studies import town


def test_a_shared_road_is_drawn_once_with_the_sum_of_its_volumes():
    lines = np.array([LineString([(0, 0), (1, 0), end]) for end in [(1, 2), (4, 0)]])
    table = flows(lines, pd.Series(["DC", "DC"]), np.array([2.0, 5.0]))
    assert table["volume"].tolist() == [2, 5, 7]
    assert shapely.length(table["geometry"]).tolist() == [2, 3, 1]


def test_a_symbols_area_follows_its_volume_and_one_giant_shrinks_no_other():
    table = pd.DataFrame({"load": [*[25] * 100, *[100] * 100, 1e9]})
    assert sizing(table, "load")(pd.Series([25, 100, 1e9])).tolist() == [0.5, 1, 1]
    assert sizing(table[:100], "load") is None


def test_the_tours_of_one_facility_differ_in_colour():
    assert len(set(colour_tours(["F"] * 4 + ["G"] * 3, {}, lanes=False))) == 7


def test_an_area_leaves_out_a_bay_that_its_roads_only_skirt():
    corners = np.array([(0, 10), (0, 0), (10, 0), (10, 10)], float)
    area = around(corners[:-1], corners[1:])
    assert shapely.contains_xy(area, [0, 5, 10, 5], [5, 0, 5, 5]).tolist() == [True] * 3 + [False]


@pytest.mark.parametrize("unit", ["km", "minutes"])
@pytest.mark.parametrize("corner", [(14, 36), (179.975, -17)], ids=["Malta", "antimeridian"])
def test_an_area_holds_just_the_sites_that_the_matrix_puts_within_it(tmp_path, corner, unit):
    limits = {"reach" if unit == "km" else "reach_minutes": [2.5, 4.5]}
    views = town(tmp_path, [corner], **limits)
    router, areas = views.results.router, views.layers(views.plan).reach
    measured = getattr(router.distances(minutes=True), unit)
    on_road = views.atlas.unwrapped(router.snaps[["road_lon", "road_lat"]].to_numpy())
    assert len(areas) >= 4
    for area in areas.to_dict("records"):
        spare = area[f"reach_{unit}"] - measured.loc[area["id"]].to_numpy()
        inside = shapely.contains_xy(area["geometry"], *on_road.T)
        clear = abs(spare) > 0.15
        assert inside[clear].tolist() == (spare > 0)[clear].tolist()
