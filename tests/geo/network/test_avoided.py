"""Areas that routes may start or end in but not cross, and areas that are slower."""

import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from depotwise.config import InputError
from depotwise.geo import Router
from depotwise.geo.network import Network
from depotwise.geo.network.avoided import avoiding
from depotwise.geo.network.sources.polygons import read_areas

from ..routing.test_engines import random_town
from ..streets import Map, degrees

#: A to B is 1,000 m directly, and 2,000 m by way of D and C.
RING = {"A": (0, 0), "B": (1000, 0), "C": (1000, 500), "D": (0, 500)}


def areas(*boxes, **columns):
    """Each box is west, south, east and north, in the metres of the map."""
    corners = [(degrees(box[:2]), degrees(box[2:])) for box in boxes]
    shapes = [shapely.box(a["lon"], a["lat"], b["lon"], b["lat"]) for a, b in corners]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


def measured(roads, avoid, *places, **options):
    network = roads.network(avoid_areas=avoid)
    plain, compiled = (
        Router(network, roads.sites(*places), engine=engine, **options).distances(minutes=True)
        for engine in ("networkx", "compiled")
    )
    pd.testing.assert_frame_equal(plain.km, compiled.km, check_exact=True)
    return plain.km.to_numpy(), plain.minutes.to_numpy()


MIDDLE = (400, -50, 600, 50)


@pytest.fixture
def ring(tmp_path):
    return Map(tmp_path, RING, {"AB": "", "BCDA": ""})


def test_a_route_may_start_or_end_in_a_closed_area_but_not_cross_it(ring):
    km, _ = measured(ring, areas(MIDDLE), (300, 0), (500, 0), (700, 0))
    assert km.tolist() == [[0, 0.2, 2.6], [0.2, 0, 0.2], [2.6, 0.2, 0]]


def test_a_closed_bridge_that_is_the_only_way_leaves_no_route_and_moves_no_site(tmp_path, caplog):
    km, _ = measured(Map(tmp_path, RING, {"AB": ""}), areas(MIDDLE), "A", "B")
    np.testing.assert_equal(km, [[0, np.nan], [np.nan, 0]])
    assert "the only way crosses a closed area" in caplog.text


def test_starting_in_one_area_gives_no_right_to_cross_another(ring):
    km, _ = measured(ring, areas((100, -50, 200, 50), MIDDLE), (150, 0), (700, 0))
    assert km[0, 1] == km[1, 0] == 2.45


def test_a_road_along_the_border_stays_open(tmp_path, caplog):
    nodes = RING | {"E": (400, 0), "F": (600, 0)}
    km, _ = measured(Map(tmp_path, nodes, {"AEFB": ""}), areas((400, 0, 600, 50)), "A", "B")
    assert km[0, 1] == 1
    assert "they change nothing" in caplog.text


@pytest.mark.parametrize("speeds", ["typical", "free-flow"])
def test_only_the_stretch_within_a_slow_area_is_slower(ring, speeds):
    _, usual = measured(ring, None, "A", "B", speeds=speeds)
    overlapping = areas(MIDDLE, (300, -50, 500, 50), speed_factor=[0.25, 0.5])
    km, slow = measured(ring, overlapping, "A", "B", speeds=speeds)
    assert km[0, 1] == 1
    assert slow[0, 1] == pytest.approx(usual[0, 1] * (0.7 + 0.1 * 2 + 0.2 * 4), abs=0.02)
    crawl = areas(MIDDLE, speed_factor=[0.1])
    assert measured(ring, crawl, "A", "B", route="fastest", speeds=speeds)[0][0, 1] == 2


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_cutting_roads_keeps_their_lengths_one_ways_and_restrictions(tmp_path, seed):
    network, sites = random_town(tmp_path, seed)
    boxes = (130, 140, 760, 655), (740, 50, 770, 1030)
    cut = Network(avoiding(network.roads, read_areas(areas(*boxes, speed_factor=[1, 0.999]))))
    assert len(cut.roads.length_m) > len(network.roads.length_m) + 20
    before, after = (Router(one, sites).distances().km for one in (network, cut))
    np.testing.assert_allclose(after, before, atol=0.0011)


def test_no_drawn_route_passes_through_a_closed_area(tmp_path):
    network, sites = random_town(tmp_path, 1)
    zone = areas((330, 340, 760, 755))
    router = Router(Network(avoiding(network.roads, read_areas(zone))), sites, snap_legs=False)
    inner = zone.geometry[0].buffer(-1e-6)
    outside = router.snaps.index[
        ~shapely.contains_xy(inner, router.snaps[["road_lon", "road_lat"]].to_numpy())
    ]
    pairs = [(one, other) for one in outside for other in outside[:5]]
    assert not shapely.intersects(router.paths(pairs), inner).any()
    assert shapely.intersects(Router(network, sites).paths(pairs), inner).any()


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "ending", ["gpkg", "geojson", "shp", "zip", "kml", "fgb", "parquet", "csv"]
)
def test_areas_are_read_in_each_format_and_system(tmp_path, ending):
    zone, path = areas(MIDDLE, MIDDLE, speed_factor=[0.5, None]), tmp_path / f"zone.{ending}"
    if ending == "csv":
        zone.to_csv(path, sep=";", decimal=",", index=False)
    elif ending == "parquet":
        zone.to_crs(3857).to_parquet(path)
    elif ending == "zip":
        zone.to_crs(32632).to_file(tmp_path / "part.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in tmp_path.glob("part.*"):
                archive.write(part, f"folder/{part.name}")
    else:
        zone.to_crs(32632).to_file(path, driver="LIBKML" if ending == "kml" else None)
    found = read_areas(path)
    assert sorted(found.factors) == [0, 0.5]
    np.testing.assert_allclose(shapely.total_bounds(found.polygons), zone.total_bounds, atol=1e-6)


def test_faulty_areas_are_refused_with_a_remedy(tmp_path):
    with pytest.raises(InputError, match="feature 2: speed_factor cannot be '50'"):
        read_areas(areas(MIDDLE, MIDDLE, speed_factor=[1, 50]))
    with pytest.raises(InputError, match="holds no polygon"):
        read_areas(areas(MIDDLE).boundary.to_frame("geometry"))
    for layer in "ab":
        areas(MIDDLE).to_file(tmp_path / "zones.gpkg", layer=layer)
    with pytest.raises(InputError, match=r"as in zones\.gpkg#a"):
        read_areas(tmp_path / "zones.gpkg")
    assert len(read_areas(tmp_path / "zones.gpkg#b").polygons) == 1
