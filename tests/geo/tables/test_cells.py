import pytest
from hypothesis import given
from hypothesis import strategies as st

from depotwise.geo import read_sites
from depotwise.geo.tables import defuse, restore, write_csv
from depotwise.geo.tables.numbers import parse_number


@pytest.mark.parametrize("text", ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", "\t=1", "'=1"])
def test_text_that_a_spreadsheet_would_run_is_defused(text):
    assert defuse(text) == "'" + text


@pytest.mark.parametrize("text", ["-33.9", "-1,5", "+7", "-1e-05", "'t Hoekje", "a=b"])
def test_numbers_and_plain_text_are_left_alone(text):
    assert defuse(text) == restore(text) == text


@given(st.text("'=+-@ \t1.a"))
def test_defusing_is_undone_exactly(text):
    assert restore(defuse(text)) == text


def test_formulas_come_back_intact_from_our_own_csv(tmp_path):
    write_csv(tmp_path / "s.csv", ["id", "name", "=x"], [["-a", "=1+1", "'@b"]])
    assert read_sites(tmp_path / "s.csv").loc[0, ["id", "name", "=x"]].tolist() == [
        "-a",
        "=1+1",
        "'@b",
    ]


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,5", ".", 1.5),
        ("0,125", None, 0.125),
        ("1,234", ",", 1.234),
        ("1,234", ".", 1234),
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1\u202f234,5", None, 1234.5),
        ("1'234'567", None, 1234567),
        ("12,34,567", None, 1234567),
        ("€ 12", None, 12),
        ("−2e3", None, -2000),
        ("๑๒", None, 12),
    ],
)
def test_numbers_are_read_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["1,2,3", "1_000", "inf", "1e999", "12 kg", "1.234.5", "1,234"])
def test_unclear_numbers_are_refused(text):
    with pytest.raises(ValueError, match=r"not a number|ambiguous"):
        parse_number(text, None)
