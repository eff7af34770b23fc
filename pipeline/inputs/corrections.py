"""The table of corrected positions: `id`, `lat` and `lon`."""

import csv
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import counted, listed, log, remark
from ...geo.records import ReadOptions, Schema, read_records
from ...geo.sites.corrections import Corrections, correct

_SCHEMA = Schema("corrections", {"id": "site", "lat": "latitude", "lon": "longitude lng"})
_HEADER = list(_SCHEMA.headers)


def read_corrections(path: Path | None) -> dict[str, tuple[float, float]]:
    """Return each position by id. Of two rows for one site, the later counts."""
    if path is None:
        return {}
    records = read_records(path, _SCHEMA, ReadOptions())
    if missing := [field for field in _HEADER if field not in records]:
        raise records.error(f"has no column {missing[0]}.\nGive it id, lat and lon.", "corrections")
    lat, lon = (records.numbers(axis, signed=True) for axis in ("lat", "lon"))
    is_on_earth = (abs(lat) <= 90) & (abs(lon) <= 180)
    records.fault(~is_on_earth, "lat", lambda _: "needs a latitude and a longitude, in degrees")
    records.check()
    return dict(zip(records.text("id"), zip(lat.tolist(), lon.tolist(), strict=True), strict=True))


def apply_corrections(sites: pd.DataFrame, corrections: Corrections) -> None:
    """Move the sites in place and say so. A correction that names no site is worth a warning."""
    moved = sites["id"][correct(sites, corrections)].tolist()
    if moved:
        remark(f"The corrections give {counted(len(moved), 'site')} a position: {listed(moved)}.")
    if unknown := sorted(corrections.keys() - set(moved)):
        log.warning(f"These corrections are not used, as no site has the id: {listed(unknown)}.")


def write_correction(path: Path, site: str, position: tuple[float, float] | None) -> bool:
    """Add one site's position to a CSV file, or remove it. Return whether any is left."""
    if position and not (abs(position[0]) <= 90 and abs(position[1]) <= 180):
        raise InputError("That position is not on Earth. Give latitude and longitude in degrees.")
    corrections = read_corrections(path if path.exists() else None)
    corrections.pop(site, None)
    corrections |= {site: position} if position else {}
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        rows = [(name, f"{lat:.6f}", f"{lon:.6f}") for name, (lat, lon) in corrections.items()]
        csv.writer(file).writerows([_HEADER, *rows])
    if not corrections:
        path.unlink()
    return bool(corrections)
