"""Matrices as other programs and people write them, with their own words for units and ends."""

import geopandas
import h5py
import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError
from depotwise.geo import read_matrix, write_matrix
from tests.geo.tables.files import save

KM = pd.DataFrame([[0, 17.46], [2.5, 0]], ["a", "b"], ["a", "b"])


@pytest.fixture
def read(tmp_path):
    def read(text, name="m.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_matrix(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Distance (m),a,b\na,0,17460\nb,2500,0\n",
        "Road distances in metres\n\n,a,b\na,0,17460\nb,2500,0\n",
        "m;a;b\na;0;17.460\nb;2500;0\n",
        "To \\ From,a,b\na,0,2.5\nb,17.46,0\n",
        "From → / To ↓,a,b\na,0,2.5\nb,17.46,0\n",
        "Rows are destinations\n,a,b\na,0,2.5\nb,17.46,0\n",
        "origin,a,b\ndestination,,\na,0,2.5\nb,17.46,0\n",
        "距離（m）,a,b\na,0,17460\nb,2500,0\n",
        "```\n,A,B\na,0,1.746E+01\nb,2.500e0 km,0\n```\n",
        "From/To,a,b\na,0,17.46\nb,2.5,0\n",
        "code,name,a,b\n01,a,0,17.46\n02,b,2.5,0\n",
        'from,to,distance_m\na,b,"17,460"\nb,a,"2,500"\n',
        "Von;Nach;Entfernung (km)\na;b;17,46\nb;a;2,5\n",
        "To,From,km\nb,a,17.46\na,b,2.5\n",
        "FROM_ID,TO_ID,DURATION_H,DIST_KM\na,b,1,17.46\nb,a,1,2.5\n",
        "from,to,straight_km,road_km\na,b,1,17.46\nb,a,1,2.5\n",
        "OriginOID,OriginName,DestinationOID,DestinationName,Total_Time,Total_Kilometers,"
        "Shape_Length\n1,a,2,b,9,17.46,0.1\n2,b,1,a,9,2.5,0.1\n",
    ],
)
def test_a_stated_unit_or_direction_is_obeyed(read, text):
    pd.testing.assert_frame_equal(read(text), KM)


def test_a_sheets_name_gives_its_unit(tmp_path):
    rows = [["", "a", "b"], ["a", 0, 10], ["b", 1, 0]]
    km = read_matrix(save(tmp_path / "m.xlsx", {"Minutes": rows, "Miles": rows}))
    assert km.loc["a", "b"] == pytest.approx(16.09344)


@pytest.mark.parametrize(
    "rows",
    [
        [["", "a", "b"], ["a", 0, "17,5"], ["b", 17.461, 0]],
        [["from", "to", "km"], ["a", "b", "17,5"], ["b", "a", 17.461]],
    ],
)
def test_numeric_cells_keep_their_value_beside_one_typed_as_text(tmp_path, rows):
    np.testing.assert_array_equal(
        read_matrix(save(tmp_path / "m.xlsx", rows)), [[0, 17.5], [17.461, 0]]
    )


def test_a_formula_without_a_result_is_not_a_missing_route(tmp_path):
    with pytest.raises(InputError, match="row 3: has a formula"):
        read_matrix(save(tmp_path / "m.xlsx", [["", "a", "b"], ["a", 0, 1], ["b", "=C2", 0]]))


def test_a_cost_is_a_distance_once_its_unit_is_given(read):
    text = "origin_id,destination_id,entry_cost,total_cost\na,b,5,17460\nb,a,5,2500\n"
    with pytest.raises(InputError, match="--matrix-unit"):
        read(text)
    pd.testing.assert_frame_equal(read(text, unit="m"), KM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0.8,1.1\n0.8,0,0.5\n1.1,0.5,0\n", "has no ids.*0, 0.8, 1.1"),
        ("To,a,b\na,0,1\nb,2,0\n", "could head the rows or the columns"),
        ("minutes,a,b\na,0,1\nb,2,0\n", "never read as km"),
        ("from,to,car_km,truck_km\na,b,1,2\n", "distance=car_km"),
        ("from;to;metres\na;b;17,460\n", "--decimal"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_minutes_are_read_when_they_are_asked_for(tmp_path):
    write_matrix(tmp_path / "m.csv", KM, minutes=2 * KM)
    write_matrix(tmp_path / "m.xlsx", KM, minutes=2 * KM)
    for minutes in (
        read_matrix(tmp_path / "m.csv", minutes=True),
        read_matrix(tmp_path / "m-minutes.csv"),
        read_matrix(tmp_path / "m.xlsx", sheet="minutes"),
    ):
        pd.testing.assert_frame_equal(minutes, 2 * KM)


@pytest.mark.parametrize(("far", "warned"), [(9999, True), (1e6, True), (1200, False)])
def test_a_number_that_may_mean_no_route_draws_a_warning(read, caplog, far, warned):
    assert read(f",a,b\na,0,{far}\nb,700,0\n").loc["a", "b"] == far
    assert ("If it means no route" in caplog.text) == warned


def test_a_fault_deep_in_a_large_table_is_named_by_its_row(read):
    rows = [f"s{number},1,2\n" for number in range(40_000)]
    rows[30_000] = "x,1,far\n"
    with pytest.raises(InputError, match="row 30002, column b"):
        read("id,a,b\n" + "".join(rows))


def omx(path, **lookups):
    with h5py.File(path, "w") as file:
        file["data/dist"] = KM.to_numpy()
        for name, ids in lookups.items():
            file[f"lookup/{name}"] = ids
    return path


def test_omx_zones_outrank_their_districts(tmp_path):
    km = read_matrix(omx(tmp_path / "m.omx", district=[1, 2], zone=[20, 10]))
    assert km.loc["20", "10"] == 17.46


def test_omx_lookups_of_origins_and_destinations_each_serve_their_side(tmp_path):
    km = read_matrix(omx(tmp_path / "m.omx", origins=[1, 2], destinations=[2, 1]))
    assert (list(km.index), list(km.columns)) == (["1", "2"], ["2", "1"])


def test_omx_lookups_that_fit_alike_are_asked_about(tmp_path):
    path = omx(tmp_path / "m.omx", old=[1, 2], new=[2, 1])
    with pytest.raises(InputError, match="--column from=NAME: new, old"):
        read_matrix(path)
    assert read_matrix(path, column={"from": "new"}).loc["2", "1"] == 17.46


def test_rows_that_end_at_the_diagonal_are_half_a_matrix(read, caplog):
    km = read(",a,b,c\na,0\nb,1,0\nc,2,3,0\n")
    np.testing.assert_array_equal(km, [[0, np.nan, np.nan], [1, 0, np.nan], [2, 3, 0]])
    assert "only half" in caplog.text


@pytest.mark.parametrize("name", ["m.gpkg", "m.geojson"])
def test_pairs_in_a_gis_layer(tmp_path, name):
    pairs = {"InputID": ["a", "b"], "TargetID": ["b", "a"], "Distance": [17460.0, 2500.0]}
    points = geopandas.points_from_xy([8, 9], [50, 51], crs=4326)
    geopandas.GeoDataFrame(pairs, geometry=points).to_file(tmp_path / name)
    pd.testing.assert_frame_equal(read_matrix(tmp_path / name, unit="m"), KM)
