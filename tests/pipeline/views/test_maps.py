from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from pyproj import Geod

from depotwise.config.errors import InputError
from depotwise.pipeline.views.palette import SERVERS, colour_servers
from depotwise.pipeline.views.plot import plot

from .studies import road_sites, study, town

EARTH = Geod(ellps="WGS84")


def drawn_km(layer):
    return [0 if line.is_empty else EARTH.geometry_length(line) / 1000 for line in layer.geometry]


@pytest.mark.parametrize("corner", [(14, 36), (179.975, -17)], ids=["Malta", "antimeridian"])
def test_drawn_lengths_agree_with_the_km(tmp_path, corner):
    views = town(tmp_path, [corner])
    assert drawn_km(views.tours) == pytest.approx(views.tours["km"].tolist(), rel=0.005)
    trips = views.assignments
    assert drawn_km(trips) == pytest.approx(trips["round_trip_km"].tolist(), rel=0.005)
    assert np.ptp(views.service_areas.total_bounds[::2]) < 0.1


def test_a_tour_is_drawn_through_its_stops_in_order(tmp_path):
    views = town(tmp_path, dcs=3)
    places = views.sites.set_index("id").geometry
    (tour,) = views.tours.to_dict("records")
    points = list(tour["geometry"].coords)
    stops = [places[site].coords[0] for site in tour["stops"].split(" > ")]
    assert points[0] == points[-1] == places["S0"].coords[0]
    assert [point for point in points if point in stops] == stops


def scattered(seed, grid):
    """Forty sites on a coarse grid, so that many are in line, on one circle or on one spot."""
    x, y = np.random.default_rng(seed).integers(0, grid, (2, 40)) / grid
    ids = [f"s{number}" for number in range(40)]
    sites = pd.DataFrame({"id": ids, "lat": 60 + y, "lon": 10 + x, "role": "retailer"})
    sites.loc[0, "role"] = "facility"
    km = pd.DataFrame(100 * np.hypot(x[:, None] - x, y[:, None] - y), index=ids, columns=ids)
    return study(sites, km, dcs=4, method="search")


@pytest.mark.parametrize(("seed", "grid"), [(0, 4), (1, 8), (2, 1000)])
def test_service_areas_do_not_overlap_and_hold_their_retailers(seed, grid):
    views = scattered(seed, grid)
    areas = views.service_areas.set_index("id").geometry
    assert areas.is_valid.all()
    for one, other in combinations(areas, 2):
        assert shapely.intersection(one, other).area < 1e-12
    retailers = views.sites.dropna(subset="served_by")
    assert shapely.covers(areas[retailers["served_by"]].array, retailers.geometry.array).all()


def test_sites_all_on_one_spot_have_one_area():
    assert len(study(road_sites(lon=30.0)).service_areas) == 1


def test_a_site_without_a_position_keeps_its_rows_without_geometry():
    sites = road_sites()
    sites.loc[sites["id"] == "e", ["lat", "lon"]] = np.nan
    views = study(sites)
    assert views.sites.geometry.isna().tolist() == [site == "e" for site in "Fabcdef"]
    assert views.assignments.geometry.isna().tolist() == [site in "def" for site in "abcdef"]
    assert views.tours.geometry.isna().all()


def test_a_kept_dc_has_the_same_colour_today_and_in_the_plan():
    views = study()
    today, plan = (views.layers(design).colours for design in (views.today, views.plan))
    assert today["b"] == plan["b"]
    assert len(set(today.values())) == 3


def test_neighbours_differ_in_colour_when_the_colours_run_out():
    places = {str(number): complex(number) for number in range(3 * len(SERVERS))}
    colours = list(colour_servers(list(places), places, {}).values())
    assert all(len(set(colours[at : at + 5])) == 5 for at in range(len(colours) - 4))


def test_the_plot_draws_on_the_given_axes(tmp_path):
    ax = Figure().subplots()
    assert plot(town(tmp_path), ax) is ax
    ax.figure.savefig(tmp_path / "plan.png")
    legend = {text.get_text() for text in ax.get_legend().get_texts()}
    assert {"Facility", "Retailer", "New DC", "Closed", "Supply route"} <= legend
    assert any("OpenStreetMap" in text.get_text() for text in ax.texts)


def test_without_positions_there_are_tables_but_no_plot():
    views = study(road_sites(lat=np.nan, lon=np.nan))
    assert len(views.assignments) == 6
    assert views.service_areas.empty
    with pytest.raises(InputError, match="no positions"):
        plot(views)
