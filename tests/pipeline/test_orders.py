"""Order lines and rates in a whole study, on three towns along one road."""

import json
import random
import re

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario, read_scenario
from depotwise.pipeline import prepare, run
from depotwise.pipeline.calibration.rate_fit import Paid, fit_rates
from depotwise.pipeline.calibration.rates import calibrate_rates
from depotwise.pipeline.cli import main

PLACES = {"F": -50, "A": 0, "B": 100, "C": 300}
SITES = "id,role,postcode\nF,facility,90000\nA,retailer,1040\nB,retailer,10115\nC,retailer,10999\n"


@pytest.fixture
def study(tmp_path):
    """Write tables given as text, and return a scenario with one DC and no supply."""

    def scenario(**keys):
        ids, at = list(PLACES), np.array(list(PLACES.values()))
        matrix = pd.DataFrame(abs(at[:, None] - at), pd.Index(ids, name="km"), ids).to_csv()
        keys = {"sites": SITES, "matrix": matrix, "supply": "none", "dcs": 1} | keys
        keys.setdefault("facilities_serve", False)
        for key in ("sites", "matrix", "orders", "products", "rates"):
            if isinstance(keys.get(key), str):
                (tmp_path / f"{key}.csv").write_text(keys[key], encoding="utf-8")
                keys[key] = tmp_path / f"{key}.csv"
        return Scenario(**{key: value for key, value in keys.items() if value is not None})

    return scenario


def cost_at(scenario, dc="A", **changes):
    return prepare(scenario).evaluate({"open_dcs": [dc]}, **changes).plans[0]["objective"]


def demand(scenario, column="demand"):
    return prepare(scenario).sites.set_index("id")[column].dropna().to_dict()


def test_order_lines_given_as_sites_get_the_advice_that_counts_them_all(study):
    lines = "Customer ID,Order ID,Quantity\nA,1,1\nA,2,50\nA,3,50\nB,4,10\n"
    rules = {"retailer_rate": 0, "outbound_rate": 1, "column": {"demand": "Quantity"}}
    for skip in (False, True):
        with pytest.raises(InputError, match=r"--orders sites\.csv") as error:
            run(study(sites=lines, skip_invalid=skip, **rules))
        assert "--skip-invalid" not in str(error.value)
    (plan,) = run(study(sites=None, orders=lines, **rules)).plans
    assert (plan["open_dcs"], plan["objective"]) == (["A"], 1000)


def test_a_minimum_is_paid_for_each_shipment_and_growth_brings_more_of_them(study):
    orders = "order,customer,weight\n1,B,2\n1,B,3\n2,B,40\n1,C,1\n"
    scenario = study(orders=orders, rates="per_unit,minimum\n1,10\n", periods=2)
    assert cost_at(scenario) == (10 + 40 + 10) / 2
    assert cost_at(scenario, demand_factor=3) == 90


def test_without_orders_a_retailer_has_equal_shipments(study):
    sites = "id,demand,trips\nA,0,0\nB,100,4\n"
    rates = "max_load,per_shipment,per_unit_distance\n25,7,0.01\n,1000,\n"
    assert cost_at(study(sites=sites, rates=rates)) == 4 * (7 + 25)


def test_a_rate_for_a_km_still_counts_where_it_is_set(study):
    keys = {"orders": "customer\nB\n", "rates": "per_shipment\n5\n"}
    assert cost_at(study(**keys)) == 5
    assert cost_at(study(**keys, retailer_rate=1)) == 205


def test_a_rate_names_a_site_or_the_start_of_a_postcode(study):
    rates = "from,to,per_shipment\n,,1000\n,10,100\n,101,10\n,010,1\nC,B,0.5\n"
    scenario = study(orders="customer\nA\nB\nC\n", rates=rates)
    assert cost_at(scenario, "A") == 1 + 10 + 100
    assert cost_at(scenario, "C") == 1 + 0.5 + 100


def test_a_lane_on_which_a_shipment_has_no_price_is_not_used(study):
    rates = "max_distance,per_distance\n200,1\n"
    (plan,) = run(study(orders="customer\nA\nA\nA\nA\nC\n", rates=rates)).plans
    assert (plan["open_dcs"], plan["objective"]) == (["B"], 600)


def test_a_retailer_that_no_lane_prices_is_named(study):
    scenario = study(orders="customer\nA\n", rates="from,per_shipment\nF,1\n")
    (plan,) = run(scenario).plans
    assert "No rate prices every shipment to 1 retailer, from any server: A." in plan["reason"]


def test_a_shipment_that_no_rate_holds_is_named(study):
    with pytest.raises(InputError, match=r"over 30.*orders\.csv, row 3 \(31\)"):
        run(study(orders="customer,weight\nA,30\nB,31\n", rates="max_load,per_unit\n30,1\n"))


