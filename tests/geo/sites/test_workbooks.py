"""A sheet is read as a person sees it, and several sheets make one study."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from depotwise.config import InputError, Scenario
from depotwise.geo import read_sites
from depotwise.pipeline.inputs.sites import load_sites
from tests.geo.tables.files import save, save_ods

HEADER = ["id", "lat", "lon", "trips"]
ROWS = [["a", 50.1, 8.1, 2], ["b", 50.2, 8.2, 3], ["c", 50.3, 8.3, 4]]
KINDS = ["s.xlsx", "s.xls", "s.ods"]


@pytest.fixture
def edited(tmp_path):
    """Save rows as a sheet, change it as a person would, and read it."""

    def read(rows, change):
        book = openpyxl.load_workbook(path := save(tmp_path / "s.xlsx", rows))
        change(book.active)
        book.save(path)
        return read_sites(path)

    return read


@pytest.mark.parametrize("name", KINDS)
def test_a_numeric_cell_keeps_its_value_beside_decimal_commas(tmp_path, name):
    rows = [["id", "lat", "lon", "demand"], ["a", "50,1", "8,1", 12.345], ["b", "50,2", "8,2", 8]]
    assert read_sites(save(tmp_path / name, rows))["demand"].tolist() == [12.345, 8]


def test_a_merged_cell_counts_for_each_of_its_rows(edited):
    sites = edited([HEADER, *ROWS], lambda sheet: sheet.merge_cells("D2:D3"))
    assert sites["trips"].tolist() == [2, 2, 4]


def test_a_merged_cell_of_an_ods_file_does_too(tmp_path):
    def cell(text, more=""):
        content = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string"{more}>{content}</table:table-cell>'

    rows = [
        cell("id") + cell("role"),
        cell("P") + cell("plant", ' table:number-rows-spanned="2"'),
        cell("Q") + "<table:covered-table-cell/>",
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    path = save_ods(tmp_path / "s.ods", f'<table:table table:name="A">{body}</table:table>')
    assert read_sites(path)["role"].tolist() == ["facility", "facility"]


@pytest.mark.parametrize("name", [*KINDS, "s.csv"])
@pytest.mark.parametrize(
    "head",
    [
        [["id", "Position", "", "trips"], ["", "Latitude", "Longitude", ""]],
        [["Site", "Position", "", "Volume"], ["ID", "Lat", "Lon", "Trips"]],
        [HEADER, ["", "deg", "deg", "per week"]],
        [HEADER, ["", "-", "-", "-"]],
    ],
    ids=["one group", "all grouped", "units below", "dashes below"],
)
def test_two_header_rows_make_one(tmp_path, name, head):
    sites = read_sites(save(tmp_path / name, [*head, *ROWS]))
    assert sites[HEADER].to_numpy().tolist() == ROWS


def test_a_unit_in_the_second_header_row_is_obeyed(tmp_path):
    rows = [[*HEADER[:3], "Max round trip"], ["", "", "", "miles"], *ROWS]
    assert read_sites(save(tmp_path / "s.xlsx", rows))["max_round_trip"][0] == 3.218688


def test_zeros_that_a_format_shows_are_kept(edited):
    def pad(sheet):
        sheet["A2"].number_format, sheet["C2"].number_format = "000", "00000"

    sites = edited([["id", "city", "postcode"], [7, "Helsinki", 100]], pad)
    assert sites.loc[0, ["id", "address"]].tolist() == ["007", "00100 Helsinki"]


@pytest.mark.parametrize(
    "footer",
    [
        [["Total", "", "", 9]],
        [["Grand total", "", "", 9]],
        [["Summe", 150.6, 24.6, 9]],
        [["", "", "", 9]],
        [["Total", "", "", 9], ["Average", 50.2, 8.2, 3]],
        [["TOTAL:", "", "", 9], [], ["Source: sales ledger"]],
    ],
)
def test_totals_and_notes_are_no_sites(tmp_path, footer):
    sites = read_sites(save(tmp_path / "s.xlsx", [HEADER, *ROWS, *footer]))
    assert sites["id"].tolist() == ["a", "b", "c"]


def test_a_subtotal_is_no_site_and_a_filling_station_is_one(tmp_path):
    rows = [HEADER, *ROWS[:2], ["North total", "", "", 5], ROWS[2], ["Total", 50.4, 8.4, 1]]
    assert read_sites(save(tmp_path / "s.csv", rows))["id"].tolist() == ["a", "b", "c", "Total"]


def test_a_stray_cell_far_below_is_named_and_not_read(edited, caplog):
    sites = edited([HEADER, *ROWS], lambda sheet: sheet.cell(1_048_576, 12, "x"))
    assert len(sites) == 3
    assert "L1048576" in caplog.text


def test_hidden_rows_are_read_with_a_notice(edited, caplog):
    sites = edited([HEADER, *ROWS], lambda sheet: sheet.row_dimensions.group(3, 3, hidden=True))
    assert len(sites) == 3
    assert "filtered out, but read all the same: row 3" in caplog.text


def test_a_formula_without_a_result_is_reported(edited):
    with pytest.raises(InputError, match="row 3: trips is a formula with no stored result"):
        edited([HEADER, *ROWS], lambda sheet: sheet.cell(3, 4, "=D2+1"))


@pytest.mark.parametrize("result", [0, 7], ids=["placeholder", "calculated"])
def test_the_zero_that_a_program_stores_for_a_formula_is_no_result(tmp_path, result):
    with xlsxwriter.Workbook(path := tmp_path / "s.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ROWS[0][:3])
        sheet.write_formula(1, 3, "=3+4", None, result)
    if result:
        assert read_sites(path)["trips"].tolist() == [7]
    else:
        with pytest.raises(InputError, match="no stored result"):
            read_sites(path)


STUDY = {
    "Read me": [["Prepared for the network study"], ["Ask sales for updates"]],
    "Plants": [["Plant ID", "Lat", "Lon"], ["P", 50, 8]],
    "Customers": [["Customer ID", "Lat", "Lon", "DC"], ["a", 50.1, 8, "W"], ["b", 50.2, 8, "W"]],
    "Warehouses": [["Warehouse ID", "Lat", "Lon"], ["W", 50.3, 8], ["V", 50.4, 8]],
}
ROLES = {"a": "retailer", "b": "retailer", "P": "facility", "W": "candidate", "V": "candidate"}


def roles(sites):
    return dict(zip(sites["id"], sites["role"], strict=True))


@pytest.mark.parametrize("name", KINDS)
def test_sheets_of_customers_warehouses_and_plants_make_one_study(tmp_path, name):
    sites = read_sites(save(tmp_path / name, STUDY))
    assert roles(sites) == ROLES
    assert sites["id"][sites["current_dc"]].tolist() == ["W"]


def test_sheets_that_each_count_from_one_keep_their_sites_apart(tmp_path):
    sheets = {
        "Customers": [["ID", "Lat", "Lon", "Served by"], [1, 50.1, 8, 2], [2, 50.2, 8, 2]],
        "Depots": [["ID", "Lat", "Lon"], [1, 50.3, 8], [2, 50.4, 8]],
    }
    sites = read_sites(save(tmp_path / "s.xlsx", sheets))
    assert sites["id"].tolist() == ["1", "2", "Depots-1", "Depots-2"]
    assert sites["current_server"].tolist() == ["Depots-2", "Depots-2", "", ""]


def test_two_years_of_customers_are_not_joined(tmp_path):
    sheets = STUDY | {"Customers 2024": STUDY["Customers"]}
    with pytest.raises(InputError, match="not clear which of these sheets"):
        read_sites(save(tmp_path / "s.xlsx", sheets))


def test_candidates_and_facilities_come_from_files_of_their_own(tmp_path):
    files = {name: save(tmp_path / f"{name}.csv", rows) for name, rows in STUDY.items()}
    scenario = Scenario(
        sites=files["Customers"], facilities=files["Plants"], candidates=files["Warehouses"]
    )
    assert roles(load_sites(scenario)) == ROLES


def test_a_sheet_named_by_a_flag_is_not_read_twice(tmp_path):
    path = save(tmp_path / "s.xlsx", STUDY)
    assert roles(load_sites(Scenario(sites=path, facilities=f"{path}#Plants"))) == ROLES


def test_a_limit_follows_the_studys_units_unless_its_header_has_one(tmp_path):
    def limit(header):
        path = save(tmp_path / "s.csv", [["id", header], ["a", 100]])
        return load_sites(Scenario(sites=path, units="miles"))["max_round_trip"][0]

    assert (limit("max_round_trip"), limit("Max round trip (km)")) == (160.9344, 100)


def test_the_sheet_beside_plants_and_warehouses_holds_the_retailers(tmp_path, caplog):
    sheets = {"Data": [HEADER, *ROWS[:2]], **{k: STUDY[k] for k in ("Plants", "Warehouses")}}
    assert roles(read_sites(save(tmp_path / "s.xlsx", sheets))) == ROLES
    assert "sheet Data is taken to hold the retailers" in caplog.text


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("Vehicles", ["id", "Lat", "Lon"]),
        ("Depot fleet", ["Depot ID", "Lat", "Lon"]),
        ("Customer orders", ["Customer ID", "Lat", "Lon"]),
        ("Sheet3", ["Truck ID", "Lat", "Lon"]),
    ],
)
def test_a_sheet_of_something_else_is_no_part_of_the_sites(tmp_path, name, header):
    other = {name: [header, ["T", 50, 8]]}
    assert roles(read_sites(save(tmp_path / "s.xlsx", STUDY | other))) == ROLES
    path = save(tmp_path / "s.xlsx", other | {"Customers": [HEADER, *ROWS]})
    assert read_sites(path)["id"].tolist() == ["a", "b", "c"]


def test_orders_may_stand_for_customers_and_truck_depots_are_depots(tmp_path):
    names = {"Customers": "Orders", "Warehouses": "Truck depots"}
    sheets = {names.get(name, name): rows for name, rows in STUDY.items()}
    assert roles(read_sites(save(tmp_path / "s.xlsx", sheets))) == ROLES


def repacked(path, old, new, more=()):
    """Replace some text in the names and the content of a workbook's parts, and add others."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in (parts | dict(more)).items():
            archive.writestr(name.replace(old, new), xml.replace(old, new))
    return path


