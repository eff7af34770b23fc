"""Whatever a file holds, the outcome is a sound result or an InputError."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depotwise.config.errors import InputError
from depotwise.geo import read_sites
from depotwise.geo.matrix_files.reading import read_matrix

from .files import save

HEADERS = st.sampled_from(
    [
        *("id", "ID", "lat", "lon", "x", "y", "position", "address", "city", "role", "trips"),
        *("match", "matched", "source", "remote", "from", "to", "km", "a", "b", ""),
    ]
)
CELLS = st.one_of(
    st.sampled_from(["", "a", "b", "1", "0", "50.5", "1,234", "-7", "yes", "given", "1, 2", "NA"]),
    st.text("0123456789.,;-°'\" NSEW=\n\té", max_size=8),
)
TABLES = st.lists(HEADERS, min_size=1, max_size=5).flatmap(
    lambda header: st.lists(
        st.lists(CELLS, min_size=len(header) - 1, max_size=len(header)), max_size=5
    ).map(lambda rows: [header, *rows])
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def read_both_ways(path):
    with contextlib.suppress(InputError):
        sites = read_sites(path, skip_invalid=True)
        assert sites["id"].is_unique
        assert sites.columns.is_unique
        assert not (sites["lat"].abs() > 90).any()
        assert sites["lat"].isna().equals(sites["lon"].isna())
    with contextlib.suppress(InputError):
        km = read_matrix(path).to_numpy()
        assert not ((km < 0) | np.isinf(km)).any()


@settings(max_examples=150)
@given(TABLES, st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_any_table(folder, rows, delimiter, encoding):
    read_both_ways(save(folder / "s.csv", rows, delimiter=delimiter, encoding=encoding))


@given(
    st.sampled_from([b"", b"id,lat\n", b"PK\3\4", b"\x1f\x8b", b"PAR1", b"\xff\xfe", b"{"]),
    st.binary(),
)
def test_any_bytes(folder, start, rest):
    (folder / "s.csv").write_bytes(start + rest)
    read_both_ways(folder / "s.csv")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_any_damage_to_a_workbook(folder, suffix):
    path = save(folder / f"s{suffix}", [["id", "lat", "lon"], ["a", 1.5, 2], ["b", 1.6, 2]])
    whole, rng = np.frombuffer(path.read_bytes(), dtype=np.uint8), np.random.default_rng(0)
    for _ in range(40):
        damaged = whole.copy()
        damaged[rng.integers(len(whole), size=3)] = rng.integers(256, size=3)
        path.write_bytes(damaged.tobytes())
        read_both_ways(path)
