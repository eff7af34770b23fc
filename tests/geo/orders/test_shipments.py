"""Order lines as they are exported, summed to shipments and places."""

import gzip
from datetime import date, timedelta

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.geo.orders.dates import periods_covered
from depotwise.pipeline.inputs.sites import load_inputs


@pytest.fixture
def read(tmp_path):
    def inputs(orders, **keys):
        for key, text in {"orders": orders, **keys}.items():
            if isinstance(text, str) and "\n" in text:
                keys[key] = tmp_path / f"{key}.csv"
                keys[key].write_text(text, encoding="utf-8")
        return load_inputs(Scenario(**{"orders": orders} | keys))

    return inputs


def demand(inputs):
    return inputs.sites.set_index("id")["demand"].dropna().to_dict()


def test_a_retailer_is_a_place(read):
    inputs = read(
        "Order No,Customer,Bill-to city,Ship-to ZIP,Ship-to city,Region,Qty\n"
        "1,K1,Bonn,10115,Berlin,East,1\n1,K1,Bonn,80331,Munich,South,2\n"
        "2,K2,Bonn,80331,MUNICH,South,4\n3,K3,Bonn,20095,Hamburg,North,8\n"
    )
    assert demand(inputs) == {"10115 Berlin": 1, "80331 Munich": 6, "K3": 8}
    assert inputs.sites["trips"].tolist() == [1, 2, 1]
    assert set(inputs.sites["region"]) == {""}


def test_a_listed_customer_stays_its_site_and_never_becomes_a_depot_of_that_number(read):
    sites = "id,role,lat,lon\n1,candidate,50,8\n0002,retailer,51,9\n"
    inputs = read("customer,town,qty\n1,Ulm,3\n2,Kassel,5\n", sites=sites)
    assert demand(inputs) == {"0002": 5, "Ulm": 3}


def test_todays_server_is_the_one_that_sent_most(read, caplog):
    sites = "id,name,role\nD1,North,candidate\nD2,South,candidate\nD3,East,candidate\n"
    table = read("customer,Ship from,kg\nA,north,1\nA,D2,9\n", sites=sites).sites.set_index("id")
    assert table["current_server"]["A"] == "D2"
    assert table.index[table["current_dc"]].tolist() == ["D1", "D2"]
    assert "10.0% of the load came from another site" in caplog.text


@pytest.mark.parametrize(("second", "paid"), [("", 20), ("5", 25), ("20", 20)])
def test_freight_is_summed_unless_every_line_repeats_it(read, second, paid):
    lines = "".join(f"{order},A,1,20\n{order},A,2,{second}\n" for order in range(3))
    orders = read(f"order,customer,qty,freight\n{lines}").tables.orders
    assert orders.shipments["paid"].tolist() == [paid] * 3


def test_the_column_of_products_is_the_one_that_the_table_lists(read):
    products = "product,unit_weight\nChairs,40\n"
    orders = 'customer;Product ID;Sub-Category;Quantity\nA;F-1;Chairs;"1,5"\n'
    assert demand(read(orders, products=products)) == {"A": 60}


def test_a_product_without_a_weight_is_named(read, caplog):
    read("customer,product\nA,x\nA,y\n", products="product,unit_weight\nx,4\n")
    assert "y in row 3" in caplog.text


def test_headers_set_the_labels_and_labels_convert_the_headers(read):
    sites = "id,role,Fixed cost per year,Capacity (t)\nD,candidate,1200,2\n"
    stated = read("customer,Weight (kg)\nA,500\n", sites=sites)
    assert (stated.scenario.period, stated.scenario.demand_unit) == ("year", "t")
    assert demand(stated) == {"A": 0.5}
    given = read("customer,Weight (kg)\nA,500\n", sites=sites, period="month", demand_unit="kg")
    assert given.sites.loc[0, ["fixed_cost", "capacity"]].tolist() == [100, 2000]


def test_a_column_that_no_table_has_is_refused(read):
    with pytest.raises(InputError, match='no table has a column "Amount"'):
        read("customer,n\nA,2\n", column={"quantity": "Amount"})


def test_lines_beyond_the_head_keep_their_rows_and_their_code_page(read, tmp_path):
    text = "Export\n\ncustomer,qty\n" + "A,1\n" * 3000 + "Müller,2\nB,x\n"
    (tmp_path / "lines.csv.gz").write_bytes(gzip.compress(text.encode("cp1252")))
    with pytest.raises(InputError, match='row 3005: qty "x"'):
        read(tmp_path / "lines.csv.gz")
    assert demand(read(tmp_path / "lines.csv.gz", skip_invalid=True)) == {"A": 3000, "Müller": 2}


def test_a_layer_of_points_places_its_lines(read, tmp_path):
    points = gpd.points_from_xy([8, 8, 9], [50, 50, 51])
    gpd.GeoDataFrame({"qty": [1, 2, 4]}, geometry=points, crs=4326).to_file(tmp_path / "o.gpkg")
    sites = read(tmp_path / "o.gpkg").sites
    assert sites[["lat", "lon", "demand"]].values.tolist() == [[50, 8, 3], [51, 9, 4]]


@pytest.mark.parametrize("named", ["book.xlsx", "book.xlsx#orders", "Orders"])
def test_a_workbook_needs_no_sheet_of_customers(read, tmp_path, named):
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {
        "Orders": [["Ship-to", "lat", "lon", "Order date"], ["A", 50, 8, date(2025, 1, 31)]],
        "Plants": [["id", "lat", "lon"], ["P", 51, 8]],
        "Warehouses": [["id", "lat", "lon"], ["D", 52, 8]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    sites = read(tmp_path / named, sites=tmp_path / "book.xlsx").sites
    assert sites["role"].tolist() == ["facility", "candidate", "retailer"]


def test_periods_are_whole_where_the_ends_are_no_longer_than_a_pause():
    working_days = {day.date() for day in pd.bdate_range("2025-03-03", periods=20)}
    assert periods_covered(working_days, "week") == 4
    assert periods_covered({date(2024, month, 1) for month in range(1, 13)}, "month") == 12
    every_day = {date(2025, 1, 1) + timedelta(day) for day in range(181)}
    assert periods_covered(every_day, "year") == 0.5
