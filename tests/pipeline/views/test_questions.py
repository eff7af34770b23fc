"""The client's next questions: bands, means, cost to serve, payback, and what each move gains."""

import pytest

from tests.pipeline.planning.road import fixed

from .studies import road_sites, study


def test_bands_give_the_share_of_demand_within_reach_today_and_planned():
    near, far = study(fixed(), bands=[8, 70]).bands.to_dict("records")
    assert (near["demand_percent"], near["current_demand_percent"]) == pytest.approx(
        (100 * 8 / 21, 100 * 6 / 21)
    )
    assert (far["retailers_percent"], far["current_retailers_percent"]) == pytest.approx(
        (100, 100 * 4 / 6)
    )


def test_bands_are_typed_in_the_scenarios_unit():
    assert study(units="miles", bands=10).bands["within_km"].tolist() == [16.09344]


def test_means_are_for_a_unit_of_demand():
    row = study(fixed()).summary.iloc[0]
    assert (row["mean_km"], row["cost_per_unit"]) == pytest.approx((138 / 21, 296 / 21))


def test_a_retailer_bears_its_trips_and_its_share_of_its_dc():
    sites = study(fixed(), supply="direct", fixed_cost=10).plan.sites.set_index("id")
    # c takes 3 of the 5 units of b, whose truck drives 40 km.
    assert sites.loc["c", "cost_to_serve"] == 20 + 0.6 * (40 + 10)
    assert sites.loc["b", "server_cost"] == 20 + 40 + 10


@pytest.mark.parametrize(
    "rules",
    [
        {"truck_cost": 9, "fixed_cost": 10, "open_cost": 5, "handling_cost": 1},
        {"supply": "direct", "truck_capacity": 4, "inbound_rate": 0.1, "outbound_rate": 0.2},
        {"supply": "direct", "current_supply": "tours", "inbound_rate": 0.1},
        {"max_round_trip": 18, "over_limit_rate": 3},
    ],
)
def test_the_servers_costs_add_up_to_the_running_cost(rules):
    views = study(fixed(), **rules)
    for design, totals in ((views.plan, views.overall.plan), (views.today, views.overall.today)):
        assert design.sites["server_cost"].sum() == pytest.approx(totals.cost)


def test_payback_counts_the_whole_one_off_cost_whatever_the_horizon():
    views = study(open_cost=4000, close_cost=600, horizon=52)
    assert views.overall.payback == pytest.approx((4600, 460, 10, 4600 / 420))
    assert "a further 4,600.00 once" in " ".join(views.headline)
    assert views.summary["one_off_cost"].tolist() == [4600]


def test_a_move_that_saves_nothing_is_never_paid_back():
    views = study(road_sites(dc={"a": "must", "b": "must"}), open_cost=5)
    assert "never paid back" in " ".join(views.headline)


@pytest.mark.parametrize("sweep", ["0..2", "1..2"])
def test_a_sweep_of_moves_says_what_each_gains(sweep):
    views = study(max_moved=sweep)
    assert views.moves["gain"].tolist()[-2:] == [420, 0]
    assert views.moves["opens"].tolist()[-2] == "Site e"
    assert "The first move gains 420 km, the second nothing." in views.headline


def test_what_closing_alone_gains_stands_before_the_moves():
    # Without b, its two trips to c add 40 km, and the fixed cost of 100 is saved.
    said = " ".join(study(dcs="auto", fixed_cost=100, max_moved="0..1").headline)
    assert "Closing DCs and opening none gains 60.00. The first move gains" in said
