"""Every format that is written reads back the same."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError
from depotwise.geo import read_matrix, write_matrix

IDS = ["007", "7", "NA", "=1+1", 'ร้าน, "a"']
ENDINGS = [".csv", ".csv.gz", ".tsv", ".parquet", ".xlsx"]
FORMS = [(".omx", "square"), *((end, layout) for end in ENDINGS for layout in ("square", "long"))]


def table(rows=IDS):
    km = np.random.default_rng(0).uniform(0, 2000, (len(rows), len(IDS))).round(3)
    km[0, 2] = np.nan
    np.fill_diagonal(km, 0)
    return pd.DataFrame(km, rows, IDS)


@pytest.mark.parametrize(("ending", "layout"), FORMS)
@pytest.mark.parametrize("rows", [IDS, ["x", "01"]], ids=["all pairs", "rectangular"])
def test_ids_gaps_and_metres_survive(tmp_path, ending, layout, rows):
    km, path = table(rows), tmp_path / f"matrix{ending}"
    write_matrix(path, km, minutes=2 * km, layout=layout)
    pd.testing.assert_frame_equal(read_matrix(path), km, check_names=False)


def test_no_route_is_an_empty_cell_and_no_id_is_a_formula(tmp_path):
    write_matrix(tmp_path / "matrix.csv", table())
    rows = [line.split(",") for line in (tmp_path / "matrix.csv").read_text("utf-8").splitlines()]
    assert rows[1][3] == ""
    assert not any(cell.lstrip('"').startswith("=") for row in rows for cell in row)


def test_minutes_stand_beside_km(tmp_path):
    km = table()
    files = write_matrix(tmp_path / "matrix.csv", km, minutes=km.round())
    assert [file.name for file in files] == ["matrix.csv", "matrix-minutes.csv"]
    write_matrix(tmp_path / "long.csv", km, minutes=km.round(), layout="long")
    pairs = pd.read_csv(tmp_path / "long.csv")
    assert list(pairs) == ["from_id", "to_id", "km", "minutes"]
    np.testing.assert_array_equal(pairs["minutes"], km.round().to_numpy().ravel())


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.parquet"):
        write_matrix(tmp_path / "matrix.pdf", table())


FULL_DISK = """
import resource, sys, numpy, pandas
from depotwise.config import InputError
from depotwise.geo import write_matrix
km = pandas.DataFrame(numpy.random.default_rng(0).random((300, 300)))
for room in (0, 3000, 100_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        write_matrix(sys.argv[1], km)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_disk_leaves_the_earlier_omx_file_and_no_crash(tmp_path):
    write_matrix(path := tmp_path / "matrix.omx", table())
    command = [sys.executable, "-B", "-c", FULL_DISK, path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.count("cannot write here"), done.stderr) == (0, 3, "")
    pd.testing.assert_frame_equal(read_matrix(path), table())
