"""Windows and mixed vans from files to outputs, on a road where a km takes a minute."""

import json

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.pipeline import prepare
from depotwise.pipeline.cli import main

PLACES = {"D": 0, "E": 40, "A": 10, "B": 20, "C": 30}
SITES = """id,role,current_dc,demand,window_open,window_close,vans
D,candidate,,,6:00,,
E,candidate,yes,,6:00,,
A,retailer,,2,07:00-07:05,,small
B,retailer,,5,7h00,7.05 am,
C,retailer,,5,0800,,
"""
FLEET = "van,van_capacity,van_cost,count\nsmall,2,10,\nlarge,10,100,1\n"
RULES = {"delivery": "routes", "supply": "none", "dc_sites": "candidates", "dcs": 1}


@pytest.fixture
def files(tmp_path):
    km = pd.DataFrame(abs(np.subtract.outer(*[[*PLACES.values()]] * 2)), [*PLACES], [*PLACES])
    for name in ("matrix.csv", "matrix-minutes.csv"):
        km.to_csv(tmp_path / name)

    def write(sites=SITES, fleet=FLEET):
        (tmp_path / "sites.csv").write_text(sites)
        (tmp_path / "fleet.csv").write_text(fleet)
        return {key: tmp_path / f"{key}.csv" for key in ("sites", "matrix", "fleet")}

    return write


def prepared(files, **changes):
    return prepare(Scenario(**RULES | files | changes))


def test_the_command_line_writes_times_for_programs_drivers_and_readers(files, tmp_path):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in (RULES | files()).items()]
    assert main(["run", *flags, "-o", str(tmp_path / "out")]) == 0
    (plan,) = json.loads((tmp_path / "out" / "plan.json").read_text())["plans"]
    routes = {route["van"]: route for route in plan["routes"]}
    assert (plan["open_dcs"], plan["objective"]) == (["D"], 110 + 20 + 60)
    assert plan["current"]["objective"] == 110 + 60 + 40
    assert [routes["large"][key] for key in ("stops", "depart", "arrivals", "minutes")] == [
        ["B", "C"],
        405,
        [425, 480],
        105,
    ]
    assert {route["vehicle"] for route in plan["routes"]} == {1, 2}

    sheets = pd.read_excel(tmp_path / "out" / "plan.xlsx", None, engine="calamine")
    stop = sheets["Drivers"].set_index("Id").loc["C"]
    assert stop[["Window", "Arrives", "Waits until"]].tolist() == ["from 08:00", "07:15", "08:00"]
    assert sheets["Fleet"].query("Vans > 0")["Kind of van"].tolist() == ["small", "large"]
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The plan needs 2 vans (1 small, 1 large)" in report
    assert "07:15–08:00 waiting at C" in report


def test_the_report_says_what_the_windows_cost(files, tmp_path):
    rules = {"fleet": None, "van_cost": 100, "currency": "EUR"}
    study = prepared(files(), **rules).solve()
    study.write(tmp_path / "out")
    assert study.plans[0]["objective"] == 280
    assert "The windows cost 120" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_plan_is_priced_again_as_it_is_with_second_trips_and_full_vans(files):
    sites = "id,role,demand\nD,candidate,\nA,retailer,5\nB,retailer,1\n"
    study = prepared(files(sites, "van,van_capacity,van_cost\nsmall,2,100\n"), reload_minutes=5)
    (plan,) = study.solve().plans
    assert (plan["objective"], [route["vehicle"] for route in plan["routes"]]) == (180, [1, 1, 1])
    (again,) = study.evaluate(plan).plans
    assert (again["routes"], again["violations"]) == (plan["routes"], [])
    (without,) = study.evaluate(plan, reload_minutes=None).plans
    assert [one["rule"] for one in without["violations"]] == ["reload_minutes"]
    assert study.solve(start=[plan]).plans[0]["objective"] == 180


def test_a_given_design_is_held_to_windows_kinds_and_counts(files):
    study = prepared(files())
    routes = [{"server": "D", "stops": ["B", "A"], "van": "large"}]
    routes += [{"server": "D", "stops": ["C"], "van": "Large"}]
    (plan,) = study.evaluate({"open_dcs": ["D"], "routes": routes}).plans
    broken = {one["rule"]: one["sites"] for one in plan["violations"]}
    assert broken == {"window": ["A"], "vans": ["A"], "count": ["D"]}
    with pytest.raises(InputError, match="no van 'lorry'"):
        study.evaluate({"open_dcs": ["D"], "routes": [routes[0] | {"van": "lorry"}]})


def test_what_a_design_leaves_out_gets_only_the_vans_that_are_left(files):
    study = prepared(files(fleet=FLEET + "medium,5,500,\n"))
    (plan,) = study.evaluate(
        {"open_dcs": ["D"], "routes": [{"server": "D", "stops": ["B"], "van": "large"}]}
    ).plans
    assert {route["stops"][0]: route["van"] for route in plan["routes"]} == {
        "A": "small",
        "B": "large",
        "C": "medium",
    }


def test_today_keeps_a_shop_that_it_reaches_late_and_the_vans_that_it_lacks(files):
    sites = SITES.replace("E,candidate,yes,,6:00", "E,candidate,yes,,6:40")
    fleet = "van,van_capacity,count,site\nsmall,5,3,D\nsmall,5,1,E\n"
    study = prepared(files(sites, fleet)).solve()
    (plan,) = study.plans
    assert plan["open_dcs"] == ["D"]
    assert plan["current"]["objective"] == 60 + 40 + 20
    assert plan["current"]["optimised"] is None


def test_a_fleet_is_read_in_the_units_of_its_headers_and_else_the_scenarios(files):
    fleet = "Vehicle type;Range (km);Cost per km;Shift (h)\nsmall;50;2;\nlarge;;;1,75\n"
    sites = SITES.replace("E,candidate,yes,,6:00,,\n", "")
    changes = {"units": "miles", "matrix_unit": "km", "retailer_rate": 3 * 1.609344}
    study = prepared(files(sites, fleet), **changes)
    assert study.solve().plans[0]["objective"] == pytest.approx(2 * 20 + 3 * 60)


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("small,1.5,\n", "row 2: its count is not a whole number"),
        ("small,1,X\n", "row 2: site .X. is not the id"),
        ("small,1,D\nSmall,2,D\n", "row 3: repeats"),
    ],
)
def test_a_faulty_fleet_is_refused_at_its_row(files, rows, says):
    with pytest.raises(InputError, match=says):
        prepared(files(fleet="van,count,site\n" + rows))


def test_windows_are_not_passed_over_in_silence_nor_read_without_routes(files, caplog):
    prepared(files(SITES.replace("0800", "8")), delivery="direct", fleet=None).solve()
    assert '"window_open" has no effect without delivery = "routes"' in caplog.text


def test_windows_need_driving_times(files, tmp_path):
    (tmp_path / "matrix-minutes.csv").unlink()
    with pytest.raises(InputError, match="minutes"):
        prepared(files()).solve()
