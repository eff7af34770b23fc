"""Real addresses on real maps."""

from importlib import resources

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from depotwise.geo import MapGeocoder, geocode
from depotwise.geo.geocoding.offline import space
from depotwise.geo.geocoding.places.geocoder import PlaceGeocoder


def errors_km(found, table):
    ends = (found["lon"], found["lat"], table["true_lon"], table["true_lat"])
    return Geod(ellps="WGS84").inv(*(each.to_numpy() for each in ends))[2] / 1000


@pytest.mark.parametrize(
    ("name", "roads", "least_shares"),
    [
        ("baltimore-liquor", "baltimore", {0.1: 0.55, 0.5: 0.78, 2: 0.93}),
        ("porto-alegre-culture", "porto-alegre", {0.5: 0.65, 2: 0.88}),
    ],
)
def test_a_real_list_is_placed_well_and_its_radii_are_true(shared_data, name, roads, least_shares):
    table = pd.read_csv(shared_data / "addresses" / f"{name}.csv")
    found = geocode(table[["address"]], MapGeocoder(shared_data / "roads" / f"{roads}.osm.pbf"))
    km = errors_km(found, table)
    for radius_km, share in least_shares.items():
        assert (km <= radius_km).mean() >= share
    assert (km <= found["accuracy_km"])[~np.isnan(km)].mean() >= 0.9


def test_shops_beyond_the_map_lie_within_their_radii(shared_data):
    table = pd.read_csv(shared_data / "addresses" / "baltimore-off-the-map.csv")
    found = geocode(table[["address"]], MapGeocoder(shared_data / "roads" / "baltimore.osm.pbf"))
    km = errors_km(found, table)
    assert (km <= found["accuracy_km"])[~np.isnan(km)].mean() >= 0.85


def test_real_postcodes_place_a_real_list_within_their_radii(shared_data):
    table = pd.read_csv(shared_data / "addresses" / "baltimore-liquor.csv")
    found = geocode(table[["address"]], PlaceGeocoder([shared_data / "postcodes" / "US.zip"]))
    assert (errors_km(found, table) <= found["accuracy_km"]).mean() >= 0.9
    assert found["accuracy_km"].median() < 3


def test_the_demos_positions_do_not_hang_on_rounding_noise(tmp_path, monkeypatch):
    data = resources.files("depotwise.data")
    tables = [pd.read_csv(path) for path in data.iterdir() if path.name.endswith(".csv")]
    addresses = [text for table in tables for text in table["address"].dropna()]

    def answers():
        find = MapGeocoder(data / "helsinki.osm.pbf", cache_dir=tmp_path).find
        return [(match, match.accuracy_km) for match in map(find, addresses)]

    expected, exact, rng = answers(), space.in_space, np.random.default_rng(0)
    assert len(expected) > 100

    def noisy(lat, lon):
        points = exact(lat, lon)
        return points * (1 + rng.uniform(-1e-15, 1e-15, points.shape))

    monkeypatch.setattr(space, "in_space", noisy)
    assert answers() == expected
