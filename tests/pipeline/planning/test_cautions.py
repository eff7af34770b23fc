"""Where the sums are right and the advice may be wrong, the headline says so."""

import pytest

from depotwise.config import Scenario
from depotwise.pipeline import run
from tests.pipeline.views.studies import road_km, road_sites

from .road import DEMAND, loaded, solved

HEAVY = road_sites(demand={site: 10 * units for site, units in DEMAND.items()})
WITH_SPARE = road_sites(role=["facility", "candidate", *["retailer"] * 5], current_dc=False)


@pytest.mark.parametrize(
    ("words", "sites", "misleading", "remedy"),
    [
        ("Demand was not weighed", loaded(), {}, {"outbound_rate": 1}),
        ("One truck carries a load of 200", HEAVY, {"supply": "tours"}, {"dcs": 0}),
        (
            "a DC gets at most one truckload",
            loaded(),
            {"truck_capacity": 12, "vehicles": 2},
            {"supply": "direct", "vehicles": 1},
        ),
        (
            "For 3 retailers, one trip carries more than a truck",
            HEAVY,
            {"supply": "direct", "truck_capacity": 25},
            {"truck_capacity": 60},
        ),
        ("1 open DC serves no retailer: a", WITH_SPARE, {"dcs": 6}, {"dcs": 5}),
        (
            "serve 6 retailers themselves, against 1 today",
            road_sites(),
            {"dcs": "auto", "fixed_cost": 5000},
            {"facilities_serve": False},
        ),
        ("as if a DC cost nothing", road_sites(), {"dcs": "auto"}, {"fixed_cost": 5}),
        ("counted at no price", road_sites(), {}, {"open_cost": 5}),
        ("pays back in one period", road_sites(), {"open_cost": 1000}, {"horizon": 10}),
    ],
)
def test_a_caution_stands_until_it_is_heeded(words, sites, misleading, remedy):
    study = solved(sites, **misleading)
    assert words in study.headline
    assert any(words in notice for notice in study.notices)
    assert words not in solved(sites, **misleading | remedy).headline


def test_a_tour_beyond_any_truck_is_named():
    study = run(Scenario(), sites=road_sites(), km=20 * road_km())
    assert "One tour is 4,400 km long" in study.headline


def test_a_variants_own_caution_is_a_warning_and_not_in_the_headline():
    study = solved(open_cost=5, variants={"free": {"open_cost": 0}})
    assert "no price" not in study.headline
    assert any(n.startswith("Variant 'free': Opening and closing") for n in study.notices)
