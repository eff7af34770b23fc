import gzip

import h5py
import numpy as np
import pandas as pd
import pytest

from depotwise.config.errors import InputError
from depotwise.geo.matrix_files.reading import read_matrix
from tests.geo.tables.files import save

IDS = ["007", "7", "NA"]
KM = pd.DataFrame([[0, 1.234, 1500], [2.5, 0, np.nan], [3, 4, 0]], index=IDS, columns=IDS)
SQUARE = [["id", *IDS], ["007", 0, 1.234, 1500], ["7", 2.5, 0, ""], ["NA", 3, 4, 0]]
LONG = [["from", "to", "km"]] + [
    [row[0], site, km] for row in SQUARE[1:] for site, km in zip(IDS, row[1:], strict=True)
]


def read(tmp_path, text):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    return read_matrix(tmp_path / "m.csv")


@pytest.mark.parametrize("rows", [SQUARE, LONG], ids=["square", "long"])
@pytest.mark.parametrize("name", ["m.csv", "m.xlsx", "m.xls", "m.ods"])
def test_both_layouts_read_alike_below_a_title(tmp_path, name, rows):
    path = save(tmp_path / name, [["Distances"], [], *(["", *row] for row in rows), []])
    pd.testing.assert_frame_equal(read_matrix(path), KM)


@pytest.mark.parametrize("rows", [SQUARE, LONG], ids=["square", "long"])
def test_gzipped_utf16_with_decimal_commas(tmp_path, rows):
    text = "\r\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in rows)
    (tmp_path / "m.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    pd.testing.assert_frame_equal(read_matrix(tmp_path / "m.csv.gz"), KM)


@pytest.mark.parametrize(
    "text",
    [
        ',007,7,NA\n007,0,1.234,"1,500"\n7,2.5,0,n/a\nNA,3,4,0\n',
        '"007" ,"7","NA"\n"007",0,1.234,1500\n"7",2.5,0,Inf\n"NA",3,4,0\n',
        "name,id,007,7,NA\nAl,007,0,1.234,1500\nBo,7,2.5,0,-\nCy,NA, 3 ,4 km,0\n",
    ],
    ids=["no corner label", "no corner", "names beside"],
)
def test_square_as_other_programs_write_it(tmp_path, text):
    pd.testing.assert_frame_equal(read(tmp_path, text), KM)


def test_parquet_in_both_layouts(tmp_path):
    KM.to_parquet(tmp_path / "square.parquet")
    KM.reset_index(names="from").melt("from", var_name="to", value_name="km").to_parquet(
        tmp_path / "long.parquet"
    )
    for name in ("square.parquet", "long.parquet"):
        pd.testing.assert_frame_equal(read_matrix(tmp_path / name), KM)


def test_omx_with_numbered_zones_and_its_own_mark_for_no_route(tmp_path):
    with h5py.File(tmp_path / "m.omx", "w") as file:
        file["data/car"], file["data/truck"] = [[0, 1], [2, 0]], [[0, -1], [3, 0]]
        file["data/truck"].attrs["NA"] = -1
        file["lookup/zone"] = [10, 20]
    with pytest.raises(InputError, match="--sheet: car, truck"):
        read_matrix(tmp_path / "m.omx")
    km = read_matrix(tmp_path / "m.omx", sheet="truck")
    assert km.loc["20", "10"] == 3
    assert np.isnan(km.loc["10", "20"])


def test_unlisted_pairs_have_no_route_and_metres_become_km(tmp_path, caplog):
    km = read(tmp_path, "Origin ID,Destination ID,distance_m\na,b,1500\nb,c,20\nc,a,7\n")
    np.testing.assert_allclose(km, [[0, 1.5, np.nan], [np.nan, 0, 0.02], [0.007, np.nan, 0]])
    assert "3 pairs" in caplog.text


def test_a_long_list_is_gathered_across_batches(tmp_path):
    pairs = [(a, b) for b in range(400) for a in range(400)]
    km = read(
        tmp_path, "from,to,km\n" + "".join(f"s{a},s{b},{1000 * a + b}e-2\n" for a, b in pairs)
    )
    np.testing.assert_allclose(km, np.add.outer(10 * np.arange(400), np.arange(400) / 100))


def test_defused_and_quoted_ids_come_back(tmp_path):
    km = read(tmp_path, 'id,\'=a,"b,\nc"\n\'=a,0,1\n"b,\nc",2,0\n')
    assert list(km.index) == list(km.columns) == ["=a", "b,\nc"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b\na,0,1\nb,2\n", "row 3: has 2 cells"),
        ("id,a,b\na,0,far\nb,2,0\n", 'row 2, column b: "far" is not a number'),
        ("id,a,b\na,0,-1\nb,2,0\n", "from a to b is -1"),
        ("id,a,a\na,0,1\nb,2,0\n", 'two columns have the id "a"'),
        ("from,to,km\na,b,1\na,b,2\n", "two different distances"),
        ("from,to,minutes\na,b,1\n", "Name it km"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b\na,0,4294967.295\nb,2,0\n", "around the Earth"),
        ("id,a,b,c\na,0,1,2\nb,,0,3\nc,,,0\n", "only half"),
    ],
)
def test_an_unlikely_matrix_draws_a_warning(tmp_path, caplog, text, message):
    read(tmp_path, text)
    assert message in caplog.text