@pytest.mark.parametrize("seed", range(4))
def test_prices_agree_with_the_definition_on_random_cards(study, seed):
    draw = random.Random(seed)
    rows = [
        (service, end, load, km, *(draw.randint(0, 20) for _ in range(2)), 0.1, 0.01, 90)
        for service in "xy"
        for end in ("", "B")
        for load in (5, 20, np.inf)
        for km in (100, 250, np.inf)
        if draw.random() < 0.5 or (service, end, load, km) == ("x", "", np.inf, np.inf)
    ]
    shipments = [(draw.choice("ABC"), draw.choice([1, 5, 12, 20, 33])) for _ in range(30)]

    def price(to, w, d):
        holding = [r for r in rows if r[1] in ("", to) and w <= r[2] and d <= r[3]]
        holding.sort(key=lambda r: (not r[1], r[2], r[3]), reverse=True)
        counting = {r[0]: r for r in holding}.values()
        return min(max(r[8], r[4] + r[5] * w + r[6] * d + r[7] * w * d) for r in counting)

    header = "service,to,max_load,max_distance,per_shipment,per_unit,per_distance,"
    rates = "\n".join(",".join(map(str, row)).replace("inf", "") for row in rows)
    orders = "customer,weight\n" + "\n".join(f"{to},{w}" for to, w in shipments)
    totals = [
        sum(price(to, w, abs(PLACES[to] - PLACES[dc])) for to, w in shipments) for dc in "ABC"
    ]
    (plan,) = run(study(orders=orders, rates=f"{header}per_unit_distance,minimum\n{rates}")).plans
    assert (plan["status"], plan["objective"]) == ("optimal", pytest.approx(min(totals)))


def test_inbound_rates_price_each_truckload(study):
    rates = "leg,per_shipment,per_distance,per_unit\ninbound,100,2,1\noutbound,0,,\n"
    scenario = study(orders="customer,weight\nA,25\n", rates=rates, supply="direct")
    assert cost_at(scenario, truck_capacity=10) == 2.5 * (100 + 2 * 50 + 10)
    assert cost_at(scenario) == 100 + 2 * 50 + 25
    assert cost_at(scenario, supply="tours") == 100


def test_a_variant_has_its_own_rates_and_a_stored_plan_repeats(study, tmp_path):
    study(orders="customer\nA\nA\nB\n", rates="per_shipment,per_distance\n5,0.1\n")
    (tmp_path / "s.toml").write_text(
        'sites = "sites.csv"\norders = "orders.csv"\nmatrix = "matrix.csv"\nsupply = "none"\n'
        'dcs = 1\n[variants.carrier]\nrates = "rates.csv"\n'
    )
    for source, out in (("s.toml", "one"), ("one/plan.json", "two")):
        assert main(["run", str(tmp_path / source), "-o", str(tmp_path / out)]) == 0
        plans = json.loads((tmp_path / out / "plan.json").read_text())["plans"]
        assert [plan["objective"] for plan in plans] == [200, 25]


def test_loads_come_from_weights_or_products_in_one_unit(study):
    orders = "customer,Item,Qty,Weight (t)\nA,x,2,\nA,007,1,\nB,x,9,0.5\n"
    scenario = study(orders=orders, products="sku,Unit weight (kg)\nX,10\n7,3\n", demand_unit="kg")
    assert demand(scenario) == {"A": 23, "B": 500, "C": 0}


def test_returns_cancelled_lines_and_totals_are_left_out_and_counted(study, caplog):
    orders = "order,customer,qty,status\n1,A,5,\n2,A,-2,\n3,B,7,Cancelled\n4,B,1,ok\nTotal,,11,\n"
    assert demand(study(orders=orders)) == {"A": 5, "B": 1, "C": 0}
    assert "1 line returned, with a negative amount (a load of 2" in caplog.text
    assert "1 line cancelled or returned (a load of 7" in caplog.text


def test_every_bad_line_is_named_or_skipped(study):
    orders = "customer,qty\nA,1\nZ,2\nB,many\n"
    with pytest.raises(
        InputError, match=r'(?s)row 3: the customer "Z".*row 4: qty "many"'
    ) as error:
        prepare(study(orders=orders))
    assert error.value.row == 3
    assert demand(study(orders=orders, skip_invalid=True)) == {"A": 1, "B": 0, "C": 0}
    found = run(study(orders="customer,qty\nA,1\nZ,3\n", skip_invalid=True))
    assert "Left out: 1 retailer, 25.0% of all retailers and 75.0% of demand." in found.headline


