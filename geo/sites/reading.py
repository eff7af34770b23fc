"""Make the sites table from a file or from a user's own frame."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed
from ..tables import Table, read_table
from ..tables.frames import frame_table
from .cells import SiteParser
from .headers import COLUMNS, CORE_COLUMNS, REFERENCES, find_layout, recognise
from .joining import join_sites

Role = Literal["facility", "retailer", "candidate"]


def read_sites(
    path: str | os.PathLike[str],
    *,
    column: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
    skip_invalid: bool = False,
    default_role: Role = "retailer",
) -> pd.DataFrame:
    """Read and check a table of sites: CSV, TSV, XLSX, XLS, ODS or a point layer.

    `column` maps our names to the file's headers where these are not recognised. All faulty rows
    are raised in one InputError; with `skip_invalid` they are left out, and `attrs["skipped"]`
    has a sentence for each. docs/inputs.md describes the columns.
    """
    table = read_table(Path(path), recognise, sheet=sheet, encoding=encoding, crs=crs)
    parser = parse_sites(table, column or {}, crs, default_role)
    return join_sites([parser], skip_invalid=skip_invalid)


def parse_sites(
    table: Table, column: Mapping[str, str], crs: str | None, default_role: Role = "retailer"
) -> SiteParser:
    """Parse every row of a file's table, without yet raising for the faulty ones."""
    layout = find_layout(table, column)
    if not layout.fields and not layout.address and table.points is None:
        raise InputError(
            f"{table.source}: no header is known among {listed(table.header, 30)}.\n"
            "Give it a header row such as id,lat,lon or id,address, or say which column is which, "
            "as in --column id=HEADER."
        )
    if not table.rows:
        raise InputError(f"{table.source}: has a header but no sites.\nAdd a row for each site.")
    return SiteParser(table, layout, crs, default_role)


def as_sites(frame: pd.DataFrame) -> pd.DataFrame:
    """Complete a frame with `id`, `lat` and `lon`, or with points, into the sites table.

    Positions are not compared with each other, as they are in a file.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Sites must be a DataFrame, not {type(frame).__name__}.\nRead a file with read_sites."
        )
    if _is_sites_table(frame):
        absent = [name for name in COLUMNS if name not in frame]
        blanks = {name: "" if name in REFERENCES else math.nan for name in absent}
        return frame.reset_index(drop=True).assign(**blanks)
    if frame.empty:
        raise InputError("There are no sites.\nGive a frame with a row for each site.")
    attrs = frame.attrs
    if "id" not in frame and (frame.index.name or frame.index.inferred_type == "string"):
        frame = frame.reset_index(names="id")
    ours = set(CORE_COLUMNS[:-2]) <= set(frame)
    table = frame_table(frame.drop(columns="source") if ours else frame, "sites")
    parser = SiteParser(table, find_layout(table, {}), None, "retailer")
    if ours:
        parser.sites["source"] = frame["source"].to_numpy()
    sites = join_sites([parser], skip_invalid=False, compare_positions=False)
    sites.attrs |= {key: attrs[key] for key in ("skipped", "left_out") if key in attrs}
    return sites


def _is_sites_table(frame: pd.DataFrame) -> bool:
    """Say whether `frame` has been parsed. Text under the name of an amount has not."""
    return (
        type(frame) is pd.DataFrame
        and set(CORE_COLUMNS) <= set(frame)
        and frame["id"].is_unique
        and all(
            pd.api.types.is_numeric_dtype(frame[name]) != (name in REFERENCES)
            for name in COLUMNS[len(CORE_COLUMNS) :]
            if name in frame
        )
    )
