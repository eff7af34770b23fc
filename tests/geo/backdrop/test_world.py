"""Natural Earth's outlines, where a map has none."""

import pytest
import shapely

from depotwise.geo.backdrop import load_backdrop


def at_sea(backdrop, lon, lat):
    return bool(shapely.contains_xy(backdrop.water.geometry.to_numpy(), lon, lat).any())


def test_a_view_of_a_country_has_its_sea_lakes_and_borders_without_any_map():
    backdrop = load_backdrop([], (-125, 25, -67, 49))
    gulf, lake_michigan, kansas = (-90, 26), (-87, 43), (-98, 38.5)
    assert [at_sea(backdrop, *place) for place in (gulf, lake_michigan, kansas)] == [1, 1, 0]
    borders = backdrop.borders.dissolve("admin_level").geometry
    assert borders[2].distance(shapely.Point(-110, 49)) == pytest.approx(0, abs=0.02)
    assert borders[4].distance(shapely.Point(-109.05, 37)) == pytest.approx(0, abs=0.02)


def test_land_lies_on_both_sides_of_the_antimeridian():
    backdrop = load_backdrop([], (170, 60, 190, 70))
    assert [at_sea(backdrop, *place) for place in ((178, 67), (182, 67), (182, 62))] == [0, 0, 1]


def test_a_town_gets_no_coarse_outlines():
    assert all(table.empty for table in load_backdrop([], (24.8, 60.1, 25.1, 60.3)))