@pytest.mark.parametrize(
    ("first", "last", "keys", "periods"),
    [
        ("2024-01-01", "2024-12-31", {"period": "month"}, 12),
        ("01.02.2024", "14.02.2024 16:30", {"period": "week"}, 2),
        ("2/1/24", "2/14/24", {"period": "week"}, 2),
        ("1-Feb-24", "Feb 14, 2024", {"period": "day"}, 14),
        ("01/02/2024", "03/02/2024", {"period": "day", "dates": "day-first"}, 3),
        ("01/02/2024", "03/02/2024", {}, 1),
    ],
)
def test_the_dates_give_the_number_of_periods(study, first, last, keys, periods):
    scenario = study(orders=f"customer;date\nA;{first}\nA;{last}\n", **keys)
    assert demand(scenario, "trips")["A"] == pytest.approx(2 / periods)


def test_dates_that_read_two_ways_are_asked_about(study):
    with pytest.raises(InputError, match="--dates day-first"):
        prepare(study(orders="customer,date\nA,01/02/2024\nA,03/02/2024\n", period="day"))


def test_the_carrier_study_costs_what_an_independent_program_found(shared_data):
    scenario = read_scenario(shared_data / "carrier" / "scenario.toml")
    (plan,) = run(scenario.model_copy(update={"column": {"facility": ""}})).plans
    assert (plan["status"], round(plan["objective"])) == ("optimal", 20_605_670)


PAID = "customer,weight,current_server,freight_paid\nB,10,A,30\nC,10,A,60\nC,1,B,10\nC,5,A,\n"


def test_the_report_sets_modelled_beside_paid_freight_before_any_saving(study, tmp_path):
    rates = "service,per_distance,minimum\nvan,0.2,25\n"
    found = run(study(orders=PAID, rates=rates, demand_factor=7, periods=2))
    assert found.headline.startswith("The model prices 3 past shipments at 125.00, against 100.00")
    assert "Modelled freight is 25.0% above what was paid" in found.headline
    found.write(tmp_path / "out")
    page = re.sub(r"<[^>]+>", " ", (tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    page = " ".join(page.split())
    before = page[: page.index("less cost than today")]
    for row in ("A 2 90.00 85.00 -5.6", "B 1 10.00 40.00 300.0", "250 to 300 km 1 60.00 60.00 0.0"):
        assert row in before
    # At C, three shipments pay the minimum of 25 and one pays for 200 km, each 3.5 times.
    assert "van to retailers 14 91 402.50 262.50" in page


def test_a_model_near_the_books_draws_no_caution(study):
    found = run(study(orders=PAID, retailer_rate=0, outbound_rate=0.023))
    assert "at 96.60, against 100.00 paid: 3.4% less" in found.headline
    assert "Modelled freight is" not in found.headline


def test_a_large_saving_by_unit_km_alone_draws_a_caution(study):
    orders = "customer,weight,current_server\nC,10,A\n"
    words = "no charge for a shipment"
    assert words in run(study(orders=orders, retailer_rate=0, outbound_rate=1)).headline
    assert words in run(study(orders=orders, rates="per_unit_distance\n1\n")).headline
    assert words not in run(study(orders=orders, rates="per_unit_distance,minimum\n1,5\n")).headline


def test_fitted_rates_recover_a_card_and_are_judged_on_other_shipments(study, tmp_path):
    draw = random.Random(0)
    lines = ["customer,weight,current_server,freight_paid"]
    for _ in range(300):
        to, load = draw.choice("BC"), draw.choice([draw.randint(1, 30), draw.randint(31, 900)])
        price = 6 + 0.5 * load if load <= 30 else max(60, 0.002 * load * PLACES[to])
        lines.append(f"{to},{load},A,{price:.2f}")
    scenario = study(orders="\n".join(lines), units="miles")
    report = calibrate_rates(scenario, tmp_path / "fitted.csv")
    assert "60 held-out shipments" in report
    assert float(re.search(r"these rates +\S+ +(\S+)%", report)[1]) < 1
    found = run(scenario.model_copy(update={"rates": tmp_path / "fitted.csv"}))
    assert re.search(r"paid: 0\.\d%", found.headline)


def test_noise_alone_makes_no_bands():
    rng = np.random.default_rng(0)
    load, distance = rng.uniform(1, 500, (2, 2000))
    price = (20 + 0.3 * load + 0.1 * distance) * rng.normal(1, 0.1, 2000)
    (rate,) = fit_rates(Paid(load, distance, price))
    assert rate.prices[:3] == pytest.approx([20, 0.3, 0.1], rel=0.1)


def test_a_fit_needs_enough_paid_shipments(study, tmp_path):
    with pytest.raises(InputError, match="freight of 3 shipments"):
        calibrate_rates(study(orders=PAID), tmp_path / "fitted.csv")
