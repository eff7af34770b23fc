import gzip
import zipfile

import geopandas
import pytest

from depotwise.config.errors import InputError
from depotwise.geo import read_sites

from .files import save

ROWS = [
    ["id", "name", "lat", "lon", "note"],
    ["007", "Köln, Süd", 50.9271, 6.9382, 'a "b"'],
    ["7", "Düren", 50.8031, 6.4825, ""],
]
EXPECTED = ROWS[1:]
WORKBOOKS = ["sites.xlsx", "sites.xls", "sites.ods"]


def values(path, **options):
    return read_sites(path, **options)[ROWS[0]].to_numpy().tolist()


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
)
def test_text_reads_alike_in_any_encoding_and_delimiter(tmp_path, encoding, delimiter):
    path = save(tmp_path / "sites.csv", ROWS, encoding=encoding, delimiter=delimiter)
    assert values(path) == EXPECTED


@pytest.mark.parametrize("name", ["sites.csv", *WORKBOOKS])
def test_titles_and_blank_rows_and_columns_change_only_the_row_numbers(tmp_path, name):
    header, first, second = (["", *row, ""] for row in ROWS)
    path = save(tmp_path / name, [[], ["Our stores", "2024"], [], header, first, [], second])
    assert values(path) == EXPECTED
    assert read_sites(path)["source"].tolist() == [f"{name}, row 5", f"{name}, row 7"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp874", ["ร้านสมชาย", "เชียงใหม่"]),
        ("cp1250", ["Łódź Śródmieście", "Białystok"]),
        ("cp1250", ["Plzeň", "České Budějovice"]),
        ("cp1252", ["São João", "Açores"]),
        ("cp1252", ["Besançon", "Hôtel de l’Été"]),
        ("cp1254", ["İstanbul Şişli", "Muğla"]),
        ("mac_roman", ["Zürich Höngg", "Gänserndorf Straße"]),
        ("cp1251", ["Москва Центральный магазин", "Новосибирск главный склад"]),
        ("cp932", ["東京都の新しいお店", "おおさか倉庫センター"]),
    ],
)
def test_a_code_page_is_recognised_and_the_user_is_told(tmp_path, caplog, encoding, names):
    path = save(tmp_path / "s.csv", [["id", "name"], *enumerate(names)], encoding=encoding)
    assert read_sites(path)["name"].tolist() == names
    assert "--encoding" in caplog.text


def test_the_encoding_option_settles_a_guess(tmp_path, caplog):
    path = save(tmp_path / "s.csv", [["id", "name"], [1, "Győr"]], encoding="cp1250")
    assert read_sites(path, encoding="cp1250")["name"][0] == "Győr"
    assert not caplog.text


def test_one_stray_byte_in_utf8_is_reported_by_line(tmp_path):
    path = tmp_path / "s.csv"
    path.write_bytes("id,name\n1,Köln\n2,Düren\n".encode() + b"3,K\xf6ln\n")
    with pytest.raises(InputError, match=r"(?s)line 4.*--encoding"):
        read_sites(path)


def test_gzipped_text_with_excels_separator_line_is_read(tmp_path):
    path = tmp_path / "s.csv.gz"
    path.write_bytes(gzip.compress(b'sep=;\nid;lat;lon\n="007";50,5;6,25\n'))
    assert read_sites(path).loc[0, ["id", "lat", "lon"]].tolist() == ["007", 50.5, 6.25]


def test_a_lone_column_of_addresses_keeps_its_commas(tmp_path):
    path = tmp_path / "s.csv"
    path.write_text("Address\nHigh Street 1, Ely\nMill Lane 2, Ely\n")
    assert read_sites(path)["address"].tolist() == ["High Street 1, Ely", "Mill Lane 2, Ely"]


def test_an_unclosed_quote_does_not_swallow_the_rows_below(tmp_path):
    path = tmp_path / "s.csv"
    path.write_text('id,name\n1,Al\n2,"Bo\n3,Cy\n')
    with pytest.raises(InputError, match=r"(?s)row 3.*quotation mark"):
        read_sites(path)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_the_only_sheet_of_sites_is_chosen(tmp_path, name):
    path = save(tmp_path / name, {"Read me": [["Made by"], ["us"]], "Empty": [], "Stores": ROWS})
    assert values(path) == EXPECTED


@pytest.mark.parametrize("name", WORKBOOKS)
def test_two_sheets_of_sites_need_the_sheet_option(tmp_path, name):
    path = save(tmp_path / name, {"Old": ROWS[:2], "New": ROWS})
    with pytest.raises(InputError, match="--sheet: Old, New"):
        read_sites(path)
    assert values(path, sheet="new") == values(path, sheet="2") == EXPECTED


def test_error_values_in_a_workbook_are_named(tmp_path, caplog):
    read_sites(save(tmp_path / "s.xlsx", [["id", "trips"], ["a", "#REF!"]]))
    assert "B2" in caplog.text


def points(crs):
    table = {name: [row[index] for row in EXPECTED] for index, name in enumerate(ROWS[0])}
    geometry = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
    return geopandas.GeoDataFrame(table, geometry=geometry).to_crs(crs)


@pytest.mark.parametrize("name", ["s.gpkg", "s.geojson", "s.shp", "s.zip"])
def test_a_point_layer_is_read_in_any_coordinate_system(tmp_path, name):
    path = tmp_path / name
    points(25832).to_file(path.with_suffix(".shp") if name == "s.zip" else path)
    if name == "s.zip":
        parts = list(tmp_path.iterdir())
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
    assert values(path) == [pytest.approx(row, abs=1e-7) for row in EXPECTED]


def test_two_point_layers_need_the_sheet_option(tmp_path):
    path = tmp_path / "s.gpkg"
    points(4326).to_file(path, layer="stores")
    points(4326)[:1].to_file(path, layer="plants")
    with pytest.raises(InputError, match="--sheet"):
        read_sites(path)
    assert len(read_sites(path, sheet="plants")) == 1


def test_a_layer_of_polygons_is_refused(tmp_path):
    layer = points(25832)
    layer.set_geometry(layer.buffer(10)).to_file(tmp_path / "s.gpkg")
    with pytest.raises(InputError, match="feature 1: is a Polygon"):
        read_sites(tmp_path / "s.gpkg")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "is empty"), (b"<html><body>", "web page"), (b"id,lat,lon\n", "no sites")],
)
def test_a_file_without_a_table_says_what_it_is(tmp_path, content, message):
    (tmp_path / "s.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_sites(tmp_path / "s.csv")