def test_only_the_parts_that_hold_sheets_are_scanned(tmp_path):
    cached = '<row r="{0}"><cell r="B{0}"><v>1</v></cell></row>'.format
    more = {
        "xl/externalLinks/externalLink1.xml": f"<a>{''.join(map(cached, (1, 2, 3, 4, 9000)))}</a>",
        "customXml/item1.xml": "not XML",
    }
    path = repacked(save(tmp_path / "s.xlsx", [HEADER, *ROWS]), "workbook.xml", "main.xml", more)
    assert read_sites(path)[HEADER].to_numpy().tolist() == ROWS


def test_a_workbook_without_a_sheet_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no sheet"):
        read_sites(repacked(save(tmp_path / "s.xlsx", [HEADER, *ROWS]), "<sheet ", "<gone "))


@pytest.mark.parametrize(
    ("number_format", "number", "shown"),
    [
        ("[<=99999]00000;00000-0000", 2134, "02134"),
        ("[<=99999]00000;00000-0000", 21340001, "02134-0001"),
        ("[>99999]General;[Blue]00000", 2134, "02134"),
        ("[>99999]General;[Blue]00000", 123456, "123456"),
        ("[$-409]0####", 2134, "02134"),
        ("#,##0", 2134, "2134"),
    ],
)
def test_the_section_of_a_format_that_applies_gives_the_zeros(edited, number_format, number, shown):
    sites = edited(
        [["id", "postcode"], ["a", number]],
        lambda sheet: setattr(sheet["B2"], "number_format", number_format),
    )
    assert sites["address"].tolist() == [shown]


