"""Rate cards as lists and as grids."""

import math

import pytest

from depotwise.config import InputError
from depotwise.geo.rates import read_rates
from depotwise.geo.records import ReadOptions

INF = math.inf


@pytest.fixture
def read(tmp_path):
    def rates(text, *columns, **keys):
        (tmp_path / "rates.csv").write_text(text, encoding="utf-8")
        table = read_rates(tmp_path / "rates.csv", ReadOptions(), **keys)
        return table[list(columns or ("max_load", "max_distance", "per_shipment"))].values.tolist()

    return rates


@pytest.mark.parametrize(
    "grid",
    [
        "weight,100,any\n5,1,2\nover 5,3,4\n",
        "Our prices 2025\n\nkg \\ km;0-100;101+\n0-5;1,00;2,00\n5,01+;3,00;4,00\n",
        "Weight,up to 100 km,over 100 km\nup to 5 kg,€1,€2\nmore than 5 kg,€3,€4\n",
        ",≤100 km,>100 km\n5,1,2\n5+,3,4\n",
        "distance / weight,5,5+\n100,1,3\n100+,2,4\n",
        "max_load,100,inf\n5,1,2\n,3,4\n",
        "max_load,100,\n5,1,2\n,3,4\n",
        "weight from,weight to,distance,price\n0,5,0-100,1\n0,5,100+,2\n5,,0-100,3\n5,,100+,4\n",
    ],
)
def test_a_card_reads_alike_however_it_is_printed(read, grid):
    assert sorted(read(grid)) == [[5, 100, 1], [5, INF, 2], [INF, 100, 3], [INF, INF, 4]]


def test_a_grid_may_price_by_the_hundredweight_with_a_row_of_minimums(read):
    grid = "LTL, USD per 100 lb\nlb,0-100 miles,100-200 miles\nMinimum,90,95\n500,20,30\n"
    assert read(grid, "max_distance", "per_unit", "minimum", demand_unit="lb") == [
        pytest.approx([160.9344, 0.2, 90]),
        pytest.approx([321.8688, 0.3, 95]),
    ]


def test_a_band_may_have_spaces_between_its_thousands(read):
    assert read("max_load;per_unit\n0-1\u00a0500 kg;2\n2\u202f000;1\n", "max_load") == [
        [1500],
        [2000],
    ]


def test_a_grid_may_hold_several_services(read):
    grid = "service,kg,50,100\nvan,5,1,2\ntruck,5,3,4\n"
    assert read(grid, "service", "per_shipment") == [
        ["van", 1],
        ["van", 2],
        ["truck", 3],
        ["truck", 4],
    ]


def test_a_blank_cell_of_a_grid_is_no_price(read, caplog):
    assert read("kg,50,100\n5,1,-\n10,,4\n", "per_shipment") == [[1], [INF], [INF], [4]]
    assert "no price in 2 bands, from row 2 on" in caplog.text


def test_units_come_from_the_headers_or_else_the_scenario(read):
    card = "Max weight (t),max_distance,EUR per tonne,per km,per_unit_distance\n2,10,50,3,4\n"
    columns = "max_load", "max_distance", "per_unit", "per_distance", "per_unit_distance"
    assert read(card, *columns, km_per_unit=2, demand_unit="kg") == [[2000, 20, 0.05, 3, 2]]


@pytest.mark.parametrize(
    ("card", "words"),
    [
        ("max_load,per_unit\n5,1\n9,2\n5,3\n", "row 4: its bands overlap those of row 2"),
        ("max_load,per_unit\n0-10,1\n8-20,2\n", "row 3: the band of load from 8 overlaps"),
        ("kg,0-100,200-300\n5,1,2\n", "row 2: the band of distance from 200 leaves a gap"),
        ("from,to,per_unit\nA,,1\n,B,2\n", "row 3: overlaps row 2"),
        ("max_load,per_unit\n5,-1\n", 'row 2: per_unit "-1" is negative'),
        ("max_load,per_unit\nheavy,1\n", 'row 2: max_load "heavy" is not a number or a band'),
        ("max_load,per_unit\n5,1\n9,\n", "row 3: has no price"),
        ("leg,per_unit\nsideways,1\n", "row 2: leg"),
        ("x,10,20\n5,1,2\n", "not clear whether the grid's rows are loads or distances"),
        ("weight,Zone 1,Zone 2\n5,1,2\n", "no header is known as a price"),
    ],
)
def test_a_bad_rate_is_named(read, card, words):
    with pytest.raises(InputError, match=words):
        read(card)


def test_a_column_of_prices_is_never_passed_over_in_silence(read, caplog):
    read("per_shipment,Fuel surcharge\n5,12\n")
    assert "Fuel surcharge is not read" in caplog.text


def test_a_hole_in_a_listed_grid_is_named(read, caplog):
    cells = [f"{w},{d},{w + d}" for w in (1, 2) for d in (10, 20, 30) if (w, d) != (1, 20)]
    read("\n".join(["max_load,max_distance,per_shipment", *cells]))
    assert "a load up to 1 and a distance up to 20" in caplog.text
