import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

from depotwise.pipeline.export.workbook import write_workbook
from tests.pipeline.views.studies import HOSTILE, study, two_regions


def opened(views, folder):
    write_workbook(views, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx", data_only=True)


def columns(sheet):
    """The table on a sheet, by heading."""
    return {heading: cells for heading, *cells in zip(*sheet.values, strict=True)}


def lines(sheet):
    """The tables that read downwards, by the words that begin each row."""
    return {words: cells for words, *cells in sheet.values}


def test_a_plain_study_has_the_plain_sheets(tmp_path):
    book = opened(study(), tmp_path)
    assert book.sheetnames == ["Summary", "DCs", "Assignments", "Tours", "Bands", "Notes"]
    assert book["Summary"]["A2"].value == "Open 1 new DC, and close 1 of today's 2."
    dcs = columns(book["DCs"])
    assert dict(zip(dcs["Id"], dcs["Status"], strict=True)) == {
        "F": "Facility",
        "b": "Kept DC",
        "e": "New DC",
        "c": "Closed",
    }
    assert columns(book["Assignments"])["Round trip (km)"] == [16, 0, 20, 20, 0, 20]
    tours = columns(book["Tours"])
    assert tours["Stop"] == [None, 1, 2, None]
    assert tours["Driven so far (km)"][-1] == 220


def test_several_regions_get_a_total(tmp_path):
    summary = lines(opened(two_regions(), tmp_path)["Summary"])
    assert summary["Region"][:3] == ["West", "East", "All regions"]
    assert summary["Today: total (km)"][:3] == [116, 880, 996]


def test_costs_stand_beside_todays_with_their_totals(tmp_path):
    costs = columns(opened(study(fixed_cost=10, currency="THB"), tmp_path)["Costs"])
    assert costs["Today: total cost (THB)"] == [656, 100, 20, 776]
    assert costs["Total cost (THB)"] == [76, 220, 20, 316]


def test_retailers_over_a_soft_limit_are_listed(tmp_path):
    over = columns(
        opened(study(max_round_trip=18, over_limit_rate=0.1), tmp_path)["Over the limit"]
    )
    assert sorted(over["Id"]) == list("cdf")
    assert over["Over the limit (km)"] == pytest.approx([2, 2, 2])


def test_the_summary_reads_downwards(awkward):
    summary = lines(
        openpyxl.load_workbook(awkward("a matrix") / "plan.xlsx", data_only=True)["Summary"]
    )
    assert summary["Total km"] == [756, 716, 296, -460]


def test_the_summary_has_charts_and_its_totals_are_formulas_over_the_detail(tmp_path):
    stored = lines(opened(study(fixed_cost=10, currency="THB", period="year"), tmp_path)["Summary"])
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    written = lines(book["Summary"])
    assert len(book["Summary"]._charts) == 2
    assert stored["Total cost (THB a year)"] == [776, 736, 316, -460]
    assert all(cell.startswith("=") for cell in written["Total cost (THB a year)"])
    assert written["Cost: running the DCs (THB a year)"][2].startswith("=SUMIF('Costs'!")
    assert written["Supplying the DCs (km)"][2].startswith("=SUM('Tours'!")
    trips = next(row for row in book["Summary"].values if row[0] == "Retailers' trips (km)")
    assert trips[1].startswith("=SUMPRODUCT('Assignments'!")
    assert book["Costs"]["D5"].value == "=SUM(D2:D4)"


def test_all_cases_shows_what_differs_and_folds_the_rest_away(tmp_path):
    sheet = opened(study(dcs="1..3"), tmp_path)["All cases"]
    spans = [
        range(each.min, each.max + 1) for each in sheet.column_dimensions.values() if each.hidden
    ]
    shown = [cell.value for cell in sheet[1] if not any(cell.column in span for span in spans)]
    assert shown == [
        *("DCs", "Featured", "Total (km)", "Saved (km)", "Km saved (%)"),
        "Mean distance from the server (km)",
    ]
    assert "Today: total (km)" in columns(sheet)


def test_each_van_has_its_stops_loads_km_and_minutes(van_study):
    book = openpyxl.load_workbook(van_study[1] / "plan.xlsx")
    routes, stops = (pd.DataFrame(columns(book[name])) for name in ("Van routes", "Van stops"))
    # A DC hands its own shop's goods over without a van.
    shops = van_study[0].plan.assignments.query("id != served_by")
    assert sorted(stops.dropna(subset="Stop")["Id"]) == sorted(shops["id"])
    legs = ["Delivered", "From the stop before (km)", "From the stop before (minutes)"]
    totals = routes[["Load", "Length (km)", "Time (minutes)"]].to_numpy()
    assert stops.groupby("Van route")[legs].sum().to_numpy() == pytest.approx(totals, abs=1e-4)
    assert routes["Load"].sum() == shops["demand"].sum() > 0


def test_direct_supply_has_its_lanes_and_every_heading_is_in_miles(mile_study):
    book = openpyxl.load_workbook(mile_study[1] / "plan.xlsx")
    lanes = columns(book["Supply"])
    assert (lanes["DC (id)"], lanes["Truckloads"]) == (["b", "e"], [0.5, 1.5])
    assert lanes["Length (miles)"] == pytest.approx([40 / 1.609344, 220 / 1.609344])
    assert not [cell.value for sheet in book for cell in sheet[1] if "(km)" in str(cell.value)]


def test_every_sheet_prints_in_letters_that_can_be_read(full_study, tmp_path):
    if not (shutil.which("soffice") and shutil.which("pdftohtml")):
        pytest.skip("LibreOffice or poppler-utils is not installed")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*convert, full_study[1] / "plan.xlsx"], check=True, capture_output=True)
    read = ["pdftohtml", "-xml", "-stdout", "-zoom", "1", tmp_path / "plan.pdf"]
    pages = subprocess.check_output(read, encoding="utf-8")
    # The footer is the smallest text, at 8 points before a page is scaled.
    assert min(map(int, re.findall(r'<fontspec [^>]*size="(\d+)"', pages))) >= 5
    assert "###" not in pages
    assert "=1+1" in pages


def test_users_text_is_intact_and_neither_formula_nor_link(full_study):
    book = openpyxl.load_workbook(full_study[1] / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    formulas = [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {cell.parent.title for cell in formulas} == {"Summary", "Costs"}
    assert not [cell for cell in formulas if any(text in cell.value for text in HOSTILE)]
    assignments = columns(book["Assignments"])
    assert assignments["Name"] == assignments[HOSTILE[2]] == HOSTILE[1:]
    assert len(columns(book["All cases"])["DCs"]) == 6
