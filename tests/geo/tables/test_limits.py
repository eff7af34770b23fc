import gzip
import zipfile

import openpyxl
import pytest

from depotwise.config.errors import InputError
from depotwise.geo import read_sites
from depotwise.geo.tables import limits

from .files import save, save_ods


@pytest.mark.parametrize(
    ("limit", "noun"),
    [("ROWS", "rows"), ("CELLS", "cells"), ("FILE_BYTES", "bytes"), ("COLUMNS", "columns")],
)
def test_a_table_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit, noun):
    monkeypatch.setattr(limits, limit, 2)
    path = save(tmp_path / "s.csv", [["id", "a", "b"], [1, 1, 1], [2, 2, 2], [3, 3, 3]])
    with pytest.raises(InputError, match=f"more than 2 {noun}"):
        read_sites(path)


def test_an_endless_row_is_refused(tmp_path):
    (tmp_path / "s.csv").write_text("id,name\n" + "," * 3_000_000)
    with pytest.raises(InputError, match="characters in a row"):
        read_sites(tmp_path / "s.csv")


def test_packed_files_are_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    (tmp_path / "s.gz").write_bytes(gzip.compress(b"a" * 100_000))
    with zipfile.ZipFile(tmp_path / "s.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("s.shp", b"a" * 100_000)
    for name in ("s.gz", "s.zip"):
        with pytest.raises(InputError, match="bytes unpacked"):
            read_sites(tmp_path / name)


def test_one_value_in_a_sheets_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", "x"
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(InputError, match="cells in one sheet"):
        read_sites(tmp_path / "s.xlsx")


def repeated(rows, columns, text):
    return (
        f'<table:table table:name="a"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
    )


@pytest.mark.parametrize(
    ("tables", "prologue", "message"),
    [
        (repeated(1_000_000, 1000, "x"), "", "cells in one sheet"),
        (repeated(1000, 1000, "x" * 1000), "", "characters"),
        ("<a>" * 200 + "</a>" * 200, "", "nests XML"),
        (repeated(1, 1, "&a;"), '<!DOCTYPE x [<!ENTITY a "b">]>', "entities"),
    ],
    ids=["cells", "text", "nesting", "entities"],
)
def test_a_small_workbook_that_would_expand_is_refused(tmp_path, tables, prologue, message):
    with pytest.raises(InputError, match=message):
        read_sites(save_ods(tmp_path / "s.ods", tables, prologue))
