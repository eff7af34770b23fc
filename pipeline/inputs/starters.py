"""Files for a new user to start from: the demo's inputs, and a scenario to fill in."""

import csv
from importlib import resources
from pathlib import Path

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import log
from .businesses import BUSINESSES

_DATA = resources.files("depotwise.data")
_MAP = "helsinki.osm.pbf"
_PLACE_OF_RULES = "# <rules and costs>\n"


def copy_demo(folder: Path) -> Path:
    """Copy the demo's inputs where a user can edit them, and return the scenario. Edits stay."""
    for name in ("scenario.toml", "sites.csv", _MAP, "README.md"):
        if not (folder / name).is_file():
            _write((_DATA / name).read_bytes(), folder / name)
        elif (folder / name).read_bytes() != (_DATA / name).read_bytes():
            log.warning(
                "%s was changed, and is used as it is. Delete it to restore it.", folder / name
            )
    return folder / "scenario.toml"


def write_starter(folder: Path, business: str) -> Path:
    """Write a commented scenario that runs as it is, and return it. No file is replaced."""
    _, example, sheets = BUSINESSES[business]
    scenario, sites = folder / "scenario.toml", folder / (example if sheets else "sites.csv")
    for path in (scenario, sites):
        if path.exists():
            raise InputError(
                f"{path} exists already. Name another folder: depotwise init DIR", file=path
            )
    starters = _DATA / "starters"
    frame, rules = (
        (starters / f"{name}.toml").read_text(encoding="utf-8") for name in ("frame", business)
    )
    if sheets:
        tables = {name: starters / f"{business}-{name.lower()}.csv" for name in sheets}
        _write_workbook({name: file.read_text("utf-8") for name, file in tables.items()}, sites)
        _write(rules.encode(), scenario)
        return scenario
    _write(frame.replace(_PLACE_OF_RULES, rules).encode(), scenario)
    _write((starters / example).read_bytes(), sites)
    if not (folder / _MAP).exists():
        _write((_DATA / _MAP).read_bytes(), folder / _MAP)
    return scenario


def _write_workbook(tables: dict[str, str], path: Path) -> None:
    """Give each CSV text a sheet, with its numbers as numbers."""
    import xlsxwriter

    options = {"strings_to_numbers": True}
    with whole_file(path) as scratch, xlsxwriter.Workbook(scratch, options) as book:
        bold = book.add_format({"bold": True})
        for name, text in tables.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(csv.reader(text.splitlines())):
                sheet.write_row(number, 0, cells, None if number else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit()


def _write(content: bytes, path: Path) -> None:
    with whole_file(path) as scratch:
        scratch.write_bytes(content)