@pytest.mark.parametrize("in_place", [False, True], ids=["shared", "inline"])
def test_a_raised_footnote_mark_is_no_digit(tmp_path, in_place):
    with xlsxwriter.Workbook(path := tmp_path / "s.xlsx", {"constant_memory": in_place}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ROWS[0][:3])
        sheet.write_rich_string(1, 3, "120", book.add_format({"font_script": 1}), "1")
    with pytest.raises(InputError, match='"120¹" is not a number'):
        read_sites(path)


MINUTES = [1.4285, 90, 1440, 1590, 3000]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm", "[mm]:ss.0"])
@pytest.mark.parametrize("name", KINDS[:2])
def test_a_duration_of_any_length_becomes_minutes(tmp_path, name, number_format, from_1904):
    path = tmp_path / name
    if name == "s.xls":
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str=number_format)
        book.dates_1904, sheet = from_1904, book.add_sheet("a")
    else:
        book = xlsxwriter.Workbook(path, {"date_1904": from_1904})
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
    for row, cell in enumerate(["stop_minutes", *(minutes / 1440 for minutes in MINUTES)]):
        sheet.write(row, 0, cell, style)
    book.save(path) if name == "s.xls" else book.close()
    assert read_sites(path)["stop_minutes"].tolist() == pytest.approx(MINUTES)


def test_the_durations_of_an_ods_file_do_too(tmp_path):
    cells = ['"string"><text:p>stop_minutes</text:p>']
    cells += [f'"time" office:time-value="PT{t}">' for t in ("00H01M25.5S", "26H30M00S")]
    row = "<table:table-row><table:table-cell office:value-type={}</table:table-cell>"
    body = "".join(row.format(cell) + "</table:table-row>" for cell in cells)
    path = save_ods(tmp_path / "s.ods", f'<table:table table:name="A">{body}</table:table>')
    assert read_sites(path)["stop_minutes"].tolist() == [1.425, 1590]
