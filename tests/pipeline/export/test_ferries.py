"""An island with one shop, 2 km of ferry away from a road with the facility and another shop."""

import openpyxl
import pandas as pd
import pyogrio
import pytest

from tests.geo.backdrop.test_backdrop import write_map
from tests.pipeline.views.studies import study

from .conftest import written
from .test_workbook import columns

ROAD = {"highway": "primary"}
#: There and back over two hundredths of a degree of latitude.
AFLOAT = pytest.approx(4.44, abs=0.02)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ferry")
    ferry = [(0, 3), (0, 5)], {"route": "ferry", "motor_vehicle": "yes"}
    ways = [([(0, 0), (0, 3)], ROAD), ferry, ([(0, 5), (0, 7)], ROAD)]
    sites = pd.DataFrame({"id": ["F", "Shore", "Isle"], "lat": [36.0, 36.01, 36.06], "lon": 14.0})
    sites = sites.assign(role=["facility", "retailer", "retailer"], trips=3)
    roads = write_map(folder / "map.osm", ways)
    return written(study(sites, roads=roads, dcs=1, cache_dir=folder / "cache"), folder)[1]


def test_the_layers_say_which_journeys_are_by_ferry(folder):
    tours, trips = (
        pyogrio.read_dataframe(folder / "plan.gpkg", layer=name)["ferry_km"].tolist()
        for name in ("tours", "assignments")
    )
    assert (tours, trips) == ([AFLOAT], [0, 0])


def test_the_report_and_the_workbook_name_the_tour(folder):
    assert "By ferry: tour 1." in (folder / "report.html").read_text("utf-8")
    tours = columns(openpyxl.load_workbook(folder / "plan.xlsx")["Tours"])
    assert tours["By ferry (km)"] == [None, None, AFLOAT]
