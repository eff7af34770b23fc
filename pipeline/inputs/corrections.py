"""The table of corrected positions: `id`, `lat` and `lon`."""

import csv
import io
from pathlib import Path

import pandas as pd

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


def write_corrections(path: Path, corrections: Corrections) -> None:
    with whole_file(path) as scratch:
        scratch.write_bytes(_as_csv(corrections))


def is_as_written(path: Path) -> bool:
    """Say whether a file is just as `write_corrections` left it, so that nobody's work is in it."""
    return path.is_file() and path.read_bytes() == _as_csv(read_corrections(path))


def _as_csv(corrections: Corrections) -> bytes:
    text = io.StringIO()
    rows = [(site, f"{lat:.6f}", f"{lon:.6f}") for site, (lat, lon) in corrections.items()]
    csv.writer(text).writerows([_HEADER, *rows])
    return text.getvalue().encode()
