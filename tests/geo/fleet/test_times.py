import datetime

import pandas as pd
import pytest

from depotwise.config import InputError
from depotwise.geo import read_sites
from depotwise.geo.fleet.site_columns import read_admitted, read_windows
from depotwise.geo.fleet.times import parse_time, parse_window
from depotwise.geo.tables.words import MINUTES

INF = float("inf")


def sites_of(tmp_path, header, *rows, **options):
    lines = [f"id,{header}", *(f"S{number},{row}" for number, row in enumerate(rows))]
    (tmp_path / "shops.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_sites(tmp_path / "shops.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "7:30",
        "07h30",
        "7 h 30",
        "7.30 am",
        "7:30AM",
        "7.30",
        "0730",
        "730 a.m.",
        "07:30:00",
        "0.3125",
        "7.30 Uhr",
        "1899-12-31 07:30:00",
    ],
)
def test_half_past_seven_is_read_however_it_is_typed(text):
    assert parse_time(text) == 450


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("12 am", 0),
        ("12:00 pm", 12),
        ("noon", 12),
        ("5pm", 17),
        ("17", 17),
        ("8h", 8),
        ("24:00", 24),
        ("1900-01-01 02:00:00", 26),
        ("17:00 pm", 17),
    ],
)
def test_the_halves_of_the_day_and_the_next_day(text, hour):
    assert parse_time(text) == 60 * hour


@pytest.mark.parametrize("text", ["8", "730", "7.5", "480"])
def test_a_bare_number_that_could_mean_two_things_is_asked_about(text):
    with pytest.raises(ValueError, match="could be"):
        parse_time(text)


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("07:00-10:00", (420, 600)),
        ("7h – 10h30", (420, 630)),
        ("9-5pm", (540, 1020)),
        ("2 to 5 pm", (840, 1020)),
        ("8-17", (480, 1020)),
        ("0700-1000", (420, 600)),
        ("before 10:00", (None, 600)),
        ("from 14:00", (840, None)),
    ],
)
def test_a_window_may_stand_in_one_cell(text, window):
    assert parse_window(text) == window


def test_a_header_gives_the_unit_of_bare_numbers(tmp_path):
    sites = sites_of(tmp_path, "window_open (min),Window end (h)", "8,9.5", "1030,", ",")
    assert read_windows(sites, {}) == {"S0": (8, 570), "S1": (1030, INF)}


def test_a_column_of_any_name_can_be_chosen(tmp_path):
    column = {"window": "Horário"}
    sites = sites_of(tmp_path, "Horário", "22:00-00:00", column=column)
    assert read_windows(sites, column) == {"S0": (1320, 1440)}


def test_a_spreadsheets_times_are_read(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["id", "window_open", "window_close"])
    book.active.append(["A", datetime.time(7, 30), datetime.timedelta(hours=26)])
    book.active.append(["B", datetime.time(0, 0), 0.5])
    book.save(tmp_path / "shops.xlsx")
    assert read_windows(read_sites(tmp_path / "shops.xlsx"), {}) == {
        "A": (450, 1560),
        "B": (0, 720),
    }


def test_a_frames_own_times_are_read(tmp_path):
    sites = sites_of(tmp_path, "name", "a", "b")
    sites["window_close"] = pd.Series([datetime.time(10, 15), None])
    assert read_windows(sites, {}) == {"S0": (0, 615)}


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("8,10:00", "could be 08:00, 20:00 or 8 minutes"),
        ("22:00,06:00", "for the next day, write 30:00"),
        ("7:00-9:00,10:00", "not the window_close that another column gives"),
        ("7:00-9:00 14:00-16:00,", "more than one window"),
        ("mornings,", "no time of day"),
    ],
)
def test_a_faulty_window_is_refused_at_its_row(tmp_path, row, says):
    with pytest.raises(InputError, match=says) as error:
        read_windows(sites_of(tmp_path, "window_open,window_close", ",", row), {})
    assert error.value.row == 3
    assert "shops.csv" in str(error.value)


def test_a_site_admits_only_kinds_that_the_fleet_has(tmp_path):
    sites = sites_of(tmp_path, "vans", "Small; bike", "any")
    assert read_admitted(sites, {}, ["small", "bike"]) == {"S0": {"small", "bike"}}
    with pytest.raises(InputError, match=r"bike.*the fleet has small"):
        read_admitted(sites, {}, ["small"])


@pytest.mark.parametrize(
    ("text", "hours"), [("06:00-8pm", (6, 20)), ("14:00-5pm", (14, 17)), ("130-5pm", (13.5, 17))]
)
def test_a_start_on_the_24_hour_clock_is_not_moved_by_its_end(text, hours):
    assert parse_window(text) == (60 * hours[0], 60 * hours[1])


def test_clock_times_under_a_header_in_hours_are_not_counts_of_hours():
    hours = MINUTES._replace(size=60)
    assert parse_window("0800-1730", hours) == (480, 1050)
    assert parse_window("8.5-17", hours) == (510, 1020)
    with pytest.raises(ValueError, match="clock time or decimal hours"):
        parse_window("8.30-17.30", hours)
